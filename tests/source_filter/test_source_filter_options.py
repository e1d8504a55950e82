"""Each option of `source-filter` does what it says, seen through `separate`."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from wiring import assert_is, assert_stems_follow_from_the_mask, separate, within

from sepcore import source_filter as sf
from sepcore.audio import STFT

# The presets as docs/departures.md gives them, and not as the package has them.
PAPER = sf.Preset(
    window=2048, hop=256, lowest_f0=60, highest_f0=1000, f0s_per_octave=96,
    iterations=(500, 500, 500), n_atoms=30, n_filters=9, n_components=50,
    melody_reach=0.5, detail_hz=math.inf, downmix_first_round=False, steady_discount=0,
    silent_share=0, second_start_db=-50, keep_salience=False,
)  # fmt: skip
DEFAULT = replace(
    PAPER, hop=512, lowest_f0=100, highest_f0=800,
    iterations=(20, 20, 15), n_atoms=60, n_filters=16, n_components=32,
    melody_reach=1, detail_hz=5500, downmix_first_round=True, steady_discount=0.5,
    silent_share=6e-4, second_start_db=0, keep_salience=True,
)  # fmt: skip
PREVIEW = replace(DEFAULT, hop=1024, iterations=(15, 15, 8), detail_hz=4000)
QUICK = replace(DEFAULT, iterations=(4, 4, 4))


@pytest.fixture(scope="module")
def clip(song):
    """Half a second of the band alone, then three notes."""
    return song.excerpt(5.5, 7.5)


def figure_1(
    clip,
    sizes=QUICK,
    *,
    hop_length=None,
    pitch_at=None,
    allowed_at=np.isfinite,
    jump_penalty=1.0,
    smooth=True,
    unvoiced=True,
    seed=0,
):
    """Durrieu 2009, Figure 1, step by step. `pitch_at` and `allowed_at` are functions of time."""
    heard, fits = sf.analyse(clip.mixture, clip.sr, sizes, hop_length=hop_length), {}
    if pitch_at is None:
        first = fits["round 1"] = sf.first_round(heard, smooth=smooth, seed=seed)
        hz = sf.track_melody(heard, first.model, jump_penalty=jump_penalty)
        salience = first.model.pitch_gains
    else:
        hz, salience = pitch_at(heard.times), None
    allowed = allowed_at(heard.times)
    hz = hz * allowed
    last = fits["round 2"] = sf.second_round(heard, hz, salience, smooth=smooth, seed=seed)
    if unvoiced:
        last = fits["round 3"] = sf.third_round(heard, last.model, allowed=allowed)
    inside = (heard.times >= 0) & (heard.times <= clip.duration)
    return SimpleNamespace(
        mask=heard.masks(last.model), times=heard.times[inside], hz=hz[inside], fits=fits
    )


def quick(clip, **options):
    """`source-filter` with as few iterations as `figure_1` takes."""
    return separate(clip, "source-filter", **{"n_iter": 4} | options)


def assert_agrees(result, expected, *, and_not):
    """All that the method reports is what the steps give, and no rival gives that mask."""
    assert_is(result.mask, expected.mask, and_not=[rival.mask for rival in and_not])
    assert_is(result.melody[0], expected.times)
    assert_is(result.melody[1], expected.hz)
    assert result.history.keys() == result.models.keys() == expected.fits.keys()
    for name, fit in expected.fits.items():
        assert_is(result.history[name], fit.history)
        assert_is(result.models[name].solo(), fit.model.solo())


def test_source_filter_by_default_is_figure_1_at_the_default_sizes(clip):
    changes = [{"smooth": False}, {"unvoiced": False}, {"seed": 1}]
    rivals = [figure_1(clip, DEFAULT, **change) for change in changes]
    result = separate(clip, "source-filter")
    assert_agrees(result, figure_1(clip, DEFAULT), and_not=rivals)
    # The planted truth: most of the voice comes back.
    assert np.var(result.vocals - clip.vocals) < 0.6 * np.var(clip.vocals)


@pytest.mark.parametrize(("name", "sizes"), [("preview", PREVIEW), ("default", DEFAULT)])
def test_source_filter_preset_sets_the_sizes_and_the_iterations(clip, name, sizes):
    result = separate(clip, "source-filter", preset=name)
    assert_agrees(result, figure_1(clip, sizes), and_not=[figure_1(clip, QUICK)])
    assert tuple(map(len, result.history.values())) == sizes.iterations


def test_source_filter_preset_of_the_paper_has_the_paper_s_sizes(clip, monkeypatch):
    monkeypatch.setattr("sepcore.source_filter.methods._LONG_FIT", 2)
    result = separate(clip, "source-filter", preset="paper", n_iter=2)
    sizes = replace(PAPER, iterations=(2, 2, 2))
    rival = figure_1(clip, replace(DEFAULT, hop=256, iterations=(2, 2, 2)))
    assert_agrees(result, figure_1(clip, sizes), and_not=[rival])
    assert sf.PRESETS["paper"].iterations == (500, 500, 500)  # too slow to run here


def test_source_filter_gives_the_voice_no_head_start_in_a_short_fit(clip):
    result = separate(clip, "source-filter", preset="paper", n_iter=2, hop_length=256)
    head_start = replace(PAPER, iterations=(2, 2, 2))
    usual = replace(head_start, silent_share=6e-4, second_start_db=0, keep_salience=True)
    expected, rival = (figure_1(clip, sizes, hop_length=256) for sizes in (usual, head_start))
    assert_agrees(result, expected, and_not=[rival])


def test_source_filter_n_iter_counts_the_iterations_of_each_round(clip):
    result = separate(clip, "source-filter", n_iter=3)
    expected, *rivals = (
        figure_1(clip, replace(DEFAULT, iterations=counts))
        for counts in [(3, 3, 3), (6, 3, 3), (3, 6, 3), (3, 3, 6)]
    )
    assert_agrees(result, expected, and_not=rivals)
    assert [len(history) for history in result.history.values()] == [3, 3, 3]


def test_source_filter_hop_length_is_the_step_between_frames_in_samples_of_the_song(clip):
    result = quick(clip, hop_length=400)
    assert_agrees(result, figure_1(clip, hop_length=400), and_not=[figure_1(clip)])
    np.testing.assert_allclose(np.diff(result.times), 400 / clip.sr)


@pytest.fixture
def noise(clip, rng):
    """No pitch stands out in noise, so the penalty alone decides how far the melody wanders."""
    return replace(clip, mixture=rng.standard_normal(clip.mixture.shape[1])[None])


@pytest.mark.parametrize("penalty", [0.1, 3])
def test_source_filter_jump_penalty_is_what_the_tracker_pays(noise, penalty):
    expected, *rivals = (
        figure_1(noise, jump_penalty=value) for value in (penalty, 1, 2 * penalty, penalty / 2)
    )
    assert_agrees(quick(noise, jump_penalty=penalty), expected, and_not=rivals)


def test_source_filter_jump_penalty_is_one_nat_by_default(noise):
    expected, *rivals = (figure_1(noise, jump_penalty=value) for value in (1, 0.5, 2))
    assert_agrees(quick(noise), expected, and_not=rivals)


def test_source_filter_jump_penalty_shortens_the_way_that_the_melody_travels(noise):
    def semitones_travelled(penalty):
        hz = quick(noise, jump_penalty=penalty).melody[1]
        return 12 * abs(np.diff(np.log2(hz[hz > 0]))).sum()

    assert semitones_travelled(0) > 2 * semitones_travelled(0.3) > 4 * semitones_travelled(10)


@pytest.mark.parametrize("on", [False, True])
def test_source_filter_smooth_builds_the_filters_from_atoms_in_every_round(clip, on):
    result = quick(clip, smooth=on)
    assert_agrees(result, figure_1(clip, smooth=on), and_not=[figure_1(clip, smooth=not on)])
    assert [model.atoms is not None for model in result.models.values()] == [on] * 3


@pytest.mark.parametrize(("on", "n_rounds"), [(False, 2), (True, 3)])
def test_source_filter_unvoiced_runs_the_third_round(clip, on, n_rounds):
    result = quick(clip, unvoiced=on)
    assert_agrees(result, figure_1(clip, unvoiced=on), and_not=[figure_1(clip, unvoiced=not on)])
    assert len(result.history) == n_rounds


def test_source_filter_stereo_models_the_channels_together_or_each_alone(clip):
    # With equal peaks, a channel is scaled alone as it is in the pair, and so rounds alike.
    centred = clip.mixture - clip.mixture.mean(axis=1, keepdims=True)
    clip = replace(clip, mixture=centred / abs(centred).max(axis=1, keepdims=True))
    left, right = (figure_1(replace(clip, mixture=channel)).mask[0] for channel in clip.mixture)
    together = figure_1(clip).mask
    assert_is(quick(clip, stereo=True).mask, together, and_not=[[left, right]])
    rivals = [together, [right, left], [left, left]]
    assert_is(quick(clip, stereo=False).mask, [left, right], and_not=rivals)


def test_source_filter_f0_range_bounds_the_pitches(clip):
    result = quick(clip, f0_range=(150, 300))  # the singer is above it, from 392 Hz up
    expected, *rivals = (
        figure_1(clip, replace(QUICK, lowest_f0=lowest, highest_f0=highest))
        for lowest, highest in [(150, 300), (100, 300), (150, 800)]
    )
    assert_agrees(result, expected, and_not=rivals)
    hz = result.melody[1]
    assert 150 <= hz[hz > 0].min() <= hz.max() <= 300


@pytest.mark.parametrize(
    ("hz", "sizes"),
    [
        (330, QUICK),
        (80, replace(QUICK, lowest_f0=50)),
        (900, replace(QUICK, highest_f0=1600)),
    ],
    ids=["within the range", "below it", "above it"],
)
def test_source_filter_melody_replaces_round_1_and_widens_the_range_by_octaves(clip, hz, sizes):
    def one_note(times):
        return hz * within(times, (0.3, 1.5))

    times = np.arange(0, 2, 1e-4)
    result = quick(clip, melody=(times, one_note(times)))
    assert_agrees(result, figure_1(clip, sizes, pitch_at=one_note), and_not=[figure_1(clip)])
    assert "round 1" not in result.history


def test_source_filter_vocal_segments_silence_the_voice_elsewhere(clip):
    def sung(times):
        return within(times, (0.8, 1.4))

    result = quick(clip, vocal_segments=[(0.8, 1.4)])
    assert_agrees(result, figure_1(clip, allowed_at=sung), and_not=[figure_1(clip)])
    assert result.mask[..., ~sung(result.times)].max() < 1e-6


def test_source_filter_vocal_segments_also_cut_a_given_melody(clip):
    times = np.arange(0, 2.1, 0.01)
    result = quick(clip, melody=(times, np.full(len(times), 440)), vocal_segments=[(0.8, 1.4)])
    times, hz = result.melody
    assert_is(hz, 440 * within(times, (0.8, 1.4)))


def test_source_filter_labelled_spans_leave_the_rest_to_the_tracker(clip):
    result = quick(clip, vocal_segments=[(0.8, 1.1)], labelled_spans=[(0.6, 1.4)])
    expected = figure_1(clip, allowed_at=lambda times: ~within(times, (0.6, 0.8), (1.1, 1.4)))
    without_spans = figure_1(clip, allowed_at=lambda times: within(times, (0.8, 1.1)))
    assert_agrees(result, expected, and_not=[without_spans, figure_1(clip)])


def test_source_filter_seed_draws_the_start_of_rounds_1_and_2(clip):
    expected, *rivals = (figure_1(clip, seed=seed) for seed in (3, 0, 6))
    assert_agrees(quick(clip, seed=3), expected, and_not=rivals)


@pytest.mark.parametrize("channels", [slice(None), 0], ids=["stereo", "mono"])
def test_the_stems_follow_from_the_mask_of_each_channel(clip, channels):
    clip, transform = replace(clip, mixture=clip.mixture[channels]), STFT(1024, 256, "sine")
    assert_stems_follow_from_the_mask(clip, "source-filter", clip.sr, transform, n_iter=4)
