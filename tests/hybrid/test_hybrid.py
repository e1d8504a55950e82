import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import SepcoreError
from sepcore.audio import resample, to_mono
from sepcore.audio.melody import melody_at
from sepcore.cli import main
from sepcore.data import load_example, read_mir1k
from sepcore.data.datasets import find_songs
from sepcore.evaluation import melody_scores, nsdr
from sepcore.evaluation.papers.ablation import kept_voice_table, panning_table
from sepcore.hybrid import INGREDIENTS, Singer, features, fusion, hybrid_models, tracking
from sepcore.hybrid.network import Network, sigmoid, train_network
from sepcore.hybrid.remixing import remix
from sepcore.source_filter import hum
from sepcore.workbook.chapters.hybrid_chapter import harder_voices


def test_back_propagation_matches_finite_differences(rng):
    shapes = [(3, 5), (5, 4), (4, 1)]
    network = Network(
        tuple(map(rng.standard_normal, shapes)), tuple(rng.standard_normal(n) for _, n in shapes)
    )
    features = rng.standard_normal((6, 2, 3))
    gradients = network.gradients((features, lambda output: 2 * output))
    for values, gradient in zip(network.weights + network.biases, gradients, strict=True):
        for index in np.ndindex(values.shape):
            losses = []
            for step in (1e-6, -2e-6):
                values[index] += step
                losses.append((network(features) ** 2).sum())
            values[index] += 1e-6
            assert gradient[index] == pytest.approx((losses[0] - losses[1]) / 2e-6, abs=1e-4)


def test_a_network_learns_a_planted_rule(rng):
    def batch():
        points = rng.standard_normal((256, 2)).astype("f")
        return points, lambda scores: sigmoid(scores) - (points.prod(axis=1) > 0)

    network, points = train_network(batch, (16,), 600, rng), batch()[0]
    assert ((network(points) > 0) == (points.prod(axis=1) > 0)).mean() > 0.95


def test_a_pitchs_features_are_the_maps_at_its_multiples(rng):
    frames = np.broadcast_to(
        np.log2(features.GRID), (4, len(features.FEATURE_NAMES), len(features.GRID))
    )
    path = rng.integers(len(features.F0S), size=4)
    along = features.features_along(frames, path)
    assert_allclose(2 ** along[:, :4] / features.F0S[path, None], [[0.5, 1, 1.5, 2]] * 4, rtol=0.01)
    assert_array_equal(features.pitch_features(frames)[range(4), path], along)


def test_voicing_ignores_a_blip_but_not_a_rest():
    odds = np.repeat([4.0, -4, 4, -4, 4], [20, 1, 20, 20, 20])
    assert_array_equal(tracking.decide_voicing(odds), np.repeat([1, 0, 1], [41, 20, 20]))


def test_context_tips_a_doubtful_note_toward_its_surroundings():
    odds = np.zeros(4000)
    odds[100:130] = 8
    assert tracking.in_context(odds)[200] > 0 > tracking.in_context(odds)[3000]


def test_a_remix_keeps_its_labels_in_step_with_its_voice(rng):
    melody = np.arange(0, 3, 0.01), np.geomspace(150, 400, 300)
    singer = Singer(hum(melody, 16_000, 48_000), melody)
    ratios = []
    for _ in range(16):
        voice, _, hz = remix([singer], [rng.standard_normal(9000)], 2, rng)
        peaks = features.TRANSFORM.frequencies(16_000)[
            features.TRANSFORM.power(voice).argmax(axis=0)
        ]
        ratios += list(peaks[hz > 0] / hz[hz > 0])
    assert (abs(ratios - np.round(ratios)) < 0.07).mean() > 0.9


def test_fusion_in_blocks_has_no_seams(song):
    analysis = fusion.spectrogram(resample(song.excerpt(0, 16).mixture[:1], song.sr, 16_000))
    hz = melody_at(song.melody, analysis.times)
    evidence = fusion.Evidence(
        analysis, fusion.fit_voice(analysis, hz), hz, np.where(hz > 0, 5.0, -5)
    )
    whole = np.stack(
        np.broadcast_arrays(*fusion.bin_features(evidence, slice(None))), -1, dtype="f"
    )
    network = hybrid_models().fusion
    assert_allclose(
        fusion.fused_masks(evidence, network),
        fusion.corrected(whole, fusion.TRUST * network(whole)),
        atol=1e-3,
    )


