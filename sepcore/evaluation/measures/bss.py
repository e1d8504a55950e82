"""BSS Eval: an estimate's error split into wrong image, interference and artefacts.

An estimate is projected on the true sources, each allowed a filter of 512 taps. All that the ratios
need is the energy of those projections, and energies follow from correlations alone, so the
projected signals are never formed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.errors import SepcoreError
from sepcore.evaluation.measures.distortion import decibels, undefined
from sepcore.evaluation.measures.projections import Projections, Sources, check_sources, project


@dataclass(frozen=True)
class BssScores:
    """BSS Eval's ratios in dB, one for each source. Higher is better.

    Attributes
    ----------
    sdr : (sources,)
        The source against all of the error.
    isr : (sources,)
        The image against its spatial distortion, such as a wrong gain, filter or panning. It is
        NaN from `bss_eval_sources`, which counts none of those as error.
    sir : (sources,)
        The source against interference: what is left of the other sources.
    sar : (sources,)
        All the sources against artefacts: sound that is in none of them.
    gsdr, gsir : (sources,)
        How far `sdr` and `sir` are above those of the mixture itself (Durrieu 2009, section 4.1).
    reason : str
        Which references or estimates are silent, and so lack scores. It is empty if none is.
    """

    sdr: FloatArray
    isr: FloatArray
    sir: FloatArray
    sar: FloatArray
    gsdr: FloatArray
    gsir: FloatArray
    reason: str = ""


def bss_eval_images(estimates: Sources, references: Sources) -> BssScores:
    """BSS Eval for source images, in which a wrong gain or panning counts as distortion.

    Let s be a true image and ŝ its estimate. Let p be the least-squares fit to ŝ by filtered
    copies of the channels of s, and q the fit by those of all the sources. Then, in dB,

    SDR = 10 log₁₀ (‖s‖² / ‖ŝ − s‖²)        ISR = 10 log₁₀ (‖s‖² / ‖p − s‖²)
    SIR = 10 log₁₀ (‖p‖² / ‖q − p‖²)        SAR = 10 log₁₀ (‖q‖² / ‖ŝ − q‖²)

    The filters have 512 taps, and hold for the whole signal. These are the criteria of the SiSEC
    campaign, which Durrieu 2009 uses (section 4.1; notebook 07).

    Parameters
    ----------
    estimates : (sources, channels, samples) or (sources, samples)
        The separated stems, as an array or a list. They are matched to the references in order.
    references : the same shape
        The true stems, whose sum is taken for the mixture.

    Returns
    -------
    scores : BssScores
        Each ratio as (sources,), in dB. A silent reference or estimate gives a `SepcoreWarning`.

    Examples
    --------
    An estimate at half its level has an error of half the amplitude, which is 6 dB.

    >>> voice, music = np.random.default_rng(0).standard_normal((2, 20_000))
    >>> scores = bss_eval_images([voice / 2, music + voice / 10], [voice, music])
    >>> scores.sdr.round().tolist()
    [6.0, 20.0]
    """
    return _evaluate(estimates, references, images=True)


def bss_eval_sources(estimates: Sources, references: Sources) -> BssScores:
    """BSS Eval for mono sources, in which a filtered copy of the source is perfect.

    SDR = 10 log₁₀ (‖p‖² / ‖ŝ − p‖²)

    Here p is the least-squares fit to the estimate ŝ by its true source through a filter of 512
    taps. SIR and SAR are those of `bss_eval_images`.

    Parameters
    ----------
    estimates : (sources, samples)
        The separated stems, as an array or a list. They are matched to the references in order.
    references : (sources, samples)
        The true stems, whose sum is taken for the mixture.

    Returns
    -------
    scores : BssScores
        Each ratio as (sources,), in dB. Its `isr` is NaN.
    """
    estimates, references = check_sources(estimates, references)
    if len(references[0]) > 1:
        raise SepcoreError("bss_eval_sources takes mono sources; use bss_eval_images for stereo")
    return _evaluate(estimates, references, images=False)


def whole_ratios(fits: Projections, *, images: bool) -> BssScores:
    """The ratios over the whole signal, of images or else of sources. It does not warn."""
    n_sources, n_channels, energy = len(fits.on_own), fits.n_channels, fits.energies
    scores, reasons = np.full((6, n_sources), np.nan), []
    for source in range(n_sources):
        rows = np.arange(source * n_channels, (source + 1) * n_channels)
        true = fits.true_energies[rows].sum()
        if true == 0 or energy[rows].sum() == 0:
            reasons.append(f"{'reference' if true == 0 else 'estimate'} {source} is silent")
        if true == 0:
            continue
        on_own, on_all = fits.on_own[source].energies, fits.on_all.energies
        ratios = []
        for own in (rows, n_sources * n_channels + np.arange(n_channels)):
            whole, target, explained = energy[own].sum(), on_own[own].sum(), on_all[own].sum()
            offset = true - 2 * fits.cross[rows, own].sum()  # + ‖y‖² gives ‖y − reference‖²
            sdr = decibels(true, offset + whole) if images else decibels(target, whole - target)
            isr = decibels(true, offset + target) if images else np.nan
            sir, sar = decibels(target, explained - target), decibels(explained, whole - explained)
            ratios.append((sdr, isr, sir, sar) if whole else (sdr, isr, np.nan, np.nan))
        found, untouched = ratios
        scores[:, source] = (*found, found[0] - untouched[0], found[2] - untouched[2])
    sdrs, isrs, sirs, sars, gsdrs, gsirs = scores
    return BssScores(sdrs, isrs, sirs, sars, gsdrs, gsirs, "; ".join(reasons))


def _evaluate(estimates: Sources, references: Sources, *, images: bool) -> BssScores:
    scores = whole_ratios(project(estimates, references), images=images)
    if scores.reason:
        undefined("BSS Eval", scores.reason)
    return scores
