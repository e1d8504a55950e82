"""museval's BSS Eval, loaded without its package, whose import needs ffmpeg."""

from functools import cache
from importlib import metadata, util

import numpy as np


@cache
def _metrics():
    path = metadata.distribution("museval").locate_file("museval/metrics.py")
    spec = util.spec_from_file_location("museval_metrics", path)
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def museval_frames(estimates, references, sr):
    """SDR, ISR, SIR and SAR as (4, sources, frames), with the settings of its MUSDB18 scores."""
    # Its reader gives float64, and with float32 its transforms would lose precision.
    true, found = (
        np.array([np.atleast_2d(y).T for y in stems], float) for stems in (references, estimates)
    )
    return np.array(_metrics().bss_eval(true, found, window=sr, hop=sr)[:4])
