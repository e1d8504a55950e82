"""Effects that make a dry, solitary voice sound like a produced one, for training.

Audio here is (2, samples) at 16 kHz: what both channels share, and what they do not. The chances
and ranges were chosen and not measured. A pair is the range of a uniform draw.
"""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.network.features import SAMPLE_RATE, TRANSFORM

_COMPRESSION_SAMPLES = 800  # 50 ms: the span over which the compressor measures the power
_COMPRESSION_FLOOR = 0.03  # of the mean power, so that silence is not raised without limit
_COMPRESSION_EXPONENT = (0.15, 0.42)  # on that power: 0.5 would level the voice wholly
_DRIVE = (0.5, 4)  # the gain into the saturation, for a voice of unit power

_ROUGH_HZ = (40, 300)  # the bandwidth of the noise that shakes the voice, as in a growl
_ROUGH_DEPTH = (0.3, 1.5)  # its standard deviation, where the voice's own amplitude is 1

_TAKE_DELAY = (0.005, 0.04)  # seconds by which another take is late, too short for an echo
_TAKE_DRIFT = (0.0005, 0.003)  # seconds by which that swings, which detunes the take
_TAKE_DRIFT_HZ = 3  # how often the swing changes course

_ENVELOPE_BINS = 25  # 390 Hz: an average over these fills the gaps between harmonics
_ENVELOPE_FLOOR = 1e-4  # of the mean power, so that dividing by the envelope does not raise hiss

_LOWEST_BAND_HZ, _N_BANDS = 62.5, 15  # the equaliser has a gain at each half octave to 8 kHz
_BAND_FLOOR = 0.01  # of the lowest band's frequency, so that 0 Hz has a logarithm
_FINE_SHARE = 0.4  # the spread of single bands' gains, beside that of the broad curve

_TAIL_SECONDS = 1.4  # the longest response: what is left of a hall by then is faint
_REVERB_SECONDS = (0.3, 2.5)  # to fall by 60 dB, from a small room to a hall
_SIXTY_DB = 6.9  # the natural logarithm of that fall in amplitude
_REVERB_DELAY = (0.005, 0.06)  # seconds until the first reflection
_REVERB_DB = (-22, -4)  # its energy, always under that of the direct sound
_ECHO_CHANCE = 0.25  # that a room also has distinct echoes
_ECHO_SECONDS, _ECHO_GAIN, _N_ECHOES = (0.08, 0.45), (0.1, 0.4), 3
_TINY = 1e-9  # stands in for silence in a division


def loudness(y: FloatArray) -> float:
    """The root mean square of both axes together, and never quite 0."""
    return max(float(np.sqrt(np.vdot(y, y) / y.shape[-1])), _TINY)


def turned(y: FloatArray, angle: float) -> FloatArray:
    """Panned by an angle in radians: π/4 is hard to one side, and π/2 is in antiphase."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.asarray(np.array([[cosine, -sine], [sine, cosine]], np.float32) @ y)


def compressed(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """With the quiet moments raised toward the loud ones."""
    from scipy.ndimage import uniform_filter1d

    power = uniform_filter1d(y[0] ** 2 + y[1] ** 2, _COMPRESSION_SAMPLES).clip(0)
    floor = _COMPRESSION_FLOOR * loudness(y) ** 2
    return _as_loud(y / (power + floor) ** rng.uniform(*_COMPRESSION_EXPONENT), y)


def saturated(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """With its peaks rounded off, which adds harmonics."""
    return _as_loud(np.tanh(y * (rng.uniform(*_DRIVE) / loudness(y))), y)


def roughened(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """With its harmonics smeared into noise, toward a growl or a scream."""
    shaking = rng.uniform(*_ROUGH_DEPTH) * _wandering(y.shape[1], rng.uniform(*_ROUGH_HZ), rng)
    return _as_loud(saturated(y * (1 + shaking).astype(np.float32), rng), y)


def another_take(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Slightly late and out of tune, as if the same part were sung again."""
    clock = np.arange(y.shape[1])
    drift = rng.uniform(*_TAKE_DRIFT) * _wandering(len(clock), _TAKE_DRIFT_HZ, rng)
    take = np.zeros_like(y)
    take[0] = np.interp(clock - SAMPLE_RATE * (rng.uniform(*_TAKE_DELAY) + drift), clock, y[0])
    return take


def transposed(y: FloatArray, semitones: float, *, same_vowels: bool) -> FloatArray:
    """At another pitch but the same pace: each bin moves, and its phase turns to match."""
    spectra, ratio = TRANSFORM.forward(y[0]), 2 ** (semitones / 12)
    bins = np.arange(len(spectra), dtype=np.float32)[:, None]
    steady = 2 * np.pi * TRANSFORM.hop_length / TRANSFORM.n_fft * bins
    advance = spectra * np.roll(spectra, 1, axis=1).conj() * np.exp(-1j * steady)
    origins = np.round(bins[:, 0] / ratio).astype(int).clip(max=len(bins) - 1)
    turns = (ratio * (steady + np.angle(advance))[origins] + np.pi) % (2 * np.pi) - np.pi
    sizes = abs(spectra[origins])
    if same_vowels:
        envelope = _envelope(spectra)
        sizes *= envelope / envelope[origins]
    # Neighbouring bins of a partial are half a turn apart, as a window peaks in its middle.
    phases = turns.cumsum(axis=1) + np.pi * bins
    part = np.zeros_like(y)
    part[0] = TRANSFORM.inverse(sizes * (np.cos(phases) + 1j * np.sin(phases)), y.shape[1])
    return _as_loud(part, y)


