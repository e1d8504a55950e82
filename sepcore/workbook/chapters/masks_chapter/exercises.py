"""The coding exercises of notebook 01."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.evaluation import nsdr, sdr
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _soft_mask(voice: ComplexArray, music: ComplexArray, exponent: float) -> FloatArray:
    return np.asarray(1 / (1 + abs(music / voice) ** exponent))


def _spectrograms(rng: np.random.Generator) -> Iterator[Case]:
    yield {"V": np.array([[3 + 0j, 1j]]), "M": np.array([[1 + 0j, -1]]), "p": 2}
    for shape, exponent in (((2, 3), 1), ((3, 2), 0.5), ((5, 8), 4)):
        voice, music = rng.normal(size=(2, *shape)) + 1j * rng.normal(size=(2, *shape))
        yield {"V": voice.round(2), "M": music.round(2), "p": exponent}


SOFT_MASK = Exercise(
    "my_soft_mask",
    _soft_mask,
    _spectrograms,
    {
        "V and M are complex. Take abs before raising them to the power p.": (
            lambda v, m, p: v**p / (v**p + m**p)
        ),
        "The denominator is the sum of two powers, not the power of the sum V + M.": (
            lambda v, m, p: abs(v) ** p / abs(v + m) ** p
        ),
        "The exponent p goes on the magnitudes, which you have squared already.": (
            lambda v, m, p: _soft_mask(v, m, 2 * p)
        ),
        "This is the ratio mask, whatever p is. Raise each magnitude to the power p.": (
            lambda v, m, p: _soft_mask(v, m, 1)
        ),
        "This is the music's mask. The voice goes in the numerator.": (
            lambda v, m, p: _soft_mask(m, v, p)
        ),
    },
)


def _estimates(rng: np.random.Generator, last: str) -> Iterator[Case]:
    """Three signals, of which the last is called `last`: the music, or the mixture."""

    def case(estimate: FloatArray, voice: FloatArray, music: FloatArray) -> Case:
        third = music if last == "music" else voice + music
        return {"estimate": estimate, "voice": voice, last: third}

    yield case(np.array([4.0, 2, 1]), np.array([2.0, 0, 0]), np.array([0.0, 4, 0]))
    for length in (4, 10, 500):
        voice, music, noise = rng.normal(size=(3, length)).round(2)
        yield case(0.5 * voice + 0.2 * music + 0.1 * noise, voice, music)


def _db(wanted: FloatArray, unwanted: FloatArray) -> float:
    return float(10 * np.log10((wanted @ wanted) / (unwanted @ unwanted)))


NSDR = Exercise(
    "my_nsdr",
    nsdr,
    partial(_estimates, last="mixture"),
    {
        "This is the estimate's SDR. Subtract the SDR of the mixture.": (lambda e, v, x: sdr(e, v)),
        "Both SDRs are measured against the true voice, not against the mixture.": (
            lambda e, v, x: sdr(e, v) - sdr(e, x)
        ),
        "A wrong level is counted as error here. Find the nearest multiple of the voice first.": (
            lambda e, v, x: _db(v, e - v) - _db(v, x - v)
        ),
        "The error is the estimate less the target, not less the true voice.": (
            lambda e, v, x: _db(_along(e, v), e - v) - _db(_along(x, v), x - v)
        ),
        "Decibels are 10 log10 of a ratio of energies. You have a ratio of lengths.": (
            lambda e, v, x: nsdr(e, v, x) / 2
        ),
        "np.log is the natural logarithm. Decibels need np.log10.": (
            lambda e, v, x: nsdr(e, v, x) * np.log(10)
        ),
    },
)


def _along(estimate: FloatArray, *signals: FloatArray) -> FloatArray:
    basis = np.transpose(signals)
    return np.asarray(basis @ np.linalg.lstsq(basis, estimate)[0])


def _sir_sar(e: FloatArray, target: FloatArray, explained: FloatArray) -> tuple[float, float]:
    return _db(target, explained - target), _db(explained, e - explained)


SIR_SAR = Exercise(
    "my_sir_sar",
    lambda e, v, m: _sir_sar(e, _along(e, v), _along(e, v, m)),
    partial(_estimates, last="music"),
    {
        "The voice and the music are not exactly at right angles, so two separate projections "
        "do not add up to the best mix of both. Fit the two gains together.": (
            lambda e, v, m: _sir_sar(e, _along(e, v), _along(e, v) + _along(e, m))
        ),
        "The numerator of the SAR is the target plus the interference, not the target alone.": (
            lambda e, v, m: (
                _sir_sar(e, _along(e, v), _along(e, v, m))[0],
                _db(_along(e, v), e - _along(e, v, m)),
            )
        ),
        "The target is the nearest multiple of the voice, not the voice itself.": (
            lambda e, v, m: _sir_sar(e, v, _along(e, v, m))
        ),
        "The target comes from the voice alone, as in the SDR, not from the fit of both gains.": (
            lambda e, v, m: _sir_sar(
                e, v * np.linalg.lstsq(np.transpose([v, m]), e)[0][0], _along(e, v, m)
            )
        ),
    },
)


def _filtered(x: FloatArray, gains: FloatArray, window: FloatArray, hop: int) -> FloatArray:
    transform = STFT(len(window), hop)  # every case has the Hamming window
    return transform.inverse(gains[:, None] * transform.forward(x), len(x))


def _unnormalised(x: FloatArray, gains: FloatArray, window: FloatArray, hop: int) -> FloatArray:
    weights = np.bincount(np.arange(len(window)) % hop, window**2)
    return np.asarray(_filtered(x, gains, window, hop) * np.resize(weights, len(x)))


def _windowed_once(x: FloatArray, gains: FloatArray, window: FloatArray, hop: int) -> FloatArray:
    size = len(window)
    pieces = np.fft.irfft(gains[:, None] * STFT(size, hop).forward(x), axis=0).T
    places = (hop * np.arange(len(pieces))[:, None] + np.arange(size)).ravel()
    total = np.bincount(places, pieces.ravel())
    weights = np.bincount(places, np.tile(window**2, len(pieces)))
    return np.asarray((total / weights)[size - hop :][: len(x)])


def _signals(rng: np.random.Generator) -> Iterator[Case]:
    def case(x: FloatArray, powers: FloatArray, size: int, hop: int) -> Case:
        spectra = {"voice_power": powers[0], "music_power": powers[1]}
        return {"x": x, **spectra, "window": STFT(size, hop).taper, "hop": hop}

    yield case(np.array([1.0, 1, 1, -1]), np.array([[9.0, 1, 1], [1, 1, 9]]), 4, 2)
    for length, size, hop in ((7, 4, 2), (20, 8, 2), (300, 32, 16)):
        powers = rng.uniform(0.1, 9, (2, size // 2 + 1)).round(1)
        yield case(rng.normal(size=length).round(2), powers, size, hop)


WIENER_FILTER = Exercise(
    "my_wiener_filter",
    lambda x, v, m, *frames: _filtered(x, v / (v + m), *frames),
    _signals,
    {
        "After adding the frames up, divide by the sum of the squared windows.": (
            lambda x, v, m, *frames: _unnormalised(x, v / (v + m), *frames)
        ),
        "Window each piece once more after the inverse DFT, as equation 1.2 does.": (
            lambda x, v, m, *frames: _windowed_once(x, v / (v + m), *frames)
        ),
        "The two spectra are powers already, so do not square them.": (
            lambda x, v, m, *frames: _filtered(x, v**2 / (v**2 + m**2), *frames)
        ),
        "The Wiener gain multiplies the complex spectrum as it is, with no square root.": (
            lambda x, v, m, *frames: _filtered(x, np.sqrt(v / (v + m)), *frames)
        ),
        "This is the estimate of the music. The voice's power goes in the numerator.": (
            lambda x, v, m, *frames: _filtered(x, m / (v + m), *frames)
        ),
    },
)

homework = Homework("01", SOFT_MASK, NSDR, SIR_SAR, WIENER_FILTER)
