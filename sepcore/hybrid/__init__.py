"""Our own method, built from the papers' parts. It is not a published one."""

from typing import TYPE_CHECKING

from sepcore.aliases import moved_attribute
from sepcore.hybrid.blending import blended, enhanced
from sepcore.hybrid.features import (
    F0S,
    FEATURE_NAMES,
    SAMPLE_RATE,
    TRANSFORM,
    feature_maps,
    song_views,
)
from sepcore.hybrid.holding import through_held_notes
from sepcore.hybrid.methods import INGREDIENTS
from sepcore.hybrid.remixing import Singer
from sepcore.hybrid.tracking import (
    best_pitches,
    decide_voicing,
    in_context,
    pitch_odds,
    voicing_features,
)
from sepcore.hybrid.training import HybridModels, hybrid_models, train_hybrid

__all__ = [
    "F0S",
    "FEATURE_NAMES",
    "INGREDIENTS",
    "SAMPLE_RATE",
    "TRANSFORM",
    "HybridModels",
    "Singer",
    "best_pitches",
    "blended",
    "decide_voicing",
    "enhanced",
    "feature_maps",
    "hybrid_models",
    "in_context",
    "pitch_odds",
    "song_views",
    "through_held_notes",
    "train_hybrid",
    "voicing_features",
]

if not TYPE_CHECKING:  # or any misspelt name would pass for a moved module
    __getattr__ = moved_attribute(__name__)
