"""Which pitch the singer is on, and whether it is a singer at all (notebook 09).

A frame is 16 ms. The constants were chosen and not derived; docs/hybrid.md says on which songs.
The small factors and offsets in the features only bring them to about ±1. The shipped voicing
network learned from exactly these features, so a change to them calls for new training.
"""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import BoolArray, FloatArray, IntArray, blocks
from sepcore.hybrid.features import (
    F0S,
    PER_OCTAVE,
    features_along,
    local_mean,
    pitch_features,
    shifted,
)
from sepcore.hybrid.network import Network
from sepcore.modelling.probability import sigmoid
from sepcore.source_filter import viterbi

CERTAIN = 5.0  # nats: the log odds of what is not in doubt, such as what the user has told us
_BATCH_FRAMES = 32  # that go through the pitch network together, which keeps its layers small

# The path.
_STEP_COST = 0.3  # nats for each quarter of a semitone: near the source/filter method's price
_LEAP_COST = 12.0  # nats at most, so that a leap of over ten semitones stays possible
_LEAST_ODDS = -4  # nats: all unlikelier pitches count alike, so the path holds still in a rest
_MOST_ODDS = 30  # nats: keeps the exponential finite

# The voicing features.
_NEIGHBOURS = np.arange(-2, 3)  # steps of F0S: a quarter tone to either side of the path
_MAX_STRENGTH = 8  # nats: greater certainty counts as no more
_STRENGTH_SCALE = 3  # nats for each unit of the feature
_MOVE_FRAMES = (1, 3, 8)  # 16 to 128 ms: from a quick waver to most of a cycle of vibrato
_MOVE_RANGE = (0.01, 3)  # semitones: less is standing still, and more is just another note
_NEW_NOTE_SEMITONES, _NEW_NOTE_FRAMES = 0.6, 2  # over half a semitone in 32 ms starts a new note
_PEAK_FRAMES = 7  # 0.1 s: strength must last this long to count as the best nearby
_NEARBY_FRAMES = (31, 125, 375)  # 0.5, 2 and 6 s: a note, a few notes and a phrase
_STRENGTH_STEPS = (-12, -6, -3, 3, 6, 12)  # frames, up to 0.2 s: they show a note's edges
_AVERAGE_FRAMES = (11, 51, 251)  # 0.2, 0.8 and 4 s: a syllable, a word and a phrase

# The context.
_CLEAR_SINGING = 4.3  # nats: voicing odds that leave little doubt that there is a singer
_CLEAR_FRAMES = 19  # 0.3 s: they must last this long, so that one stray frame does not count
_CONTEXT_FRAMES = 1251  # 10 s to either side, which bridges the rests between phrases
_CONTEXT_SLOPE = 2  # nats of adjustment for each nat above or below clear singing
_CONTEXT_RANGE = (-6, 1)  # nats: it can overrule a false note, but only nudge a doubtful one up

# The decision.
_SWITCH_COST = 4.0  # nats for starting or ending a note, so that the voicing does not flicker
_BENEFIT_OF_DOUBT = 1.0  # nats: a missed note is lost, while a false one can still be masked out
_MAX_VOICING = 20  # nats: keeps the exponential finite


def track(
    maps: FloatArray,
    pitch: Network,
    voicing: Network | None,
    *,
    path: IntArray | None = None,
    use_context: bool = True,
) -> tuple[FloatArray, FloatArray]:
    """The whole tracker, as the method and its training both run it.

    Parameters
    ----------
    maps : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.
    pitch, voicing : Network
        The two trained networks. With no voicing network, every frame is taken to be sung.
    path : (frames,), optional
        Indices into `F0S`, in place of the pitch network's path.
    use_context : bool
        Whether `in_context` adjusts the voicing.

    Returns
    -------
    hz : (frames,)
        The melody, with 0 for silence.
    log_odds : (frames,)
        That the voice sings, in nats.
    """
    path, features = follow_pitch(maps, pitch, path)
    if voicing is None:
        return F0S[path], np.full(len(path), CERTAIN)
    log_odds = in_context(voicing(features)) if use_context else voicing(features)
    return F0S[path] * decide_voicing(log_odds), log_odds


