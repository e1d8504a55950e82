"""The explorer: controls above a figure, scores, a player and the call that gives them."""

from __future__ import annotations

import html
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.workbook.memory.limit import chapter_warning, memory_limit
from sepcore.workbook.widgets.answers import Answer, kept_answers, neighbours
from sepcore.workbook.widgets.answers import Settings as Settings
from sepcore.workbook.widgets.cell_memory import keep_settings
from sepcore.workbook.widgets.clips import make_clips
from sepcore.workbook.widgets.colab import in_colab
from sepcore.workbook.widgets.controls import Control, control_grids
from sepcore.workbook.widgets.look_ahead import Job
from sepcore.workbook.widgets.markup import error_html, memory_html, plain, scores_html
from sepcore.workbook.widgets.panel import Panel
from sepcore.workbook.widgets.player import Player
from sepcore.workbook.widgets.song_menu import SongMenu
from sepcore.workbook.widgets.still import DrawPlayer, still_html
from sepcore.workbook.widgets.transfer import Downloads
from sepcore.workbook.widgets.view import View
from sepcore.workbook.widgets.worker import SupersededError, Worker

_REPORT_SECONDS = 0.3  # each report makes the browser work, so a quick job sends none
# How many of the next settings have their sound sent before they are chosen. A server with a limit
# on memory, such as Binder, is probably at the far end of a slow line.
_SENT_AHEAD, _SENT_AHEAD_FROM_AFAR = 4, 1

Compute = Callable[[Any, Settings, ProgressCallback], View]


