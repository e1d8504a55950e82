"""The explorer: controls above a figure, scores, a player and the call that gives them."""

import html
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import ipywidgets as widgets

from sepcore.data import Song
from sepcore.progress import ProgressCallback
from sepcore.workbook.controls import Control
from sepcore.workbook.markup import error_html, plain, scores_html
from sepcore.workbook.player import Player
from sepcore.workbook.transfer import Downloads
from sepcore.workbook.user_song import YOUR_SONG, your_song
from sepcore.workbook.view import View

_REPORT_SECONDS = 0.3  # each report makes the browser work, so a quick job sends none

Settings = dict[str, Any]
Compute = Callable[[Any, Settings, ProgressCallback], View]


class _SupersededError(Exception):
    """Raised into a computation whose result is no longer wanted."""


@dataclass(frozen=True)
class _Shown:
    view: View
    song: Song | None
    summary: str
    request: int


class Explorer(widgets.VBox):  # type: ignore[misc]
    """Runs `compute(song, settings, progress)` whenever a control changes, and shows its `View`.

    Work is done on a background thread, one job at a time. A job that is overtaken by a newer
    request is stopped at its next progress report, and its result is never shown. With
    `on_demand`, for slow work, nothing runs until the Run button is pressed.
    """

    def __init__(
        self,
        compute: Compute,
        controls: Sequence[Control],
        song: Song | None = None,
        *,
        on_demand: bool = False,
    ) -> None:
        super().__init__()
        self.song = song
        self.error: Exception | None = None
        self.inputs = {control.name: control.widget() for control in controls}
        self._compute, self._controls = compute, controls
        self._shown: _Shown | None = None
        self._pinned: _Shown | None = None
        self._requests = 0
        self._reported = 0.0
        self._pending = self._outdated = False
        self._state = threading.Lock()
        self._display = threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self._on_demand = on_demand
        self._build()
        for widget in (*self.inputs.values(), self.song_menu):
            widget.observe(self._settings_changed, "value")
        self._settings_changed()
        try:
            self.wait()
        except KeyboardInterrupt:
            self.stop()
            raise

    @property
    def settings(self) -> Settings:
        """The value of each control, by name."""
        return {name: widget.value for name, widget in self.inputs.items()}

    @property
    def view(self) -> View | None:
        """What is on show."""
        return self._shown.view if self._shown else None

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the panel has caught up with its controls. False if time ran out."""
        return self._idle.wait(timeout)

    def refresh(self) -> None:
        """Ask for the view of the current settings."""
        with self._state:
            self._requests += 1
            self._pending, self._outdated = True, False
            if self._idle.is_set():
                self._idle.clear()
                self._set_busy(True)
                threading.Thread(target=self._work, daemon=True).start()

    def stop(self) -> None:
        """Abandon the job in hand. What is on show stays."""
        with self._state:
            self._requests += 1
            self._pending = False

    def invalidate(self) -> None:
        """Say that what is on show no longer matches the settings."""
        self._outdated = True
        if self._idle.is_set():
            self._set_busy(False)

    def reset(self) -> None:
        """Put every control back to its default."""
        for control in self._controls:
            self.inputs[control.name].value = control.default

    def _settings_changed(self, _: object = None) -> None:
        (self.invalidate if self._on_demand else self.refresh)()

    def _summary(self, settings: Settings) -> str:
        return ", ".join(control.describe(settings[control.name]) for control in self._controls)

    def _build(self) -> None:
        self.player = Player()
        self.pin = widgets.ToggleButton(
            description="Pin", tooltip="Keep this result, to compare the next with", layout=_BUTTON
        )
        self.pin.observe(self._toggle_pin, "value")
        reset = widgets.Button(description="Reset", tooltip="Back to the defaults", layout=_BUTTON)
        reset.on_click(lambda _: self.reset())
        self._run = widgets.Button(description="Run", button_style="primary", layout=_BUTTON)
        self._run.on_click(lambda _: self.refresh() if self._idle.is_set() else self.stop())
        self._run.layout.display = None if self._on_demand else "none"
        songs = [self.song.label if self.song else "", "your song (notebook 10)"]
        self.song_menu = widgets.Dropdown(
            options=songs, tooltip="The song", layout={"width": "280px"}
        )
        self.song_menu.add_class("sepcore-song").layout.display = None if self.song else "none"
        self._downloads = Downloads()
        self._status = _text("sepcore-status", margin="0 8px", align_self="center")
        self._bar = widgets.FloatProgress(max=1, layout=widgets.Layout(width="120px"))
        self._messages = _text("sepcore-messages")
        self._scores = _text("sepcore-scores")
        self._call = _text("sepcore-call")
        self._figure, self._pinned_figure = _text("sepcore-figure"), _text("sepcore-pinned")
        self._pinned_caption = _text("sepcore-pinned-caption")
        rows = [control.row(self.inputs[control.name]) for control in self._controls]
        grid = widgets.Layout(
            grid_template_columns="repeat(auto-fill, minmax(370px, 1fr))", grid_gap="0 16px"
        )
        result = widgets.VBox(
            [self._scores, self._figure, self.player, self._pinned_caption, self._pinned_figure]
        )
        self.children = [
            widgets.GridBox(rows, layout=grid),
            widgets.HBox([self._run, reset, self.pin, self.song_menu, self._bar, self._status]),
            self._messages,
            result.add_class("sepcore-result"),
            self._downloads,
            self._call,
        ]
        self.add_class("sepcore-explorer")

    def _work(self) -> None:
        while True:
            with self._state:
                if not self._pending:
                    self._set_busy(False)
                    self._idle.set()
                    return
                self._pending = False
                request = self._requests
            self._answer(request)

    def _answer(self, request: int) -> None:
        def progress(done: float, stage: str) -> None:
            if request != self._requests:
                raise _SupersededError
            if time.monotonic() - self._reported > _REPORT_SECONDS:
                self._reported = time.monotonic()
                self._bar.value = done
                self._status.value = plain(f"Working: {stage}…" if stage else "Working…")

        self._reported = time.monotonic() + _REPORT_SECONDS
        settings, own = self.settings, self.song_menu.index == 1
        try:
            song = your_song() if own else self.song
            view = self._compute(song, settings, progress)
            if own and view.call:
                view = replace(view, call=f"{YOUR_SONG}\n{view.call}")
            progress(1, "")
            self._shown, self.error = _Shown(view, song, self._summary(settings), request), None
            self._show()
        except _SupersededError:
            pass
        except Exception as error:  # Jupyter would show a callback's error nowhere
            if request == self._requests:
                self.error = error
                self._messages.value = error_html(error)

    def _set_busy(self, busy: bool) -> None:
        (self.add_class if busy else self.remove_class)("sepcore-busy")
        self._bar.value = 0
        self._bar.layout.display = None if busy else "none"
        self._run.description = "Stop" if busy else "Run"
        current = self._shown and self._shown.request == self._requests and not self._outdated
        status = "Press Run for these settings." if self._on_demand and not current else ""
        self._status.value = plain("Working…" if busy else status)

    def _toggle_pin(self, change: Any) -> None:
        self._pinned = self._shown if change["new"] else None
        self.pin.description = "Unpin" if change["new"] else "Pin"
        self._show()

    def _show(self) -> None:
        with self._display:
            if self._shown is None:
                return
            view = self._shown.view
            pinned = (
                self._pinned if self._pinned and self._pinned.song is self._shown.song else None
            )
            if pinned and _lengths(pinned.view) != _lengths(view):
                pinned = None  # it was of other audio
            before = pinned.view if pinned else View()
            self._figure.value = view.picture.as_html() if view.picture else ""
            self._pinned_figure.value = before.picture.as_html() if before.picture else ""
            self._pinned_caption.value = plain(f"Pinned: {pinned.summary}") if pinned else ""
            self._scores.value = scores_html(view, before)
            self._call.value = view.call and f"<pre>{html.escape(view.call)}</pre>"
            self._downloads.offer(view.files)
            if self.error is None:
                self._messages.value = "".join(plain(note, "sepcore-note") for note in view.notes)
            if view.tracks:
                kept = list(before.tracks.items())[:2][-1:]
                pinned_track = {f"Pinned: {name.lower()}": track for name, track in kept}
                self.player.show({**view.tracks, **pinned_track}, view.sr)


_BUTTON = {"width": "80px", "flex": "0 0 auto"}


def _lengths(view: View) -> set[tuple[int, int]]:
    return {(view.sr, track.shape[-1]) for track in view.tracks.values()}


def _text(css_class: str, **layout: str) -> Any:
    return widgets.HTML(layout=layout).add_class(css_class)
