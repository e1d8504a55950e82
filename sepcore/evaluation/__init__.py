"""Scores, oracle masks and the papers' experiments."""

from sepcore.evaluation.detection import DetCurve, ErrorRates, det_curve, error_rates, scored_frames
from sepcore.evaluation.metrics import add_error, nsdr, sdr
from sepcore.evaluation.oracles import oracle_mask, oracle_voice
from sepcore.evaluation.ozerov import adaptation_table_2005, adaptation_table_2007

__all__ = [
    "DetCurve",
    "ErrorRates",
    "adaptation_table_2005",
    "adaptation_table_2007",
    "add_error",
    "det_curve",
    "error_rates",
    "nsdr",
    "oracle_mask",
    "oracle_voice",
    "scored_frames",
    "sdr",
]
