"""The trials of both Ozerov papers: their songs, their pairings and their tables."""

import zlib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from made_stems import tone, write
from numpy.testing import assert_allclose

import sepcore
from sepcore.audio import segments_to_frames
from sepcore.data import from_stems
from sepcore.evaluation import nsdr, our_report, reproduce
from sepcore.evaluation.papers import ozerov, ozerov_claims, ozerov_limits, ozerov_songs
from sepcore.evaluation.papers.claims import interval
from sepcore.evaluation.papers.ozerov_scores import REFERENCE_VOICE, Outcome, Scores, true_frames
from sepcore.separation import Separator, method_options
from sepcore.spectral_gmm import SAMPLE_RATE
from sepcore.spectral_gmm.doubts import DOUBT

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
SEEDS = (5, 6, 7)
ADAPTED = "gmm-adapted"


def noise_song(rng, title, seconds=1, sung=((0.1, 0.6),)):
    stems = rng.normal(0, 0.1, (2, seconds * SAMPLE_RATE))
    return from_stems(title, *stems, SAMPLE_RATE, segments=np.array(sung))


def planted(song, seed, method, **options):
    """A score that changes with the song, the seed and each setting."""
    defaults = {} if method == REFERENCE_VOICE else method_options(method)
    settings = [song.title, seed, method, sorted((defaults | options).items())]
    return zlib.crc32(repr(settings).encode()) / 2**29


def grid(songs, method, **options):
    return np.array([[planted(song, seed, method, **options) for seed in SEEDS] for song in songs])


@pytest.fixture
def scores(monkeypatch):
    def outcome(self, *system, **options):
        return Outcome(planted(*system, **options), None, True, ())

    monkeypatch.setattr(Scores, "outcome", outcome)
    return Scores(SEEDS)


@pytest.fixture
def songs(rng):
    return [noise_song(rng, title) for title in "abc"]


def assert_claims(table, expected):
    for claim, differences in expected.items():
        found = [table[claim, column] for column in ("ours", "low", "high", "songs", "seeds")]
        assert_allclose(found, [*interval(differences), *differences.shape], err_msg=claim)


@pytest.mark.parametrize(("seconds", "kept"), [(30, 30), (66, 60)])
def test_a_made_song_rests_in_its_first_sixth_and_its_fourth_and_keeps_its_band(seconds, kept):
    voice, band = (tone(hz, seconds, SAMPLE_RATE) for hz in (440, 170))
    song = from_stems("a", voice, band, SAMPLE_RATE, segments=np.array([[1, seconds]]))
    made, sixth = ozerov_songs.with_rests(song), kept / 6
    assert_allclose(made.true_segments(), [[sixth, 3 * sixth], [4 * sixth, kept]])
    assert_allclose(made.accompaniment, band[: kept * SAMPLE_RATE], atol=1e-6)
    levels = made.vocals.reshape(6, -1).std(axis=1) / voice.std()
    assert_allclose(levels, [0, 1, 1, 0, 1, 1], atol=0.01)
    assert abs(np.diff(made.vocals)).max() < 1.02 * abs(np.diff(voice)).max()  # no click


def test_rests_are_made_only_in_other_songs_that_are_long_and_still_sung(rng):
    whole, short, long, early = (
        noise_song(rng, title, seconds)
        for title, seconds in {"whole": 25, "short": 24, "long": 25, "early": 25}.items()
    )
    early = replace(early, vocals=early.vocals * (np.arange(25 * SAMPLE_RATE) < SAMPLE_RATE))
    groups = {"whole songs": [whole], "MIR-1K": [short, early], "produced/dev": [long]}
    corpora = SimpleNamespace(groups=groups, preferring=groups.get)
    made = ozerov_songs.made_songs(corpora)
    assert [song.title for song in made] == ["long, with rests"]
    assert ozerov_songs.table_groups(corpora, made) == {
        "whole songs": [whole],
        "MIR-1K": [short, early],
        "long passages": [whole, *made],
    }


