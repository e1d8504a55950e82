"""Fetching example recordings once, checked against their SHA-256."""

import csv
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from sepcore.errors import SepcoreError
from sepcore.files import as_path

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)
_TIMEOUT = (3.05, 10)  # seconds to connect, and between bytes: offline, fail soon


class UnavailableError(SepcoreError):
    """A recording is not in the cache and could not be fetched."""


@cache
def registry() -> dict[str, tuple[str, str]]:
    """The checksum and address of each file, by its path in the cache."""
    with Path(__file__).with_name("downloads.tsv").open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {row["path"]: (row["sha256"], row["url"]) for row in rows}


@contextmanager
def using_cache(folder: Path) -> Iterator[None]:
    """Keep recordings in `folder` for the length of a block."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def cache_folder() -> Path:
    """Where recordings are kept: `SEPCORE_DATA`, or else the user's cache folder."""
    import pooch

    return as_path(_folder.get() or os.environ.get("SEPCORE_DATA") or pooch.os_cache("sepcore"))


def fetch(name: str) -> Path:
    """The path of a registered file, downloaded first if the cache has no intact copy."""
    import pooch

    checksum, url = registry()[name]
    path = cache_folder() / name
    if path.is_file() and pooch.file_hash(path) == checksum:
        return path
    if os.environ.get("SEPCORE_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        state = "damaged" if path.exists() else "not in the cache"
        raise UnavailableError(f"{name} is {state}, and SEPCORE_OFFLINE forbids downloads")
    pooch.get_logger().setLevel("WARNING")
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
        pooch.retrieve(url, f"sha256:{checksum}", path.name, path.parent, downloader=downloader)
    except OSError as error:  # which the errors of `requests` are, too
        reason = error.strerror or getattr(getattr(error, "response", None), "reason", None)
        raise UnavailableError(
            f"could not download {name} into {path.parent} ({reason or 'no connection'})"
        ) from error
    except ValueError as error:
        raise UnavailableError(f"the download of {name} is corrupt: wrong checksum") from error
    return path
