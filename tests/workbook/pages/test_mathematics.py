import re

import pytest
from bs4 import BeautifulSoup

from sepcore.errors import SepcoreError
from sepcore.workbook.pages.mathematics import share_glyphs, typeset


def height(tex):
    return float(re.search(r"--h: ([\d.]+)em", typeset(tex, display=True))[1])


def test_a_formula_is_drawn_and_can_be_read_aloud_with_its_number():
    page = BeautifulSoup(typeset(r"a < \frac{b}{2} \tag{3.1}", display=True), "html.parser")
    assert len(page.svg("use")) == 4
    assert page.math.text == "a<b2"
    assert page.text.endswith("(3.1)")


@pytest.mark.parametrize("operator", [r"\sum", r"\prod", r"\int"])
def test_brackets_are_about_as_high_as_what_they_hold(operator):
    inside = f"{operator}_k W_k"
    assert height(inside) <= height(rf"\left( {inside} \right)") < 1.5 * height(inside)


def test_a_sum_is_smaller_in_a_fraction():
    assert height(r"\frac{\sum_t a}{\sum_t b}") < 1.5 * height(r"\sum_t a")


def test_each_glyph_is_kept_once_and_none_is_lost():
    body = "".join(typeset(tex, display=False) for tex in (r"\text{a b} + x", r"x \text{ b c}"))
    page = BeautifulSoup(share_glyphs(body), "html.parser")
    outlines = [symbol["id"] for symbol in page("symbol")]
    assert sorted(outlines) == sorted({use["href"][1:] for use in page("use")})
    assert len(page("use")) == body.count("<use")


def test_broken_tex_is_refused_by_name():
    with pytest.raises(SepcoreError, match=r"cannot typeset 'x\^'"):
        typeset("x^", display=False)
