"""The mask of a long note, on a planted partial over a steady band."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sepcore.hybrid import through_held_notes


def planted(sounding, found):
    """Bin 5 is a partial in the frames `sounding`, and the melody and mask have it in `found`."""
    power, mask, hz = np.ones((12, 400)), np.zeros((12, 400)), np.zeros(400)
    power[5, slice(*sounding)], mask[5, slice(*found)], hz[slice(*found)] = 10, 0.9, 220
    return mask, power, hz


@pytest.mark.parametrize(
    "found", [(50, 90), (160, 200), (260, 300)], ids=["start", "middle", "end"]
)
def test_a_note_is_followed_both_ways_until_its_partials_stop(found):
    mask = through_held_notes(*planted((50, 300), found))
    assert_allclose(mask[5, 52:298], 0.9)
    mask[5, 50:300] = 0
    assert not mask.any()


def test_a_note_may_drift_into_the_next_bin():
    mask, power, hz = planted((50, 300), (50, 90))
    power[[5, 6], 200:] = power[[6, 5], 200:]
    assert through_held_notes(mask, power, hz)[5, 290] == pytest.approx(0.9)


@pytest.mark.parametrize("case", ["short tail", "short note", "glide", "fading", "no mask"])
def test_other_notes_are_left_alone(case):
    sounding, found = (
        (50, 140 if case == "short tail" else 300),
        (50, 65 if case == "short note" else 90),
    )
    mask, power, hz = planted(sounding, found)
    if case == "glide":
        hz[50:90] *= np.geomspace(1, 1.2, 40)
    if case == "fading":
        power[5, 90:300] = 4
    mask *= case != "no mask"
    assert_array_equal(through_held_notes(mask.copy(), power, hz), mask)