def test_it_is_the_default_and_finds_the_planted_melody(song):
    part = song.excerpt(3, 15)
    result = sepcore.separate(part.mixture, part.sr)
    assert_array_equal(result.vocals, sepcore.separate(part.mixture, part.sr, "hybrid").vocals)
    assert melody_scores(result.melody, part.melody).raw_pitch_accuracy > 0.85
    assert nsdr(result.vocals, part.vocals, part.mixture) > 6


def test_a_given_melody_and_given_segments_are_used(song):
    part = song.excerpt(4, 12)
    result = sepcore.separate(part.mixture, part.sr, melody=part.melody, vocal_segments=[(5, 9)])
    assert_allclose(result.melody[1][-99:], melody_at(part.melody, result.melody[0][-99:]))
    assert abs(result.vocals[:, : 4 * part.sr]).max() < 1e-6
    assert result.vocals[:, 5 * part.sr :].std() > 0.7 * part.vocals[:, 5 * part.sr :].std()


def test_each_switch_changes_the_result(song):
    separator = sepcore.Separator(song.excerpt(4, 9).mixture, song.sr)
    usual = separator.separate("hybrid").vocals
    for name in set(INGREDIENTS) - {"context", "held_notes"}:  # these act only in some cases
        assert not np.array_equal(separator.separate("hybrid", without=name).vocals, usual), name
    with pytest.raises(SepcoreError, match="'salt'"):
        separator.separate("hybrid", without=["salt"])


def test_the_command_line_trains_networks_that_separate(song, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, stem in zip("vm", song.stems(), strict=True):
        soundfile.write(f"{name}.wav", to_mono(stem), song.sr)
    command = "train --method hybrid --vocals v.wav --accompaniment m.wav --effort 0.02 -o h.npz"
    assert main(command.split()) == 0
    part = song.excerpt(4, 12)
    vocals = sepcore.separate(part.mixture, part.sr, models="h.npz", without="network").vocals
    assert nsdr(vocals, part.vocals, part.mixture) > 4
    assert sepcore.load_model("h.npz").unet.credit == hybrid_models().unet.credit


def test_unseen_karaoke_singers(data):
    scores = [
        nsdr(sepcore.separate(s.mixture, s.sr).vocals, s.vocals, s.mixture)
        for s in read_mir1k(data / "mir-1k/dev")
    ]
    assert np.mean(scores) >= 7.4
    assert min(scores) >= 4


@pytest.mark.slow
def test_produced_songs_score_well_and_keep_their_singers(data):
    table = kept_voice_table([entry.read() for entry in find_songs(data / "produced/dev")])
    assert np.mean([table[row[0], "SDR"] for row in table.rows]) >= 6.1
    # One "voice" is a single unbroken tone, with no start or end (docs/hybrid.md).
    muted = [row[0] for row in table.rows if table[row[0], "voice kept"] < 0.3]
    assert set(muted) <= {"motor-tapes--shore"}


def test_a_voice_at_one_side_or_in_antiphase_is_found_as_well_as_one_in_the_centre(real_song):
    songs = [real_song(f"songs/{name}").excerpt(0, 7) for name in ("80s-rock", "tamy")]
    for _, centre, *others in panning_table(songs).rows:
        assert min(others) > centre - 1 > 4


@pytest.mark.parametrize("kind", ["in harmony", "in a hall", "whispered", "faint", "spoken"])
def test_a_voice_that_is_no_clear_melody_is_not_muted(data, kind):
    song = load_example("speech" if kind == "spoken" else "vocadito")
    start = song.true_segments()[0, 0]
    voice, band = (resample(y, song.sr, 16_000) for y in song.excerpt(start, start + 8).stems())
    voice = {**harder_voices(voice), "faint": 0.3 * voice, "spoken": voice}[kind]
    assert sepcore.separate(voice + band, 16_000).vocals @ voice > 0.3 * voice @ voice


def test_it_beats_adaptation_on_daisy_daisy(real_song):
    song = real_song("long-songs/daisy-daisy")
    ours, adapted = (
        nsdr(sepcore.separate(song.mixture, song.sr, method).vocals, song.vocals, song.mixture)
        for method in ("hybrid", "gmm-adapted")
    )
    assert ours > adapted


@pytest.mark.parametrize("piece", ["vibe-ace", "sugar-plum-fairy", "hungarian-dance"])
def test_instrumental_pieces_go_mostly_to_the_music(data, piece):
    y, sr = sepcore.load(data / "downloads/music" / f"{piece}.ogg")
    y = y[..., : 45 * sr]
    assert (sepcore.Separator(y, sr).separate().vocals ** 2).sum() < 0.2 * (y**2).sum()
