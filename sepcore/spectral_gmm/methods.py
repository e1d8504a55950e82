"""The methods `gmm` and `gmm-adapted`, put together from the papers' steps."""

from __future__ import annotations

import math

import numpy as np

from sepcore.audio.segments import frames_to_segments, labelled_frames
from sepcore.base.arrays import BoolArray, FilePath, FloatArray
from sepcore.base.checks import (
    check_number,
    check_training_pair,
)
from sepcore.base.progress import Progress
from sepcore.errors import SepcoreError
from sepcore.modelling.analysis import Analysis, analyse_mixture
from sepcore.modelling.mixture import Mixture, Separation, stage, training_stage
from sepcore.modelling.model_file import resolve_model
from sepcore.modelling.options import with_checked_options
from sepcore.modelling.probability import Fit
from sepcore.modelling.shared_options import (
    LabelledSpans,
    TrainingPair,
    VocalSegments,
)
from sepcore.spectral_gmm import adaptation, doubts, options, segmentation
from sepcore.spectral_gmm.features import segmentation_features
from sepcore.spectral_gmm.general import (
    SAMPLE_RATE,
    TRANSFORM,
    GeneralModels,
    analyse,
    general_models,
    ideal_models,
)
from sepcore.spectral_gmm.model import SpectralGMM, wiener_mask

FRAME_RATE = SAMPLE_RATE / TRANSFORM.hop_length  # frames in a second
# The least non-vocal music to adapt to. The 2007 paper (section IV-C) does not adapt to "very
# few" frames and gives no number, so both are our choices.
_LEAST_MUSIC_SECONDS = 1
_LEAST_FRAMES_PER_STATE = 2  # at τ = 0, where no prior helps a state that has too few


@with_checked_options
def gmm(  # noqa: D417
    mixture: Mixture,
    seed: int,
    progress: Progress,
    *,
    n_states: options.States = 32,
    train: TrainingPair = None,
    models: options.Models = None,
) -> Separation:
    """Adaptive Wiener filtering with general models, or with models learned from `train`.

    Each source is a spectral GMM, and `wiener_mask` turns the two into a mask (Ozerov 2007, eq. 8;
    notebook 02). Run it as ``sepcore.separate(y, sr, "gmm", ...)``.

    Parameters
    ----------
    mixture : Mixture
        The song to separate, with the stages that were already computed from it.
    seed : int
        Fixes the random start of k-means, which only `train` uses.
    progress : Progress
        Is told how far the work has come.

    Returns
    -------
    Separation
        The stems and the mask, (513, frames). ``models["voice"]`` and ``models["music"]`` are the
        two `SpectralGMM`, and `history` is empty.

    See Also
    --------
    sepcore.separate : Runs a method on an array of samples.
    """
    progress.part(0, 0.6, "models")
    if train is None:
        general = _general(models)
        voice, music = general.voice(n_states), general.music(n_states)
    elif models is not None:
        raise SepcoreError("pass either train or models, not both")
    else:
        voice, music = _trained(mixture, check_training_pair(train, mixture.sr), n_states, seed)
    progress.part(0.6, 1, "Wiener filter")
    song = analysis(mixture)
    mask = wiener_mask(song.power, voice, music)
    return song.separation(mixture, mask, models={"voice": voice, "music": music})


