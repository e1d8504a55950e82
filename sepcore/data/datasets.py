"""Finding the songs of a data set, whatever its layout (docs/datasets.md)."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sepcore.base.arrays import FilePath
from sepcore.base.checks import check_flag
from sepcore.base.files import as_path
from sepcore.data.folders import is_audio
from sepcore.data.karaoke import group_clips, join_mir1k_clips
from sepcore.data.song import Song
from sepcore.data.stems import LOSSLESS_SUFFIXES, StemFiles, read_stem_file, read_stems, warn
from sepcore.errors import SepcoreError

__all__ = ["Entry", "find_songs", "read_stem_file"]

_STEM_FILE = ".stem.mp4"
_CCMIXTER = {"source-01": "accompaniment", "source-02": "vocals", "mix": "mixture"}
# The first pattern that a file's name matches gives its role. Any other file is an instrument.
_ROLES = {
    "vocals": r"vocals",
    "accompaniment": r"accompaniment|instrumentals?|karaoke|(no|non|without)[ _-]?(vocals?|voice)",
    "voices": r"(.*[^a-z])?(lead|back|backing|bg)?(vocals?|voices?|vox|choir)([^a-z].*)?",
    "mixture": r"(.*[^a-z])?(full|re|down)?mix(ture|ed|down)?([^a-z].*)?",
}
_USUAL_STEMS = {"bass", "drums", "other", "guitar", "piano", "instrumental", "no_vocals", "mixture"}


@dataclass(frozen=True)
class Entry:
    """A song that has been found but not read. It is small enough to send to a worker.

    Attributes
    ----------
    name : str
        The song's title. No other entry of the same search has it.
    files : tuple of Path
        The audio files that make up the song.
    reader : function
        Makes the `Song` from `name` and `files`, by the rules of the data set's layout.
    """

    name: str
    files: tuple[Path, ...]
    reader: Callable[[str, Sequence[Path]], Song]

    def read(self) -> Song:
        """Read the song's audio. Files that disagree raise a `SepcoreWarning`.

        Returns
        -------
        song : Song
            With its true stems, whose sum is its mixture.
        """
        return self.reader(self.name, self.files)


_Found = list[tuple[Path, Entry]]


def find_songs(dataset: FilePath, *, clips: bool = False) -> list[Entry]:
    """Find every song in or below a folder, without reading its audio.

    Parameters
    ----------
    dataset : str or Path
        A song is a folder with a `vocals` file and other stems (MUSDB18-HQ, DSD100), a ccMixter or
        MoisesDB folder, a MUSDB18 `.stem.mp4`, or the clips of one song of MIR-1K or iKala.
    clips : bool
        True makes each of MIR-1K's clips a song, mixed at 0 dB by itself, as papers score them.
        Other layouts have no clips to part.

    Returns
    -------
    entries : list of Entry
        One for each song, in order of path, and `entry.read()` gives the `Song`. A
        `SepcoreWarning` names folders of stems that are skipped.
    """
    check_flag("clips", clips)
    root = as_path(dataset).resolve()
    if not root.exists():
        raise SepcoreError(f"there is no file or folder {dataset}")
    found = _stem_files([root]) if root.is_file() else []
    skipped = []
    for place, folders, names in os.walk(root, followlinks=True):
        folder = Path(place)
        if folder.is_symlink() and folder.resolve() in map(Path.resolve, folder.parents):
            folders.clear()  # a link back to a folder above
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        files = sorted(filter(is_audio, (folder / name for name in names)))
        if songs := _moisesdb(folder, folders):
            folders.clear()
        songs = songs or _stem_files(files) or _stem_folder(folder, files)
        if not songs and (cause := _why_skipped(folder, folders, files)):
            skipped.append(f"{folder} {cause}")
        found += songs + (_karaoke(folder, apart=clips) if "Wavfile" in folders else [])
    if not found:
        raise SepcoreError(
            f"found no songs in {dataset}: expected folders with a vocals file and other stems, "
            f"{_STEM_FILE} files, or MIR-1K's Wavfile folder"
            + "".join(f"; {s}" for s in skipped[:1])
        )
    for line in skipped:
        warn(f"{line}, so it is skipped")
    uses = Counter(entry.name for _, entry in found)
    return [
        replace(entry, name=path.relative_to(root).as_posix()) if uses[entry.name] > 1 else entry
        for path, entry in found
    ]


def named_songs(
    dataset: FilePath | Sequence[Song], *, clips: bool = False
) -> dict[str, Song | Entry]:
    """The songs of a folder or of a list, under the names that they have in results."""
    songs: list[tuple[str, Song | Entry]]
    if isinstance(dataset, str | os.PathLike):
        songs = [(entry.name, entry) for entry in find_songs(dataset, clips=clips)]
    else:
        given = [dataset] if isinstance(dataset, Song) else list(dataset)
        if not given or not all(isinstance(song, Song) for song in given):
            raise SepcoreError("dataset must be a folder's path, or a list of Song objects")
        if check_flag("clips", clips):
            raise SepcoreError("clips=True needs a folder's path: a Song is not made of clips")
        songs = [(song.label, song) for song in given]
    name, uses = Counter(name for name, _ in songs).most_common(1)[0]
    if uses > 1:
        raise SepcoreError(f"two songs are called {name!r}; give each its own name")
    return dict(songs)


def _stem_files(files: list[Path]) -> _Found:
    return [
        (file, Entry(file.name[: -len(_STEM_FILE)], (file,), read_stem_file))
        for file in files
        if file.name.lower().endswith(_STEM_FILE)
    ]


def _stem_folder(folder: Path, files: list[Path]) -> _Found:
    names = {file.stem.lower() for file in files}
    if not (names & {"vocals", "accompaniment"} or names == set(_CCMIXTER)):
        return []
    # DSD100 keeps the mixture of Sources/Dev/song in Mixtures/Dev/song.
    for sources in (parent for parent in folder.parents[:2] if parent.name == "Sources"):
        twin = sources.with_name("Mixtures") / folder.relative_to(sources)
        files = files + sorted(filter(is_audio, twin.glob("mixture.*")))
    return [(folder, Entry(folder.name, tuple(files), _read_folder))]


def _karaoke(folder: Path, *, apart: bool) -> _Found:
    """Clips below `Wavfile`, unless they are the stems or stem files of another kind of set."""
    clips = []
    for place, _, names in sorted(os.walk(folder / "Wavfile")):
        files = sorted(filter(is_audio, (Path(place, name) for name in names)))
        if not (_stem_files(files) or _stem_folder(Path(place), files)):
            clips += files
    songs = group_clips(clips, apart=apart).items()
    return [(folder / name, Entry(name, tuple(files), join_mir1k_clips)) for name, files in songs]


def _moisesdb(folder: Path, folders: list[str]) -> _Found:
    """A folder for each instrument. Without MoisesDB's index, those may hold many songs."""
    if "vocals" not in folders or not _has_moisesdb_index(folder):
        return []
    files = [file for name in folders for file in sorted((folder / name).iterdir())]
    return [(folder, Entry(folder.name, tuple(filter(is_audio, files)), _read_moisesdb))]


