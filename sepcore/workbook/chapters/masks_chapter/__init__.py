"""The diagram, figures, panel and exercises of notebook 01."""

from sepcore.workbook.chapters.masks_chapter.exercises import homework
from sepcore.workbook.chapters.masks_chapter.figures import (
    error_against_gain,
    overlapping_windows,
    projection,
    sparsity,
)
from sepcore.workbook.chapters.masks_chapter.panels import explore_oracles
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Separation by a mask",
    {
        "mixture": Box("mixture $x$", 0),
        "stft": Box("STFT\n$X$", 1, steps=(1,)),
        "mask": Box("scale each bin\n$\\hat V = G\\,X$", 2, steps=(3,)),
        "inverse": Box("overlap-add", 3, steps=(2,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 4),
        "powers": Box("the sources'\npowers", 1, 1, steps=(5,)),
        "gain": Box("Wiener gain\n$G$", 2, 1, steps=(4,)),
        "truth": Box("true voice $v$", 3, 1),
        "score": Box("score\nSDR, NSDR", 4, 1, steps=(6,)),
    },
    ("mixture > stft > mask > inverse > estimate > score", "powers > gain > mask", "truth > score"),
)

__all__ = [
    "diagram",
    "error_against_gain",
    "explore_oracles",
    "homework",
    "overlapping_windows",
    "projection",
    "sparsity",
]
