"""The song chosen in notebook 10, kept in a small file so that every notebook can open it."""

import json
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from sepcore.arrays import FloatArray
from sepcore.audio import load, read_melody, resample, to_mono
from sepcore.data import Song
from sepcore.errors import SepcoreError
from sepcore.files import file_stamp, replacing

FOLDER = Path("my-songs")
_RECORD = FOLDER / "chosen.json"
_VERSION = 1
YOUR_SONG = "import sepcore.workbook; song = sepcore.workbook.your_song()"  # for copied calls


@dataclass(frozen=True)
class Choice:
    """The user's files, where "" means none, and their excerpt and marks in seconds."""

    mixture: str
    vocals: str = ""
    melody: str = ""
    train_vocals: str = ""
    train_accompaniment: str = ""
    excerpt: tuple[float, float] = (0, 30)
    marks: tuple[tuple[float, float], ...] = ()

    def save(self) -> None:
        """Make this the song that the chapters' panels offer."""
        with replacing(_RECORD) as temporary:
            temporary.write_text(json.dumps({"version": _VERSION} | asdict(self), indent=1))

    def whole_song(self) -> Song:
        """All of it."""
        files = (
            self.mixture,
            self.vocals,
            self.melody,
            self.train_vocals,
            self.train_accompaniment,
        )
        song = _read(files, tuple(file_stamp(name) if name else None for name in files))
        return replace(song, segments=np.array(self.marks)) if self.marks else song


def your_song() -> Song:
    """The excerpt that was last chosen in notebook 10."""
    if not _RECORD.is_file():
        raise SepcoreError("choose a song in notebook 10 first")
    try:
        record = json.loads(_RECORD.read_text())
        if record.pop("version") > _VERSION:
            raise ValueError("a newer release wrote it")
        spans = {"excerpt": tuple(record["excerpt"]), "marks": tuple(map(tuple, record["marks"]))}
        choice = Choice(**record | spans)
    except (AttributeError, KeyError, OSError, TypeError, ValueError) as error:
        raise SepcoreError(
            f"cannot read {_RECORD} ({error}); choose again in notebook 10"
        ) from error
    return _excerpt(choice, file_stamp(choice.mixture))


@lru_cache(maxsize=1)
def _excerpt(choice: Choice, _stamp: object) -> Song:
    return choice.whole_song().excerpt(*choice.excerpt)


@lru_cache(maxsize=1)
def _read(files: tuple[str, ...], _stamps: object) -> Song:
    mixture_file, vocals_file, melody_file, *training_files = files
    mixture, sr = load(mixture_file)
    song = Song(title=Path(mixture_file).name, mixture=mixture, sr=sr)
    if vocals_file:
        vocals = _aligned(vocals_file, mixture, sr)
        song = replace(song, vocals=vocals, accompaniment=mixture - vocals)
    if melody_file:
        song = replace(song, melody=read_melody(melody_file))
    if all(training_files):
        voice, music = (resample(*load(name), sr) for name in training_files)
        song = replace(song, training=(voice, music))
    return song


def _aligned(path: str, mixture: FloatArray, sr: int) -> FloatArray:
    """A true stem in the mixture's rate and shape."""
    stem, native = load(path, stream=4 if path.lower().endswith(".stem.mp4") else 0)
    seconds, expected = stem.shape[-1] / native, mixture.shape[-1] / sr
    if abs(seconds - expected) > 0.1:
        raise SepcoreError(f"{path} lasts {seconds:.1f} s, but the song lasts {expected:.1f} s")
    stem = stem if stem.shape[:-1] == mixture.shape[:-1] else to_mono(stem)
    return np.broadcast_to(resample(stem, native, sr, length=mixture.shape[-1]), mixture.shape)
