"""Discriminant joint states (Emiya, Vincent and Gribonval, 2009), for any number of sources."""

from sepcore.discriminant.bound import JointStates, joint_state_bound
from sepcore.discriminant.factorial import factorial_masks, train_sources, wiener_filters
from sepcore.discriminant.system import (
    SAMPLE_RATE,
    TRANSFORM,
    JointStateModel,
    analyse,
    discriminant_masks,
    remix,
    source_spectra,
    train_joint_states,
    train_model,
)
from sepcore.discriminant.updates import (
    Targets,
    joint_masks,
    optimal_masks,
    targets_of,
    update_activations,
    update_filters,
)

__all__ = [
    "SAMPLE_RATE",
    "TRANSFORM",
    "JointStateModel",
    "JointStates",
    "Targets",
    "analyse",
    "discriminant_masks",
    "factorial_masks",
    "joint_masks",
    "joint_state_bound",
    "optimal_masks",
    "remix",
    "source_spectra",
    "targets_of",
    "train_joint_states",
    "train_model",
    "train_sources",
    "update_activations",
    "update_filters",
    "wiener_filters",
]
