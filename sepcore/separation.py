"""`separate`: check the input, pick the method, return a `Separation`."""

from __future__ import annotations

import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar, cast

from numpy.typing import ArrayLike

from sepcore.base.checks import check_choice, check_seed
from sepcore.base.progress import ProgressCallback, reporting
from sepcore.discriminant.methods import discriminant
from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.hybrid.methods import hybrid
from sepcore.modelling.diagnosis import diagnose
from sepcore.modelling.mixture import Mixture, Separation
from sepcore.modelling.options import declared_options, describe, with_checked_options
from sepcore.network.methods import network
from sepcore.power_gmm.methods import power_gmm
from sepcore.source_filter.methods import source_filter
from sepcore.spectral_gmm.methods import gmm, gmm_adapted

METHODS: dict[str, Callable[..., Separation]] = {
    "hybrid": hybrid,
    "gmm": gmm,
    "gmm-adapted": gmm_adapted,
    "power-gmm": power_gmm,
    "discriminant": discriminant,
    "source-filter": source_filter,
    "network": network,
}
BLIND_METHODS = ("gmm", "gmm-adapted", "source-filter", "network", "hybrid")  # need only the song
SUPERVISED_METHODS = ("power-gmm", "discriminant")  # cannot do without it
DEFAULT_METHOD = "hybrid"
_REMEMBERED_RESULTS = 6  # of each stage: enough to step back and forth, at little memory
_BUILT_IN = frozenset(METHODS)
# `separate`, the commands and the panels use these names themselves.
_RESERVED = {
    "clips", "file_format", "folder", "format", "help", "jobs", "method", "output", "path",
    "plugin", "progress", "remember", "save_plot", "scheduler", "score_by", "score_source", "seed",
    "song", "song_name", "sr", "stems", "stream", "train_accompaniment", "train_vocals", "vary",
    "write_mixtures", "y",
}  # fmt: skip

MethodFunction = TypeVar("MethodFunction", bound=Callable[..., Separation])


def separate(
    y: ArrayLike,
    sr: int,
    method: str = DEFAULT_METHOD,
    *,
    seed: int = 0,
    progress: bool | ProgressCallback = False,
    **options: Any,
) -> Separation:
    """Split a song into vocals and accompaniment.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The song, at any level. `load` reads one from a file.
    sr : int
        Sample rate in Hz.
    method : str
        One of those listed under Notes, or one that `register_method` has added.
    seed : int
        Fixes every random choice.
    progress : bool or function
        True shows a bar. A function is called with the share done and the stage's name.
    **options
        The method's own, as listed under Notes.

    Returns
    -------
    Separation
        Its `vocals` and `accompaniment` have the shape of `y`, and sum to it.

    Raises
    ------
    SepcoreError
        For any input that is refused. Where an assumption of the method fails, there is a
        `SepcoreWarning` instead, and the same text in the result's `warnings`.

    Examples
    --------
    >>> import sepcore
    >>> from sepcore.data import load_example
    >>> song = load_example("synthetic")
    >>> result = sepcore.separate(song.mixture, song.sr, "gmm-adapted", n_states=8, tau=10)
    >>> result.vocals.shape == song.mixture.shape
    True
    >>> bool(abs(result.vocals + result.accompaniment - song.mixture).max() < 1e-6)
    True
    """
    result = run_method(Mixture(y, sr), method, seed, progress, options)
    for message in result.warnings:
        warnings.warn(message, SepcoreWarning, stacklevel=2)
    return result


class Separator:
    """One song, to be separated many times. Stages that a change does not affect are reused.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The song.
    sr : int
        Its sample rate in Hz.

    Examples
    --------
    >>> import sepcore
    >>> from sepcore.data import load_example
    >>> song = load_example("synthetic")
    >>> separator = sepcore.Separator(song.mixture, song.sr)
    >>> results = [separator.separate("gmm-adapted", n_states=4, psi=psi) for psi in (-1, 2)]
    >>> sung = [(result.segments[:, 1] - result.segments[:, 0]).sum() for result in results]
    >>> bool(sung[0] > sung[1])  # a higher threshold calls less of the song vocal
    True
    """

    def __init__(self, y: ArrayLike, sr: int) -> None:
        self._mixture = Mixture(y, sr, remember=_REMEMBERED_RESULTS)

    def separate(
        self,
        method: str = DEFAULT_METHOD,
        *,
        seed: int = 0,
        progress: bool | ProgressCallback = False,
        **options: Any,
    ) -> Separation:
        """What `sepcore.separate` returns. Warnings are only recorded in the result.

        Parameters
        ----------
        method : str
            The method's name.
        seed : int
            Fixes every random choice.
        progress : bool or function
            True shows a bar. A function is called with the share done and the stage's name.
        **options
            The method's own; `help(sepcore.separate)` lists them.

        Returns
        -------
        Separation
            The two stems, and what the method found on the way.
        """
        return run_method(self._mixture, method, seed, progress, options)


