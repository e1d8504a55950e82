"""Synthetic instruments for training: things that play tunes, and even waver, but do not sing.

The recorded training music has few bowed or blown instruments and few bells. The chances
and ranges were chosen and not measured, to cover such instruments broadly. A pair is the range of
a uniform draw, and pitches are MIDI note numbers, which count semitones.
"""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.network.features import SAMPLE_RATE

# The ensemble.
_MAX_PARTS = 4  # as in a quartet
_BEAT_SECONDS = (0.12, 0.6)  # the shortest note, from a quick run to a slow tune
_TOP_PITCH = (55, 84)  # the highest part lies around 196 to 1,047 Hz, where singers are too
_PART_GAP = (3, 12)  # semitones down to the next part, from a third to an octave
_PART_GAIN = (0.3, 1)  # in amplitude, so that some parts lead
_NOISE_GAIN = 0.01  # in amplitude (−40 dB), since no recording is silent between its partials

# The tune.
_NOTE_BEATS = (1, 1, 2, 2, 3, 4, 6)  # the lengths to draw from, so short notes are commoner
_MAX_STEP = 3  # semitones from one note to the next, since tunes move mostly by small steps
_COMPASS = 12  # semitones: the tune turns back to stay within this range
_SLIDE_SAMPLES = (1, 600)  # a change of note takes from no time to 37 ms

# The loudness of a note.
_STRUCK_CHANCE = 0.3  # that a part is like a bell, and not bowed or blown
_STRUCK_ATTACK, _HELD_ATTACK = 0.003, (0.02, 0.15)  # seconds to reach the full level
_STRUCK_DECAY, _HELD_DECAY = (2, 10), (0, 1.5)  # the fall of log amplitude in a second
_NOTE_GAIN = (0.4, 1)  # in amplitude, for accents
_REST_CHANCE = 0.1  # that a note is left out
_DECLICK_SAMPLES = 100  # 6 ms: the level is smoothed over these, so that notes do not click

# The tone.
_A_PITCH, _A_HZ = 69, 440  # concert pitch
_TOP_HARMONIC_HZ = 7500  # under half the sample rate, with room for the vibrato
_ROLL_OFF = (0.5, 2.5)  # harmonic h has the amplitude 1 / h to this power, from bright to dull
_HARMONIC_SPREAD = 0.5  # the standard deviation of each one's log amplitude around that
_PHASE_RANGE = 6  # radians: nearly a whole turn
_PERIOD_SAMPLES = 8192  # in the table of one period, enough to read it without interpolation
_MAX_PLAYERS = 4  # of a bowed or blown part
_VIBRATO_SEMITONES, _VIBRATO_HZ = (0, 0.35), (5, 7)  # its depth, and a rate like a singer's
_DETUNING = 0.07  # semitones: the standard deviation of a player's tuning
_BODY_HZ = np.geomspace(100, 8000, 40)  # the body has a random gain at each, 2 semitones apart
_BODY_SPREAD = 0.6  # the standard deviation of its log amplitude, which is 5 dB
_TINY = 1e-9  # stands in for silence in a division


def ensemble(length: int, rng: np.random.Generator) -> FloatArray:
    """One to four random parts in a common tempo (ours; notebook 09).

    Parameters
    ----------
    length : int
        The number of samples, at 16 kHz.
    rng : numpy.random.Generator
        Makes every random choice.

    Returns
    -------
    music : (length,)
        The sum of the parts, with a standard deviation of about 1.
    """
    beat, top = rng.uniform(*_BEAT_SECONDS), rng.uniform(*_TOP_PITCH)
    centres = top - np.cumsum([0, *rng.uniform(*_PART_GAP, rng.integers(_MAX_PARTS))])
    parts = [_part(length, centre, beat, rng) * rng.uniform(*_PART_GAIN) for centre in centres]
    sound = np.sum(parts, axis=0)
    sound /= max(sound.std(), _TINY)  # in a short piece, every part may rest throughout
    return np.asarray(sound + _NOISE_GAIN * rng.standard_normal(length), np.float32)


def _part(length: int, centre: float, beat: float, rng: np.random.Generator) -> FloatArray:
    """One instrument's random tune around the pitch `centre`."""
    from scipy import fft
    from scipy.ndimage import uniform_filter1d

    time = np.arange(length) / SAMPLE_RATE
    starts = np.append(0, np.cumsum(beat * rng.choice(_NOTE_BEATS, int(time[-1] / beat) + 1)))
    note = np.searchsorted(starts, time, side="right") - 1
    steps = np.cumsum(rng.integers(-_MAX_STEP, _MAX_STEP + 1, len(starts)))
    tune = centre + abs(steps % (2 * _COMPASS) - _COMPASS) - _COMPASS // 2
    pitch = uniform_filter1d(tune[note], rng.integers(*_SLIDE_SAMPLES))

    age, struck = time - starts[note], rng.random() < _STRUCK_CHANCE
    level = np.minimum(age / (_STRUCK_ATTACK if struck else rng.uniform(*_HELD_ATTACK)), 1)
    level *= np.exp(-age * rng.uniform(*(_STRUCK_DECAY if struck else _HELD_DECAY)))
    accents = rng.uniform(*_NOTE_GAIN, len(starts))
    level *= (accents * (rng.random(len(starts)) > _REST_CHANCE))[note]
    sound = _tone(pitch, time, struck, rng) * uniform_filter1d(level, _DECLICK_SAMPLES)

    # A body with fixed resonances, where a mouth's would move.
    gains = np.exp(rng.normal(0, _BODY_SPREAD, len(_BODY_HZ)))
    body = np.interp(fft.rfftfreq(length, 1 / SAMPLE_RATE), _BODY_HZ, gains)
    sound = fft.irfft(fft.rfft(sound) * body, length)
    return np.asarray(sound / max(sound.std(), _TINY))


def _tone(
    pitch: FloatArray, time: FloatArray, struck: bool, rng: np.random.Generator
) -> FloatArray:
    """A random waveform at a steady level, which follows `pitch` from sample to sample."""
    from scipy import fft

    highest_hz = _A_HZ * 2 ** ((pitch.max() - _A_PITCH) / 12)
    harmonics = np.arange(1, max(int(_TOP_HARMONIC_HZ / highest_hz), 2) + 1)
    amplitudes = harmonics ** -rng.uniform(*_ROLL_OFF)
    amplitudes *= np.exp(rng.normal(0, _HARMONIC_SPREAD, len(harmonics)))
    phases = np.exp(1j * _PHASE_RANGE * rng.random(len(harmonics)))
    period = fft.irfft(np.append(0, amplitudes * phases), _PERIOD_SAMPLES)

    sound, depth = np.zeros(len(time)), 0 if struck else rng.uniform(*_VIBRATO_SEMITONES)
    for _ in range(1 if struck else rng.integers(1, _MAX_PLAYERS + 1)):  # they never quite agree
        cycles = rng.uniform(*_VIBRATO_HZ) * time + rng.random()
        vibrato = depth * np.sin(2 * np.pi * cycles, dtype="f")
        hz = _A_HZ * np.exp2((pitch + vibrato + rng.normal(0, _DETUNING) - _A_PITCH) / 12)
        sound += period[(np.cumsum(hz) * len(period) / SAMPLE_RATE).astype(int) % len(period)]
    return sound