def test_a_system_runs_once_for_each_seed_that_can_change_it(song, monkeypatch):
    clip, seeds, separate = song.excerpt(3.5, 7), [], Separator.separate
    systems = [(ADAPTED, {}, 2), (ADAPTED, {"tau": 1}, 1), ("gmm", {}, 1)]
    expected = [
        sepcore.separate(clip.mixture, clip.sr, method, seed=6, n_states=4, **options).vocals
        for method, options, _ in systems
    ]

    def counted(self, method, *, seed, **options):
        seeds.append(seed)
        return separate(self, method, seed=seed, **options)

    monkeypatch.setattr(Separator, "separate", counted)
    scores = Scores([5, 6])
    for (method, options, runs), voice in zip(systems, expected, strict=True):
        seeds.clear()
        found = scores.nsdr([clip, clip], method, n_states=4, **options)
        assert_allclose(found[:, 1], nsdr(voice, clip.vocals, clip.mixture), atol=1e-4)
        assert seeds == [5, 6][:runs]
    seeds.clear()
    scores.nsdr([clip], ADAPTED, n_states=4, psi=0)  # a default, spelled out
    assert not seeds


def test_each_claim_of_2005_compares_the_systems_that_it_names(songs, scores):
    def muted(**options):
        shared = {"true_segments": True, "adapt_on": "vocal", "mute_nonvocal": True}
        return grid(songs, ADAPTED, **shared, **options)

    general, music = muted(tau=np.inf, adapt=()), muted(adapt=())
    filtered, trained = (muted(adapt=("voice_filter",), filter_adapted=f) for f in (False, True))
    full = muted(adapt=("voice_model",), filter_adapted=True)
    reference = grid(songs, REFERENCE_VOICE, n_states=32)
    expected = {
        "Control: muting alone helps the general models": general - grid(songs, "gmm"),
        "Learning the music from non-vocal parts adds to that": music - general,
        "That step is larger than the filter's": 2 * music - general - filtered,
        "The voice's filter adds to it": filtered - music,
        "Filter-adapted training adds a little": trained - filtered,
        "Full adaptation is no better than the filter": full - trained,
        "A reference voice model is further ahead": reference - trained,
    }
    assert_claims(ozerov_claims.claims_2005(songs, scores), expected)


def test_each_claim_of_2007_compares_the_systems_that_it_names(songs, scores, monkeypatch):
    def detections(song, block_seconds):
        truth = np.arange(100) < 50
        wrong = np.arange(100) % 50 < (5 if block_seconds else 15)  # EERs of 10 and 30 %
        return np.where(truth != wrong, 1.0, -1.0), truth

    def blind(**options):
        return grid(songs, ADAPTED, **options)

    monkeypatch.setattr(ozerov, "detections", detections)
    table = ozerov_claims.claims_2007(songs, scores, {"two": songs[1:]})
    general, labelled = grid(songs, "gmm"), blind(true_segments=True)
    music = blind(true_segments=True, adapt=())
    everything = ("voice_filter", "voice_gains", "music_gains", "music_filter")
    both, gains = blind(true_segments=True, adapt=everything), blind() - general
    expected = {
        "Adapting the music model helps, true segments": music - general,
        "The voice's filter and gains add to it": labelled - music,
        "The music's filter and gains add nothing": both - labelled,
        "Ideal models are further ahead": grid(songs, "gmm", ideal=True) - labelled,
        "The automatic system beats general models": gains,
        "The same, on two": gains[1:],
        "Blocks beat frames (EER, in points)": np.full((3, 1), -20.0),
        "General models gain nothing from Q = 1 to 32": general - grid(songs, "gmm", n_states=1),
        "Adapted models do gain from it": blind() - blind(n_states=1),
        "τ = 10 is no better than 0": blind(tau=10) - blind(),
        "ψ = -1 is no better than 0": blind(psi=-1) - blind(),
    }
    assert_claims(table, expected)
    worst = min(gains, key=np.mean)
    assert_allclose(table.rows[-1][2:7], [*interval(worst[:, None]), 1, 3])


@pytest.mark.parametrize("n_sung", [200, 400])
def test_only_the_share_of_singing_in_the_training_frames_varies(n_sung):
    times, sung = np.arange(600) / 20, np.arange(600) < n_sung
    for share in ozerov_limits.SHARES:
        chosen = ozerov_limits.training_frames(times, sung, share, 0)
        assert (chosen.sum(), (chosen & sung).sum()) == (200, 2 * share)
    first, second = (ozerov_limits.training_frames(times, sung, 50, seed) for seed in (0, 1))
    assert set(first.reshape(30, 20).sum(axis=1)) == {0, 20}  # whole seconds
    assert (first != second).any()


