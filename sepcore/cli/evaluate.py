"""Score methods on a data set of songs with stems."""

from __future__ import annotations

import argparse
import math
import os
from pathlib import Path
from typing import Any

from sepcore.cli.console import add_progress_flag, report, say, say_lines
from sepcore.cli.options import MethodOptions, add_method_options
from sepcore.cli.plugins import add_plugin_flag
from sepcore.cli.vary import add_sweep_flags, varied_values
from sepcore.errors import SepcoreError
from sepcore.evaluation import (
    BASELINES,
    Method,
    Results,
    StemFolder,
    evaluate,
    sweep,
    write_mixtures,
)
from sepcore.evaluation.results import SOURCES
from sepcore.separation import DEFAULT_METHOD, METHODS, method_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("dataset", type=Path, metavar="DATASET")
    names = [*METHODS, *BASELINES]
    parser.add_argument(
        "--method", nargs="+", action="extend", choices=names, metavar="NAME", help=", ".join(names)
    )
    parser.add_argument(
        "--stems",
        nargs="+",
        action="extend",
        type=_stem_folder,
        metavar="[NAME=]DIR",
        help="score the stems that another program, such as Demucs or Spleeter, wrote here",
    )
    parser.add_argument(
        "--write-mixtures",
        type=Path,
        metavar="DIR",
        help="score nothing, but write each song's mixture here for another program to separate",
    )
    parser.add_argument(
        "--clips", action="store_true", help="take MIR-1K clip by clip, each mixed at 0 dB"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default="results.csv",
        metavar="FILE",
        help="resumed if it exists",
    )
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="processes; -1 for all cores"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_progress_flag(parser)
    add_plugin_flag(parser)
    add_sweep_flags(parser)
    add_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Each option goes to the methods that take it."""
    if not arguments.vary and (arguments.score_by or arguments.score_source or arguments.save_plot):
        raise SepcoreError("--score-by, --score-source and --save-plot need --vary")
    if arguments.write_mixtures:
        return _write_mixtures(arguments)
    folders = arguments.stems or []
    names = list(dict.fromkeys(arguments.method or ([] if folders else [DEFAULT_METHOD])))
    given = MethodOptions(arguments, [name for name in names if name in METHODS])
    options, methods = given.at_rate(given.training_rate), []
    for name in names:
        own = {k: v for k, v in options.items() if name in METHODS and k in method_options(name)}
        methods.append(Method(name, name, own, given.training_rate if "train" in own else None))
    if unused := set(options).difference(*(method.options for method in methods)):
        raise SepcoreError(f"none of these methods takes {', '.join(sorted(unused))}")
    if arguments.vary:
        results = _sweep(arguments, methods)
    else:
        results = evaluate(arguments.dataset, [*methods, *folders], **_how_to_run(arguments))
        if results.rows:
            _print_tables(results)
            say(arguments.output)
    for failure in results.failures:
        report("error", failure)
    return int(bool(results.failures))


def _how_to_run(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("output", "jobs", "scheduler", "seed", "progress", "clips")
    return {name: getattr(arguments, name) for name in names}


def _sweep(arguments: argparse.Namespace, methods: list[Method]) -> Results:
    if len(methods) != 1 or arguments.stems:
        raise SepcoreError("--vary takes one --method, and no --stems")
    if methods[0].name in BASELINES:
        raise SepcoreError(f"the baseline {methods[0].name} has no options to vary")
    values = varied_values(methods[0].name, arguments.vary)
    for name in values:
        if name in methods[0].options or (name == "seed" and arguments.seed):
            raise SepcoreError(f"{name} is both fixed by its own flag and varied by --vary")
    found = sweep(
        arguments.dataset,
        methods[0],
        values,
        measure=arguments.score_by or "nsdr",
        source=arguments.score_source or "vocals",
        save_plot=arguments.save_plot,
        **_how_to_run(arguments),
    )
    say_lines(f"{found.summary()}\n")
    for path in filter(None, (arguments.output, found.best and arguments.save_plot)):
        say(path)
    return found.results


def _stem_folder(text: str) -> StemFolder:
    """A folder that exists may have an equals sign in its own name."""
    name, _, path = text.partition("=")
    return StemFolder(path, name) if path and not os.path.lexists(text) else StemFolder(text)


def _write_mixtures(arguments: argparse.Namespace) -> int:
    if arguments.method or arguments.stems or arguments.vary:
        raise SepcoreError(
            "--write-mixtures scores nothing: leave out --method and --stems, and any --vary"
        )
    for path in write_mixtures(arguments.dataset, arguments.write_mixtures, clips=arguments.clips):
        say(path)
    return 0


def _print_tables(results: Results) -> None:
    tables = [results.summary, results.medians]
    if any(math.isfinite(row.source_nsdr) for row in results.rows):  # only mono songs have it
        tables.append(results.weighted_means)
    for table in tables:
        for source in SOURCES:
            say_lines(f"{table(source)}\n")
