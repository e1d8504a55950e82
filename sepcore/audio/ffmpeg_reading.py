"""Decoding with FFmpeg's libraries, through PyAV: MP3, M4A, video, and what libsndfile refuses."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import Any

import av
import numpy as np

from sepcore.arrays import FloatArray
from sepcore.checks import check_size
from sepcore.errors import SepcoreError

_SPARE_PACKETS = 3  # tags and padding at an MP3's ends look like broken packets
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told not to.
_LENIENT_TAGS: Any = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}


def decode(file: Any, index: int) -> tuple[FloatArray, int]:
    """One audio stream of an open file, as (channels, samples), and its rate."""
    counted = _mp3_states_its_length(file)
    # With no protocol allowed, a playlist cannot make FFmpeg open another file or an address.
    options = {"protocol_whitelist": "none"}
    try:
        container: Any = av.open(file, "r", options=options, **_LENIENT_TAGS)
    except (av.FFmpegError, OSError) as error:
        raise SepcoreError("it is not an audio file, or is truncated or damaged") from error
    with container:
        if index >= len(container.streams.audio):
            raise SepcoreError(f"it has no audio stream{f' {index}' if index else ''}")
        stream = container.streams.audio[index]
        if stream.codec_context is None:
            raise SepcoreError("its audio is in an unknown or protected codec")
        stated = _stated_seconds(container, stream, counted)
        if stated and stream.rate and stream.channels:
            check_size("it", stream.channels, round(stated * stream.rate), stream.rate)
        try:
            y, sr = _gather(_frames(container, stream))
        except (av.FFmpegError, OSError) as error:
            raise SepcoreError(f"it is truncated or damaged ({error.strerror})") from error
    if (found := y.shape[1] / sr) < 0.99 * stated - 0.25:
        raise SepcoreError(f"it is truncated: only {found:.1f} s of {stated:.1f} s are there")
    return y, sr


def _mp3_states_its_length(file: Any) -> bool:
    file.seek(0)
    head = file.read(10)
    tag_size = sum(byte << 7 * (3 - place) for place, byte in enumerate(head[6:]))
    file.seek(10 + tag_size if head.startswith(b"ID3") else 0)
    first_frame = file.read(64)
    file.seek(0)
    return any(mark in first_frame for mark in (b"Xing", b"Info", b"VBRI"))


def _stated_seconds(container: Any, stream: Any, counted_mp3: bool) -> float:
    """The length in the file's header, or 0 where FFmpeg can only guess one."""
    kind = container.format.name.partition(",")[0]
    if stream.duration and (kind in ("mov", "flac") or (kind == "mp3" and counted_mp3)):
        return float(stream.duration * stream.time_base)
    if kind == "matroska" and len(container.streams) == 1 and container.duration:
        return float((container.duration - (container.start_time or 0)) / av.time_base)
    return 0.0


def _frames(container: Any, stream: Any) -> Iterator[Any]:
    spare = _SPARE_PACKETS if container.format.name == "mp3" else 0
    for packet in container.demux(stream):
        try:
            yield from packet.decode()
        except av.InvalidDataError:
            if (spare := spare - 1) < 0:
                raise


def _gather(frames: Iterable[Any]) -> tuple[FloatArray, int]:
    """Join frames in the first one's rate and layout. Files that were spliced may change both."""
    pieces: list[FloatArray] = []
    length, sr, layout = 0, 0, None
    for _, run in groupby(frames, lambda f: (f.sample_rate, f.layout.name, f.format.name)):
        first = next(run)
        sr, layout = sr or first.sample_rate, layout or first.layout
        # Interleaved, because PyAV's planar arrays are unsafe from eight channels up.
        converter = av.AudioResampler("flt", layout, sr)
        for frame in chain([first], run, [None]):
            for converted in converter.resample(frame):
                pieces.append(converted.to_ndarray().reshape(converted.samples, -1).T)
                length += converted.samples
                check_size("it", len(pieces[0]), length, sr)
    if not length:
        raise SepcoreError("it holds no samples")
    return np.concatenate(pieces, axis=1, out=np.empty((len(pieces[0]), length), np.float32)), sr
