"""Exchanging files with another separator: mixtures for it, and which song each stem is for."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from sepcore.audio import save_stems
from sepcore.base.arrays import FilePath
from sepcore.base.files import as_path, replacing_in
from sepcore.data import Song
from sepcore.data.datasets import Entry, named_songs
from sepcore.data.folders import is_audio
from sepcore.data.stems import warn
from sepcore.errors import SepcoreError
from sepcore.evaluation.written_stems import WrittenStems

_ANY_MIXTURE = {"mixture", "mix"}  # what data sets call every song's mixture
_SUBSETS = {"train", "test"}  # museval's folders, which name neither a song nor a model
_ADVICE = (
    "write each mixture under its song's name with --write-mixtures or write_mixtures, "
    "and separate those"
)


@dataclass(frozen=True)
class StemFolder:
    """Stems that another program wrote, for `evaluate` to score beside its methods.

    Attributes
    ----------
    path : str or Path
        Holds a folder named after each song, with `vocals` and the other stems, as Demucs and
        Spleeter write them (docs/datasets.md). If it holds a folder of those for each of several
        models, like Demucs's `separated`, each model gets its own row.
    name : str, optional
        What the results call it. None takes the name of the model's folder.
    """

    path: FilePath
    name: str | None = None


def write_mixtures(
    dataset: FilePath | Sequence[Song], folder: FilePath, *, clips: bool = False
) -> list[Path]:
    """Write the mixtures that `evaluate` separates, for another program to separate too.

    Parameters
    ----------
    dataset : str, Path or list of Song
        As for `evaluate`.
    folder : str or Path
        Gets `<song>.wav` for each song, all or none, in 32-bit floats so that nothing clips.
    clips : bool
        As for `evaluate`, which must then be given the same.

    Returns
    -------
    paths : list of Path
        The files, whose names let `StemFolder` match the program's stems to the songs.
    """
    songs = named_songs(dataset, clips=clips)
    _by_key(songs)
    paths = [as_path(folder) / f"{_file_title(name)}.wav" for name in songs]
    own = {file for song in songs.values() if isinstance(song, Entry) for file in song.files}
    if taken := [path for path in paths if path.resolve() in own]:
        raise SepcoreError(f"{taken[0]} is a file of the data set; choose another folder")
    with replacing_in(folder) as new:
        for path, found in zip(paths, songs.values(), strict=True):
            song = found.read() if isinstance(found, Entry) else found
            save_stems(new, {path.stem: song.mixture}, song.sr)
    return paths


def match_stems(
    folder: StemFolder, songs: Mapping[str, Song | Entry]
) -> list[dict[str, WrittenStems]]:
    """For each model in the folder, its stems of every song. A missing song's have no files."""
    root = as_path(folder.path).absolute()
    if not root.is_dir():
        raise SepcoreError(f"there is no folder of stems {folder.path}")
    root, titles = Path(os.path.normpath(root)), _by_key(songs)
    own = {file for song in songs.values() if isinstance(song, Entry) for file in song.files}
    models: dict[str, dict[str, tuple[Path, ...]]] = defaultdict(dict)
    strays = []
    for track, files in _tracks(root):
        if own.intersection(file.resolve() for file in files):
            raise SepcoreError(
                f"{track} is in the data set, where it counts as a song's true stems; "
                "keep the separated stems outside it"
            )
        if not (match := _song_and_model(root, track, titles)):
            strays.append(track)
            continue
        song, model = match
        if (first := models[model].setdefault(song, files)) != files:
            raise SepcoreError(f"both {first[0].parent} and {track} hold stems of {song}")
    if not models:
        raise SepcoreError(_why_none(root, strays, list(songs)))
    if strays:
        more = f" and {len(strays) - 1} more" if strays[1:] else ""
        warn(f"left out for being named after no song of the data set: {strays[0]}{more}")

    def row_name(model: str) -> str:
        if not folder.name:
            return model or root.name
        return f"{folder.name}/{model}" if model and len(models) > 1 else folder.name

    return [
        {song: WrittenStems(row_name(model), root, found.get(song, ())) for song in songs}
        for model, found in models.items()
    ]


def _tracks(root: Path) -> Iterator[tuple[Path, tuple[Path, ...]]]:
    """Each folder that has a vocals file, with its audio files."""
    for place, folders, names in os.walk(root, followlinks=True):
        track = Path(place)
        if track.is_symlink() and track.resolve() in map(Path.resolve, track.parents):
            folders.clear()  # a link back to a folder above
            continue
        folders[:] = sorted(name for name in folders if name != "__MACOSX")
        files = tuple(sorted(filter(is_audio, (track / name for name in names))))
        if any(file.stem.lower() == "vocals" for file in files):
            yield track, files


def _song_and_model(root: Path, track: Path, titles: Mapping[str, str]) -> tuple[str, str] | None:
    """One stretch of a track's path names its song, and the rest of it names the model."""
    parts = (root.name, *track.relative_to(root).parts)

    def model(rest: Iterable[str]) -> str:
        return "/".join(part for part in rest if part.lower() not in _ANY_MIXTURE | _SUBSETS)

    # A track that is called "mixture" can only be known by a folder above it.
    unnamed = parts[-1].lower() in _ANY_MIXTURE
    for end in range(len(parts), 0, -1) if unnamed else [len(parts)]:
        for start in range(end):
            if (key := _key("/".join(parts[start:end]))) in titles:
                return titles[key], model(parts[1:start] + parts[end:])
    if unnamed and len(titles) == 1 and len(parts) <= len(("separated", "model", "mixture")):
        return next(iter(titles.values())), model(parts[1:])
    return None


def _why_none(root: Path, strays: Sequence[Path], songs: Sequence[str]) -> str:
    if not strays:
        return f"found no stems in {root}: expected a folder for each song, with a vocals file"
    if unnamed := [track for track in strays if track.name.lower() in _ANY_MIXTURE]:
        return (
            f"cannot tell which song {unnamed[0]} is: inputs that are all called "
            f"{unnamed[0].name} overwrite each other's stems; {_ADVICE}"
        )
    for track in strays:
        if track.name.rpartition("_")[0] in songs:
            return f"{track} is one clip of a song; score clips with --clips or clips=True"
        if any(song.rpartition("_")[0] == track.name for song in songs):
            return f"{track} is a whole song, but clips are being scored; {_ADVICE}"
    return (
        f"no folder in {root} is named after a song of the data set: it has {strays[0].name!r}, "
        f"and the songs have names like {songs[0]!r}; {_ADVICE}"
    )


def _file_title(name: str) -> str:
    """A song's name as every system allows it in a file's, and not hidden."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", name)


def _key(name: str) -> str:
    """What is left of a name when file systems have had their way with it."""
    # Separators name the folder for MUSDB18's "song.stem.mp4" "song.stem".
    name = re.sub(r"\.stem(\.mp4)?$", "", unicodedata.normalize("NFC", name).casefold())
    return _file_title(name)


def _by_key(songs: Iterable[str]) -> dict[str, str]:
    titles: dict[str, str] = {}
    for name in songs:
        if (first := titles.setdefault(_key(name), name)) != name:
            raise SepcoreError(f"the songs {first!r} and {name!r} would share a file; rename one")
    return titles
