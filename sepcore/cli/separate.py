"""Split songs into vocals and accompaniment."""

import argparse
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

from sepcore.audio import load, save_stems, write_melody
from sepcore.audio.writing import FORMATS, check_format
from sepcore.cli.console import add_progress_flag, report, say
from sepcore.cli.options import MethodOptions, add_method_options
from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.files import same_file
from sepcore.separation import DEFAULT_METHOD, METHODS, check_option_names, separate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="stems go in DIR/<name>/"
    )
    parser.add_argument("--method", default=DEFAULT_METHOD, choices=METHODS)
    parser.add_argument("--format", default="wav", choices=FORMATS, help="default: float WAV")
    add_progress_flag(parser)
    add_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Separate each file. A bad one is reported, and the rest are still done."""
    options = MethodOptions(arguments)
    check_option_names(arguments.method, options.names)
    status = 0
    for path, name in zip(arguments.files, folder_names(arguments.files), strict=True):
        try:
            _separate_file(path, arguments.output / name, arguments, options)
        except SepcoreError as error:
            report("error", str(error) if str(path) in str(error) else f"{path}: {error}")
            status = 1
        except MemoryError:
            report("error", f"{path}: there is not enough memory for it; cut it into parts")
            status = 1
    return status


def folder_names(paths: Sequence[Path]) -> list[str]:
    """A folder name for each file, distinct even where the file system ignores letter case."""
    names: dict[str, str] = {}
    for path in paths:
        stem = path.stem if path.stem.strip(". ") else "song"
        name, count = stem, 1
        while (key := unicodedata.normalize("NFC", name).casefold()) in names:
            count += 1
            name = f"{stem}-{count}"
        names[key] = name
    return list(names.values())


def _separate_file(
    path: Path, folder: Path, arguments: argparse.Namespace, options: MethodOptions
) -> None:
    def is_input(target: Path) -> bool:
        return target.exists() and any(
            same_file(target, f) for f in (*arguments.files, *options.files)
        )

    for stem in ("vocals", "accompaniment"):
        if is_input(target := folder / f"{stem}.{arguments.format}"):
            raise SepcoreError(f"the stem {target} would overwrite an input; choose another -o")
    y, sr = load(path)
    check_format(arguments.format, sr, y.size // y.shape[-1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SepcoreWarning)  # printed below, with the file's name
        result = separate(
            y,
            sr,
            arguments.method,
            seed=arguments.seed,
            progress=arguments.progress,
            **options.at_rate(sr),
        )
    stems = {"vocals": result.vocals, "accompaniment": result.accompaniment}
    saved = save_stems(folder, stems, sr, file_format=arguments.format)
    for message in result.warnings + saved.warnings:
        report("warning", f"{path}: {message}")
    for written in saved.paths:
        say(written)
    # A melody that was passed in may well be the one that an earlier run wrote here.
    if result.melody is not None and not is_input(folder / "melody.csv"):
        write_melody(folder / "melody.csv", result.melody)
        say(folder / "melody.csv")
