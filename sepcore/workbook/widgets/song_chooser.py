"""The first panel of notebook 10: choose files and an excerpt, and mark the voice."""

from __future__ import annotations

import os
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from sepcore.audio.segments import clock_span
from sepcore.base.files import file_stamp, free_name
from sepcore.data.folders import AUDIO_SUFFIXES
from sepcore.data.song import describe_audio
from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.workbook.songs.marks import Marks, Span, read_marks
from sepcore.workbook.songs.user_song import FOLDER, Choice, remembered_choices, scanned, tape
from sepcore.workbook.widgets.markup import error_html, plain
from sepcore.workbook.widgets.panel import Panel
from sepcore.workbook.widgets.player import Player
from sepcore.workbook.widgets.transfer import Downloads, Upload

_LABEL_SUFFIXES = frozenset({".csv", ".lab", ".tsv", ".txt"})
_FIRST_EXCERPT, _LONGEST_EXCERPT = 60, 90  # seconds
_OVERVIEW_RATE = 11_025  # Hz: enough to tell singing by, and a quarter of the data
_PAGE_SECONDS = 600  # a longer song is shown a page at a time, which bounds the memory
_WIDE: dict[str, Any] = {"layout": {"width": "95%"}, "style": {"description_width": "140px"}}


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in _LABEL_SUFFIXES


def _is_audio(path: Path) -> bool:
    """Audio is read by its content, so an upload of any other name may be a song."""
    uploaded = path.parent == FOLDER and not _is_text(path) and path.suffix != ".json"
    return uploaded or path.suffix.lower() in AUDIO_SUFFIXES


_FILES = {  # by the name of each menu: its label, its field of `Choice`, and what it lists
    "mixture": ("song", "mixture", _is_audio),
    "marks": ("vocal segments", "marks_file", _is_text),
    "melody": ("melody", "melody", _is_text),
    "vocals": ("true voice, for scores", "vocals", _is_audio),
    "train_vocals": ("training voice", "train_vocals", _is_audio),
    "train_accompaniment": ("training music", "train_accompaniment", _is_audio),
}


