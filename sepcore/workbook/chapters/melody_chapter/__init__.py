"""Figures and panels of notebook 07."""

from sepcore.workbook.chapters.melody_chapter.figures import mask_and_melody, panning, salience
from sepcore.workbook.chapters.melody_chapter.panels import (
    JUMP,
    PRESET,
    UNVOICED,
    explore_system,
    explore_tracking,
    reference_melody,
)

__all__ = [
    "JUMP",
    "PRESET",
    "UNVOICED",
    "explore_system",
    "explore_tracking",
    "mask_and_melody",
    "panning",
    "reference_melody",
    "salience",
]
