"""Finding the songs of a data set, whatever its layout."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sepcore.arrays import FilePath
from sepcore.audio import load
from sepcore.data.folders import is_audio, join_mir1k_clips, mir1k_clips
from sepcore.data.song import Song, from_stems
from sepcore.errors import SepcoreError
from sepcore.files import as_path

_STEM_FILE = ".stem.mp4"


@dataclass(frozen=True)
class Entry:
    """A song that has been found but not read. It is small enough to send to a worker."""

    name: str
    files: tuple[Path, ...]
    reader: Callable[[str, Sequence[Path]], Song]

    def read(self) -> Song:
        """The song, whose mixture is the sum of its stems."""
        return self.reader(self.name, self.files)


def find_songs(dataset: FilePath) -> list[Entry]:
    """Every song in or below a folder, in order of path.

    A song is a folder with a `vocals` file and other stems (as in MUSDB18-HQ and DSD100's
    `Sources`), a MUSDB18 `.stem.mp4`, or the clips of one song in a MIR-1K folder.
    """
    root = as_path(dataset).resolve()
    if not root.exists():
        raise SepcoreError(f"there is no file or folder {dataset}")
    found = _entries(root.parent, [root]) if root.is_file() else []
    for place, folders, names in os.walk(root, followlinks=True):
        folder = Path(place)
        if "Wavfile" in folders:
            for name, clips in mir1k_clips(folder).items():
                found.append((folder / name, Entry(name, tuple(clips), join_mir1k_clips)))
            folders.clear()
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += _entries(folder, sorted(filter(is_audio, (folder / name for name in names))))
    if not found:
        raise SepcoreError(
            f"found no songs in {dataset}: expected folders with a vocals file and other stems, "
            f"{_STEM_FILE} files, or MIR-1K's Wavfile folder"
        )
    uses = Counter(entry.name for _, entry in found)
    return [
        replace(entry, name=path.relative_to(root).as_posix()) if uses[entry.name] > 1 else entry
        for path, entry in found
    ]


def read_stem_file(name: str, files: Sequence[Path]) -> Song:
    """A MUSDB18 file, whose streams are the mixture, drums, bass, the rest and the voice."""
    vocals, sr = load(files[0], stream=4)
    band = np.sum([load(files[0], stream=stream)[0] for stream in (1, 2, 3)], axis=0)
    return from_stems(name, vocals, band, sr)


def _entries(folder: Path, files: list[Path]) -> list[tuple[Path, Entry]]:
    found = [
        (file, Entry(file.name[: -len(_STEM_FILE)], (file,), read_stem_file))
        for file in files
        if file.name.lower().endswith(_STEM_FILE)
    ]
    if not found and {file.stem.lower() for file in files} & {"vocals", "accompaniment"}:
        found.append((folder, Entry(folder.name, tuple(files), _read_folder)))
    return found


def _read_folder(name: str, files: Sequence[Path]) -> Song:
    named = {file.stem.lower(): file for file in files}
    others = [key for key in named if key != "vocals" and "mix" not in key]
    parts = ["accompaniment"] if "accompaniment" in named else others or ["mixture"]
    if not {"vocals", *parts} <= set(named):
        raise SepcoreError(
            f"{files[0].parent} needs a vocals file, and the other stems or a mixture"
        )
    signals, rates = zip(*(load(named[key]) for key in ("vocals", *parts)), strict=True)
    lengths = [y.shape[-1] for y in signals]
    if len(set(rates)) > 1 or max(lengths) - min(lengths) > 0.1 * rates[0]:
        raise SepcoreError(f"the stems in {files[0].parent} differ in rate or length")
    if len({y.shape[:-1] for y in signals} - {()}) > 1:
        raise SepcoreError(f"the stems in {files[0].parent} differ in their number of channels")
    vocals, *rest = np.broadcast_arrays(*(y[..., : min(lengths)] for y in signals))
    band = rest[0] - vocals if parts == ["mixture"] else np.sum(rest, axis=0)
    return from_stems(name, vocals.copy(), band, rates[0])
