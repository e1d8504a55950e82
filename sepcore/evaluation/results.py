"""Scores by song, method and source: their summary, and their CSV file (docs/formats.md)."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any

from sepcore.base.arrays import FilePath
from sepcore.base.checks import check_choice
from sepcore.base.files import open_file, replacing
from sepcore.base.table import Cell, Table, as_spreadsheet_text
from sepcore.errors import SepcoreError
from sepcore.evaluation.summaries import bootstrap, mean_table, median_table, weighted_table

__all__ = ["MEASURES", "SOURCES", "VERSION", "Results", "Score", "bootstrap", "read_results"]

VERSION = 2
SOURCES = ("vocals", "accompaniment")
_SINCE_VERSION_2 = ("v4_sdr", "v4_isr", "v4_sir", "v4_sar", "source_nsdr")
MEASURES = (
    "nsdr",
    "sdr",
    "isr",
    "sir",
    "sar",
    "gsdr",
    "gsir",
    "seconds",
    "duration",
    *_SINCE_VERSION_2,
)


@dataclass(frozen=True)
class Score:
    """One row of the results: the scores of one source, of one song, by one method.

    Attributes
    ----------
    song, method : str
        The song's title, and the method's name.
    source : {"vocals", "accompaniment"}
        Which stem is scored.
    nsdr : float
        In dB, as `nsdr` gives it.
    sdr, isr, sir, sar, gsdr, gsir : float
        In dB, as `bss_eval_images` gives them. So this SDR counts a wrong gain as error.
    seconds, duration : float
        The time that the separation took, and the song's length, both in seconds. Stems that
        another program wrote have NaN for the first.
    settings : str
        A digest of all that the row depends on.
    v4_sdr, v4_isr, v4_sir, v4_sar : float
        In dB: the medians over the song's frames, as `bss_eval_v4` gives them.
    source_nsdr : float
        In dB: how far the SDR of `bss_eval_sources` is above the mixture's. It is NaN unless the
        song is mono. These last five are NaN in a row from a file of version 1.
    """

    song: str
    method: str
    source: str
    nsdr: float
    sdr: float
    isr: float
    sir: float
    sar: float
    gsdr: float
    gsir: float
    seconds: float
    duration: float
    settings: str
    v4_sdr: float = math.nan
    v4_isr: float = math.nan
    v4_sir: float = math.nan
    v4_sar: float = math.nan
    source_nsdr: float = math.nan


_COLUMNS = [column.name for column in fields(Score)]


@dataclass(frozen=True, repr=False)
class Results:
    """The scores of an evaluation, which print as their `summary`.

    Attributes
    ----------
    rows : sequence of Score
        One for each song, method and source, with the columns of the CSV file as attributes.
    failures : sequence of str
        A line for each song and method that could not be scored, with the cause.
    warnings : sequence of str
        The doubts that came up in reading the songs.
    """

    rows: Sequence[Score]
    failures: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def methods(self) -> list[str]:
        """The methods' names, in order of first appearance."""
        return list(dict.fromkeys(row.method for row in self.rows))

    def values(
        self, method: str, measure: str = "nsdr", source: str = "vocals"
    ) -> dict[str, float]:
        """One method's scores in one measure, song by song.

        Parameters
        ----------
        method : str
            One of `methods`. Any other name gives no songs.
        measure : str
            "nsdr", or BSS Eval's "sdr", "isr", "sir", "sar", "gsdr", "gsir", "source_nsdr",
            "v4_sdr", "v4_isr", "v4_sir" or "v4_sar", all in dB, as `Score` describes them. Also
            "seconds" for the separation's time, and "duration" for the song's length in seconds.
        source : {"vocals", "accompaniment"}
            The stem whose scores are wanted.

        Returns
        -------
        scores : dict of str to float
            By the song's title.
        """
        check_choice("measure", measure, MEASURES)
        wanted = method, check_choice("source", source, SOURCES)
        return {r.song: getattr(r, measure) for r in self.rows if (r.method, r.source) == wanted}

    def summary(self, source: str = "vocals") -> Table:
        """Means over the songs, with 95 % bootstrap intervals where there is more than one song.

        Parameters
        ----------
        source : {"vocals", "accompaniment"}
            The stem whose scores are wanted.

        Returns
        -------
        table : Table
            A row for each method, with its NSDR, SDR, SIR and SAR in dB as text, and its speed.
            The means leave out instrumental and a cappella songs, and any score that is not
            finite. The caption says how many.
        """
        return mean_table(self, source)

    def medians(self, source: str = "vocals") -> Table:
        """BSS Eval version 4 as papers on MUSDB18 report it: the median of the songs' medians.

        Parameters
        ----------
        source : {"vocals", "accompaniment"}
            The stem whose scores are wanted.

        Returns
        -------
        table : Table
            A row for each method, with the number of songs that have a score, and its SDR, ISR,
            SIR and SAR in dB. A cell is None if no song has one.
        """
        return median_table(self, source)

    def weighted_means(self, source: str = "vocals") -> Table:
        """GNSDR, GSIR and GSAR as papers on MIR-1K report them: means weighted by length.

        GNSDR = Σₙ wₙ·NSDRₙ / Σₙ wₙ, where wₙ is the length of clip n. To score MIR-1K clip by clip,
        as the papers do, give `evaluate` the argument `clips=True`.

        Parameters
        ----------
        source : {"vocals", "accompaniment"}
            The stem whose scores are wanted.

        Returns
        -------
        table : Table
            A row for each method, with the number of mono clips that have a score, and its means
            in dB by `bss_eval_sources`, or None. The "gain-only GNSDR" is the mean of `nsdr`, whose
            SDR allows the estimate a gain but no filter.
        """
        return weighted_table(self, source)

    def by_song(self, measure: str = "nsdr", source: str = "vocals") -> Table:
        """One measure, with a row for each song and a column for each method.

        Parameters
        ----------
        measure : str
            One of the measures that `values` takes.
        source : {"vocals", "accompaniment"}
            The stem whose scores are wanted.

        Returns
        -------
        table : Table
            A cell is None where a method has no score for a song.
        """
        columns = [self.values(method, measure, source) for method in self.methods]
        songs = dict.fromkeys(row.song for row in self.rows)
        rows: list[list[Cell]] = [[song, *(each.get(song) for each in columns)] for song in songs]
        return Table(["song", *self.methods], rows, f"{measure.upper()} of the {source}")

    def save(self, path: FilePath) -> None:
        """Write the rows as a CSV file, whole or not at all.

        Parameters
        ----------
        path : str or Path
            The file to write, which `read_results` reads. One that is there already is replaced.
        """
        with (
            replacing(path) as temporary,
            temporary.open("w", encoding="utf-8", errors="surrogateescape", newline="") as file,
        ):
            rows = ([*map(_as_cell, astuple(row)), VERSION] for row in self.rows)
            csv.writer(file).writerows([[*_COLUMNS, "version"], *rows])

    def __repr__(self) -> str:
        return "\n".join([repr(self.summary()), *self.failures])

    def _repr_html_(self) -> str:
        failed = Table(["failed"], [[line] for line in self.failures])
        return self.summary()._repr_html_() + (failed._repr_html_() if self.failures else "")


