import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from panels import move, text_of
from patience import PATIENCE

import sepcore
from sepcore.audio import read_segments
from sepcore.evaluation import nsdr
from sepcore.long_files import sections
from sepcore.workbook import your_song
from sepcore.workbook.chapters import adaptation_chapter, gmm_chapter
from sepcore.workbook.chapters.own_song_chapter import OwnSong
from sepcore.workbook.songs.marks import Marks, read_marks
from sepcore.workbook.widgets import song_chooser
from sepcore.workbook.widgets.transfer import Upload

NAME = "<img src=x> $a$ 歌.wav"
RECORD = Path("my-songs/chosen.json")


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
    assert explorer.wait(PATIENCE)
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
    assert explorer.wait(PATIENCE)
    assert "notebook 10" in str(explorer.error)
    mine.files["mixture"].value = NAME
    mine.excerpt.value = 5, 9
    move(explorer, n_states=2)
    assert explorer.view.tracks["Voice"].shape == (2, 4 * song.sr)
    assert "your_song()" in explorer.view.call


def mark_the_first_verse(mine):
    mine.files["mixture"].value = NAME
    mine.excerpt.value = 0, 17
    mine.overview.marks = [[6, 13.5]]


def state(mine):
    menus = {name: menu.value for name, menu in mine.files.items()}
    return menus, mine.excerpt.value, mine.overview.marks, mine.overview.labelled


def test_the_last_choice_is_back_when_the_notebook_is_run_again(mine):
    mark_the_first_verse(mine)
    mine.files["vocals"].value = "voice.flac"
    again = OwnSong()
    assert state(again) == state(mine)
    assert state(again)[1:] == ((0, 17), [[6, 13.5]], [[0, 17]])
    assert "Voice NSDR" in press_run(again.trial.children[1]).scores


@pytest.mark.parametrize("mistake", ["voice.flac", "broken.wav", ""])
def test_picking_another_file_loses_nothing(mine, mistake):
    mark_the_first_verse(mine)
    mine.files["vocals"].value = "voice.flac"
    before = state(mine)
    mine.files["mixture"].value = mistake
    if mistake == "voice.flac":
        assert (mine.overview.marks, mine.files["vocals"].value) == ([], "")
    for panel in (OwnSong(), mine):
        panel.files["mixture"].value = NAME
        assert state(panel) == before


def test_marks_are_kept_while_another_file_is_wrong_or_gone(mine):
    mark_the_first_verse(mine)
    mine.files["vocals"].value = "broken.wav"
    mine.overview.marks = [[6, 13.5], [15, 16]]
    assert "broken.wav" in text_of(mine._message)
    Path("broken.wav").unlink()
    again = OwnSong()
    assert "broken.wav is no longer there" in text_of(again._message)
    assert_allclose(your_song().segments, [[6, 13.5], [15, 16]])


def test_every_change_of_the_marks_can_be_undone(mine):
    mark_the_first_verse(mine)
    first = state(mine)
    mine.files["marks"].value = "marks.lab"
    assert mine.overview.marks == [[6, 13.5], [18, 25.5]]
    mine.overview.marks = []
    assert your_song().segments is None
    mine.undo.click()
    assert mine.overview.marks == [[6, 13.5], [18, 25.5]]
    mine.undo.click()
    assert state(mine) == state(OwnSong()) == first
    mine.undo.click()
    assert mine.overview.marks == mine.overview.labelled == []
    assert mine.undo.disabled


def test_marks_are_saved_as_a_label_file_that_replaces_nothing(mine):
    mark_the_first_verse(mine)
    mine.save.click()
    mine.overview.marks = [[6, 13.5], [20, 21]]
    mine.save.click()
    second, first = sorted(Path("my-songs").glob("*.txt"))
    assert_allclose(read_segments(first), [[6, 13.5]])
    assert read_marks(second) == Marks(((6, 13.5), (20, 21)), ((0, 17), (20, 21)))


def test_a_label_file_speaks_for_as_much_as_it_describes(tmp_path):
    (path := tmp_path / "marks.txt").write_text("3 4 sing\n8 9 sing\n")
    assert read_marks(path).labelled == ((0, 9),)
    assert read_marks(path, duration=3.5) == Marks(((3, 3.5),), ((0, 3.5),))
    with pytest.raises(sepcore.SepcoreError, match="after the audio ends"):
        read_marks(path, duration=2)
    (only_singing := Marks(((3, 4),), ((3, 4),))).save(path)
    assert read_marks(path).options()[1].tolist() == [[3, 4]]
    assert read_marks(path) == only_singing


