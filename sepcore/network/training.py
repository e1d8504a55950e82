"""Training the mask network, in a run that can be stopped and taken up again."""

from __future__ import annotations

import hashlib
import importlib.util
import time
from dataclasses import dataclass, replace

import numpy as np

from sepcore.base.arrays import ComplexArray, FilePath, FloatArray
from sepcore.base.checks import check_integer, check_seed
from sepcore.base.files import as_path
from sepcore.base.progress import ProgressCallback, reporting
from sepcore.errors import SepcoreError
from sepcore.modelling.model_file import resolve_model, save_model, storable
from sepcore.network.features import TRANSFORM
from sepcore.network.remixing import Material
from sepcore.network.unet import UNet, untrained

# These were chosen and not derived.
N_STEPS = 5000
_MAX_STEPS = 10_000_000
_BATCH = 6  # remixes in each step
_FRAMES = 160  # in each remix: 2.6 s
_EDGE_FRAMES = TRANSFORM.n_fft // TRANSFORM.hop_length - 1  # at each end, which hold padding
_STEP_SIZE, _FINE_STEP_SIZE = 0.004, 0.0015  # from random weights, and from trained ones
_WARM_UP_STEPS = 60  # the step size rises over these, while the running means are still unsure
_COOLING_SHARE = 0.7  # of the steps, at the end, in which it falls to 0
_SAVE_SECONDS = 60  # the most work that a crash can cost


@storable("mask-network-checkpoint")
@dataclass(frozen=True, repr=False)
class Checkpoint:
    """A training run as it stood after some step.

    Attributes
    ----------
    network : UNet
        The weights so far.
    momenta : tuple of arrays
        The running mean of the gradient of each of its weights, and then of each of its biases.
    losses : (steps,)
        The loss of each step so far, in dB.
    run : str
        A digest of the run's seed, start, length and material. No other run resumes from it.
    """

    network: UNet
    momenta: tuple[FloatArray, ...]
    losses: FloatArray
    run: str


def train_unet(
    material: Material,
    *,
    n_steps: int = N_STEPS,
    start: UNet | FilePath | None = None,
    checkpoint: FilePath | None = None,
    seed: int = 0,
    credit: str = "",
    progress: bool | ProgressCallback = False,
) -> UNet:
    """Train the mask network on random remixes of voices and music. This needs PyTorch.

    Each step draws six remixes of 2.6 s, and moves the weights so that the masked mixtures come
    closer to their voices (ours; notebook 09).

    Parameters
    ----------
    material : Material
        The recordings to remix.
    n_steps : int
        The number of updates. Each takes a little under a second on one core.
    start : UNet or path, optional
        A trained network to fine-tune with smaller steps, such as `shipped_unet()`. Without it,
        training starts from random weights.
    checkpoint : str or Path, optional
        An `.npz` file in which the run is saved every minute. If it holds this same run, training
        goes on from there, and ends with the weights that an unbroken run would give.
    seed : int
        Fixes the remixes and the first weights.
    credit : str
        Whose recordings these are, to be kept with the network after any credit of `start`.
    progress : bool or callable
        True shows a progress bar. A function is told the progress instead, as in
        `sepcore.separate`.

    Returns
    -------
    network : UNet
        In half precision, for `sepcore.separate(y, sr, "network", models=network)`.

    Raises
    ------
    SepcoreError
        If PyTorch is missing, the material lacks a voice or music, or the checkpoint is of
        another run.
    """
    n_steps, seed = check_steps(n_steps), check_seed(seed)
    first = untrained(np.random.default_rng(seed)) if start is None else resolve_model(start, UNet)
    state = _resumed(checkpoint, first, f"{seed} {n_steps} {material.digest()}")
    require_torch()
    from sepcore.network.learning import Learner

    learner = Learner(state.network.weights, state.network.biases, state.momenta)
    losses, saved = state.losses.tolist(), -np.inf
    with reporting(progress, "Training") as report:
        for step in range(len(losses), n_steps):
            report(step / n_steps)
            # Each remix has a generator of its own, so that a resumed run draws the same ones.
            rngs = (np.random.default_rng((seed, step, index)) for index in range(_BATCH))
            size = (_STEP_SIZE if start is None else _FINE_STEP_SIZE) * _schedule(step, n_steps)
            losses.append(learner.step((_example(material, rng) for rng in rngs), size))
            if step == n_steps - 1 or time.monotonic() - saved > _SAVE_SECONDS:
                values, momenta = learner.state()
                network = UNet(values[: len(first.weights)], values[len(first.weights) :])
                state = replace(state, network=network, momenta=momenta, losses=np.array(losses))
                if checkpoint is not None:
                    save_model(checkpoint, state)
                saved = time.monotonic()
    weights, biases = (
        tuple(values.astype(np.float16) for values in part)
        for part in (state.network.weights, state.network.biases)
    )
    return UNet(weights, biases, " ".join(filter(None, (first.credit, credit))))


def check_steps(n_steps: object) -> int:
    """Refuse what is no length for a run."""
    return check_integer("n_steps", n_steps, 1, _MAX_STEPS)


def require_torch() -> None:
    """Say how to get PyTorch, unless it is installed."""
    if importlib.util.find_spec("torch") is None:
        raise SepcoreError(
            "training the mask network needs PyTorch, which sepcore's extra `train` installs; "
            "docs/network.md says how"
        )


def _resumed(path: FilePath | None, first: UNet, settings: str) -> Checkpoint:
    """The run as the file has it, or at its beginning."""
    values = (*first.weights, *first.biases)
    run = hashlib.sha256(b"".join([settings.encode(), *(v.tobytes() for v in values)])).hexdigest()
    if path is None or not as_path(path).exists():
        momenta = tuple(np.zeros(each.shape, np.float32) for each in values)
        return Checkpoint(first, momenta, np.zeros(0), run)
    state = resolve_model(path, Checkpoint)
    if state.run != run:
        raise SepcoreError(
            f"{path} is the checkpoint of a run with other audio or settings: "
            "repeat those to resume it, or delete it to start afresh"
        )
    return state


def _schedule(step: int, n_steps: int) -> float:
    warming = (step + 1) / min(_WARM_UP_STEPS, n_steps)
    return min(warming, 1, (1 - step / n_steps) / _COOLING_SHARE)


def _example(material: Material, rng: np.random.Generator) -> tuple[ComplexArray, ComplexArray]:
    """The spectra of a remix's voice and mixture, each (axes, frames, bins)."""
    sources = material.remix((_FRAMES + _EDGE_FRAMES) * TRANSFORM.hop_length, rng)
    voice, music = (
        TRANSFORM.forward(y).swapaxes(1, 2)[:, _EDGE_FRAMES:-_EDGE_FRAMES] for y in sources
    )
    return voice, voice + music
