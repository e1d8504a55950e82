"""Each cell of a paper's table is the score of the system that its row and its column name.

The systems are spelled out here from the papers, and run through `sepcore.separate`.
"""

import zlib
from dataclasses import replace
from functools import wraps

import numpy as np
import pytest
from made_stems import write
from numpy.testing import assert_allclose
from sklearn.metrics import roc_curve

import sepcore
from sepcore import discriminant, spectral_gmm
from sepcore.audio import resample, to_mono
from sepcore.data import find_songs, from_stems
from sepcore.evaluation import (
    BASELINES,
    bss_eval_images,
    melody_scores,
    nsdr,
    read_report,
    reproduce,
    scored_frames,
    sdr,
)
from sepcore.evaluation.papers import ablation, durrieu, emiya, ozerov, ozerov_scores
from sepcore.hybrid import INGREDIENTS
from sepcore.separation import BLIND_METHODS, METHODS, method_options

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
SEED = 3


def as_lists(value):
    is_nested = np.iterable(value) and not isinstance(value, str)
    return [as_lists(part) for part in value] if is_nested else value


def stand_in(name):
    """A method that takes no time, and whose result changes with the seed and with each option."""
    defaults = method_options(name)

    @wraps(METHODS[name])
    def method(mixture, seed, progress, **options):
        settings = [name, seed, *map(as_lists, (defaults | options).values())]
        rng = np.random.default_rng(zlib.crc32(repr(settings).encode()))
        voice = mixture.samples * rng.uniform(0, rng.uniform(0.5, 1), mixture.samples.shape)
        times = np.arange(100) / 100
        melody = options.get("melody") or (times, rng.choice([0, 220, 330], len(times)))
        bins = {"mask": np.full((1, len(times)), 0.5), "times": times, "frequencies": np.zeros(1)}
        return mixture.separation(voice, melody=melody, **bins)

    return method


@pytest.fixture
def stand_ins(monkeypatch):
    for name in METHODS:
        monkeypatch.setitem(METHODS, name, stand_in(name))


@pytest.fixture
def noises(rng):
    """Two labelled songs for the stand-ins, each with its own balance."""
    labels = {"segments": np.array([[0.1, 0.4]]), "melody": (np.arange(50) / 100, np.full(50, 220))}
    return [
        from_stems(title, *rng.normal(0, [[level], [0.1]], (2, 4000)), 8000, **labels)
        for title, level in {"Tamy": 0.05, "loud": 0.2}.items()
    ]


def mono(song, sr):
    stems = (resample(to_mono(stem), song.sr, sr) for stem in song.stems())
    return from_stems(song.title, *stems, sr, segments=song.segments)


def separate(song, method, **options):
    return sepcore.separate(song.mixture, song.sr, method, seed=SEED, **options)


def gain(song, method, **options):
    return nsdr(separate(song, method, **options).vocals, song.vocals, song.mixture)


def bss(song, method, **options):
    result = separate(song, method, **options)
    return bss_eval_images([result.vocals, result.accompaniment], song.stems())


def assert_rows(table, expected, columns=None, atol=1e-4):
    for name, values in expected.items():
        found = [table[name, column] for column in columns or table.columns[1:]]
        assert_allclose(found, values, atol=atol, err_msg=name)


def test_table_i_of_2007_adapts_one_more_thing_in_each_row(stand_ins, noises):
    steps = ["voice_filter", "voice_gains", "music_gains", "music_filter"]
    names = ["music model adapted", *(f"+ {step.replace('_', ' ')}" for step in steps)]

    def scores(song):
        rows = [2 * [gain(song, "gmm", n_states=4)]]
        for count in range(len(names)):
            options = {"n_states": 4, "adapt": steps[:count]}
            manual = gain(song, "gmm-adapted", vocal_segments=song.segments, **options)
            rows.append([manual, gain(song, "gmm-adapted", **options)])
        return [*rows, 2 * [gain(song, "gmm", n_states=4, train=song.stems())]]

    means = np.mean([scores(song) for song in noises], axis=0)
    assert_rows(
        ozerov.adaptation_table_2007(noises, n_states=4, seed=SEED),
        dict(zip(["general models", *names, "ideal models"], means, strict=True)),
        ["ours, true segments", "ours, automatic"],
    )


