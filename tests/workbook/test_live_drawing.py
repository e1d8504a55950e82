"""A figure that is redrawn in part must be the figure that a fresh start would give."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from panels import move
from PIL import Image

from sepcore.workbook.chapters.adaptation_chapter import panels as adaptation
from sepcore.workbook.chapters.discriminant_chapter import panels as discriminant
from sepcore.workbook.chapters.power_chapter import panels as power
from sepcore.workbook.chapters.source_filter_chapter import panels as source_filter
from sepcore.workbook.drawing import label, panels, picture
from sepcore.workbook.live_drawing import live_picture
from sepcore.workbook.widgets import explorer


def pixels(drawn):
    return np.asarray(Image.open(io.BytesIO(drawn.png)), int)


def curve(height, title="a curve", ticks=("a", "b")):
    figure, (ax, bars) = panels(1, 2)
    ax.plot([0, 1, 2], [0, height, 1], label=f"height {height}")
    bars.bar([0, 1], [1, min(height, 1)], tick_label=ticks)
    label(ax, title, "x", "y", legend=True)
    if height < 0:
        raise ValueError(height)
    return figure


def test_no_data_limit_or_label_is_left_from_the_figure_before():
    live = live_picture(curve)
    for case in [(0.5,), (0.7,), (9000,), (0.7, "another"), (0.7, "another", ("c", "d")), (0.5,)]:
        assert live(*case) == live_picture(curve)(*case)
        assert abs(pixels(live(*case)) - pixels(picture(curve)(*case))).mean() < 0.1
    with pytest.raises(ValueError, match="-1"):
        live(-1)
    assert live(0.6) == live_picture(curve)(0.6)


def test_a_moving_axis_gets_its_own_ticks_without_a_new_frame(monkeypatch):
    def states(count):
        figure, (ax,) = panels()
        ax.plot(np.arange(count))
        ax.set(ylim=(0, 1), xlim=(0, count))
        ax.xaxis.set_animated(True)
        return figure

    live, draws, draw = live_picture(states), [], FigureCanvasAgg.draw
    live(200)
    monkeypatch.setattr(FigureCanvasAgg, "draw", lambda canvas: draws.append(draw(canvas)))
    ticks = [pixels(live(count))[-18:] for count in (8, 200)]
    assert draws == []
    assert all((each < 100).any() for each in ticks)
    assert not np.array_equal(*ticks)
    assert live(8) == live_picture(states)(8)


@pytest.mark.parametrize(
    ("module", "make", "figure", "moves"),
    [
        (adaptation, "explore_threshold", "_threshold_figure", {"psi": 2, "block_seconds": 0}),
        (adaptation, "explore_adaptation", "_adaptation_figure", {"n_states": 2, "psi": 1}),
        (power, "explore_deltas", "_gain_figure", {"n_states": 2, "delta_penalty": 1}),
        (discriminant, "explore_joint_states", "_model_figure", {"n_states": 4}),
        (source_filter, "explore_note", "_note_figure", {"f0": 400, "breath": 1}),
    ],
    ids=["threshold", "adaptation", "deltas", "joint states", "note"],
)
def test_the_chapters_figures_do_not_depend_on_earlier_moves(
    module, make, figure, moves, song, monkeypatch
):
    live, same = getattr(module, figure), []

    def both(*arguments, **options):
        drawn = live(*arguments, **options)
        same.append(drawn == live_picture(live.__wrapped__)(*arguments, **options))
        return drawn

    monkeypatch.setattr(module, figure, both)
    monkeypatch.setattr(explorer, "neighbours", lambda *_: [])
    panel = getattr(module, make)(*([] if module is source_filter else [song]))
    for name, value in moves.items():
        move(panel, **{name: value})
    assert same == (len(moves) + 1) * [True]
