"""With no mask network, as in a released model file, each option of `hybrid` does what it did."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import wiring
from wiring import assert_is, assert_stems_follow_from_the_mask, at_rate, within

import sepcore
from sepcore import hybrid as hy
from sepcore import source_filter as sf
from sepcore.audio import STFT, frames_to_segments
from sepcore.hybrid import fusion
from sepcore.modelling.analysis import analyse_at

TRANSFORM = STFT(1024, 256, "sine")
CERTAIN = 5.0  # the log odds of singing where there is no doubt


@pytest.fixture(scope="module")
def clip(song):
    """Half a second of the band alone, then two notes."""
    return song.excerpt(5.4, 7)


@pytest.fixture(scope="module")
def plain(clip):
    return by_hand(clip)


def separate(clip, method, **options):
    return wiring.separate(
        clip, method, **{"models": replace(hy.hybrid_models(), unet=None)} | options
    )


def track(samples, networks, without, seed):
    """The pitch of each frame, and the log odds that it is sung."""
    maps = hy.feature_maps(samples, favour_centre="centre" not in without)
    odds = hy.pitch_odds(maps, networks.pitch)
    if "trained_pitch" in without:
        heard = fusion.spectrogram(samples, sf.PRESETS["default"])
        hz = sf.track_melody(heard, sf.first_round(heard, seed=seed).model)
        path = np.searchsorted(hy.F0S, hz / 1.007)  # the nearest of the quarter-semitone steps
        pitches = hy.F0S[path] * (hz > 0)
    else:
        path = hy.best_pitches(odds)
        pitches = hy.F0S[path]
    if "voicing" in without:
        return pitches, np.full(len(path), CERTAIN)
    voicing = networks.voicing(hy.voicing_features(maps, odds, path, networks.pitch))
    if "context" not in without:
        voicing = hy.in_context(voicing)
    return pitches * hy.decide_voicing(voicing), voicing


def by_hand(
    clip,
    *,
    without=(),
    pitch_at=None,
    allowed_at=np.isfinite,
    sizes=fusion.PRESET,
    networks=None,
    seed=0,
):
    """Track, fit and correct, step by step. `pitch_at` and `allowed_at` are functions of time."""
    networks = networks or hy.hybrid_models()
    heard = analyse_at(clip.mixture, clip.sr, 16_000, TRANSFORM)
    if pitch_at is None:
        hz, voicing = track(heard.samples, networks, without, seed)
    else:
        hz = pitch_at(heard.times)
        voicing = np.where(hz > 0, CERTAIN, -CERTAIN)
    allowed = allowed_at(heard.times)
    hz, voicing = hz * allowed, np.where(allowed, voicing, -CERTAIN)

    spectrogram = fusion.spectrogram(heard.samples, sizes)
    fit = fusion.fit_voice(spectrogram, hz, seed=seed)
    if "fusion" in without:
        masks = sf.wiener_masks(fit)
    else:
        masks = fusion.fused_masks(fusion.Evidence(spectrogram, fit, hz, voicing), networks.fusion)

    inside = (heard.times >= 0) & (heard.times <= clip.duration)
    return SimpleNamespace(
        mask=spectrogram.to_bins(masks) * allowed,
        times=heard.times[inside],
        hz=hz[inside],
        segments=frames_to_segments(hz > 0, heard.times, clip.duration),
        fit=fit,
    )


def assert_agrees(result, expected, *, and_not):
    """All that the method reports is what the steps give, and no rival gives that mask."""
    assert_is(result.mask, expected.mask, and_not=[rival.mask for rival in and_not])
    assert_is(result.melody[0], expected.times)
    assert_is(result.melody[1], expected.hz)
    assert_is(result.segments, expected.segments)
    assert_is(result.models["source-filter"].solo(), expected.fit.solo())


def test_leaving_the_network_out_is_like_having_none(clip, plain):
    result = sepcore.separate(clip.mixture, clip.sr, without="network")
    assert_agrees(separate(clip, "hybrid"), plain, and_not=[])
    assert_agrees(result, plain, and_not=[by_hand(clip, seed=1)])
    # The planted truth: most of the voice comes back.
    assert np.var(result.vocals - clip.vocals) < 0.6 * np.var(clip.vocals)


@pytest.mark.parametrize("name", ["trained_pitch", "centre", "voicing", "context", "fusion"])
def test_without_leaves_out_that_ingredient_and_no_other(clip, plain, name):
    result = separate(clip, "hybrid", without=[name])
    assert_agrees(result, by_hand(clip, without=[name]), and_not=[plain])


def test_without_leaves_out_several_at_once(clip):
    names = ["trained_pitch", "voicing", "fusion"]
    rivals = [by_hand(clip, without=set(names) - {kept}) for kept in names]
    result = separate(clip, "hybrid", without=names)
    assert_agrees(result, by_hand(clip, without=names), and_not=rivals)
    assert hy.F0S[0] not in result.melody[1]  # the salience's rests are no notes


@pytest.mark.parametrize(
    ("hz", "sizes"),
    [(330, fusion.PRESET), (1100, replace(fusion.PRESET, highest_f0=2000))],
    ids=["within the range", "above it"],
)
def test_melody_replaces_the_tracker_and_widens_the_range_by_octaves(clip, plain, hz, sizes):
    def one_note(times):
        return hz * within(times, (0.3, 1.1))

    times = np.arange(0, 1.6, 1e-4)
    result = separate(clip, "hybrid", melody=(times, one_note(times)))
    assert_agrees(result, by_hand(clip, pitch_at=one_note, sizes=sizes), and_not=[plain])
    np.testing.assert_allclose(result.segments, [(0.3, 1.1)], atol=0.016)


def test_vocal_segments_silence_the_voice_elsewhere(clip, plain):
    def sung(times):
        return within(times, (0.3, 1.1))

    result = separate(clip, "hybrid", vocal_segments=[(0.3, 1.1)])
    assert_agrees(result, by_hand(clip, allowed_at=sung), and_not=[plain])
    assert not result.mask[..., ~sung(result.times)].any()


def test_vocal_segments_also_cut_a_given_melody(clip):
    times = np.arange(0, 1.7, 0.01)
    melody = times, np.full(len(times), 440)
    times, hz = separate(clip, "hybrid", melody=melody, vocal_segments=[(0.3, 1.1)]).melody
    assert_is(hz, 440 * within(times, (0.3, 1.1)))


def test_labelled_spans_leave_the_rest_to_the_tracker(clip, plain):
    result = separate(clip, "hybrid", vocal_segments=[(0.9, 1.1)], labelled_spans=[(0.7, 1.3)])
    expected = by_hand(clip, allowed_at=lambda times: ~within(times, (0.7, 0.9), (1.1, 1.3)))
    without_spans = by_hand(clip, allowed_at=lambda times: within(times, (0.9, 1.1)))
    assert_agrees(result, expected, and_not=[without_spans, plain])


def test_models_bring_all_three_networks_as_an_object_or_a_path(clip, tmp_path):
    def biased(network, nats):
        return replace(network, biases=(*network.biases[:-1], network.biases[-1] + nats))

    shipped = hy.hybrid_models()
    own = hy.HybridModels(
        pitch=biased(shipped.pitch, 3),
        voicing=biased(shipped.voicing, 2),
        fusion=biased(shipped.fusion, -1),
    )
    rivals = [
        by_hand(clip, networks=replace(own, **{name: getattr(shipped, name)}))
        for name in ("pitch", "voicing", "fusion")
    ]
    expected = by_hand(clip, networks=own)
    sepcore.save_model(path := tmp_path / "own.npz", own)
    for given in (own, path, str(path)):
        assert_agrees(separate(clip, "hybrid", models=given), expected, and_not=rivals)


@pytest.mark.parametrize("without", [(), ("trained_pitch", "voicing")], ids="+".join)
def test_seed_draws_the_start_of_each_source_filter_fit(clip, without):
    expected, rival = (by_hand(clip, without=without, seed=seed) for seed in (3, 0))
    assert_agrees(separate(clip, "hybrid", without=without, seed=3), expected, and_not=[rival])


@pytest.mark.parametrize(("sr", "channels"), [(16_000, 0), (22_050, 0), (22_050, slice(None))])
def test_the_stems_follow_from_the_mask_of_each_channel(clip, sr, channels):
    clip = at_rate(replace(clip, mixture=clip.mixture[channels]), sr)
    assert_stems_follow_from_the_mask(clip, "hybrid", 16_000, TRANSFORM, without="network")
