"""Each option of `gmm` and `gmm-adapted` does what it says, seen through `separate`."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from wiring import assert_is, assert_stems_follow_from_the_mask, at_rate, separate, within

import sepcore
from sepcore import spectral_gmm as sg
from sepcore.audio import STFT, frames_to_segments

FRAMES_PER_SECOND = 11_025 / 512


@pytest.fixture(scope="module")
def clip(song):
    """Five seconds of the band alone, then four with the singer."""
    return song.excerpt(1, 10)


@pytest.fixture(scope="module")
def heard(clip):
    return sg.analyse(clip.mixture, clip.sr)


@pytest.fixture(scope="module")
def stems(song):
    return song.excerpt(18, 22).stems()


@pytest.fixture(scope="module")
def own_models():
    """Models that cannot pass for the shipped ones: voice and music have changed places."""
    shipped = sg.general_models()
    segmenter = sg.Segmenter(vocal=shipped.segmenter.nonvocal, nonvocal=shipped.segmenter.vocal)
    return sg.GeneralModels(shipped.musics[:3], shipped.musics[:3], shipped.voices[:3], segmenter)


def general_mask(heard, n_states, models=None):
    models = models or sg.general_models()
    return sg.wiener_mask(heard.power, models.voice(n_states), models.music(n_states))


def trained_mask(heard, voice, music, sr, n_states, seed=0):
    models = sg.ideal_models(voice, music, sr, n_states=n_states, seed=seed)
    return sg.wiener_mask(heard.power, *models)


def test_gmm_by_default_filters_with_the_shipped_models_of_32_states(clip, heard):
    result = separate(clip, "gmm")
    rivals = [general_mask(heard, 16), general_mask(heard, 64)]
    assert_is(result.mask, general_mask(heard, 32), and_not=rivals)
    assert_is(result.models["voice"].psds, sg.general_models().voice(32).psds)
    assert_is(result.models["music"].psds, sg.general_models().music(32).psds)


def test_gmm_n_states_picks_the_general_models_of_that_size(clip, heard):
    rivals = [general_mask(heard, size) for size in (2, 8, 32)]
    assert_is(separate(clip, "gmm", n_states=4).mask, general_mask(heard, 4), and_not=rivals)


def test_gmm_n_states_of_one_is_a_fixed_wiener_filter(clip):
    (voice,), (music,) = sg.general_models().voice(1).psds, sg.general_models().music(1).psds
    for frame in separate(clip, "gmm", n_states=1).mask.T:
        assert_is(frame, voice / (voice + music))


def test_gmm_train_learns_the_voice_from_the_first_and_the_music_from_the_second(
    clip, heard, stems
):
    voice, music = stems
    result = separate(clip, "gmm", train=(voice, music), n_states=4)
    rivals = [
        trained_mask(heard, music, voice, clip.sr, 4),
        trained_mask(heard, voice, music, clip.sr, 8),
        general_mask(heard, 4),
    ]
    assert_is(result.mask, trained_mask(heard, voice, music, clip.sr, 4), and_not=rivals)
    # The planted truth: most of the voice comes back.
    assert np.var(result.vocals - clip.vocals) < 0.6 * np.var(clip.vocals)


def test_gmm_seed_starts_the_training(clip, heard, stems):
    result = separate(clip, "gmm", train=stems, n_states=8, seed=3)
    expected, *rivals = (trained_mask(heard, *stems, clip.sr, 8, seed) for seed in (3, 0, 6))
    assert_is(result.mask, expected, and_not=rivals)


def test_gmm_models_replace_the_shipped_ones_as_an_object_or_a_path(
    clip, heard, own_models, tmp_path
):
    sepcore.save_model(path := tmp_path / "own.npz", own_models)
    for given in (own_models, path, str(path)):
        result = separate(clip, "gmm", models=given, n_states=4)
        assert_is(result.mask, general_mask(heard, 4, own_models), and_not=[general_mask(heard, 4)])


def figure_4(
    heard,
    *,
    n_states=4,
    tau=0.0,
    psi=0.0,
    half_block=10,
    vocal=None,
    adapt=("voice_filter", "voice_gains"),
    only_vocal=False,
    n_iter=5,
    filter_adapted=False,
    models=None,
    seed=0,
):
    """Ozerov 2007, Figure 4, step by step. `vocal` stands in for the segmenter's decisions."""
    models, history = models or sg.general_models(), {}
    voice, music = models.voice(n_states, filter_adapted=filter_adapted), models.music(n_states)

    features = sg.segmentation_features(heard.power, heard.sr)
    scores = sg.block_scores(sg.frame_scores(features, models.segmenter), half_block)
    vocal = scores > psi if vocal is None else vocal

    if tau < math.inf:
        fit = sg.adapt_music(heard.power[:, ~vocal], music, tau=tau, seed=seed)
        music, history["music"] = fit.model, fit.history

    power = heard.power[:, vocal] if only_vocal else heard.power
    if adapt == ("voice_model",):
        fit = sg.adapt_voice(power, voice, music, n_iter=n_iter)
        voice, history["mixture"] = fit.model, fit.history
    elif adapt:
        fit = sg.adapt_filters_and_gains(power, voice, music, adapt=adapt, n_iter=n_iter)
        (voice, music), history["mixture"] = (each.adapted for each in fit.model), fit.history

    mask = sg.wiener_mask(heard.power, voice, music)
    return SimpleNamespace(
        mask=mask, voice=voice, music=music, scores=scores, vocal=vocal, history=history
    )


