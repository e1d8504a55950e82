"""Each option of `network` does what it says, seen through `separate`."""

from dataclasses import replace

import pytest
from wiring import assert_is, assert_stems_follow_from_the_mask, at_rate, separate, within

import sepcore
from sepcore import network as nw
from sepcore.audio import to_mono


@pytest.fixture(scope="module")
def clip(song):
    part = song.excerpt(5.4, 7)
    return at_rate(replace(part, mixture=to_mono(part.mixture)), 16_000)


def by_hand(clip, unet=None):
    return nw.axis_masks(clip.mixture[None] - clip.mixture.mean(), unet or nw.shipped_unet())[0]


def test_network_vocal_segments_silence_the_voice_elsewhere(clip):
    result, plain = separate(clip, "network", vocal_segments=[(0.3, 1.1)]), by_hand(clip)
    assert_is(result.mask, plain * within(result.times, (0.3, 1.1)), and_not=[plain])


def test_network_labelled_spans_leave_the_rest_to_the_network(clip):
    result = separate(clip, "network", vocal_segments=[(0.9, 1.1)], labelled_spans=[(0.7, 1.3)])
    plain, times = by_hand(clip), result.times
    rivals = [plain, plain * within(times, (0.9, 1.1))]
    assert_is(result.mask, plain * ~within(times, (0.7, 0.9), (1.1, 1.3)), and_not=rivals)


def test_network_models_bring_the_weights_as_an_object_or_a_path(clip, tmp_path):
    shipped = nw.shipped_unet()
    own = replace(shipped, biases=(*shipped.biases[:-1], shipped.biases[-1] + 1))
    sepcore.save_model(path := tmp_path / "own.npz", own)
    for given in (own, path, str(path)):
        mask = separate(clip, "network", models=given).mask
        assert_is(mask, by_hand(clip, own), and_not=[by_hand(clip)])
    with pytest.raises(sepcore.SepcoreError, match="UNet, not HybridModels"):
        separate(clip, "network", models=sepcore.hybrid.hybrid_models())


def test_network_seed_changes_nothing(clip):
    assert_is(separate(clip, "network", seed=3).mask, by_hand(clip))


def test_in_stereo_the_masks_are_those_of_the_singers_axes(song):
    clip, unet = at_rate(song.excerpt(5.4, 7), 16_000), nw.shipped_unet()
    result, y = separate(clip, "network"), clip.mixture - clip.mixture.mean(axis=1, keepdims=True)
    axes = nw.singers_axes(y, unet)
    on_axes = nw.axis_masks(axes @ y, unet)
    assert_is(result.models["axes"], axes)
    assert_is(result.mask, nw.channel_masks(on_axes, axes, y), and_not=[on_axes])


@pytest.mark.parametrize(("sr", "channels"), [(16_000, 0), (22_050, 0), (22_050, slice(None))])
def test_the_stems_follow_from_the_mask_of_each_channel(song, sr, channels):
    clip = song.excerpt(5.4, 7)
    clip = at_rate(replace(clip, mixture=clip.mixture[channels]), sr)
    assert_stems_follow_from_the_mask(clip, "network", 16_000, nw.TRANSFORM)
