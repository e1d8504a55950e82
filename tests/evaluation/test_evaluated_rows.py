"""The numbers that `evaluate` reports, and the baselines, against independent computations."""

import librosa
import mir_eval
import numpy as np
import pytest
from made_stems import BAND, SR, VOICE, tone
from numpy.testing import assert_allclose

import sepcore
from sepcore.audio import resample
from sepcore.data import from_stems
from sepcore.evaluation import (
    BASELINES,
    Method,
    Results,
    evaluate,
    high_pass,
    repet_sim_librosa,
    sdr,
)
from sepcore.evaluation.results import Score
from sepcore.evaluation.silent_stems import silent_stems

SOURCES = ("vocals", "accompaniment")


@pytest.fixture
def noise(rng):
    return from_stems("noise", *rng.normal(0, [[0.05], [0.1]], (2, 4000)), 8000)


@pytest.mark.filterwarnings("ignore::FutureWarning")  # mir_eval's deprecation
def test_each_column_holds_the_measure_that_it_names(noise, rng):
    true = np.stack(noise.stems())
    found = [[0.8, 0.1], [0.3, 0.5]] @ true + rng.normal(0, 0.01, true.shape)
    results = evaluate([noise], {"mine": lambda y, sr: tuple(found)})

    def scores(estimates):
        ratios = mir_eval.separation.bss_eval_images(true, estimates, False)[:4]
        likeness = np.sum(estimates * true, 1) ** 2 / np.sum(estimates**2, 1) / np.sum(true**2, 1)
        return np.array([*ratios, 10 * np.log10(likeness / (1 - likeness))])

    ours = scores(found)
    gains = ours - scores(np.stack([noise.mixture] * 2))
    expected = dict(zip(["sdr", "isr", "sir", "sar"], ours[:4], strict=True))
    expected |= {"gsdr": gains[0], "gsir": gains[2], "nsdr": gains[4], "duration": 0.5}
    for measure, values in expected.items():
        reported = [results.values("mine", measure, source)["noise"] for source in SOURCES]
        assert_allclose(reported, values, atol=0.01, err_msg=measure)


def test_a_method_gets_the_runs_seed_unless_it_has_its_own(noise, own_methods):
    seeds = []

    @sepcore.register_method("half")
    def half(mixture, seed, progress):
        seeds.append(seed)
        bins = {"mask": np.full((1, 1), 0.5), "times": np.zeros(1), "frequencies": np.zeros(1)}
        return mixture.separation(mixture.samples / 2, **bins)

    results = evaluate([noise], ["half", Method("fixed", "half", {"seed": 9})], seed=5)
    assert (seeds, results.failures) == ([5, 9], [])


def test_training_audio_is_brought_to_each_songs_rate(noise):
    heard = []
    method = Method(
        "mine", lambda y, sr, train: heard.extend(train) or y, {"train": (VOICE, BAND)}, train_sr=SR
    )
    method.stems(noise)
    expected = tone(440, sr=noise.sr), tone(80, sr=noise.sr) + tone(170, sr=noise.sr)
    assert_allclose(np.array(heard)[:, 500:-500], np.array(expected)[:, 500:-500], atol=1e-3)


def test_the_rest_of_the_mixture_is_the_accompaniment(noise):
    vocals, accompaniment = Method("mine", lambda y, sr: y / 4).stems(noise)
    assert_allclose([vocals, accompaniment], np.outer([0.25, 0.75], noise.mixture))


@pytest.mark.parametrize("source", SOURCES)
def test_a_summary_averages_one_source_of_one_method(rng, source):
    measures = ["nsdr", "sdr", "isr", "sir", "sar", "gsdr", "gsir"]
    values = rng.uniform(0, 20, (3, 2, 2, len(measures)))
    rows = []
    for song, method, side in np.ndindex(values.shape[:3]):
        named = dict(zip(measures, values[song, method, side], strict=True))
        times = {"seconds": 1 + song, "duration": 60}
        rows.append(Score("abc"[song], "xy"[method], SOURCES[side], **named, **times, settings=""))
    summary, by_song = Results(rows).summary(source), Results(rows).by_song("sir", source)
    own = values[:, :, SOURCES.index(source)]
    for method, name in enumerate("xy"):
        for measure in "NSDR", "SDR", "SIR", "SAR":
            scores = own[:, method, measures.index(measure.lower())]
            # One resampling in 27 is all the lowest of three, which is more than 2.5 %.
            expected = f"{scores.mean():.1f} [{scores.min():.1f}, {scores.max():.1f}]"
            assert summary[name, measure] == expected
        assert (summary[name, "songs"], summary[name, "× real time"]) == (3, 3 * 60 / (1 + 2 + 3))
        assert [by_song[song, name] for song in "abc"] == list(own[:, method, 3])


