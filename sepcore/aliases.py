"""Module paths of earlier releases, which go on importing. New code uses today's paths."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType

# From a released path to today's, both within sepcore.
MOVED = {
    "analysis": "modelling.analysis",
    "arrays": "base.arrays",
    "audio.ffmpeg_reading": "audio.decoding.ffmpeg_reading",
    "checks": "base.checks",
    "compiled": "base.compiled",
    "diagnosis": "modelling.diagnosis",
    "diagonal_gmm": "modelling.diagonal_gmm",
    "evaluation.ablation": "evaluation.papers.ablation",
    "evaluation.bss": "evaluation.measures.bss",
    "evaluation.corpora": "evaluation.papers.corpora",
    "evaluation.detection": "evaluation.measures.detection",
    "evaluation.durrieu": "evaluation.papers.durrieu",
    "evaluation.emiya": "evaluation.papers.emiya",
    "evaluation.experiments": "evaluation.papers.experiments",
    "evaluation.metrics": "evaluation.measures.distortion",
    "evaluation.ozerov": "evaluation.papers.ozerov",
    "evaluation.pitch": "evaluation.measures.pitch",
    "evaluation.potamitis": "evaluation.papers.potamitis",
    "evaluation.report": "evaluation.papers.report",
    "files": "base.files",
    "hybrid.instruments": "network.instruments",
    "hybrid.views": "hybrid.features",
    "mixture": "modelling.mixture",
    "model_file": "modelling.model_file",
    "parallel": "base.parallel",
    "probability": "modelling.probability",
    "progress": "base.progress",
    "supervised": "modelling.supervised",
    "table": "base.table",
    "workbook.adaptation_chapter": "workbook.chapters.adaptation_chapter",
    "workbook.comparison_chapter": "workbook.chapters.comparison_chapter",
    "workbook.controls": "workbook.widgets.controls",
    "workbook.discriminant_chapter": "workbook.chapters.discriminant_chapter",
    "workbook.explorer": "workbook.widgets.explorer",
    "workbook.gmm_chapter": "workbook.chapters.gmm_chapter",
    "workbook.hybrid_chapter": "workbook.released.hybrid_chapter",
    "workbook.markup": "workbook.widgets.markup",
    "workbook.masks_chapter": "workbook.chapters.masks_chapter",
    "workbook.melody_chapter": "workbook.chapters.melody_chapter",
    "workbook.method_controls": "workbook.widgets.method_controls",
    "workbook.own_song_chapter": "workbook.chapters.own_song_chapter",
    "workbook.player": "workbook.widgets.player",
    "workbook.power_chapter": "workbook.released.power_chapter",
    "workbook.source_filter_chapter": "workbook.chapters.source_filter_chapter",
    "workbook.transfer": "workbook.widgets.transfer",
    "workbook.user_song": "workbook.songs.user_song",
    "workbook.view": "workbook.widgets.view",
}


class _MovedModules:
    """Answers the import of a released path with today's module itself, not with a copy."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _todays_path(name) else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        """Leave it to Python to make a stand-in, which `exec_module` replaces."""

    def exec_module(self, stand_in: ModuleType) -> None:
        name = stand_in.__name__
        sys.modules[name] = importlib.import_module(_todays_path(name))


def moved_attribute(package: str) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`, so that a path such as `sepcore.mixture` needs no import."""

    def find(name: str) -> ModuleType:
        if not _todays_path(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f"{package}.{name}")

    return find


def _todays_path(name: str) -> str:
    package, _, path = name.partition(".")
    return f"sepcore.{MOVED[path]}" if package == "sepcore" and path in MOVED else ""


sys.meta_path.append(_MovedModules())
