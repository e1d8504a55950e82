"""What every chapter of the course has: exercises that check themselves, and a diagram."""

import ast
import functools
import importlib
import re

import nbformat
import numpy as np
import pytest
from conftest import ROOT
from matplotlib.backends.backend_agg import FigureCanvasAgg
from running_notebooks import solutions, tagged

from sepcore.workbook.chapters.course import all_homework

HOMEWORK = all_homework()
EXERCISES = {
    f"{chapter}-{name}": (chapter, exercise)
    for chapter, homework in HOMEWORK.items()
    for name, exercise in homework.exercises.items()
}
each_chapter = pytest.mark.parametrize("chapter", HOMEWORK, ids=lambda number: f"{number}-")
each_exercise = pytest.mark.parametrize(("chapter", "exercise"), EXERCISES.values(), ids=EXERCISES)


@functools.cache
def notebook(chapter):
    (path,) = (ROOT / "notebooks").glob(f"{chapter}-*.ipynb")
    return nbformat.read(path, as_version=4)


def source(chapter, kind):
    return "\n".join(cell.source for cell in notebook(chapter).cells if cell.cell_type == kind)


@functools.cache
def definitions(chapter):
    """The notebook's imports and functions, with none of its other work."""
    kinds = ast.Import | ast.ImportFrom | ast.FunctionDef
    nodes = [node for node in ast.parse(source(chapter, "code")).body if isinstance(node, kinds)]
    exec(compile(ast.Module(nodes, []), chapter, "exec"), namespace := {})
    return namespace


def size(value):
    return sum(map(size, value)) if isinstance(value, list) else np.size(value)


def test_every_chapter_of_the_course_sets_homework():
    assert set(HOMEWORK) >= {f"0{number}" for number in range(1, 10)}


def test_no_two_exercises_share_a_name():
    assert len({exercise.name for _, exercise in EXERCISES.values()}) == len(EXERCISES)


@each_chapter
def test_the_notebook_sets_solves_and_plays_its_exercises(chapter):
    names, cells = list(HOMEWORK[chapter].exercises), tagged(notebook(chapter), "exercise")
    assert len(names) >= 3
    assert [cell.source.split("\n")[-1] for cell in cells] == [
        f"homework.check({n})" for n in names
    ]
    assert list(solutions(notebook(chapter))) == names
    assert re.search(
        r"if homework.solved\(.*\n(    .*\n|\n)*    display\(", source(chapter, "code")
    )


@each_chapter
def test_every_answer_is_folded_and_can_be_taken_out(chapter):
    answers = tagged(notebook(chapter), "solution")
    for cell in notebook(chapter).cells:
        assert bool(re.search("<summary>(Solution|Answer)", cell.source)) == (cell in answers)
    assert all(re.fullmatch("<details>.*</details>", cell.source, re.S) for cell in answers)


@each_chapter
def test_equations_are_numbered_in_order_and_those_cited_are_shown(chapter):
    def tags(number):
        return re.findall(r"\\tag\{(.*?)\}", source(number, "markdown"))

    assert tags(chapter) == [f"{int(chapter)}.{n + 1}" for n in range(len(tags(chapter)))]
    citations = re.findall(
        r"[Ee]quations? ((?:[\d.]+(?:,? and |, | to )?)+)", source(chapter, "markdown")
    )
    for cited in re.findall(r"\d+(?:\.\d+)?", " ".join(citations)):
        assert "." in cited, f"equation {cited} is a paper's, and belongs in the table of symbols"
        assert cited in tags(f"0{cited[0]}")


@each_exercise
def test_the_stub_is_unsolved_and_takes_the_arguments_of_the_cases(chapter, exercise):
    stub = definitions(chapter)[exercise.name]
    assert exercise.check(stub).status == "unsolved"
    cases = list(exercise.cases(np.random.default_rng(0)))
    assert len(cases) >= 3
    assert {tuple(case) for case in cases} == {stub.__code__.co_varnames}
    sizes = [size(list(case.values())) for case in cases]
    assert sizes == sorted(sizes)


@each_exercise
def test_the_check_passes_the_folded_solution(chapter, exercise):
    namespace = dict(definitions(chapter))
    exec("\n".join(solutions(notebook(chapter)).values()), namespace)
    for seed in range(4):
        outcome = exercise.check(namespace[exercise.name], seed)
        assert outcome, outcome


@each_exercise
def test_the_check_fails_each_usual_mistake_with_its_own_hint(chapter, exercise):
    assert len(exercise.mistakes) >= 3
    for hint, mistake in exercise.mistakes.items():
        for seed in range(2):
            outcome = exercise.check(mistake, seed)
            assert (outcome.status, outcome.hint) == ("wrong", hint)


@each_chapter
def test_the_diagram_marks_each_step_and_its_words_fit_their_boxes(chapter):
    code = source(chapter, "code")
    diagram = importlib.import_module(re.search(r"from (\S+) import diagram", code)[1]).diagram
    steps = [str(step + 1) for step in range(diagram.n_steps)]
    assert re.findall(r"^## Step (\d+)", source(chapter, "markdown"), re.M) == steps
    assert re.findall(r"^diagram\((\d+)\)", code, re.M) == steps
    assert {str(step) for box in diagram.boxes.values() for step in box.steps} == set(steps)

    figure = diagram.figure(1)
    renderer, (ax,) = FigureCanvasAgg(figure).get_renderer(), figure.axes
    words = [text for text in ax.texts if text.get_horizontalalignment() == "center"]
    for text, box in zip(words, ax.patches[: len(words)], strict=True):
        room, needed = box.get_window_extent(renderer), text.get_window_extent(renderer)
        assert needed.width < room.width, text
        assert needed.height < room.height, text
