"""A notebook as one HTML file, which plays its sound."""

from __future__ import annotations

import base64
import copy
import logging
import re
import textwrap
import warnings
from pathlib import Path
from typing import Any

from jinja2 import DictLoader, pass_context
from nbconvert import HTMLExporter
from nbconvert.preprocessors import CoalesceStreamsPreprocessor
from nbformat import ValidationError

from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.saving import WIDGET_VIEW
from sepcore.workbook.drawing import Picture
from sepcore.workbook.pages.assets import page_script, page_style
from sepcore.workbook.pages.mathematics import share_glyphs
from sepcore.workbook.pages.prose import Prose

_NO_STILL = "<p><i>A widget was here, but the notebook holds no copy of what it showed.</i></p>"
# nbconvert's own page, less all that it loads from other hosts.
_TEMPLATE = """
{% extends "lab/index.html.j2" %}
{% block html_head_js %}<link rel="icon" href="data:,">{% endblock %}
{% block jupyter_widgets %}{% endblock %}
{% block html_head_js_mathjax %}{% endblock %}
{% block html_head_js_mermaidjs %}{% endblock %}
{% block html_head_css %}
<style>
{{ resources.sepcore.style }}
main { max-width: 1140px; margin: auto; }
.jp-InputArea-editor .highlight { overflow-x: auto; }
</style>
<script>{{ resources.sepcore.script }}</script>
{% endblock %}
"""
_BODY = re.compile(r"(?<=<main>).*(?=</main>)", re.S)


def picture_in(output: Any) -> Picture | None:
    """The `Picture` that left this output, if one did."""
    description = output.get("metadata", {}).get("image/png", {}).get("alt")
    png = output.get("data", {}).get("image/png")
    return Picture(base64.b64decode(png), description) if png and description else None


def outputs_of(notebook: Any) -> list[Any]:
    """Those of all its cells, in order."""
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def as_page(notebook: Any, path: Path) -> str:
    """The HTML of a notebook's cells and outputs. Its own pictures are sought beside `path`."""
    notebook = copy.deepcopy(notebook)
    for needless in ("widgets", "kernelspec"):
        notebook.metadata.pop(needless, None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [each for each in cell.get("outputs", ()) if not _is_ours(each, "live")]
        elif cell.cell_type == "raw":  # Jupyter shows it as text, and nbconvert as HTML
            cell.update(cell_type="markdown", source=textwrap.indent(cell.source, "    "))
    outputs = outputs_of(notebook)
    if lost := [output for output in outputs if _is_bare_widget(output)]:
        warnings.warn(
            f"{len(lost)} of the widgets in {path} left no copy of what they showed; "
            "sepcore's own leave one when they are run, unless they are inside another widget",
            SepcoreWarning,
            stacklevel=2,
        )
    for output in lost:
        output.data = {"text/html": _NO_STILL}
    for output in outputs:
        _fit_for_a_page(output)
    resources = {
        "metadata": {"name": path.stem},
        "sepcore": {"style": page_style(), "script": page_script()},
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # nbconvert's are about its own habits
            page, _ = _Exporter(path.parent).from_notebook_node(notebook, resources)
    except ValidationError as error:
        raise SepcoreError(f"{path} is not a valid notebook: {error.message[:200]}") from error
    return _BODY.sub(lambda body: share_glyphs(body[0]), page)


def _is_ours(output: Any, kind: str) -> bool:
    return kind in output.get("metadata", {}).get("sepcore", ())


def _is_bare_widget(output: Any) -> bool:
    data = output.get("data", {})
    return WIDGET_VIEW in data and data.keys() <= {WIDGET_VIEW, "text/plain"}


def _fit_for_a_page(output: Any) -> None:
    """Nbconvert would drop a picture's description, and leave TeX to a script from elsewhere."""
    data = output.get("data", {})
    if "text/html" in data:
        if _is_ours(output, "still"):  # with no widget before it, its rules would hide an output
            data["text/html"] = data["text/html"].split("</style>", 1)[-1]
    elif picture := picture_in(output):
        data["text/html"] = picture.as_html()
    elif "text/latex" in data:  # prose, with formulas in it
        data["text/markdown"] = re.sub(r"(?<!\\)\\[][]", "$$", data.pop("text/latex"))


class _Exporter(HTMLExporter):
    def __init__(self, folder: Path) -> None:
        loader = DictLoader({"sepcore.html.j2": _TEMPLATE})
        super().__init__(extra_loaders=[loader], template_file="sepcore.html.j2")  # type: ignore[no-untyped-call]
        self.register_preprocessor(CoalesceStreamsPreprocessor, enabled=True)  # type: ignore[no-untyped-call]
        self._prose = Prose(folder)
        self.log = logging.Logger(__name__, logging.ERROR)  # it would count pyplot's missing alts

    @pass_context
    def markdown2html(self, context: Any, source: str) -> str:
        return self._prose.as_html(source, context.get("cell", {}).get("attachments", {}))