def adapted(clip, **options):
    """`gmm-adapted` with models as small as those of `figure_4`."""
    return separate(clip, "gmm-adapted", **{"n_states": 4} | options)


def assert_agrees(result, expected, *, and_not):
    """All that the method reports is what the steps give, and no rival gives that mask."""
    assert_is(result.mask, expected.mask, and_not=[rival.mask for rival in and_not])
    for name, model in (("voice", expected.voice), ("music", expected.music)):
        assert_is(np.log(result.models[name].psds), np.log(model.psds))
        assert_is(result.models[name].weights, model.weights)
    duration = result.vocals.shape[-1] / result.sr
    assert_is(result.segments, frames_to_segments(expected.vocal, result.times, duration))
    assert result.history.keys() == expected.history.keys()
    for name, history in expected.history.items():
        # Only the ends, as rounding may decide the iteration at which EM has settled.
        assert_is(result.history[name][[0, -1]], history[[0, -1]])


def test_gmm_adapted_by_default_is_figure_4_with_32_states(clip, heard):
    changes = [
        {"n_states": 16},
        {"tau": 1},
        {"psi": 1},
        {"half_block": 21},
        {"adapt": ("voice_filter",)},
        {"adapt": ("voice_gains",)},
        {"only_vocal": True},
        {"n_iter": 4},
        {"filter_adapted": True},
        {"seed": 1},
    ]
    result, expected = separate(clip, "gmm-adapted"), figure_4(heard, n_states=32)
    rivals = [figure_4(heard, **{"n_states": 32} | change) for change in changes]
    assert_agrees(result, expected, and_not=rivals)
    assert_is(result.vocal_scores, expected.scores)


def test_gmm_adapted_n_states_sizes_both_models(clip, heard):
    expected, *rivals = (figure_4(heard, n_states=size) for size in (8, 4, 16))
    assert_agrees(adapted(clip, n_states=8), expected, and_not=rivals)


@pytest.mark.parametrize("tau", [0, 0.5, 30, math.inf])
def test_gmm_adapted_tau_is_the_weight_of_the_general_music_model(clip, heard, tau):
    rivals = [figure_4(heard, tau=other) for other in {0, 1, math.inf, 2 * tau} - {tau}]
    assert_agrees(adapted(clip, tau=tau), figure_4(heard, tau=tau), and_not=rivals)


