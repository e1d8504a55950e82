"""Seven feature maps of a song on an axis of octaves, and each pitch's features (notebook 09).

The constants here were chosen and not derived, unless a comment says otherwise. The small factors
and offsets in the maps only bring them to about ±1, where a network learns best. The shipped
networks learned from exactly these features, so a change to any number calls for new training.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sepcore.audio import STFT
from sepcore.base.arrays import FloatArray
from sepcore.network import features as shared

SAMPLE_RATE, TRANSFORM = shared.SAMPLE_RATE, shared.TRANSFORM  # or the masks could not be blended
PER_OCTAVE = 48  # steps of `F0S` and `GRID`, so that a step is a quarter of a semitone
F0S = 75 * 2 ** (np.arange(174) / PER_OCTAVE)  # Hz: the pitches that can be tracked, 75 to 912
FEATURE_NAMES = (
    "peakiness", "envelope", "long against short", "novelty", "flicker", "glide", "continuity",
)  # fmt: skip
# The maps are read at these multiples of a pitch. The half multiples tell it from its octave.
_MULTIPLES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12])
_SHIFTS = np.round(PER_OCTAVE * np.log2(2 * _MULTIPLES)).astype(int)  # the same in steps of GRID
# Hz: the maps' frequencies, from half of the lowest pitch to the last multiple of the highest.
GRID = F0S[0] / 2 * 2 ** (np.arange(len(F0S) + _SHIFTS[-1]) / PER_OCTAVE)
_HEIGHTS = np.linspace(-1.5, 1.5, len(F0S))  # the feature that says how high each pitch is

# Windows of 64 and 192 ms. A singer's pitch moves within the longer one, and a piano's does not.
_SHORT, _LONG = STFT(1024, 256, "hann"), STFT(3072, 256, "hann")
_OFF_CENTRE_SHARE = 0.1  # of the whole power is always kept, so a voice at one side is not lost
_LEVEL_FRAMES = 375  # 6 s: power is relative to its mean over this span, which outlasts a note
_LEVEL_FLOOR = 0.01  # of the song's mean power, so that a pause is not raised to full level
_POWER_FLOOR = 1e-6  # of the local level (−60 dB), so that the logarithm stays finite
_ENVELOPE_SHARE = 0.15  # of its frequency: how far to either side the envelope averages
_ENVELOPE_HZ = 200  # and the least such reach, so that it spans the gaps between low harmonics
_NOVELTY_FRAMES = 125  # 2 s: long enough to hold the notes before and after this one
_FLICKER_FRAMES = 9  # 0.14 s: about one cycle of a vibrato
_GLIDE_FRAMES = 11  # 0.18 s: likewise
_GLIDE_STEPS = 13  # of GRID, about 3 semitones: a slope is fitted across both flanks of a partial
_FLATNESS_FLOOR = 0.02  # squared log magnitude: a flat spectrum gives no glide, and not 0 / 0
_GLIDE_FLOOR = 0.05  # steps of GRID a frame: all slower glides look alike
_CONTINUITY_FRAMES = 4  # 64 ms: the nearest frames that do not overlap this one
_TINY = 1e-9  # stands in for a sum of 0 in a division


def local_mean(values: FloatArray, width: int, axis: int = 0) -> FloatArray:
    """A moving average, with the values mirrored at the ends.

    Parameters
    ----------
    values : array
        What to average, of any shape.
    width : int
        The number of steps in each average, which is centred on its own step.
    axis : int
        The axis along which it moves.

    Returns
    -------
    means : array, shaped like `values`
        The mean around each value.
    """
    from scipy.ndimage import uniform_filter1d

    return np.asarray(uniform_filter1d(values, width, axis=axis))


def shifted(values: FloatArray, steps: int, axis: int = 0) -> FloatArray:
    """The values some steps further along an axis, with the ends repeated.

    Parameters
    ----------
    values : array
        What to shift, of any shape.
    steps : int
        How far ahead to look. A negative number looks back.
    axis : int
        The axis along which to look.

    Returns
    -------
    ahead : array, shaped like `values`
        ahead[i] = values[i + steps].
    """
    return values.take(np.arange(values.shape[axis]) + steps, axis, mode="clip")


def feature_maps(samples: FloatArray, *, favour_centre: bool = True) -> FloatArray:
    """Seven features at every frequency and frame, which help to tell a voice from an instrument.

    With L(f, t) = ½ log(P(f, t) / the mean power of the six seconds around t), the maps are these,
    up to a scale and an offset (ours; notebook 09). None depends on the level of the recording.

    0. peakiness: L less its envelope, which is high on a partial of any kind.
    1. envelope: L smoothed over frequency, which shows the timbre.
    2. long against short: L from a long window less L, which is high on steady partials.
    3. novelty: L less its mean over two seconds, which is low where a sound never stops.
    4. flicker: the local mean of |∂L/∂t|, or how fast the level changes.
    5. glide: the log of the speed at which partials slide in pitch, |∂L/∂t / ∂L/∂f|.
    6. continuity: the peakiness just before and just after, which is high if a partial lasts.

    Parameters
    ----------
    samples : (channels, samples)
        The mixture at `SAMPLE_RATE`, 16 kHz.
    favour_centre : bool
        In stereo, count mostly the power that both channels share, since singers are usually
        panned to the centre.

    Returns
    -------
    maps : (frames, 7, grid), float16
        The maps in the order of `FEATURE_NAMES`, at the frames of `TRANSFORM` and at the 394
        frequencies of `features.GRID`, which has 48 to an octave.

    Examples
    --------
    >>> tone = np.sin(2 * np.pi * 600 * np.arange(SAMPLE_RATE) / SAMPLE_RATE)
    >>> maps = feature_maps(tone[None])
    >>> maps.shape[1:]
    (7, 394)
    >>> peakiness = maps[30, FEATURE_NAMES.index("peakiness")]
    >>> round(GRID[peakiness.argmax()])
    600
    """
    short, long = _log_magnitudes(samples, favour_centre)
    envelope = short @ _smoothing()
    peakiness = short - envelope
    in_time, in_pitch = (shifted(short, 1, axis) - shifted(short, -1, axis) for axis in (0, 1))

    maps = np.empty((len(short), len(FEATURE_NAMES), len(GRID)), np.float16)
    named = dict(zip(FEATURE_NAMES, maps.swapaxes(0, 1), strict=True))
    named["peakiness"][:] = peakiness
    named["envelope"][:] = envelope / 2 + 1
    named["long against short"][:] = long - short
    named["novelty"][:] = short - local_mean(short, _NOVELTY_FRAMES)
    named["flicker"][:] = 2 * local_mean(abs(in_time), _FLICKER_FRAMES) - 1
    named["glide"][:] = np.log(_glide_speed(in_time, in_pitch) + _GLIDE_FLOOR) + 1
    named["continuity"][:] = (
        shifted(peakiness, -_CONTINUITY_FRAMES) + shifted(peakiness, _CONTINUITY_FRAMES)
    ) / 2
    return maps


song_views, VIEWS = feature_maps, FEATURE_NAMES  # their released names


def pitch_features(frames: FloatArray) -> FloatArray:
    """What the pitch network judges: the maps at 14 multiples of each pitch, and its height.

    Parameters
    ----------
    frames : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.

    Returns
    -------
    features : (frames, pitches, 99)
        For each pitch of `F0S`, the 14 readings of one map after another, and last its height
        from −1.5 to 1.5.
    """
    windows = sliding_window_view(frames.astype(np.float32), len(F0S), axis=2)
    features = np.empty((len(frames), len(F0S), len(FEATURE_NAMES) * len(_SHIFTS) + 1), np.float32)
    features[..., :-1] = windows[:, :, _SHIFTS].reshape(len(frames), -1, len(F0S)).swapaxes(1, 2)
    features[..., -1] = _HEIGHTS
    return features


def features_along(frames: FloatArray, path: FloatArray) -> FloatArray:
    """`pitch_features` for just one pitch in each frame.

    Parameters
    ----------
    frames : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.
    path : (frames,) of int
        Each frame's pitch, as an index into `F0S`.

    Returns
    -------
    features : (frames, 99)
        The features of those pitches.
    """
    picked = np.take_along_axis(frames, (path[:, None] + _SHIFTS)[:, None], axis=2)
    return np.column_stack([picked.reshape(len(frames), -1), _HEIGHTS[path]]).astype(np.float32)


def _log_magnitudes(samples: FloatArray, favour_centre: bool) -> list[FloatArray]:
    """L under the short window and under the long one, each (frames, grid)."""
    short = _grid_power(samples, _SHORT, favour_centre)
    lag = (_LONG.n_fft - _SHORT.n_fft) // 2 // _SHORT.hop_length  # frames: aligns their centres
    longer = _LONG.n_fft // _SHORT.n_fft  # noise has this many times the power in the long window
    long = _grid_power(samples, _LONG, favour_centre)[lag:][: len(short)] / longer
    floor = _LEVEL_FLOOR * (float(short.mean()) or 1.0)
    level = local_mean(short.mean(axis=1, keepdims=True), _LEVEL_FRAMES).clip(0) + floor
    return [np.log(power / level + _POWER_FLOOR) / 2 for power in (short, long)]


def _glide_speed(in_time: FloatArray, in_pitch: FloatArray) -> FloatArray:
    """Steps of the grid a frame, as the least-squares slope of one change of L on the other."""
    # A partial that slides changes in time as it does in pitch; one that only swells does not.
    slope = local_mean(in_time * in_pitch, _GLIDE_STEPS, 1) / (
        local_mean(in_pitch**2, _GLIDE_STEPS, 1) + _FLATNESS_FLOOR
    )
    return local_mean(abs(slope), _GLIDE_FRAMES).clip(0)


def _grid_power(samples: FloatArray, transform: STFT, favour_centre: bool) -> FloatArray:
    def power(y: FloatArray) -> FloatArray:
        return transform.power(y, reduce=lambda bins: bins @ _onto_grid(transform)).T

    total = np.mean([power(channel) for channel in samples], axis=0)
    if len(samples) != 2 or not favour_centre:
        return np.asarray(total)
    # Mid less side is the power that both channels share, and singers are mostly in the centre.
    shared = 2 * power(samples.mean(axis=0)) - total
    return np.asarray(np.maximum(shared, 0) + _OFF_CENTRE_SHARE * total)


@cache
def _onto_grid(transform: STFT) -> FloatArray:
    hz = transform.frequencies(SAMPLE_RATE)
    return _triangles(hz, np.maximum(GRID * (2 ** (1 / PER_OCTAVE) - 1), hz[1]))


@cache
def _smoothing() -> FloatArray:
    widths = np.maximum(_ENVELOPE_SHARE * GRID, _ENVELOPE_HZ)
    return _triangles(GRID, widths, spacing=GRID[:, None])


def _triangles(hz: FloatArray, widths: FloatArray, spacing: FloatArray | float = 1.0) -> FloatArray:
    """The matrix, (hz, grid), that averages under a triangle around each frequency of the grid."""
    weights = np.maximum(1 - abs(hz[:, None] - GRID) / widths, 0) * spacing
    return np.asarray(weights / np.maximum(weights.sum(axis=0), _TINY), np.float32)
