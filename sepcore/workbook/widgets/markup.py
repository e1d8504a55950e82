"""The HTML that panels show. Anything a user wrote goes through here as text."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING

from sepcore.errors import SepcoreError

if TYPE_CHECKING:  # it imports the player, whose still uses this module
    from sepcore.workbook.widgets.view import View

# Inline, since the warning may come before any player has brought the style sheet.
_WARNING_STYLE = (
    "max-width: 960px; padding: 6px 10px; border-left: 4px solid #e69f00; "
    "background: rgba(230, 159, 0, 0.15); line-height: 1.4; white-space: pre-line"
)


def plain(text: str, css_class: str = "") -> str:
    """HTML that shows `text` as it is, safe from markup and from the maths typesetter."""
    return f'<div class="tex2jax_ignore mathjax_ignore {css_class}">{html.escape(text)}</div>'


def small_print(text: str) -> str:
    """A remark under a still."""
    return f'<div class="sepcore-small-print"><small>{html.escape(text)}</small></div>'


def error_html(error: BaseException) -> str:
    """An error as a panel shows it."""
    cause = "" if isinstance(error, SepcoreError) else type(error).__name__
    return plain(": ".join(filter(None, ("Error", cause, str(error)))), "sepcore-error")


def memory_html(warning: str) -> str:
    """The lines of a `memory_warning` in a box, or nothing if there are none."""
    if not warning:
        return ""
    return f'<div role="alert" style="{_WARNING_STYLE}">{plain(warning, "sepcore-memory")}</div>'


def scores_html(view: View, pinned: View) -> str:
    """A view's scores, each with its distance from the pinned view's."""
    parts = []
    for name, (value, unit) in view.scores.items():
        text = f"{html.escape(name)} <b>{value:.2f} {html.escape(unit)}</b>"
        if name in pinned.scores:
            text += f" ({value - pinned.scores[name][0]:+.2f} from pinned)"
        parts.append(text)
    return " &ensp;·&ensp; ".join(parts)