class SongChooser:
    """The panel `chooser`. It saves every change at once, and then calls `on_change`."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.files = {name: menu(name, text) for name, (text, *_) in _FILES.items()}
        self.overview = Player()
        self.overview.marking = True
        self.excerpt = widgets.FloatRangeSlider(
            description="excerpt (s)", continuous_update=False, readout_format=".1f", **_WIDE
        )
        self.undo = self._button("Undo", "Take back the last change of the marks", self._undo)
        self.cover = self._button(
            "All singing is marked", "Let the marks speak for the whole song", self._cover_song
        )
        self.save = self._button("Save marks", "Write them as a label file", self._save_marks)
        self.choice: Choice | None = None
        self._on_change, self._updating = on_change, False
        self._song, self._marks = "", Marks()
        self._earlier_marks: dict[str, list[Marks]] = defaultdict(list)  # by song
        self._page: object = None
        self._notes: list[str] = []
        self._message, self._stretch = widgets.HTML(), widgets.HTML()
        self._downloads = Downloads()
        mixture, marks, *others = self.files.values()
        refresh = self._button("Refresh", "Look for new files", self._list_files)
        self._more = widgets.Accordion(
            [widgets.VBox([marks, *others])], titles=["More files, all optional"]
        )
        self.chooser = Panel(
            [
                widgets.HBox([refresh, Upload(FOLDER, self._uploaded)]),
                mixture,
                self._message,
                self.overview,
                self.excerpt,
                widgets.HBox([self.undo, self.cover, self.save, self._downloads]),
                self._stretch,
                self._more,
            ]
        ).add_class("sepcore-chooser")
        mixture.observe(self._reaction(self._open_song), "value")
        marks.observe(self._reaction(self._read_marks), "value")
        self.overview.observe(self._reaction(self._take_drawn_marks), "marks")
        self.excerpt.observe(
            lambda move: self._reaction(lambda: self._limit(move["old"]))(), "value"
        )
        for widget in others:
            widget.observe(self._reaction(lambda: None), "value")
        self._reaction(self._reopen)()

    def refresh(self) -> None:
        """List the workspace's files again."""
        self._reaction(self._list_files)()

    def _button(self, text: str, tooltip: str, action: Callable[[], None]) -> Any:
        layout = {"width": "auto", "flex": "0 0 auto"}
        button = widgets.Button(description=text, tooltip=tooltip, layout=layout)
        button.on_click(self._reaction(action))
        return button

    def _reaction(self, action: Callable[[], None]) -> Callable[..., None]:
        """A callback that does `action`, saves the choice, and shows how that went."""

        def react(*_: object) -> None:
            if self._updating:
                return
            self._updating, self._notes, before = True, [], self.choice
            self._message.value = plain("Reading…")
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", SepcoreWarning)
                try:
                    action()
                    headline = plain(self._choose())
                except Exception as error:  # Jupyter would show a callback's error nowhere
                    self.choice, headline = None, error_html(error)
                finally:
                    self._updating = False
            self._notes += [str(w.message) for w in caught if w.category is SepcoreWarning]
            self._message.value = headline + "".join(plain(n, "sepcore-note") for n in self._notes)
            self.undo.disabled = not self._earlier_marks[self._song]
            self.cover.disabled = self.save.disabled = not self._marks.labelled
            if self.choice != before:
                self._on_change()

        return react

    def _list_files(self) -> None:
        found = _workspace_files()
        for name, each in self.files.items():
            chosen = each.value or ""
            listed = [str(path) for path in found if _FILES[name][2](path)]
            each.options = [("none", ""), *((path, path) for path in listed)]
            self._select(name, chosen)
        if self.files["mixture"].value != self._song:
            self._open_song()

    def _select(self, name: str, path: str) -> None:
        listed = any(path == value for _, value in self.files[name].options)
        self.files[name].value = path if listed else ""
        if not listed:
            self._notes.append(f"{path} is no longer there.")

    def _uploaded(self, path: Path) -> None:
        self.refresh()
        # With More files open, the upload is probably meant for one of those menus.
        if _is_audio(path) and not (self._song and self._more.selected_index is not None):
            self.files["mixture"].value = str(path)

    def _remembered(self) -> list[Choice]:
        try:
            return remembered_choices()
        except SepcoreError as error:
            self._notes.append(f"{error}. The file is then kept under another name.")
            return []

    def _reopen(self) -> None:
        self._list_files()
        for choice in self._remembered()[:1]:
            self._select("mixture", choice.mixture)
            self._open_song()

    def _open_song(self) -> None:
        """Bring back what was last chosen with this song. A new one keeps the training audio."""
        path = self.files["mixture"].value
        self._song, self._marks, self._page, self._stretch.value = "", Marks(), None, ""
        self.overview.playlist = {}
        self._downloads.offer([])
        if not path:
            return
        duration = scanned(path).duration
        training = {
            name: self.files[name].value for name in ("train_vocals", "train_accompaniment")
        }
        new = Choice(path, **training, excerpt=(0, _FIRST_EXCERPT))
        choice = next((each for each in self._remembered() if each.mixture == path), new)
        for name, (_, field, _) in _FILES.items():
            self._select(name, getattr(choice, field))
        self.excerpt.max = duration
        start, end = choice.excerpt if choice.excerpt[0] < duration else new.excerpt
        self.excerpt.value = start, min(end, duration)
        self._song, self._marks = path, choice.all_marks()

    def _limit(self, before: Span) -> None:
        """Keep the excerpt short: the handle that was moved pulls the other along."""
        start, end = self.excerpt.value
        if start == before[0]:
            start = max(start, end - _LONGEST_EXCERPT)
        self.excerpt.value = start, min(end, start + _LONGEST_EXCERPT)

    def _change_marks(self, marks: Marks) -> None:
        if self._song and marks != self._marks:
            self._earlier_marks[self._song].append(self._marks)
            self._marks = marks

    def _take_drawn_marks(self) -> None:
        self._change_marks(self._marks.redrawn(self.overview.marks, self.excerpt.value))
        if not self._marks.labelled:
            self.files["marks"].value = ""

    def _read_marks(self) -> None:
        if self._song and (path := self.files["marks"].value):
            self._change_marks(read_marks(path, scanned(self._song).duration))

    def _cover_song(self) -> None:
        self._change_marks(Marks(self._marks.vocal, ((0, scanned(self._song).duration),)))

    def _undo(self) -> None:
        if earlier := self._earlier_marks[self._song]:
            self._marks, self.files["marks"].value = earlier.pop(), ""

    def _save_marks(self) -> None:
        path = free_name(FOLDER / f"{Path(self._song).stem}-marks.txt")
        self._marks.save(path)
        self._list_files()
        self._downloads.offer([path])
        self._notes.append(f"The marks are saved as {path}.")

    def _choose(self) -> str:
        """Save the choice, check it, and return a line that describes the song."""
        self.choice = None
        if not self._song:
            if self.files["mixture"].value:
                scanned(self.files["mixture"].value)  # says again why it cannot be read
            return ""
        choice = Choice(
            **{field: self.files[name].value for name, (_, field, _) in _FILES.items()},
            excerpt=self.excerpt.value,
            marks=self._marks.vocal,
            labelled_spans=self._marks.labelled,
        )
        choice.save()  # first, so that a wrong file in another menu cannot cost a mark
        self._show_overview()
        choice.excerpt_song()
        self.choice, audio = choice, scanned(self._song)
        self._notes += audio.warnings
        details = describe_audio(audio.duration, audio.n_channels, audio.sr)
        return f"{Path(self._song).name}: {details}"

    def _show_overview(self) -> None:
        """The whole song, or the page of a long one that holds the excerpt."""
        audio, reach = scanned(self._song), _PAGE_SECONDS + _LONGEST_EXCERPT
        is_long = audio.duration > reach
        start = self.excerpt.value[0] // _PAGE_SECONDS * _PAGE_SECONDS if is_long else 0
        end = min(start + reach, audio.duration)
        page = file_stamp(self._song), start
        with self.overview.hold_sync():
            if self._page != page and start < end:
                sound = tape(audio, start, _OVERVIEW_RATE, 1)
                preview = sound.take(max(round((end - start) * _OVERVIEW_RATE), 1))[0]
                name = clock_span(start, end) if is_long else "Whole song"
                self.overview.show({name: preview}, _OVERVIEW_RATE)
                self.overview.start, self._page = start, page
            self.overview.marks = list(map(list, self._marks.vocal))
            self.overview.labelled = list(map(list, self._marks.labelled))
            self.overview.excerpt = list(self.excerpt.value)
        self._stretch.value = plain(self._marks.describe(audio.duration))


def menu(name: str, text: str) -> Any:
    """An empty menu, as wide as the panel."""
    return widgets.Dropdown(description=text, **_WIDE).add_class(f"sepcore-menu-{name}")


def _workspace_files() -> list[Path]:
    """Files up to three folders down, hidden ones left out."""
    found: list[Path] = []
    for root, folders, names in os.walk("."):
        folders[:] = [name for name in folders if name[0] != "." and len(Path(root).parts) < 3]
        found += [Path(root, name) for name in names if name[0] != "." and name.isprintable()]
    return sorted(found)
