"""The method `network`: ours, not a published one."""

from __future__ import annotations

from typing import Annotated

from sepcore.audio.segments import labelled_frames
from sepcore.base.arrays import BoolArray, FilePath, FloatArray
from sepcore.base.progress import Progress
from sepcore.modelling.analysis import Analysis, analyse_mixture
from sepcore.modelling.mixture import Mixture, Separation, stage
from sepcore.modelling.model_file import resolve_model
from sepcore.modelling.options import with_checked_options
from sepcore.modelling.shared_options import MODELS, LabelledSpans, VocalSegments
from sepcore.network.features import SAMPLE_RATE, TRANSFORM
from sepcore.network.masks import axis_masks, channel_masks, singers_axes
from sepcore.network.unet import UNet, shipped_unet


@with_checked_options
def network(  # noqa: D417
    mixture: Mixture,
    seed: int,
    progress: Progress,
    *,
    vocal_segments: VocalSegments = None,
    labelled_spans: LabelledSpans = None,
    models: Annotated[UNet | FilePath | None, MODELS] = None,
) -> Separation:
    """A small convolutional network, trained to estimate the voice's mask.

    In stereo it first finds where the singer stands, and then judges that axis and the one across
    it. The method is ours (notebook 09). Call it as `sepcore.separate(y, sr, "network", ...)`,
    with any of the options below.

    Parameters
    ----------
    mixture : Mixture
        The recording, as `sepcore.separate` prepares it.
    seed : int
        Is not used, since nothing here is random.
    progress : Progress
        Is told the share of the work that is done.

    Returns
    -------
    separation : Separation
        The two stems, and each channel's `mask` up to 8 kHz. `models["axes"]` is the matrix of
        `singers_axes`.
    """
    del seed
    unet = shipped_unet() if models is None else resolve_model(models, UNet)
    analysis = analyse_mixture(mixture, SAMPLE_RATE, TRANSFORM)
    allowed = may_be_sung(mixture, analysis, vocal_segments, labelled_spans)
    axes = find_axes(mixture, unet)
    masks = find_masks(mixture, unet, axes, progress.part(0, 1, "network")) * allowed
    masks = channel_masks(masks, axes, analysis.samples)
    return analysis.separation(
        mixture, masks if mixture.original.ndim == 2 else masks[0], models={"axes": axes}
    )


def may_be_sung(
    mixture: Mixture, analysis: Analysis, segments: VocalSegments, spans: LabelledSpans
) -> BoolArray:
    """The frames that are neither digital silence nor labelled as music."""
    _, unsung = labelled_frames(segments, spans, analysis.times, mixture.duration)
    return analysis.sounding & ~unsung


@stage
def find_axes(mixture: Mixture, unet: UNet) -> FloatArray:
    """`singers_axes`, remembered."""
    return singers_axes(analyse_mixture(mixture, SAMPLE_RATE, TRANSFORM).samples, unet)


@stage
def find_masks(mixture: Mixture, unet: UNet, axes: FloatArray, progress: Progress) -> FloatArray:
    """`axis_masks`, remembered."""
    samples = analyse_mixture(mixture, SAMPLE_RATE, TRANSFORM).samples
    return axis_masks(axes @ samples, unet, progress)
