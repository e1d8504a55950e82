"""A verdict on a paper's claim, from paired scores over songs and seeds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table

N_SEEDS = 3  # the fewest that show how far a seed moves a result
NEGLIGIBLE_DB = 0.5  # what counts as no difference: about what a seed alone moves a mean
_CONFIDENCE = 0.95
_ENOUGH_SONGS = 5  # with fewer, an interval that decides nothing says more of the data set

Kind = Literal["gain", "loss", "no gain", "no change"]


def seeds_from(seed: int) -> range:
    """The seeds that an experiment's claims are judged over."""
    return range(seed, seed + N_SEEDS)


def interval(scores: FloatArray) -> tuple[float, float, float]:
    """The mean of (songs, seeds) scores, and the ends of its 95 % interval.

    The squared standard errors of the songs' means and of the seeds' means are added, since a seed
    can move every song at once. Student's t, with Welch's degrees of freedom, widens the interval
    when either is few, which a bootstrap does not. One song gives no interval.
    """
    from scipy import stats

    scores = np.asarray(scores, float)
    mean = float(scores.mean()) if scores.size else np.nan
    if len(scores) < 2:
        return mean, np.nan, np.nan
    margins = [each for each in (scores.mean(axis=1), scores.mean(axis=0)) if len(each) > 1]
    errors = np.array([each.var(ddof=1) / len(each) for each in margins])
    if not errors.sum():
        return mean, mean, mean
    freedom = errors.sum() ** 2 / np.sum(errors**2 / [len(each) - 1 for each in margins])
    reach = float(stats.t.ppf((1 + _CONFIDENCE) / 2, freedom) * np.sqrt(errors.sum()))
    return mean, mean - reach, mean + reach


@dataclass(frozen=True)
class Claim:
    """What a paper says of the difference between two systems, and the differences that we found.

    Attributes
    ----------
    text : str
        The claim and the conditions of its trial, in a few words.
    paper : float or str or None
        The paper's own difference, if it gives one.
    differences : (songs, seeds)
        One system's score less the other's. A song with a score that is not finite is left out.
    kind : {"gain", "loss", "no gain", "no change"}
        The claim is that the mean is above 0, below 0, under `margin`, or within `margin` of 0.
    margin : float
        In the scores' unit.
    """

    text: str
    paper: Cell
    differences: FloatArray
    kind: Kind = "gain"
    margin: float = NEGLIGIBLE_DB

    def row(self) -> list[Cell]:
        """The claim's line in `claims_table`."""
        differences = np.asarray(self.differences, float)
        differences = differences[np.isfinite(differences).all(axis=1)]
        mean, low, high = interval(differences)
        numbers = [None if np.isnan(each) else each for each in (mean, low, high)]
        verdict = self._verdict(low, high, len(differences))
        return [self.text, self.paper, *numbers, *differences.shape, verdict]

    def _verdict(self, low: float, high: float, n_songs: int) -> str:
        least, most = {
            "gain": (0, np.inf),
            "loss": (-np.inf, 0),
            "no gain": (-np.inf, self.margin),
            "no change": (-self.margin, self.margin),
        }[self.kind]
        if least < low and high < most:
            return "holds"
        if high <= least or most <= low:
            return "fails"
        return "cannot be told" if n_songs >= _ENOUGH_SONGS else "too few songs to tell"


def claims_table(claims: Sequence[Claim], measure: str, *, unit: str = "songs") -> Table:
    """The verdicts. `measure` says what was subtracted, and `unit` what the rows of scores are."""
    columns = ["claim", "paper", "ours", "low", "high", unit, "seeds", "verdict"]
    caption = f"Differences in {measure}. Low to high is a 95 % interval over {unit} and seeds."
    return Table(columns, [claim.row() for claim in claims], caption, decimals=2)
