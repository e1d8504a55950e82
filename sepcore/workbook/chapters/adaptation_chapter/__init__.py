"""The diagram, figures, panels and exercises of notebook 03."""

from sepcore.workbook.chapters.adaptation_chapter.exercises import homework
from sepcore.workbook.chapters.adaptation_chapter.figures import (
    deformation,
    det_curves,
    features,
    frame_outline,
    gain_by_song,
    scores_over_time,
)
from sepcore.workbook.chapters.adaptation_chapter.maps import map_tau_and_psi, map_tau_and_states
from sepcore.workbook.chapters.adaptation_chapter.panels import (
    MUTE,
    PSI,
    TAU,
    TAUS,
    explore_adaptation,
    explore_threshold,
)
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Adapting two GMMs to a song",
    {
        "mixture": Box("mixture\n$x$", 0),
        "features": Box("features\n$z(t)$", 1, steps=(1,)),
        "score": Box("score for\nsinging $\\ell(t)$", 2, steps=(2,)),
        "threshold": Box("keep frames\nbelow $\\psi$", 3, steps=(3,)),
        "music": Box("adapt the\nmusic, with $\\tau$", 4, steps=(4,)),
        "general": Box("general\nmodels", 5, 0.5),
        "hidden": Box("E step: share\nout the power", 4, 1, steps=(5,)),
        "fit": Box("M step: fit\n$h(f)$ and $g_i$", 3, 1, steps=(6,)),
        "mask": Box("mask\n$G$", 2, 1, steps=(7,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 1, 1),
    },
    (
        "mixture > features > score > threshold > music > hidden > fit > mask > estimate",
        "general > music",
        "general > hidden",
        "fit > hidden",
    ),
)

__all__ = [
    "MUTE",
    "PSI",
    "TAU",
    "TAUS",
    "deformation",
    "det_curves",
    "diagram",
    "explore_adaptation",
    "explore_threshold",
    "features",
    "frame_outline",
    "gain_by_song",
    "homework",
    "map_tau_and_psi",
    "map_tau_and_states",
    "scores_over_time",
]
