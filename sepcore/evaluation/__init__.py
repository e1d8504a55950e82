"""Scores, oracle masks and the papers' experiments."""

from typing import TYPE_CHECKING

from sepcore.aliases import moved_attribute
from sepcore.evaluation.baselines import BASELINES, high_pass, repet_sim, repet_sim_librosa, rpca
from sepcore.evaluation.candidates import Method, grid
from sepcore.evaluation.measures.bss import BssScores, bss_eval_images, bss_eval_sources
from sepcore.evaluation.measures.bss_frames import FrameScores, bss_eval_v4
from sepcore.evaluation.measures.detection import (
    DetCurve,
    ErrorRates,
    det_curve,
    error_rates,
    scored_frames,
)
from sepcore.evaluation.measures.distortion import add_error, nsdr, sdr, segmental_sdr
from sepcore.evaluation.measures.pitch import MelodyScores, melody_scores
from sepcore.evaluation.oracles import oracle_mask, oracle_voice
from sepcore.evaluation.papers.durrieu import source_filter_table
from sepcore.evaluation.papers.emiya import joint_state_table
from sepcore.evaluation.papers.experiments import EXPERIMENTS, reproduce
from sepcore.evaluation.papers.ozerov import adaptation_table_2005, adaptation_table_2007
from sepcore.evaluation.papers.potamitis import delta_table
from sepcore.evaluation.papers.report import Report, our_report, read_report
from sepcore.evaluation.results import Results, bootstrap, read_results
from sepcore.evaluation.runner import evaluate
from sepcore.evaluation.stem_folders import StemFolder, write_mixtures
from sepcore.evaluation.sweeps.plan import sweep
from sepcore.evaluation.sweeps.result import Sweep
from sepcore.evaluation.tuning import leave_one_out

__all__ = [
    "BASELINES",
    "EXPERIMENTS",
    "BssScores",
    "DetCurve",
    "ErrorRates",
    "FrameScores",
    "MelodyScores",
    "Method",
    "Report",
    "Results",
    "StemFolder",
    "Sweep",
    "adaptation_table_2005",
    "adaptation_table_2007",
    "add_error",
    "bootstrap",
    "bss_eval_images",
    "bss_eval_sources",
    "bss_eval_v4",
    "delta_table",
    "det_curve",
    "error_rates",
    "evaluate",
    "grid",
    "high_pass",
    "joint_state_table",
    "leave_one_out",
    "melody_scores",
    "nsdr",
    "oracle_mask",
    "oracle_voice",
    "our_report",
    "read_report",
    "read_results",
    "repet_sim",
    "repet_sim_librosa",
    "reproduce",
    "rpca",
    "scored_frames",
    "sdr",
    "segmental_sdr",
    "source_filter_table",
    "sweep",
    "write_mixtures",
]

if not TYPE_CHECKING:  # or any misspelt name would pass for a moved module
    __getattr__ = moved_attribute(__name__)
