"""The 35 features from which the fusion network corrects a bin of the mask (notebook 09).

A frame is 16 ms, and a row is a bin of 15.6 Hz or, above 4 kHz, a band. The constants were chosen
and not derived, to sample a few scales of time and frequency. The small factors and offsets in the
features only bring them to about ±1. The shipped network learned from exactly these features, in
this order, so a change to any of them calls for new training.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sepcore import source_filter as sf
from sepcore.base.arrays import FloatArray
from sepcore.hybrid.features import local_mean, shifted
from sepcore.modelling.probability import sigmoid
from sepcore.source_filter.model import NOISE_FLOOR

Features = dict[str, FloatArray]
_ROWS, _FRAMES = 1, 2  # the axes of (channels, rows, frames)

ODDS_SCALE = 2  # nats for each unit of the first feature
_MASK_FLOOR = 0.01  # on each source's share, which holds the mask's log odds within ±4.6 nats
_MASK_FRAME_STEPS = (-6, -2, 2, 6)  # frames: one within the window's length, and one beyond it
_MASK_ROW_STEPS = (-1, 1)  # rows: the flanks of a partial
_MASK_ROWS = 21  # 330 Hz: about the gap between two harmonics
_MASK_FRAMES = 25  # 0.4 s: about a note

_POWER_FLOOR = 1e-5  # of the mean power (−50 dB), so that the logarithm stays finite
_MAX_CONTRAST = 3  # in log magnitude, which is 26 dB: a larger difference counts as no more
_NEARBY_ROWS = 15  # 230 Hz: a partial and the valleys beside it
_EXCESS_FRAMES = 9  # 0.14 s: a short syllable
_LEVEL_FRAME_STEPS = (-16, -6, -2, 2, 6, 16)  # frames, up to 0.26 s: they show onsets and decays
_LEVEL_ROW_STEPS = (-2, -1, 1, 2)  # rows: they show whether the bin is a peak
_USUAL_FRAMES = 125  # 2 s: long enough to hold the notes before and after this one

_OFFSET_HZ = 10  # added to each row's frequency, so that 0 Hz has a logarithm
_MIDDLE_HZ = 500  # where the feature "frequency" is 0
_MAX_HARMONIC = 12  # higher up, a small error of pitch puts the harmonics in the wrong rows
_HARMONIC_FLOOR = 0.1  # harmonics: keeps the logarithm finite where there is no note

_SHARE_FRAMES = 63  # 1 s: a few notes
_MAX_VOICING = 6  # nats: greater certainty counts as no more
_SINGING_FRAMES = (15, 63, 187)  # 0.24, 1 and 3 s: a syllable, a few notes and a phrase


@dataclass(frozen=True, repr=False)
class Evidence:
    """All that the correction of the mask is computed from.

    Attributes
    ----------
    song : source_filter.Spectrogram
        The mixture's power, as `fusion.spectrogram` gives it.
    fit : source_filter.Factors
        The source/filter model of that power, from `fusion.fit_voice`.
    hz : (frames,)
        The melody in Hz, with 0 for silence.
    voicing : (frames,)
        The log odds that the voice sings, in nats.
    """

    song: sf.Spectrogram
    fit: sf.Factors
    hz: FloatArray
    voicing: FloatArray


def named_bin_features(evidence: Evidence, frames: slice) -> Features:
    """The 35 features of each bin by name, in the order in which the network takes them.

    They come in six groups (ours; notebook 09): the Wiener mask at and around the bin (9), the
    power that the music's model leaves unexplained (3), the bin's level against its surroundings
    (13), its place among the harmonics (3), the voice's share of the frame (2), and how surely
    the voice sings (5). The functions below this one give the meaning of each feature.

    Parameters
    ----------
    evidence : Evidence
        The mixture, its melody and its fitted model.
    frames : slice
        The frames to describe. Features look up to 93 frames to either side, but never outside
        the slice.

    Returns
    -------
    features : dict of str to array
        The feature maps, each of which broadcasts to (channels, rows, frames).
    """
    power, fit = evidence.song.power[..., frames], evidence.fit.excerpt(frames)
    masks, level, hz = sf.wiener_masks(fit), _log_magnitude(power), evidence.hz[frames]
    return {
        **_mask_features(masks),
        **_excess_features(level, fit.music()),
        **_contrast_features(level, power),
        **_harmonic_features(evidence.song.frequencies, hz),
        **_share_features(masks, power),
        **_singing_features(hz, evidence.voicing[frames]),
    }


def bin_features(evidence: Evidence, frames: slice) -> list[FloatArray]:
    """The features of `named_bin_features`, without their names.

    Parameters
    ----------
    evidence : Evidence
        The mixture, its melody and its fitted model.
    frames : slice
        The frames to describe.

    Returns
    -------
    features : list of 35 arrays
        Each broadcasts to (channels, rows, frames). The first is half the mask's log odds.
    """
    return list(named_bin_features(evidence, frames).values())


def _mask_features(masks: FloatArray) -> Features:
    """What the source/filter model says about this bin and its neighbours."""
    odds = (masks + _MASK_FLOOR) / (1 + _MASK_FLOOR - masks)
    return {
        # The answer that is to be corrected.
        "mask log odds": np.log(odds) / ODDS_SCALE,
        # Whether the voice also has this row a little earlier and later.
        **{f"mask {n:+} frames": 2 * shifted(masks, n, _FRAMES) - 1 for n in _MASK_FRAME_STEPS},
        # Whether it has the rows just below and above.
        **{f"mask {n:+} rows": 2 * shifted(masks, n, _ROWS) - 1 for n in _MASK_ROW_STEPS},
        # How much of this part of the spectrum it has.
        "mask over nearby rows": 3 * local_mean(masks, _MASK_ROWS, _ROWS) - 1,
        # How much of this row it has around this time.
        "mask over nearby frames": 3 * local_mean(masks, _MASK_FRAMES, _FRAMES) - 1,
    }


def _excess_features(level: FloatArray, music: FloatArray) -> Features:
    """How far the mixture stands above the music's model, which may be voice that was missed."""
    excess = _contrast(level, _log_magnitude(music))
    return {
        # In this bin alone.
        "excess": excess,
        # Over a band, as a breath or a consonant would.
        "excess over nearby rows": 2 * local_mean(excess, _NEARBY_ROWS, _ROWS),
        # For a while, as a partial would.
        "excess over nearby frames": 2 * local_mean(excess, _EXCESS_FRAMES, _FRAMES),
    }