def follow_pitch(
    maps: FloatArray, pitch: Network, path: IntArray | None = None
) -> tuple[IntArray, FloatArray]:
    """Find the path of pitches, and describe it for the voicing network.

    Parameters
    ----------
    maps : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.
    pitch : Network
        The pitch network.
    path : (frames,) of int, optional
        Indices into `F0S`, in place of the best path through the network's odds.

    Returns
    -------
    path : (frames,) of int
        Each frame's pitch, as an index into `F0S`.
    features : (frames, features)
        The `voicing_features` of that path.
    """
    odds = pitch_odds(maps, pitch)
    path = best_pitches(odds) if path is None else path
    return path, voicing_features(maps, odds, path, pitch)


def pitch_odds(frames: FloatArray, network: Network) -> FloatArray:
    """The log odds that the voice is on each pitch, against its being silent.

    s(F0, t) = network(the feature maps of frame t at 14 multiples of F0)    (ours; notebook 09)

    Parameters
    ----------
    frames : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.
    network : Network
        The pitch network, such as `hybrid_models().pitch`.

    Returns
    -------
    odds : (pitches, frames)
        s in nats, with a row for each pitch of `F0S`.

    Examples
    --------
    The formula song holds a G of 392 Hz soon after its sixth second.

    >>> from sepcore import hybrid
    >>> from sepcore.audio import resample
    >>> from sepcore.data import load_example
    >>> song = load_example("synthetic").excerpt(6, 7)
    >>> maps = hybrid.feature_maps(resample(song.mixture, song.sr, hybrid.SAMPLE_RATE))
    >>> odds = hybrid.pitch_odds(maps, hybrid.hybrid_models().pitch)
    >>> hz = hybrid.F0S[hybrid.best_pitches(odds)]
    >>> bool(380 < np.median(hz[10:30]) < 405)
    True
    """
    parts = blocks(len(frames), _BATCH_FRAMES)
    return np.vstack([network(pitch_features(frames[part])) for part in parts]).T


def best_pitches(odds: FloatArray) -> IntArray:
    """The path through the pitch odds that best trades their height against its jumps.

    The Viterbi algorithm maximises Σₜ s(uₜ, t) − min(0.3 · |uₜ − uₜ₋₁|, 12) over the rows u, with
    s held between −4 and 30 nats (ours; notebook 09).

    Parameters
    ----------
    odds : (pitches, frames)
        The log odds s in nats, from `pitch_odds`.

    Returns
    -------
    path : (frames,) of int
        Indices into `F0S`. There is a pitch even where nobody sings.
    """
    return viterbi(np.exp(odds.clip(_LEAST_ODDS, _MOST_ODDS)), _STEP_COST, _LEAP_COST)


def voicing_features(
    frames: FloatArray, odds: FloatArray, path: IntArray, network: Network
) -> FloatArray:
    """What a path sounds like and how it moves, from which a network judges whether it is sung.

    With the shipped pitch network there are 170 features, in this order (ours; notebook 09).
    The first 40 describe the frame itself:

    - strength (1): the best log odds within a quarter tone of the path.
    - confidence (1): the same as a probability.
    - movement (3): the log of how far the pitch moves in the next 16, 48 and 128 ms.
    - confident movement (3): those times the confidence, since a path wanders where it is lost.
    - timbre (32): the pitch network's last hidden layer on the path, as log(1 + output).

    The others describe its surroundings:

    - best of note (1): the greatest strength in the note that the frame belongs to.
    - best nearby (3): the greatest lasting strength in the 0.5, 2 and 6 s around it.
    - strength around (6): the strength 48, 96 and 192 ms before and after.
    - averages (120): the means of the first 40 over 0.2, 0.8 and 4 s.

    Parameters
    ----------
    frames : (frames, 7, grid)
        The song's feature maps, as `feature_maps` gives them.
    odds : (pitches, frames)
        The log odds of each pitch in nats, from `pitch_odds`.
    path : (frames,) of int
        Each frame's pitch as an index into `F0S`, such as `best_pitches` gives.
    network : Network
        The pitch network that gave the odds, and not the voicing network.

    Returns
    -------
    features : (frames, features)
        The input of the voicing network.
    """
    near = np.take_along_axis(odds, (path + _NEIGHBOURS[:, None]).clip(0, len(F0S) - 1), axis=0)
    shares = np.exp(near - near.max(axis=0))
    # The mean of the neighbouring pitches, weighted by their odds, is finer than a step of F0S.
    semitones = (path + _NEIGHBOURS @ shares / shares.sum(axis=0)) * 12 / PER_OCTAVE

    strength = near.max(axis=0).clip(-_MAX_STRENGTH, _MAX_STRENGTH) / _STRENGTH_SCALE
    confidence = sigmoid(_STRENGTH_SCALE * strength)
    movement = [_movement(semitones, n) for n in _MOVE_FRAMES]
    confident_movement = [confidence * each for each in movement]
    timbre = np.log1p(network.layers(features_along(frames, path))[-2])
    own = np.column_stack([strength, confidence, *movement, *confident_movement, timbre])

    best_of_note = _best_of_note(strength, semitones)
    best_nearby = [_best_nearby(strength, _PEAK_FRAMES, n) for n in _NEARBY_FRAMES]
    strength_around = [shifted(strength, n) for n in _STRENGTH_STEPS]
    averages = [local_mean(own, n) for n in _AVERAGE_FRAMES]
    columns = [own, best_of_note, *best_nearby, *strength_around, *averages]
    return np.column_stack(columns).astype("f")


