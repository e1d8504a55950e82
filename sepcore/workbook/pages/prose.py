"""A notebook's Markdown as HTML that holds its own formulas and pictures."""

from __future__ import annotations

import base64
import html
import mimetypes
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from sepcore.errors import SepcoreError
from sepcore.workbook.pages.mathematics import typeset

_PICTURE = re.compile(r"""(<img\b[^>]*?\ssrc=)(["'])(.*?)\2""", re.I)
_CODE_OR_FORMULA = re.compile(r"<(pre|code|script|style)\b.*?</\1>|(\$\$?)([^$<]+)\2", re.S)


class Prose(IPythonRenderer):
    """Renders one notebook's cells in order, since a macro holds for those that follow."""

    def __init__(self, folder: Path) -> None:
        super().__init__(escape=False)
        self._folder, self._macros = folder.resolve(), ""

    def as_html(self, source: str, attachments: Mapping[str, Mapping[str, str]]) -> str:
        """A cell's HTML. A picture that cannot be found keeps its address."""

        def embedded(found: re.Match[str]) -> str:
            name = unquote(html.unescape(found[3]))
            kinds = attachments.get(name.removeprefix("attachment:")) or self._read(name)
            addresses = [f"data:{kind};base64,{data}" for kind, data in kinds.items()]
            return f'{found[1]}"{html.escape(addresses[0])}"' if addresses else found[0]

        return _PICTURE.sub(embedded, MarkdownWithMath(renderer=self).render(source))

    def _read(self, name: str) -> dict[str, str]:
        """A picture's file in the form of an attachment, if it lies in or below the folder."""
        kind = mimetypes.guess_type(name)[0] or ""
        try:
            file = (self._folder / name).resolve()
            if kind.startswith("image/") and file.is_relative_to(self._folder):
                return {kind: base64.b64encode(file.read_bytes()).decode()}
        except (OSError, ValueError):
            pass
        return {}

    def _formula(self, tex: str, *, display: bool) -> str:
        """What cannot be drawn is shown as it was typed: a slip must not cost the page."""
        try:
            drawn = typeset(self._macros + tex, display=display)
        except SepcoreError:
            return f"<code>{html.escape(tex)}</code>"
        if not drawn:  # it only defines macros
            self._macros += f"{tex} "
        return drawn

    def image(self, text: str, url: str, title: str | None = None) -> str:
        """A plain link, which `as_html` fills in. nbconvert's gives up on a lost attachment."""
        words = html.unescape(re.sub("<.*?>", "", text))
        return f'<img src="{html.escape(url)}" alt="{html.escape(words)}">'

    def block_html(self, html: str) -> str:
        """Jupyter draws the formulas inside a block of HTML too."""
        return _CODE_OR_FORMULA.sub(
            lambda found: (
                found[0] if found[1] else self._formula(found[3], display=found[2] != "$")
            ),
            html,
        )

    def inline_math(self, body: str) -> str:
        """A formula between single dollars."""
        return self._formula(body, display=False)

    def block_math(self, body: str) -> str:
        """A formula between double dollars."""
        return self._formula(body, display=True)

    def latex_environment(self, name: str, body: str) -> str:
        """A formula that has no dollars, since it is an environment."""
        whole = body if name.startswith("equation") else f"\\begin{{{name}}}{body}\\end{{{name}}}"
        return self._formula(whole, display=True)
