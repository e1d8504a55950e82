"""The notebooks' player, explorer and plots."""

from typing import TYPE_CHECKING

from sepcore.aliases import moved_attribute
from sepcore.workbook.songs.user_song import your_song
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer
from sepcore.workbook.widgets.memory_notice import watch_memory
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.player import Player, listen
from sepcore.workbook.widgets.score_map import ScoreMap
from sepcore.workbook.widgets.view import View, run

__all__ = [
    "Control",
    "Explorer",
    "Player",
    "ScoreMap",
    "View",
    "listen",
    "option_control",
    "run",
    "your_song",
]

# Every notebook imports this package, and so do the copies that users made of earlier ones.
watch_memory()

if not TYPE_CHECKING:  # or any misspelt name would pass for a moved module
    __getattr__ = moved_attribute(__name__)
