"""The diagram, toys, figures, panel and exercises of notebook 05."""

from sepcore.workbook.chapters.discriminant_chapter.examples import toy_sources
from sepcore.workbook.chapters.discriminant_chapter.exercises import homework
from sepcore.workbook.chapters.discriminant_chapter.figures import (
    figure_2,
    pair_counts,
    target_and_weight,
    toy,
)
from sepcore.workbook.chapters.discriminant_chapter.maps import map_states_and_training
from sepcore.workbook.chapters.discriminant_chapter.panels import (
    JOINT_STATES,
    REMIXES,
    explore_joint_states,
)
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Discriminant joint states",
    {
        "stems": Box("training stems", 0),
        "remix": Box("remix\n(optional)", 1, steps=(7,)),
        "targets": Box("targets, weights\n$C_s / P$, $P$", 2, steps=(2,)),
        "updates": Box("updates of\n$W$ and $H$", 3, steps=(3,)),
        "bound": Box("the bound", 4, steps=(4,)),
        "new": Box("new mixture $X$", 0, 1),
        "states": Box("$K$ states of\nthe mixture", 1, 1, steps=(5, 6)),
        "posteriors": Box("posteriors\n$H = \\gamma$", 2, 1, steps=(5,)),
        "blend": Box("blend the\nfilters $W$", 3, 1, steps=(1,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 4, 1),
    },
    (
        "stems > remix > targets > updates > bound",
        "new > states > posteriors > blend > estimate",
        "remix > states",
        "updates > blend",
    ),
)

__all__ = [
    "JOINT_STATES",
    "REMIXES",
    "diagram",
    "explore_joint_states",
    "figure_2",
    "homework",
    "map_states_and_training",
    "pair_counts",
    "target_and_weight",
    "toy",
    "toy_sources",
]