def test_table_1_of_2005_adapts_and_separates_the_vocal_parts_only(song):
    part = mono(song.excerpt(1, 7), 11_025)
    shared = {"vocal_segments": part.segments, "adapt_on": "vocal", "mute_nonvocal": True}
    systems = {
        "general models": {"tau": np.inf, "adapt": ()},
        "music learned from non-vocal parts": {"adapt": ()},
        "+ voice filter": {"adapt": ["voice_filter"]},
        "+ filter-adapted training": {"adapt": ["voice_filter"], "filter_adapted": True},
        "full voice adaptation instead": {"adapt": ["voice_model"], "filter_adapted": True},
    }
    expected = {
        name: [gain(part, "gmm-adapted", n_states=4, **shared, **options)]
        for name, options in systems.items()
    }
    expected["general models, not muted"] = [gain(part, "gmm", n_states=4)]
    table = ozerov.adaptation_table_2005([part], n_states=4, seed=SEED)
    assert_rows(table, expected, ["ours"])
    assert table["reference voice", "ours"] > max(expected.values())[0]


def test_figures_6_and_7_vary_the_number_of_states(stand_ins, noises):
    means, by_song = ozerov.size_tables(noises, seed=SEED)
    sizes = [int(column.removeprefix("Q = ")) for column in means.columns[1:]]
    for kind, method, options in [
        ("general", "gmm", {}),
        ("adapted, automatic", "gmm-adapted", {}),
        ("adapted, true segments", "gmm-adapted", {"vocal_segments": noises[0].segments}),
    ]:
        expected = {
            f"{song.title}: {kind}": [gain(song, method, n_states=q, **options) for q in sizes]
            for song in noises
        }
        assert_rows(by_song, expected)
        assert_rows(means, {kind: np.mean(list(expected.values()), axis=0)})


def test_a_sweep_varies_its_option(stand_ins, noises):
    scores = {s.title: [gain(s, "gmm-adapted", psi=psi) for psi in (-1, 0.5)] for s in noises}
    scores["mean"] = np.mean(list(scores.values()), axis=0)
    assert_rows(ozerov.sweep_table(noises, "psi", (-1, 0.5), seed=SEED), scores, ["-1", "0.5"])


def test_figure_5_pools_the_frames_that_count(monkeypatch, noises):
    times = np.arange(20_000) / 20
    songs = [replace(s, segments=[(100, end)]) for s, end in zip(noises, (300, 900), strict=True)]

    def scores_of(song, seconds):
        truth, counted = scored_frames(song.segments, times)
        noise = np.random.default_rng(truth.sum()).standard_normal(len(times))
        return np.stack([noise + (1 + seconds) * truth - 0.2, truth, counted])

    def vocal_scores(y, sr, *, block_seconds):
        (song,) = (song for song in songs if song.mixture is y)
        return times, scores_of(song, block_seconds)[0]

    monkeypatch.setattr(spectral_gmm, "vocal_scores", vocal_scores)
    table = ozerov.detection_table(songs)
    for name, seconds in {"by frame": 0, "by block": 1}.items():
        scores, truth, counted = np.hstack([scores_of(song, seconds) for song in songs])
        scores, truth = scores[counted == 1], truth[counted == 1] == 1
        at_zero = 100 * np.mean(scores[truth] <= 0), 100 * np.mean(scores[~truth] > 0)
        assert_rows(table, {name: at_zero}, ["VMER", "VFAR"])
        alarms, hits, _ = roc_curve(truth, scores, drop_intermediate=False)
        alarms, misses = 100 * alarms, 100 * (1 - hits)
        curve = {f"VMER at VFAR {rate}": misses[alarms <= rate].min() for rate in (5, 10, 20, 40)}
        curve["EER, ours"] = np.maximum(alarms, misses).min()
        assert_rows(table, {name: list(curve.values())}, list(curve), atol=0.1)


def test_durrieus_systems_have_what_their_names_say(stand_ins, noises):
    table = durrieu.source_filter_table(noises, preset="paper", seed=SEED)
    measures = ["ISR", "SIR", "SAR", "gSDR", "gSIR"]
    for name, stereo, unvoiced, smooth in [
        ("Mono", False, False, False),
        ("V-IMM0", True, False, False),
        ("VU-IMM0", True, True, False),
        ("V-IMM1", True, False, True),
        ("VU-IMM1", True, True, True),
    ]:
        options = {"preset": "paper", "stereo": stereo, "unvoiced": unvoiced, "smooth": smooth}
        scores = [bss(song, "source-filter", **options) for song in noises]
        expected = [[*s.sdr, *(getattr(s, m.lower())[0] for m in measures)] for s in scores]
        assert_rows(table, {name: np.mean(expected, axis=0)}, ["ours", "ours, music", *measures])


