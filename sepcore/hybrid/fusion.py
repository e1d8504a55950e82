"""The source/filter fit to a known melody, and the learned correction of its mask (notebook 09)."""

from __future__ import annotations

import numpy as np

from sepcore import source_filter as sf
from sepcore.base.arrays import BoolArray, FloatArray, blocks
from sepcore.base.progress import SILENT, Progress
from sepcore.hybrid.evidence import ODDS_SCALE, Evidence, bin_features
from sepcore.hybrid.features import SAMPLE_RATE, TRANSFORM, local_mean
from sepcore.hybrid.network import Network
from sepcore.modelling.probability import sigmoid
from sepcore.source_filter.spectrogram import analyse_samples

# Chosen near the source/filter method's `default`, with pitches that cover all of the tracker's.
PRESET = sf.Preset(
    lowest_f0=70,
    highest_f0=1000,
    iterations=(15, 20, 8),
    n_atoms=60,
    n_filters=16,
    n_components=32,
    melody_reach=0.75,
    detail_hz=4000,
)
# The network is surer than it should be on songs unlike its training, so it gets half its say.
TRUST = 0.5  # the factor on its correction
_NEAR_NOTE_FRAMES = 25  # 0.2 s to either side of a note, where its consonants and breaths lie
_ANY_NOTE = 0.01  # of those frames: less than one of them, but more than rounding error
_ROUND_2_SHARE = 0.7  # of the progress bar, as of the iterations
_BLOCK_FRAMES = 800  # whose features are computed together, which bounds the memory
_MARGIN = 100  # frames around a block: more than any feature looks ahead or back
_BATCH_FRAMES = 32  # that go through the network together, which keeps its layers small


def spectrogram(samples: FloatArray, preset: sf.Preset = PRESET) -> sf.Spectrogram:
    """The mixture's power for the source/filter model, on the frames of the melody tracker.

    Parameters
    ----------
    samples : (channels, samples)
        The mixture at `SAMPLE_RATE`, 16 kHz.
    preset : source_filter.Preset
        The sizes of the model. Its window and hop give way to those of `TRANSFORM`.

    Returns
    -------
    song : source_filter.Spectrogram
        The power at the reference level, with its axes and dictionaries.
    """
    return analyse_samples(samples, SAMPLE_RATE, preset, TRANSFORM)


def fit_voice(
    song: sf.Spectrogram, hz: FloatArray, *, seed: int = 0, progress: Progress = SILENT
) -> sf.Factors:
    """Fit rounds 2 and 3 to a melody, with the unvoiced source only within 0.2 s of a note.

    The rounds are those of Durrieu 2009, section 3.4 (notebooks 07 and 09).

    Parameters
    ----------
    song : source_filter.Spectrogram
        The mixture's power, from `spectrogram`.
    hz : (frames,)
        The melody in Hz, with 0 for silence.
    seed : int
        Fixes the random start of round 2.
    progress : Progress, optional
        Is told the share of the work that is done.

    Returns
    -------
    fit : source_filter.Factors
        The model after round 3.
    """
    second = sf.second_round(song, hz, seed=seed, progress=progress.part(0, _ROUND_2_SHARE)).model
    report = progress.part(_ROUND_2_SHARE, 1)
    return sf.third_round(song, second, allowed=near_notes(hz), progress=report).model


def near_notes(hz: FloatArray) -> BoolArray:
    """The frames within 0.2 s of a note of the melody."""
    return local_mean((hz > 0) * 1.0, _NEAR_NOTE_FRAMES) > _ANY_NOTE


def corrected(features: FloatArray, correction: FloatArray) -> FloatArray:
    """A mask with a correction added to its log odds.

    G′ = sigmoid(log((G + 0.01) / (1.01 − G)) + correction)    (ours; notebook 09)

    Parameters
    ----------
    features : (..., 35)
        The `bin_features` of some bins, of which the first holds the log odds of the mask G.
    correction : (...)
        What to add in each bin, in nats.

    Returns
    -------
    mask : (...)
        G′, from 0 to 1.
    """
    return sigmoid(ODDS_SCALE * features[..., 0] + correction)


def fused_masks(evidence: Evidence, network: Network, progress: Progress = SILENT) -> FloatArray:
    """The Wiener masks, each bin corrected by half of what the fusion network asks for.

    G′ = sigmoid(log odds of G + ½ · network(the bin's features))    (ours; notebook 09)

    Parameters
    ----------
    evidence : Evidence
        The mixture, its melody and its fitted model.
    network : Network
        The fusion network, such as `hybrid_models().fusion`.
    progress : Progress, optional
        Is told the share of the work that is done.

    Returns
    -------
    masks : (channels, rows, frames)
        The voice's share of each row, from 0 to 1. `evidence.song.to_bins` spreads it over bins.
    """
    masks = np.empty_like(evidence.song.power)
    parts = list(blocks(masks.shape[2], _BLOCK_FRAMES))
    for index in progress.steps(len(parts)):
        start = max(parts[index].start - _MARGIN, 0)
        maps = np.broadcast_arrays(
            *bin_features(evidence, slice(start, parts[index].stop + _MARGIN))
        )
        for piece in blocks(parts[index].stop - parts[index].start, _BATCH_FRAMES):
            first, last = parts[index].start + piece.start, parts[index].start + piece.stop
            features = np.stack([m[..., first - start : last - start] for m in maps], -1, dtype="f")
            masks[..., first:last] = corrected(features, TRUST * network(features))
    return masks