def test_gmm_adapted_tau_counts_in_frames(clip, heard):
    """With one state, the model is the mean of the non-vocal frames and of τ general ones."""
    result = adapted(clip, n_states=1, tau=50, vocal_segments=[(5, 10)])
    frames, (general,) = heard.power[:, heard.times < 5], sg.general_models().music(1).psds
    expected = (frames.sum(axis=1) + 50 * general) / (frames.shape[1] + 50)
    np.testing.assert_allclose(result.models["music"].psds[0], expected, rtol=1e-3)


@pytest.mark.parametrize("psi", [-0.4, 0.8])
def test_gmm_adapted_psi_is_the_score_above_which_a_frame_is_vocal(clip, heard, psi):
    expected, *rivals = (figure_4(heard, psi=value) for value in (psi, 0, -psi, 2 * psi))
    assert_agrees(adapted(clip, psi=psi), expected, and_not=rivals)


@pytest.mark.parametrize(("seconds", "half_block"), [(0, 0), (0.5, 5), (1, 10), (3, 32)])
def test_gmm_adapted_block_seconds_is_the_span_that_scores_are_averaged_over(
    clip, heard, seconds, half_block
):
    assert abs(2 * half_block + 1 - seconds * FRAMES_PER_SECOND) <= 1
    result, expected = adapted(clip, block_seconds=seconds), figure_4(heard, half_block=half_block)
    assert_agrees(result, expected, and_not=[figure_4(heard, half_block=2 * half_block + 21)])

    own = figure_4(heard, half_block=0).scores
    means, *rivals = (
        [own[max(frame - reach, 0) : frame + reach + 1].mean() for frame in range(len(own))]
        for reach in (half_block, half_block + 1, 2 * half_block + 1)
    )
    assert_is(result.vocal_scores, means, and_not=rivals)


def test_gmm_adapted_vocal_segments_replace_the_segmenter(clip, heard):
    segments = [(1, 2), (6, 8)]  # not the truth, which the segmenter would find as well
    result, vocal = adapted(clip, vocal_segments=segments), within(heard.times, *segments)
    rivals = [figure_4(heard), figure_4(heard, vocal=~vocal)]
    assert_agrees(result, figure_4(heard, vocal=vocal), and_not=rivals)
    np.testing.assert_allclose(result.segments, segments, atol=1 / FRAMES_PER_SECOND)
    assert result.vocal_scores is None


def test_gmm_adapted_labelled_spans_leave_the_rest_to_the_segmenter(clip, heard):
    result = adapted(clip, vocal_segments=[(1, 2)], labelled_spans=[(0.5, 3), (6, 7)])
    marked, labelled = within(heard.times, (1, 2)), within(heard.times, (0.5, 3), (6, 7))
    found = figure_4(heard).vocal
    expected = figure_4(heard, vocal=np.where(labelled, marked, found))
    rivals = [figure_4(heard, vocal=vocal) for vocal in (marked, found, marked | found)]
    assert_agrees(result, expected, and_not=rivals)


@pytest.mark.parametrize(
    "adapt",
    [
        (),
        ("voice_filter",),
        ("voice_gains",),
        ("music_filter",),
        ("music_gains",),
        ("voice_model",),
        ("voice_filter", "voice_gains", "music_filter", "music_gains"),
    ],
    ids="+".join,
)
def test_gmm_adapted_adapt_names_what_is_fitted_to_the_mixture(clip, heard, adapt):
    others = {(), ("voice_filter", "voice_gains"), ("music_filter", "music_gains")} - {adapt}
    rivals = [figure_4(heard, adapt=other) for other in others]
    assert_agrees(adapted(clip, adapt=adapt), figure_4(heard, adapt=adapt), and_not=rivals)


@pytest.mark.parametrize(("source", "other"), [("voice", "music"), ("music", "voice")])
@pytest.mark.parametrize(("part", "shared_along"), [("filter", 0), ("gains", 1)])
def test_gmm_adapted_adapt_scales_bins_by_a_filter_and_states_by_gains(
    clip, source, other, part, shared_along
):
    models = adapted(clip, adapt=[f"{source}_{part}"], tau=math.inf).models
    general = {"voice": sg.general_models().voice(4), "music": sg.general_models().music(4)}
    change = np.log(models[source].psds / general[source].psds)  # (states, bins)
    assert np.ptp(change, axis=shared_along).max() < 1e-3
    assert np.ptp(change) > 0.1
    assert_is(models[other].psds, general[other].psds)


