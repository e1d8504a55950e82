"""The method `hybrid`: ours, not a published one."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np

from sepcore import source_filter as sf
from sepcore.audio.melody import melody_at
from sepcore.audio.segments import frames_to_segments
from sepcore.base.arrays import FilePath, FloatArray
from sepcore.base.progress import Progress
from sepcore.hybrid import blending, fusion
from sepcore.hybrid.evidence import Evidence
from sepcore.hybrid.features import SAMPLE_RATE, TRANSFORM
from sepcore.hybrid.holding import through_held_notes
from sepcore.hybrid.job import Job
from sepcore.hybrid.training import HybridModels, hybrid_models
from sepcore.modelling.analysis import Analysis, analyse_mixture
from sepcore.modelling.mixture import Mixture, Separation
from sepcore.modelling.model_file import resolve_model
from sepcore.modelling.options import Option, with_checked_options
from sepcore.modelling.shared_options import (
    MODELS,
    GivenMelody,
    LabelledSpans,
    VocalSegments,
)
from sepcore.network import UNet, channel_masks
from sepcore.network.methods import find_axes, find_masks, may_be_sung
from sepcore.source_filter.methods import check_melody_fits

INGREDIENTS = ("trained_pitch", "centre", "voicing", "context", "fusion", "network", "held_notes")
# Where the steps end on the progress bar: rough shares of the time, with no effect on the result.
_HEARD, _THEN_TRACKED = 0.5, 0.7  # with the mask network
_TRACKED, _FITTED = 0.3, 0.7  # without it

Without: TypeAlias = Annotated[
    Collection[str],
    Option(
        "The ingredients to leave out, to hear what each is worth. Without `fusion`, the mask is "
        "the source/filter model's alone. `context` acts only when `network` is left out.",
        choices=INGREDIENTS,
        leaves_out=True,
    ),
]


@with_checked_options
def hybrid(  # noqa: D417
    mixture: Mixture,
    seed: int,
    progress: Progress,
    *,
    melody: GivenMelody = None,
    vocal_segments: VocalSegments = None,
    labelled_spans: LabelledSpans = None,
    without: Without = (),
    models: Annotated[HybridModels | FilePath | None, MODELS] = None,
) -> Separation:
    """The mask network, blended with the source/filter model wherever a tracker finds a note.

    The tracker hears the song as the network has cleaned it, and rounds 2 and 3 of Durrieu 2009
    are fitted to its melody. Where it finds no note, the network's mask stands, but a given
    `melody` silences all that is over 0.2 s from its notes. The method is ours (notebook 09). Call
    it as `sepcore.separate(y, sr, "hybrid", ...)`, with any of the options below.

    Parameters
    ----------
    mixture : Mixture
        The recording, as `sepcore.separate` prepares it.
    seed : int
        Fixes the random start of the source/filter model.
    progress : Progress
        Is told which step is running, and the share of the work that is done.

    Returns
    -------
    separation : Separation
        The two stems, each channel's `mask` up to 8 kHz, the `melody`, and the vocal `segments` in
        which it has a note. `models["source-filter"]` holds the `source_filter.Factors` after
        round 3, and `history` is empty. With the network, `models["axes"]` is the matrix of
        `network.singers_axes`, and the factors describe what its first axis brings to each channel.
    """
    networks = hybrid_models() if models is None else resolve_model(models, HybridModels)
    analysis = analyse_mixture(mixture, SAMPLE_RATE, TRANSFORM)
    allowed = may_be_sung(mixture, analysis, vocal_segments, labelled_spans)
    given = None
    if melody is not None:
        given = melody_at(check_melody_fits(melody, mixture.duration), analysis.times)
    job = Job(mixture, networks, tuple(without), seed, allowed, given)

    found = {}
    if networks.unet is None or "network" in without:
        masks, hz, fit = _corrected_model(job, analysis, progress)
    else:
        found["axes"] = axes = find_axes(mixture, networks.unet)
        masks, hz, fit = _model_and_network(job, analysis, networks.unet, axes, progress)
        masks, shares = channel_masks(masks, axes, analysis.samples), axes[0] ** 2
        fit = replace(
            fit, solo_pan=shares * fit.solo_pan, music_pan=shares[:, None] * fit.music_pan
        )
    inside = (analysis.times >= 0) & (analysis.times <= mixture.duration)
    return analysis.separation(
        mixture,
        masks if mixture.original.ndim == 2 else masks[0],
        melody=(analysis.times[inside], hz[inside]),
        segments=frames_to_segments(hz > 0, analysis.times, mixture.duration),
        models={"source-filter": fit, **found},
    )


def _model_and_network(
    job: Job, analysis: Analysis, unet: UNet, axes: FloatArray, progress: Progress
) -> tuple[FloatArray, FloatArray, sf.Factors]:
    """The masks on the axes, the melody and the model."""
    heard = axes[:1] if "centre" in job.without else axes
    found = find_masks(job.mixture, unet, heard, progress.part(0, _HEARD, "network"))
    main = axes[:1] @ analysis.samples
    hz, _ = job.melody(
        blending.enhanced(main, found[0]), progress.part(_HEARD, _THEN_TRACKED, "melody")
    )
    song, fit = job.fit(main, hz, progress.part(_THEN_TRACKED, 1, "source/filter"))

    masks = song.to_bins(sf.wiener_masks(fit))
    if "fusion" in job.without:
        masks *= job.allowed
    else:
        trust, sung = blending.TRACKED_TRUST, job.allowed
        if job.given is not None:  # the user has said that the rest is not sung
            trust, sung = blending.GIVEN_TRUST, sung & fusion.near_notes(hz)
        model, masks = masks[0], found * sung
        masks[0] = blending.blended(masks[0], model, trust * (hz > 0))
        if job.given is None and "held_notes" not in job.without:
            masks[0] = through_held_notes(masks[0], analysis.power, hz) * sung
    return np.broadcast_to(masks, (len(axes), *masks.shape[1:])), hz, fit


def _corrected_model(
    job: Job, analysis: Analysis, progress: Progress
) -> tuple[FloatArray, FloatArray, sf.Factors]:
    """With no mask network: the masks of the channels, the melody and the model."""
    report = progress.part(0, _TRACKED, "melody")
    hz, voicing = job.melody(analysis.samples, report, use_context="context" not in job.without)
    song, fit = job.fit(analysis.samples, hz, progress.part(_TRACKED, _FITTED, "source/filter"))
    if "fusion" in job.without:
        masks = sf.wiener_masks(fit)
    else:
        evidence, report = Evidence(song, fit, hz, voicing), progress.part(_FITTED, 1, "fusion")
        masks = fusion.fused_masks(evidence, job.networks.fusion, report)
    return song.to_bins(masks * job.allowed), hz, fit
