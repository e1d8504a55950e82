import numpy as np
import pytest

from sepcore import SepcoreError
from sepcore.workbook.homework.exercise import Exercise, Homework


def cases(rng):
    yield {"P": np.array([[1.0, 3, 4], [3, 1, 12]])}
    yield {"P": rng.uniform(1, 2, (4, 3))}
    yield {"P": rng.uniform(1, 2, (40, 30))}


def shares(power):
    return power / power.sum(axis=0)


MISTAKES = {"Sum over the bins.": lambda power: power / power.sum(axis=1, keepdims=True)}
SHARES = Exercise("my_shares", shares, cases, MISTAKES)


def in_place(power):
    power /= power.sum(axis=0)
    return power


@pytest.mark.parametrize(
    "function", [in_place, lambda p: shares(p).tolist(), lambda p: shares(p.astype(np.float32))]
)
def test_any_way_of_being_right_passes(function):
    assert repr(SHARES.check(function)) == "✓ my_shares is right on all 3 inputs."


@pytest.mark.parametrize(
    ("function", "hint"),
    [
        (lambda p: (p.T / p.sum(axis=1)).T, "Sum over the bins."),
        (lambda p: shares(p).T, "transposed"),
        (lambda p: shares(p)[0], "shape (3,), and should have (2, 3)"),
        (lambda p: shares(p)[None], "shape (1, 2, 3)"),
        (lambda p: shares(p) / 0, "nan or inf"),
        (lambda p: shares(p) + 1j, "complex"),
        (lambda p: -shares(p), "sign"),
        (lambda p: shares(p) ** 0.5, "magnitude for a power"),
        (lambda p: shares(p) ** 2, "power for a magnitude"),
        (lambda p: 3 * shares(p), "3 times"),
        (lambda p: shares(p) + 0.01, "on paper"),
        (lambda p: "text", "should return numbers"),
        (lambda p: [[1], [1, 2]], "should return numbers"),
    ],
)
def test_a_wrong_answer_gets_the_smallest_input_and_a_hint(function, hint):
    outcome = SHARES.check(function)
    assert not outcome
    assert hint in outcome.hint
    assert "P = [[ 1.,  3.,  4.],\n     [ 3.,  1., 12.]]" in repr(outcome)
    assert "expected: [[0.25, 0.75, 0.25]," in repr(outcome)


def test_an_answer_that_was_copied_fails_on_the_next_input():
    outcome = SHARES.check(lambda p: np.array([[1, 3, 1], [3, 1, 3]]) / 4)
    assert outcome.case["P"].shape == (4, 3)


def test_an_error_is_shown_as_text_with_its_line():
    def failing(power):
        raise ValueError("<b>$x$")

    outcome = SHARES.check(failing)
    assert 'ValueError: <b>$x$\nin the line: raise ValueError("<b>$x$")' in repr(outcome)
    assert "&lt;b&gt;$x$" in outcome._repr_html_()
    assert "<b>$" not in outcome._repr_html_()


@pytest.mark.parametrize(
    ("function", "hint"),
    [
        (lambda p: p, "return 2 things"),
        (lambda p: (p.max(), p), "opposite order"),
        (lambda p: (p, -p.max()), "Result 2 of 2 is the first that differs. The sign"),
    ],
)
def test_a_pair_of_results_is_checked_part_by_part(function, hint):
    exercise = Exercise("my_pair", lambda p: (p, p.max()), cases, {})
    assert exercise.check(lambda p: [p, p.max()])
    assert hint in exercise.check(function).hint


def test_an_unsolved_exercise_raises_nothing_and_holds_back_the_cells_that_need_it(capsys):
    def my_shares(power): ...

    homework = Homework("99", SHARES)
    assert homework.check(my_shares).status == "unsolved"
    assert not homework.solved(my_shares)
    assert "waits for my_shares" in capsys.readouterr().out


@pytest.mark.parametrize("given", [shares, np.ones(2), None])
def test_anything_but_an_exercises_function_is_refused_with_their_names(given):
    with pytest.raises(SepcoreError, match="my_shares"):
        Homework("99", SHARES).check(given)
