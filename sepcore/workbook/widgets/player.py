"""The player: several tracks on one transport."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from sepcore.base.arrays import FloatArray
from sepcore.data import Song
from sepcore.modelling.mixture import Separation
from sepcore.workbook.drawing import colour_of
from sepcore.workbook.widgets.clips import MAX_TRACKS, TOP_HZ, Clip, make_clips
from sepcore.workbook.widgets.still import DrawPlayer, WithStill

_KEPT_SOUNDS = 10  # as in player.js


class Player(WithStill, anywidget.AnyWidget):
    """Tracks of one length, switched without a gap and played under one gain.

    Audio travels as FLAC: a lossy codec would add artefacts of its own to those under study.
    Each track has a trait to itself, so that only those that change are sent again.

    Parameters
    ----------
    tracks : mapping of (samples,) or (channels, samples)
        Up to 16 signals of one length, by the names of their buttons. The first sets the gain.
    sr : int
        Their sample rate in Hz.
    """

    _esm = Path(__file__).with_name("player.js")
    _css = Path(__file__).with_name("player.css")
    playlist = traitlets.Dict().tag(sync=True)
    marking = traitlets.Bool(False).tag(sync=True)  # whether a drag marks a span
    marks: Any = traitlets.List().tag(sync=True)  # [start, end] in seconds
    labelled: Any = traitlets.List().tag(sync=True)  # the spans that the marks speak for
    excerpt: Any = traitlets.List().tag(sync=True)  # one [start, end], drawn along the top
    start = traitlets.Float(0).tag(sync=True)  # the song's time at the tracks' first sample
    cue = traitlets.Int(0).tag(sync=True)  # a rise starts playing, and leaves the first track
    _blind = False  # whether a still must leave out the spectrograms

    def __init__(self, tracks: Mapping[str, FloatArray] | None = None, sr: int = 0) -> None:
        super().__init__()
        self._sent: list[str] = []  # the digests of the sounds that the browser has, oldest first
        names = (f"{kind}_{slot}" for kind in ("clip", "image") for slot in range(MAX_TRACKS))
        self.add_traits(**{name: traitlets.Dict().tag(sync=True) for name in names})
        if tracks:
            self.show(tracks, sr)

    def show(self, tracks: Mapping[str, FloatArray], sr: int) -> None:
        """Replace the tracks. The listener keeps their place and their choice of track.

        Parameters
        ----------
        tracks : mapping of (samples,) or (channels, samples)
            Up to 16 signals of one length, by the names of their buttons. The first sets the gain.
        sr : int
            Their sample rate in Hz.
        """
        clips = make_clips(tracks, sr)
        self.send_sound(clips)
        self.send_pictures(clips)

    def send_sound(self, clips: Sequence[Clip]) -> None:
        """The first half of `show`, after which the new tracks can be heard.

        Parameters
        ----------
        clips : sequence of Clip
            From `make_clips`.
        """
        rate = clips[0].rate
        # The list goes first and alone, since the browser may have the sound already.
        self.playlist = {
            "tracks": [
                {
                    "name": clip.name,
                    "colour": colour_of(clip.name),
                    "digest": clip.digest,
                    "remainder": clip.remainder,
                }
                for clip in clips
            ],
            "rate": rate,
            "duration": clips[0].samples.shape[-1] / rate,
            "top_hz": min(TOP_HZ, rate / 2),
        }
        with self.hold_sync():
            for slot, clip in enumerate(clips):
                if getattr(self, f"clip_{slot}").get("digest") != clip.digest:
                    setattr(self, f"clip_{slot}", {"digest": clip.digest, "audio": clip.audio})
        self._note_sent(clip.digest for clip in clips if not clip.remainder)

    def send_ahead(self, clips: Sequence[Clip]) -> None:
        """Have the browser decode sound that may be shown next. What is on show stays.

        Parameters
        ----------
        clips : sequence of Clip
            From `make_clips`. Those that the browser still has are not sent again.
        """
        for clip in clips:
            if not clip.remainder and clip.digest not in self._sent:
                self.send({"digest": clip.digest, "rate": clip.rate}, [clip.audio])
                self._note_sent([clip.digest])

    def on_approach(self, callback: Callable[[], None]) -> None:
        """Have a function called when the pointer or the focus comes to the player's panel.

        Parameters
        ----------
        callback : function
            Takes no arguments.
        """
        self.on_msg(lambda _, message, __: callback() if message == "approached" else None)

    def _note_sent(self, digests: Iterable[str]) -> None:
        """Follow the browser's store. If the two differ, a move is slower but no less right."""
        newest = list(digests)
        older = [digest for digest in self._sent if digest not in newest]
        self._sent = [*older, *newest][-_KEPT_SOUNDS:]

    def send_pictures(self, clips: Sequence[Clip]) -> None:
        """The second half of `show`: the spectrograms, for which the sound does not wait.

        Parameters
        ----------
        clips : sequence of Clip
            Those that `send_sound` was given.
        """
        for slot, clip in enumerate(clips):
            if getattr(self, f"image_{slot}").get("digest") != clip.digest:
                setattr(self, f"image_{slot}", {"digest": clip.digest, "jpeg": clip.image})

    def _still(self, draw_player: DrawPlayer) -> str:
        return draw_player(self) if self.playlist else ""


def tracks_of(song: Song, result: Separation | None = None) -> dict[str, FloatArray]:
    """The usual playlist: the mixture, the estimates, and the truth where it is known."""
    tracks = {"Mixture": song.mixture}
    if result is not None:
        tracks |= {"Voice": result.vocals, "Music": result.accompaniment}
    if song.vocals is not None and song.accompaniment is not None:
        tracks |= {"True voice": song.vocals, "True music": song.accompaniment}
    return tracks


def listen(song: Song, result: Separation | Mapping[str, FloatArray] | None = None) -> Player:
    """A player for a song with a separation of it, or with tracks of one's own.

    Parameters
    ----------
    song : Song
        Its mixture is the first track.
    result : Separation or mapping, optional
        A separation, which is played with the true stems if the song has them; or signals by name,
        each as long as the song.

    Returns
    -------
    Player
        Shown when it ends a cell.
    """
    if isinstance(result, Mapping):
        return Player({"Mixture": song.mixture, **result}, song.sr)
    return Player(tracks_of(song, result), song.sr)
