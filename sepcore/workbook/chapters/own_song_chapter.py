"""The panels of notebook 10: choose a song, try a method on an excerpt, keep the stems."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from sepcore.audio.reading import AudioFile, scan
from sepcore.audio.segments import excerpt_labels
from sepcore.audio.tape import Tape
from sepcore.audio.writing import FORMATS
from sepcore.base.arrays import blocks
from sepcore.base.files import free_name
from sepcore.base.progress import ProgressCallback
from sepcore.errors import SepcoreError
from sepcore.evaluation.measures.block_scores import nsdr_of_blocks
from sepcore.long_files.sections import peak_bytes
from sepcore.long_files.stem_folder import write_separation
from sepcore.separation import DEFAULT_METHOD, METHODS, SUPERVISED_METHODS, method_options
from sepcore.workbook.memory.kernels import release_freed_memory
from sepcore.workbook.memory.limit import memory_warning
from sepcore.workbook.songs.user_song import YOUR_SONG, Choice, scanned
from sepcore.workbook.widgets.answers import kept_answers
from sepcore.workbook.widgets.cell_memory import keep_settings, running_cell
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import method_controls, options_from
from sepcore.workbook.widgets.panel import Panel
from sepcore.workbook.widgets.song_chooser import SongChooser, menu
from sepcore.workbook.widgets.view import Code, View, forget_stages, run

STEMS_FOLDER = Path("stems")
_SONG_FIELDS = {  # the field of `Song` that holds each option
    "vocal_segments": "segments",
    "labelled_spans": "labelled_spans",
    "melody": "melody",
    "train": "training",
}


class OwnSong(SongChooser):
    """Three linked panels, shown one to a cell: `chooser`, `trial` and `whole`."""

    def __init__(self) -> None:
        self.method = menu("method", "method")
        self.method.options, self.method.value = list(METHODS), DEFAULT_METHOD
        self._cell = running_cell()
        keep_settings(("methods", *METHODS), {"method": self.method})
        self.trial = Panel()
        self._explorers: dict[str, Explorer] = {}
        self._warned = False
        file_format = Control("format", "", "file format", "wav", {name: name for name in FORMATS})
        self.whole = Explorer(self._whole_view, [file_format], on_demand=True)
        super().__init__(self._show_trial)
        self.method.observe(lambda _: self._show_trial(), "value")
        self._show_trial()

    def _show_trial(self) -> None:
        method = self.method.value
        if method not in self._explorers:
            self._explorers[method] = Explorer(
                self._trial_view, method_controls(method), on_demand=True
            )
            keep_settings(("trial", method), self._explorers[method].inputs, self._cell)
        self.trial.children = [self.method, self._explorers[method]]
        for explorer in (self._explorers[method], self.whole):
            explorer.invalidate()

    def _chosen(self) -> Choice:
        if self.choice is None:
            raise SepcoreError("choose a song that can be read, in the first panel")
        return self.choice

    def _options(self, method: str, **known: Any) -> Settings:
        """The method's settings, with as much of what is `known` of the song as it takes."""
        takes = method_options(method)
        if "train" in takes and known.get("train") is None and method in SUPERVISED_METHODS:
            raise SepcoreError(
                f"{method} needs a training voice and training music, under More files"
            )
        given = {name: v for name, v in known.items() if name in takes and v is not None}
        return options_from(method, self._explorers[method].settings) | given

    def _check_room(self, audio: AudioFile) -> None:
        """Stop once if the run may pass the memory limit. That is an estimate, so not twice."""
        forget_stages()
        kept_answers().forget()
        release_freed_memory()
        warning = memory_warning(peak_bytes(audio), "the whole song")
        self._warned = bool(warning) and not self._warned
        if self._warned:
            raise SepcoreError(f"{warning}\nThen press Run again.")

    def _trial_view(self, _: None, settings: Settings, progress: ProgressCallback) -> View:
        song, method = self._chosen().excerpt_song(), self.method.value
        known = {
            option: Code(f"song.{field}", value)
            for option, field in _SONG_FIELDS.items()
            if (value := getattr(song, field)) is not None
        }
        view = run(song, method, progress, **self._options(method, **known)).view()
        return replace(view, call=f"{YOUR_SONG}\n{view.call}")

    def _whole_view(self, _: None, settings: Settings, progress: ProgressCallback) -> View:
        choice, method = self._chosen(), self.method.value
        audio, marks = scanned(choice.mixture), choice.all_marks()
        segments, spans = excerpt_labels(*marks.options(), 0, audio.duration)
        options = self._options(
            method,
            vocal_segments=segments,
            labelled_spans=spans,
            melody=choice.given_melody(),
            train=choice.training(),
        )
        self._check_room(audio)
        name = Path(choice.mixture).stem.strip(". ") or "song"
        folder = free_name(STEMS_FOLDER / name, suffix=False)
        done = write_separation(
            audio, folder, method, options, file_format=settings["format"], progress=progress
        )
        stretch = [marks.describe(audio.duration)] if "vocal_segments" in options else []
        notes = (*stretch, *done.warnings, f"The files are in {folder}.")
        return View(scores=_scores(choice, done.paths[0]), notes=notes, files=sorted(done.paths))


def _scores(choice: Choice, estimate: Path) -> dict[str, tuple[float, str]]:
    """The NSDR of the saved voice, if the true one is known and not silent."""
    if (truth := choice.true_voice()) is None:
        return {}
    song = scanned(choice.mixture)
    found, mixture = (Tape(file.blocks(), song.n_channels) for file in (scan(estimate), song))
    sizes = (block.stop - block.start for block in blocks(song.n_samples, 1 << 18))
    gain = nsdr_of_blocks([tape.take(n) for tape in (found, truth, mixture)] for n in sizes)
    return {} if math.isnan(gain) else {"Voice NSDR": (gain, "dB")}
