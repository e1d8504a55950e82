"""Training mixtures for the mask network: any voice over any music, in mono or in stereo.

The chances and ranges were chosen and not measured. They aim to make a few singers and pieces
sound like many produced songs. A pair is the range of a uniform draw.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sepcore.audio import resample
from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_audio, check_rate
from sepcore.errors import SepcoreError
from sepcore.network import studio
from sepcore.network.features import SAMPLE_RATE
from sepcore.network.instruments import ensemble

# What is mixed.
_LENGTH_EXPONENT = 1 / 3  # a recording eight times as long is drawn twice as often
_VOICE_SEMITONES = 5  # the widest transposition: formants move too, and must still be a voice's
_MUSIC_SEMITONES = 6
_OWN_MUSIC_CHANCE = 0.3  # the singer's own band plays the same notes, which is the hardest case
_SECOND_MUSIC_CHANCE = 0.3  # of a second piece on top, for a denser accompaniment
_SYNTHETIC_CHANCE = 0.2  # that the second is an `ensemble`, for instruments that recordings lack
_SECOND_MUSIC_GAIN = (0.3, 1)  # its amplitude, where the first has 1
_VOICE_DB = (-10, 4)  # the voice's gain, from buried in the music to above it
_NO_VOICE_CHANCE = 0.06
_LITTLE_MUSIC_CHANCE, _LITTLE_MUSIC_DB = 0.05, (-30, -5)  # for a voice that is nearly alone
_TRIES = 4  # to find a stretch of a stem that is not a rest
_REST = 0.4  # of the recording's own amplitude: a quieter stretch counts as a rest
_SOUNDING = 0.01  # of a recording's mean power: its level is that of the louder blocks
_LEVEL_SAMPLES = 1600  # 0.1 s: the length of those blocks

# The voice's production.
_COMPRESSION_CHANCE, _SATURATION_CHANCE, _ROUGHNESS_CHANCE = 0.5, 0.12, 0.06
_WHISPER_CHANCE, _BREATH_SHARE = 0.05, (0.6, 1)  # of the power that is noise, as in a scream too
_HARMONY_CHANCE, _MAX_HARMONIES = 0.18, 3  # parts that move with the lead
_INTERVALS = (-12, -9, -7, -5, -4, -3, 3, 4, 5, 7, 12)  # semitones: the usual ones in a harmony
_SAME_VOWELS_CHANCE = 0.6  # or else the formants move too, as if another singer took the part
_DOUBLING_CHANCE, _MAX_TAKES = 0.2, 3  # further takes of any part, up to a small choir
_SECOND_TUNE_CHANCE = 0.12  # of another part, from elsewhere in the same recording
_BACKING_GAIN = (0.3, 1)  # the amplitude of each, where the lead has 1
_VOICE_COLOUR_DB, _MUSIC_COLOUR_DB = 5, 5  # the largest standard deviation of an equaliser's gains
_VOICE_TILT_DB, _MUSIC_TILT_DB = (-0.5, 3), (-1, 1.5)  # in each octave: mixes brighten a voice
_VOICE_ROOM_CHANCE, _MUSIC_ROOM_CHANCE = 0.55, 0.15
_MUSIC_SATURATION_CHANCE = 0.08  # so that distortion does not give the voice away

# Stereo. Angles are those of `studio.turned`.
_STEREO_CHANCE = 0.35
_OFF_CENTRE = 0.2  # radians: a stem's singer who is further out has been panned
_MONO_SIDE = 0.02  # of the amplitude: a recording with less between its channels is mono
_WIDTH = (0.5, 1.6)  # a factor on what the music's channels do not share
_AIM_ERROR = 0.06  # radians: the standard deviation of the error in finding the singer
_OFF_AXIS_CHANCE = 0.1  # that a singer is somewhere else, as in a duet
_PANNED_CHANCE = 0.12  # that the singer is not in the centre, so that the music is off the axis


@dataclass(frozen=True, repr=False)
class _Recording:
    """(axes, samples) at 16 kHz with unit power where it sounds, and a voice's own music."""

    samples: FloatArray
    music: _Recording | None = None


