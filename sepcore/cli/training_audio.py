"""The audio that `sepcore train` is given, found at once and read when it is needed."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import chain
from pathlib import Path

from sepcore.audio import load
from sepcore.cli.inputs import expand
from sepcore.data import Song
from sepcore.data.datasets import Entry, find_songs
from sepcore.data.folders import join_mir1k_clips, mir1k_clips
from sepcore.errors import SepcoreError
from sepcore.network import Material
from sepcore.spectral_gmm.general import Recording


def add_audio_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags that name the audio."""
    group = parser.add_argument_group(
        "what to learn from", "For network, each use of a flag gets an equal share of the training."
    )
    for flag, content in (
        ("--vocals", "files, folders or patterns of solo voice"),
        ("--accompaniment", "files, folders or patterns of music with no voice"),
        ("--stems", "folders of songs with stems, as for `sepcore evaluate`, which give both"),
        ("--mir-1k", "folders laid out like MIR-1K, which give both"),
    ):
        group.add_argument(
            flag, nargs="+", action="append", default=[], type=Path, metavar="PATH", help=content
        )
    group.add_argument(
        "--leave-out",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="songs of --stems or --mir-1k to keep for judging; * stands for any text",
    )


class TrainingAudio:
    """The files and songs of each use of a flag."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        if not (
            arguments.mir_1k or arguments.stems or (arguments.vocals and arguments.accompaniment)
        ):
            raise SepcoreError("give --vocals and --accompaniment, or --stems, or --mir-1k")
        self._voices, self._musics = (
            [[file for path in paths for file in expand(path)] for paths in uses]
            for uses in (arguments.vocals, arguments.accompaniment)
        )
        found = [
            [entry for path in paths for entry in find(path)]
            for find, uses in ((find_songs, arguments.stems), (_karaoke, arguments.mir_1k))
            for paths in uses
        ]
        self._songs = _without(found, arguments.leave_out)
        if not (any(self._songs) or (self._voices and self._musics)):
            raise SepcoreError("--leave-out names every song, so there is none to learn from")

    def voices(self) -> Iterator[Recording]:
        """Those of --vocals."""
        return map(load, chain(*self._voices))

    def musics(self) -> Iterator[Recording]:
        """Those of --accompaniment."""
        return map(load, chain(*self._musics))

    def songs(self) -> Iterator[Song]:
        """Those of --stems and then of --mir-1k."""
        return map(Entry.read, chain(*self._songs))

    def material(self) -> Material:
        """All of it, with each use of a flag as a collection."""
        material = Material()
        for entries in self._songs:
            material.add_songs((*song.stems(), song.sr) for song in map(Entry.read, entries))
        for files in self._voices:
            material.add_voices(map(load, files))
        for files in self._musics:
            material.add_music(map(load, files))
        return material


def _karaoke(folder: Path) -> list[Entry]:
    songs = mir1k_clips(folder).items()
    return [Entry(name, tuple(clips), join_mir1k_clips) for name, clips in songs]


def _without(groups: list[list[Entry]], patterns: Sequence[str]) -> list[list[Entry]]:
    """A misspelt name is refused, or a song that is meant for judging would be trained on."""
    names, left_out = [entry.name for entry in chain(*groups)], set()
    for pattern in patterns:
        # Brackets are more often part of a name, as in "Song [live]", than of a pattern.
        matches = {name for name in names if fnmatchcase(name, pattern.replace("[", "[[]"))}
        if not matches:
            raise SepcoreError(f"--leave-out: no song of --stems or --mir-1k is called {pattern}")
        left_out |= matches
    return [[entry for entry in entries if entry.name not in left_out] for entries in groups]
