"""Example songs and readers of data folders."""

from sepcore.data.examples import EXAMPLES, load_example
from sepcore.data.folders import read_mir1k
from sepcore.data.song import Song

__all__ = ["EXAMPLES", "Song", "load_example", "read_mir1k"]
