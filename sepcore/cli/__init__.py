"""The `sepcore` command."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

import sepcore
from sepcore.cli import evaluate, export, fetch, handout, lab, mark, reproduce, separate, train
from sepcore.cli.console import report, say_lines, warnings_as_lines
from sepcore.cli.interrupts import stopping_on_interrupt
from sepcore.cli.plugins import load_plugins
from sepcore.errors import SepcoreError

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        report("error", f"{message} (see `{self.prog} --help`)")
        sys.exit(2)

    def print_help(self, file: object = None) -> None:
        say_lines(self.format_help().rstrip())  # which copes with a console that has no τ


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after `sepcore`. The default is the process's own.

    Returns
    -------
    int
        0 for success, 1 if anything was refused or failed, and 130 after Ctrl-C.
    """
    try:
        with stopping_on_interrupt(), warnings_as_lines():
            load_plugins(argv)
            arguments = _parse(argv)
            return int(arguments.run(arguments))
    except SepcoreError as error:
        report("error", str(error))
        return 1
    except KeyboardInterrupt:
        report("error", "interrupted")
        return 130


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="sepcore", description=sepcore.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"sepcore {sepcore.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (separate, evaluate, reproduce, train, fetch, lab, handout, mark, export):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments, unknown = parser.parse_known_args(argv)
    if arguments.run is lab.run:
        arguments.jupyter_arguments = [word for word in unknown if word != "--"]
    elif unknown:
        parser.error(f"unrecognised arguments: {' '.join(unknown)}")
    return arguments
