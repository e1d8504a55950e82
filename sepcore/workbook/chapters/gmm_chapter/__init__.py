"""The figures and panels of notebook 02."""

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

__all__ = [
    "N_STATES",
    "draw_posteriors",
    "draw_states",
    "explore_models",
    "explore_voice_adaptation",
    "models_and_mask",
    "state_posteriors",
    "states",
]
