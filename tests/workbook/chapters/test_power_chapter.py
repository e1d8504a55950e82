"""What notebook 04's panels compute, and the fact on which its last step rests."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sepcore import power_gmm
from sepcore.audio import to_mono
from sepcore.data import from_stems
from sepcore.evaluation import delta_table
from sepcore.workbook.chapters.power_chapter import panels


def test_the_panel_scores_as_the_table_does(song):
    training, stems = (
        [to_mono(y) for y in song.excerpt(*span).stems()] for span in ((6, 9), (18, 19))
    )
    # Treble that only the speech has, and that a score at the song's own rate would count.
    stems[0] = stems[0] + 0.05 * np.sin(2 * np.pi * 9000 * np.arange(len(stems[0])) / song.sr)
    test = from_stems("test", *stems, song.sr, training=training)
    scores = panels._deltas_view(test, {"delta_penalty": 7, "n_states": 2}, False).scores
    table = delta_table(test, n_states=2, penalties=[7])
    for measure in ("SDR", "SegSDR"):
        assert scores[measure][0] == pytest.approx(table["r = 7", f"speech {measure}"], abs=0.05)


@pytest.mark.parametrize(("r", "variance"), [(1, 0.25), (math.inf, 0.5)])
def test_equally_sure_opinions_are_averaged(r, variance):
    scores = panels._error_analysis_view(None, {"delta_penalty": r, "sharp": -1}, False).scores
    opinions = [2, 4, 6, 8] if r == 1 else [2, 6]
    assert_allclose([value for value, _ in scores.values()], [np.mean(opinions), variance])


@pytest.mark.parametrize(("music_ratio", "changes"), [(0.5, False), (1.5, True)])
def test_feedback_changes_nothing_between_equally_steady_sources(music_ratio, changes):
    rng = np.random.default_rng(0)
    means, variances = rng.uniform(20, 30, (2, 1, 5)), rng.uniform(1, 4, (2, 1, 5))
    models = [
        power_gmm.PowerGMM(np.ones(1), mean, variance, 0 * mean, ratio * variance)
        for mean, variance, ratio in zip(means, variances, (0.5, music_ratio), strict=True)
    ]
    power = rng.uniform(45, 55, (5, 20))
    recursive = power_gmm.recursive_estimate(power, *models, 1)
    assert np.allclose(recursive, power_gmm.static_estimate(power, *models)) != changes
