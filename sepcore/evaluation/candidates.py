"""The things that `evaluate` compares: methods, baselines and the user's own functions."""

from __future__ import annotations

import copy
import hashlib
import inspect
import itertools
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sepcore.audio import resample
from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_audio, check_choice
from sepcore.base.files import file_stamp
from sepcore.data import Song
from sepcore.errors import SepcoreError
from sepcore.evaluation.baselines import BASELINES
from sepcore.evaluation.shared_stages import SharedStages
from sepcore.evaluation.stem_folders import StemFolder
from sepcore.evaluation.written_stems import WrittenStems
from sepcore.modelling.mixture import Mixture, Separation
from sepcore.separation import METHODS, check_option_names, run_function

_NAMED_LETTERS = 40  # of a value in a method's name, so that an array does not fill the table


@dataclass(frozen=True)
class Method:
    """A way to separate, under the name that it has in the results.

    Attributes
    ----------
    name : str
        What the results call it. No two methods of one evaluation may share it.
    run : str or function
        The name of a method or a baseline, or a function `run(y, sr, **options)` that returns the
        vocals, a pair (vocals, accompaniment), or a `Separation`.
    options : dict
        The keyword arguments that `run` gets for every song. A baseline takes none.
    train_sr : int, optional
        The sample rate of `options["train"]` in Hz, from which it is resampled to each song's.
        None says that it is at each song's rate already.
    """

    name: str
    run: str | Callable[..., Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    train_sr: int | None = None
    # A registered method travels with its name, since a worker process has not registered it.
    _function: Any = field(default=None, init=False, repr=False, compare=False)
    _stages: SharedStages | None = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if callable(self.run):
            return
        if check_choice("method", self.run, [*METHODS, *BASELINES]) in METHODS:
            check_option_names(self.run, set(self.options) - {"seed"})
            object.__setattr__(self, "_function", METHODS[self.run])
        elif self.options:
            raise SepcoreError(f"the baseline {self.run} takes no options")

    def stems(self, song: Song, seed: int = 0) -> tuple[FloatArray, FloatArray]:
        """Separate one song.

        Parameters
        ----------
        song : Song
            The song whose mixture is separated. Only the oracles look at its true stems.
        seed : int
            Fixes the random numbers of a method that is given by name, unless `options` has a
            seed of its own. A plain function does not get it.

        Returns
        -------
        vocals, accompaniment : arrays of the mixture's shape
            The estimates. If `run` gives only the vocals, the accompaniment is the rest.
        """
        options: dict[str, Any] = dict(self.options)
        if self.train_sr:
            options["train"] = [resample(y, self.train_sr, song.sr) for y in options["train"]]
        if callable(self.run):
            found = self.run(song.mixture.copy(), song.sr, **options)
        elif self._function is None:
            found = BASELINES[self.run](song)
        else:
            mixture = self._stages.mixture(song) if self._stages else Mixture(song.mixture, song.sr)
            seed = options.pop("seed", seed)
            found = run_function(mixture, self._function, seed, False, options, title=self.run)
        if isinstance(found, Separation):
            return found.vocals, found.accompaniment
        stems = [
            check_audio("its result", y) for y in (found if isinstance(found, tuple) else [found])
        ]
        if len(stems) > 2 or any(y.shape != song.mixture.shape for y in stems):
            raise SepcoreError(f"it must return stems of the mixture's shape, {song.mixture.shape}")
        return stems[0], stems[1] if len(stems) == 2 else song.mixture - stems[0]

    def fingerprint(self) -> str:
        """A digest by which `evaluate` knows whether earlier scores still hold.

        Returns
        -------
        digest : str
            It changes with the options, the function's code, what that refers to, or sepcore.
            For a function that cannot be pickled, it is new at every call.
        """
        import cloudpickle
        import joblib

        files = [file_stamp(v) for v in self.options.values() if isinstance(v, str | Path)]
        try:
            function = self._function or self.run
            code = (
                (cloudpickle.dumps(function), _source(function)) if callable(function) else function
            )
            return str(
                joblib.hash([code, dict(self.options), self.train_sr, files, _package_digest()])
            )
        except Exception:  # whatever cannot be identified is never reused
            return uuid.uuid4().hex


def staged_function(method: Method | WrittenStems) -> object:
    """The registered method that runs, or None for what is given no `Mixture` to keep stages on."""
    return method._function if isinstance(method, Method) else None


def sharing(method: Method, stages: SharedStages) -> Method:
    """A copy that takes the stages it needs from `stages`, and leaves there those it computes."""
    shared = copy.copy(method)
    object.__setattr__(shared, "_stages", stages)
    return shared


def stems_fingerprint(stems: WrittenStems) -> object:
    """Like `Method.fingerprint`: it changes with any of the song's files, or with sepcore."""
    return [[(file.name, file_stamp(file)) for file in stems.files], _package_digest()]


def as_methods(methods: Any) -> list[Method | StemFolder]:
    """From a name, a function, a `Method`, a `StemFolder`, or a list or dict of those."""
    if isinstance(methods, Mapping):
        return [
            replace(run, name=str(name)) if isinstance(run, StemFolder) else Method(str(name), run)
            for name, run in methods.items()
        ]
    if isinstance(methods, Path):
        raise SepcoreError(f"to score the stems in a folder, pass StemFolder({str(methods)!r})")
    if isinstance(methods, Method | StemFolder):
        return [methods]
    if isinstance(methods, str) or callable(methods):
        return [Method(_name(methods), methods)]
    if not isinstance(methods, Iterable):
        raise SepcoreError(f"a method must be a name or a function, not {methods!r}")
    return [method for each in methods for method in as_methods(each)]


def grid(run: str | Callable[..., Any], **values: Iterable[Any]) -> list[Method]:
    """A `Method` for every combination of the options' values.

    Parameters
    ----------
    run : str or function
        The name of a method, or a function `run(y, sr, **options)`.
    **values : list
        The values to try, under each option's name.

    Returns
    -------
    methods : list of Method
        For `evaluate`. Each is named after its values, and the last option varies fastest.

    Examples
    --------
    >>> for method in grid("gmm-adapted", n_states=[8, 32], tau=[0, 10]):
    ...     print(method.name)
    gmm-adapted(n_states=8, tau=0)
    gmm-adapted(n_states=8, tau=10)
    gmm-adapted(n_states=32, tau=0)
    gmm-adapted(n_states=32, tau=10)
    """
    for name, choices in values.items():
        if isinstance(choices, str) or not isinstance(choices, Iterable):
            raise SepcoreError(f"a grid needs a list of values for {name}, such as [{choices!r}]")
    methods = []
    for chosen in itertools.product(*values.values()):
        options = {
            k: v.item() if isinstance(v, np.generic) else v
            for k, v in zip(values, chosen, strict=True)
        }
        described = ", ".join(
            f"{name}={str(value)[:_NAMED_LETTERS]}" for name, value in options.items()
        )
        methods.append(Method(f"{_name(run)}({described})", run, options))
    return methods


def _name(run: Any) -> str:
    return run if isinstance(run, str) else str(getattr(run, "__name__", type(run).__name__))


def _source(function: Any) -> str:
    """The text of the function's module: an importable function pickles as its name alone."""
    function = getattr(function, "func", function)
    try:
        return inspect.getsource(inspect.getmodule(function) or function)
    except (OSError, TypeError):
        return ""


@cache
def _package_digest() -> str:
    package = Path(__file__).parents[1]
    files = sorted([*package.rglob("*.py"), *package.rglob("*.npz")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
