"""The comparison of Potamitis and Ozerov: spectral, static and delta models (notebook 04)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sepcore import power_gmm, spectral_gmm
from sepcore.audio import resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.errors import SepcoreError
from sepcore.evaluation.measures.distortion import sdr, segmental_sdr
from sepcore.power_gmm.model import training_power

PENALTIES = (1, 3, 7, 30, 100)  # r, a factor: the paper's 7, and chosen steps on both sides of it
MEASURES = ("speech SDR", "speech SegSDR", "music SDR", "music SegSDR")
MUSIC_TRAINING_SECONDS = 60  # s at the end of each piece that its model learns from (section 4)
LONGEST_SENTENCE_SECONDS = 40  # s: chosen, so that any sentence fits into the rest of a piece
_FOLDS = 4  # parts of the sentences, each tested on a model of the others (section 4)
_SEXES = ("male", "female")
# Tables 1a and 1b, in dB: SDR and SegSDR with each of `_SEXES` in turn.
_PAPER = {
    "speech": {
        "spectral": (9.25, 2.83, 8.89, 2.74),
        "static": (9.12, 2.31, 9.06, 2.31),
        "r = 7": (9.34, 2.53, 9.38, 2.58),
    },
    "music": {
        "spectral": (6.16, 7.55, 5.64, 7.48),
        "static": (5.33, 7.06, 4.76, 6.89),
        "r = 7": (5.61, 7.44, 5.18, 7.18),
    },
}


@dataclass(frozen=True)
class SourceModels:
    """Both kinds of model of one source, at the paper's STFT.

    Attributes
    ----------
    spectral : SpectralGMM
        The model of the STFT, which the paper takes for its baseline.
    power : PowerGMM
        The paper's own model, of the power and its delta.
    """

    spectral: spectral_gmm.SpectralGMM
    power: power_gmm.PowerGMM


def train_source(y: FloatArray, sr: int, *, n_states: int = 16, seed: int = 0) -> SourceModels:
    """Train the baseline and the paper's model on one recording.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        One source alone.
    sr : int
        Its sample rate, in Hz.
    n_states : int
        Q, the states in each model. The paper has 16.
    seed : int
        Fixes the k-means start of both.

    Returns
    -------
    models : SourceModels
        For `system_scores`.
    """
    power = training_power(y, sr)
    return SourceModels(
        spectral_gmm.train_gmm(power, n_states, seed=seed).model,
        power_gmm.train_power_gmm(power, n_states, seed=seed),
    )


def system_names(penalties: Sequence[float]) -> list[str]:
    """The rows of `system_scores`."""
    return ["spectral", "static", *(f"r = {r:g}" for r in penalties)]


def system_scores(
    stems: Sequence[FloatArray],
    voice: SourceModels,
    music: SourceModels,
    penalties: Sequence[float],
) -> FloatArray:
    """Separate the sum of two stems with each system, and score both sources.

    As in the paper, each source is rebuilt from its own power, so the two need not sum to the
    mixture.

    Parameters
    ----------
    stems : pair of (samples,)
        The true speech and music, at the paper's 11,025 Hz.
    voice, music : SourceModels
        The models of each source, from `train_source`.
    penalties : sequence of float
        The values of r, the factor on Σ_Δ, at which the system with deltas is run.

    Returns
    -------
    scores : (systems, measures)
        In dB, in the order of `system_names` and `MEASURES`.
    """
    power = power_gmm.analyse(stems[0] + stems[1], power_gmm.SAMPLE_RATE).power
    wiener = spectral_gmm.wiener_mask(power, voice.spectral, music.spectral)
    estimates = [power_gmm.static_estimate(power, voice.power, music.power)]
    estimates += [
        power_gmm.recursive_estimate(power, voice.power, music.power, r) for r in penalties
    ]
    masks = [np.stack([wiener, 1 - wiener]), *(both_masks(each, power) for each in estimates)]
    return np.array([mask_scores(stems, pair) for pair in masks])


def both_masks(estimate: FloatArray, power: FloatArray) -> FloatArray:
    """The masks that give the speech its estimated power, and the music the rest."""
    return power_gmm.power_mask(np.stack([estimate, power - estimate]), power)


def mask_scores(stems: Sequence[FloatArray], masks: FloatArray) -> FloatArray:
    """The `MEASURES` of a mask for each of two stems, on their sum."""
    found = power_gmm.TRANSFORM.apply_mask(stems[0] + stems[1], masks)
    pairs = zip(found, stems, strict=True)
    return np.array([measure(*pair) for pair in pairs for measure in (sdr, segmental_sdr)])


def delta_table(
    song: Song, *, n_states: int = 16, penalties: Sequence[float] = PENALTIES, seed: int = 0
) -> Table:
    """The comparison of Potamitis and Ozerov, Tables 1a and 1b, on one song (notebook 04).

    It sets the spectral GMM against the GMM of static power, and against that with deltas. As in
    the paper, it scores at 11,025 Hz. The speech of `separate` scores the same once it is resampled
    to that rate; at a higher one its SegSDR differs, since some short segments are mostly treble.

    Parameters
    ----------
    song : Song
        A song with true stems, such as the example "speech". `Song.train_and_test` divides it into
        audio to learn from and audio to score.
    n_states : int
        Q, the states in each source's model. The paper has 16.
    penalties : sequence of float
        The values of r, the factor on Σ_Δ, to try. The paper has 7.
    seed : int
        Fixes the k-means start of each model.

    Returns
    -------
    table : Table
        The SDR and SegSDR of both sources in dB, in the rows "spectral", "static" and one for
        each r.
    """
    training, test = song.train_and_test()
    voice, music = (train_source(y, song.sr, n_states=n_states, seed=seed) for y in training)
    stems = [resample(to_mono(stem), song.sr, power_gmm.SAMPLE_RATE) for stem in test.stems()]
    scores = system_scores(stems, voice, music, penalties)
    rows = [[name, *row] for name, row in zip(system_names(penalties), scores, strict=True)]
    return Table(
        ["system", *MEASURES], rows, f"In dB, Q = {n_states}, on {song.label}.", decimals=2
    )


@dataclass(frozen=True)
class HeldOut:
    """A sentence and an equally loud stretch of one piece, with models that heard neither."""

    sex: str
    piece: int
    stems: list[FloatArray]
    voice: SourceModels
    music: SourceModels


def mixtures(
    speech: Mapping[str, Sequence[FloatArray]],
    pieces: Sequence[FloatArray],
    seed: int,
    pieces_per_sentence: int,
) -> Iterator[HeldOut]:
    """The mixtures of `cross_validate`, with the sentences taking turns at the pieces.

    A sentence gets more pieces than asked if a piece would otherwise not meet each sex.
    """
    _check_recordings(speech, pieces)
    sr, rng = power_gmm.SAMPLE_RATE, np.random.default_rng(seed)
    n_training, longest = MUSIC_TRAINING_SECONDS * sr, LONGEST_SENTENCE_SECONDS * sr
    music_models = [train_source(piece[-n_training:], sr, seed=seed) for piece in pieces]
    for sex in in_the_papers_order(speech):
        levelled = [_levelled(y[:longest], f"a {sex} sentence") for y in speech[sex]]
        share = max(pieces_per_sentence, math.ceil(len(pieces) / len(levelled)))
        for fold in range(_FOLDS):
            others = [y for index, y in enumerate(levelled) if index % _FOLDS != fold]
            voice = train_source(np.concatenate(others), sr, seed=seed)
            for number, sentence in list(enumerate(levelled))[fold::_FOLDS]:
                turn = {((number + seed) * share + step) % len(pieces) for step in range(share)}
                for index in sorted(turn):
                    start = rng.integers(len(pieces[index]) - n_training - len(sentence) + 1)
                    stretch = pieces[index][start : start + len(sentence)]
                    music = _levelled(stretch, f"a stretch of piece {index + 1}")
                    yield HeldOut(sex, index, [sentence, music], voice, music_models[index])


def in_the_papers_order(speech: Mapping[str, object]) -> list[str]:
    """The keys: male, female, and then any other."""
    return [sex for sex in _SEXES if sex in speech] + [sex for sex in speech if sex not in _SEXES]


def cross_validate(
    speech: Mapping[str, Sequence[FloatArray]], pieces: Sequence[FloatArray], *, seed: int = 0
) -> tuple[Table, Table, Table]:
    """Tables 1a and 1b of Potamitis and Ozerov by their protocol (section 4), and a sweep of r.

    Each sex has four folds of sentences. A piece's model learns from its last minute, and each
    held-out sentence is laid at 0 dB over a random earlier stretch of each piece.

    Parameters
    ----------
    speech : dict of str to list of (samples,)
        Four sentences or more under "male", "female" or both, at 11,025 Hz. Each is cut to 40 s.
        Any other key gets columns too, without the paper's figures.
    pieces : list of (samples,)
        Instrumental music at 11,025 Hz, each piece a minute longer than any sentence or more.
    seed : int
        Fixes the stretches of music, and the k-means start of each model.

    Returns
    -------
    speech_table, music_table : Table
        That source's mean SDR and SegSDR in dB for each sex, beside the paper's.
    sweep : Table
        The means over both sexes, with a row for each of `PENALTIES` as well.
    """
    scores: dict[str, list[FloatArray]] = {}
    for mixed in mixtures(speech, pieces, seed, len(pieces)):
        found = system_scores(mixed.stems, mixed.voice, mixed.music, PENALTIES)
        scores.setdefault(mixed.sex, []).append(found)
    means = {sex: np.mean(each, axis=0) for sex, each in scores.items()}
    return mean_tables(means, system_names(PENALTIES))


def mean_tables(
    means: Mapping[str, FloatArray], names: Sequence[str]
) -> tuple[Table, Table, Table]:
    """The tables of `cross_validate`, from each sex's mean scores, (systems, measures)."""

    def beside_the_paper(source: str) -> Table:
        columns: dict[str, list[Cell]] = {"system": list(_PAPER[source])}
        for sex, mean in means.items():
            for kind in ("SDR", "SegSDR"):
                measure = f"{source} {kind}"
                ours = dict(zip(names, mean[:, MEASURES.index(measure)], strict=True))
                printed = [_printed(name, measure).get(sex) for name in _PAPER[source]]
                columns[f"{sex} {kind}, paper"] = [*printed]
                columns[f"{sex} {kind}"] = [ours[name] for name in _PAPER[source]]
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        return Table(list(columns), rows, f"The {source}'s mean scores in dB.", decimals=2)

    sweep = [
        [name, *row] for name, row in zip(names, np.mean(list(means.values()), axis=0), strict=True)
    ]
    return (
        beside_the_paper("speech"),
        beside_the_paper("music"),
        Table(["system", *MEASURES], sweep, "Mean scores in dB, both sexes.", decimals=2),
    )


