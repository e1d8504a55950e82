"""Sounds and pictures as files that are named by their content, so that each is kept once."""

from __future__ import annotations

import base64
import hashlib
import io
import re
from functools import lru_cache
from pathlib import Path

from PIL import Image

PLACE = "{media}"  # in an address, until the page's own place is known
_FIGURE = re.compile(r'<img src="data:image/png;base64,(.*?)" alt="(.*?)">', re.S)


def store(folder: Path, data: bytes, suffix: str) -> str:
    """Write a file, and return its address."""
    name = hashlib.sha256(data).hexdigest()[:20] + suffix
    (folder / name).write_bytes(data)
    return f"{PLACE}/{name}"


@lru_cache(maxsize=64)  # the mixture's comes again and again
def store_spectrogram(folder: Path, jpeg: bytes) -> str:
    """A player's picture as WebP, at about half the size: a page has up to thirty."""
    file = io.BytesIO()
    Image.open(io.BytesIO(jpeg)).save(file, "WEBP", method=2, quality=65)
    return store(folder, file.getvalue(), ".webp")


def store_figures(folder: Path, markup: str) -> str:
    """The same HTML, with each figure in a file. It links to itself, for a phone to enlarge it."""

    def linked(found: re.Match[str]) -> str:
        image, file = Image.open(io.BytesIO(base64.b64decode(found[1]))), io.BytesIO()
        image.save(file, "WEBP", lossless=True, method=1, quality=20)  # half the PNG's size
        address = store(folder, file.getvalue(), ".webp")
        return (
            f'<a class="sepcore-enlarge" href="{address}"><img src="{address}" alt="{found[2]}" '
            f'width="{image.width}" height="{image.height}"></a>'
        )

    return _FIGURE.sub(linked, markup)
