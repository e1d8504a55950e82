"""Sphinx's settings, and its use of our own typesetting."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import Any

from docutils import nodes

import sepcore
from sepcore.workbook.pages.mathematics import share_glyphs, typeset
from website.reference import marked_up

project = html_title = "sepcore"
release = sepcore.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.githubpages", "sphinx.ext.napoleon"]

nb_execution_mode = "off"  # chapters.py has run them, under the guard
nb_merge_streams = True
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

smartquotes_action = "D"  # dashes only: readers copy quoted names into their code
default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give shapes, which say more
napoleon_google_docstring = napoleon_use_rtype = False
# Or `voice, music` would be described twice, and a shape's "songs" would link to `Sweep.songs`.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_theme_options: dict[str, Any] = {"top_of_page_buttons": []}
html_favicon = str(Path(__file__).with_name("icon.svg"))
html_css_files, html_js_files = ["sepcore.css"], ["sepcore.js"]
html_copy_source = html_show_copyright = False
html_math_renderer = "drawn"


def _mark_up(_app: Any, kind: str, _name: str, thing: Any, _options: Any, lines: Any) -> None:
    # Napoleon takes all before the colon in a property's summary for its type.
    text = f"{inspect.getdoc(thing)}\n" if kind == "property" else "\n".join(lines)
    lines[:] = marked_up(text).split("\n")


def _visit_formula(writer: Any, node: Any) -> None:
    writer.body.append(typeset(node.astext(), display=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _share_glyphs(_app: Any, _name: str, _template: str, context: Any, _tree: Any) -> None:
    if "body" in context:
        context["body"] = share_glyphs(context["body"])


def _find_static_files(app: Any, config: Any) -> None:
    config.html_static_path = [str(app.srcdir / "_static")]


def setup(app: Any) -> None:
    app.add_html_math_renderer("drawn", (_visit_formula, None), (_visit_formula, None))
    app.connect("autodoc-process-docstring", _mark_up)
    app.connect("config-inited", _find_static_files)
    app.connect("html-page-context", _share_glyphs)