def _has_moisesdb_index(folder: Path) -> bool:
    try:
        return b'"stems"' in (folder / "data.json").read_bytes()
    except OSError:
        return False


def _why_skipped(folder: Path, folders: list[str], files: list[Path]) -> str:
    """For a folder that is a song's, but not one that can be read."""
    if any(name.endswith("_STEMS") for name in folders):
        return "is laid out like MedleyDB, whose stems must first be mixed into vocals and the rest"
    usual = {file.stem.lower() for file in files} & _USUAL_STEMS
    if len(usual) > 1 or (folders and _has_moisesdb_index(folder)):
        return "has stems but none called vocals"
    return ""


def _read_moisesdb(name: str, files: Sequence[Path]) -> Song:
    voices = [file for file in files if file.parent.name == "vocals"]
    band = [file for file in files if file not in voices]
    if not (voices and band):
        raise SepcoreError(f"{name} needs audio in its vocals folder and in another")
    return read_stems(name, StemFiles(voices=voices, instruments=band))


def _read_folder(name: str, files: Sequence[Path]) -> Song:
    roles: dict[str, list[Path]] = {role: [] for role in (*_ROLES, "instruments")}
    is_ccmixter = {file.stem.lower() for file in files} == set(_CCMIXTER)
    for file in _one_copy_of_each(name, files):
        key = _CCMIXTER[file.stem.lower()] if is_ccmixter else file.stem.lower()
        role = next((role for role, form in _ROLES.items() if re.fullmatch(form, key)), None)
        roles[role or "instruments"].append(file)
    # The plainest name first: MUSDB18-HQ may have a linear_mixture beside its mixture.
    wholes = sorted(roles["accompaniment"], key=lambda file: file.stem.lower() != "accompaniment")
    mixtures = sorted(
        roles["mixture"], key=lambda file: file.stem.lower() not in ("mixture", "mix")
    )
    if not ((roles["vocals"] or roles["voices"]) and (wholes or roles["instruments"] or mixtures)):
        raise SepcoreError(
            f"{files[0].parent} needs a vocals file, and the other stems or a mixture"
        )
    stems = StemFiles(
        vocals=next(iter(roles["vocals"]), None),
        voices=roles["voices"],
        accompaniment=next(iter(wholes), None),
        instruments=wholes[1:] + roles["instruments"],
        mixture=next(iter(mixtures), None),
    )
    return read_stems(name, stems)


def _one_copy_of_each(name: str, files: Sequence[Path]) -> list[Path]:
    """Of vocals.wav and vocals.mp3, the one without loss."""
    chosen: dict[str, Path] = {}
    for file in sorted(files, key=lambda file: file.suffix.lower() not in LOSSLESS_SUFFIXES):
        if (first := chosen.setdefault(file.stem.lower(), file)).name != file.name:
            warn(f"{name}: {file.name} is left out, as another copy of {first.name}")
    return list(chosen.values())
