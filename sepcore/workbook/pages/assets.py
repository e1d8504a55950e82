"""The script and the style sheet that turn a page's stills into players."""

from __future__ import annotations

from pathlib import Path

_HERE = Path(__file__).parent
_WIDGETS = _HERE.parent / "widgets"


def page_script(*more: Path) -> str:
    """One plain script, since a page that is opened as a file may load no module."""
    text = _joined(_WIDGETS / "player.js", _HERE / "still_players.js", *more)
    return f'(() => {{\n"use strict";\n{text.replace("export default { render };", "")}}})();\n'


def page_style(*more: Path) -> str:
    """The rules for players, stills and equations."""
    return _joined(_WIDGETS / "player.css", _HERE / "page.css", *more)


def _joined(*files: Path) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
