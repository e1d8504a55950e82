"""What must hold of a built site before it may replace the last."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from sepcore.data.folders import AUDIO_SUFFIXES
from sepcore.errors import SepcoreError

MOST_BYTES, MOST_BYTES_A_PAGE = 150_000_000, 3_000_000
_PLAYED = ["audio", "video", "embed", "object"]


def check_site(folder: Path) -> str:
    """Raise an error that lists every fault, or return a line on the site's size."""
    folder = folder.resolve()
    files = {file: file.stat().st_size for file in folder.rglob("*") if file.is_file()}
    pages = {file: _parsed(file) for file in files if file.suffix == ".html"}
    ids = {file: {each["id"] for each in page.find_all(id=True)} for file, page in pages.items()}
    weights = {file: _weight(file, page, files) for file, page in pages.items()}
    faults = [
        f"{file.relative_to(folder)}: {fault}"
        for file, page in pages.items()
        for fault in (*_bad_links(file, page, files, ids), *_bad_content(page, weights[file]))
    ]
    played = {_target(f, sound["src"]) for f, page in pages.items() for sound in _sounds(page)}
    sounds = (file for file in files if file.suffix.lower() in AUDIO_SUFFIXES)
    faults += [
        f"{file.relative_to(folder)} is in no player" for file in sounds if file not in played
    ]
    if (total := sum(files.values())) > MOST_BYTES:
        faults.append(f"the whole is {total / 1e6:.0f} MB, of {MOST_BYTES / 1e6:.0f} allowed")
    if faults:
        raise SepcoreError("\n".join(["it has these faults", *faults]))
    most = max(weights.values()) / 1e6
    return f"{len(pages)} pages, {total / 1e6:.0f} MB in all, and at most {most:.1f} MB a page."


def _parsed(file: Path) -> Any:
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


def _target(file: Path, address: str) -> Path:
    path = unquote(urlsplit(address).path)
    return (file.parent / path).resolve() if path else file


def _addresses(page: Any) -> Iterator[tuple[Any, str]]:
    """Each element that names a file. Selectors would not look inside the sliders' templates."""
    for element in page.find_all():
        if address := element.get("src") or element.get("href"):
            yield element, address


def _sounds(page: Any) -> list[Any]:
    """Those of our own players, beside a credit."""
    credited = (credit.parent for credit in page.find_all(class_="sepcore-credit"))
    players = (each for box in credited for each in box.find_all(class_="sepcore-still-player"))
    return [sound for player in players for sound in player.find_all("audio")]


def _weight(file: Path, page: Any, sizes: Mapping[Path, int]) -> int:
    """The bytes of a page and of all that it may load before anything is played or moved."""
    loaded = {
        _target(file, address)
        for element, address in _addresses(page)
        if _is_loaded(element) and not element.find_parent("template")
    }
    return sum(sizes.get(part, 0) for part in {file, *loaded})


def _is_loaded(element: Any) -> bool:
    if element.name == "link":
        return not {"stylesheet", "icon"}.isdisjoint(element["rel"])
    return "src" in element.attrs and element.get("preload") != "none"


def _bad_links(
    file: Path, page: Any, files: Mapping[Path, int], ids: Mapping[Path, set[str]]
) -> Iterator[str]:
    for element, address in _addresses(page):
        parts, target = urlsplit(address), _target(file, address)
        if parts.scheme or parts.netloc:
            if element.name != "a":
                yield f"loads {address[:80]}, which is not a file of the site"
        elif target not in files:  # as a path from the root is not, which a prefix would break
            yield f"{address} leads nowhere"
        elif parts.fragment and unquote(parts.fragment) not in ids.get(target, ()):
            yield f"{address} names no part of that page"


def _bad_content(page: Any, weight: int) -> Iterator[str]:
    if len(page.find_all(_PLAYED)) > len(_sounds(page)):
        yield "has sound outside a player with a credit"
    for image in page.find_all("img"):
        if not image.get("alt") or image["alt"] == image["src"]:
            yield f"{image['src']} has no description"
    if weight > MOST_BYTES_A_PAGE:
        yield f"loads {weight / 1e6:.1f} MB, of {MOST_BYTES_A_PAGE / 1e6:.0f} allowed"
