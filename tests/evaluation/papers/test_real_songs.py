"""Quality on recordings that no shipped model was trained on."""

import pytest
from planted import assert_never_falls

import sepcore
from sepcore.data import load_example, read_mir1k
from sepcore.evaluation import adaptation_table_2005, adaptation_table_2007, bss_eval_images, nsdr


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
    unmuted, general, music, with_filter, *_, reference = (
        row[2] for row in adaptation_table_2005([song]).rows
    )
    assert unmuted < general < music < with_filter < reference


def test_source_filter_matches_the_authors_program_on_produced_songs(real_song):
    scores = {}
    for name in ("80s-rock", "mallory", "so-easy", "tamy"):
        song = real_song(f"songs/{name}")
        result = sepcore.separate(song.mixture, song.sr, "source-filter")
        scores[name] = bss_eval_images([result.vocals], [song.vocals]).sdr[0]
        for history in result.history.values():
            assert_never_falls(history, tolerance=1e-6)
    assert scores["tamy"] >= 10.3
    assert sum(scores.values()) / 4 >= 7.2


def test_source_filter_with_the_labelled_melody_on_mir1k(data):
    scores = []
    for song in read_mir1k(data / "mir-1k" / "dev"):
        result = sepcore.separate(song.mixture, song.sr, "source-filter", melody=song.melody)
        scores.append(nsdr(result.vocals, song.vocals, song.mixture))
    assert sum(scores) / len(scores) >= 7.5