def test_durrieus_table_2_scores_the_singer_and_the_guitar(stand_ins, noises):
    song = noises[0]
    expected = {
        f"{name}, preset {preset}": bss(song, "source-filter", preset=preset, unvoiced=unvoiced).sdr
        for name, unvoiced in {"V-IMM": False, "VU-IMM": True}.items()
        for preset in ("paper", "default")
    }
    masked = BASELINES["oracle-binary"](song)
    expected["ideal binary mask"] = bss_eval_images(masked, song.stems()).sdr
    assert_rows(durrieu.tamy_table(song, seed=SEED), expected, ["singer", "guitar"])


def test_only_the_labelled_row_is_given_the_melody(stand_ins, noises):
    def scores(song, **given):
        found = separate(song, "source-filter", **given).melody
        accuracy = melody_scores(found, song.melody).raw_pitch_accuracy
        return 100 * accuracy, gain(song, "source-filter", **given)

    expected = {
        "tracked": np.mean([scores(song) for song in noises], axis=0),
        "labelled": np.mean([scores(song, melody=song.melody) for song in noises], axis=0),
    }
    assert_rows(durrieu.melody_table(noises, seed=SEED), expected)


def test_the_ablation_leaves_out_one_ingredient_in_each_row(stand_ins, noises):
    rows = {"everything": [], **{f"without {name}": [name] for name in INGREDIENTS}}
    rows["without network or context"] = ["network", "context"]
    rows["the network alone"] = None
    table = ablation.ablation_table({"both": noises, "last": noises[1:]}, seed=SEED)
    false_voice = ablation.false_voice_table(noises, seed=SEED)
    for name, without in rows.items():
        scores, shares = [], []
        for song in noises:
            options = {} if without is None else {"without": without}
            voice = separate(song, "hybrid" if options else "network", **options).vocals
            image_sdr = 10 * np.log10(np.sum(song.vocals**2) / np.sum((voice - song.vocals) ** 2))
            scores.append([nsdr(voice, song.vocals, song.mixture), image_sdr])
            shares.append(20 * np.log10(np.linalg.norm(voice) / np.linalg.norm(song.mixture)))
        assert_rows(table, {name: np.mean(scores, axis=0)}, ["both, NSDR", "both, SDR"])
        assert_rows(table, {name: scores[1]}, ["last, NSDR", "last, SDR"])
        assert_rows(false_voice, {name: shares}, [song.title for song in noises])


def test_the_shares_kept_and_the_places_of_a_method_that_keeps_half_of_the_left(rng, monkeypatch):
    def half_of_the_left(mixture, seed, progress):
        return mixture.separation(mixture.samples * [[0.5], [0]], mask=0, times=0, frequencies=0)

    monkeypatch.setitem(METHODS, "hybrid", half_of_the_left)
    voice, music = rng.standard_normal((2, 1, 100_000)).repeat(2, axis=1)
    songs = [
        from_stems(name, g * voice, music, 8000) for name, g in {"loud": 2, "faint": 1}.items()
    ]

    def sdr(lost, leaked):
        return -10 * np.log10(lost + leaked)

    table = ablation.kept_voice_table(songs)
    assert [row[0] for row in table.rows] == ["faint", "loud"]
    expected = {"loud": [6.02, sdr(1.25 / 2, 0.25 / 8), 0.25, 0.25]}
    assert_rows(table, expected, table.columns[1:], atol=0.04)
    expected = {"faint": [sdr(1.25 / 2, 0.125), sdr(0.25, 0.125), sdr(1.25 / 2, 0.125)]}
    assert_rows(ablation.panning_table(songs), expected, ["centre", "hard left", "antiphase"], 0.04)


def test_emiyas_systems_learn_from_other_audio_and_the_bounds_from_the_songs_own(song):
    sr, transform = discriminant.SAMPLE_RATE, discriminant.TRANSFORM
    training = mono(song.excerpt(6, 9), sr).stems()
    test = replace(mono(song.excerpt(18, 20), sr), training=training)
    own, other = (discriminant.source_spectra(stems, sr) for stems in (test.stems(), training))

    def masked(masks):
        return sdr(transform.apply_mask(test.mixture, masks[0]), test.vocals)

    def generative(sources, q):
        models = [spectral_gmm.train_gmm(abs(X) ** 2, q, seed=SEED).model for X in sources]
        return masked([spectral_gmm.wiener_mask(abs(own.sum(axis=0)) ** 2, *models)])

    def discriminative(k, n_remixes):
        result = separate(test, "discriminant", train=training, n_states=k, n_remixes=n_remixes)
        return sdr(result.vocals, test.vocals)

    def bound(k):
        return masked(discriminant.joint_state_bound(own, k, seed=SEED).model.masks)

    V, X = own[0], own.sum(axis=0)
    expected = {
        "GMM bound": [generative(own, 1), generative(own, 2)],
        "joint-state bound": [bound(1), bound(4)],
        "oracle mask": 2 * [masked([(V / X).real.clip(0, 1)])],
        "GMM": [generative(other, 1), generative(other, 2)],
        "discriminant": [discriminative(1, 0), discriminative(4, 0)],
        "discriminant, remixed": [discriminative(1, 8), discriminative(4, 8)],
    }
    table = emiya.joint_state_table([test], sizes=(1, 2), seed=SEED)
    assert_rows(table, expected, ["Q = 1", "Q = 2"], atol=0.02)