class Explorer(Panel):
    """Runs `compute(song, settings, progress)` whenever a control changes, and shows its `View`.

    Work is done one job at a time, on a background thread or, in Colab, in the callback. A job
    that is overtaken by a newer request is stopped at its next progress report, and its result is
    never shown. Whatever a job raises is shown in the panel, and kept in `error`. When its
    cell is run again, the new panel starts from the settings of the old.

    Parameters
    ----------
    compute : function
        Takes the song, each control's value by name, and a progress callback.
    controls : sequence of Control
        The sliders, menus and switches, in the order in which they are shown.
    song : Song, optional
        With one, a menu offers the user's own song in its place.
    on_demand : bool
        For slow work: nothing runs until the Run button is pressed.
    examples : sequence of str
        The names of the examples that the menu offers too.
    pure : bool
        A promise that the view depends on the song and the settings alone, and that its arrays are
        never changed. Views are then kept, and those a step away are computed in idle time,
        from when the pointer or the keyboard first comes to the panel.
    """

    def __init__(
        self,
        compute: Compute,
        controls: Sequence[Control],
        song: Song | None = None,
        *,
        on_demand: bool = False,
        examples: Sequence[str] = (),
        pure: bool = False,
    ) -> None:
        super().__init__()
        self.song = song
        self.error: BaseException | None = None
        self.inputs = {control.name: control.widget() for control in controls}
        self._compute, self._controls = compute, controls
        self.song_menu = SongMenu(song, examples)
        kind = repr(controls), self.song_menu.options
        keep_settings(kind, {**self.inputs, "the song": self.song_menu})
        self._shown: Answer | None = None
        self._pinned: Answer | None = None
        self._likely: list[tuple[Hashable, Job[Answer]]] = []  # the next settings
        self._answered = 0  # the request that is on show
        self._outdated = self._resetting = self._opened = False
        self._display = threading.RLock()
        self._worker = Worker(self._answer, self._set_busy, self._fail, in_callback=in_colab())
        self._on_demand, self._pure = on_demand, pure and not on_demand
        self._build()
        for widget in (*self.inputs.values(), self.song_menu):
            widget.observe(self._settings_changed, "value")
        try:
            self._settings_changed()
            self.wait()
        except KeyboardInterrupt:
            self.stop()
            raise
        self._opened = True

    @property
    def settings(self) -> Settings:
        """The value of each control, by name."""
        return {name: widget.value for name, widget in self.inputs.items()}

    @property
    def view(self) -> View | None:
        """What is on show."""
        return self._shown.view if self._shown else None

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the panel has caught up with its controls.

        Parameters
        ----------
        timeout : float, optional
            The most seconds to wait.

        Returns
        -------
        bool
            False if time ran out.
        """
        return self._worker.wait(timeout)

    def refresh(self) -> None:
        """Ask for the view of the current settings."""
        self._outdated = False
        self._worker.request()

    def stop(self) -> None:
        """Abandon the job in hand. What is on show stays."""
        self._worker.cancel()

    def invalidate(self) -> None:
        """Say that what is on show no longer matches the settings."""
        self._outdated = True
        self._worker.redraw_if_idle()

    def reset(self) -> None:
        """Put every control back to its default."""
        self._move({control.name: control.default for control in self._controls})

    def _move(self, settings: Settings) -> None:
        before, self._resetting = self.settings, True  # one job, and not one for each control
        try:
            for name, value in settings.items():
                self.inputs[name].value = value
        finally:
            self._resetting = False
        if self.settings != before:
            self._settings_changed()

    def _settings_changed(self, _: object = None) -> None:
        if not self._resetting:
            (self.invalidate if self._on_demand else self.refresh)()

    def _summary(self, settings: Settings) -> str:
        return ", ".join(control.describe(settings[control.name]) for control in self._controls)

    def _still(self, draw_player: DrawPlayer) -> str:
        with self._display:
            settings = self._shown.settings if self._shown else self.settings
            facts = [each.spell_out(settings[each.name]) for each in self._controls]
            if self._shown and self._shown.song:
                facts.append(f"song: {self._shown.song.label}")
            heading = "Settings" if self._shown else "No result yet. Settings"
            parts = self._messages, self._result, self._call
            shown = "".join(still_html(part, draw_player) for part in parts)
        return plain(f"{heading}: {'; '.join(facts) or 'none'}.") + shown

    def _build(self) -> None:
        self.player = Player()
        self.player.on_approach(self._approached)
        self.pin = widgets.ToggleButton(
            description="Pin", tooltip="Keep this result, to compare the next with", layout=_BUTTON
        )
        self.pin.observe(self._toggle_pin, "value")
        reset = widgets.Button(description="Reset", tooltip="Back to the defaults", layout=_BUTTON)
        reset.on_click(lambda _: self.reset())
        self._run = widgets.Button(description="Run", button_style="primary", layout=_BUTTON)
        self._run.on_click(lambda _: self.stop() if self._worker.busy else self.refresh())
        self._run.layout.display = None if self._on_demand else "none"
        self._downloads = Downloads()
        self._status = _text("sepcore-status", margin="0 8px", align_self="center")
        self._bar = widgets.FloatProgress(max=1, layout=widgets.Layout(width="120px"))
        self._bar.add_class("sepcore-progress")  # the style sheet shows it while there is work
        self._messages, self._memory = _text("sepcore-messages"), _text("sepcore-room")
        self._scores = _text("sepcore-scores")
        self._call = _text("sepcore-call")
        self._figure, self._pinned_figure = _text("sepcore-figure"), _text("sepcore-pinned")
        self._pinned_caption = _text("sepcore-pinned-caption")
        main, lesser, more = control_grids(self._controls, self.inputs)
        self._result = widgets.VBox(
            [self._scores, self._figure, self.player, self._pinned_caption, self._pinned_figure]
        )
        buttons = [self._run, reset, self.pin, more, self.song_menu, self._bar, self._status]
        self.children = [
            main,
            widgets.HBox(buttons),
            lesser,
            self._memory,
            self._messages,
            self._result.add_class("sepcore-result"),
            self._downloads,
            self._call,
        ]
        self.add_class("sepcore-explorer")

    def _answer(self, request: int) -> None:
        progress, settings, before = self._progress(request), self.settings, self._shown
        song, source = self._chosen_song()
        if self._pure and before and before.song is not song:
            # A result keeps its song and that song's stages alive, which the bound does not count.
            kept_answers().forget(lambda key: key[:2] == (self.model_id, before.song))
        job, key = partial(self._prepare, song, source, settings), self._key(song, settings)
        answer = kept_answers().get(key, job, progress) if self._pure else job(progress)
        progress(1, "")
        self.error = None
        self._show(answer, request)
        if self._pure:
            likely = neighbours(self._controls, settings, (before or answer).settings)
            prepare = partial(self._prepare_whole, song, source)
            self._likely = [(self._key(song, each), partial(prepare, each)) for each in likely]
            if before and request == self._worker.latest:  # or Run All would pay for it
                self._look_ahead()
        if self._opened:  # until then, the cell that makes the panel gives the warning
            self._memory.value = memory_html(chapter_warning())

    def _look_ahead(self) -> None:
        kept_answers().plan(self._likely, self._send_ahead)

    def _approached(self) -> None:
        if self._likely and self.error is None and not self._worker.busy:
            self._look_ahead()

    def _send_ahead(self, answer: Answer, place: int) -> None:
        if place < (_SENT_AHEAD_FROM_AFAR if memory_limit() else _SENT_AHEAD):
            self.player.send_ahead(answer.clips)

    def _chosen_song(self) -> tuple[Song | None, str]:
        return self.song_menu.chosen(self.song)

    def _key(self, song: Song | None, settings: Settings) -> Hashable:
        # A menu's values may be anything, and two of them may print alike.
        menus = {each.name for each in self._controls if isinstance(each.values, Mapping)}
        return self.model_id, song, *(id(v) if n in menus else v for n, v in settings.items())

    def _prepare(
        self, song: Song | None, source: str, settings: Settings, progress: ProgressCallback
    ) -> Answer:
        view = self._compute(song, dict(settings), progress)
        if source and view.call:
            view = replace(view, call=f"{source}\n{view.call}")
        progress(1, "")
        # Any other function may have written new sound into the arrays that it returned before.
        known = self._shown.clips if self._shown and self._pure else ()
        clips = make_clips(view.tracks, view.sr, known) if view.tracks else []
        return Answer(view, song, settings, clips)

    def _prepare_whole(
        self, song: Song | None, source: str, settings: Settings, progress: ProgressCallback
    ) -> Answer:
        answer = self._prepare(song, source, settings, progress)
        for clip in answer.clips:
            progress(1, "")
            _ = clip.audio, clip.image
        return answer

    def _progress(self, request: int) -> ProgressCallback:
        thread, reported = threading.current_thread(), time.monotonic() + _REPORT_SECONDS

        def progress(done: float, stage: str) -> None:
            nonlocal reported
            if request != self._worker.latest:
                raise SupersededError
            due = time.monotonic() - reported > _REPORT_SECONDS
            if due and threading.current_thread() is thread:  # not from a job's own threads
                reported = time.monotonic()
                self._bar.value = done
                self._status.value = plain(f"Working: {stage}…" if stage else "Working…")

        return progress

    def _fail(self, error: BaseException) -> None:
        self.error = error
        try:
            self._messages.value = error_html(error)
        except BaseException:  # its own text may be what fails
            self._messages.value = plain(f"Error: {type(error).__name__}", "sepcore-error")
        # A value that failed to reach the browser is not sent again just by setting it again.
        for widget in (self._messages, self, self._status, self._run):
            widget.send_state()

    def _set_busy(self, busy: bool) -> None:
        (self.add_class if busy else self.remove_class)("sepcore-busy")
        self._bar.value = 0
        # A callback that computes holds up the next click, which would then start another run.
        self._run.disabled = blocking = busy and self._worker.in_callback
        self._run.description = "Stop" if busy and not blocking else "Run"
        current = self._shown and self._answered == self._worker.latest and not self._outdated
        status = "Press Run for these settings." if self._on_demand and not current else ""
        self._status.value = plain("Working…" if busy else status)

    def _toggle_pin(self, change: Any) -> None:
        self.pin.description = "Unpin" if change["new"] else "Pin"
        try:
            with self._display:
                self._pinned = self._shown if change["new"] else None
                if self._shown is not None:
                    self._show(self._shown, self._answered)
        except Exception as error:  # Jupyter would show a callback's error nowhere
            self._worker.report(error)

    def _show(self, shown: Answer, request: int) -> None:
        """What is quickest to make goes first, so that none of it waits for the rest."""
        with self._display:
            view, clips = shown.view, shown.clips
            pinned = self._pinned if self._pinned and self._pinned.song is shown.song else None
            if pinned and _lengths(pinned.view) != _lengths(view):
                pinned = None  # it was of other audio
            before = pinned.view if pinned else View()
            self._scores.value = scores_html(view, before)
            self._figure.value = view.picture.as_html() if view.picture else ""
            if clips and before.tracks:
                name, track = list(before.tracks.items())[:2][-1]
                tracks = {**view.tracks, f"Pinned: {name.lower()}": track}
                clips = make_clips(tracks, view.sr, clips)
            if clips:
                self.player.send_sound(clips)
            self._pinned_figure.value = before.picture.as_html() if before.picture else ""
            summary = f"Pinned: {self._summary(pinned.settings)}" if pinned else ""
            self._pinned_caption.value = summary and plain(summary)
            self._call.value = view.call and f"<pre>{html.escape(view.call)}</pre>"
            self._downloads.offer(view.files)
            if self.error is None:
                self._messages.value = "".join(plain(note, "sepcore-note") for note in view.notes)
            self._shown, self._answered = shown, request
            self.player.send_pictures(clips)


_BUTTON = {"width": "80px", "flex": "0 0 auto"}


def _lengths(view: View) -> set[tuple[int, int]]:
    return {(view.sr, track.shape[-1]) for track in view.tracks.values()}


def _text(css_class: str, **layout: str) -> Any:
    return widgets.HTML(layout=layout).add_class(css_class)
