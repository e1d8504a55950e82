"""Rounding leaves a few bins of a song at exactly zero, and which ones depends on the machine."""

import nbformat
import numpy as np
from conftest import ROOT

from sepcore import discriminant as joint
from sepcore.workbook.chapters import discriminant_chapter


def test_chapter_05_completes_the_square_on_a_song_with_silent_bins(song):
    notebook = nbformat.read(ROOT / "notebooks" / "05-discriminant-joint-states.ipynb", 4)
    S = joint.source_spectra([stem[0] for stem in song.excerpt(6, 8).stems()], song.sr)
    S[:, -1, 0], S[:, -1, 1] = 0, (1e-7, -1e-7)
    names = {"np": np, "joint": joint, "discriminant_chapter": discriminant_chapter}
    names |= {"S_new": S, "sr": joint.SAMPLE_RATE}
    for mark in ("def cross_and_power", "weighted, phases ="):
        (cell,) = (cell for cell in notebook.cells if mark in cell.source)
        exec(cell.source, names)
    assert (names["C"] / names["P"])[:, -1, :2].tolist() == [[0, 0], [0, 0]]
