"""Each option of `hybrid` does what it says, seen through `separate`."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from wiring import assert_is, assert_stems_follow_from_the_mask, at_rate, separate, within

import sepcore
from sepcore import hybrid as hy
from sepcore import network as nw
from sepcore import source_filter as sf
from sepcore.audio import STFT, frames_to_segments
from sepcore.hybrid import fusion, tracking
from sepcore.modelling.analysis import analyse_at

TRANSFORM = STFT(1024, 256, "sine")


@pytest.fixture(scope="module")
def clip(song):
    """Half a second of the band alone, then two notes."""
    return song.excerpt(5.4, 7)


@pytest.fixture(scope="module")
def plain(clip):
    return by_hand(clip)


def track(samples, networks, without, seed):
    voicing, path, notes = None if "voicing" in without else networks.voicing, None, True
    if "trained_pitch" in without:
        heard = fusion.spectrogram(samples, sf.PRESETS["default"])
        hz = sf.track_melody(heard, sf.first_round(heard, seed=seed).model)
        path, notes = np.searchsorted(hy.F0S, hz / 1.007), hz > 0
    maps = hy.feature_maps(samples)
    return notes * tracking.track(maps, networks.pitch, voicing, path=path, use_context=False)[0]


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
    """Mask, track, fit and blend. `pitch_at` and `allowed_at` are functions of time."""
    networks = networks or hy.hybrid_models()
    heard = analyse_at(clip.mixture, clip.sr, 16_000, TRANSFORM)
    axes, allowed = nw.singers_axes(heard.samples, networks.unet), allowed_at(heard.times)
    main = axes[:1] @ heard.samples
    masks = nw.axis_masks(main if "centre" in without else axes @ heard.samples, networks.unet)

    if pitch_at is None:
        clearer = TRANSFORM.apply_mask(main, 0.25 + 0.75 * masks[0])
        hz = track(clearer, networks, without, seed) * allowed
        trust = 0.5 * (hz > 0)
    else:
        hz = pitch_at(heard.times) * allowed
        trust = 0.7 * (hz > 0)
        masks = masks * (np.convolve(hz > 0, np.ones(25), "same") > 0)

    spectrogram = fusion.spectrogram(main, sizes)
    fit = fusion.fit_voice(spectrogram, hz, seed=seed)
    (model,) = spectrogram.to_bins(sf.wiener_masks(fit))
    if "fusion" in without:
        masks = np.array([model, model])
    else:
        masks[0] = (1 - trust) * masks[0] + trust * model
    masks = np.broadcast_to(masks, (2, *model.shape)) * allowed

    inside = (heard.times >= 0) & (heard.times <= clip.duration)
    return SimpleNamespace(
        mask=nw.channel_masks(masks, axes, heard.samples),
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
    assert_is(result.models["source-filter"].solo().sum(axis=0), expected.fit.solo()[0])


def test_hybrid_is_the_default_method_and_by_default_has_every_ingredient(clip, plain):
    result = sepcore.separate(clip.mixture, clip.sr)
    assert_agrees(result, plain, and_not=[by_hand(clip, seed=1)])
    # The planted truth: most of the voice comes back.
    assert np.var(result.vocals - clip.vocals) < 0.6 * np.var(clip.vocals)


def test_hybrid_without_context_changes_nothing_until_the_network_is_left_out(clip, plain):
    assert_agrees(separate(clip, "hybrid", without=["context"]), plain, and_not=[])
    masks = [
        separate(clip, "hybrid", without=w).mask for w in (["network"], ["network", "context"])
    ]
    assert_is(
        masks[0], separate(clip, "hybrid", without="network").mask, and_not=[masks[1], plain.mask]
    )


@pytest.mark.parametrize("channels", [0, slice(1), slice(2)], ids=str)
def test_the_mask_and_the_model_have_every_channel_and_are_the_callers_own(clip, channels):
    result = sepcore.separate(y := clip.mixture[channels], clip.sr)
    assert result.mask.shape[:-2] == y.shape[:-1]
    assert result.mask.flags.writeable
    assert len(sf.wiener_masks(result.models["source-filter"])) == len(np.atleast_2d(y))


def test_hybrid_without_held_notes_lets_a_note_go_where_the_tracker_does(song, monkeypatch):
    def first_half_second(maps, *_, **__):
        return 300.0 * (np.arange(len(maps)) < 32), np.zeros(len(maps))

    monkeypatch.setattr(tracking, "track", first_half_second)
    monkeypatch.setattr(sf, "wiener_masks", lambda fit: np.ones((1, len(fit.combs), fit.n_frames)))
    tone = sf.hum((np.arange(300) / 100, np.full(300, 300.0)), 16_000, 48_000)
    held = replace(song, mixture=tone, sr=16_000, vocals=None, accompaniment=None)
    deaf = replace(unet := nw.shipped_unet(), biases=(*unet.biases[:-1], unet.biases[-1] - 50))
    options = {"models": replace(hy.hybrid_models(), unet=deaf), "vocal_segments": [(0, 2.5)]}
    kept, lost = (
        separate(held, "hybrid", without=w, **options).vocals for w in ([], ["held_notes"])
    )
    assert lost[16_000:].std() < 1e-3 * tone.std()
    assert kept[16_000:38_000].std() > 0.3 * tone.std()
    assert kept[42_000:].std() < 1e-3 * tone.std()


def test_where_there_is_no_note_the_mask_is_the_networks(clip):
    ours, alone = separate(clip, "hybrid"), separate(clip, "network")
    rests = np.isin(ours.times, ours.melody[0][ours.melody[1] == 0])
    assert 10 < rests.sum() < 70
    assert_is(ours.mask[..., rests], alone.mask[..., rests])


@pytest.mark.parametrize("name", ["trained_pitch", "centre", "voicing", "fusion"])
def test_hybrid_without_leaves_out_that_ingredient_and_no_other(clip, plain, name):
    result = separate(clip, "hybrid", without=[name])
    assert_agrees(result, by_hand(clip, without=[name]), and_not=[plain])


def test_hybrid_without_leaves_out_several_at_once(clip):
    names = ["trained_pitch", "centre"]
    rivals = [by_hand(clip, without=set(names) - {kept}) for kept in names]
    result = separate(clip, "hybrid", without=names)
    assert_agrees(result, by_hand(clip, without=names), and_not=rivals)


@pytest.mark.parametrize(
    ("hz", "sizes"),
    [(330, fusion.PRESET), (1100, replace(fusion.PRESET, highest_f0=2000))],
    ids=["within the range", "above it"],
)
def test_hybrid_melody_replaces_the_tracker_and_widens_the_range_by_octaves(clip, plain, hz, sizes):
    def one_note(times):
        return hz * within(times, (0.3, 1.1))

    times = np.arange(0, 1.6, 1e-4)
    result = separate(clip, "hybrid", melody=(times, one_note(times)))
    assert_agrees(result, by_hand(clip, pitch_at=one_note, sizes=sizes), and_not=[plain])
    np.testing.assert_allclose(result.segments, [(0.3, 1.1)], atol=0.016)


def test_hybrid_vocal_segments_silence_the_voice_elsewhere(clip, plain):
    def sung(times):
        return within(times, (0.3, 1.1))

    result = separate(clip, "hybrid", vocal_segments=[(0.3, 1.1)])
    assert_agrees(result, by_hand(clip, allowed_at=sung), and_not=[plain])
    assert not result.mask[..., ~sung(result.times)].any()


def test_hybrid_vocal_segments_also_cut_a_given_melody(clip):
    times = np.arange(0, 1.7, 0.01)
    melody = times, np.full(len(times), 440)
    times, hz = separate(clip, "hybrid", melody=melody, vocal_segments=[(0.3, 1.1)]).melody
    assert_is(hz, 440 * within(times, (0.3, 1.1)))


def test_hybrid_labelled_spans_leave_the_rest_to_the_tracker(clip, plain):
    result = separate(clip, "hybrid", vocal_segments=[(0.9, 1.1)], labelled_spans=[(0.7, 1.3)])
    expected = by_hand(clip, allowed_at=lambda times: ~within(times, (0.7, 0.9), (1.1, 1.3)))
    without_spans = by_hand(clip, allowed_at=lambda times: within(times, (0.9, 1.1)))
    assert_agrees(result, expected, and_not=[without_spans, plain])


@pytest.mark.parametrize(("name", "nats"), [("pitch", -20), ("voicing", 20), ("unet", -1)])
def test_hybrid_models_bring_each_network_as_an_object_or_a_path(clip, plain, tmp_path, name, nats):
    network = getattr(hy.hybrid_models(), name)
    biased = replace(network, biases=(*network.biases[:-1], network.biases[-1] + nats))
    own = replace(hy.hybrid_models(), **{name: biased})
    expected = by_hand(clip, networks=own)
    sepcore.save_model(path := tmp_path / "own.npz", own)
    for given in (own, path, str(path)):
        assert_agrees(separate(clip, "hybrid", models=given), expected, and_not=[plain])


@pytest.mark.parametrize("without", [(), ("trained_pitch", "voicing")], ids="+".join)
def test_hybrid_seed_draws_the_start_of_each_source_filter_fit(clip, without):
    expected, rival = (by_hand(clip, without=without, seed=seed) for seed in (3, 0))
    assert_agrees(separate(clip, "hybrid", without=without, seed=3), expected, and_not=[rival])


@pytest.mark.parametrize(("sr", "channels"), [(16_000, 0), (22_050, 0), (22_050, slice(None))])
def test_the_stems_follow_from_the_mask_of_each_channel(clip, sr, channels):
    clip = at_rate(replace(clip, mixture=clip.mixture[channels]), sr)
    assert_stems_follow_from_the_mask(clip, "hybrid", 16_000, TRANSFORM)