@with_checked_options
def gmm_adapted(  # noqa: D417
    mixture: Mixture,
    seed: int,
    progress: Progress,
    *,
    tau: options.Tau = 0.0,
    psi: options.Psi = 0.0,
    n_states: options.States = 32,
    vocal_segments: VocalSegments = None,
    labelled_spans: LabelledSpans = None,
    block_seconds: options.BlockSeconds = 1.0,
    adapt: options.Adapt = ("voice_filter", "voice_gains"),
    adapt_on: options.AdaptOn = "song",
    n_iter: options.Iterations = 5,
    filter_adapted: options.FilterAdapted = False,
    mute_nonvocal: options.MuteNonvocal = False,
    models: options.Models = None,
) -> Separation:
    """The whole system of Ozerov 2007 (Figure 4): general models, adapted to the song.

    It finds the vocal frames (`frame_scores`), learns the music from the others (`adapt_music`),
    fits filters and gains to the mixture (`adapt_filters_and_gains`), and applies `wiener_mask`.
    Notebook 03 builds it step by step. Run it as ``sepcore.separate(y, sr, "gmm-adapted", ...)``.

    Parameters
    ----------
    mixture : Mixture
        The song to separate, with the stages that were already computed from it.
    seed : int
        Fixes the random start of k-means, which retrains the music model at τ = 0.
    progress : Progress
        Is told how far the work has come.

    Returns
    -------
    Separation
        The stems, the mask, (513, frames), and the vocal `segments`. `vocal_scores` has the
        segmenter's block scores, or None if labels decided every frame. ``models["voice"]`` and
        ``models["music"]`` are the adapted `SpectralGMM`. ``history["music"]`` is the objective of
        the music's adaptation and ``history["mixture"]`` that of the fit to the mixture, in nats
        for each frame; a step that was skipped has no key. Unless labels decided every frame,
        `warnings` says when the result is likely to be well below that of `gmm`.

    See Also
    --------
    sepcore.separate : Runs a method on an array of samples.
    """
    general = _general(models)
    voice, music = general.voice(n_states, filter_adapted=filter_adapted), general.music(n_states)
    if "voice_model" in adapt and len(adapt) > 1:
        raise SepcoreError("adapt='voice_model' re-estimates everything, so it must stand alone")

    progress.part(0, 0.2, "segmentation")
    song = analysis(mixture)
    vocal, unsung = labelled_frames(vocal_segments, labelled_spans, song.times, mixture.duration)
    undecided, scores = ~(vocal | unsung), None
    if undecided.any():
        scores = _over_blocks(_frame_scores(mixture, general.segmenter), block_seconds)
        vocal |= undecided & segmentation.decide(scores, psi) & song.sounding
    nonvocal = ~vocal & song.sounding
    warnings, history = [], {}
    if not vocal.any():
        warnings.append("no frame is marked as vocal, so any singing counts as music")

    progress.part(0.2, 0.5, "music model")
    to_retrain = _LEAST_FRAMES_PER_STATE * music.n_states if tau == 0 else 0
    needed = max(round(_LEAST_MUSIC_SECONDS * FRAME_RATE), to_retrain)
    if tau < math.inf and nonvocal.sum() < needed:
        warnings.append(
            f"only {nonvocal.sum() / FRAME_RATE:.1f} s of non-vocal music were found and "
            f"{needed / FRAME_RATE:.1f} s are needed, so the music model was not adapted"
        )
    elif tau < math.inf:
        fit = _music_model(mixture, nonvocal, music, tau, seed)
        music, history["music"] = fit.model, fit.history

    frames = song.sounding & (vocal | (adapt_on == "song"))
    if adapt and frames.any():
        report = progress.part(0.5, 0.9, "filters and gains")
        adapted = _adapted_models(mixture, frames, voice, music, tuple(adapt), n_iter, report)
        (voice, music), history["mixture"] = adapted.model, adapted.history

    progress.part(0.9, 1, "Wiener filter")
    mask = wiener_mask(song.power, voice, music)
    if undecided.any() and history:
        to_match = _general_closeness(mixture, general.voice(n_states), general.music(n_states))
        if _voice_sketch(mixture).closeness(mask) < to_match - doubts.DOUBTFUL_LOSS_DB:
            warnings.append(doubts.DOUBT)
    if mute_nonvocal:
        mask *= vocal
    return song.separation(
        mixture,
        mask,
        segments=frames_to_segments(vocal, song.times, mixture.duration),
        vocal_scores=scores,
        history=history,
        models={"voice": voice, "music": music},
        warnings=tuple(warnings),
    )


