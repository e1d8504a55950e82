"""What every method should be compared with (notebook 08)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import FloatArray
from sepcore.data import Song
from sepcore.evaluation.baselines.librosa_recipe import repet_sim_librosa
from sepcore.evaluation.baselines.low_rank import rpca
from sepcore.evaluation.baselines.repetition import repet_sim
from sepcore.evaluation.oracles import KINDS, oracle_voice

__all__ = ["BASELINES", "high_pass", "repet_sim", "repet_sim_librosa", "rpca"]

_WINDOW_SECONDS = 0.093  # s, for the high-pass and the oracles: the Ozerov papers' window
_HOPS_PER_WINDOW = 4  # the usual overlap for a Hann window; chosen


def high_pass(y: FloatArray, sr: int, cutoff: float = 300) -> FloatArray:
    """The voice as everything above a frequency, by a filter that delays nothing.

    G(f, t) = 1 if bin f lies above the cutoff, and otherwise 0    (notebook 08)

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The mixture.
    sr : int
        Its sample rate, in Hz.
    cutoff : float
        In Hz. Ozerov 2007 (section V-B) finds that general models of one state amount to a
        high-pass filter at about 300 Hz.

    Returns
    -------
    vocals : the shape of `y`
        The estimate of the voice.
    """
    transform = _transform(sr)
    passed = (transform.frequencies(sr) > cutoff).astype(np.float32)[:, None]
    return transform.apply_mask(
        y, np.broadcast_to(passed, (len(passed), transform.n_frames(y.shape[-1])))
    )


def _transform(sr: int) -> STFT:
    n_fft = 1 << round(np.log2(_WINDOW_SECONDS * sr))
    return STFT(n_fft, n_fft // _HOPS_PER_WINDOW, "hann")


def _with_rest(song: Song, vocals: FloatArray) -> tuple[FloatArray, FloatArray]:
    return vocals, song.mixture - vocals


def _oracle(kind: str, song: Song) -> tuple[FloatArray, FloatArray]:
    return _with_rest(song, oracle_voice(*song.stems(), _transform(song.sr), kind))


# Each gives (vocals, accompaniment).
BASELINES: dict[str, Callable[[Song], tuple[FloatArray, FloatArray]]] = {
    "mixture": lambda song: (song.mixture, song.mixture),
    "high-pass": lambda song: _with_rest(song, high_pass(song.mixture, song.sr)),
    "repet-sim": lambda song: _with_rest(song, repet_sim(song.mixture, song.sr)),
    "repet-sim-librosa": lambda song: _with_rest(song, repet_sim_librosa(song.mixture, song.sr)),
    "rpca": lambda song: _with_rest(song, rpca(song.mixture, song.sr)),
    **{f"oracle-{kind}": partial(_oracle, kind) for kind in KINDS},
}
