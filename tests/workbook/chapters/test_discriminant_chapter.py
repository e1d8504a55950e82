"""The answers of chapter 05 that do not come from the package, against independent ones."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from sepcore import discriminant as joint
from sepcore.workbook.chapters.discriminant_chapter import homework


def test_the_balanced_update_is_the_packages_constrained_one():
    rng = np.random.default_rng(0)
    targets = joint.targets_of(rng.uniform(1, 2, (3, 4, 6)).astype(complex))
    filters = rng.uniform(1, 2, (3, 2, 4))
    filters, activations = filters / filters.sum(axis=0), rng.dirichlet([1, 1], 6).T
    given = targets.power * joint.joint_masks(activations, filters)
    slopes = (activations @ each.swapaxes(1, 2) for each in (targets.cross, given))
    assert_allclose(
        homework.exercises["my_balanced_update"].expected(filters, *slopes),
        joint.update_filters(targets, activations, filters),
    )


def test_a_cautious_filter_has_the_least_error_on_its_own_and_the_imagined_frames():
    rng = np.random.default_rng(0)
    voice, music = rng.normal(size=(2, 5, 6))
    mixture, labels, tau = voice + music, np.array([0, 1, 2, 0, 1, 0]), 0.7
    expected = homework.exercises["my_cautious_filters"].expected
    for (state, row), value in np.ndenumerate(expected(voice * mixture, mixture**2, labels, tau)):
        roots = np.sqrt((labels == state) + tau / len(labels))
        best = lsq_linear((roots * mixture[row])[:, None], roots * voice[row], (0, 1), "bvls")
        assert_allclose(value, best.x[0], atol=1e-9)
