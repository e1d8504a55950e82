"""What the examples, figures and exercises of chapters 06 and 07 compute."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from sepcore import source_filter as sf
from sepcore.workbook.chapters import melody_chapter, source_filter_chapter


def test_the_three_notes_sound_alone_then_in_pairs_then_together():
    sr = 2560
    tune = source_filter_chapter.three_notes(sr)
    beats = tune.reshape(7, -1)
    waves = np.exp(2j * np.pi * np.outer(np.arange(beats.shape[1]) / sr, [262, 330, 392]))
    levels = abs(beats @ waves)
    struck = [np.flatnonzero(beat > levels.max() / 2).tolist() for beat in levels]
    assert struck == [[0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]]
    assert abs(tune).max() < 1


def test_the_symbols_are_a_copy_that_gives_the_models_variances():
    rng = np.random.default_rng(0)
    start = sf.random_factors(rng.random((6, 3)), rng.random((6, 2)), n_channels=2, n_frames=4)
    factors = replace(start, solo_pan=np.array([0.8, 0.2]), music_pan=rng.random((2, 50)))
    m = source_filter_chapter.as_symbols(factors)
    voice = m.alpha2 * (m.W_Gamma @ m.H_Gamma @ m.H_Phi) * (m.W_F0 @ m.H_F0)
    np.testing.assert_allclose(voice, factors.solo(), rtol=1e-5)
    np.testing.assert_allclose(m.W_M @ (m.beta2 * m.H_M), factors.music(), rtol=1e-5)
    assert not np.shares_memory(m.beta2, factors.music_pan)


def test_the_trellis_points_each_arrow_at_its_origin():
    scores, back = np.zeros((2, 3)), np.array([[0, 1, 0], [0, 0, 0]])
    figure = melody_chapter.trellis.__wrapped__(scores, scores, back, np.array([1, 0, 1]))
    arrows = {text.xyann: text.xy for text in figure.axes[1].texts if not text.get_text()}
    assert arrows == {(1, 0): (0, 1), (1, 1): (0, 0), (2, 0): (1, 0), (2, 1): (1, 0)}


def test_the_path_with_rests_is_the_best_of_all():
    evidence = np.random.default_rng(3).normal(0, 2, (3, 6))
    step, rest, switch = 0.7, 1.5, 1

    def score(path):
        earned = sum(rest if u < 0 else evidence[u, t] for t, u in enumerate(path))
        moves = [(u, v) for u, v in pairwise(path) if u != v]
        return earned - sum(switch if min(u, v) < 0 else step * abs(u - v) for u, v in moves)

    best = max(product(range(-1, 3), repeat=6), key=score)
    expected = melody_chapter.homework.exercises["my_path_with_rests"].expected
    assert min(best) < 0 <= max(best)
    assert tuple(expected(evidence, step, rest, switch)) == best
