"""Training the three networks of `hybrid`, each for the decision that it will make."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_number, check_seed
from sepcore.base.parallel import threaded_map
from sepcore.base.progress import Progress, ProgressCallback, reporting
from sepcore.errors import SepcoreError
from sepcore.hybrid import fusion, tracking
from sepcore.hybrid.evidence import Evidence, bin_features
from sepcore.hybrid.features import F0S, PER_OCTAVE, TRANSFORM, feature_maps, pitch_features
from sepcore.hybrid.network import Batch, Network, train_network
from sepcore.hybrid.remixing import Singer, remix
from sepcore.modelling.model_file import resolve_model, storable
from sepcore.modelling.probability import sigmoid
from sepcore.network import UNet, shipped_unet

_SHIPPED = Path(__file__).parents[1] / "data" / "models" / "hybrid.npz"


@dataclass(frozen=True, kw_only=True)
class _Plan:
    """The sizes of one network and of its training, at an effort of 1."""

    n_remixes: int
    seconds: float  # of each remix
    hidden: tuple[int, ...]  # the width of each hidden layer
    n_steps: int
    batch: int  # examples in each step


# All these numbers were chosen and not derived, with networks small enough to train in numpy.
# The later networks look further around a frame, so their remixes are longer. Each of the last
# needs a source/filter fit, so they are few. A batch is of frames, and for the fusion of bins.
_PITCH = _Plan(n_remixes=1500, seconds=8, hidden=(64, 32), n_steps=9000, batch=48)
_VOICING = _Plan(n_remixes=500, seconds=14, hidden=(48, 16), n_steps=3000, batch=512)
_FUSION = _Plan(n_remixes=160, seconds=20, hidden=(48, 24), n_steps=8000, batch=2048)
_EFFORT_RANGE = (1e-3, 5)  # all the examples are held in memory, which limits their number
_LEAST_COUNT = 2  # of remixes and of steps, so that the least effort still trains

_FRAME_STRIDE = 4  # the pitch network learns from every fourth frame, as neighbours are alike
_TARGET_STEPS = 4  # of F0S, a semitone: the bell around the true pitch is cut off here
_MAX_TARGET_NATS = 50  # keeps the far tail of that bell from underflow
_MAX_SCORE = 30  # nats: keeps the exponential finite
_VOICING_DECAY = 0.3  # strong weight decay, against learning the few training singers by heart

_BINS_EACH = 10_000  # drawn from each remix to train the correction
# An error costs in step with the power, so loud bins are both drawn more and weighted more.
_DRAW_EXPONENT, _WEIGHT_EXPONENT = 0.7, 0.2  # on the power: together just under 1
_TARGET_RANGE = (-0.5, 1.5)  # the best mask has no bounds where the sources cancel, so it is cut
_LEAST_SLOPE = 0.02  # added to the sigmoid's slope, so a mask stuck at 0 or 1 still learns
_TINY = 1e-9  # stands in for 0 in a division


@storable("hybrid-models")
@dataclass(frozen=True)
class HybridModels:
    """The trained networks of `hybrid`, which its option `models` takes.

    Attributes
    ----------
    pitch : Network
        Gives the log odds of a pitch from the feature maps at its multiples (`pitch_odds`).
    voicing : Network
        Gives the log odds that a frame is sung, from its `voicing_features`.
    fusion : Network
        Gives a correction in nats to the log odds of a bin's mask, from the bin's 35 features.
        It is used only when the mask network is not.
    credit : str
        Whose recordings those three were trained on, and under which licences.
    unet : UNet or None
        The mask network. With None, `hybrid` works as it does with ``without="network"``.
    """

    pitch: Network
    voicing: Network
    fusion: Network
    credit: str = ""
    unet: UNet | None = None


@cache
def hybrid_models() -> HybridModels:
    """The networks that ship with the package.

    Returns
    -------
    models : HybridModels
        The same object at every call. docs/models.md lists its training audio.
    """
    return replace(resolve_model(_SHIPPED, HybridModels), unet=shipped_unet())


def train_hybrid(
    singers: Sequence[Singer],
    musics: Sequence[FloatArray],
    *,
    effort: float = 1.0,
    seed: int = 0,
    credit: str = "",
    progress: bool | ProgressCallback = False,
) -> HybridModels:
    """Train the three networks of `hybrid` on random remixes of voices and music.

    The pitch and voicing networks minimise cross-entropy with the true melody. The fusion network
    minimises the separated voice's squared error, Σ |V − G·X|², with a little less stress on the
    loudest bins. Each learns from what the networks before it really give (ours; notebook 09).

    Parameters
    ----------
    singers : sequence of Singer
        The solo voices, with their melodies. Silent ones are left out.
    musics : sequence of (samples,)
        Music with no singing, in mono at 16 kHz. Silent pieces are left out.
    effort : float
        A factor from 0.001 to 5 on the number of remixes and of steps, and so on the time and the
        memory. At 1 there are 2,160 remixes and 20,000 steps.
    seed : int
        Fixes the remixes, the first weights and the batches.
    credit : str
        Whose recordings these are, to be kept with the networks.
    progress : bool or callable
        True shows a progress bar. A function is told the progress instead, as in
        `sepcore.separate`.

    Returns
    -------
    models : HybridModels
        The networks, for `sepcore.separate(y, sr, "hybrid", models=models)`. They hold no mask
        network, until `dataclasses.replace(models, unet=...)` gives them one.

    Raises
    ------
    SepcoreError
        If all the voices or all the music are silent.
    """
    singers = [singer for singer in singers if singer.samples.std() > 0]
    musics = [music for music in musics if music.std() > 0]
    if not singers or not musics:
        raise SepcoreError("training needs a voice and some music that are not silent")
    effort = check_number("effort", effort, *_EFFORT_RANGE)
    rng = np.random.default_rng(check_seed(seed))

    def scaled(count: int) -> int:
        return max(round(effort * count), _LEAST_COUNT)

    def examples(make: Callable[..., Any], plan: _Plan, report: Progress) -> list[Any]:
        """Each stage learns from fresh remixes, on which the stage before makes honest mistakes."""
        with threaded_map() as run:
            made = run(
                lambda own: make(*remix(singers, musics, plan.seconds, own), own),
                rng.spawn(scaled(plan.n_remixes)),
            )
            parts = [next(made) for _ in report.steps(scaled(plan.n_remixes))]
        return [np.concatenate(column) for column in zip(*parts, strict=True)]

    def train(draw: Callable[[], Batch], plan: _Plan, **settings: Any) -> Network:
        return train_network(draw, plan.hidden, scaled(plan.n_steps), rng, **settings)

    with reporting(progress, "Training") as report:
        data = examples(_pitch_example, _PITCH, report.part(0, 0.15, "remixing"))
        draw = partial(_pitch_batch, rng, *data)
        pitch = train(draw, _PITCH, progress=report.part(0.15, 0.55, "pitch"))

        make = partial(_voicing_example, pitch)
        data = examples(make, _VOICING, report.part(0.55, 0.7, "voicing"))
        draw = partial(_voicing_batch, rng, *data)
        voicing = train(draw, _VOICING, decay=_VOICING_DECAY)

        make = partial(_fusion_example, pitch, voicing)
        data = examples(make, _FUSION, report.part(0.7, 0.9, "source/filter fits"))
        draw = partial(_fusion_batch, rng, *data)
        fused = train(draw, _FUSION, progress=report.part(0.9, 1, "fusion"))
    return HybridModels(pitch, voicing, fused, credit)


def _pitch_example(
    voice: FloatArray, music: FloatArray, hz: FloatArray, _: object
) -> tuple[FloatArray, ...]:
    return feature_maps((voice + music)[None])[::_FRAME_STRIDE], hz[::_FRAME_STRIDE]


def _pitch_batch(rng: np.random.Generator, frames: FloatArray, hz: FloatArray) -> Batch:
    """Cross-entropy over all the pitches and silence, whose score is fixed at 0."""
    chosen = rng.integers(len(frames), size=_PITCH.batch)
    steps = PER_OCTAVE * np.log2(np.maximum(hz[chosen, None], 1) / F0S)
    target = np.exp(-np.minimum(steps**2 / 2, _MAX_TARGET_NATS)) * (abs(steps) < _TARGET_STEPS)
    target /= np.maximum(target.sum(axis=1, keepdims=True), _TINY)

    def gradient(scores: FloatArray) -> FloatArray:
        odds = np.exp(scores.clip(-_MAX_SCORE, _MAX_SCORE))
        return np.asarray(odds / (1 + odds.sum(axis=1, keepdims=True)) - target)

    return pitch_features(frames[chosen]), gradient


def _voicing_example(
    pitch: Network, voice: FloatArray, music: FloatArray, hz: FloatArray, _: object
) -> tuple[FloatArray, ...]:
    return tracking.follow_pitch(feature_maps((voice + music)[None]), pitch)[1], hz > 0


def _voicing_batch(rng: np.random.Generator, features: FloatArray, sung: FloatArray) -> Batch:
    chosen = rng.integers(len(features), size=_VOICING.batch)
    return features[chosen], lambda scores: sigmoid(scores) - sung[chosen]


def _fusion_example(
    pitch: Network,
    voicing: Network,
    voice: FloatArray,
    music: FloatArray,
    _: FloatArray,
    rng: np.random.Generator,
) -> tuple[FloatArray, ...]:
    hz, odds = tracking.track(feature_maps((voice + music)[None]), pitch, voicing)
    song = fusion.spectrogram((voice + music)[None])
    evidence = Evidence(song, fusion.fit_voice(song, hz), hz, odds)
    power, of_voice, of_music = (
        song.to_rows(TRANSFORM.power(y)) for y in (voice + music, voice, music)
    )
    # The mask with the least error, Re(V X*) / |X|², from the three powers.
    best = (power + of_voice - of_music) / (2 * power + _TINY)
    chances = song.power[0].ravel().astype(float) ** _DRAW_EXPONENT
    rows, frames = np.unravel_index(
        rng.choice(power.size, _BINS_EACH, p=chances / chances.sum()), power.shape
    )
    maps = np.broadcast_arrays(*bin_features(evidence, slice(None)))
    weights = song.power[0, rows, frames] ** _WEIGHT_EXPONENT
    picked = np.stack([each[0, rows, frames] for each in maps], axis=-1, dtype="f")
    return picked, best[rows, frames].clip(*_TARGET_RANGE), weights / weights.mean()


def _fusion_batch(
    rng: np.random.Generator, features: FloatArray, best: FloatArray, weights: FloatArray
) -> Batch:
    """The squared error of the separated voice, as in the discriminant method."""
    chosen = rng.integers(len(features), size=_FUSION.batch)
    batch = features[chosen]

    def gradient(correction: FloatArray) -> FloatArray:
        mask = fusion.corrected(batch, correction)
        slope = mask * (1 - mask) + _LEAST_SLOPE
        return np.asarray(weights[chosen] * (mask - best[chosen]) * slope)

    return batch, gradient