@pytest.mark.parametrize("soft", [0, 1])
@pytest.mark.parametrize("db", [57, 63])
def test_a_stem_is_silent_from_60_db_below_the_other(rng, soft, db):
    stems = rng.normal(0, 0.1, (2, 4000))
    stems[soft] *= 10 ** (-db / 20)
    song = from_stems("uneven", *stems, 8000)
    assert silent_stems(song) == [db > 60 and index == soft for index in (0, 1)]
    assert ("leave out" in evaluate([song], "high-pass").summary().caption) == (db > 60)


@pytest.mark.parametrize("sr", [8000, 44_100])
@pytest.mark.parametrize(("options", "cutoff"), [({}, 300), ({"cutoff": 1000}, 1000)])
def test_the_high_pass_parts_two_tones_at_its_cutoff(sr, options, cutoff):
    below, above = tone(cutoff - 50, 1, sr), tone(cutoff + 50, 1, sr)
    middle = slice(sr // 4, -sr // 4)
    assert_allclose(high_pass(below + above, sr, **options)[middle], above[middle], atol=2e-3)


@pytest.mark.parametrize(
    ("kind", "share"), [("binary", 1), ("ratio", 3 / 4), ("wiener", 9 / 10), ("optimal", 1)]
)
def test_each_oracle_baseline_uses_its_own_mask(kind, share):
    """The band cancels a third of the voice, and in a second song adds a third to it."""
    for sign, mask in (-1, share), (1, 3 / 4 if kind == "optimal" else share):
        song = from_stems("one tone", VOICE, sign * VOICE / 3, SR)
        expected = np.outer([mask, 1 - mask], song.mixture)
        assert_allclose(BASELINES[f"oracle-{kind}"](song), expected, atol=1e-6)


def test_repet_sim_librosa_is_the_gallerys_vocal_separation_example(rng):
    sr, hop, edge = 22_050, 512, 1536
    y = np.tile(rng.normal(0, 0.1, 20 * hop), 11)
    y[2 * sr : 3 * sr] += tone(440, 1, sr)
    X = librosa.stft(np.pad(y, edge), center=False)
    width = int(librosa.time_to_frames(2, sr=sr))
    repeating = librosa.decompose.nn_filter(
        abs(X), aggregate=np.median, metric="cosine", width=width
    )
    repeating = np.minimum(abs(X), repeating)
    mask = librosa.util.softmask(abs(X) - repeating, 10 * repeating, power=2)
    expected = librosa.istft(mask * X, center=False)[edge:-edge]
    assert_allclose(repet_sim_librosa(y, sr), expected, atol=1e-5)


def test_repet_sim_librosa_finds_the_same_voice_at_any_rate(rng):
    """The note is held for under two seconds, and the band repeats only after more than that."""
    y = np.tile(resample(rng.normal(0, 0.1, 20_000), 8000, 22_050), 4)
    y[22_050 : 2 * 22_050] += tone(440, 1, 22_050)
    expected = resample(repet_sim_librosa(y, 22_050), 22_050, 44_100)
    assert sdr(repet_sim_librosa(resample(y, 22_050, 44_100), 44_100), expected) > 30


def test_a_song_is_left_out_for_its_stems_and_not_for_its_scores(noise):
    def nearly_perfect(y, sr):
        return noise.vocals + 1e-4 * noise.accompaniment

    summary = evaluate([noise], nearly_perfect).summary()
    assert "leave out" not in summary.caption
    sdr_in_db = 20 * np.log10(np.linalg.norm(noise.vocals) / np.linalg.norm(noise.accompaniment))
    assert float(summary["nearly_perfect", "SDR"].split()[0]) == pytest.approx(sdr_in_db + 80, 0.01)
