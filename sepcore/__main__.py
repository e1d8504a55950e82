"""`python -m sepcore`."""

import sys

from sepcore.cli import main

sys.exit(main())