class Material:
    """The recordings that training mixtures are drawn from.

    Audio is added in collections, such as one for each data set. Each collection of voices is
    drawn from equally often, whatever its size, and so is each of music. A few produced songs
    are thus not drowned by hours of something else. Silent recordings are left out.

    Examples
    --------
    >>> from sepcore.data import load_example
    >>> song = load_example("synthetic")
    >>> material = Material()
    >>> material.add_songs([(*song.stems(), song.sr)])
    >>> voice, music = material.remix(16_000, np.random.default_rng(0))
    >>> voice.shape, music.shape
    ((2, 16000), (2, 16000))
    """

    def __init__(self) -> None:
        self._voices: list[list[_Recording]] = []
        self._musics: list[list[_Recording]] = []

    def add_songs(self, songs: Iterable[tuple[FloatArray, FloatArray, int]]) -> None:
        """Add a collection of songs, whose voices are at times left with their own music.

        Parameters
        ----------
        songs : iterable of (vocals, accompaniment, sr)
            The two stems in step, each (samples,) or (channels, samples), and their rate in Hz.
        """
        pairs = [
            (_recording(voice, sr, sings=True), _recording(music, sr)) for voice, music, sr in songs
        ]
        _add(self._voices, [voice and _Recording(voice.samples, music) for voice, music in pairs])
        _add(self._musics, [music for _, music in pairs])

    def add_voices(self, recordings: Iterable[tuple[FloatArray, int]]) -> None:
        """Add a collection of voices with no accompaniment.

        Parameters
        ----------
        recordings : iterable of (y, sr)
            Each is (samples,) or (channels, samples), with its rate in Hz.
        """
        _add(self._voices, [_recording(y, sr, sings=True) for y, sr in recordings])

    def add_music(self, recordings: Iterable[tuple[FloatArray, int]]) -> None:
        """Add a collection of music with no singing.

        Parameters
        ----------
        recordings : iterable of (y, sr)
            Each is (samples,) or (channels, samples), with its rate in Hz.
        """
        _add(self._musics, [_recording(y, sr) for y, sr in recordings])

    def lengths(self) -> tuple[int, ...]:
        """The size of each collection.

        Returns
        -------
        lengths : tuple of int
            The samples at 16 kHz in each collection of voices, and then in each of music.
        """
        collections = (*self._voices, *self._musics)
        return tuple(sum(each.samples.shape[1] for each in group) for group in collections)

    def digest(self) -> str:
        """A fingerprint of all the audio, by which a checkpoint knows its material.

        Returns
        -------
        digest : str
            SHA-256, in hexadecimal.
        """
        digest = hashlib.sha256(f"{len(self._voices)} {self.lengths()}".encode())
        for group in (*self._voices, *self._musics):
            for recording in group:
                digest.update(recording.samples.tobytes())
        return digest.hexdigest()

    def remix(self, length: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Draw one training mixture, as its two sources (ours; notebook 09).

        Parameters
        ----------
        length : int
            The number of samples, at 16 kHz. A shorter recording is played in a loop.
        rng : numpy.random.Generator
            Makes every random choice.

        Returns
        -------
        voice, music : (2, length)
            Each on the axis where the singer is expected, and on the one across it. In a mono
            mixture the second is silent.

        Raises
        ------
        SepcoreError
            If there is no voice, or no music.
        """
        if not self._voices or not self._musics:
            raise SepcoreError("training needs a voice and some music that are not silent")
        singer, speed = _draw(self._voices, rng), _speed(rng, _VOICE_SEMITONES)
        start = _sounding_start(singer, round(speed * length), rng)
        voice = _produced(_play(singer, start, speed, length), singer, speed, rng)
        if singer.music is not None and rng.random() < _OWN_MUSIC_CHANCE:
            music = _play(singer.music, start, speed, length)
        else:
            music = self._any_music(length, rng)
        music = self._arranged(music, rng)

        voice *= 10 ** (rng.uniform(*_VOICE_DB) / 20) * (rng.random() > _NO_VOICE_CHANCE)
        if rng.random() < _LITTLE_MUSIC_CHANCE:
            music *= 10 ** (rng.uniform(*_LITTLE_MUSIC_DB) / 20)
        if rng.random() < _STEREO_CHANCE:
            return _placed(voice, music, rng)
        voice[1] = music[1] = 0
        return voice, music

    def _any_music(self, length: int, rng: np.random.Generator) -> FloatArray:
        piece, speed = _draw(self._musics, rng), _speed(rng, _MUSIC_SEMITONES)
        return _play(piece, _sounding_start(piece, round(speed * length), rng), speed, length)

    def _arranged(self, music: FloatArray, rng: np.random.Generator) -> FloatArray:
        length = music.shape[1]
        if rng.random() < _SECOND_MUSIC_CHANCE:
            if rng.random() < _SYNTHETIC_CHANCE:
                second = studio.in_a_room(_on_two_axes(ensemble(length, rng)[None]), rng)
            else:
                second = self._any_music(length, rng)
            music = music + rng.uniform(*_SECOND_MUSIC_GAIN) * _anywhere(second, rng)
        if rng.random() < _MUSIC_SATURATION_CHANCE:
            music = studio.saturated(music, rng)
        music = studio.coloured(music, rng, _MUSIC_COLOUR_DB, rng.uniform(*_MUSIC_TILT_DB))
        if rng.random() < _MUSIC_ROOM_CHANCE:
            music = studio.in_a_room(music, rng)
        return music / max(studio.loudness(music), _REST)


def _produced(
    voice: FloatArray, singer: _Recording, speed: float, rng: np.random.Generator
) -> FloatArray:
    """The lead with its backing voices and its effects, and about as loud as it was."""
    level, length = studio.loudness(voice), voice.shape[1]
    if rng.random() < _WHISPER_CHANCE:
        share = rng.uniform(*_BREATH_SHARE)
        voice = share**0.5 * studio.whispered(voice, rng) + (1 - share) ** 0.5 * voice
    parts = [voice]
    if rng.random() < _HARMONY_CHANCE:
        for interval in rng.choice(_INTERVALS, rng.integers(_MAX_HARMONIES) + 1, replace=False):
            same_vowels = rng.random() < _SAME_VOWELS_CHANCE
            take = studio.another_take(voice, rng)
            parts.append(studio.transposed(take, int(interval), same_vowels=same_vowels))
    if rng.random() < _DOUBLING_CHANCE:
        chosen = rng.integers(len(parts), size=rng.integers(_MAX_TAKES) + 1)
        parts += [studio.another_take(parts[index], rng) for index in chosen]
    if rng.random() < _SECOND_TUNE_CHANCE:
        start = _sounding_start(singer, round(speed * length), rng)
        parts.append(_play(singer, start, speed, length))
    for part in parts[1:]:
        voice = voice + rng.uniform(*_BACKING_GAIN) * _anywhere(part, rng)
    for chance, effect in (
        (_COMPRESSION_CHANCE, studio.compressed),
        (_ROUGHNESS_CHANCE, studio.roughened),
        (_SATURATION_CHANCE, studio.saturated),
    ):
        if rng.random() < chance and level > _REST:  # or they would turn a rest's hiss into a voice
            voice = effect(voice, rng)
    voice = studio.coloured(voice, rng, _VOICE_COLOUR_DB, rng.uniform(*_VOICE_TILT_DB))
    if rng.random() < _VOICE_ROOM_CHANCE:
        voice = studio.in_a_room(voice, rng)
    return voice * (level / studio.loudness(voice))


def _placed(
    voice: FloatArray, music: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    if studio.loudness(music[1]) < _MONO_SIDE * studio.loudness(music):
        music = studio.in_a_room(studio.widened(music, rng), rng)
    music[1] *= rng.uniform(*_WIDTH) * rng.choice((-1, 1))
    if rng.random() < _OFF_AXIS_CHANCE:
        voice = _anywhere(voice, rng)
    if rng.random() < _PANNED_CHANCE:
        music = studio.turned(music, rng.uniform(-np.pi / 2, np.pi / 2))
    error = rng.normal(0, _AIM_ERROR)
    return studio.turned(voice, error), studio.turned(music, error)


def _anywhere(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    return studio.turned(y, rng.uniform(-np.pi / 4, np.pi / 4))


def _recording(y: FloatArray, sr: int, *, sings: bool = False) -> _Recording | None:
    channels = np.atleast_2d(check_audio("a training recording", y, check_rate(sr)))
    channels = resample(channels.astype(np.float32), sr, SAMPLE_RATE)
    channels = channels - channels.mean(axis=1, keepdims=True)
    axes = channels.mean(axis=0, keepdims=True)
    if len(channels) == 2:
        axes = np.array([axes[0], (channels[0] - channels[1]) / 2])
    if sings and len(axes) == 2:  # a singer at one side is turned to the axis, as when separating
        (mid, shared), (_, side) = axes @ axes.T
        if abs(angle := np.arctan2(2 * shared, mid - side) / 2) > _OFF_CENTRE:
            axes = studio.turned(axes, -angle)
    squares = (axes**2).sum(axis=0, dtype=np.float64)
    powers = np.array([part.mean() for part in np.array_split(squares, _n_blocks(len(squares)))])
    if not powers.any():
        return None
    level = np.sqrt(powers[powers > _SOUNDING * powers.mean()].mean())
    return _Recording((axes / level).astype(np.float16))  # hours of it are held in memory


def _n_blocks(length: int) -> int:
    return max(length // _LEVEL_SAMPLES, 1)


def _add(collections: list[list[_Recording]], recordings: Sequence[_Recording | None]) -> None:
    if sounding := [recording for recording in recordings if recording]:
        collections.append(sounding)


def _draw(collections: Sequence[Sequence[_Recording]], rng: np.random.Generator) -> _Recording:
    recordings = collections[int(rng.integers(len(collections)))]
    chances = np.array([each.samples.shape[1] for each in recordings]) ** _LENGTH_EXPONENT
    return recordings[int(rng.choice(len(recordings), p=chances / chances.sum()))]


def _speed(rng: np.random.Generator, semitones: float) -> float:
    return float(2 ** (rng.triangular(-semitones, 0, semitones) / 12))


def _stretch(recording: _Recording, start: int, length: int) -> FloatArray:
    places = np.arange(start, start + length) % recording.samples.shape[1]
    return np.asarray(recording.samples.take(places, axis=1), np.float32)


def _sounding_start(recording: _Recording, length: int, rng: np.random.Generator) -> int:
    for start in rng.integers(recording.samples.shape[1], size=_TRIES).tolist():
        if studio.loudness(_stretch(recording, start, length)) > _REST:
            break
    return int(start)


def _play(recording: _Recording, start: int, speed: float, length: int) -> FloatArray:
    """From `start`, in a loop, faster and so higher by `speed`."""
    piece = _stretch(recording, start, round(speed * length))
    return _on_two_axes(resample(piece, round(speed * SAMPLE_RATE), SAMPLE_RATE, length=length))


def _on_two_axes(y: FloatArray) -> FloatArray:
    return y if len(y) == 2 else np.concatenate([y, np.zeros_like(y)])