def in_context(log_odds: FloatArray) -> FloatArray:
    """Voicing odds, raised a little within ten seconds of clear singing and lowered elsewhere.

    A doubtful note is probably sung if there is a singer nearby, and probably not otherwise.
    With b(t) the best mean of the log odds over any 0.3 s within ten seconds of frame t,

    adjusted(t) = log odds(t) + clip(2 · (b(t) − 4.3), −6, 1)    (ours; notebook 09)

    Parameters
    ----------
    log_odds : (frames,)
        That the voice sings, in nats, from the voicing network. Frames are 16 ms apart.

    Returns
    -------
    adjusted : (frames,)
        The log odds in their context, in nats.

    Examples
    --------
    >>> doubtful, clear = np.zeros(100), np.full(100, 8.0)
    >>> float(in_context(doubtful)[0]), float(in_context(np.append(doubtful, clear))[0])
    (-6.0, 1.0)
    """
    clearest = _best_nearby(log_odds, _CLEAR_FRAMES, _CONTEXT_FRAMES)
    adjustment = (_CONTEXT_SLOPE * (clearest - _CLEAR_SINGING)).clip(*_CONTEXT_RANGE)
    return np.asarray(log_odds + adjustment)


def decide_voicing(log_odds: FloatArray) -> BoolArray:
    """Decide which frames are sung, by the Viterbi algorithm over singing and silence.

    A sung frame earns its log odds plus 1 nat, a silent one earns 0, and each change between the
    two costs 4 nats (ours; notebook 09).

    Parameters
    ----------
    log_odds : (frames,)
        That the voice sings, in nats.

    Returns
    -------
    sung : (frames,) of bool
        True where the best sequence sings.

    Examples
    --------
    One doubtful frame does not break a note.

    >>> decide_voicing(np.array([-9.0, -9, 6, 6, -3, 6, 6, -9])).astype(int)
    array([0, 0, 1, 1, 1, 1, 1, 0])
    """
    singing = np.exp(log_odds.clip(-_MAX_VOICING, _MAX_VOICING) + _BENEFIT_OF_DOUBT)
    evidence = np.stack([np.ones(len(log_odds)), singing])
    return np.asarray(viterbi(evidence, _SWITCH_COST, _SWITCH_COST) == 1)


def _movement(semitones: FloatArray, n_frames: int) -> FloatArray:
    distance = abs(shifted(semitones, n_frames) - semitones).clip(*_MOVE_RANGE)
    return np.asarray(np.log(distance) / 2 + 1)


def _best_of_note(strength: FloatArray, semitones: FloatArray) -> FloatArray:
    """A held note says little, but its start and its end say who is holding it."""
    notes = np.cumsum(abs(semitones - shifted(semitones, -_NEW_NOTE_FRAMES)) > _NEW_NOTE_SEMITONES)
    best = np.full(notes[-1] + 1, -np.inf)
    np.maximum.at(best, notes, strength)
    return np.asarray(best[notes])


def _best_nearby(values: FloatArray, lasting: int, span: int) -> FloatArray:
    """The greatest mean over `lasting` frames, in the `span` frames around each frame."""
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(local_mean(values, lasting), span))
