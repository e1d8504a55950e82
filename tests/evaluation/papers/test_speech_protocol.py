"""The protocol of Potamitis and Ozerov: its audio, its folds, its mixtures and its tables."""

import numpy as np
import pytest
from made_stems import BASS, DRUMS, SR, VOICE, tone, write
from numpy.testing import assert_allclose

import sepcore
from sepcore import SepcoreError, power_gmm, spectral_gmm
from sepcore.audio import resample, to_mono
from sepcore.data import from_stems
from sepcore.evaluation import delta_table, sdr, segmental_sdr
from sepcore.evaluation.papers import potamitis
from sepcore.evaluation.papers.corpora import Corpora

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
RATE = power_gmm.SAMPLE_RATE
MEASURES = ["speech SDR", "speech SegSDR", "music SDR", "music SegSDR"]
SYSTEMS = ["spectral", "static", "r = 1", "r = 3", "r = 7", "r = 30", "r = 100"]


def test_each_row_scores_both_sources_of_the_system_that_it_names(song):
    def stems(start, end):
        return [resample(to_mono(y), song.sr, RATE) for y in song.excerpt(start, end).stems()]

    training, (voice, music) = stems(6, 9), stems(18, 19)
    test = from_stems("test", voice, music, RATE, training=training)
    table = delta_table(test, n_states=2, penalties=[1, 7], seed=3)

    def assert_scores(row, source, found):
        true = voice if source == "speech" else music
        cells = [table[row, f"{source} {measure}"] for measure in ("SDR", "SegSDR")]
        assert_allclose(cells, [sdr(found, true), segmental_sdr(found, true)], atol=0.05)

    for row, penalty in {"static": None, "r = 1": 1, "r = 7": 7}.items():
        options = {"n_states": 2, "delta_penalty": penalty, "seed": 3}
        # Each source is rebuilt from its own power: the music's is what exchanging the two gives.
        for source, train in {"speech": training, "music": training[::-1]}.items():
            result = sepcore.separate(test.mixture, RATE, "power-gmm", train=train, **options)
            assert_scores(row, source, result.vocals)
    models = [potamitis.train_source(y, RATE, n_states=2, seed=3).spectral for y in training]
    mask = spectral_gmm.wiener_mask(power_gmm.analyse(test.mixture, RATE).power, *models)
    found = power_gmm.TRANSFORM.apply_mask(test.mixture, mask)
    assert_scores("spectral", "speech", found)
    assert_scores("spectral", "music", test.mixture - found)


@pytest.fixture
def trials(monkeypatch):
    """Every (sentence, music, the voice's training audio, the music's), and no real model."""
    seen = []

    def system_scores(stems, voice, music, penalties):
        seen.append((*stems, voice, music))
        return planted_scores(len(stems[0]))

    monkeypatch.setattr(potamitis, "train_source", lambda y, sr, seed: y)
    monkeypatch.setattr(potamitis, "system_scores", system_scores)
    return seen


def planted_scores(level):
    return level + np.arange(len(SYSTEMS))[:, None] / 10 + np.arange(len(MEASURES)) / 100


@pytest.fixture
def speech(rng):
    """Sentences that are known by their lengths."""
    lengths = {"male": range(100, 106), "female": range(200, 205)}
    return {sex: [rng.normal(0, n, n) for n in each] for sex, each in lengths.items()}


@pytest.fixture
def pieces():
    """A rising and a falling ramp, so that any stretch of one tells where it is from."""
    ramp = np.arange(1.0, 60 * RATE + 400)
    return [ramp, -ramp]


def test_no_model_has_heard_the_audio_that_it_is_tested_on(trials, speech, pieces):
    potamitis.cross_validate(speech, pieces)
    sentences = [y for each in speech.values() for y in each]
    pairs = sorted((len(sentence), np.sign(music[0])) for sentence, music, *_ in trials)
    assert pairs == [(len(y), sign) for y in sentences for sign in (-1, 1)]
    for sentence, music, heard_speech, heard_music in trials:
        assert_allclose([sentence.std(), music.std()], 1)
        heard = {len(y) for y in sentences if np.isin(y / y.std(), heard_speech).all()}
        same_sex = {len(y) for y in speech["male" if len(sentence) < 200 else "female"]}
        assert heard == {n for n in same_sex if (n - len(sentence)) % 4}
        piece = pieces[int(music[0] < 0)]
        assert np.array_equal(heard_music, piece[-60 * RATE :])
        assert round(music[-1] / (music[1] - music[0])) < abs(heard_music[0])