def test_the_curve_is_the_gain_of_a_method_that_is_given_those_frames(rng, monkeypatch):
    songs = [noise_song(rng, title, 10, [(2, 7)]) for title in ("a", "bb")]
    times, sung, _ = true_frames(songs[0])

    def outcome(self, song, seed, method, vocal_segments=None):
        if method == "gmm":
            return Outcome(3, None, False, ())
        share = sung[~segments_to_frames(vocal_segments, times)].mean()
        return Outcome(3 + len(song.title) - 10 * share, None, True, ())

    monkeypatch.setattr(Scores, "outcome", outcome)
    for share, *found in ozerov_limits.share_table(songs, Scores(SEEDS)).rows:
        # A share is rounded to whole frames, of which there are about a hundred.
        assert_allclose(found, interval(np.array([[1], [2]]) - share / 10), atol=0.2)


def test_each_run_is_counted_by_its_loss_and_its_warning(rng, monkeypatch):
    runs = {
        "a": [(-2, True), (-5, True), (-1.9, True)],
        "b": [(-3, False), (4, False), (2, False)],
        "c": [(1, False), (2, False), (3, False)],
        "vocadito 1 over Vibe Ace": [(1, True), (1, True), (1, True)],
    }
    a, b, c, tuned_on = (noise_song(rng, title, 8, [(2, 8)]) for title in runs)

    def outcome(self, song, seed, method):
        gain, warned = (0, False) if method == "gmm" else runs[song.title][SEEDS.index(seed)]
        warnings = ("another warning", *[DOUBT] * warned)
        return Outcome(4 + gain, np.array([[3, 9]]), song is not c, warnings)

    monkeypatch.setattr(Scores, "outcome", outcome)
    groups = {"first": [a, b], "second": [c, tuned_on]}
    first, second, every, unseen = ozerov_limits.warning_table(groups, Scores(SEEDS)).rows
    assert first == pytest.approx(["first", 6, 2, 1, 1, 2, 200 / 3, 200 / 3, -8.9 / 3, 1])
    assert second == pytest.approx(["second", 6, 0, 0, 3, 3, 0, None, 1, 2])
    assert every[:8] == pytest.approx(["all", 12, 2, 1, 4, 5, 100 / 3, 200 / 3])
    assert unseen[:8] == pytest.approx(["all, not tuned on", 9, 2, 1, 1, 5, 200 / 3, 200 / 3])
    rows = ozerov_limits.song_table(groups, Scores(SEEDS)).rows
    assert rows[0][2:] == pytest.approx([3, 100 / 3, -8.9 / 3, 3], rel=0.05)
    assert [rows[2][:2], rows[2][3:]] == [["c", "second"], [None, 2, 0]]


@pytest.mark.parametrize("name", ["ozerov-2005", "ozerov-2007"])
def test_an_experiment_gives_each_table_its_songs_and_three_seeds(
    name, scores, rng, tmp_path, monkeypatch
):
    monkeypatch.setattr(ozerov_songs, "_SHORTEST_SECONDS", 3)
    places = {"long-songs": "w", "songs": "e", "mir-1k/dev": "m", "produced/dev": "p"}
    for place, title in places.items():
        voice, band = rng.normal(0, 0.1, (2, (3 if title == "p" else 2) * SAMPLE_RATE))
        voice[:SAMPLE_RATE] = 0
        write(tmp_path / place / title, SAMPLE_RATE, vocals=voice, accompaniment=band)
    report, stored = reproduce(name, tmp_path, seed=SEEDS[0]), our_report(name)
    assert list(report.tables) == list(stored.tables)
    assert all(report[title].columns == stored[title].columns for title in stored.tables)

    def named(*titles):
        return [SimpleNamespace(title=title) for title in titles]

    whole, passages = named("w"), named("w", "p, with rests")
    sets = {"whole songs": whole, "produced excerpts": named("e"), "long passages": passages}
    title, *cell = {
        "ozerov-2005": ("Table 1", "general models, not muted", "ours"),
        "ozerov-2007": ("Table I", "general models", "ours, automatic"),
    }[name]
    for group, songs in sets.items():
        assert report[f"{title}, {group}"][*cell] == pytest.approx(grid(songs, "gmm").mean())
    assert [report[title].rows[0][5] for title in ("Claims", "Claims, whole songs")] == [2, 1]
    if name == "ozerov-2007":
        assert report["τ"]["mean", "10"] == pytest.approx(grid(whole, ADAPTED, tau=10).mean())
        assert report["ψ"]["mean", "2"] == pytest.approx(grid(whole, ADAPTED, psi=2).mean())
        assert report["Figure 6"]["general", "Q = 32"] == pytest.approx(grid(whole, "gmm").mean())
        assert [row[0] for row in report["Share of singing, by song"].rows] == list("wemp")
