"""Both halves of Figure 2 of Emiya 2009, recomputed on given songs (notebook 05)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sepcore import discriminant as joint
from sepcore.audio import resample, to_mono
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation.measures.distortion import sdr
from sepcore.evaluation.silent_stems import over_songs_with_both_sources

SIZES = (1, 2, 4, 9, 16)  # Q, in states for each source: the paper's (section 4)
BOUNDS = ("GMM bound", "joint-state bound", "oracle mask")
SYSTEMS = ("GMM", "discriminant", "discriminant, remixed")
# These three are our choices. The lengths of the paper's excerpts are illegible in our copy.
TEST_SECONDS = 10  # s that are scored: short, since each bound is fitted to all of it
TRAINING_SECONDS = 30  # s at most that the systems learn from
_REMIXES = 8  # new mixtures of the training stems, against overfitting


@over_songs_with_both_sources
def joint_state_table(
    songs: Sequence[Song], *, sizes: Sequence[int] = SIZES, seed: int = 0
) -> Table:
    """Figure 2 of Emiya 2009: the voice's SDR against the number of states (notebook 05).

    A factorial GMM with Q states for each source is set against a model of K = Q² joint states.
    The bounds see the stems of the ten seconds that they are scored on. The systems learn from up
    to thirty seconds of other audio, which `Song.train_and_test` gives.

    Parameters
    ----------
    songs : list of Song
        Songs with true stems. Instrumental and a cappella songs are left out.
    sizes : sequence of int
        The values of Q to try.
    seed : int
        Fixes the random start of each model, and the remixes.

    Returns
    -------
    table : Table
        The mean SDR in dB, with a column for each Q and a row for each of three bounds and three
        systems. A cell is NaN where a song has fewer training frames than joint states.
    """
    return figure_2(np.mean([_scores(song, sizes, seed) for song in songs], axis=0), songs, sizes)


def figure_2(scores: FloatArray, songs: Sequence[Song], sizes: Sequence[int]) -> Table:
    """The table of `joint_state_table`, from mean scores, (sizes, bounds and systems)."""
    material = songs[0].label if len(songs) == 1 else f"the mean of {len(songs)} songs"
    return Table(
        ["system", *(f"Q = {size}" for size in sizes)],
        [[name, *row] for name, row in zip(BOUNDS + SYSTEMS, scores.T, strict=True)],
        f"Voice SDR in dB on {material}; K = Q².",
    )


class ScoredExcerpt:
    """The first ten seconds of a song, on which the voice's SDR is taken, in dB."""

    def __init__(self, song: Song) -> None:
        stems = song.excerpt(0, TEST_SECONDS).stems()
        self._stems = [resample(to_mono(stem), song.sr, joint.SAMPLE_RATE) for stem in stems]
        self._sources = joint.source_spectra(self._stems, joint.SAMPLE_RATE)

    @cached_property
    def _power(self) -> FloatArray:
        return np.asarray(abs(self._sources.sum(axis=0)) ** 2)

    def bounds(self, sizes: Sequence[int], seed: int) -> FloatArray:
        """The scores of `BOUNDS`, (sizes, bounds)."""
        oracle = self._score(joint.optimal_masks(self._sources))
        return np.array([
            [
                self._generative(self._sources, size, seed),
                self._score(joint.joint_state_bound(self._sources, size**2, seed=seed).model.masks),
                oracle,
            ]
            for size in sizes
        ])  # fmt: skip

    def systems(
        self, training: Sequence[FloatArray], sr: int, sizes: Sequence[int], seed: int
    ) -> FloatArray:
        """The scores of `SYSTEMS`, (sizes, systems), when all learn from the same mono stems."""
        sources = joint.source_spectra(training, sr)
        plain, remixed = joint.remix(sources, 0), joint.remix(sources, _REMIXES, seed=seed)
        return np.array([
            [
                self._generative(sources, size, seed),
                self._discriminative(plain, size, seed),
                self._discriminative(remixed, size, seed),
            ]
            for size in sizes
        ])  # fmt: skip

    def _generative(self, sources: ComplexArray, size: int, seed: int) -> float:
        models = joint.train_sources(list(abs(sources) ** 2), size, seed=seed)
        return self._score(joint.factorial_masks(self._power, models))

    def _discriminative(self, targets: joint.Targets, size: int, seed: int) -> float:
        if size**2 > targets.power.shape[1]:
            return np.nan  # fewer training frames than states
        model = joint.train_joint_states(targets, size**2, seed=seed).model
        return self._score(joint.discriminant_masks(self._power, model))

    def _score(self, masks: FloatArray) -> float:
        voice, music = self._stems
        return sdr(joint.TRANSFORM.apply_mask(voice + music, masks[0]), voice)


def _scores(song: Song, sizes: Sequence[int], seed: int) -> FloatArray:
    training, test = song.train_and_test()
    excerpt = ScoredExcerpt(test)
    stems = [to_mono(y)[-TRAINING_SECONDS * song.sr :] for y in training]
    systems = excerpt.systems(stems, song.sr, sizes, seed)
    return np.hstack([excerpt.bounds(sizes, seed), systems])
