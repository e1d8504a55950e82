"""Scoring stems that another program wrote, laid out as Demucs and Spleeter lay them out."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from made_stems import write
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfilt

import sepcore
from sepcore import SepcoreError, SepcoreWarning
from sepcore.audio import resample
from sepcore.cli import main
from sepcore.data import from_stems
from sepcore.evaluation import StemFolder, evaluate, read_results, write_mixtures
from sepcore.evaluation.stem_folders import match_stems

pytestmark = pytest.mark.filterwarnings("error::sepcore.SepcoreWarning")
SR = 16_000


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def songs(rng):
    """Noise below 3 kHz, which resampling and MP3 both keep."""
    stems = sosfilt(butter(8, 3000, fs=SR, output="sos"), rng.normal(0, 0.1, (2, 2, 24_000)))
    return [from_stems(name, *pair, SR) for name, pair in zip("ab", stems, strict=True)]


def separated(song, leak=0.1):
    return song.vocals + leak * song.accompaniment, (1 - leak) * song.accompaniment


def put(folder, song, change=lambda y: y, sr=SR, suffix=".wav", leak=0.1):
    vocals, band = map(change, separated(song, leak))
    write(Path(folder), sr, suffix, vocals=vocals, no_vocals=band)


def stems_of(song):
    return match_stems(StemFolder("out"), {song.title: song})[0][song.title].stems(song)


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
@pytest.mark.parametrize(
    "names",
    ["", "no_vocals", "accompaniment", "drums bass other", "drums bass other piano guitar"],
)
def test_the_accompaniment_is_the_sum_of_the_other_stems_or_else_the_rest(songs, names, suffix):
    vocals, band = separated(songs[0])
    parts = {name: band / len(names.split()) for name in names.split()}
    write(Path("out/a"), SR, suffix, vocals=vocals, mixture=songs[0].mixture, **parts)
    assert_allclose(stems_of(songs[0]), [vocals, band], atol=2e-4)


@pytest.mark.parametrize("suffix", [".wav", ".mp3"])
def test_stereo_at_44_khz_is_brought_to_a_mono_song_at_16(songs, suffix):
    put("out/a", songs[0], lambda y: resample(np.stack([y, y]), SR, 44_100), 44_100, suffix)
    error = np.array(stems_of(songs[0])) - separated(songs[0])
    assert error.std() < songs[0].vocals.std() * (0.1 if suffix == ".mp3" else 0.003)


def test_a_coders_delay_is_taken_out(songs):
    put("out/a", songs[0], lambda y: np.pad(resample(y, SR, 44_100), (1105, 700)), 44_100)
    with pytest.warns(SepcoreWarning, match="25 ms late"):
        assert_allclose(stems_of(songs[0]), separated(songs[0]), atol=0.01)


def test_lengths_that_differ_by_a_little_are_evened(songs):
    put("out/a", songs[0], lambda y: y[:-100])
    expected = np.pad(np.array(separated(songs[0]))[:, :-100], [(0, 0), (0, 100)])
    assert_allclose(stems_of(songs[0]), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [(lambda y: np.pad(y, (0, SR // 2)), "cut at the end"), (lambda y: y / 2, "do not add up")],
)
def test_doubtful_stems_are_scored_with_a_warning(songs, change, message):
    put("out/a", songs[0], change)
    with pytest.warns(SepcoreWarning, match=f"a: the stems of out.*{message}"):
        results = evaluate(songs[:1], StemFolder("out"))
    assert (len(results.rows), len(results.warnings)) == (2, 1)


def test_mono_stems_of_a_stereo_song_are_copied(songs):
    put("out/a", songs[0])
    stereo = from_stems("a", *(np.stack([y, y]) for y in songs[0].stems()), SR)
    with pytest.warns(SepcoreWarning, match="copied to every channel"):
        assert_allclose(stems_of(stereo)[0], [separated(songs[0])[0]] * 2, atol=1e-6)


def test_stems_that_cannot_be_the_songs_are_refused(songs):
    put("out/a", songs[1])
    with pytest.raises(SepcoreError, match="not of this song"):
        stems_of(songs[0])
    put("out/a", songs[0], lambda y: y[:4000])
    with pytest.raises(SepcoreError, match=r"last 0\.25 s, and the song 1\.50 s"):
        stems_of(songs[0])
    Path("out/a/no_vocals.wav").rename("out/a/drums.wav")
    with pytest.raises(SepcoreError, match="no bass or other"):
        stems_of(songs[0])


@pytest.mark.parametrize(
    ("layout", "name"),
    [
        ("{}", "out"),
        ("htdemucs/{}", "htdemucs"),
        ("htdemucs/{}.stem", "htdemucs"),
        ("{}/htdemucs/mixture", "htdemucs"),
        ("{}/mixture", "out"),
        ("test/{}", "out"),
    ],
)
def test_tracks_are_matched_by_a_folders_name(songs, layout, name):
    for song in songs:
        put(f"out/{layout.format(song.title.upper())}", song)
    (model,) = match_stems(StemFolder("out"), {song.title: song for song in songs})
    for song in songs:
        assert model[song.title].name == name
        assert_allclose(model[song.title].stems(song), separated(song), atol=1e-6)


@pytest.mark.parametrize(
    ("tracks", "message"),
    [
        ([], "no folder of stems"),
        (["htdemucs/mixture"], "overwrite each other.*--write-mixtures"),
        (["c"], "it has 'c', and the songs have names like 'a'"),
        (["a_01"], "--clips"),
        (["a", "a.stem"], "both .* hold stems of a"),
    ],
)
def test_what_cannot_be_matched_is_refused_before_any_work(songs, tracks, message):
    for track in tracks:
        put(f"out/{track}", songs[0])
    with pytest.raises(SepcoreError, match=message):
        evaluate(songs, ["mixture", StemFolder("out")], output="r.csv")
    assert not Path("r.csv").exists()


def test_a_lone_mixture_belongs_to_a_lone_song(songs):
    put("out/htdemucs/mixture", songs[0])
    assert_allclose(stems_of(songs[0]), separated(songs[0]), atol=1e-6)


def test_stems_inside_the_data_set_are_not_taken_for_songs(songs):
    put("set/a", songs[0])
    put("set/separated/htdemucs/a", songs[0])
    with pytest.raises(SepcoreError, match="keep the separated stems outside"):
        evaluate("set", StemFolder("set/separated"))


def test_a_missing_song_fails_alone_and_the_tables_say_so(songs):
    put("out/a", songs[0])
    put("out/bee", songs[1])
    with pytest.warns(SepcoreWarning, match="named after no song.*bee"):
        results = evaluate(songs, {"mine": lambda y, sr: y, "net": StemFolder("out")})
    assert [line.split(":")[0] for line in results.failures] == ["b, net"]
    assert list(results.values("net")) == ["a"]
    for table in results.summary(), results.medians(), results.weighted_means():
        assert "not all scored on the same songs" in table.caption
    assert results.summary()["net", "× real time"] is None


def test_resuming_scores_again_only_the_song_whose_files_changed(songs):
    for song in songs:
        put(f"out/{song.title}", song)
    first = evaluate(songs, StemFolder("out"), output="r.csv").values("out", "sdr")
    # Spoilt, but of the same size and time: only a run that reads it would notice.
    before = (kept := Path("out/a/vocals.wav")).stat()
    kept.write_bytes(bytes(before.st_size))
    os.utime(kept, ns=(before.st_atime_ns, before.st_mtime_ns))
    put("out/b", songs[1], leak=0.01)
    os.utime("out/b/vocals.wav", (1, 1))
    second = evaluate(songs, StemFolder("out"), output="r.csv").values("out", "sdr")
    assert second == pytest.approx({"a": first["a"], "b": first["b"] + 20}, abs=0.01)


def test_from_mixtures_to_one_table_on_the_command_line(songs, capsys):
    for place, song in zip(["set/one/x.y", "set/two/x.y"], songs, strict=True):
        write(Path(place), vocals=song.vocals, accompaniment=song.accompaniment)
    assert main("evaluate set --write-mixtures mixes".split()) == 0
    assert not Path("results.csv").exists()
    for file, song in zip(sorted(Path("mixes").iterdir()), songs, strict=True):
        assert_allclose(sepcore.load(file)[0], song.mixture, atol=1e-6)
        put(f"separated/htdemucs/{file.stem}", song)
        put(f"separated/mdx/{file.stem}", song, leak=0.01)
    shutil.copytree("separated/mdx", "output")
    assert main("evaluate set --method mixture --stems separated spleeter=output".split()) == 0
    results, printed = read_results("results.csv"), capsys.readouterr().out
    found = {name: round(results.medians()[name, "SDR"]) for name in results.methods}
    assert found == {"mixture": 0, "htdemucs": 20, "mdx": 40, "spleeter": 40}
    assert all(word in printed for word in ("GNSDR", "BSS Eval 4", "spleeter"))
    assert main("evaluate set --stems output -o alone.csv".split()) == 0
    assert read_results("alone.csv").methods == ["output"]


def test_mixtures_are_written_unclipped_inside_their_folder_or_not_at_all(songs):
    loud = from_stems("../loud?", 20 * songs[0].vocals, songs[0].accompaniment, SR)
    (path,) = write_mixtures([loud], "mixes")
    assert path.parent == Path("mixes")
    assert_array_equal(soundfile.read(path, dtype="float32")[0], loud.mixture.astype("float32"))
    put("set/a", songs[0])
    put("set/b", songs[1])
    Path("set/b/vocals.wav").write_text("no audio")
    with pytest.raises(SepcoreError, match=r"vocals\.wav"):
        write_mixtures("set", "more")
    assert not Path("more").exists()
