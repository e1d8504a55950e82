"""TeX drawn as SVG beforehand, so that a page needs no script, font or network to show it."""

from __future__ import annotations

import html
import re
from functools import cache
from xml.etree import ElementTree

from ziamath.tex import tex2mml
from ziamath.zmath import Math

from sepcore.errors import SepcoreError

_SIZE = 24  # ziamath's units to the em
_SCALE = 1.1  # of the text's size, since the font's small letters are low
_NEVER_STRETCHED = set("∑∏∫∮‖")  # a sum that may stretch makes its brackets a page high
_BEFORE_A_SIGN = set("=<>≤≥≈([,")
_BIG_SCALE = 0.8  # ziamath rounds the size of \big and its like up
_NAMESPACE = ' xmlns="http://www.w3.org/1998/Math/MathML"'  # HTML needs none
_TAG = re.compile(r"\\tag\{(.*?)\}")
_GLYPH = re.compile(r'<symbol id="(STIX\w+)"[^>]*?(?:/>|>.*?</symbol>)')  # a space's is empty


def typeset(tex: str, *, display: bool) -> str:
    """A formula as HTML, with hidden MathML for screen readers, or "" if it draws nothing."""
    if len(_TAG.findall(tex)) > 1:  # one for each row
        tex = _TAG.sub(r"\\qquad \\text{(\1)}", tex)
    formula = _formula(_TAG.sub("", tex).strip(), display)
    if not (display and formula):
        return formula
    number = "".join(f"<span>({html.escape(tag)})</span>" for tag in _TAG.findall(tex))
    return f'<span class="sepcore-equation">{formula}{number}</span>'


def share_glyphs(body: str) -> str:
    """The same HTML with one outline of each glyph, where every formula had its own."""
    glyphs = {found[1]: found[0] for found in _GLYPH.finditer(body)}
    if not glyphs:
        return body
    shared = f'<svg class="sepcore-glyphs" aria-hidden="true">{"".join(glyphs.values())}</svg>'
    return _GLYPH.sub("", body) + shared


@cache
def _formula(tex: str, display: bool) -> str:
    try:
        mathml = tex2mml(_simplified(tex), inline=not display).replace(_NAMESPACE, "")
        if re.search(r"\\[a-zA-Z]", mathml):
            raise ValueError("it has a command that is not known")
        svg = Math(_as_tex_would(mathml), _SIZE, margin=0).svg()
    except Exception as error:  # its parser has no common class
        raise SepcoreError(f"cannot typeset {tex!r}") from error
    box, content = re.findall(r'<svg [^>]*viewBox="(.*?)" ?/?>(.*?)(?:</svg>)?$', svg, re.S)[0]
    left, top, width, height = map(float, box.split())
    if height < 0:  # there is nothing to draw
        return ""
    if left < 0:  # an accent's box juts out where it has no ink
        box, width = f"0 {top} {width + left:.3f} {height}", width + left
    top, width, height = (_SCALE * length / _SIZE for length in (top, width, height))
    style = f"--w: {width:.3f}em; --h: {height:.3f}em; vertical-align: {-top - height:.3f}em"
    picture = f'<svg aria-hidden="true" viewBox="{box}" style="{style}">{content}</svg>'
    return f'<span class="sepcore-math">{picture}{mathml}</span>'


def _simplified(tex: str) -> str:
    """Without what ziamath would draw wrongly: labels, numbered rows, and spaces in a name."""
    tex = re.sub(r"\\label\{.*?\}|\\nonumber|\\notag", "", tex).replace("{align}", "{align*}")
    return re.sub(r"\\operatorname\*?\{.*?\}", lambda name: name[0].replace(r"\,", ""), tex)


def _as_tex_would(mathml: str) -> str:
    """The same formula, with TeX's habits spelt out where ziamath has others."""
    root = ElementTree.fromstring(mathml)
    root.set("mathcolor", "currentColor")
    for parent in root.iter():
        for before, child in zip([None, *parent], parent, strict=False):
            if child.tag == "mo":
                _mend_operator(child, before)
            elif child.tag == "mtable":
                child.attrib.setdefault("columnspacing", "1em")
            elif child.text == "ϵ":
                child.text = "𝜖"
            if parent.tag == "mfrac":
                child.attrib.setdefault("displaystyle", "false")
    return ElementTree.tostring(root, encoding="unicode")


def _mend_operator(operator: ElementTree.Element, before: ElementTree.Element | None) -> None:
    if operator.text in ("∂", "∇"):
        operator.attrib |= {"lspace": "0", "rspace": "0"}
    elif operator.text == "−" and before is not None and before.text in _BEFORE_A_SIGN:
        operator.set("form", "prefix")
    elif (size := operator.get("minsize", "")).endswith("em"):
        smaller = f"{_BIG_SCALE * float(size[:-2]):.2f}em"
        operator.attrib |= {"minsize": smaller, "maxsize": smaller}
    elif operator.text in _NEVER_STRETCHED:
        operator.attrib.setdefault("stretchy", "false")