def _contrast_features(level: FloatArray, power: FloatArray) -> Features:
    """The shape of the spectrogram around this bin, whatever the model says."""
    loudness = local_mean(power.mean(axis=_ROWS, keepdims=True), _USUAL_FRAMES, _FRAMES)
    return {
        # How much louder this row is earlier and later: does the sound start, hold or die away?
        **{
            f"level {n:+} frames": _contrast(shifted(level, n, _FRAMES), level)
            for n in _LEVEL_FRAME_STEPS
        },
        # How much louder the rows below and above are: is this a peak, a flank or a valley?
        **{
            f"level {n:+} rows": _contrast(shifted(level, n, _ROWS), level)
            for n in _LEVEL_ROW_STEPS
        },
        # How much louder the bin is than is usual for its row.
        "novelty": _contrast(level, local_mean(level, _USUAL_FRAMES, _FRAMES)),
        # How far it stands out from its part of the spectrum.
        "peakiness": _contrast(level, local_mean(level, _NEARBY_ROWS, _ROWS)),
        # How loud it is beside the whole mixture around this time.
        "relative level": (level - _log_magnitude(loudness.clip(NOISE_FLOOR))) / 2,
    }


def _harmonic_features(frequencies: FloatArray, hz: FloatArray) -> Features:
    """Where the bin lies, in the spectrum and among the harmonics of the melody."""
    row_hz = frequencies[:, None] + _OFFSET_HZ
    harmonic = row_hz / np.where(hz > 0, hz, np.inf)
    exact = harmonic - _OFFSET_HZ * harmonic / row_hz  # f / F0, with the offset taken out again
    return {
        # 1 on a harmonic and −1 halfway between two; 0 in silence and among the high harmonics.
        "on a harmonic": np.cos(2 * np.pi * exact) * (hz > 0) * (harmonic < _MAX_HARMONIC),
        # Which harmonic it is near. Under the first, there should be no voice.
        "harmonic number": np.log(harmonic + _HARMONIC_FLOOR),
        # How high the bin is, whatever the melody.
        "frequency": np.log(row_hz / _MIDDLE_HZ),
    }


def _share_features(masks: FloatArray, power: FloatArray) -> Features:
    """How much of the mixture's power the model gives to the voice."""
    share = (masks * power).sum(axis=_ROWS, keepdims=True) / power.sum(axis=_ROWS, keepdims=True)
    return {
        # In this frame.
        "voice's share": 2 * share - 1,
        # In the second around it.
        "voice's share over nearby frames": 2 * local_mean(share, _SHARE_FRAMES, _FRAMES) - 1,
    }


def _singing_features(hz: FloatArray, voicing: FloatArray) -> Features:
    """What the melody tracker says about this frame."""
    voicing = voicing.clip(-_MAX_VOICING, _MAX_VOICING)
    sung = sigmoid(voicing)
    return {
        # Whether it decided on a note.
        "has a note": (hz > 0) - 0.5,
        # How sure it was.
        "voicing log odds": voicing / 3,
        # How much of the time around is probably sung.
        **{f"singing over {n} frames": 2 * local_mean(sung, n) - 1 for n in _SINGING_FRAMES},
    }


def _log_magnitude(power: FloatArray) -> FloatArray:
    return np.asarray(np.log(power + _POWER_FLOOR) / 2)


def _contrast(level: FloatArray, reference: FloatArray) -> FloatArray:
    return np.asarray((level - reference).clip(-_MAX_CONTRAST, _MAX_CONTRAST))
