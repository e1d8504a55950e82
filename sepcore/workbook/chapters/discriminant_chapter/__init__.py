"""The toys, figures and panel of notebook 05."""

from sepcore.workbook.chapters.discriminant_chapter.examples import toy_sources
from sepcore.workbook.chapters.discriminant_chapter.figures import figure_2, toy
from sepcore.workbook.chapters.discriminant_chapter.panels import (
    JOINT_STATES,
    REMIXES,
    explore_joint_states,
)

__all__ = ["JOINT_STATES", "REMIXES", "explore_joint_states", "figure_2", "toy", "toy_sources"]