def test_the_tables_hold_each_sexs_mean_under_its_heading(trials, speech, pieces):
    *by_source, sweep = potamitis.cross_validate(speech, pieces)
    means = {sex: planted_scores(np.mean([len(y) for y in each])) for sex, each in speech.items()}
    for source, table in zip(["speech", "music"], by_source, strict=True):
        for row in "spectral", "static", "r = 7":
            for sex, measure in ((sex, m) for sex in speech for m in ("SDR", "SegSDR")):
                expected = means[sex][SYSTEMS.index(row), MEASURES.index(f"{source} {measure}")]
                assert table[row, f"{sex} {measure}"] == pytest.approx(expected)
    cells = [[sweep[row, measure] for measure in MEASURES] for row in SYSTEMS]
    assert_allclose(cells, (means["male"] + means["female"]) / 2)


def test_the_papers_figures_follow_the_sex_and_not_its_place(trials, speech, pieces):
    backwards = dict(reversed(speech.items()))
    assert potamitis.cross_validate(backwards, pieces) == potamitis.cross_validate(speech, pieces)
    table, *_ = potamitis.cross_validate(
        {"child": speech["male"], "female": speech["female"]}, pieces
    )
    assert table["r = 7", "female SDR, paper"] == 9.38
    assert table["r = 7", "female SegSDR, paper"] == 2.58
    assert table["r = 7", "child SDR, paper"] is None


def test_recordings_that_cannot_be_mixed_are_refused_by_name(trials, speech, pieces):
    just_enough = pieces[1][: 60 * RATE + 204]
    potamitis.cross_validate(speech, [just_enough])
    for sentences, music, cause in [
        (speech, [pieces[0], just_enough[:-1]], "piece 2 lasts"),
        (speech, [pieces[0][:RATE]], r"piece 1 lasts 1\.00 s but needs 60\.02 s"),
        (speech, [], "both sentences and pieces"),
        ({}, pieces, "both sentences and pieces"),
        ({"male": speech["male"][:3]}, pieces, "as many male sentences"),
        ({"male": [*speech["male"], np.zeros(9)]}, pieces, "male sentence is silent"),
        (speech, [0 * pieces[0]], "piece 1 is silent"),
    ]:
        with pytest.raises(SepcoreError, match=cause):
            potamitis.cross_validate(sentences, music)


def test_the_table_scores_what_separate_gives_at_the_papers_rate(song):
    training, test = song.excerpt(6, 9).stems(), song.excerpt(18, 19)
    training, stems = [to_mono(y) for y in training], [to_mono(y) for y in test.stems()]
    assert song.sr > RATE
    test = from_stems("test", *stems, song.sr, training=training)
    table = delta_table(test, n_states=2, penalties=[7])
    result = sepcore.separate(test.mixture, song.sr, "power-gmm", train=training, n_states=2)
    pair = [resample(y, song.sr, RATE) for y in (result.vocals, test.vocals)]
    cells = [table["r = 7", measure] for measure in MEASURES[:2]]
    assert_allclose(cells, [sdr(*pair), segmental_sdr(*pair)], atol=0.05)


def test_pieces_are_whole_long_enough_and_as_many_as_asked(tmp_path):
    write(tmp_path / "a", song=BASS, guitar=tone(170, 3))  # one piece, as Frets on Fire keeps it
    write(tmp_path / "b", brief=tone(80, 1), stereo=np.stack([BASS, DRUMS]), surplus=BASS)
    corpora = Corpora(tmp_path, (tmp_path / "a", tmp_path / "b"))
    found = corpora.pieces(SR, count=2, seconds=2)
    assert list(found) == ["a", "stereo"]
    assert_allclose(list(found.values()), [BASS + DRUMS, (BASS + DRUMS) / 2], atol=1e-6)
    assert len(corpora.pieces(SR // 2, count=1, seconds=2)["a"]) == SR
    with pytest.raises(SepcoreError, match=r"2\.5 s or more"):
        corpora.pieces(SR, count=2, seconds=2.5)


def test_librispeech_is_sorted_by_the_whole_number_of_its_speaker(tmp_path):
    sentences = {"367-130732-0000": VOICE, "1688-367-0000": BASS, "3670-1-0000": DRUMS}
    write(tmp_path / "downloads/librispeech", **sentences)
    found = Corpora(tmp_path).speech(SR)
    assert list(found) == ["male", "female"]  # the order of the paper's figures
    assert_allclose(found["female"], [VOICE], atol=1e-6)
    assert_allclose(found["male"], [BASS, DRUMS], atol=1e-6)
