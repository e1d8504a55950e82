"""What a sweep found: the mean of each setting over the same songs, and the best of them."""

from __future__ import annotations

import base64
import html
import itertools
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sepcore.base.arrays import FilePath, FloatArray
from sepcore.base.checks import check_choice
from sepcore.base.files import replacing
from sepcore.base.table import Cell, Table
from sepcore.errors import SepcoreError
from sepcore.evaluation.results import SOURCES, Results
from sepcore.evaluation.summaries import _songs_with_a_silent_stem
from sepcore.evaluation.sweeps.axes import Axis, label_of, varied_axes
from sepcore.evaluation.sweeps.picture_files import drawn_axes, picture_format
from sepcore.evaluation.tuning import leave_one_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sepcore.evaluation.sweeps.plots import SweepFigure

MEASURES = ("nsdr", "sdr", "sir", "sar")
_LINE = 100  # characters, in a terminal


def check_measure(measure: str, source: str) -> None:
    """Refuse what settings cannot be compared by."""
    check_choice("measure", measure, MEASURES)
    check_choice("source", source, SOURCES)


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """What `sweep` returns. It prints as its table, and shows its plot in a notebook.

    Every mean is over the same `songs`. A setting that lacks a finite score for one of them has no
    mean, and cannot be the best.

    Attributes
    ----------
    method : str
        The method's name.
    axes : sequence of Axis
        The options that vary, each with its `name`, its `values` and their `labels`.
    fixed : dict
        The options that do not.
    results : Results
        Every score of every setting, with the `failures` and their causes.
    names : sequence of str
        What `results` calls each setting. The last option varies fastest.
    groups : dict of str to str
        For each song that was tried, the group with which it is left out: a clip's is its song.
    measure : {"nsdr", "sdr", "sir", "sar"}
        What the settings are compared by.
    source : {"vocals", "accompaniment"}
        The stem whose scores count.
    """

    method: str
    axes: Sequence[Axis]
    fixed: Mapping[str, Any]
    results: Results
    names: Sequence[str]
    groups: Mapping[str, str]
    measure: str = "nsdr"
    source: str = "vocals"

    def __post_init__(self) -> None:
        check_measure(self.measure, self.source)

    @cached_property
    def songs(self) -> list[str]:
        """The songs behind every mean: those with both sources, and a score at some setting."""
        scored = {song for (song, _), score in self._found.items() if math.isfinite(score)}
        scored -= _songs_with_a_silent_stem(self.results)
        return [song for song in self.groups if song in scored]

    @cached_property
    def scores(self) -> FloatArray:
        """In dB, (songs, values of the first option, of the second, …). A failure is NaN."""
        flat = [self._found.get((song, n), math.nan) for song in self.songs for n in self.names]
        return np.array(flat).reshape(len(self.songs), *(len(axis.values) for axis in self.axes))

    @cached_property
    def means(self) -> FloatArray:
        """In dB, (values of the first option, of the second, …). NaN for a setting with no mean."""
        if not self.songs:
            return np.full(self.scores.shape[1:], np.nan)
        return np.asarray(np.where(np.isfinite(self.scores), self.scores, np.nan).mean(axis=0))

    @property
    def best(self) -> dict[str, Any] | None:
        """The varied options' values at the highest mean, the first of equals; or None."""
        if self._best is None:
            return None
        place = np.unravel_index(self._best, self.means.shape)
        return {axis.name: axis.values[index] for axis, index in zip(self.axes, place, strict=True)}

    @property
    def best_score(self) -> float | None:
        """That mean in dB. It is optimistic, since the songs that chose the setting judge it."""
        return None if self._best is None else float(self.means.flat[self._best])

    @cached_property
    def held_out_score(self) -> float | None:
        """The mean of `leave_one_out` in dB: what tuning gives on new songs. It needs two songs."""
        groups = [self.groups[song] for song in self.songs]
        if self._best is None or len(set(groups)) < 2:
            return None
        return float(leave_one_out(self.scores[:, np.isfinite(self.means)], groups).mean())

    def scored_by(self, measure: str, source: str | None = None) -> Sweep:
        """The same sweep by another measure. Nothing is separated again.

        Parameters
        ----------
        measure : {"nsdr", "sdr", "sir", "sar"}
            What the settings are compared by.
        source : {"vocals", "accompaniment"}, optional
            The stem whose scores count, if not this sweep's.

        Returns
        -------
        sweep : Sweep
            It has the same `results`.
        """
        return replace(self, measure=measure, source=self.source if source is None else source)

    def table(self) -> Table:
        """A row for each setting, with its mean in dB or None, and a note: best, paper, failed."""
        rows: list[list[Cell]] = []
        varied = {axis.name for axis in varied_axes(self.axes)}
        for index, place in enumerate(np.ndindex(self.means.shape)):
            pairs = zip(self.axes, place, strict=True)
            is_papers = all(at == axis.paper for axis, at in pairs if axis.name in varied)
            notes = ["best" * (index == self._best), "paper" * is_papers, self._gaps[index]]
            mean = None if self._gaps[index] else float(self.means[place])
            rows.append([self._settings[index], mean, ", ".join(filter(None, notes))])
        return Table(["setting", self.measure.upper(), "note"], rows, self._title(), 2)

    def summary(self) -> str:
        """The table as text, with the best setting, the leave-one-out score and songs left out."""
        return f"{self.table()}\n{textwrap.fill(self._verdict(), _LINE, break_on_hyphens=False)}"

    def plot(self) -> Figure:
        """A matplotlib figure: a curve for one option, or a heat map for two."""
        return self._figure()

    def save_plot(self, path: FilePath) -> None:
        """Write the plot, whole or not at all.

        Parameters
        ----------
        path : str or Path
            A name that ends in .png, .svg or .pdf. A file that is there already is replaced.
        """
        kind = picture_format(path)
        picture = self._figure().as_bytes(kind)
        with replacing(path) as temporary:
            temporary.write_bytes(picture)

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *self.results.failures])

    def _repr_html_(self) -> str:
        table = self.table()._repr_html_()
        try:
            png = base64.b64encode(self._figure().as_bytes("png")).decode()
        except SepcoreError as error:
            shown = table + _paragraph(self._verdict()) + _paragraph(f"There is no plot: {error}.")
        else:
            text = html.escape(f"{self._title()}. {self._verdict()}")
            shown = f'<img src="data:image/png;base64,{png}" alt="{text}">' + _folded(
                "Table", table
            )
        if failures := self.results.failures:
            shown += _folded("Failures", "".join(map(_paragraph, failures)))
        return shown

    def _figure(self) -> SweepFigure:
        axes = drawn_axes(self.axes)
        from sepcore.evaluation.sweeps.plots import draw

        shape = [len(axis.values) for axis in axes]
        words = ["failed" if gap.startswith("failed") else "n/a" for gap in self._gaps]
        return draw(
            axes,
            self.means.reshape(shape),
            np.reshape(words, shape),
            unit=f"mean {self.measure.upper()} (dB)",
            title=self._title(),
            caption=self._verdict(),
        )

    @cached_property
    def _found(self) -> dict[tuple[str, str], float]:
        rows = (row for row in self.results.rows if row.source == self.source)
        return {(row.song, row.method): getattr(row, self.measure) for row in rows}

    @cached_property
    def _best(self) -> int | None:
        return int(np.nanargmax(self.means)) if np.isfinite(self.means).any() else None

    @cached_property
    def _settings(self) -> list[str]:
        named = ([f"{axis.name}={label}" for label in axis.labels] for axis in self.axes)
        return [", ".join(parts) for parts in itertools.product(*named)]

    @cached_property
    def _gaps(self) -> list[str]:
        """For each setting, why it has no mean, or nothing."""
        songs, gaps = self.songs or list(self.groups), []
        for name, mean in zip(self.names, self.means.flat, strict=True):
            scores = [self._found.get((song, name)) for song in songs]
            if failed := scores.count(None):
                gaps.append(f"failed on {failed} of {_songs(len(songs))}")
            else:
                gaps.append("" if math.isfinite(mean) else "a score is not finite")
        return gaps

    def _title(self) -> str:
        fixed = [f"{name}={label_of(value) or '…'}" for name, value in self.fixed.items()]
        fixed += [f"{axis.name}={axis.labels[0]}" for axis in self.axes if len(axis.values) == 1]
        method = f"{self.method}({', '.join(fixed)})" if fixed else self.method
        scores = f"mean {self.measure.upper()} of the {self.source}"
        return f"{method}: {scores} in dB, over {_songs(len(self.songs))}"

    def _verdict(self) -> str:
        if self._best is None:
            text = "No setting has a mean."
        else:
            text = f"Best: {self._settings[self._best]}, with {self.best_score:.2f} dB."
            if (ties := np.count_nonzero(self.means == self.best_score)) > 1:
                text += f" It is the first of {ties} equal settings."
            if self.held_out_score is None:
                text += " This mean is optimistic, and a leave-one-out score needs two songs."
            else:
                text += (
                    f" Leave-one-out: {self.held_out_score:.2f} dB. That is fairer, since it "
                    "scores each song at the setting that is best on the others."
                )
        if left_out := len(self.groups) - len(self.songs):
            text += (
                f" Means leave out {left_out} of {_songs(len(self.groups))}: "
                "instrumental, a cappella, or with no score at any setting."
            )
        return text


def _songs(count: int) -> str:
    return f"{count} song{'s' * (count != 1)}"


def _paragraph(text: str) -> str:
    return f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</p>'


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{title}</summary>{content}</details>"
