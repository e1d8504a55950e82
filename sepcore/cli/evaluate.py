"""Score methods on a data set of songs with stems."""

from __future__ import annotations

import argparse
import math
import os
from pathlib import Path

from sepcore.cli.console import add_progress_flag, report, say, say_lines
from sepcore.cli.options import MethodOptions, add_method_options
from sepcore.cli.plugins import add_plugin_flag
from sepcore.errors import SepcoreError
from sepcore.evaluation import BASELINES, Method, Results, StemFolder, evaluate, write_mixtures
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
    add_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Each option goes to the methods that take it."""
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
    results = evaluate(
        arguments.dataset,
        [*methods, *folders],
        output=arguments.output,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        seed=arguments.seed,
        progress=arguments.progress,
        clips=arguments.clips,
    )
    if results.rows:
        _print_tables(results)
        say(arguments.output)
    for failure in results.failures:
        report("error", failure)
    return int(bool(results.failures))


def _stem_folder(text: str) -> StemFolder:
    """A folder that exists may have an equals sign in its own name."""
    name, _, path = text.partition("=")
    return StemFolder(path, name) if path and not os.path.lexists(text) else StemFolder(text)


def _write_mixtures(arguments: argparse.Namespace) -> int:
    if arguments.method or arguments.stems:
        raise SepcoreError("--write-mixtures scores nothing: leave out --method and --stems")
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
