"""The diagram, figures, panels and exercises of notebook 04."""

from sepcore.workbook.chapters.power_chapter.exercises import homework
from sepcore.workbook.chapters.power_chapter.figures import delta_spreads, given_the_sum, one_bin
from sepcore.workbook.chapters.power_chapter.maps import map_penalty_and_states
from sepcore.workbook.chapters.power_chapter.panels import explore_deltas, explore_error_analysis
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Separation with GMMs of power and its deltas",
    {
        "mixture": Box("mixture $x$", 0),
        "power": Box("powers add\n$P = P_v + P_m$", 1, steps=(1,)),
        "pairs": Box("which pair of\nstates? $\\gamma_{ij}$", 2, steps=(3,)),
        "share": Box("share out\nthe power: $\\hat P_v$", 3, steps=(2, 5)),
        "mask": Box("mask\n$G$", 4, steps=(1,)),
        "recordings": Box("recordings of\neach source", 0, 1),
        "models": Box("two GMMs\n$\\mu,\\ \\Sigma$", 1, 1, steps=(3,)),
        "blend": Box(
            "blend with the\nprediction: $\\tilde\\mu,\\ \\tilde\\Sigma$", 2, 1, steps=(4,)
        ),
        "memory": Box("keep for the\nnext frame", 3, 1, steps=(6,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 4, 1),
    },
    (
        "mixture > power > pairs > share > mask > estimate",
        "recordings > models > blend > pairs",
        "share > memory > blend",
    ),
)

__all__ = [
    "delta_spreads",
    "diagram",
    "explore_deltas",
    "explore_error_analysis",
    "given_the_sum",
    "homework",
    "map_penalty_and_states",
    "one_bin",
]