def vocal_scores(y: FloatArray, sr: int, *, block_seconds: float = 1.0) -> tuple[FloatArray, ...]:
    """How strongly the shipped segmenter finds singing at each time of a recording.

    This is `frame_scores` and then `block_scores` (Ozerov 2007, eq. 13 and 14; notebook 03). A
    frame of digital silence counts as 0.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The recording, at any level.
    sr : int
        Its sample rate, in Hz.
    block_seconds : float
        The length of the block over which scores are averaged, from 0 to 60. The paper takes 1.

    Returns
    -------
    times : (frames,)
        The centre of each frame, in seconds.
    scores : (frames,)
        The log-likelihood ratio of vocal to non-vocal, in nats.
    """
    song = analyse(y, sr)
    scores = _score_frames(song, general_models().segmenter)
    check_number("block_seconds", block_seconds, 0, segmentation.LONGEST_BLOCK_SECONDS)
    return song.times, _over_blocks(scores, block_seconds)


def analysis(mixture: Mixture) -> Analysis:
    """`analyse` for the song that a method was given, computed once and then kept.

    Parameters
    ----------
    mixture : Mixture
        The song, on which the result is kept as a stage.

    Returns
    -------
    Analysis
        Its `power` is (513, frames) at the reference level.
    """
    return analyse_mixture(mixture, SAMPLE_RATE, TRANSFORM)


def _general(models: GeneralModels | FilePath | None) -> GeneralModels:
    return general_models() if models is None else resolve_model(models, GeneralModels)


def _over_blocks(scores: FloatArray, seconds: float) -> FloatArray:
    return segmentation.block_scores(scores, int(seconds * FRAME_RATE / 2))


def _score_frames(song: Analysis, segmenter: segmentation.Segmenter) -> FloatArray:
    features = segmentation_features(song.power, SAMPLE_RATE, sounding=song.sounding)
    # Digital silence is unlike anything in training, and would sway its neighbours' blocks.
    return np.where(song.sounding, segmentation.frame_scores(features, segmenter), 0)


@stage
def _frame_scores(mixture: Mixture, segmenter: segmentation.Segmenter) -> FloatArray:
    return _score_frames(analysis(mixture), segmenter)


@stage
def _voice_sketch(mixture: Mixture) -> doubts.VoiceSketch:
    return doubts.sketch_voice(analysis(mixture))


@stage
def _general_closeness(mixture: Mixture, voice: SpectralGMM, music: SpectralGMM) -> float:
    return _voice_sketch(mixture).closeness(wiener_mask(analysis(mixture).power, voice, music))


@training_stage
def _trained(
    mixture: Mixture, train: tuple[FloatArray, FloatArray], n_states: int, seed: int
) -> tuple[SpectralGMM, SpectralGMM]:
    return ideal_models(*train, mixture.sr, n_states=n_states, seed=seed)


@stage
def _music_model(
    mixture: Mixture, nonvocal: BoolArray, general: SpectralGMM, tau: float, seed: int
) -> Fit[SpectralGMM]:
    return adaptation.adapt_music(analysis(mixture).power[:, nonvocal], general, tau=tau, seed=seed)


@stage
def _adapted_models(
    mixture: Mixture,
    frames: BoolArray,
    voice: SpectralGMM,
    music: SpectralGMM,
    adapt: tuple[str, ...],
    n_iter: int,
    progress: Progress,
) -> Fit[tuple[SpectralGMM, SpectralGMM]]:
    power = analysis(mixture).power[:, frames]
    if adapt == ("voice_model",):
        full = adaptation.adapt_voice(power, voice, music, n_iter=n_iter)
        return Fit((full.model, music), full.history)
    fit = adaptation.adapt_filters_and_gains(
        power, voice, music, adapt=adapt, n_iter=n_iter, progress=progress
    )
    return Fit((fit.model[0].adapted, fit.model[1].adapted), fit.history)
