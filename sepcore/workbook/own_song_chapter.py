"""The panel of notebook 10: choose files, mark the voice, try a method, keep the stems."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from sepcore.audio import read_segments, resample, save_stems, to_mono, write_melody
from sepcore.audio.writing import FORMATS, check_format
from sepcore.data import Song
from sepcore.data.folders import AUDIO_SUFFIXES
from sepcore.errors import SepcoreError
from sepcore.files import free_name
from sepcore.progress import ProgressCallback
from sepcore.separation import DEFAULT_METHOD, METHODS, method_options
from sepcore.workbook.controls import Control
from sepcore.workbook.explorer import Explorer, Settings
from sepcore.workbook.hybrid_chapter import switched_off
from sepcore.workbook.markup import error_html, plain
from sepcore.workbook.method_controls import METHOD_CONTROLS
from sepcore.workbook.player import Player
from sepcore.workbook.transfer import Upload
from sepcore.workbook.user_song import FOLDER, YOUR_SONG, Choice, your_song
from sepcore.workbook.view import Code, Run, View, run

STEMS_FOLDER = Path("stems")
_LABEL_SUFFIXES = frozenset({".csv", ".lab", ".tsv", ".txt"})
_LONGEST_EXCERPT = 90
_OVERVIEW_RATE = 11_025


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in _LABEL_SUFFIXES


def _is_audio(path: Path) -> bool:
    """Audio is read by its content, so an upload of any other name may be a song."""
    uploaded = path.parent == FOLDER and not _is_text(path) and path.suffix != ".json"
    return uploaded or path.suffix.lower() in AUDIO_SUFFIXES


_FILES = {
    "mixture": ("song", _is_audio),
    "marks": ("vocal segments", _is_text),
    "melody": ("melody", _is_text),
    "vocals": ("true voice, for scores", _is_audio),
    "train_vocals": ("training voice", _is_audio),
    "train_accompaniment": ("training music", _is_audio),
}


class OwnSong:
    """Three linked panels, shown one to a cell: `chooser`, `trial` and `whole`."""

    def __init__(self) -> None:
        self.files = {name: _menu(name, text) for name, (text, _) in _FILES.items()}
        self.overview = Player()
        self.overview.marking = True
        self.excerpt = widgets.FloatRangeSlider(
            description="excerpt (s)", continuous_update=False, readout_format=".1f", **_WIDE
        )
        self.method = _menu("method", "method")
        self.method.options, self.method.value = list(METHODS), DEFAULT_METHOD
        self._message, self._updating = widgets.HTML(), False
        self._explorers: dict[str, Explorer] = {}
        self._choice: Choice | None = None
        refresh = widgets.Button(description="Refresh", tooltip="Look for new files")
        refresh.on_click(lambda _: self.refresh())
        mixture, *optional = self.files.values()
        self.chooser = _panel(
            widgets.HBox([refresh, Upload(FOLDER, self._uploaded)]),
            mixture,
            self._message,
            self.overview,
            self.excerpt,
            widgets.Accordion([widgets.VBox(optional)], titles=["More files, all optional"]),
        )
        self.trial = widgets.VBox()
        file_format = Control("format", "", "file format", "wav", {name: name for name in FORMATS})
        self.whole = Explorer(self._whole_view, [file_format], on_demand=True)
        self.refresh()
        self._watch(mixture, self._open_song)
        self._watch(self.files["marks"], self._read_marks)
        for widget in (*optional[1:], self.excerpt):
            self._watch(widget, self._choose)
        self._watch(self.overview, self._choose, "marks")
        self.method.observe(lambda _: self._show_trial(), "value")
        self._show_trial()

    def refresh(self) -> None:
        """List the workspace's files again."""
        found, self._updating = _workspace_files(), True
        for name, menu in self.files.items():
            chosen = menu.value or ""
            listed = [str(path) for path in found if _FILES[name][1](path)]
            menu.options = [("none", ""), *((path, path) for path in listed)]
            menu.value = chosen if chosen in listed else ""
        self._updating = False

    def _watch(self, widget: Any, action: Callable[[], None], trait: str = "value") -> None:
        def react(_: object) -> None:
            if self._updating:
                return
            self._updating = True
            try:
                self._message.value = plain("Reading…")
                action()
            except Exception as error:  # Jupyter would show a callback's error nowhere
                self._choice = None
                self._message.value = error_html(error)
            finally:
                self._updating = False
            self._show_trial()

        widget.observe(react, trait)

    def _uploaded(self, path: Path) -> None:
        self.refresh()
        if not self.files["mixture"].value and _is_audio(path):
            self.files["mixture"].value = str(path)

    def _open_song(self) -> None:
        for name in ("marks", "melody", "vocals"):  # they belonged to the song before
            self.files[name].value = ""
        self.overview.marks, self.overview.playlist = [], {}
        if path := self.files["mixture"].value:
            song = Choice(path).whole_song()
            preview = resample(to_mono(song.mixture), song.sr, _OVERVIEW_RATE)
            self.overview.show({"Whole song": preview}, _OVERVIEW_RATE)
            self.excerpt.max = song.duration
            self.excerpt.value = 0, min(60, song.duration)
        self._choose()

    def _read_marks(self) -> None:
        path = self.files["marks"].value
        self.overview.marks = read_segments(path).tolist() if path else []
        self._choose()

    def _choose(self) -> None:
        self._choice, self._message.value = None, ""
        if not self.files["mixture"].value:
            return
        start, end = self.excerpt.value
        self.excerpt.value = start, min(end, start + _LONGEST_EXCERPT)
        paths = {name: menu.value for name, menu in self.files.items() if name != "marks"}
        marks = tuple((first, last) for first, last in self.overview.marks)
        choice = Choice(**paths, excerpt=self.excerpt.value, marks=marks)
        song = choice.whole_song()
        song.excerpt(*choice.excerpt)  # refuses an empty one before it is saved
        choice.save()
        self._choice, self._message.value = choice, plain(repr(song))

    def _show_trial(self) -> None:
        method = self.method.value
        if method not in self._explorers:
            self._explorers[method] = Explorer(
                self._trial_view, METHOD_CONTROLS[method], on_demand=True
            )
        self.trial.children = [self.method, self._explorers[method]]
        for explorer in (self._explorers[method], self.whole):
            explorer.invalidate()

    def _chosen(self) -> Choice:
        if self._choice is None:
            raise SepcoreError("choose a song that can be read, in the first panel")
        return self._choice

    def _separate(self, song: Song, progress: ProgressCallback, *, remember: bool) -> Run:
        method = self.method.value
        options, takes = switched_off(self._explorers[method].settings), method_options(method)
        if "vocal_segments" in takes and song.segments is not None:
            options["vocal_segments"] = Code("song.segments", song.segments)
        if "melody" in takes and song.melody is not None:
            options["melody"] = Code("song.melody", song.melody)
        if "train" in takes and song.training is not None:
            options["train"] = Code("song.training", song.training)
        elif "train" in takes and method != "gmm":
            raise SepcoreError(
                f"{method} needs a training voice and training music, under More files"
            )
        return run(song, method, progress, remember=remember, **options)

    def _trial_view(self, _: None, settings: Settings, progress: ProgressCallback) -> View:
        self._chosen()
        view = self._separate(your_song(), progress, remember=True).view()
        return replace(view, call=f"{YOUR_SONG}\n{view.call}")

    def _whole_view(self, _: None, settings: Settings, progress: ProgressCallback) -> View:
        song = self._chosen().whole_song()
        check_format(settings["format"], song.sr, song.mixture.size // song.mixture.shape[-1])
        done = self._separate(song, progress, remember=False)
        folder = free_name(
            STEMS_FOLDER / (Path(song.title).stem.strip(". ") or "song"), suffix=False
        )
        stems = {"vocals": done.result.vocals, "accompaniment": done.result.accompaniment}
        saved = save_stems(folder, stems, song.sr, file_format=settings["format"])
        if done.result.melody is not None:
            write_melody(folder / "melody.csv", done.result.melody)
        view = done.view()
        notes = (*view.notes, *saved.warnings, f"The files are in {folder}.")
        return View(scores=view.scores, notes=notes, files=sorted(folder.iterdir()))


_WIDE: dict[str, Any] = {"layout": {"width": "95%"}, "style": {"description_width": "140px"}}


def _menu(name: str, text: str) -> Any:
    return widgets.Dropdown(description=text, **_WIDE).add_class(f"sepcore-menu-{name}")


def _panel(*children: Any) -> Any:
    return widgets.VBox(children).add_class("sepcore-chooser")


def _workspace_files() -> list[Path]:
    """Files up to three folders down, hidden ones left out."""
    found: list[Path] = []
    for root, folders, names in os.walk("."):
        folders[:] = [name for name in folders if name[0] != "." and len(Path(root).parts) < 3]
        found += [Path(root, name) for name in names if name[0] != "." and name.isprintable()]
    return sorted(found)
