"""The methods' options as command-line flags."""

import argparse
from typing import Any

from sepcore.audio import load, resample
from sepcore.errors import SepcoreError


def _names(text: str) -> list[str]:
    return [] if text == "none" else text.replace("-", "_").split(",")


def _segments(text: str) -> list[tuple[float, float]]:
    try:
        spans = [span.split("-") for span in text.split(",")]
        return [(float(start), float(end)) for start, end in spans]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected seconds like 12-24.5,34-55, not {text!r}"
        ) from None


_FLAGS: dict[str, dict[str, Any]] = {
    "n_states": {"type": int, "metavar": "Q", "help": "states in each model"},
    "tau": {"type": float, "help": "τ: 0 retrains the music model, inf keeps the general one"},
    "psi": {"type": float, "help": "ψ: the score above which a frame is vocal"},
    "vocal_segments": {"type": _segments, "metavar": "SPANS", "help": "such as 12-24.5,34-55"},
    "block_seconds": {"type": float, "metavar": "S", "help": "span of a segmentation decision"},
    "adapt": {
        "type": _names,
        "metavar": "NAMES",
        "help": "such as voice-filter,voice-gains or none",
    },
    "adapt_on": {"metavar": "FRAMES", "help": "song or vocal"},
    "n_iter": {"type": int, "metavar": "N", "help": "iterations"},
    "filter_adapted": {"action": "store_true", "help": "start from the filter-adapted voice model"},
    "mute_nonvocal": {"action": "store_true", "help": "silence the voice outside its segments"},
    "models": {"metavar": "FILE", "help": "models made by `sepcore train`"},
}


def add_method_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option. One that is not given keeps the method's default."""
    group = parser.add_argument_group("method options (docs/api.md says which method takes which)")
    for name, settings in _FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", default=argparse.SUPPRESS, **settings)
    group.add_argument("--train-vocals", metavar="FILE", help="solo voice to learn from")
    group.add_argument("--train-accompaniment", metavar="FILE", help="music to learn from")
    group.add_argument("--seed", type=int, default=0, help="fixes every random choice")


class MethodOptions:
    """The options on a command line, with their files read once."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._options = {name: getattr(arguments, name) for name in _FLAGS if name in arguments}
        self.files = [f for f in (arguments.train_vocals, arguments.train_accompaniment) if f]
        if len(self.files) == 1:
            raise SepcoreError("--train-vocals and --train-accompaniment go together")
        self._training = [load(path) for path in self.files]
        self.names = [*self._options, *(["train"] if self._training else [])]

    def at_rate(self, sr: int) -> dict[str, Any]:
        """The keyword arguments of `separate` for a song at `sr`."""
        train = tuple(resample(y, native, sr) for y, native in self._training)
        return self._options | ({"train": train} if train else {})
