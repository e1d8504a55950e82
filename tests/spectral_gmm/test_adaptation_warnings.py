"""`gmm-adapted` warns when it has too little music to learn from, or has likely done harm."""

import math

import numpy as np
import pytest

import sepcore
from sepcore.data import load_example
from sepcore.evaluation import nsdr, sdr
from sepcore.spectral_gmm import SAMPLE_RATE, analyse
from sepcore.spectral_gmm.doubts import DOUBT, VoiceSketch, sketch_voice

SECONDS = 12
pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")


def with_pauses(rng, pauses, *, labelled_until=SECONDS + 1, **options):
    """Separate noise that is sung except in `pauses`. Past the labels, all counts as sung."""
    edges = np.concatenate([[0], np.ravel(pauses), [labelled_until]])
    return sepcore.separate(
        rng.standard_normal(SECONDS * SAMPLE_RATE),
        SAMPLE_RATE,
        "gmm-adapted",
        vocal_segments=edges.reshape(-1, 2).tolist(),
        labelled_spans=[(0, labelled_until)],
        **{"psi": -1e6, "n_states": 1, "adapt": ()} | options,
    )


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("tau", "n_states", "needed"),
    [(0, 1, 1), (0, 32, 64 * 512 / SAMPLE_RATE), (5, 32, 1)],
    ids=["a second", "two frames for each state", "a second, given a prior"],
)
@pytest.mark.parametrize("surplus", [-0.15, 0.15])
def test_the_music_model_is_adapted_only_to_enough_music(rng, tau, n_states, needed, surplus):
    result = with_pauses(rng, [(1, 1 + needed + surplus)], tau=tau, n_states=n_states)
    assert ("music" in result.history) == (surplus > 0)
    assert warns(result, "was not adapted") == (surplus < 0)


def test_a_music_model_that_is_to_stay_general_needs_no_music(rng):
    assert not warns(with_pauses(rng, [(1, 1.2)], tau=math.inf, labelled_until=11), "music model")


def test_closeness_is_the_sdr_against_the_sketch_at_any_gain(rng):
    voice, music, mask = rng.uniform(size=(3, 20, 30))
    sketch = VoiceSketch(voice[:12], (voice + music)[:12])
    expected = sdr((mask * (voice + music))[:12].ravel(), voice[:12].ravel())
    assert sketch.closeness(mask) == pytest.approx(expected, abs=0.01)
    assert sketch.closeness(mask / 10) == pytest.approx(expected, abs=0.01)
    assert sketch.closeness(0 * mask) == pytest.approx(-40, abs=0.01)
    assert sketch.closeness(voice / (voice + music)) == pytest.approx(40, abs=0.01)


def test_the_sketch_keeps_a_glide_and_drops_a_held_note_a_drum_and_a_bass():
    time = np.arange(4 * SAMPLE_RATE) / SAMPLE_RATE
    glide = np.sin(2 * np.pi * (600 * time + 150 * time**2))
    held = np.sin(2 * np.pi * 300 * time) * np.clip(4 - 8 * abs(time - 2), 0, 1)
    bass = np.sin(2 * np.pi * 110 * time) * np.sin(4 * np.pi * time) ** 8
    drum = 300.0 * (np.arange(len(time)) % SAMPLE_RATE == SAMPLE_RATE // 2)

    def kept(y):
        heard = analyse(y, SAMPLE_RATE)
        voice = sketch_voice(heard).voice
        return np.sum(voice**2) / heard.power[: len(voice)].sum()

    assert kept(glide) > 0.5
    assert max(map(kept, (held, bass, drum))) < 0.01


@pytest.fixture(scope="module")
def example(data):
    song = load_example("vocadito")
    separator = sepcore.Separator(song.mixture, song.sr)
    return song, separator, nsdr(separator.separate("gmm").vocals, song.vocals, song.mixture)


@pytest.mark.parametrize(
    ("psi", "harmed"),
    [(-3, True), (-1.5, False), (0, False), (3, True)],
    ids=["too little music", "little but pure music", "the default", "singing in the music"],
)
def test_the_running_example_is_doubted_where_adaptation_does_harm(example, psi, harmed):
    song, separator, general = example
    result = separator.separate("gmm-adapted", psi=psi)
    gain = nsdr(result.vocals, song.vocals, song.mixture) - general
    assert gain < -2 if harmed else gain > 0
    assert (DOUBT in result.warnings) == harmed


@pytest.mark.parametrize(
    ("options", "doubted"),
    [
        ({}, True),
        ({"vocal_segments": [(1, 2)], "labelled_spans": [(0, 2)]}, True),
        ({"vocal_segments": [(1, 2)]}, False),
        ({"tau": math.inf, "adapt": ()}, False),
    ],
    ids=["blind", "partly labelled", "labelled", "nothing adapted"],
)
def test_only_an_adaptation_that_relied_on_the_segmenter_is_doubted(
    rng, monkeypatch, options, doubted
):
    monkeypatch.setattr("sepcore.spectral_gmm.doubts.DOUBTFUL_LOSS_DB", -math.inf)
    y = rng.standard_normal(3 * SAMPLE_RATE)
    result = sepcore.separate(y, SAMPLE_RATE, "gmm-adapted", n_states=1, **options)
    assert (DOUBT in result.warnings) == doubted
