"""The HTML that panels show. Anything a user wrote goes through here as text."""

import html

from sepcore.errors import SepcoreError
from sepcore.workbook.view import View


def plain(text: str, css_class: str = "") -> str:
    """HTML that shows `text` as it is, safe from markup and from the maths typesetter."""
    return f'<div class="tex2jax_ignore mathjax_ignore {css_class}">{html.escape(text)}</div>'


def error_html(error: Exception) -> str:
    """An error as a panel shows it."""
    cause = "" if isinstance(error, SepcoreError) else f"{type(error).__name__}: "
    return plain(f"Error: {cause}{error}", "sepcore-error")


def scores_html(view: View, pinned: View) -> str:
    """A view's scores, each with its distance from the pinned view's."""
    parts = []
    for name, (value, unit) in view.scores.items():
        text = f"{html.escape(name)} <b>{value:.2f} {html.escape(unit)}</b>"
        if name in pinned.scores:
            text += f" ({value - pinned.scores[name][0]:+.2f} from pinned)"
        parts.append(text)
    return " &ensp;·&ensp; ".join(parts)
