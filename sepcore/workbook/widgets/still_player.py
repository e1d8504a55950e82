"""A player as plain HTML: a row for each track, which the browser plays with no script.

`pages/still_players.js` reads the same markup, and puts the real player in its place.
"""

from __future__ import annotations

import base64
import html
import io
import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import soundfile
from PIL import Image

from sepcore.audio import resample
from sepcore.audio.segments import clock_span
from sepcore.base.arrays import FloatArray
from sepcore.workbook.widgets.clips import Clip
from sepcore.workbook.widgets.markup import small_print

# A chapter has up to seven players, and must stay under 10 MB as a notebook's text.
_PLAYER_KILOBITS = 4800
_MP3_RATE = 22_050  # Hz
_KILOBITS_A_SECOND = {1: 48, 2: 64}  # by the number of channels
_MP3_HASTE = 7  # of LAME's 0 to 9: the sliders and Run All share the processor with it
_IMAGE_PIXELS = (880, 110)  # enough for an exported page's player
_START_STEP = 5  # s: coarse, so that a slider seldom moves the excerpt
# Inline, since JupyterLab drops the style sheets of a notebook that it does not trust.
_ROW = "display: flex; flex-wrap: wrap; align-items: center; gap: 2px 10px; margin: 4px 0"


def player_html(playlist: Mapping[str, Any], sources: Sequence[tuple[str, str]]) -> str:
    """The markup, given the addresses of each track's sound and spectrogram. Either may be ""."""
    rows = []
    for track, (sound, image) in zip(playlist["tracks"], sources, strict=True):
        name = html.escape(track["name"])
        row = f'<b style="width: 130px; color: inherit">{name}</b>'
        if sound:
            preload = "metadata" if sound.startswith("data:") else "none"  # or it reads 0:00 / 0:00
            row += f'<audio controls preload="{preload}" title="{name}" src="{sound}"></audio>'
        if image:
            row += (
                f'<img loading="lazy" alt="Spectrogram of {name}" src="{image}" '
                'style="width: 440px; max-width: 100%; height: 54px; margin: 0">'
            )
        rows.append(f'<div style="{_ROW}">{row}</div>')
    facts = html.escape(json.dumps(playlist))
    return f'<div class="sepcore-still-player" data-playlist="{facts}">{"".join(rows)}</div>'


def saved_player(player: Any) -> str:
    """A player that holds its own sound: as much as fits of where the second track is loudest."""
    playlist = player.playlist
    tracks = playlist["tracks"]
    flacs = [getattr(player, f"clip_{slot}").get("audio") for slot in range(len(tracks))]
    parts = [
        (flacs[0], flacs[slot - 1]) if track["remainder"] else (flacs[slot],)
        for slot, track in enumerate(tracks)
    ]
    if not all(flac for part in parts for flac in part):  # the new sound is still on its way
        return ""
    channels = (soundfile.info(io.BytesIO(part[0])).channels for part in parts)
    seconds = _PLAYER_KILOBITS // sum(_KILOBITS_A_SECOND[n] for n in channels)
    start = _loudest_start(parts[:2][-1][0], seconds) if playlist["duration"] > seconds else 0
    end = min(start + seconds, playlist["duration"])
    sources = [
        _sources(track["name"], part, start, end) for track, part in zip(tracks, parts, strict=True)
    ]
    excerpt = playlist | {
        "tracks": [track | {"remainder": False} for track in tracks],
        "rate": _MP3_RATE,
        "duration": end - start,
        "start": player.start + start,
    }
    span = clock_span(player.start + start, player.start + end)
    kept = "The sound is kept" if end - start == playlist["duration"] else f"Only {span} is kept,"
    note = small_print(f"{kept} as MP3, which adds faults of its own.")
    return player_html(excerpt, [(a, "" if player._blind else b) for a, b in sources]) + note


def _loudest_start(flac: bytes, seconds: int) -> int:
    y, rate = _decoded(flac)
    last: int = y.shape[1] // rate - seconds
    starts = [*range(0, last, _START_STEP), last]
    return max(starts, key=lambda t: np.square(y[:, t * rate : (t + seconds) * rate]).sum())


def _decoded(flac: bytes, start: float = 0, end: float | None = None) -> tuple[FloatArray, int]:
    with soundfile.SoundFile(io.BytesIO(flac)) as file:
        rate = file.samplerate
        file.seek(round(start * rate))
        count = -1 if end is None else round((end - start) * rate)
        return file.read(count, "float32", always_2d=True).T, rate


@lru_cache(maxsize=8)  # the mixture and the true stems come again and again
def _sources(name: str, flacs: tuple[bytes, ...], start: float, end: float) -> tuple[str, str]:
    """The sound of the first FLAC less any second, and its picture, as data addresses."""
    y, rate = _decoded(flacs[0], start, end)
    if len(flacs) > 1:
        y = y - _decoded(flacs[1], start, end)[0]
    image = _smaller(Clip(name, y, rate, full_scale=1, remainder=False).image)
    return _address("audio/mpeg", _mp3(resample(y, rate, _MP3_RATE))), _address("image/jpeg", image)


def _mp3(y: FloatArray) -> bytes:
    """By PyAV, since libsndfile has no setting for the effort, and takes six times as long."""
    import av

    layout, file = ("mono", "stereo")[len(y) - 1], io.BytesIO()
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(y, np.float32), "fltp", layout)
    frame.sample_rate = _MP3_RATE
    with av.open(file, "w", format="mp3") as container:
        options = {"compression_level": str(_MP3_HASTE)}
        stream: Any = container.add_stream("libmp3lame", _MP3_RATE, options, layout=layout)
        stream.codec_context.bit_rate = 1000 * _KILOBITS_A_SECOND[len(y)]
        container.mux([*stream.encode(frame), *stream.encode()])
    return file.getvalue()


def _smaller(jpeg: bytes) -> bytes:
    file = io.BytesIO()
    Image.open(io.BytesIO(jpeg)).resize(_IMAGE_PIXELS).save(file, "JPEG", quality=60)
    return file.getvalue()


def _address(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
