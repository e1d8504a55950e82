"""Audio files for the tests of reading, made with PyAV and soundfile."""

import io
import struct
import tempfile
from fractions import Fraction
from functools import cache
from pathlib import Path

import av
import numpy as np
import soundfile

SR, SECONDS = 48000, 6
# A container and a codec for PyAV, or a format and a subtype for soundfile.
KINDS = {
    "wav": ("WAV", "PCM_16"),
    "rf64": ("RF64", "PCM_24"),
    "w64": ("W64", "FLOAT"),
    "aiff": ("AIFF", "PCM_16"),
    "caf": ("CAF", "PCM_16"),
    "au": ("AU", "PCM_16"),
    "flac": ("FLAC", "PCM_16"),
    "vorbis": ("OGG", "VORBIS"),
    "vbr-mp3": ("MP3", "MPEG_LAYER_III"),
    "opus": ("ogg", "libopus"),
    "mp3": ("mp3", "libmp3lame"),
    "mp2": ("mp2", "mp2"),
    "adts": ("adts", "aac"),
    "ac3": ("ac3", "ac3"),
    "m4a": ("ipod", "aac"),
    "mka": ("matroska", "flac"),
    "ts": ("mpegts", "mp2"),
    "mpg": ("mpeg", "mp2"),
    "avi": ("avi", "mp2"),
    "flv": ("flv", "aac"),
    "wma": ("asf", "wmav2"),
    "wavpack": ("wv", "wavpack"),
}
_OPTIONS = {"m4a": {"movflags": "faststart"}, "mka": {"cluster_time_limit": "500"}}
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1"}


def tones(sr, n_channels=2, seconds=2):
    """A chirp for each channel, so that a shift or a swap shows."""
    time = np.arange(int(seconds * sr)) / sr
    return 0.4 * np.sin(
        2 * np.pi * np.outer(200 + 90 * np.arange(n_channels), time + 0.2 * time**2)
    )


def add_track(file, y, sr, codec):
    """A new stream of `file`, and a function that encodes `y` into its packets."""
    stream = file.add_stream(codec, sr, layout=_LAYOUTS[len(y)])
    stream.codec_context.bit_rate = 64_000 * len(y)
    if codec == "aac":
        stream.codec_context.options = {"aac_coder": "fast", "aac_pns": "0"}
    frame = av.AudioFrame.from_ndarray(y.astype(np.float32), "fltp", _LAYOUTS[len(y)])
    frame.sample_rate, frame.pts, frame.time_base = sr, 0, Fraction(1, sr)
    return stream, lambda: [*stream.encode(frame), *stream.encode()]


def encode(path, y, sr, container, codec, *, video=False, options=None, delay=None):
    """Write a file with PyAV. `delay` gives the seconds to add to each timestamp."""
    target = path if hasattr(path, "write") else str(path)
    with av.open(target, "w", container, options=options) as file:
        if video:
            picture = file.add_stream("mpeg4", 5)
            picture.codec_context.width = picture.codec_context.height = 32
        for packet in add_track(file, y, sr, codec)[1]():
            if delay:
                shift = round(delay(packet.pts * packet.time_base) / packet.time_base)
                packet.pts, packet.dts = packet.pts + shift, packet.dts + shift
            file.mux(packet)
        if video:
            file.mux([*picture.encode(av.VideoFrame(32, 32, "yuv420p")), *picture.encode()])


def write(path, kind, y, sr=SR, **settings):
    container, codec = KINDS[kind]
    if container.isupper():
        soundfile.write(path, y.T, sr, codec, format=container)
    else:
        encode(path, y, sr, container, codec, **{"options": _OPTIONS.get(kind), **settings})
    return path


@cache
def whole(kind):
    """The bytes of a whole stereo file of SECONDS."""
    with tempfile.TemporaryDirectory() as folder:
        noise = 0.003 * np.random.default_rng(0).standard_normal((2, SR * SECONDS))
        return write(Path(folder) / "whole", kind, tones(SR, seconds=SECONDS) + noise).read_bytes()


def piped(container, codec):
    """The same, as written to a pipe, where no size can be filled in afterwards."""

    class Pipe:
        buffer = io.BytesIO()
        write = buffer.write

    encode(Pipe(), tones(SR, seconds=SECONDS), SR, container, codec)
    return Pipe.buffer.getvalue()


def _ape(item):
    def edge(flags):
        return b"APETAGEX" + struct.pack("<4I8x", 2000, len(item) + 32, 1, flags)

    return edge(0xA000_0000) + item + edge(0x8000_0000)


_COVER = np.random.default_rng(0).bytes(40_000)
ID3V1 = b"TAG" + b"A title".ljust(125)
ID3V2 = b"ID3\3\0\0" + bytes(len(_COVER) >> shift & 127 for shift in (21, 14, 7, 0)) + _COVER
APE = _ape(struct.pack("<II", len(_COVER), 2) + b"Cover Art (Front)\0" + _COVER)
LYRICS3 = b"LYRICSBEGININD0000210" + b"000021LYRICS200"