def register_method(name: str) -> Callable[[MethodFunction], MethodFunction]:
    """A decorator that makes a function a method, in every place where ours are.

    It is then known to `separate`, `evaluate`, the command line and notebook 10. Its keyword-only
    parameters are its options, and an `Option` in their annotations gives them checks, help, flags
    and controls. docs/extending.md has a whole example.

    Parameters
    ----------
    name : str
        Letters, digits, hyphens and underscores. Registering a name again replaces its method,
        unless that is one of sepcore's own.

    Returns
    -------
    decorator : function
        For a function ``(mixture, seed, progress, *, options...)`` that returns a `Separation`.

    Examples
    --------
    >>> @register_method("half")
    ... def half(mixture, seed, progress, *, share: float = 0.5): ...
    >>> method_options("half")
    {'share': 0.5}
    """
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w-]*", name):
        raise SepcoreError(
            f'a method needs a plain name, as in register_method("mine"), not {name!r}'
        )
    if name in _BUILT_IN:
        raise SepcoreError(f"{name} is one of sepcore's own methods; choose another name")

    def register(function: MethodFunction) -> MethodFunction:
        _check_signature(name, function)
        METHODS[name] = with_checked_options(function)
        _list_methods_in_help()
        return cast(MethodFunction, METHODS[name])

    return register


def method_options(method: str) -> dict[str, Any]:
    """A method's options and their defaults.

    Parameters
    ----------
    method : str
        The method's name.

    Returns
    -------
    dict
        Each option's default, by its name.
    """
    options = declared_options(METHODS[check_choice("method", method, METHODS)])
    return {name: option.default for name, option in options.items()}


def check_option_names(method: str, names: Iterable[str]) -> None:
    """Refuse an option that the method does not have."""
    known = method_options(method)
    for name in names:
        if name not in known:
            raise SepcoreError(f"{method} has no option {name!r}; it takes {', '.join(known)}")


def run_method(
    mixture: Mixture,
    method: str,
    seed: int,
    progress: bool | ProgressCallback,
    options: dict[str, Any],
) -> Separation:
    """Check the options, separate, and add the warnings that hold for every method."""
    check_option_names(method, options)
    return run_function(mixture, METHODS[method], seed, progress, options, title=method)


def run_function(
    mixture: Mixture,
    function: Callable[..., Separation],
    seed: int,
    progress: bool | ProgressCallback,
    options: dict[str, Any],
    *,
    title: str,
) -> Separation:
    """`run_method` for the function itself, which a worker process may not know by name."""
    with reporting(progress, title) as report:
        result = function(mixture, check_seed(seed), report, **options)
        report(1)
    if not isinstance(result, Separation):
        raise SepcoreError(f"{title} must return a Separation, not {type(result).__name__}")
    return replace(result, warnings=diagnose(mixture, result))


def _check_signature(name: str, function: Callable[..., Separation]) -> None:
    parameters = inspect.signature(function).parameters.values()
    if sum(each.kind is not each.KEYWORD_ONLY for each in parameters) != 3:
        raise SepcoreError(f"{name} must take (mixture, seed, progress), then * and its options")
    others = [declared_options(method) for other, method in METHODS.items() if other != name]
    for option in declared_options(function).values():
        if option.name in _RESERVED:
            raise SepcoreError(f"{name} cannot have an option called {option.name}; rename it")
        if option.default is inspect.Parameter.empty:
            raise SepcoreError(f"{name}'s option {option.name} needs a default")
        if option.default is not None:
            option.check(option.default)
        # Methods share one flag for a name, and a switch or a pair takes another number of words.
        kinds = {option.kind, *(each[option.name].kind for each in others if option.name in each)}
        if len(kinds) > 1 and kinds & {bool, tuple}:
            raise SepcoreError(f"another method has {option.name} with another type; rename it")


def _list_methods_in_help() -> None:
    entries = []
    for name, function in METHODS.items():
        summary = (inspect.getdoc(inspect.unwrap(function)) or "").partition("\n")[0]
        options = textwrap.indent(describe(declared_options(function)), "    ")
        entries.append(f'``method="{name}"``\n    {summary}\n\n{options}\n\n')
    before, heading, after = _HELP.partition("Examples\n--------")
    separate.__doc__ = f"{before.rstrip()}\n\nNotes\n-----\n{''.join(entries)}{heading}{after}"


_HELP = inspect.getdoc(separate) or ""
_list_methods_in_help()