@pytest.mark.parametrize("adapt", [("voice_filter", "voice_gains"), ("voice_model",)], ids="+".join)
@pytest.mark.parametrize(("frames", "only_vocal"), [("song", False), ("vocal", True)])
def test_gmm_adapted_adapt_on_picks_the_frames_of_that_fit(clip, heard, frames, only_vocal, adapt):
    expected = figure_4(heard, adapt=adapt, only_vocal=only_vocal)
    rival = figure_4(heard, adapt=adapt, only_vocal=not only_vocal)
    assert_agrees(adapted(clip, adapt=adapt, adapt_on=frames), expected, and_not=[rival])


@pytest.mark.parametrize("adapt", [("voice_filter", "voice_gains"), ("voice_model",)], ids="+".join)
def test_gmm_adapted_n_iter_counts_the_iterations_of_that_fit(clip, heard, adapt):
    result = adapted(clip, adapt=adapt, n_iter=2)
    expected, *rivals = (figure_4(heard, adapt=adapt, n_iter=count) for count in (2, 1, 3, 5))
    assert_agrees(result, expected, and_not=rivals)
    assert len(result.history["mixture"]) == 2


@pytest.mark.parametrize("on", [False, True])
def test_gmm_adapted_filter_adapted_picks_the_voice_model_to_start_from(clip, heard, on):
    expected, rival = (figure_4(heard, filter_adapted=value) for value in (on, not on))
    assert_agrees(adapted(clip, filter_adapted=on), expected, and_not=[rival])

    shipped = sg.general_models()
    start = (shipped.filter_adapted_voices if on else shipped.voices)[shipped.sizes.index(4)]
    assert_is(adapted(clip, filter_adapted=on, adapt=()).models["voice"].psds, start.psds)


def test_gmm_adapted_mute_nonvocal_silences_the_other_frames_and_nothing_else(clip, heard):
    plain = figure_4(heard)
    muted = plain.mask * plain.vocal
    assert_is(adapted(clip, mute_nonvocal=True).mask, muted, and_not=[plain.mask])
    assert_is(adapted(clip, mute_nonvocal=False).mask, plain.mask, and_not=[muted])

    vocals = adapted(clip, mute_nonvocal=True, vocal_segments=[(7, 10)]).vocals
    assert abs(vocals[:, : round(6.8 * clip.sr)]).max() < 1e-4 * abs(vocals).max()


def test_gmm_adapted_models_bring_their_voice_music_and_segmenter_as_an_object_or_a_path(
    clip, heard, own_models, tmp_path
):
    shipped = sg.general_models()
    one_part_shipped = [
        replace(own_models, voices=shipped.voices[:3]),
        replace(own_models, musics=shipped.musics[:3]),
        replace(own_models, segmenter=shipped.segmenter),
    ]
    # With τ = 0 the general music model would not be used.
    expected, *rivals = (
        figure_4(heard, tau=30, models=models) for models in (own_models, *one_part_shipped)
    )
    sepcore.save_model(path := tmp_path / "own.npz", own_models)
    for given in (own_models, path, str(path)):
        assert_agrees(adapted(clip, tau=30, models=given), expected, and_not=rivals)


def test_gmm_adapted_seed_starts_the_retraining_of_the_music_model(clip, heard):
    expected, *rivals = (figure_4(heard, n_states=16, seed=seed) for seed in (3, 0, 6))
    assert_agrees(adapted(clip, n_states=16, seed=3), expected, and_not=rivals)


@pytest.mark.parametrize("method", ["gmm", "gmm-adapted"])
@pytest.mark.parametrize("sr", [8000, 11_025, 22_050])
def test_the_stems_follow_from_the_mask(clip, method, sr):
    transform = STFT(1024, 512, "hamming")
    assert_stems_follow_from_the_mask(at_rate(clip, sr), method, 11_025, transform, n_states=4)