def test_an_experiment_gives_each_table_its_songs_and_the_seed(
    stand_ins, noises, tmp_path, monkeypatch
):
    monkeypatch.setattr("sepcore.evaluation.papers.durrieu_iterations.TAMY_ITERATIONS", [1])
    groups = {}
    for place, song in zip(["songs", "long-songs"], noises, strict=True):
        vocals = np.concatenate([np.zeros(12_000), np.tile(song.vocals, 3)])
        band = np.tile(song.accompaniment, 6)
        write(tmp_path / place / song.title, song.sr, vocals=vocals, accompaniment=band)
        groups[place] = [entry.read() for entry in find_songs(tmp_path / place)]
    excerpts, whole = groups.values()
    expected = {
        "durrieu": {
            "Table 1": durrieu.source_filter_table(excerpts, seed=SEED),
            "Table 2": durrieu.tamy_table(excerpts[0], seed=SEED),
        },
        "hybrid": {
            "ablation": ablation.ablation_table(
                {"whole songs": whole, "produced excerpts": excerpts}, seed=SEED
            )
        },
    }
    for name, tables in expected.items():
        reproduce(name, tmp_path, seed=SEED).save(tmp_path / "report.json")
        report = read_report(tmp_path / "report.json")
        assert (report.seed, report.command.split()[-2:]) == (SEED, ["--seed", str(SEED)])
        for title, table in tables.items():
            assert report[title].columns == list(table.columns)
            for stored, row in zip(report[title].rows, table.rows, strict=True):
                assert stored == pytest.approx(list(row), abs=1e-3), title


def test_every_row_of_2005_but_the_control_is_silent_outside_the_vocal_parts(song, monkeypatch):
    part, voices = mono(song.excerpt(3, 7), 11_025), []
    monkeypatch.setattr(ozerov_scores, "nsdr", lambda voice, *_: voices.append(voice) or 0)
    table = ozerov.adaptation_table_2005([part], n_states=1)
    assert len(voices) == len(table.rows)
    before = round((part.segments[0, 0] - 0.2) * part.sr)  # further than a window reaches
    unmuted, *muted = sorted(voices, key=lambda voice: -abs(voice[:before]).max())
    assert abs(unmuted[:before]).max() > 1e-3
    for voice in muted:
        assert abs(voice[:before]).max() < 1e-6 < abs(voice[before:]).max()


@pytest.mark.parametrize("sr", [8000, 22_050])
def test_emiya_scores_the_first_10_seconds_and_learns_from_the_last_30(monkeypatch, rng, sr):
    class Enough(Exception):
        pass

    heard = []

    def source_spectra(stems, rate):
        heard.append([resample(y, rate, sr) for y in stems])
        if len(heard) == 2:
            raise Enough

    test, training = rng.normal(0, 0.1, (2, 12 * sr)), rng.normal(0, 0.1, (2, 33 * sr))
    monkeypatch.setattr(discriminant, "source_spectra", source_spectra)
    with pytest.raises(Enough):
        emiya.joint_state_table([from_stems("long", *test, sr, training=tuple(training))])
    scored, learned = heard
    assert np.shape(scored) == (2, 10 * sr)
    assert sdr(np.array(scored), test[:, : 10 * sr]) > 0
    assert_allclose(learned, training[:, 3 * sr :])


def test_the_comparison_scores_each_method_with_the_seed(stand_ins, noises, tmp_path, monkeypatch):
    monkeypatch.setitem(BASELINES, "repet-sim-librosa", BASELINES["mixture"])  # to save time
    write(tmp_path, noises[0].sr, vocals=noises[0].vocals, accompaniment=noises[0].accompaniment)
    song = find_songs(tmp_path)[0].read()
    table = reproduce("comparison", tmp_path, seed=SEED)["songs, by song"]
    assert_rows(table, {song.title: [gain(song, m) for m in BLIND_METHODS]}, BLIND_METHODS, 1e-3)
