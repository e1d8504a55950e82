"""The diagram, examples, figures, panels and exercises of notebook 06."""

from sepcore.workbook.chapters.source_filter_chapter.examples import as_symbols, three_notes
from sepcore.workbook.chapters.source_filter_chapter.exercises import homework
from sepcore.workbook.chapters.source_filter_chapter.figures import (
    components,
    dictionaries,
    divergence_curve,
    factors_figure,
    glottis,
)
from sepcore.workbook.chapters.source_filter_chapter.panels import (
    ITERATIONS,
    explore_factors,
    explore_nmf,
    explore_note,
)
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Fitting the source/filter model",
    {
        "combs": Box("combs\n$S_{F_0}$", 0, steps=(1,)),
        "voice": Box("voice: $\\times$ filter\n$S_V = S_\\Phi \\cdot S_{F_0}$", 1, steps=(2,)),
        "music": Box("music: NMF\n$S_M = W_M H_M$", 1, 1, steps=(5,)),
        "sum": Box("both at once\n$S = S_V + S_M$", 2, 0.5, steps=(6,)),
        "power": Box("the mixture's\npower $P$", 4),
        "misfit": Box("misfit\nof $S$ to $P$", 3, steps=(3,)),
        "update": Box("multiplicative\nupdates", 3, 1, steps=(4,)),
        "mask": Box("at the end, the\nmask $S_V / S$", 4, 1),
    },
    (
        "combs > voice > sum > misfit > update > sum",
        "music > sum",
        "power > misfit",
        "update > mask",
    ),
)

__all__ = [
    "ITERATIONS",
    "as_symbols",
    "components",
    "diagram",
    "dictionaries",
    "divergence_curve",
    "explore_factors",
    "explore_nmf",
    "explore_note",
    "factors_figure",
    "glottis",
    "homework",
    "three_notes",
]