def read_results(path: FilePath) -> Results:
    """Read the scores that `evaluate` or `Results.save` wrote.

    Parameters
    ----------
    path : str or Path
        The CSV file, as docs/formats.md describes it.

    Returns
    -------
    results : Results
        Its rows. The file does not keep failures or warnings.
    """
    with open_file(path) as file:
        text = file.read().decode("utf-8-sig", "surrogateescape")
    reader, rows = csv.DictReader(io.StringIO(text, newline="")), []
    try:
        for record in reader:
            if int(record["version"]) > VERSION:
                raise ValueError("a newer release wrote it; upgrade sepcore")
            if int(record["version"]) < VERSION:
                record = dict.fromkeys(_SINCE_VERSION_2, "nan") | record
            texts: dict[str, Any] = {name: record[name].removeprefix("'") for name in _COLUMNS}
            texts.update({name: float(record[name]) for name in MEASURES})
            rows.append(Score(**texts))
        if {*(reader.fieldnames or ()), *_SINCE_VERSION_2} != {*_COLUMNS, "version"}:
            raise KeyError
    except (AttributeError, KeyError, TypeError, csv.Error):
        raise SepcoreError(f"cannot read {path}: it is not a sepcore results table") from None
    except ValueError as error:
        raise SepcoreError(f"cannot read {path}, line {reader.line_num}: {error}") from error
    return Results(rows)


def _as_cell(value: str | float) -> str | float:
    return as_spreadsheet_text(value) if isinstance(value, str) else value
