"""The diagram, figures, panels and exercises of notebook 02."""

from sepcore.workbook.chapters.gmm_chapter.em_figures import (
    bound_and_likelihood,
    em_on_two_bins,
    state_and_frames,
)
from sepcore.workbook.chapters.gmm_chapter.exercises import homework
from sepcore.workbook.chapters.gmm_chapter.figures import (
    draw_posteriors,
    draw_states,
    models_and_mask,
    state_posteriors,
    states,
)
from sepcore.workbook.chapters.gmm_chapter.panels import (
    N_STATES,
    explore_models,
    explore_voice_adaptation,
)
from sepcore.workbook.chapters.gmm_chapter.trial_figures import claims, gains_by_set
from sepcore.workbook.diagrams import Box, Diagram

diagram = Diagram(
    "Wiener filtering with two GMMs",
    {
        "recordings": Box("recordings of\neach source", 0),
        "em": Box("learn by EM", 1, steps=(3,)),
        "models": Box("two lists of spectra\n$\\omega_i,\\ \\sigma_i^2(f)$", 2, steps=(1, 2)),
        "pairs": Box("which pair is in\nthe mixture? $\\gamma_{ij}$", 3, steps=(4,)),
        "mask": Box("mask\n$G$", 4, steps=(5,)),
        "marks": Box("mixture, with its\nsinging marked", 0, 1),
        "music": Box("learn this\nsong's music", 1, 1, steps=(6,)),
        "hidden": Box("expected power\nof the voice", 2, 1, steps=(7,)),
        "filter": Box("fit the voice's\nfilter $h(f)$", 3, 1, steps=(8,)),
        "estimate": Box("estimated\nvoice $\\hat v$", 4, 1),
    },
    (
        "recordings > em > models > pairs > mask > estimate",
        "marks > music > hidden > filter > pairs",
        "models > hidden",
    ),
)

__all__ = [
    "N_STATES",
    "bound_and_likelihood",
    "claims",
    "diagram",
    "draw_posteriors",
    "draw_states",
    "em_on_two_bins",
    "explore_models",
    "explore_voice_adaptation",
    "gains_by_set",
    "homework",
    "models_and_mask",
    "state_and_frames",
    "state_posteriors",
    "states",
]
