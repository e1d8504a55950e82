"""The audio that the papers' experiments are run on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from sepcore.audio import load, resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.data import Song, load_example
from sepcore.data.datasets import find_songs
from sepcore.data.downloads import using_cache
from sepcore.data.folders import audio_files
from sepcore.errors import SepcoreError

_GROUPS = {
    "whole songs": "long-songs",
    "produced excerpts": "songs",
    "MIR-1K": "mir-1k/dev",
    "produced/dev": "produced/dev",
}
_INSTRUMENTALS = ("vibe-ace", "sugar-plum-fairy", "hungarian-dance")
_FEMALE_SPEAKERS = {"367", "533", "1998", "3080", "3331"}  # of the ten in downloads/librispeech


@dataclass(frozen=True)
class Corpora:
    """The recordings that `reproduce` was given, read when an experiment asks for them.

    Attributes
    ----------
    data : Path
        A folder that is laid out as docs/results.md says, or as any one data set.
    music : tuple of Path
        Files or folders of instrumental pieces, for the experiment on speech over music.
    """

    data: Path
    music: tuple[Path, ...] = ()

    @cached_property
    def groups(self) -> dict[str, list[Song]]:
        """Songs with stems, by kind. Those with long instrumental passages come first."""
        groups = {
            name: [entry.read() for entry in find_songs(path)]
            for name, path in self._folders.items()
        }
        if "whole songs" in groups and (self.data / "downloads" / "vocadito").is_dir():
            with using_cache(self.data / "downloads"):
                groups["whole songs"] += [load_example("vocadito"), load_example("strings")]
        return groups

    @cached_property
    def _folders(self) -> dict[str, Path]:
        folders = {name: self.data / place for name, place in _GROUPS.items()}
        found = {name: path for name, path in folders.items() if path.is_dir()}
        return found or {"songs": self.data}

    def clips(self, name: str) -> list[Song]:
        """Each clip of a group as a song of its own, if the group is laid out as MIR-1K is."""
        if not (self._folders[name] / "Wavfile").is_dir():
            return []
        return [entry.read() for entry in find_songs(self._folders[name], clips=True)]

    def preferring(self, name: str) -> list[Song]:
        """One group, or the first if the folder has no such group."""
        return self.groups.get(name) or next(iter(self.groups.values()))

    def instrumentals(self) -> list[Song]:
        """The example pieces with no voice, which no shipped model was trained on."""
        paths = (self.data / "downloads" / "music" / f"{name}.ogg" for name in _INSTRUMENTALS)
        loaded = {path.stem: load(path) for path in paths if path.is_file()}
        return [Song(title=name, mixture=y, sr=sr) for name, (y, sr) in loaded.items()]

    def speech(self, sr: int) -> dict[str, list[FloatArray]]:
        """Sentences by sex, from `male` and `female` folders or from the LibriSpeech sample."""
        if (sample := self.data / "downloads" / "librispeech").is_dir():
            files = audio_files(sample)
            female = [file for file in files if file.name.partition("-")[0] in _FEMALE_SPEAKERS]
            found = {"male": [file for file in files if file not in female], "female": female}
        else:
            found = {sex: audio_files(self.data / sex) for sex in ("male", "female")}
        return {sex: [_mono(file, sr) for file in files] for sex, files in found.items()}

    def pieces(self, sr: int, *, count: int, seconds: float) -> dict[str, FloatArray]:
        """The first `count` instrumental pieces that last `seconds` or more."""
        pieces: dict[str, FloatArray] = {}
        for file in (file for path in self.music for file in audio_files(path)):
            # Frets on Fire keeps each piece as a backing track and a guitar track.
            backing, guitar = file.with_stem("song"), file.with_stem("guitar")
            split = file in (backing, guitar) and backing.exists() and guitar.exists()
            if len(pieces) == count or (split and file == guitar):
                continue
            parts = [_mono(part, sr) for part in ([backing, guitar] if split else [file])]
            if (length := min(map(len, parts))) >= seconds * sr:
                pieces[file.parent.name if split else file.stem] = np.sum(
                    [y[:length] for y in parts], axis=0
                )
        if not pieces:
            raise SepcoreError(
                f"this experiment needs --music: instrumental pieces of {seconds:g} s or more"
            )
        return pieces


def describe(groups: dict[str, list[Song]]) -> str:
    """Which songs a report rests on."""
    return " ".join(
        f"{name}: {'; '.join(s.title for s in songs)}." for name, songs in groups.items()
    )


def _mono(path: Path, sr: int) -> FloatArray:
    y, native = load(path)
    return resample(to_mono(y), native, sr)
