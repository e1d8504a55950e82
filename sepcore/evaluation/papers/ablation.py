"""What each ingredient of `hybrid` is worth (notebook 09)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sepcore.audio import to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.evaluation.measures.distortion import decibels, nsdr
from sepcore.evaluation.silent_stems import left_out_note, with_both_sources
from sepcore.hybrid import INGREDIENTS
from sepcore.separation import Separator

# Each row's call of `separate`. `context` acts only without the network, so it has two rows.
_ROWS: dict[str, dict[str, Any]] = {
    "everything": {},
    **{f"without {name}": {"without": [name]} for name in INGREDIENTS},
    "without network or context": {"without": ["network", "context"]},
    "the network alone": {"method": "network"},
}
_PLACES = {"centre": (1, 1), "hard left": (2**0.5, 0), "antiphase": (1, -1)}  # all equally loud


def ablation_table(groups: Mapping[str, Sequence[Song]], *, seed: int = 0) -> Table:
    """What `hybrid` scores with one ingredient at a time left out (notebook 09).

    Parameters
    ----------
    groups : dict of str to list of Song
        Songs with true stems, under the name of their kind. Instrumental and a cappella songs are
        left out.
    seed : int
        Fixes the method's random numbers.

    Returns
    -------
    table : Table
        A row for the whole method, one without each ingredient, and one for `network`. Each group
        has two columns: the voice's mean NSDR and image SDR, in dB.
    """
    kept = [with_both_sources(songs) for songs in groups.values()]
    means = np.hstack([np.mean([_scores(s, seed) for s in songs], axis=0) for songs in kept])
    total = sum(map(len, groups.values()))
    caption = "Mean voice scores in dB." + left_out_note(total - sum(map(len, kept)), total)
    columns = [f"{name}, {measure}" for name in groups for measure in ("NSDR", "SDR")]
    rows = [[name, *row] for name, row in zip(_ROWS, means, strict=True)]
    return Table(["hybrid", *columns], rows, caption, decimals=2)


def false_voice_table(pieces: Sequence[Song], *, seed: int = 0) -> Table:
    """How much "voice" `hybrid` finds in music that has none.

    level = 10 log₁₀ (‖v̂‖² / ‖x‖²)    (notebook 09)

    Parameters
    ----------
    pieces : list of Song
        Instrumental pieces, which need no stems.
    seed : int
        Fixes the method's random numbers.

    Returns
    -------
    table : Table
        The level in dB, with the rows of `ablation_table` and a column for each piece. Lower is
        better.
    """
    columns = [
        [decibels((voice**2).sum(), (piece.mixture**2).sum()) for voice in _voices(piece, seed)]
        for piece in pieces
    ]
    rows = [[name, *row] for name, row in zip(_ROWS, np.transpose(columns), strict=True)]
    return Table(
        ["hybrid", *(p.title for p in pieces)],
        rows,
        "Energy of the voice stem, in dB of the piece's.",
    )


def kept_voice_table(songs: Sequence[Song], *, seed: int = 0) -> Table:
    """How much of each song's voice `hybrid` keeps, from its worst song to its best.

    kept = ⟨v̂, v⟩ / ‖v‖²    (notebook 09)

    Parameters
    ----------
    songs : list of Song
        With true stems. Instrumental and a cappella songs are left out.
    seed : int
        Fixes the method's random numbers.

    Returns
    -------
    table : Table
        For each song: the voice's level against the music's, and its image SDR, in dB. Then the
        share of the voice that is kept, and the like share of the music that leaks.
    """
    rows = []
    for song in with_both_sources(songs):
        voice, music = song.stems()
        found = Separator(song.mixture, song.sr).separate(seed=seed).vocals
        balance = decibels((voice**2).sum(), (music**2).sum())
        kept, leaked = (float(np.vdot(found, y) / np.vdot(y, y)) for y in (voice, music))
        rows.append((song.label, balance, _image_sdr(found, voice), kept, leaked))
    columns = ["song", "voice over music", "SDR", "voice kept", "music leaked"]
    caption = "Levels in dB, and the shares of each source's amplitude that are in the voice stem."
    return Table(columns, sorted(rows, key=lambda row: row[2]), caption, decimals=2)


def panning_table(songs: Sequence[Song], *, seed: int = 0) -> Table:
    """What `hybrid` scores when each song's voice is made mono and moved, under the same music.

    Parameters
    ----------
    songs : list of Song
        In stereo, with true stems.
    seed : int
        Fixes the method's random numbers.

    Returns
    -------
    table : Table
        The voice's image SDR in dB, with a row for each song and a column for each place.
    """
    rows: list[list[Cell]] = []
    for song in with_both_sources(songs):
        voice, music = song.stems()
        images = [np.outer(gains, to_mono(voice)).astype(voice.dtype) for gains in _PLACES.values()]
        found = (Separator(image + music, song.sr).separate(seed=seed).vocals for image in images)
        rows.append([song.label, *map(_image_sdr, found, images)])
    return Table(["song", *_PLACES], rows, "Voice image SDR in dB.", decimals=2)


def _image_sdr(estimate: FloatArray, true: FloatArray) -> float:
    return float(decibels((true**2).sum(), ((estimate - true) ** 2).sum()))


def _voices(song: Song, seed: int) -> Iterator[FloatArray]:
    """The voice that is found for each row of the tables."""
    separator = Separator(song.mixture, song.sr)
    return (separator.separate(**call, seed=seed).vocals for call in _ROWS.values())


def _scores(song: Song, seed: int) -> list[tuple[float, float]]:
    true, voices = song.stems()[0], _voices(song, seed)
    return [(nsdr(v, true, song.mixture), _image_sdr(v, true)) for v in voices]
