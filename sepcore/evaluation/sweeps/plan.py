"""`sweep`: check a grid of settings, and hand it to `evaluate`."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sepcore.base.arrays import FilePath
from sepcore.base.checks import MAX_RATE, check_seed
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.data.datasets import named_songs
from sepcore.errors import SepcoreError
from sepcore.evaluation.candidates import Method, as_methods, grid
from sepcore.evaluation.runner import evaluate
from sepcore.evaluation.sweeps.axes import (
    Axis,
    check_signature,
    checked_options,
    is_list,
    label_of,
    make_axes,
)
from sepcore.evaluation.sweeps.picture_files import check_picture
from sepcore.evaluation.sweeps.result import Sweep, check_measure
from sepcore.separation import SUPERVISED_METHODS
from sepcore.source_filter import PRESETS
from sepcore.source_filter.methods import with_f0_range
from sepcore.spectral_gmm import general_models

_CLIP = re.compile(r"(.+_\d+)_\d+")  # MIR-1K's singer_song_clip


def sweep(
    dataset: FilePath | Sequence[Song],
    method: str | Callable[..., Any] | Method,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    measure: str = "nsdr",
    source: str = "vocals",
    output: FilePath | None = None,
    save_plot: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    seed: int | Iterable[int] = 0,
    progress: bool | ProgressCallback = False,
    clips: bool = False,
    **options: Any,
) -> Sweep:
    """Score a method at every combination of some options' values.

    Parameters
    ----------
    dataset : str, Path or list of Song
        A folder in one of the layouts of docs/datasets.md, or songs that have true stems.
    method : str, function or Method
        The name of a method, a function `(y, sr, **options)` that returns the vocals, or a
        `Method`, whose own options stay fixed.
    values : dict, optional
        More `options`, for those that share a name with an argument here.
    measure : {"nsdr", "sdr", "sir", "sar"}
        What the settings are compared by.
    source : {"vocals", "accompaniment"}
        The stem whose scores count.
    output : str or Path, optional
        A CSV file, as for `evaluate`. A sweep that is run again, or widened, reuses its rows.
    save_plot : str or Path, optional
        A .png, .svg or .pdf file for the plot. One that cannot be made is refused before the work.
        If no setting has a score, the file is left as it is.
    jobs : int
        The number of processes, −1 for one a core.
    scheduler : str, optional
        A Dask scheduler's address. Its workers must see the same files.
    seed : int or list of int
        Fixes the random numbers of a method that is given by name. A list is varied like an option.
    progress : bool or function
        True shows a bar. A function is called with the share that is done and the stage's name.
    clips : bool
        True scores MIR-1K clip by clip. The leave-one-out score then leaves out whole songs.
    **options
        For each option to vary, a list of its values, or a dict of them under names of your own.
        A single value stays fixed. So does a list of one, which is how to fix a pair or a list.
        There may be 2,500 combinations.

    Returns
    -------
    sweep : Sweep
        The table of means, the best setting, the plot and all the scores.

    Examples
    --------
    >>> from sepcore.data import load_example
    >>> from sepcore.evaluation import high_pass
    >>> song = load_example("synthetic").excerpt(6, 8)
    >>> sweep([song], high_pass, cutoff=[30, 300, 3000]).best
    {'cutoff': 300}
    """
    check_measure(measure, source)
    given = _merged(values, options, {"seed": seed} if is_list(seed) else {})
    base, axes = _method_and_axes(method, given)
    if save_plot is not None:
        check_picture(save_plot, axes, output)
    cells = _cells(base, axes)
    if isinstance(dataset, Iterator):  # it is gone through twice
        dataset = list(dataset)
    titles = list(named_songs(dataset, clips=clips))
    results = evaluate(
        dataset,
        cells,
        output=output,
        jobs=jobs,
        scheduler=scheduler,
        seed=0 if is_list(seed) else check_seed(seed),
        progress=progress,
        clips=clips,
    )
    wholes = {t: clip[1] if clips and (clip := _CLIP.fullmatch(t)) else t for t in titles}
    names = tuple(cell.name for cell in cells)
    found = Sweep(base.name, axes, base.options, results, names, wholes, measure, source)
    if save_plot is not None and found.best is not None:
        found.save_plot(save_plot)
    return found


def _merged(*parts: Mapping[str, Any] | None) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for part in parts:
        if not isinstance(part, Mapping | None):
            raise SepcoreError("give the values under their option's name, as in tau=[0, 1, 10]")
        for name, given in (part or {}).items():
            if name in merged:
                raise SepcoreError(f"the option {name} is given twice")
            merged[name] = given
    return merged


def _method_and_axes(method: object, given: dict[str, Any]) -> tuple[Method, tuple[Axis, ...]]:
    """The method with its fixed options, and those that vary."""
    base = as_methods(method)[0] if isinstance(method, str) or callable(method) else method
    if not isinstance(base, Method):
        raise SepcoreError(f"a sweep takes one method's name, function or Method, not {method!r}")
    check_signature(base, _merged(base.options, given))
    lists = {name: each for name, each in given.items() if is_list(each)}
    if not lists:
        raise SepcoreError("a sweep needs a list of values for an option, as in tau=[0, 1, 10]")
    fixed = {name: each for name, each in given.items() if name not in lists}
    base = replace(base, options={**base.options, **fixed})
    return replace(base, options=checked_options(base)), make_axes(base, lists)


def _cells(base: Method, axes: Sequence[Axis]) -> list[Method]:
    """A row is found again by its name, so that lists all options, fixed or not, in one order."""
    fixed = {name: label for name, each in base.options.items() if (label := label_of(each))}
    methods = grid(base.run, **{axis.name: axis.values for axis in axes})
    cells = []
    for method, labels in zip(methods, itertools.product(*(a.labels for a in axes)), strict=True):
        named = fixed | {axis.name: label for axis, label in zip(axes, labels, strict=True)}
        described = ", ".join(f"{name}={label}" for name, label in sorted(named.items()))
        options = {**base.options, **method.options}
        cells.append(replace(base, name=f"{base.name}({described})", options=options))
        _check_cell(cells[-1])
    return cells


def _check_cell(cell: Method) -> None:
    """Refuse what would fail on every song, although it is within the options' declared limits."""
    own_models = any(cell.options.get(name) is not None for name in ("train", "models"))
    if cell.run in ("gmm", "gmm-adapted") and "n_states" in cell.options and not own_models:
        general_models().music(cell.options["n_states"])
    if cell.run in SUPERVISED_METHODS and not own_models:
        raise SepcoreError(
            f"{cell.run} learns from audio of yours: give it train or models, which on the command "
            "line are --train-vocals with --train-accompaniment, or --models"
        )
    if cell.run == "source-filter" and cell.options.get("f0_range") is not None:
        with_f0_range(PRESETS["default"], cell.options["f0_range"], MAX_RATE)
