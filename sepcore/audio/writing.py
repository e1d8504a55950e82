"""Writing stems."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sepcore.arrays import FilePath, FloatArray, blocks
from sepcore.checks import check_audio, check_choice, check_rate
from sepcore.errors import SepcoreError
from sepcore.files import as_path, replacing

FORMATS = ("wav", "flac", "mp3")
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_CEILINGS = {"wav": np.inf, "flac": 1 - 2**-22, "mp3": 0.95}  # an MP3 decodes with some overshoot
_WAV_BYTES = 4_000_000_000


@dataclass(frozen=True)
class SavedStems:
    """The files that were written, and the one gain that all of them were given."""

    paths: list[Path]
    gain: float

    @property
    def warnings(self) -> tuple[str, ...]:
        """A line for the user, if the level had to change."""
        drop = f"{-20 * np.log10(self.gain):.2g} dB"
        return (f"all stems were turned down by {drop} so that none clips",) * (self.gain < 1)


def check_format(file_format: str, sr: int, n_channels: int) -> None:
    """Refuse a format that cannot keep the audio's rate and channels."""
    check_choice("the format", file_format, FORMATS)
    if (file_format == "mp3" and (sr not in _MP3_RATES or n_channels > 2)) or (
        file_format == "flac" and (sr > 655_350 or n_channels > 8)
    ):
        raise SepcoreError(
            f"{file_format.upper()} cannot hold {n_channels}-channel audio at {sr} Hz; use wav"
        )


def save_stems(
    folder: FilePath, stems: Mapping[str, FloatArray], sr: int, *, file_format: str = "wav"
) -> SavedStems:
    """Write `folder/<name>.<format>` for each stem. None appears until all are complete.

    WAV holds 32-bit floats, so nothing clips and the files sum to the mixture. If a stem would
    clip in FLAC (24 bits) or MP3, all are turned down together.
    """
    signals = [np.atleast_2d(check_audio(name, y, check_rate(sr))) for name, y in stems.items()]
    paths = [as_path(folder) / f"{name}.{file_format}" for name in stems]
    for path, y in zip(paths, signals, strict=True):
        check_format(file_format, sr, len(y))
        if path.is_dir():
            raise SepcoreError(f"cannot write {path}: a folder has that name")
    peak = max((float(max(y.max(), -y.min())) for y in signals), default=0)
    gain = min(_CEILINGS[file_format] / peak, 1.0) if peak else 1.0
    with ExitStack() as pending:
        for path, y in zip(paths, signals, strict=True):
            _write(pending.enter_context(replacing(path)), y, int(sr), file_format, gain)
    return SavedStems(paths, gain)


def _write(path: Path, y: FloatArray, sr: int, file_format: str, gain: float) -> None:
    import soundfile

    settings: dict[str, dict[str, Any]] = {
        "wav": {"format": "WAV" if 4 * y.size < _WAV_BYTES else "RF64", "subtype": "FLOAT"},
        "flac": {"format": "FLAC", "subtype": "PCM_24"},
        "mp3": {"format": "MP3", "bitrate_mode": "VARIABLE", "compression_level": 0},
    }
    path.touch()  # fails with the system's reason, which libsndfile would hide
    name = os.fsencode(path) if os.name == "posix" else str(path)
    try:
        with soundfile.SoundFile(name, "w", sr, len(y), **settings[file_format]) as sound:
            for block in blocks(y.shape[1], 1 << 16):
                sound.write(gain * y[:, block].T)
    except (soundfile.SoundFileError, AssertionError) as error:  # the latter for a short write
        raise OSError(f"the disk may be full ({error})") from error
