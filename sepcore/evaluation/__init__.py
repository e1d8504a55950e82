"""Scores, oracle masks and the papers' experiments."""

from sepcore.evaluation.baselines import BASELINES, high_pass, repet_sim
from sepcore.evaluation.bss import BssScores, bss_eval_images, bss_eval_sources
from sepcore.evaluation.candidates import Method, grid
from sepcore.evaluation.detection import DetCurve, ErrorRates, det_curve, error_rates, scored_frames
from sepcore.evaluation.durrieu import source_filter_table
from sepcore.evaluation.emiya import joint_state_table
from sepcore.evaluation.experiments import EXPERIMENTS, reproduce
from sepcore.evaluation.metrics import add_error, nsdr, sdr, segmental_sdr
from sepcore.evaluation.oracles import oracle_mask, oracle_voice
from sepcore.evaluation.ozerov import adaptation_table_2005, adaptation_table_2007
from sepcore.evaluation.pitch import MelodyScores, melody_scores
from sepcore.evaluation.potamitis import delta_table
from sepcore.evaluation.report import Report, our_report, read_report
from sepcore.evaluation.results import Results, bootstrap, read_results
from sepcore.evaluation.runner import evaluate

__all__ = [
    "BASELINES",
    "EXPERIMENTS",
    "BssScores",
    "DetCurve",
    "ErrorRates",
    "MelodyScores",
    "Method",
    "Report",
    "Results",
    "adaptation_table_2005",
    "adaptation_table_2007",
    "add_error",
    "bootstrap",
    "bss_eval_images",
    "bss_eval_sources",
    "delta_table",
    "det_curve",
    "error_rates",
    "evaluate",
    "grid",
    "high_pass",
    "joint_state_table",
    "melody_scores",
    "nsdr",
    "oracle_mask",
    "oracle_voice",
    "our_report",
    "read_report",
    "read_results",
    "repet_sim",
    "reproduce",
    "scored_frames",
    "sdr",
    "segmental_sdr",
    "source_filter_table",
]
