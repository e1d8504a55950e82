"""Sees to it that a chapter hears nothing but examples that may be published."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import Any

import av
import soundfile

from sepcore.data import Song
from sepcore.data.downloads import UnavailableError, cache_folder, fetch, registry
from sepcore.data.examples import CATALOGUE, Example
from sepcore.data.folders import AUDIO_SUFFIXES

STAND_INS = {"tamy": "stereo"}  # the example that takes another's place on the site
_PUBLISHABLE_FOLDERS = ("vocadito/", "librispeech/", "music/")
_TEST_CACHE = Path(__file__).parents[2] / "shared" / "data" / "downloads"


def publishable_files() -> list[str]:
    return [name for name in registry() if name.startswith(_PUBLISHABLE_FOLDERS)]


def find_recordings() -> None:
    """Use the tests' recordings unless a cache is named, and download any that are missing."""
    if not os.environ.get("SEPCORE_DATA") and _TEST_CACHE.is_dir():
        os.environ["SEPCORE_DATA"] = str(_TEST_CACHE)
    for name in publishable_files():
        fetch(name)


class Guard:
    """Watches a kernel for good. It reports on stderr, which fails the build and cannot be caught.

    Sound cannot be traced from a player back to its file, so every file of sound that is read must
    be a publishable one, read for a publishable example, whose credit is then known.
    """

    def __init__(self, media: Path) -> None:
        self.credits: dict[str, str] = {}  # of the examples that were loaded, by their titles
        self._media, self._building = media.resolve(), False
        self._allowed = {(cache_folder() / name).resolve() for name in publishable_files()}
        for name, example in CATALOGUE.items():
            CATALOGUE[name] = replace(example, build=partial(self._build, name, example))
        sys.addaudithook(self._audit)
        # These two open a path in C, where the hook does not see it.
        soundfile.SoundFile.__init__ = self._watched(soundfile.SoundFile.__init__)
        av.open = self._watched(av.open)

    def _build(self, name: str, example: Example) -> Song:
        if not example.publishable:
            _report(f"The example {name!r} may not be published.")
        self._building = True
        try:
            song = example.build()
        except UnavailableError as error:
            _report(f"The example {name!r} is missing, and a chapter may not fall back: {error}.")
            raise
        finally:
            self._building = False
        self.credits[song.label] = song.credit
        return song

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and Path(str(arguments[0])).suffix.lower() in AUDIO_SUFFIXES:
            self._check(Path(str(arguments[0])))

    def _watched(self, opener: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(opener)
        def watched(*arguments: Any, **options: Any) -> Any:
            for given in (*arguments[:2], options.get("file")):
                path = getattr(given, "name", given) if hasattr(given, "read") else given
                if isinstance(path, str | os.PathLike) and Path(path).is_file():
                    self._check(Path(path))
            return opener(*arguments, **options)

        return watched

    def _check(self, path: Path) -> None:
        path = path.resolve()
        if path.parent != self._media and not (self._building and path in self._allowed):
            _report(f"{path} was read, but not as part of an example that may be published.")


def _report(fault: str) -> None:
    print(fault, file=sys.stderr)
