"""Fitting general models to one song (notebooks 02 and 03)."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.checks import (
    MAX_ITERATIONS,
    check_integer,
    check_names,
    check_number,
    check_power,
)
from sepcore.base.progress import SILENT, Progress
from sepcore.modelling.analysis import POWER_FLOOR
from sepcore.modelling.probability import Fit, log_weights
from sepcore.spectral_gmm.model import SpectralGMM
from sepcore.spectral_gmm.statistics import (
    SMALLEST_COUNT,
    Statistics,
    mixture_statistics,
    unchecked_statistics,
)
from sepcore.spectral_gmm.training import best_filter, has_settled, m_step, train_gmm

PARAMETERS = ("voice_filter", "voice_gains", "music_filter", "music_gains")
# The floor of a filter or a gain, as a factor on power (−80 dB). It keeps the inverse of an
# adapted spectrum within float32.
_SMALLEST_FACTOR = 1e-8


def map_update(statistics: Statistics, general: SpectralGMM, tau: float) -> SpectralGMM:
    """The M step of MAP adaptation, which holds the model near the general one.

    It acts as if each state had also seen τ frames with the general model's spectrum.

    σ²ᵢ(f) = (eᵢ(f) + τ σ̄²ᵢ(f)) / (nᵢ + τ)  and  ωᵢ ∝ nᵢ + τ Q ω̄ᵢ

    This solves eq. 31 of Ozerov 2007, which only cites the formulas (notebook 03).

    Parameters
    ----------
    statistics : Statistics
        The counts nᵢ and the energies eᵢ(f) from an E step.
    general : SpectralGMM
        The centre of the prior, with Q weights ω̄ᵢ and PSDs σ̄²ᵢ(f).
    tau : float
        τ, the general model's weight in frames for each state. 0 gives `m_step`, and infinity
        returns `general`.

    Returns
    -------
    SpectralGMM
        The adapted model, with its states in the order of `general`.
    """
    tau = check_number("tau", tau, 0)
    if tau in (0, math.inf):
        return general if tau else m_step(statistics, general)
    counts = statistics.counts.astype(float)
    evidence = (counts + tau)[:, None]
    psds = statistics.energies / evidence + tau / evidence * general.psds
    data_share = counts.sum() / (float(counts.sum()) + tau * general.n_states)
    weights = data_share * counts / counts.sum() + (1 - data_share) * general.weights
    dtype = statistics.energies.dtype
    return SpectralGMM(weights.astype(dtype), np.maximum(psds, POWER_FLOOR).astype(dtype))


def adapt_music(
    power: FloatArray, general: SpectralGMM, *, tau: float = 0.0, n_iter: int = 40, seed: int = 0
) -> Fit[SpectralGMM]:
    """Adapt the music model to a song's non-vocal frames, by MAP.

    Each EM iteration is `source_statistics` and then `map_update` (Ozerov 2007, eq. 15;
    notebook 03). EM starts from `general`, so that each state stays paired with the one that its
    prior is centred on.

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power in its non-vocal frames only, at the reference level.
    general : SpectralGMM
        The music model that was trained on other recordings.
    tau : float
        τ, the general model's weight in frames for each state. 0, the paper's best value, trains a
        new model from k-means, and infinity returns `general`.
    n_iter : int
        The most EM iterations; it stops sooner once nothing changes. The paper takes 40.
    seed : int
        Fixes the random start of k-means, which only τ = 0 uses.

    Returns
    -------
    Fit[SpectralGMM]
        The adapted model, and the log-likelihood plus the log prior before each iteration, in nats
        for each frame.

    Examples
    --------
    Ten frames of power 3 and a prior worth ten frames of power 1 meet halfway.

    >>> import numpy as np
    >>> from sepcore.spectral_gmm import SpectralGMM, adapt_music
    >>> general = SpectralGMM([1.0], [[1.0]])
    >>> adapt_music(np.full((1, 10), 3.0), general, tau=10).model.psds.round(2).tolist()
    [[2.0]]
    """
    tau = check_number("tau", tau, 0)
    power = np.asfortranarray(check_power(power, general.n_bins))
    if tau == 0:
        return train_gmm(power, general.n_states, n_iter=n_iter, seed=seed)
    model, history = general, []
    for _ in range(0 if tau == math.inf else check_integer("n_iter", n_iter, 0, MAX_ITERATIONS)):
        statistics = unchecked_statistics(power, model)
        prior = tau * (_log_prior(model, general) / power.shape[1])
        history.append(statistics.log_likelihood + prior)
        model = map_update(statistics, general, tau)
        if has_settled(history):
            break
    return Fit(model, np.array(history))


def _log_prior(model: SpectralGMM, general: SpectralGMM) -> float:
    """Log density of the conjugate prior for τ = 1, relative to its peak at `general`."""
    ratio = general.psds.astype(float) / model.psds
    weights = general.weights @ (log_weights(model.weights) - log_weights(general.weights))
    return float(general.n_states * weights + (1 + np.log(ratio) - ratio).sum())


def adapt_voice(
    power: FloatArray, voice: SpectralGMM, music: SpectralGMM, *, n_iter: int = 5
) -> Fit[SpectralGMM]:
    """Re-estimate every weight and spectrum of the voice model from a mixture.

    Each EM iteration is `mixture_statistics` and then `m_step` for the voice alone (Ozerov 2005,
    eq. 5 to 8; notebook 02). Nothing ties the result to the general model, so it can learn some of
    the music too.

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power in its vocal frames, at the reference level.
    voice : SpectralGMM
        The general voice model, from which EM starts.
    music : SpectralGMM
        The model of this song's music, which stays fixed.
    n_iter : int
        The number of EM iterations. The default is that of `adapt_filters_and_gains`.

    Returns
    -------
    Fit[SpectralGMM]
        The adapted voice model, and the mixture's log-likelihood before each iteration, in nats for
        each frame.
    """
    history = []
    for _ in range(check_integer("n_iter", n_iter, 0, MAX_ITERATIONS)):
        statistics, _ = mixture_statistics(power, voice, music)
        history.append(statistics.log_likelihood)
        voice = m_step(statistics, voice)
    return Fit(voice, np.array(history))


def adapt_filter(
    power: FloatArray, voice: SpectralGMM, music: SpectralGMM, *, n_iter: int = 5
) -> Fit[FloatArray]:
    """Find the one filter that best fits the voice model to a mixture (MLLR).

    Each EM iteration is `mixture_statistics` and then `best_filter` (Ozerov 2005, eq. 11 and 12;
    Ozerov 2007, eq. 19; notebook 02).

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    voice, music : SpectralGMM
        The models of the two sources, with as many bins as `power`.
    n_iter : int
        The number of EM iterations. The 2007 paper takes 5.

    Returns
    -------
    Fit[array]
        The power response h(f), (bins,), for ``voice.filtered``, and the mixture's log-likelihood
        before each iteration, in nats for each frame.
    """
    fit = adapt_filters_and_gains(power, voice, music, adapt=["voice_filter"], n_iter=n_iter)
    return Fit(fit.model[0].filter, fit.history)


def best_gains(statistics: Statistics, psds: FloatArray, previous: FloatArray) -> FloatArray:
    """The M step for the gains: the most likely factor on the power of each state.

    gᵢ = (1 / (F nᵢ)) Σ_f eᵢ(f) / σ²ᵢ(f)    (Ozerov 2007, eq. 43; notebook 03)

    Parameters
    ----------
    statistics : Statistics
        The source's counts nᵢ and energies eᵢ(f) from an E step.
    psds : (states, bins)
        σ²ᵢ(f), the spectra before the gains, with any filter already applied.
    previous : (states,)
        The gains so far, which the states without frames keep.

    Returns
    -------
    gains : (states,)
        gᵢ, which is 1 for a state that already fits.
    """
    ratios = (statistics.energies / psds).mean(axis=1)
    return np.where(
        statistics.used, ratios / np.maximum(statistics.counts, SMALLEST_COUNT), previous
    )


@dataclass(frozen=True)
class Deformation:
    """A model, with the filter and the gains that adapt it to a song.

    adapted σ²ᵢ(f) = gᵢ · h(f) · σ²ᵢ(f)    (Ozerov 2007, section IV-D; notebook 03)

    The paper calls such a change through few parameters a parametric deformation.

    Attributes
    ----------
    base : SpectralGMM
        The model before adaptation, with the PSDs σ²ᵢ(f).
    filter : (bins,)
        h(f), a factor on the power of each bin in all states.
    gains : (states,)
        gᵢ, a factor on the power of each state in all bins.
    """

    base: SpectralGMM
    filter: FloatArray
    gains: FloatArray

    @property
    def adapted(self) -> SpectralGMM:
        """The model with the filter and the gains applied."""
        return self.base.filtered(self.filter).with_gains(self.gains)


def adapt_filters_and_gains(
    power: FloatArray,
    voice: SpectralGMM,
    music: SpectralGMM,
    *,
    adapt: Collection[str] = ("voice_filter", "voice_gains"),
    n_iter: int = 5,
    n_inner: int = 3,
    progress: Progress = SILENT,
) -> Fit[tuple[Deformation, Deformation]]:
    """Fit a filter and a gain for each state to a mixture, for either source or both.

    All factors start at 1. Each E step (`mixture_statistics`) is followed by M steps that take
    turns at `best_filter` and `best_gains`, since each depends on the other (Ozerov 2007,
    Algorithm 2, eq. 44 to 47; notebook 03).

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    voice, music : SpectralGMM
        The models of the two sources, with as many bins as `power`.
    adapt : collection of str
        What to fit: any of "voice_filter", "voice_gains", "music_filter" and "music_gains". The
        default did best in the paper's Table I.
    n_iter : int
        The number of EM iterations. The paper takes 5.
    n_inner : int
        The number of M steps after each E step. The paper calls it W and gives no value, so the
        default is our choice.
    progress : Progress
        Is told how far the work has come.

    Returns
    -------
    Fit[tuple[Deformation, Deformation]]
        The voice's deformation and the music's, and the mixture's log-likelihood before each
        iteration, in nats for each frame.

    Examples
    --------
    The music explains a power of 1 in each bin, so the voice's filter must explain the rest.

    >>> import numpy as np
    >>> from sepcore.spectral_gmm import SpectralGMM, adapt_filters_and_gains
    >>> flat, power = SpectralGMM([1.0], [[1.0, 1.0]]), np.array([[5.0], [3.0]])
    >>> fit = adapt_filters_and_gains(power, flat, flat, adapt=["voice_filter"], n_iter=30)
    >>> voice, music = fit.model
    >>> voice.filter.round(2).tolist(), music.filter.tolist()
    ([4.0, 2.0], [1.0, 1.0])
    """
    adapt = check_names("adapt", adapt, PARAMETERS)
    n_inner = check_integer("n_inner", n_inner, 1, MAX_ITERATIONS)
    power = np.asfortranarray(check_power(power, voice.n_bins))
    voice_deformation, music_deformation = (
        Deformation(model, np.ones(model.n_bins, power.dtype), np.ones(model.n_states, power.dtype))
        for model in (voice, music)
    )
    history = []
    for _ in progress.steps(check_integer("n_iter", n_iter, 0, MAX_ITERATIONS) if adapt else 0):
        of_voice, of_music = mixture_statistics(
            power, voice_deformation.adapted, music_deformation.adapted
        )
        history.append(of_voice.log_likelihood)
        for _ in range(n_inner):
            voice_deformation = _refit(voice_deformation, of_voice, "voice", adapt)
            music_deformation = _refit(music_deformation, of_music, "music", adapt)
    return Fit((voice_deformation, music_deformation), np.array(history))


def _refit(
    current: Deformation, statistics: Statistics, source: str, adapt: Collection[str]
) -> Deformation:
    """One M step for whichever of a source's filter and gains `adapt` names."""
    response, gains, psds = current.filter, current.gains, current.base.psds
    if f"{source}_filter" in adapt:
        response = np.maximum(best_filter(statistics, gains[:, None] * psds), _SMALLEST_FACTOR)
    if f"{source}_gains" in adapt:
        gains = np.maximum(best_gains(statistics, response * psds, gains), _SMALLEST_FACTOR)
    return Deformation(current.base, response, gains)
