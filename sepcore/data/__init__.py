"""Example songs and readers of data folders."""

from sepcore.data.datasets import find_songs
from sepcore.data.examples import EXAMPLES, load_example
from sepcore.data.folders import read_mir1k
from sepcore.data.song import Song

__all__ = ["EXAMPLES", "Song", "find_songs", "load_example", "read_mir1k"]
