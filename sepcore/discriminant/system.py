"""The practical system: states of the mixture, each with filters trained to separate it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sepcore.audio import STFT, resample
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.checks import MAX_ITERATIONS, check_audio, check_integer, check_rate, check_seed
from sepcore.discriminant.bound import MAX_JOINT_STATES
from sepcore.discriminant.factorial import weigh_filters
from sepcore.discriminant.updates import Targets, targets_of, update_filters
from sepcore.errors import SepcoreError
from sepcore.modelling.analysis import POWER_FLOOR, Analysis, analyse_at, reference_level
from sepcore.modelling.model_file import storable
from sepcore.modelling.probability import Fit
from sepcore.spectral_gmm.model import SpectralGMM, sparse_posteriors
from sepcore.spectral_gmm.statistics import Statistics
from sepcore.spectral_gmm.training import has_settled, kmeans_gmm, m_step

SAMPLE_RATE = 16_000  # Hz, as in the paper
TRANSFORM = STFT(2048, 1024, "sine")  # the paper's 128 ms, half overlapped; the window is ours
MAX_TRAINING_FRAMES = 200_000  # three and a half hours with the remixes; a round limit on memory
# How far the lengths of simultaneous stems may differ. Decoders and resamplers disagree by a few
# milliseconds, and this leaves a wide margin.
_LENGTH_TOLERANCE_SECONDS = 0.1


@storable("joint-state-model")
@dataclass(frozen=True, repr=False)
class JointStateModel:
    """K joint states, each with a spectrum of the mixture and a mask for every source.

    Attributes
    ----------
    states : SpectralGMM
        The model of the mixture, which tells which state a frame is in (Emiya 2009, eq. 10).
    filters : (sources, states, bins)
        Wₛₖ(f), the share of each bin that goes to each source in each state. For the method
        `discriminant`, the first source is the voice.
    """

    states: SpectralGMM
    filters: FloatArray

    def __post_init__(self) -> None:
        if np.shape(self.filters)[1:] != self.states.psds.shape or len(self.filters) < 2:
            raise SepcoreError("filters must be (sources, states, bins), for two sources or more")
        if not 0 <= self.filters.min() <= self.filters.max() < np.inf:
            raise SepcoreError("filters must be finite and non-negative")

    def __repr__(self) -> str:
        return "<JointStateModel of {} sources, {} states and {} bins>".format(*self.filters.shape)


def analyse(y: FloatArray, sr: int) -> Analysis:
    """A recording's power as Emiya et al. take it: at 16 kHz, in frames of 128 ms.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The recording, at any level.
    sr : int
        Its sample rate, in Hz.

    Returns
    -------
    Analysis
        Its `power` is (1025, frames) at the reference level, with a frame every 64 ms.
    """
    return analyse_at(y, sr, SAMPLE_RATE, TRANSFORM)


def source_spectra(stems: Sequence[FloatArray], sr: int) -> ComplexArray:
    """The STFTs of simultaneous stems, scaled so that their sum is at the reference level.

    Parameters
    ----------
    stems : sequence of (samples,) or (channels, samples)
        One recording for each source. Their lengths may differ by 0.1 s, and are cut to the
        shortest. A mono stem is repeated in the channels of the others.
    sr : int
        The sample rate of all, in Hz.

    Returns
    -------
    sources : (sources, 1025, frames), complex
        The STFTs on the grid of `analyse`, with channels before the bins if the stems have them.
    """
    stems = [check_audio("each stem", stem, check_rate(sr)) for stem in stems]
    lengths = [stem.shape[-1] for stem in stems]
    if max(lengths) - min(lengths) > _LENGTH_TOLERANCE_SECONDS * sr:
        seconds = " and ".join(f"{length / sr:.1f} s" for length in lengths)
        raise SepcoreError(f"the training stems must be simultaneous, but they last {seconds}")
    try:
        together = np.array(np.broadcast_arrays(*(stem[..., : min(lengths)] for stem in stems)))
    except ValueError as error:
        raise SepcoreError("the training stems must have the same channels, or one") from error
    together = together - together.mean(axis=-1, keepdims=True)
    together = (together / (abs(together).max() or 1)).astype(np.float32)
    spectra = np.stack([TRANSFORM.forward(resample(stem, sr, SAMPLE_RATE)) for stem in together])
    power = abs(spectra.sum(axis=0)) ** 2
    level, _ = reference_level(power.reshape(-1, power.shape[-1]))
    return np.asarray(spectra / level**0.5)


def remix(sources: ComplexArray, n_remixes: int, *, seed: int = 0) -> Targets:
    """Training targets from the true mixture and from random remixes of its sources.

    A remix puts each source's frames in a random order of its own. The states then meet more
    combinations of the sources, which is the paper's remedy for overfitting (notebook 05).

    Parameters
    ----------
    sources : (sources, bins, frames), complex
        The true sources' STFTs, as `source_spectra` gives them. Channels may come before the bins.
    n_remixes : int
        How many remixes to add. With them, there may be 200,000 frames in all.
    seed : int
        Fixes the random orders.

    Returns
    -------
    Targets
        The true mixture's frames and then those of each remix, so 1 + `n_remixes` times as many.
    """
    n_frames = sources.shape[-1]
    n_remixes = check_integer(
        "n_remixes", n_remixes, 0, max(MAX_TRAINING_FRAMES // n_frames, 1) - 1
    )
    rng = np.random.default_rng(check_seed(seed))
    parts = [targets_of(sources)]
    for _ in range(n_remixes):
        parts.append(targets_of(np.stack([s[..., rng.permutation(n_frames)] for s in sources])))
    return Targets(
        np.vstack([part.power.T for part in parts]).T,
        np.hstack([part.cross.swapaxes(1, 2) for part in parts]).swapaxes(1, 2),
        sum(part.energy for part in parts),
    )


def train_joint_states(
    targets: Targets, n_states: int, *, n_iter: int = 15, constrained: bool = True, seed: int = 0
) -> Fit[JointStateModel]:
    """Learn states of the mixture, and for each the filters that separate it best.

    This is EM for a spectral GMM of the mixture, from k-means. After each iteration
    `update_filters` runs once, with the posteriors as the activations (Emiya 2009, Algorithm 3;
    notebook 05).

    Parameters
    ----------
    targets : Targets
        The training audio near the reference level, from `targets_of` or `remix`.
    n_states : int
        K, the number of joint states. It may not exceed the number of frames.
    n_iter : int
        The most EM iterations; it stops sooner once the likelihood no longer changes. The paper's
        number is illegible in our copy, so the default is our choice.
    constrained : bool
        Whether the filters go on summing to 1 over the sources. False gives the paper's update.
    seed : int
        Fixes the random start of k-means.

    Returns
    -------
    Fit[JointStateModel]
        The model, and the mixture's log-likelihood before each iteration, in nats for each frame.

    Examples
    --------
    A loud first bin is always the first source, and a loud second bin the second source.

    >>> import numpy as np
    >>> from sepcore.discriminant import discriminant_masks, targets_of, train_joint_states
    >>> sources = np.array([[[2, 0], [0.1, 0]], [[0, 0.1], [0, 2]]], complex)
    >>> model = train_joint_states(targets_of(sources), n_states=2).model
    >>> new_frame = np.array([[3.0], [0.02]])
    >>> discriminant_masks(new_frame, model)[:, :, 0].round(2).tolist()
    [[1.0, 1.0], [0.0, 0.0]]
    """
    n_states = check_integer("n_states", n_states, 1, MAX_JOINT_STATES)
    power = np.maximum(targets.power, POWER_FLOOR)
    states, n_sources = kmeans_gmm(power, n_states, seed=seed), len(targets.cross)
    filters = np.full((n_sources, *states.psds.shape), 1 / n_sources, power.dtype)
    history: list[float] = []
    for _ in range(check_integer("n_iter", n_iter, 1, MAX_ITERATIONS)):
        gamma, log_likelihood = sparse_posteriors(power, states)
        states = m_step(Statistics(gamma.sum(axis=0), gamma.T @ power.T, log_likelihood), states)
        filters = update_filters(targets, gamma.T, filters, constrained=constrained)
        history.append(log_likelihood)
        if has_settled(history):
            break
    return Fit(JointStateModel(states, filters), np.array(history))


def discriminant_masks(power: FloatArray, model: JointStateModel) -> FloatArray:
    """The mask of every source in new audio, from trained joint states.

    Gₛ(f, t) = Σₖ γₖ(t) · Wₛₖ(f)    (Emiya 2009, Algorithm 4; notebook 05)

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    model : JointStateModel
        The states, which give the posteriors γₖ(t), and their filters Wₛₖ(f).

    Returns
    -------
    masks : (sources, bins, frames)
        Gₛ. They sum to 1 over the sources if the filters do.
    """
    return weigh_filters(power, model.states, model.filters)


def train_model(
    voice: FloatArray,
    music: FloatArray,
    sr: int,
    *,
    n_states: int = 16,
    n_remixes: int = 0,
    seed: int = 0,
) -> JointStateModel:
    """Learn what `discriminant` needs from two simultaneous stems.

    This is `source_spectra`, `remix` and `train_joint_states` in turn.

    Parameters
    ----------
    voice, music : (samples,) or (channels, samples)
        The stems of one song. The model keeps their balance.
    sr : int
        The sample rate of both, in Hz.
    n_states : int
        K, the number of joint states. The paper tries 1 to 256.
    n_remixes : int
        How many random remixes of the stems are added to the training.
    seed : int
        Fixes the remixes and the random start of k-means.

    Returns
    -------
    JointStateModel
        What the method's option `models` takes, and `sepcore.save_model` can store.
    """
    targets = remix(source_spectra([voice, music], sr), n_remixes, seed=seed)
    return train_joint_states(targets, n_states, seed=seed).model
