"""`train`, `evaluate` and `reproduce` give what the library gives for the same audio and flags."""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest
from made_stems import BAND, SR, VOICE, tone, write
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import discriminant, hybrid, power_gmm
from sepcore.audio import resample
from sepcore.cli import evaluate, main, reproduce, train
from sepcore.evaluation import Results, our_report, read_report, read_results


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def intercept(monkeypatch):
    """Replace a function by one that returns `result`. Gives its arguments by name, once called."""

    def replace(module, name, result=None):
        signature, arguments = inspect.signature(getattr(module, name)), {}

        def stand_in(*values, **named):
            arguments.update(signature.bind(*values, **named).arguments)
            return result

        monkeypatch.setattr(module, name, stand_in)
        return arguments

    return replace


def assert_holds(arguments, **expected):
    assert {name: arguments.get(name) for name in expected} == expected


def assert_same_sound(found, expected):
    """But for the ends, at which a resampler rings."""
    assert_allclose(found[..., 500:-500], expected[..., 500:-500], atol=1e-3)


def assert_saved(model):
    sepcore.save_model("expected.npz", model)
    with np.load("m.npz") as found, np.load("expected.npz") as expected:
        assert found.files == expected.files
        for name in expected.files:
            if expected[name].dtype.kind == "f":
                assert_allclose(found[name], expected[name], 1e-3, 1e-4 * abs(expected[name]).max())


@pytest.fixture
def recordings(rng):
    """Two stereo files of each source at 8 kHz. Gives them in mono, as [source][file] at a rate."""
    noise = rng.normal(0, 0.1, (2, 2, 2, 4000)).astype(np.float32)
    for source, (first, second) in zip(["voices", "bands"], noise, strict=True):
        write(Path(source), 8000, a=first, b=second)
    return lambda sr: [[resample(y.mean(axis=0), 8000, sr) for y in files] for files in noise]


TRAIN = "train --vocals voices --accompaniment bands -o m.npz --seed 3"


def test_a_power_gmm_is_trained_on_every_file_of_each_source(recordings):
    assert main(f"{TRAIN} --method power-gmm --n-states 3".split()) == 0
    voice, music = map(np.concatenate, recordings(power_gmm.SAMPLE_RATE))
    assert_saved(power_gmm.train_models(voice, music, power_gmm.SAMPLE_RATE, n_states=3, seed=3))


def test_a_discriminant_is_trained_on_remixes_of_the_files_paired_in_order(recordings):
    assert main(f"{TRAIN} --method discriminant --n-states 3 --n-remixes 2".split()) == 0
    sr = discriminant.SAMPLE_RATE
    spectra = [discriminant.source_spectra(pair, sr) for pair in zip(*recordings(sr), strict=True)]
    targets = discriminant.remix(np.concatenate(spectra, axis=-1), 2, seed=3)
    assert_saved(discriminant.train_joint_states(targets, 3, seed=3).model)


def test_general_models_learn_from_plain_files_and_from_mir1k(intercept):
    write(Path(), 8000, voice=tone(330, sr=8000), band=tone(110, sr=8000))
    write(Path("mir/Wavfile"), amy_1_01=np.stack([tone(80), VOICE]))
    intercept(train, "save_model")
    given = intercept(train, "train_general_models")
    flags = "--vocals voice.wav --accompaniment band.wav --mir-1k mir --n-states 2 5 --credit Amy"
    assert main(f"train {flags} --seed 3 -o m.npz".split()) == 0
    assert_holds(given, sizes=[2, 5], seed=3, credit="Amy")
    for source, pitches in {"voices": (330, 440), "musics": (110, 80)}.items():
        assert [sr for _, sr in given[source]] == [8000, SR]
        for (y, sr), hz in zip(given[source], pitches, strict=True):
            assert_same_sound(y, tone(hz, sr=sr))


