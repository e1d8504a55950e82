"""The diagram, examples, figures, panel and exercises of notebook 09."""

from sepcore.workbook.chapters.hybrid_chapter.examples import harder_voices, transposed
from sepcore.workbook.chapters.hybrid_chapter.exercises import homework
from sepcore.workbook.chapters.hybrid_chapter.figures import (
    gains,
    odds_and_voicing,
    one_against_another,
    reach,
    u_shape,
)
from sepcore.workbook.chapters.hybrid_chapter.panels import explore_ingredients
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "A mask network, and the hybrid method",
    {
        "stems": Box("training stems", 0),
        "remix": Box("remix", 1, steps=(4,)),
        "slopes": Box("the error and\nits slopes", 2, steps=(2,)),
        "descent": Box("small steps\ndownhill", 3, steps=(3,)),
        "new": Box("new mixture $X$", 0, 1),
        "features": Box("features $x$", 1, 1, steps=(1,)),
        "network": Box("network", 2, 1, steps=(1, 5)),
        "blend": Box("blend the\ntwo masks", 3, 1, steps=(6,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 4, 1),
        "melody": Box("melody", 0, 2, steps=(6,)),
        "model": Box("source/filter\nmodel", 2, 2, steps=(6,)),
    },
    (
        "stems > remix > slopes > descent > network",
        "new > features > network > blend > estimate",
        "new > melody > model > blend",
    ),
)

__all__ = [
    "diagram",
    "explore_ingredients",
    "gains",
    "harder_voices",
    "homework",
    "odds_and_voicing",
    "one_against_another",
    "reach",
    "transposed",
    "u_shape",
]
