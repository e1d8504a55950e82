"""Scores, oracle masks and the papers' experiments."""

from sepcore.evaluation.bss import BssScores, bss_eval_images, bss_eval_sources
from sepcore.evaluation.detection import DetCurve, ErrorRates, det_curve, error_rates, scored_frames
from sepcore.evaluation.durrieu import source_filter_table
from sepcore.evaluation.emiya import joint_state_table
from sepcore.evaluation.metrics import add_error, nsdr, sdr, segmental_sdr
from sepcore.evaluation.oracles import oracle_mask, oracle_voice
from sepcore.evaluation.ozerov import adaptation_table_2005, adaptation_table_2007
from sepcore.evaluation.pitch import MelodyScores, melody_scores
from sepcore.evaluation.potamitis import delta_table

__all__ = [
    "BssScores",
    "DetCurve",
    "ErrorRates",
    "MelodyScores",
    "adaptation_table_2005",
    "adaptation_table_2007",
    "add_error",
    "bss_eval_images",
    "bss_eval_sources",
    "delta_table",
    "det_curve",
    "error_rates",
    "joint_state_table",
    "melody_scores",
    "nsdr",
    "oracle_mask",
    "oracle_voice",
    "scored_frames",
    "sdr",
    "segmental_sdr",
    "source_filter_table",
]
