"""The figures of notebook 02 that compute something, and what it says of the stored trial."""

import numpy as np

from sepcore.base.table import Table
from sepcore.evaluation import our_report
from sepcore.workbook.chapters import gmm_chapter

REPORT = our_report("ozerov-2005")


def drawn(figure_function, *arguments):
    return figure_function.__wrapped__(*arguments).axes[0]


def steps(name):
    """What muting, the music and the filter add on one set of songs."""
    ax = drawn(gmm_chapter.gains_by_set, {name: REPORT[f"Table 1, {name}"]})
    return np.array([bar.get_height() for bar in ax.patches])


def test_the_marked_points_are_where_the_curves_touch_and_the_top_of_the_bound():
    x = np.arange(11.0)
    likelihood = -((x - 8) ** 2)
    ax = drawn(gmm_chapter.bound_and_likelihood, x, likelihood, likelihood - (x - 2) ** 2)
    assert [text.xy for text in ax.texts] == [(2, -36), (5, -18), (5, -9)]


def test_a_claim_is_drawn_in_its_interval_and_one_with_none_is_left_out():
    columns = ["claim", "paper", "ours", "low", "high", "verdict"]
    rows = [["heard", None, None, None, None, "no test"], ["helps", 4, 1, 0.5, 2, "holds"]]
    ax = drawn(gmm_chapter.claims, Table(columns, rows))
    assert [text.get_text() for text in ax.get_yticklabels()] == ["helps"]
    np.testing.assert_allclose(ax.collections[0].get_segments(), [[[0.5, 0], [2, 0]]])


def test_the_bars_agree_with_the_paired_differences_of_the_claims():
    muting, music, _, voice_filter = (row[2] for row in REPORT["Claims"].rows[:4])
    np.testing.assert_allclose(steps("long passages"), [muting, music, voice_filter], atol=0.002)


def test_the_stored_trial_still_shows_what_the_chapter_says():
    muting, music, _, *unconfirmed = REPORT["Claims"].rows[:5]
    assert muting[-1] == music[-1] == "holds"
    assert muting[2] > music[2]
    assert REPORT["Claims"][music[0], "high"] < REPORT["Claims"][music[0], "paper"]
    assert [row[-1] for row in unconfirmed] == ["cannot be told"] * 2

    few_rests = np.maximum(steps("MIR-1K"), steps("produced excerpts"))
    assert np.all(steps("whole songs")[:2] > steps("long passages")[:2])
    assert np.all(steps("long passages")[:2] > few_rests[:2])
