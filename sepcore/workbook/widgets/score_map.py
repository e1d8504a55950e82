"""A panel that maps a method's score over all the settings of one or two sliders."""

from __future__ import annotations

import itertools
import math
import weakref
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import ipywidgets as widgets
import numpy as np

from sepcore.base.parallel import threaded_map
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.errors import SepcoreError
from sepcore.evaluation.measures.distortion import gain_only_ratios
from sepcore.workbook.songs.user_song import YOUR_SONG
from sepcore.workbook.widgets.answers import Answer, Settings, kept_answers
from sepcore.workbook.widgets.cell_memory import keep_settings
from sepcore.workbook.widgets.colab import in_colab
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer
from sepcore.workbook.widgets.map_grid import MapGrid
from sepcore.workbook.widgets.markup import plain
from sepcore.workbook.widgets.player import tracks_of
from sepcore.workbook.widgets.view import Run, View, has_voice
from sepcore.workbook.widgets.worker import SupersededError, Worker

Separate = Callable[[Song, Settings, ProgressCallback], Run]
Scores = Mapping[str, float]
Cells = dict[int, Scores | str]  # by number: the scores, or why there are none
MEASURES = ("NSDR", "SDR", "SIR", "SAR")
SHARE = "Energy given to the voice"
_MOST_CELLS = 200  # more would not fit the screen


