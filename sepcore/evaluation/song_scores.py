"""Every measure that a results table holds, for one separation of one song."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.data import Song
from sepcore.evaluation.measures.bss import whole_ratios
from sepcore.evaluation.measures.bss_frames import frame_ratios
from sepcore.evaluation.measures.distortion import nsdr
from sepcore.evaluation.measures.projections import project
from sepcore.evaluation.relay import collecting_warnings
from sepcore.evaluation.silent_stems import silent_stems

# If the mixture is one source already, nothing interferes and nothing can be gained.
_NEED_BOTH_SOURCES = ("nsdr", "sir", "gsdr", "gsir", "source_nsdr")


def song_scores(found: Sequence[FloatArray], song: Song) -> list[dict[str, float]]:
    """Each source's ratios in dB, by their names in `Score`. A silent stem leaves some NaN."""
    silent = np.array(silent_stems(song))
    with collecting_warnings([]) if silent.any() else nullcontext():
        gains = [nsdr(*pair, song.mixture) for pair in zip(found, song.stems(), strict=True)]
    fits = project(found, song.stems())  # the slow part, which every version of BSS Eval shares
    images, sources = (whole_ratios(fits, images=kind) for kind in (True, False))
    ratios = {name: getattr(images, name) for name in ("sdr", "isr", "sir", "sar", "gsdr", "gsir")}
    ratios["nsdr"] = np.array(gains)
    ratios["source_nsdr"] = np.where(fits.n_channels == 1, sources.gsdr, np.nan)
    if silent.any():
        for name, values in ratios.items():
            values[silent | (name in _NEED_BOTH_SOURCES)] = np.nan
    # Version 4 has its own rule for silence, and must keep it to agree with museval.
    medians = frame_ratios(fits, song.sr).medians()
    ratios |= zip(("v4_sdr", "v4_isr", "v4_sir", "v4_sar"), medians, strict=True)
    return [{name: float(values[n]) for name, values in ratios.items()} for n in range(len(found))]
