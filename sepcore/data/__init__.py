"""Example songs and readers of data folders."""

from sepcore.data.datasets import find_songs
from sepcore.data.examples import EXAMPLES, load_example
from sepcore.data.folders import read_mir1k
from sepcore.data.song import Song, from_stems

__all__ = ["EXAMPLES", "Song", "find_songs", "from_stems", "load_example", "read_mir1k"]
