"""Whether we are in Google Colab, which needs things that Jupyter does not."""

from __future__ import annotations

import sys


def in_colab() -> bool:
    """Whether this is a Colab kernel, which shows no widget update from a background thread."""
    return "google.colab" in sys.modules
