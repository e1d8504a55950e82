"""Training mixtures: any voice over any music, changed in pitch, colour, level and room.

The chances and ranges were chosen and not measured. They aim to make a few singers and pieces
sound like many recordings. A pair is the range of a uniform draw.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sepcore.audio import resample
from sepcore.audio.melody import Melody, melody_at
from sepcore.base.arrays import FloatArray
from sepcore.hybrid.features import SAMPLE_RATE, TRANSFORM
from sepcore.network.instruments import ensemble

# What is mixed.
_VOICE_SEMITONES = 4  # the widest transposition: formants move too, and must still be a voice's
_MUSIC_SEMITONES = 7  # music bears a wider one
_SPEED_STEPS = 100  # speeds are whole hundredths, which keeps the ratio of rates simple
_OWN_MUSIC_CHANCE = 0.4  # the singer's own band plays the same notes, which is the hardest case
_SYNTHETIC_CHANCE = 0.2  # that other music is an `ensemble`, for instruments that recordings lack
_SECOND_MUSIC_CHANCE = 0.25  # of a second piece on top, for a denser accompaniment
_SECOND_MUSIC_GAIN = (0.3, 1)  # its amplitude, where the first has 1
_VOICE_DB = (-7, 7)  # the voice's gain, from buried in the music to well above it

# Rests, which teach the networks what music alone is like.
_REST_CHANCE = 0.5  # that the voice is given a rest
_PARTIAL_REST_CHANCE = 0.6  # that the rest has random ends; otherwise it fills the remix
_REST_ENDS = (-0.5, 1.5)  # in lengths of the remix, so that many rests run over its start or end
_REST_MARGIN = 0.05  # seconds at each end, so that a whole rest covers the outermost frames too

# Steadying, so that a voice need not waver to be taken for one.
_STEADY_CHANCE = 0.3
_STEADY_SHARE = 0.85  # of the waver is taken out
_STEADY_FRAMES = 31  # 0.5 s: the median pitch over a few cycles of vibrato is the intended note
_MAX_WAVER = 0.06  # octaves, or 0.7 semitones: anything wider is a change of note
_OVERSAMPLING = 4  # times the sample rate, so that linear interpolation dulls the voice little

# The studio.
_COMPRESSION_CHANCE = 0.4
_COMPRESSION_SAMPLES = 800  # 50 ms: the span over which the compressor measures the power
_COMPRESSION_FLOOR = 0.05  # of the mean power, so that silence is not raised without limit
_COMPRESSION_EXPONENT = 0.35  # on that power: 10 dB more at the input gives 3 dB more output
_DOUBLING_CHANCE = 0.2  # of a delayed copy, which imitates a second take
_DOUBLING_SAMPLES = 400  # 25 ms: its delay, too short to be an echo
_DOUBLING_SWING = 25  # samples by which the delay swings, which detunes the copy slightly
_DOUBLING_HZ = (0.2, 0.8)  # the rate of that swing
_DOUBLING_GAIN = (0.3, 0.9)  # the copy's amplitude, where the voice has 1

# Colour: a random equaliser, which stands for other microphones and mixes.
_VOICE_COLOUR_DB, _MUSIC_COLOUR_DB = 5, 6  # the largest standard deviation of its gains
_LOWEST_BAND_HZ, _N_BANDS = 62.5, 8  # it has a gain at each octave from here to 8 kHz
_BAND_FLOOR = 0.01  # of the lowest band's frequency, so that 0 Hz has a logarithm

# The room: reverberation from a second of decaying noise.
_DRY_CHANCE = 0.5  # that there is none
_REVERB_SECONDS = (0.3, 1.8)  # to fall by 60 dB, from a small room to a hall
_SIXTY_DB = 6.9  # the natural logarithm of that fall in amplitude
_REVERB_DELAY = 0.015  # seconds until the first reflection
_REVERB_DB = (-20, -4)  # its energy, always under that of the direct sound

_TINY = 1e-9  # stands in for silence in a division


@dataclass(frozen=True, repr=False)
class Singer:
    """A recording of a voice alone, for `train_hybrid` to remix.

    Attributes
    ----------
    samples : (samples,)
        The voice, in mono at 16 kHz.
    melody : (times, hz)
        Its pitch in Hz at times in seconds, with 0 for silence. `source_filter.solo_melody` finds
        one for a recording that has no labels.
    music : (samples,), optional
        The accompaniment that it was sung to, in step with the voice and at the same rate.
    """

    samples: FloatArray
    melody: Melody
    music: FloatArray | None = None


def remix(
    singers: Sequence[Singer],
    musics: Sequence[FloatArray],
    seconds: float,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Draw one training mixture, as its two sources and its true melody (ours; notebook 09).

    Parameters
    ----------
    singers : sequence of Singer
        The voices to draw from. None may be silent.
    musics : sequence of (samples,)
        The pieces to draw from, in mono at 16 kHz. None may be silent.
    seconds : float
        The length of the remix. A shorter recording is played in a loop.
    rng : numpy.random.Generator
        Makes every random choice.

    Returns
    -------
    voice, music : (samples,)
        The sources at 16 kHz, whose sum is the mixture.
    hz : (frames,)
        The voice's pitch in Hz at the frames of `TRANSFORM`, with 0 for silence.
    """
    length, singer = round(seconds * SAMPLE_RATE), singers[int(rng.integers(len(singers)))]
    start, speed = int(rng.integers(len(singer.samples))), _speed(rng, _VOICE_SEMITONES)
    voice = _play(singer.samples, start, speed, length)
    times = TRANSFORM.times(TRANSFORM.n_frames(length), SAMPLE_RATE)
    source_times = (start / SAMPLE_RATE + speed * times) % (len(singer.samples) / SAMPLE_RATE)
    hz = speed * melody_at(singer.melody, source_times)
    if rng.random() < _STEADY_CHANCE and hz.any():
        voice, hz = _steadied(voice, hz, times)
    voice = _colour(_produced(voice, rng), rng, _VOICE_COLOUR_DB)

    def any_music() -> FloatArray:
        if rng.random() < _SYNTHETIC_CHANCE:
            return _room(ensemble(length, rng), rng)
        piece = musics[int(rng.integers(len(musics)))]
        return _play(piece, int(rng.integers(len(piece))), _speed(rng, _MUSIC_SEMITONES), length)

    if singer.music is not None and rng.random() < _OWN_MUSIC_CHANCE:
        music = _play(singer.music, start, speed, length)
    else:
        music = any_music()
    if rng.random() < _SECOND_MUSIC_CHANCE:
        music = music + rng.uniform(*_SECOND_MUSIC_GAIN) * any_music()
    music = _colour(music, rng, _MUSIC_COLOUR_DB)

    if rng.random() < _REST_CHANCE:
        partial = rng.random() < _PARTIAL_REST_CHANCE
        rest = np.sort(rng.uniform(*_REST_ENDS, 2)) * seconds if partial else (0, 2 * seconds)
        resting = (times >= rest[0] - _REST_MARGIN) & (times <= rest[1] + _REST_MARGIN)
        voice = voice * np.interp(np.arange(length) / SAMPLE_RATE, times, ~resting)
        hz = hz * ~resting
    voice = _room(voice, rng) * 10 ** (rng.uniform(*_VOICE_DB) / 20)
    return voice.astype(np.float32), _room(music, rng).astype(np.float32), hz