def test_hybrids_singers_have_their_labels_or_else_the_pitch_that_they_sing(intercept, monkeypatch):
    def strongest_pitch(y, sr):
        return np.zeros(1), np.fft.rfftfreq(len(y), 1 / sr)[[abs(np.fft.rfft(y)).argmax()]]

    write(Path(), 8000, voice=tone(330, sr=8000), band=tone(110, sr=8000))
    clip = np.stack([tone(80, sr=44_100), tone(440, sr=44_100)])
    write(Path("mir/Wavfile"), 44_100, **{"1_chorus": clip, "1_verse": clip})
    Path("mir/PitchLabel").mkdir()
    Path("mir/PitchLabel/1_verse.pv").write_text("57\n" * 62)  # 220 Hz
    monkeypatch.setattr(train, "solo_melody", strongest_pitch)
    intercept(train, "save_model")
    given = intercept(hybrid, "train_hybrid", hybrid.hybrid_models())
    flags = "--vocals voice.wav --accompaniment band.wav --mir-1k mir --effort 0.5 --credit Amy"
    assert main(f"train --method hybrid {flags} --seed 3 -o m.npz".split()) == 0
    assert_holds(given, effort=0.5, seed=3, credit="Amy")

    def tones(*pitches):
        return np.array([tone(hz, sr=hybrid.SAMPLE_RATE) for hz in pitches])

    singers = given["singers"]
    assert_allclose([singer.melody[1][0] for singer in singers], [330, 440, 220])
    assert_same_sound(np.array([singer.samples for singer in singers]), tones(330, 440, 440))
    assert_same_sound(np.array([singer.music for singer in singers[1:]]), tones(80, 80))
    assert_same_sound(np.array(given["musics"]), tones(110, 80, 80))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method power-gmm --n-states 2 4", "one value of --n-states"),
        ("--method discriminant --vocals voices/a.wav", "got 3 and 2 files"),
        ("-o m.txt", "must end in .npz"),
    ],
)
def test_training_refuses_flags_that_it_could_only_half_obey(recordings, capsys, flags, cause):
    assert main(f"{TRAIN} {flags}".split()) == 1
    assert cause in capsys.readouterr().err
    assert not list(Path().glob("m.*"))


@pytest.mark.parametrize("command", ["evaluate set", "separate set/a/vocals.wav -o out"])
@pytest.mark.parametrize("rates", [(8000, 22_050), (22_050, 8000)])
def test_training_files_reach_a_method_whole_and_at_the_songs_rate(own_methods, command, rates):
    heard = {}

    @sepcore.register_method("listener")
    def listener(mixture, seed, progress, *, train=None):
        heard.update(train=train, seed=seed)
        bins = {"mask": np.full((1, 1), 0.5), "times": np.zeros(1), "frequencies": np.zeros(1)}
        return mixture.separation(mixture.samples / 2, **bins)

    write(Path("set/a"), vocals=VOICE[:4000], accompaniment=BAND[:4000])
    pitches = [sr // 4 for sr in rates]  # the higher one does not survive the lower rate
    for name, hz, sr in zip(["voice", "band"], pitches, rates, strict=True):
        write(Path(), sr, **{name: tone(hz, sr=sr)})
    flags = "--method listener --train-vocals voice.wav --train-accompaniment band.wav --seed 3"
    assert main(f"{command} {flags}".split()) == 0
    assert heard["seed"] == 3
    assert_same_sound(np.array(heard["train"]), np.array([tone(hz) for hz in pitches]))


def test_evaluate_prints_each_sources_summary_and_fails_if_a_song_did(rng, capsys):
    vocals, band = rng.normal(0, [[0.02], [0.1]], (2, 4000))
    write(Path("set/a"), vocals=vocals, accompaniment=band)
    shutil.copytree("set/a", "set/broken")
    Path("set/broken/vocals.wav").write_text("no audio")
    assert main("evaluate set --method high-pass".split()) == 1
    printed = capsys.readouterr()
    for source in "vocals", "accompaniment":
        assert str(read_results("results.csv").summary(source)) in printed.out
    assert "broken, high-pass" in printed.err


def test_evaluate_gives_each_option_to_the_methods_that_take_it(intercept, capsys):
    given = intercept(evaluate, "evaluate", Results([]))
    methods = "--method gmm gmm-adapted high-pass gmm --n-states 4 --tau 2"
    assert main(f"evaluate set {methods} --jobs 3 --seed 5 -o r.csv".split()) == 0
    assert_holds(given, dataset=Path("set"), output=Path("r.csv"), jobs=3, seed=5)
    assert [(method.run, method.options) for method in given["methods"]] == [
        ("gmm", {"n_states": 4}),
        ("gmm-adapted", {"n_states": 4, "tau": 2}),
        ("high-pass", {}),
    ]
    assert main("evaluate set --method gmm high-pass --tau 2".split()) == 1
    assert "none of these methods takes tau" in capsys.readouterr().err


def test_reproduce_passes_on_its_flags_and_shows_and_saves_the_report(intercept, capsys):
    report = our_report("emiya")
    given = intercept(reproduce, "reproduce", report)
    assert main("reproduce potamitis --data set --music a b --seed 3 -o r.json".split()) == 0
    assert_holds(given, name="potamitis", data=Path("set"), music=[Path("a"), Path("b")], seed=3)
    assert repr(report) in capsys.readouterr().out
    assert repr(read_report("r.json")) == repr(report)


def test_a_training_file_in_the_output_folder_is_never_overwritten(capsys):
    write(Path(), song=VOICE + BAND, band=BAND)
    write(Path("out/song"), vocals=VOICE)
    flags = "--method gmm --train-vocals out/song/vocals.wav --train-accompaniment band.wav"
    assert main(f"separate song.wav -o out {flags}".split()) == 1
    assert "overwrite" in capsys.readouterr().err
    assert_array_equal(sepcore.load("out/song/vocals.wav")[0], np.float32(VOICE))
