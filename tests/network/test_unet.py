"""The mask network's input, its forward pass, and the way from a recording to its masks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch_case
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import SepcoreError
from sepcore import network as nw
from sepcore.audio import resample, to_mono
from sepcore.modelling.probability import sigmoid
from sepcore.network import features, masks
from sepcore.network.layout import LAYERS
from sepcore.network.unet import untrained

SR = nw.SAMPLE_RATE


def named_features(y):
    found = nw.input_features(nw.TRANSFORM.forward(np.atleast_2d(y)).swapaxes(1, 2))
    return dict(zip(nw.FEATURE_NAMES, np.moveaxis(found, -1, 0), strict=True))


def test_numpy_gives_what_pytorch_gave():
    unet, given = torch_case.case()
    stored = np.load(torch_case.STORED)
    assert_allclose(unet(given).ravel()[:: torch_case.EVERY], stored, atol=1e-4 * stored.std())


@pytest.mark.parametrize("index", range(0, len(LAYERS), 5))
def test_the_stored_case_would_notice_a_wrong_layer(index):
    unet, given = torch_case.case()
    weights = [w[::-1] if n == index else w for n, w in enumerate(unet.weights)]
    found = replace(unet, weights=tuple(weights))(given).ravel()[:: torch_case.EVERY]
    stored = np.load(torch_case.STORED)
    assert abs(found - stored).max() > 1e-3 * stored.std()


def test_it_has_under_a_million_weights_and_all_learned_parts_fit_in_four_megabytes():
    unet, models = nw.shipped_unet(), Path(sepcore.__file__).parent / "data" / "models"
    assert sum(values.size for values in (*unet.weights, *unet.biases)) < 1e6
    assert sum((models / name).stat().st_size for name in ("network.npz", "hybrid.npz")) < 4e6
    for credit in (unet.credit, sepcore.hybrid.hybrid_models().credit):
        assert all(words in credit for words in ("MIR-1K", "MUSDB18", "research only"))


def test_weights_and_input_of_the_wrong_form_are_refused(rng):
    unet = untrained(rng)
    with pytest.raises(SepcoreError, match="sizes"):
        replace(unet, weights=unet.weights[::-1])
    with pytest.raises(SepcoreError, match="finite"):
        replace(unet, biases=tuple(b + np.nan for b in unet.biases))
    with pytest.raises(SepcoreError, match=r"not \(8, 513, 7\)"):
        unet(np.zeros((8, 513, 7)))


def test_level_novelty_and_peakiness_are_what_their_names_say(rng):
    y = rng.standard_normal(6 * SR) * np.linspace(0.2, 2, 6 * SR)
    found, bins = named_features(y), nw.TRANSFORM.power(y).T
    power = np.hstack([bins[:, :256], bins[:, 256:512].reshape(-1, 64, 4).mean(axis=2)])
    power[:, -1] = bins[:, 508:].mean(axis=1)
    usual = np.array([power[max(t - 80, 0) : t + 81].mean() for t in range(len(power))])
    level = np.log(power / usual[:, None] + 1e-5)
    assert_allclose(found["level"], (level + 3.5) / 3, atol=1e-4)
    t, f = 200, 100
    novelty = level[t, f] - level[t - 80 : t + 81, f].mean()
    peakiness = level[t, f] - level[t, f - 8 : f + 9].mean()
    assert found["novelty"][t, f] == pytest.approx(novelty / 1.5, abs=1e-4)
    assert found["peakiness"][t, f] == pytest.approx(peakiness / 1.5, abs=1e-4)


@pytest.mark.parametrize("offset", [-5, 0, 3])
def test_the_phase_advance_tells_how_far_a_tone_is_from_the_centre_of_its_bin(offset):
    found = named_features(np.sin(2 * np.pi * (41 * SR / 1024 + offset) * np.arange(SR) / SR))
    turn = np.arctan2(found["phase advance, sine"], found["phase advance, cosine"])[30, 41]
    assert turn / (2 * np.pi) * SR / 256 == pytest.approx(offset, abs=0.05)


def test_the_share_of_the_main_axis_falls_as_a_sound_turns_away(rng):
    y = rng.standard_normal(SR)
    for gains in ([1, 0], [0.6, 0.8]):
        share = named_features(np.outer(gains, y))["share of the main axis"]
        assert np.median(share) == pytest.approx(3 * (gains[0] - 1), abs=1e-3)


def test_the_network_looks_no_further_than_the_margin_of_a_block():
    unet, _ = torch_case.case()
    given = torch_case.scrambled((304, features.N_ROWS, 7), 0)
    changed = given.copy()
    changed[144:152] += 50
    felt = np.flatnonzero(abs(unet(changed) - unet(given)).max(axis=(1, 2)) > 1e-4)
    assert 144 - masks._MARGIN <= felt[0] < 80
    assert 216 < felt[-1] < 152 + masks._MARGIN


def test_masks_made_in_blocks_are_those_of_a_single_pass(song, monkeypatch):
    monkeypatch.setattr(masks, "_BLOCK_FRAMES", 400)
    y, unet = resample(song.excerpt(2, 17).mixture, song.sr, SR), nw.shipped_unet()
    whole = sigmoid(unet(nw.input_features(nw.TRANSFORM.forward(y).swapaxes(1, 2))))
    expected = features.to_bins(np.moveaxis(whole, -1, 0)).swapaxes(1, 2)
    assert_allclose(nw.axis_masks(y, unet), expected, atol=1e-3)


@pytest.fixture(scope="module")
def verse(data):
    song = sepcore.data.load_example("vocadito")
    start = song.true_segments()[0, 0]
    return [resample(to_mono(y), song.sr, SR) for y in song.excerpt(start, start + 6).stems()]


@pytest.mark.parametrize(
    "gains", [[1, 0], [0, 1], [1, -1], [0.9, 0.4], [0, 0, 1, 0, 0, 0]], ids=str
)
def test_the_first_axis_is_where_the_singer_was_put(verse, gains):
    voice, music = verse
    place = np.array(gains) / np.linalg.norm(gains)
    axes = nw.singers_axes(np.outer(place, voice) + music / len(gains) ** 0.5, nw.shipped_unet())
    assert_allclose(axes @ axes.T, np.eye(len(gains)), atol=1e-5)
    assert abs(axes[0] @ place) > 0.98


def test_a_singer_in_the_centre_is_found_exactly_there_beside_a_louder_band(verse):
    voice, music = verse
    axes = nw.singers_axes(np.array([voice + 1.5 * music, voice]), nw.shipped_unet())
    assert_allclose(axes[0], 0.5**0.5, atol=1e-6)


def test_a_channel_takes_the_mask_of_the_axis_that_its_sound_is_on(rng):
    y = rng.standard_normal(4000)
    on_axes = np.ones((2, 513, nw.TRANSFORM.n_frames(len(y)))) * [[[0.9]], [[0.1]]]
    turned, straight = np.array([[1, 1], [1, -1]]) / 2**0.5, np.eye(2)
    for axes, gains, expected in (
        (turned, [1, 1], [0.9, 0.9]),
        (turned, [1, -1], [0.1, 0.1]),
        (turned, [3, 1], [0.74, 0.74]),  # four fifths of the power is on the first
        (straight, [3, 1], [0.9, 0.1]),
    ):
        found = nw.channel_masks(on_axes, axes, np.outer(gains, y))
        assert_allclose(np.median(found, axis=(1, 2)), expected, atol=1e-4)


def test_a_long_song_is_sampled_from_end_to_end_and_a_short_one_heard_whole():
    assert masks._sampled(700) == [slice(0, 700)]
    parts = masks._sampled(16_000)
    assert (parts[0].start, parts[-1].stop, len(parts)) == (0, 16_000, 20)
    assert_array_equal([part.stop - part.start for part in parts], 160)
