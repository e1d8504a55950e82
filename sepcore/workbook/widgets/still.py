"""Leaves a still copy of a widget in its cell, for when the notebook is read with no kernel.

The still is a second output, of plain HTML, which is hidden while the widget is on the page. It
cannot share the widget's output, since replacing that would redraw the widget and stop its sound.
"""

from __future__ import annotations

import contextvars
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from IPython.display import display

from sepcore.saving import STILL_VERSION, WIDGET_VIEW
from sepcore.workbook.widgets.colab import in_colab
from sepcore.workbook.widgets.markup import plain, small_print
from sepcore.workbook.widgets.still_player import saved_player

DrawPlayer = Callable[[Any], str]
_REST_SECONDS = 2  # without a change, before the still follows: a slider must not wait for it
_SHOWN_TRAITS = ("value", "children", "playlist", "cells", "_dom_classes")
_STILLS: weakref.WeakSet[_Still] = weakref.WeakSet()  # their widgets keep them alive
_HOW_TO_REVIVE = (
    "This is a still copy. To bring it to life, open the notebook in Jupyter and choose "
    "Run ▸ Run All Cells."
)
# The third selector hides JupyterLab's complaint, in a notebook that `sepcore.saving` has not seen.
_EITHER_OR = """<style>
body:has(.LIVE) .STILL, .jp-OutputArea-child:has(.LIVE) + .jp-OutputArea-child,
.jp-OutputArea-child:not(:has(.LIVE, .jupyter-widgets-error-widget)):has(+ * .STILL)
{ display: none }
div.STILL pre { white-space: pre-wrap; word-break: normal }
</style>"""


class WithStill:
    """Mixed into a widget, it shows the widget and then its still."""

    def _ipython_display_(self) -> None:
        widget: Any = self
        show: Any = display
        bundle = widget._repr_mimebundle_()
        data, metadata = bundle if isinstance(bundle, tuple) else (bundle, {})
        data = {
            WIDGET_VIEW: data[WIDGET_VIEW],
            "text/plain": f"A sepcore {type(self).__name__}, which needs Jupyter and a kernel.",
        }
        # Colab would never show a still's updates, which come from a thread.
        if in_colab() or not hasattr(get_ipython(), "kernel"):
            show(data, metadata=metadata, raw=True)
            return
        widget.add_class(f"sepcore-live-{widget.model_id}")
        metadata = {**metadata, "sepcore": {"live": STILL_VERSION}}
        show({**data, "text/html": "<span></span>"}, metadata=metadata, raw=True)
        _Still(widget)


def still_html(widget: Any, draw_player: DrawPlayer) -> str:
    """What a widget shows, without its buttons. One may say so itself, by a method `_still`."""
    if widget.layout.display == "none":
        return ""
    if hasattr(widget, "_still"):
        return str(widget._still(draw_player))
    if isinstance(widget, widgets.HTML):
        return f"<div>{widget.value}</div>" if widget.value else ""
    if isinstance(widget, widgets.Dropdown) and widget.description and widget.value:
        return plain(f"{widget.description}: {widget.label}")
    return "".join(still_html(child, draw_player) for child in getattr(widget, "children", ()))


def descendants(widget: Any) -> Iterator[Any]:
    """A widget, and all that it holds."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def renew_stills() -> None:
    """Wait for each panel that has changed, and send its still from the cell that is running."""
    for still in list(_STILLS):
        still.renew()


class _Still:
    """The output that follows a widget, once that has come to rest."""

    def __init__(self, widget: Any) -> None:
        self._widget, self._lock = widget, threading.Lock()
        self._changed_at, self._following = 0.0, False
        output = self._output()
        self._shown = hash(output["text/html"])
        self._options = {"raw": True, "metadata": {"sepcore": {"still": STILL_VERSION}}}
        self._handle = display(output, display_id=True, **self._options)  # type: ignore[no-untyped-call]
        _STILLS.add(self)

    def renew(self) -> None:
        if self._changed_at:
            getattr(self._widget, "wait", lambda: None)()
            self._handle.update(self._output(), **self._options)

    def _output(self) -> dict[str, str]:
        for part in descendants(self._widget):  # anew each time, since a panel may gain parts
            part.observe(self._changed, [name for name in _SHOWN_TRAITS if part.has_trait(name)])
        live, still = (f"sepcore-{kind}-{self._widget.model_id}" for kind in ("live", "still"))
        body = still_html(self._widget, saved_player) + small_print(_HOW_TO_REVIVE)
        style = _EITHER_OR.replace("LIVE", live).replace("STILL", still)
        classes = f"sepcore-still {still} tex2jax_ignore mathjax_ignore"
        return {"text/html": f'{style}<div class="{classes}">{body}</div>', "text/plain": ""}

    def _changed(self, _: object) -> None:
        with self._lock:
            self._changed_at = time.monotonic()
            if not self._following:
                self._following = True
                context = contextvars.copy_context()  # ipykernel sends only from one of its own
                threading.Thread(target=context.run, args=(self._follow,), daemon=True).start()

    def _follow(self) -> None:
        while True:
            seen = self._changed_at
            time.sleep(max(seen + _REST_SECONDS - time.monotonic(), 0))
            try:
                if seen == self._changed_at and "sepcore-busy" not in self._widget._dom_classes:
                    self._update()
            finally:
                with self._lock:
                    self._following = following = seen != self._changed_at
            if not following:
                return

    def _update(self) -> None:
        output = self._output()
        if (shown := hash(output["text/html"])) != self._shown:
            self._shown = shown
            self._handle.update(output, **self._options)
