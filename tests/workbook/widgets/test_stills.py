"""What a panel or a player leaves in a notebook, read back as a browser would read it."""

import base64
import io

import numpy as np
import pytest
import soundfile
from bs4 import BeautifulSoup
from panels import LEVEL, failing_at, move, raising
from patience import PATIENCE

from sepcore.errors import SepcoreError
from sepcore.workbook import Explorer, Player, ScoreMap, View, option_control, plots, run
from sepcore.workbook.chapters.comparison_chapter import SideBySide
from sepcore.workbook.widgets.still import still_html
from sepcore.workbook.widgets.still_player import saved_player

SR = 16_000
HOSTILE = '<b>"my" $song$ & co</b>'


def still_of(widget):
    return BeautifulSoup(still_html(widget, saved_player), "html.parser")


def sounds_in(still):
    files = {a["title"]: base64.b64decode(a["src"].split(",")[1]) for a in still("audio")}
    return {name: soundfile.read(io.BytesIO(file)) for name, file in files.items()}


def tone(hz, seconds=2):
    return np.sin(2 * np.pi * hz * np.arange(seconds * SR) / SR)


def amplitude(sound, hz):
    y, sr = sound
    middle = y[sr // 2 : 3 * sr // 2] * np.hanning(sr)
    return 4 * abs(np.fft.rfft(middle))[hz] / sr


def test_every_track_is_kept_under_one_gain():
    voice, music = 0.02 * tone(440), 0.2 * tone(1000)
    player = Player({"Mixture": voice + music, "Voice": voice, "Music": music}, SR)
    assert player.playlist["tracks"][2]["remainder"]  # so it has no sound of its own to copy
    sounds = sounds_in(still_of(player))
    gain = amplitude(sounds["Mixture"], 1000) / 0.2
    found = [[amplitude(sound, hz) / gain for hz in (440, 1000)] for sound in sounds.values()]
    np.testing.assert_allclose(found, [[0.02, 0.2], [0.02, 0], [0, 0.2]], atol=0.002)


@pytest.mark.parametrize(("start", "span"), [(100, "1:40 to 2:30"), (133, "2:13 to 3:03")])
def test_of_a_long_song_the_sung_part_is_kept_and_named(rng, start, span):
    music, voice = 0.1 * rng.standard_normal(183 * SR), np.zeros(183 * SR)
    voice[start * SR : (start + 50) * SR] = 0.2 * tone(440, 50)
    still = still_of(Player({"Mixture": voice + music, "Voice": voice}, SR))
    y, sr = sounds_in(still)["Voice"]
    assert f"Only {span} is kept" in still.text
    assert len(y) / sr == pytest.approx(50, abs=0.2)
    assert y[sr : 2 * sr].std() == pytest.approx(y[-2 * sr : -sr].std(), rel=0.05)


@pytest.mark.parametrize(("n_tracks", "n_channels"), [(1, 1), (5, 2), (16, 2)])
def test_a_player_of_any_size_takes_about_a_megabyte(rng, n_tracks, n_channels):
    shape = (n_channels, 120 // n_tracks * SR)
    player = Player({f"Track {n}": rng.standard_normal(shape) for n in range(n_tracks)}, SR)
    assert 0.7e6 < len(still_html(player, saved_player)) < 1.4e6


def test_a_panel_shows_the_settings_figure_scores_and_sound_of_its_result():
    def view(_song, settings, _progress):
        level = settings["level"]
        figure = plots.curves([0, 1], {"up": [0, level]}, title="T", x_label="x", y_label="y")
        tracks = {"Mixture": tone(200), HOSTILE: tone(100 * level)}
        return View(figure, tracks, SR, {"Score": (level, "dB")}, notes=(HOSTILE,))

    panel = Explorer(view, [LEVEL])
    move(panel, level=3)
    still = still_of(panel)
    assert "Settings: a level: 3." in still.text
    assert "Score 3.00 dB" in still.text
    assert still.img["alt"].startswith("T. Across: x. Up: y.")
    assert amplitude(sounds_in(still)[HOSTILE], 300) > 0.5
    assert still.text.count(HOSTILE) == 2
    assert not still("button")


def test_settings_that_were_not_run_are_not_passed_off_as_the_results():
    panel = Explorer(lambda *_: View(call="done"), [LEVEL], on_demand=True)
    assert still_of(panel).text.startswith("No result yet. Settings: a level: 1.")
    panel.refresh()
    assert panel.wait(PATIENCE)
    move(panel, level=2)
    assert still_of(panel).text.startswith("Settings: a level: 1.")


def test_a_panel_that_failed_says_why():
    panel = Explorer(failing_at(2, raising(SepcoreError("too loud"))), [LEVEL])
    move(panel, level=2)
    assert "too loud" in still_of(panel).text


def test_a_map_is_a_table_of_its_scores(song):
    def separate(song, settings, progress):
        return run(song, "gmm-adapted", progress, **settings)

    tau = option_control("gmm-adapted", "tau", values=(0, 10, 1000))
    states = option_control("gmm-adapted", "n_states", values=(1, 2), default=2)
    panel = ScoreMap(separate, [tau, states], song.excerpt(2, 10))
    panel.fill()
    assert panel.wait(PATIENCE)
    heads, *rows = ([cell.text for cell in row] for row in still_of(panel)("tr"))
    assert (heads, [row[0] for row in rows]) == (["", "0", "10", "1000"], ["2", "1"])
    shown = [float(cell.split()[-1].replace("−", "-")) for row in rows for cell in row[1:]]
    move(panel, tau=1000, n_states=2)
    assert shown[2] == pytest.approx(panel.view.scores["NSDR"][0], abs=0.051)
    assert "★" in rows[np.argmax(shown) // 3][np.argmax(shown) % 3 + 1]


def test_a_blind_test_stays_blind(song):
    short = song.excerpt(6, 8)
    still = still_of(SideBySide(short, {"gmm": short.vocals, "rpca": short.mixture}, blind=True))
    assert "rpca" in still.details.extract().text
    assert "rpca" not in still.text
    assert list(sounds_in(still)) == ["Mixture", "Voice A", "Voice B", "True voice"]
    assert not still("img")
