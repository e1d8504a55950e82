"""The figures and panels of notebook 03."""

from sepcore.workbook.chapters.adaptation_chapter.figures import deformation, det_curves, features
from sepcore.workbook.chapters.adaptation_chapter.panels import (
    MUTE,
    PSI,
    TAU,
    TAUS,
    explore_adaptation,
    explore_threshold,
)

__all__ = [
    "MUTE",
    "PSI",
    "TAU",
    "TAUS",
    "deformation",
    "det_curves",
    "explore_adaptation",
    "explore_threshold",
    "features",
]