def whispered(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """With noise in place of its harmonics, under the same envelope."""
    breath, envelope = np.zeros_like(y), _envelope(TRANSFORM.forward(y[0]))
    breath[:1] = TRANSFORM.apply_mask(rng.standard_normal((1, y.shape[1]), np.float32), envelope)
    return _as_loud(breath, y)


def coloured(
    y: FloatArray, rng: np.random.Generator, spread_db: float, tilt_db: float = 0
) -> FloatArray:
    """Through a random equaliser that also rises by `tilt_db` in each octave, and as loud."""
    from scipy import fft

    size = fft.next_fast_len(y.shape[1], real=True)
    gains = _equaliser(size, rng, spread_db, tilt_db)
    return _as_loud(fft.irfft(fft.rfft(y, size) * gains, size)[:, : y.shape[1]], y)


def widened(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Mono made stereo, with each part of the spectrum in a place of its own."""
    from scipy import fft

    size = fft.next_fast_len(y.shape[1], real=True)
    places = _curve(size, rng.normal(0, rng.uniform(0.1, 0.5), _N_BANDS))
    spread = fft.rfft(y[0], size) * np.array([np.cos(places), np.sin(places)])
    return np.asarray(fft.irfft(spread, size)[:, : y.shape[1]])


def in_a_room(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """With reverberation from all sides, made of decaying noise, and at times with echoes."""
    from scipy import fft

    time = np.arange(round(_TAIL_SECONDS * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
    decay = np.exp(-_SIXTY_DB * time / rng.uniform(*_REVERB_SECONDS))
    tails = rng.standard_normal((2, len(time)), np.float32) * decay
    tails = coloured(tails * (time > rng.uniform(*_REVERB_DELAY)), rng, 4, rng.uniform(-2, 0.5))
    tails *= 10 ** (rng.uniform(*_REVERB_DB) / 20) / np.linalg.norm(tails[0])
    if rng.random() < _ECHO_CHANCE:
        counts, gap = np.arange(1, _N_ECHOES + 1), round(SAMPLE_RATE * rng.uniform(*_ECHO_SECONDS))
        echoes = rng.uniform(*_ECHO_GAIN) ** counts
        tails[:, gap * counts] += echoes * np.array([[1], [rng.uniform(-1, 1)]])
    size = fft.next_fast_len(y.shape[1] + len(time), real=True)
    wet = fft.irfft(fft.rfft(y[0], size) * fft.rfft(tails, size), size)
    return np.asarray(y + wet[:, : y.shape[1]])


def _as_loud(changed: FloatArray, original: FloatArray) -> FloatArray:
    return np.asarray(changed * (loudness(original) / loudness(changed)), np.float32)


def _envelope(spectra: ComplexArray) -> FloatArray:
    from scipy.ndimage import uniform_filter1d

    power = uniform_filter1d(abs(spectra) ** 2, _ENVELOPE_BINS, axis=0).clip(0)
    return np.asarray(np.sqrt(power + _ENVELOPE_FLOOR * power.mean() + _TINY))


def _wandering(length: int, hz: float, rng: np.random.Generator) -> FloatArray:
    """Noise of about unit power that changes course `hz` times a second."""
    position = np.arange(length) * (hz / SAMPLE_RATE) + rng.random()
    knots = rng.standard_normal(int(position[-1]) + 2)
    return np.asarray(np.interp(position, np.arange(len(knots)), knots))


def _equaliser(size: int, rng: np.random.Generator, spread_db: float, tilt_db: float) -> FloatArray:
    spread, octaves = spread_db * rng.random(), np.arange(_N_BANDS) / 2
    broad = np.interp(octaves, octaves[::2], rng.normal(0, spread, len(octaves[::2])))
    decibels = broad + rng.normal(0, _FINE_SHARE * spread, _N_BANDS) + tilt_db * octaves
    return np.asarray(10 ** (_curve(size, decibels) / 20))


def _curve(size: int, values: FloatArray) -> FloatArray:
    """A value for each band, spread over the bins of a transform of `size` samples."""
    hz = np.arange(size // 2 + 1, dtype=np.float32) * (SAMPLE_RATE / size)
    bands = 2 * np.log2(hz / _LOWEST_BAND_HZ + _BAND_FLOOR)
    return np.asarray(np.interp(bands, np.arange(_N_BANDS), values), np.float32)
