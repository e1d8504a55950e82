import pytest
from bs4 import BeautifulSoup

from sepcore.workbook.pages.prose import Prose

ATTACHMENTS = {"my shot.png": {"image/png": "cGFzdGVk"}}


def rendered(folder, *cells):
    prose = Prose(folder)
    return BeautifulSoup("".join(prose.as_html(cell, ATTACHMENTS) for cell in cells), "html.parser")


@pytest.mark.parametrize(
    ("cells", "formulas"),
    [
        ([r"$\newcommand{\half}{\frac{1}{2}}$", r"$x = \half$"], ["x=12"]),
        (["<div>\nSo $x^2$, or <code>$y$</code>\n</div>"], ["x2"]),
        ([r"$$a \label{eq:a}$$ $\operatorname*{arg\,max}_k$"], ["a", "argmaxk"]),
        ([r"\begin{align} a &= 1 \tag{7} \\ b &= 2 \tag{8} \end{align}"], ["a=1(7)b=2(8)"]),
    ],
)
def test_formulas_as_students_write_them(cells, formulas, tmp_path):
    assert [formula.text for formula in rendered(tmp_path, *cells)("math")] == formulas


def test_an_unknown_command_is_shown_as_it_was_typed(tmp_path):
    assert rendered(tmp_path, r"$\eqref{a}$").code.text == r"\eqref{a}"


@pytest.mark.parametrize(
    ("source", "address"),
    [
        ("![A](attachment:my%20shot.png)", "data:image/png;base64,cGFzdGVk"),
        ("<img width=50 src='attachment:my shot.png'>", "data:image/png;base64,cGFzdGVk"),
        ('<img src="a%20b.jpg">', "data:image/jpeg;base64,ZmlsZQ=="),
        ("![A](../outside.png)", "../outside.png"),
        ("![A](absent.png)", "absent.png"),
        ("![A](.)", "."),
    ],
)
def test_pictures_are_put_in_if_they_belong_to_the_notebook(source, address, tmp_path):
    (tmp_path / "work").mkdir()
    for name in ("work/a b.jpg", "outside.png"):
        (tmp_path / name).write_text("file")
    assert rendered(tmp_path / "work", source).img["src"] == address