def _speed(rng: np.random.Generator, semitones: float) -> float:
    return round(_SPEED_STEPS * 2 ** (rng.triangular(-semitones, 0, semitones) / 12)) / _SPEED_STEPS


def _play(y: FloatArray, start: int, speed: float, length: int) -> FloatArray:
    """From `start`, in a loop, faster and so higher by `speed`."""
    piece = y.take(np.arange(start, start + round(speed * length)), mode="wrap") / y.std()
    return resample(piece, round(speed * SAMPLE_RATE), SAMPLE_RATE, length=length)


def _steadied(
    voice: FloatArray, hz: FloatArray, times: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The voice with most of its waver taken out, like a steady or pitch-corrected singer."""
    from scipy.ndimage import median_filter

    octaves = np.interp(times, times[hz > 0], np.log2(hz[hz > 0]))
    correction = (median_filter(octaves, _STEADY_FRAMES) - octaves).clip(-_MAX_WAVER, _MAX_WAVER)
    speed = 2 ** (_STEADY_SHARE * correction)
    clock = np.arange(len(voice)) / SAMPLE_RATE
    # Each moment of the recording lands at the time `warped`, sooner where it is played faster.
    warped = np.cumsum(1 / np.interp(clock, times, speed)) / SAMPLE_RATE
    fine = resample(voice, SAMPLE_RATE, _OVERSAMPLING * SAMPLE_RATE)
    steadied = np.interp(
        _OVERSAMPLING * np.interp(clock, warped, np.arange(len(voice))), np.arange(len(fine)), fine
    )
    return steadied.astype("f"), melody_at((np.interp(times, clock, warped), hz * speed), times)


def _produced(voice: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Sometimes compressed, and sometimes doubled, as in a studio."""
    from scipy.ndimage import uniform_filter1d

    level = voice.std()
    if rng.random() < _COMPRESSION_CHANCE:
        power = uniform_filter1d(voice**2, _COMPRESSION_SAMPLES).clip(0)
        voice = voice / (power + _COMPRESSION_FLOOR * level**2 + _TINY) ** _COMPRESSION_EXPONENT
    if rng.random() < _DOUBLING_CHANCE:
        clock = np.arange(len(voice))
        swing = np.sin(2 * np.pi * rng.uniform(*_DOUBLING_HZ) * clock / SAMPLE_RATE)
        delay = _DOUBLING_SAMPLES + _DOUBLING_SWING * swing
        copy = np.interp(clock - delay, clock, voice).astype("f")
        voice = voice + rng.uniform(*_DOUBLING_GAIN) * copy
    return np.asarray(voice * (level / max(voice.std(), _TINY)))


def _colour(y: FloatArray, rng: np.random.Generator, spread_db: float) -> FloatArray:
    from scipy import fft

    octaves = np.log2(fft.rfftfreq(len(y), 1 / SAMPLE_RATE) / _LOWEST_BAND_HZ + _BAND_FLOOR)
    gains = rng.normal(0, spread_db * rng.random(), _N_BANDS)
    decibels = np.interp(octaves, np.arange(_N_BANDS), gains)
    coloured = fft.irfft(fft.rfft(y) * (10 ** (decibels / 20)).astype("f"), len(y))
    return np.asarray(coloured * (y.std() / max(coloured.std(), _TINY)))


def _room(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    from scipy import fft

    if rng.random() < _DRY_CHANCE:
        return y
    time = np.arange(min(SAMPLE_RATE, len(y))) / SAMPLE_RATE
    tail = (
        rng.standard_normal(len(time))
        * np.exp(-_SIXTY_DB * time / rng.uniform(*_REVERB_SECONDS))
        * (time > _REVERB_DELAY)
    )
    tail *= 10 ** (rng.uniform(*_REVERB_DB) / 20) / np.linalg.norm(tail)
    size = fft.next_fast_len(len(y) + len(tail), real=True)  # or the end would echo at the start
    wet = fft.irfft(fft.rfft(y, size) * fft.rfft(tail.astype("f"), size), size)
    return np.asarray(y + wet[: len(y)])
