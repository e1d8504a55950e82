"""The figures and panel of notebook 08."""

from sepcore.workbook.chapters.comparison_chapter.figures import (
    quality_against_time,
    scores_by_song,
)
from sepcore.workbook.chapters.comparison_chapter.panels import SideBySide
from sepcore.workbook.chapters.comparison_chapter.rivals import lead_instrument, second_voice

__all__ = [
    "SideBySide",
    "lead_instrument",
    "quality_against_time",
    "scores_by_song",
    "second_voice",
]
