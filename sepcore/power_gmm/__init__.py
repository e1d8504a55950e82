"""GMMs of power and its deltas (Potamitis and Ozerov, 2008)."""

from sepcore.power_gmm.estimators import (
    ErrorAnalysis,
    Pulls,
    conditioned_prior,
    error_analysis,
    power_mask,
    pulls,
    recursive_estimate,
    static_estimate,
)
from sepcore.power_gmm.model import (
    SAMPLE_RATE,
    TRANSFORM,
    PowerGMM,
    PowerModels,
    analyse,
    train_models,
    train_power_gmm,
)
from sepcore.power_gmm.oracle import true_previous_estimate

__all__ = [
    "SAMPLE_RATE",
    "TRANSFORM",
    "ErrorAnalysis",
    "PowerGMM",
    "PowerModels",
    "Pulls",
    "analyse",
    "conditioned_prior",
    "error_analysis",
    "power_mask",
    "pulls",
    "recursive_estimate",
    "static_estimate",
    "train_models",
    "train_power_gmm",
    "true_previous_estimate",
]
