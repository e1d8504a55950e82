"""The diagram, figures, panels and exercises of notebook 07."""

from sepcore.workbook.chapters.melody_chapter.exercises import homework
from sepcore.workbook.chapters.melody_chapter.figures import (
    mask_and_melody,
    panning,
    salience,
    trellis,
    two_starts,
)
from sepcore.workbook.chapters.melody_chapter.maps import map_jump_penalty
from sepcore.workbook.chapters.melody_chapter.panels import (
    JUMP,
    PRESET,
    UNVOICED,
    explore_system,
    explore_tracking,
    reference_melody,
)
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "The three rounds of the source/filter method",
    {
        "power": Box("the mixture's\npower $P$", 0),
        "first": Box("round 1: any notes\nsalience $H_{F_0}$", 1, steps=(1,)),
        "score": Box("a score for\neach path", 2, steps=(2,)),
        "viterbi": Box("Viterbi: the best\npath is the melody", 3, steps=(3,)),
        "panning": Box("two channels:\npanning $\\alpha^2$, $\\beta^2$", 4, 1, steps=(4,)),
        "second": Box("round 2: only\nthe melody's notes", 3, 1, steps=(5,)),
        "third": Box("round 3: breath\nand consonants", 2, 1, steps=(6,)),
        "mask": Box("the voice's mask\nin each channel", 1, 1),
    },
    ("power > first > score > viterbi > second > third > mask", "panning > second"),
)

__all__ = [
    "JUMP",
    "PRESET",
    "UNVOICED",
    "diagram",
    "explore_system",
    "explore_tracking",
    "homework",
    "map_jump_penalty",
    "mask_and_melody",
    "panning",
    "reference_melody",
    "salience",
    "trellis",
    "two_starts",
]
