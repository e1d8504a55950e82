"""BSS Eval version 4: the ratios of each second, under filters fitted to the whole song."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_rate
from sepcore.evaluation.measures.distortion import decibels, undefined
from sepcore.evaluation.measures.projections import TAPS, Projections, Sources, project


@dataclass(frozen=True)
class FrameScores:
    """BSS Eval's ratios in dB, for each source and each second. Higher is better.

    Attributes
    ----------
    sdr, isr, sir, sar : (sources, frames)
        As in `BssScores`. A frame in which any reference or estimate is silent is NaN in all.
    """

    sdr: FloatArray
    isr: FloatArray
    sir: FloatArray
    sar: FloatArray

    def medians(self) -> FloatArray:
        """The song's scores: the median over its frames.

        Returns
        -------
        medians : (4, sources)
            SDR, ISR, SIR and SAR in dB. As in museval's tables, frames that are NaN or infinite
            are left out, and a score with no other frame is NaN.
        """
        ratios = self.sdr, self.isr, self.sir, self.sar
        return np.array([[finite_median(frames) for frames in ratio] for ratio in ratios])


def bss_eval_v4(estimates: Sources, references: Sources, sr: int) -> FrameScores:
    """BSS Eval version 4, as museval computes it for MUSDB18 (Stöter, Liutkus and Ito, 2018).

    The filters of `bss_eval_images` are fitted once, to the whole song. Each second is then cut
    out, put through them, and given the same four ratios. What follows the last whole second is
    not scored, and a song of under a second is one frame.

    Parameters
    ----------
    estimates : (sources, channels, samples) or (sources, samples)
        The separated stems, as an array or a list. They are matched to the references in order.
    references : the same shape
        The true stems.
    sr : int
        The sample rate in Hz, which is also the samples in a frame.

    Returns
    -------
    scores : FrameScores
        Each ratio as (sources, frames), in dB. If every frame has a silent reference or estimate,
        all are NaN, with a `SepcoreWarning`.

    Examples
    --------
    The voice rests in the first of three seconds, and its estimate is at half its level.

    >>> voice, music = np.random.default_rng(0).standard_normal((2, 24_000))
    >>> voice[:8000] = 0
    >>> scores = bss_eval_v4([voice / 2, music + voice / 10], [voice, music], 8000)
    >>> scores.sdr.round().tolist()
    [[nan, 6.0, 6.0], [nan, 20.0, 20.0]]
    >>> scores.medians()[0].round().tolist()
    [6.0, 20.0]
    """
    frame_length = check_rate(sr)
    scores = frame_ratios(project(estimates, references), frame_length)
    if np.isnan(scores.sdr).all():
        undefined("BSS Eval 4", "a reference or an estimate is silent in every frame")
    return scores


def frame_ratios(fits: Projections, frame_length: int) -> FrameScores:
    """The ratios of each whole frame of `frame_length` samples."""
    from scipy import fft

    n_sources, n_channels, n_samples = len(fits.on_own), fits.n_channels, len(fits.signals[0])
    n_rows, length = n_sources * n_channels, min(frame_length, n_samples)
    # A frame is filtered as if silence lay around it, and the filter's tail counts as error.
    n_fft = fft.next_fast_len(length + TAPS - 1, real=True)
    by_all = fft.rfft(fits.on_all.filters[..., :n_rows].transpose(0, 2, 1), n_fft)
    own_filters = [
        fit.filters[..., source * n_channels : (source + 1) * n_channels]
        for source, fit in enumerate(fits.on_own)
    ]
    by_own = fft.rfft(np.transpose(own_filters, (1, 0, 3, 2)), n_fft)

    scores = np.full((4, n_sources, n_samples // length), np.nan)
    for frame in range(scores.shape[2]):
        cut = np.array([y[frame * length : (frame + 1) * length] for y in fits.signals], float)
        cut = cut.reshape(2, n_sources, n_channels, length)
        # museval's test of silence, which channels that cancel exactly also meet.
        if not cut.sum(axis=2).any(axis=-1).all():
            continue
        # Energies are the same in the spectrum (Parseval), so nothing is transformed back.
        spectra = fft.rfft(cut, n_fft)
        spectra[..., [0] if n_fft % 2 else [0, -1]] *= np.sqrt(0.5)  # bins with no mirror image
        s, estimate = spectra
        p = np.asarray(sum(by_own[each] * s[:, each, None] for each in range(n_channels)))
        q = sum(h * row for h, row in zip(by_all, s.reshape(n_rows, -1), strict=True))
        q = np.reshape(q, s.shape)
        for ratio, pair in enumerate(
            [(s, estimate - s), (s, p - s), (p, q - p), (q, estimate - q)]
        ):
            scores[ratio, :, frame] = [
                decibels(np.vdot(wanted, wanted).real, np.vdot(error, error).real)
                for wanted, error in zip(*pair, strict=True)
            ]
    return FrameScores(*scores)


def finite_median(scores: FloatArray) -> float:
    """The median of the scores that are finite, or NaN if none is."""
    finite = scores[np.isfinite(scores)]
    return float(np.median(finite)) if finite.size else np.nan
