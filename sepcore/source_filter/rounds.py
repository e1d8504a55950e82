"""The three rounds of estimation (Durrieu 2009, section 3.4; notebook 07)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sepcore.audio.melody import Melody
from sepcore.base.arrays import FloatArray, IntArray
from sepcore.base.progress import SILENT, Progress
from sepcore.modelling.probability import Fit
from sepcore.source_filter.melody import near_melody, track_melody
from sepcore.source_filter.model import Factors, random_factors, wiener_masks
from sepcore.source_filter.presets import PRESETS
from sepcore.source_filter.spectrogram import Spectrogram, analyse
from sepcore.source_filter.updates import estimate

_UNVOICED_START = 0.01  # of the voiced source's mean: it should grow only where it is needed
_TINY = 1e-30  # stands in for a silent source in a division
# For a voice alone, by choice: a range that suits low and high singers, hardly any model of music,
# and no discount, since there is no instrument to discount.
_ALONE = replace(
    PRESETS["default"], lowest_f0=70, highest_f0=1000, steady_discount=0, n_components=2
)
_ALONE_SILENT_SHARE = 3e-3  # of the energy: chosen above the usual share, to drop more weak frames


def first_round(
    song: Spectrogram,
    *,
    n_iter: int | None = None,
    smooth: bool = True,
    seed: int = 0,
    progress: Progress = SILENT,
) -> Fit[Factors]:
    """Round 1: fit the model with every pitch free to sound in every frame.

    H_F0 is then a map of salience, for `track_melody` (Durrieu 2009, section 3.4, step 1;
    notebooks 06 and 07).

    Parameters
    ----------
    song : Spectrogram
        The mixture's power and the sizes of the model, as `analyse` gives them.
    n_iter : int, optional
        The number of iterations, in place of the preset's.
    smooth : bool
        Build the filters from smooth atoms. Otherwise each bin of a filter is free.
    seed : int
        Fixes the random start.
    progress : Progress, optional
        Is told the share of the iterations that is done.

    Returns
    -------
    fit : Fit
        Its `model` is the `Factors`, with one channel if the preset has `downmix_first_round`. Its
        `history` is the log-likelihood per frame before each iteration, in nats.
    """
    power = song.power
    if song.preset.downmix_first_round and len(power) > 1:
        power = power.mean(axis=0, keepdims=True)
    n_iter = song.preset.iterations[0] if n_iter is None else n_iter
    return estimate(power, _random_start(song, len(power), smooth, seed), n_iter, progress=progress)


def second_round(
    song: Spectrogram,
    hz: FloatArray,
    salience: FloatArray | None = None,
    *,
    smooth: bool = True,
    seed: int = 0,
    progress: Progress = SILENT,
) -> Fit[Factors]:
    """Round 2: fit the model afresh, with only the pitches near the melody.

    The result is the paper's V-IMM, the instantaneous mixture model of the voiced sounds
    (Durrieu 2009, section 3.4, step 3; notebook 07). Both sources start at the preset's
    `second_start_db`.

    Parameters
    ----------
    song : Spectrogram
        The mixture's power and the sizes of the model, as `analyse` gives them.
    hz : (frames,)
        The melody in Hz at `song.times`, with 0 for silence.
    salience : (pitches, frames), optional
        H_F0 after round 1, from which those pitches start if the preset has `keep_salience`.
        Otherwise, or without it, they start equal.
    smooth : bool
        Build the filters from smooth atoms. Otherwise each bin of a filter is free.
    seed : int
        Fixes the random start.
    progress : Progress, optional
        Is told the share of the iterations that is done.

    Returns
    -------
    fit : Fit
        Its `model` is the `Factors`, with just the non-zeros of H_F0. Its `history` is the
        log-likelihood per frame before each iteration, in nats.

    Examples
    --------
    Where the melody is silent, the voice gets nothing.

    >>> from sepcore.data import load_example
    >>> excerpt = load_example("synthetic").excerpt(5, 7)
    >>> song = analyse(excerpt.mixture, excerpt.sr, "preview")
    >>> hz = np.where(song.times > 1, 392.0, 0)
    >>> masks = song.masks(second_round(song, hz).model)
    >>> float(masks[..., hz == 0].max()), round(float(masks[..., hz > 0].max()))
    (0.0, 1)
    """
    near = near_melody(song, hz, salience if song.preset.keep_salience else None)
    start = _random_start(song, len(song.power), smooth, seed, *near)
    level = np.float32(10 ** (song.preset.second_start_db / 10))
    start = replace(
        start, pitch_gains=level * start.pitch_gains, music_gains=level * start.music_gains
    )
    return estimate(song.power, start, song.preset.iterations[1], progress=progress)


def third_round(
    song: Spectrogram,
    second: Factors,
    *,
    allowed: FloatArray | float = 1.0,
    progress: Progress = SILENT,
) -> Fit[Factors]:
    """Round 3: go on from round 2 with an unvoiced source, for breath and consonants.

    The filters W_Φ are held fixed, so that it takes only noise that is shaped like this voice. The
    result is the paper's VU-IMM, voiced and unvoiced (Durrieu 2009, section 3.4, step 4;
    notebook 07).

    Parameters
    ----------
    song : Spectrogram
        The mixture's power and the sizes of the model, as `analyse` gives them.
    second : Factors
        The model after round 2.
    allowed : (frames,) or float
        1 or True where the unvoiced source may sound, and 0 where it must stay silent.
    progress : Progress, optional
        Is told the share of the iterations that is done.

    Returns
    -------
    fit : Fit
        Its `model` is the `Factors`, whose last comb is the unvoiced source. Its `history` is the
        log-likelihood per frame before each iteration, in nats.
    """
    level = _UNVOICED_START * second.pitch_gains.sum(axis=0).mean()
    start = add_unvoiced(second, np.full(second.n_frames, level) * allowed)
    n_iter = song.preset.iterations[2]
    return estimate(song.power, start, n_iter, fixed_filters=True, progress=progress)


def add_unvoiced(factors: Factors, gains: FloatArray) -> Factors:
    """Add the unvoiced source to a model: one more column of W_F0, equal in every bin.

    That is the spectrum of white noise (Durrieu 2009, section 2.2; notebook 07).

    Parameters
    ----------
    factors : Factors
        The model to extend.
    gains : (frames,)
        The new source's activation. Where it is 0, it stays 0 in every later update.

    Returns
    -------
    factors : Factors
        A copy with a last comb and a last row of activations for it.
    """
    n_rows, n_pitches = factors.combs.shape
    rows = factors.pitch_rows
    return replace(
        factors,
        combs=np.hstack([factors.combs, np.full((n_rows, 1), 1 / n_rows, np.float32)]),
        pitch_gains=np.vstack([factors.pitch_gains, gains.astype(np.float32)]),
        pitch_rows=None if rows is None else np.vstack([rows, np.full(len(gains), n_pitches)]),
    )


def unvoiced_masks(third: Factors) -> FloatArray:
    """The part of the voice's masks that is due to the unvoiced source.

    mask = G · (the unvoiced source's variance) / S_F0    (notebook 07)

    Parameters
    ----------
    third : Factors
        The model after round 3.

    Returns
    -------
    masks : (channels, rows, frames)
        From 0 up to the voice's mask G. `Spectrogram.to_bins` spreads them over the STFT's bins.
    """
    unvoiced = third.pitch_gains[-1] / len(third.combs)
    return np.asarray(wiener_masks(third) * unvoiced / np.maximum(third.source(), _TINY))


def solo_melody(y: FloatArray, sr: int) -> Melody:
    """The melody of a recording of the voice alone, by round 1 and `track_melody`.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The voice, with no music.
    sr : int
        Its sample rate in Hz.

    Returns
    -------
    times : (frames,)
        The centre of each frame, in seconds.
    hz : (frames,)
        The pitch there, between 70 and 1,000 Hz, or 0 for silence.
    """
    solo = analyse(y, sr, _ALONE)
    return solo.times, track_melody(solo, first_round(solo).model, silent_share=_ALONE_SILENT_SHARE)


def _random_start(
    song: Spectrogram,
    n_channels: int,
    smooth: bool,
    seed: int,
    gains: FloatArray | None = None,
    rows: IntArray | None = None,
) -> Factors:
    return random_factors(
        song.combs,
        song.atoms if smooth else None,
        n_channels=n_channels,
        n_frames=song.power.shape[2],
        n_filters=song.preset.n_filters,
        n_components=song.preset.n_components,
        seed=seed,
        pitch_gains=gains,
        pitch_rows=rows,
    )
