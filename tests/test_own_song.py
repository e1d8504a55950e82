from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from test_workbook import move, text_of

import sepcore
from sepcore.workbook import gmm_chapter, your_song
from sepcore.workbook.own_song_chapter import OwnSong
from sepcore.workbook.transfer import Upload

NAME = "<img src=x> $a$ 歌.wav"


@pytest.fixture
def mine(song, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write(NAME, song.mixture.T, song.sr, "FLOAT")
    soundfile.write("voice.flac", song.vocals.T, song.sr)
    Path("marks.lab").write_text("6 13.5 sing\n18 25.5 sing\n")
    Path("broken.wav").write_text("not audio")
    return OwnSong()


def press_run(explorer):
    explorer.refresh()
    assert explorer.wait(60)
    assert explorer.error is None
    return explorer.view


def test_an_excerpt_is_scored_and_the_whole_song_is_saved(mine, song):
    mine.method.value = "gmm-adapted"
    for menu, name in {"mixture": NAME, "vocals": "voice.flac", "marks": "marks.lab"}.items():
        mine.files[menu].value = name
    mine.excerpt.value = 0, 17
    assert "&lt;img src=x&gt;" in mine._message.value
    trial = press_run(mine.trial.children[1])
    assert trial.scores["Voice NSDR"][0] > 6
    assert "vocal_segments=song.segments" in trial.call
    assert_allclose(your_song().segments, [(6, 13.5)])
    first, second = (press_run(mine.whole).files for _ in range(2))
    assert first[0].parent != second[0].parent
    assert_allclose(sum(sepcore.load(path)[0] for path in first), song.mixture, atol=1e-6)


def test_a_bad_file_is_reported_in_the_panel(mine):
    mine.files["mixture"].value = "broken.wav"
    assert "not an audio file" in text_of(mine.chooser)


def test_a_chapters_panel_switches_to_the_users_song(mine, song):
    explorer = gmm_chapter.explore_models(song)
    explorer.song_menu.index = 1
    assert explorer.wait(60)
    assert "notebook 10" in str(explorer.error)
    mine.files["mixture"].value = NAME
    mine.excerpt.value = 5, 9
    move(explorer, n_states=2)
    assert explorer.view.tracks["Voice"].shape == (2, 4 * song.sr)
    assert "your_song()" in explorer.view.call


def test_an_upload_stays_in_its_folder_and_replaces_nothing(tmp_path):
    saved = []
    upload = Upload(tmp_path / "in", saved.append)
    for content in (b"first", b"other"):
        for offset in (0, 3):
            message = {"name": "../a.wav", "size": 5, "offset": offset}
            upload._receive(None, message, [memoryview(content[offset : offset + 3])])
    assert [path.read_bytes() for path in saved] == [b"first", b"other"]
    assert np.all([path.parent == tmp_path / "in" for path in saved])
    assert len(list((tmp_path / "in").iterdir())) == 2