@pytest.mark.parametrize("method", ["hybrid", "source-filter", "gmm-adapted"])
def test_marks_speak_only_for_the_stretch_that_was_looked_at(mine, song, method):
    mine.method.value = method
    if method == "gmm-adapted":
        mine.trial.children[1].inputs["mute_nonvocal"].value = True
    mark_the_first_verse(mine)
    assert "speak for 0:00 to 0:17" in text_of(mine.chooser)
    view = press_run(mine.whole)
    assert "speak for 0:00 to 0:17" in view.notes[0]
    vocals, sr = sepcore.load(view.files[-1])
    later = np.s_[:, 18 * sr : 25 * sr]
    assert nsdr(vocals[later], song.vocals[later], song.mixture[later]) > 3
    assert abs(vocals[:, : 5 * sr]).max() == abs(vocals[:, 14 * sr : 16 * sr]).max() == 0


def test_the_user_can_let_the_marks_speak_for_the_whole_song(mine):
    mark_the_first_verse(mine)
    mine.cover.click()
    assert "speak for the whole song" in text_of(mine.chooser)
    vocals, sr = sepcore.load(press_run(mine.whole).files[-1])
    assert not vocals[:, 14 * sr :].any()


def test_an_excerpt_beyond_the_marks_is_left_to_the_method(mine):
    mark_the_first_verse(mine)
    mine.excerpt.value = 17, 28
    assert your_song().segments is None
    mine.excerpt.value = 10, 28
    assert_allclose(your_song().labelled_spans, [[0, 7]])
    assert "labelled_spans=song.labelled_spans" in press_run(mine.trial.children[1]).call
    # Marks of a part are no truth to judge the segmenter by.
    assert adaptation_chapter.panels._known_segments(your_song()) is None


def test_a_choice_of_version_1_opens_and_is_kept(mine):
    RECORD.parent.mkdir()
    files = dict.fromkeys(["vocals", "melody", "train_vocals", "train_accompaniment"], "")
    spans = {"excerpt": [1, 11], "marks": [[4, 7], [18, 20]]}
    RECORD.write_text(json.dumps({"version": 1, "mixture": NAME} | files | spans))
    assert (your_song().duration, your_song().segments.tolist()) == (10, [[3, 6]])
    assert state(OwnSong())[1:] == ((1, 11), [[4, 7], [18, 20]], [[1, 11], [18, 20]])
    assert json.loads(RECORD.read_text())["version"] == 2
    assert (your_song().duration, your_song().segments.tolist()) == (10, [[3, 6]])


@pytest.mark.parametrize("text", ['{"version": 1, "mixture": "a', '{"version": 99}', "[]"])
def test_a_choice_file_that_cannot_be_read_is_set_aside(mine, text):
    RECORD.parent.mkdir()
    RECORD.write_text(text)
    again = OwnSong()
    assert "cannot read" in text_of(again.chooser)
    again.files["mixture"].value = NAME
    assert RECORD.with_stem("chosen-unreadable").read_text() == text
    assert your_song().title == NAME


def test_a_long_song_is_shown_by_the_page_and_scored_in_blocks(mine, song, monkeypatch):
    monkeypatch.setattr(song_chooser, "_PAGE_SECONDS", 10)
    monkeypatch.setattr(song_chooser, "_LONGEST_EXCERPT", 5)
    monkeypatch.setattr(sections, "WHOLE_SECONDS", 10)
    monkeypatch.setattr(sections, "_SHORTEST_SECONDS", 15)
    monkeypatch.setattr(sections, "SECTION_SECONDS", 15)
    truth = sepcore.audio.resample(song.vocals.mean(axis=0), song.sr, 32000)
    soundfile.write("mono.wav", truth, 32000, "FLOAT")
    mine.method.value = "gmm"
    mine.refresh()
    mine.files["mixture"].value, mine.files["vocals"].value = NAME, "mono.wav"
    mine.excerpt.value = 18, 22
    assert (mine.overview.start, mine.overview.playlist["duration"]) == (10, 15)
    truth = np.tile(song.vocals.mean(axis=0), (2, 1))
    assert (your_song().vocals - truth[:, 18 * song.sr : 22 * song.sr]).std() < 0.02 * truth.std()
    view = press_run(mine.whole)
    expected = nsdr(sepcore.load(view.files[-1])[0], truth, song.mixture)
    assert view.scores["Voice NSDR"][0] == pytest.approx(expected, abs=0.02)


def test_either_end_of_the_excerpt_pulls_the_other_along(mine, monkeypatch):
    mark_the_first_verse(mine)
    monkeypatch.setattr(song_chooser, "_LONGEST_EXCERPT", 17)
    mine.excerpt.value = 0, 25
    assert mine.choice.excerpt == (8, 25)
    mine.excerpt.value = 2, 25
    assert mine.choice.excerpt == (2, 19)


def test_the_whole_song_waits_once_for_memory_to_be_freed(mine, monkeypatch):
    mine.method.value, mine.files["mixture"].value = "gmm", NAME
    monkeypatch.setenv("MEM_LIMIT", "1000000")
    mine.whole.refresh()
    assert mine.whole.wait(PATIENCE)
    assert "the whole song may need" in str(mine.whole.error)
    assert not Path("stems").exists()
    assert len(press_run(mine.whole).files) == 2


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