def papers_difference(better: str, worse: str, measure: str) -> float | None:
    """One system's lead in the paper, in dB and over both sexes, if it prints the two."""
    ahead, behind = _printed(better, measure), _printed(worse, measure)
    if not (ahead and behind):
        return None
    return float(np.mean([ahead[sex] - behind[sex] for sex in _SEXES]))


def _printed(system: str, measure: str) -> dict[str, float]:
    source, kind = measure.split()
    row = _PAPER[source].get(system, ())
    return dict(zip(_SEXES, row[("SDR", "SegSDR").index(kind) :: 2], strict=False))


def _check_recordings(
    speech: Mapping[str, Sequence[FloatArray]], pieces: Sequence[FloatArray]
) -> None:
    if not len(speech) or not len(pieces):
        raise SepcoreError("this experiment needs both sentences and pieces of music")
    for sex, sentences in speech.items():
        if len(sentences) < _FOLDS:
            raise SepcoreError(f"{_FOLDS} folds need as many {sex} sentences, not {len(sentences)}")
    sr = power_gmm.SAMPLE_RATE
    longest = max(len(y) for sentences in speech.values() for y in sentences)
    needed = MUSIC_TRAINING_SECONDS * sr + min(longest, LONGEST_SENTENCE_SECONDS * sr)
    for number, piece in enumerate(pieces, 1):
        if len(piece) < needed:
            raise SepcoreError(
                f"piece {number} lasts {len(piece) / sr:.2f} s but needs {needed / sr:.2f} s: "
                f"{MUSIC_TRAINING_SECONDS} s to learn from, and room for the longest sentence"
            )


def _levelled(y: FloatArray, name: str) -> FloatArray:
    if not len(y) or not y.std():
        raise SepcoreError(f"{name} is silent, so it cannot be mixed at a given ratio")
    return np.asarray(y / y.std())
