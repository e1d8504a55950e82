"""Reading audio files by their content: libsndfile where it is exact, FFmpeg for the rest."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from sepcore.arrays import FilePath, FloatArray, blocks
from sepcore.checks import check_audio, check_integer, check_size
from sepcore.errors import SepcoreError
from sepcore.files import open_file

# Programs that write to a pipe cannot go back to fill in a size, and leave one of these or more.
_UNKNOWN_BYTES = 0x7E00_0000
_UNKNOWN_FRAMES = 1 << 60


def load(path: FilePath, *, stream: int = 0) -> tuple[FloatArray, int]:
    """Read an audio file, or the sound of a video, at its own rate.

    Returns float32 samples, (samples,) or (channels, samples), and the rate in Hz. `stream`
    picks among several audio streams; in a MUSDB18 `.stem.mp4`, 0 is the mixture and 4 the voice.
    """
    stream = check_integer("stream", stream, 0, 255)
    with open_file(path) as file:
        try:
            decoded = _read_with_libsndfile(file) if stream == 0 else None
            y, sr = decoded or _read_with_ffmpeg(file, stream)
            return check_audio("it", y[0] if len(y) == 1 else y), sr
        except SepcoreError as error:
            raise SepcoreError(f"cannot read {path}: {error}") from error


def _read_with_libsndfile(file: BinaryIO) -> tuple[FloatArray, int] | None:
    import soundfile

    # libsndfile stops at an estimate of an MP3's length, which may be far too short.
    head = file.read(4)
    file.seek(0)
    if head.startswith((b"ID3", b"\xff")):
        return None
    try:
        sound = soundfile.SoundFile(_Unnamed(file))
    except soundfile.SoundFileError:
        return None
    with sound:
        if sound.format in ("MP3", "OGG") or not 0 < sound.frames < _UNKNOWN_FRAMES:
            return None
        _refuse_short_data_chunk(sound)
        check_size("it", sound.channels, sound.frames, sound.samplerate)
        y = np.empty((sound.channels, sound.frames), np.float32)
        try:
            for block in blocks(sound.frames, 1 << 18):
                y[:, block] = sound.read(block.stop - block.start, "float32", always_2d=True).T
        except (soundfile.SoundFileError, ValueError) as error:
            raise SepcoreError("it is truncated or damaged") from error
        return y, sound.samplerate


class _Unnamed:
    """A file without its name, from which soundfile would guess a format."""

    def __init__(self, file: Any) -> None:
        self.read, self.readinto = file.read, file.readinto
        self.seek, self.tell = file.seek, file.tell


def _refuse_short_data_chunk(sound: Any) -> None:
    """libsndfile reads what is left of a cut WAV or AIFF, and says so only in its log."""
    sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", sound.extra_info) or re.search(
        r"frame count (?P<found>\d+) does not match value from 'ds64' chunk of (\d+)",
        sound.extra_info,
    )
    if sizes:
        stated, found = int(sizes[1]), int(sizes[2])
        if "found" in sizes.groupdict():
            stated, found = found, stated
        if found + 64 < stated < _UNKNOWN_BYTES:
            raise SepcoreError(f"it is truncated: only {found / stated:.0%} of its audio is there")


def _read_with_ffmpeg(file: BinaryIO, index: int) -> tuple[FloatArray, int]:
    import av

    file.seek(0)
    # With no protocol allowed, a playlist cannot make FFmpeg open another file or an address.
    options = {"protocol_whitelist": "none"}
    try:
        container: Any = av.open(_Unnamed(file), "r", options=options, metadata_errors="ignore")
    except (av.FFmpegError, OSError) as error:
        raise SepcoreError("it is not an audio file, or is truncated or damaged") from error
    with container:
        if index >= len(container.streams.audio):
            raise SepcoreError(f"it has no audio stream{f' {index}' if index else ''}")
        stream = container.streams.audio[index]
        try:
            return _gather(_decode(container, stream))
        except av.FFmpegError as error:
            raise SepcoreError(f"it is truncated or damaged ({error.strerror})") from error


def _decode(container: Any, stream: Any) -> Iterator[Any]:
    yield from container.decode(stream)


def _gather(frames: Iterable[Any]) -> tuple[FloatArray, int]:
    import av

    pieces, length, sr = [], 0, 0
    converter = av.AudioResampler(format="fltp")
    for frame in frames:
        for converted in converter.resample(frame):
            pieces.append(converted.to_ndarray())
            length, sr = length + converted.samples, converted.sample_rate
            check_size("it", len(pieces[0]), length, sr)
    if not length:
        raise SepcoreError("it holds no samples")
    return np.concatenate(pieces, axis=1), sr
