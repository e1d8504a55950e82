"""Fill the cache at build time, so that a visitor's first cell need not wait for a download."""

import sepcore
from sepcore.data import EXAMPLES, load_example

for name in EXAMPLES:
    try:
        print(load_example(name))
    except sepcore.SepcoreError as error:
        print(f"Carrying on without the example {name!r}: {error}")
