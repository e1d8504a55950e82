"""Quality on recordings that no shipped model was trained on."""

import pytest
from planted import assert_never_falls

import sepcore
from sepcore.data import load_example
from sepcore.evaluation import adaptation_table_2005, adaptation_table_2007, nsdr


def test_daisy_daisy_gains_from_adaptation(real_song):
    song = real_song("long-songs/daisy-daisy")
    results = [sepcore.separate(song.mixture, song.sr, method) for method in ("gmm", "gmm-adapted")]
    general, adapted = (nsdr(result.vocals, song.vocals, song.mixture) for result in results)
    assert adapted >= max(6, general + 3)
    for history in results[1].history.values():
        assert_never_falls(history, tolerance=1e-6)


@pytest.mark.usefixtures("data")
def test_the_running_example_climbs_both_papers_tables():
    song = load_example("vocadito")
    table = adaptation_table_2007([song])
    rows = ["general models", "music model adapted", "+ voice gains", "ideal models"]
    found = [table[row, "ours, true segments"] for row in rows]
    assert found == pytest.approx([6.4, 9.8, 10.8, 16.2], abs=1.2)
    assert table["+ voice gains", "ours, automatic"] > 9.5
    general, music, with_filter, *_, reference = (
        row[2] for row in adaptation_table_2005([song]).rows
    )
    assert general < music < with_filter < reference
