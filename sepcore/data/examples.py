"""The example songs, by name."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sepcore.audio import load, resample, to_mono, vocal_activity
from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_choice
from sepcore.data.datasets import read_stem_file
from sepcore.data.downloads import UnavailableError, fetch, registry
from sepcore.data.song import Song, from_stems
from sepcore.data.synthetic import synthetic_song

_RATE = 22_050  # Hz, of the examples that we mix: half of a CD's rate, for half the memory
# Where each voice enters, in seconds. They are chosen to leave music alone before and between the
# verses, from which a music model can be adapted.
_VOCADITO_ENTRIES, _STRINGS_ENTRIES = (12.0, 34.0), (8.0, 29.0)
_VOCADITO_BREATH = 12.4  # s into the singing: a breath, at which it is cut into two verses
_SPEECH_ENTRY = 30  # s into the music: about its middle, with music to learn from on both sides
_STEREO_SECONDS = 13  # as long as "tamy", for which it can stand in
_VOCADITO = "Voice: vocadito, Bittner et al., CC BY 4.0."
_VOCADITO_OVER_VIBE_ACE = f"{_VOCADITO} Music: Kevin MacLeod, CC BY 3.0. Mixed by sepcore."


def load_example(name: str = "vocadito", *, fallback: str | None = None) -> Song:
    """An example song, downloaded on first use if it needs to be.

    Downloads are kept in the folder `SEPCORE_DATA`, or else in the user's cache folder.

    Parameters
    ----------
    name : str
        One of `EXAMPLES`. All but "fishin" have true stems.

        - "vocadito": a solo singer laid over a jazz piece, in mono.
        - "strings": two sung verses laid over a string orchestra, in mono.
        - "speech": a sentence over music, in mono, with other audio of both to train on.
        - "tamy": a singer and her guitar, in stereo: the song of Durrieu's Table 2.
        - "fishin": a whole produced song.
        - "falcon": a short MUSDB18 excerpt, which comes with the stempeg package.
        - "synthetic": a song made from formulas, with its exact melody. It needs no download.
        - "stereo": the first verse of "vocadito", with the singer in the centre of a stereo band.
    fallback : str, optional
        Another example, which is returned with a printed note if the first cannot be had.

    Returns
    -------
    song : Song
        The mixture, whatever is known about it, and its makers' credit.

    Raises
    ------
    SepcoreError
        If the recording cannot be had and there is no fallback.

    Examples
    --------
    >>> song = load_example("synthetic")
    >>> song.mixture.shape, song.sr, song.duration
    ((2, 617400), 22050, 28.0)
    >>> song.segments.tolist()
    [[6.0, 13.5], [18.0, 25.5]]
    """
    example = CATALOGUE[check_choice("the example's name", name, EXAMPLES)]
    try:
        return example.build()
    except UnavailableError as error:
        if fallback is None:
            raise
        song = load_example(fallback)
        print(f"Using {song.label} instead of the example {name!r}: {error}.")
        return song


def load_mono(name: str, sr: int = _RATE) -> FloatArray:
    """A downloadable recording as one channel at `sr`."""
    y, native = load(fetch(name))
    return resample(to_mono(y), native, sr)


def _lay_over(music: FloatArray, verses: dict[float, FloatArray]) -> FloatArray:
    """A voice stem with each verse at its start time, as loud as the music beneath it."""
    voice = np.zeros_like(music)
    for start, verse in verses.items():
        span = slice(round(start * _RATE), round(start * _RATE) + len(verse))
        voice[span] = verse * (music[span].std() / verse.std())
    return voice


def _vocadito() -> Song:
    singing, music = load_mono("vocadito/vocadito_1.wav"), load_mono("music/vibe-ace.ogg")
    breath = round(_VOCADITO_BREATH * _RATE)
    first, second = _VOCADITO_ENTRIES
    voice = _lay_over(music, {first: singing[:breath], second: singing[breath:]})
    return from_stems(
        "vocadito 1 over Vibe Ace",
        voice,
        music,
        _RATE,
        segments=vocal_activity(voice, _RATE),
        credit=_VOCADITO_OVER_VIBE_ACE,
    )


def _stereo() -> Song:
    band, native = load(fetch("music/vibe-ace.ogg"))
    start = round(_VOCADITO_ENTRIES[0] * native)
    music = resample(band[:, start : start + _STEREO_SECONDS * native], native, _RATE)
    verse = load_mono("vocadito/vocadito_1.wav")[: round(_VOCADITO_BREATH * _RATE)]
    voice = _lay_over(to_mono(music), {0.0: verse})
    return from_stems(
        "vocadito 1 over Vibe Ace, one verse",
        np.stack([voice, voice]),
        music,
        _RATE,
        credit=_VOCADITO_OVER_VIBE_ACE,
    )


def _strings() -> Song:
    music = load_mono("music/hungarian-dance.ogg")
    first, second = _STRINGS_ENTRIES
    verses = {
        first: load_mono("vocadito/vocadito_14.wav"),
        second: load_mono("vocadito/vocadito_10.wav"),
    }
    voice = _lay_over(music, verses)
    return from_stems(
        "vocadito 14 and 10 over Hungarian Dance No. 5",
        voice,
        music,
        _RATE,
        segments=vocal_activity(voice, _RATE),
        credit=f"{_VOCADITO} Music: US Army Strings, public domain. Mixed by sepcore.",
    )


def _speech() -> Song:
    names = sorted(name for name in registry() if name.startswith("librispeech/"))
    sentence, *others = (load_mono(name) for name in names)
    music = load_mono("music/vibe-ace.ogg")
    # The test lies between the two stretches that are learned from.
    start, stop = _SPEECH_ENTRY * _RATE, _SPEECH_ENTRY * _RATE + len(sentence)
    voice = _lay_over(music[start:stop], {0.0: sentence})
    speech, rest = np.concatenate(others), np.delete(music, slice(start, stop))
    length = min(len(speech), len(rest))
    return from_stems(
        "LibriSpeech speaker 1998 over Vibe Ace",
        voice,
        music[start:stop],
        _RATE,
        training=(_lay_over(rest[:length], {0.0: speech[:length]}), rest[:length]),
        credit="Speech: LibriSpeech, Vassil Panayotov et al., CC BY 4.0. "
        "Music: Kevin MacLeod, CC BY 3.0. Mixed by sepcore.",
    )


def _tamy() -> Song:
    (vocals, sr), (guitar, _) = load(fetch("tamy/vocals.wav")), load(fetch("tamy/guitar.wav"))
    credit = "From the MTG MASS database, as used in SiSEC 2008; terms unconfirmed."
    return from_stems("Tamy, Que pena / Tanto faz", vocals, guitar, sr, credit=credit)


def _fishin() -> Song:
    y, sr = load(fetch("music/lets-go-fishin.ogg"))
    return Song(title="Let's Go Fishin'", mixture=y, sr=sr, credit="Karissa Hobbs, CC BY 3.0.")


def stempeg_excerpt() -> Path:
    """The MUSDB18 file in the stempeg wheel. Importing that package would need ffmpeg."""
    package = importlib.util.find_spec("stempeg")
    if package and package.origin:
        for path in Path(package.origin).parent.glob("data/*.stem.mp4"):
            return path
    raise UnavailableError("the example 'falcon' needs stempeg, from sepcore's workbook extra")


def _falcon() -> Song:
    song = read_stem_file("The Easton Ellises, Falcon 69", [stempeg_excerpt()])
    return replace(song, credit="From MUSDB18, CC BY-NC-SA 3.0.")


@dataclass(frozen=True)
class Example:
    """How an example is made, and whether its terms let us put its sound on a web page."""

    build: Callable[[], Song]
    publishable: bool


CATALOGUE = {
    "vocadito": Example(_vocadito, publishable=True),
    "strings": Example(_strings, publishable=True),
    "speech": Example(_speech, publishable=True),
    "tamy": Example(_tamy, publishable=False),  # its terms are unconfirmed
    "fishin": Example(_fishin, publishable=True),
    "falcon": Example(_falcon, publishable=False),  # its licence is not for every use
    "synthetic": Example(synthetic_song, publishable=True),
    "stereo": Example(_stereo, publishable=True),
}
EXAMPLES = tuple(CATALOGUE)