class ScoreMap(Explorer):
    """Sliders above a map of their scores, which fills in, coarse to fine, when that is asked for.

    Choosing a cell sets the sliders and plays its result. The scores are notebook 01's, which
    forgive a gain. A song with no stems gets the share of its energy that goes to the voice.

    Parameters
    ----------
    separate : function
        Takes the song, each control's value by name, and a progress callback. It returns what `run`
        does, and depends on nothing else.
    controls : sequence of Control
        One slider for a curve, or two for a heat map, of which the first runs across.
    song : Song
        The chapter's song.
    paper : mapping, optional
        The paper's value of each control, which is marked. Each must be among its steps.
    examples : sequence of str
        The names of the examples that the song menu offers too.
    """

    def __init__(
        self,
        separate: Separate,
        controls: Sequence[Control],
        song: Song,
        *,
        paper: Settings | None = None,
        examples: Sequence[str] = (),
    ) -> None:
        self._separate, self._cells = separate, _all_settings(controls)
        if paper is not None and paper not in self._cells:
            raise SepcoreError(f"the paper's setting {paper} is not a cell of the map")
        self._paper = None if paper is None else self._cells.index(paper)
        self._order = coarse_to_fine([len(control.values) for control in controls])
        self._mapped: Song | None = None  # the menu's song, even if its present setting fails
        self._known: Cells = {}
        self._maps: weakref.WeakKeyDictionary[Song, Cells] = weakref.WeakKeyDictionary()
        self._example_maps: dict[str, Cells] = {}  # by their calls, so that the audio can be freed
        self._filling_error: BaseException | None = None
        self._bests: dict[str, dict[str, int | None]] = {}  # of finished maps, by song and measure
        self._to_play: Settings | None = None
        self._filler = Worker(
            self._fill, self._set_filling, self._fail_filling, in_callback=in_colab()
        )
        super().__init__(self._view, controls, song, examples=examples, pure=True)

    @property
    def scores(self) -> list[tuple[Settings, Scores]]:
        """The settings and the scores of each cell that has been computed for the song on show."""
        with self._display:
            known = sorted(self._known.items())
        return [(self._cells[cell], each) for cell, each in known if not isinstance(each, str)]

    def fill(self) -> None:
        """Compute the cells that are missing."""
        self._filler.request()

    def stop(self) -> None:
        """Abandon the work in hand. The cells that are done stay."""
        self._filler.cancel()
        super().stop()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the map has stopped filling, and the panel has caught up with its controls.

        Parameters
        ----------
        timeout : float, optional
            The most seconds to wait for each.

        Returns
        -------
        bool
            False if time ran out.
        """
        return self._filler.wait(timeout) and super().wait(timeout)

    def _build(self) -> None:
        super()._build()
        self.grid = MapGrid(self._controls, self._play)
        self.measure = widgets.Dropdown(options=MEASURES, tooltip="The score to map")
        self.measure.add_class("sepcore-measure").layout = {"width": "80px", "flex": "0 0 auto"}
        keep_settings(("measure", repr(self._controls)), {"measure": self.measure})
        self.measure.observe(lambda _: self._draw(), "value")
        self.song_menu.observe(lambda _: self._filler.cancel(), "value")
        self._fill_button = widgets.Button(description="Fill the map", button_style="primary")
        self._fill_button.layout = {"width": "110px", "flex": "0 0 auto"}
        self._fill_button.on_click(self._fill_or_stop)
        self._caption = widgets.HTML().add_class("sepcore-map-caption")
        self._songs = widgets.HTML().add_class("sepcore-map-songs")
        row = widgets.HBox([self._fill_button, self.measure, self._caption])
        row.layout.align_items = "center"
        scores, _, *rest = self._result.children
        self._result.children = [row, self.grid, self._songs, scores, *rest]

    def _play(self, cell: int) -> None:
        self._to_play = settings = self._cells[cell]
        if settings == self.settings:
            self.refresh()
        else:
            self._move(settings)

    def _fill_or_stop(self, _: object) -> None:
        (self._filler.cancel if self._filler.busy else self.fill)()

    def _view(self, song: Song, settings: Settings, progress: ProgressCallback) -> View:
        done = self._separate(song, settings, progress)
        scores = {name: (x, "%" if name == SHARE else "dB") for name, x in _scores(done).items()}
        tracks = tracks_of(done.song, done.result)
        return View(None, tracks, done.song.sr, scores, done.call, done.result.warnings)

    def _chosen_song(self) -> tuple[Song | None, str]:
        song, source = None, ""
        try:
            song, source = super()._chosen_song()
        finally:
            self._turn_to(song, source)
        return song, source

    def _turn_to(self, song: Song | None, source: str) -> None:
        with self._display:
            self._mapped = song
            if song is None:
                self._known = {}
            elif source in ("", YOUR_SONG):
                self._known = self._maps.setdefault(song, {})
            else:
                self._known = self._example_maps.setdefault(source, {})
            self._draw()

    def _show(self, shown: Answer, request: int) -> None:
        super()._show(shown, request)
        if shown.settings == self._to_play:
            self._to_play = None
            self.player.cue += 1
        with self._display:
            if shown.song is self._mapped:
                scores = {name: value for name, (value, _) in shown.view.scores.items()}
                self._known[self._cells.index(shown.settings)] = scores
                self._draw()

    def _fill(self, request: int) -> None:
        def check(_done: float = 0, _stage: str = "") -> None:
            if request != self._filler.latest:
                raise SupersededError

        self._worker.wait()  # for a song that has just been chosen
        kept_answers().plan([])
        if self.error is not None and self.error is self._filling_error:
            self.error, self._messages.value = None, ""
        with self._display:
            song, known = self._mapped, self._known
        if song is None:  # the panel says why
            return
        missing = [cell for cell in self._order if cell not in known]
        with threaded_map() as each:
            results = each(partial(self._score, song, check), missing)
            for cell, scores in zip(missing, results, strict=True):
                with self._display:
                    known[cell] = scores
                    self._draw()

    def _score(self, song: Song, progress: ProgressCallback, cell: int) -> Scores | str:
        progress(0, "")
        try:
            return _scores(self._separate(song, dict(self._cells[cell]), progress))
        except SepcoreError as error:  # such as too many states for a short song
            return str(error)

    def _fail_filling(self, error: BaseException) -> None:
        self._filling_error = error
        self._fail(error)

    def _set_filling(self, busy: bool) -> None:
        self._fill_button.disabled = blocking = busy and self._filler.in_callback
        self._fill_button.description = "Stop" if busy and not blocking else "Fill the map"

    def _draw(self) -> None:
        with self._display:
            song, known = self._mapped, self._known
            no_stems = song is not None and not has_voice(song)
            self.measure.disabled = no_stems
            measure = SHARE if no_stems else self.measure.value
            cells = [known.get(cell) for cell in range(len(self._cells))]
            values = [
                each.get(measure, math.nan) if isinstance(each, Mapping) else each for each in cells
            ]
            whole = len(known) == len(cells)
            best = None if no_stems or len(known) < 2 else _best(known, measure)
            present = self._cells.index(self.settings)
            self.grid.show(values, paper=self._paper, best=best, present=present)
            parts = [
                "No stems to score against, so: the % of the energy that goes to the voice."
                if no_stems
                else f"The voice's {measure} in dB.",
                f"{len(known)} of {len(cells)} cells.",
                "" if self._paper is None else "◆ is the paper's setting.",
                "" if best is None else f"★ is the best{'' if whole else ' so far'}.",
            ]
            self._caption.value = plain(" ".join(filter(None, parts)))
            if song is not None and whole and not no_stems:
                self._bests[song.label] = {m: _best(known, m) for m in MEASURES}
            self._songs.value = self._bests_html(measure)

    def _bests_html(self, measure: str) -> str:
        bests = [
            f"{self._summary(self._cells[cell])} on {song}"
            for song, cells in self._bests.items()
            if (cell := cells.get(measure)) is not None
        ]
        return plain(f"Best: {'; '.join(bests)}.") if len(bests) > 1 else ""


def coarse_to_fine(sizes: Sequence[int]) -> list[int]:
    """The numbers of a grid's cells: the corners, and then each the farthest from those done."""
    axes = [np.linspace(0, 1, size) for size in reversed(sizes)]
    points = np.array(list(itertools.product(*axes)))
    order = [cell for cell, point in enumerate(points) if set(point) <= {0, 1}]
    while len(order) < len(points):
        gaps = np.linalg.norm(points[:, None] - points[order], axis=2).min(axis=1)
        order.append(int(gaps.round(9).argmax()))
    return order


def _all_settings(controls: Sequence[Control]) -> list[Settings]:
    if len(controls) not in (1, 2) or not all(control.is_slider for control in controls):
        raise SepcoreError("a map needs one or two sliders, and no menu or switch")
    if (count := math.prod(len(control.values) for control in controls)) > _MOST_CELLS:
        raise SepcoreError(f"the map would have {count} cells, and the limit is {_MOST_CELLS}")
    names = [control.name for control in controls]
    grid = itertools.product(*(control.values for control in reversed(controls)))
    return [dict(zip(names, reversed(values), strict=True)) for values in grid]


def _scores(done: Run) -> Scores:
    song, voice = done.song, done.result.vocals
    if has_voice(song):
        return gain_only_ratios(voice, song.stems()[0], song.mixture)
    total = float(np.square(song.mixture).sum())
    return {SHARE: 100 * float(np.square(voice).sum()) / total if total else math.nan}


def _best(known: Mapping[int, Scores | str], measure: str) -> int | None:
    scores = {
        cell: each.get(measure, math.nan)
        for cell, each in sorted(known.items())
        if not isinstance(each, str)
    }
    finite = [cell for cell, score in scores.items() if math.isfinite(score)]
    return max(finite, key=scores.__getitem__, default=None)
