"""The diagram, figures, blind test and exercises of notebook 08."""

from sepcore.workbook.chapters.comparison_chapter.exercises import homework
from sepcore.workbook.chapters.comparison_chapter.figures import (
    paired_scores,
    quality_against_time,
    scores_by_song,
)
from sepcore.workbook.chapters.comparison_chapter.panels import SideBySide, all_voices
from sepcore.workbook.chapters.comparison_chapter.rivals import lead_instrument, second_voice
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "A fair comparison",
    {
        "other songs": Box("other songs", 0),
        "tuning": Box("choose the\nsettings", 1, steps=(5,)),
        "baselines": Box("baselines", 2, steps=(2,)),
        "published": Box("the scores that\npapers publish", 3, steps=(6,)),
        "songs": Box("test songs", 0, 1),
        "separation": Box("every method on\nthe same audio", 1, 1, steps=(1,)),
        "scores": Box("a score for\neach song", 2, 1, steps=(1,)),
        "pairs": Box("paired\ndifferences $d_i$", 3, 1, steps=(3,)),
        "interval": Box("their mean, with\nan interval", 4, 1, steps=(4,)),
    },
    (
        "other songs > tuning > separation",
        "songs > separation > scores > pairs > interval",
        "baselines > scores > published",
    ),
)

__all__ = [
    "SideBySide",
    "all_voices",
    "diagram",
    "homework",
    "lead_instrument",
    "paired_scores",
    "quality_against_time",
    "scores_by_song",
    "second_voice",
]
