"""The main controls of each method, for panels that offer them all."""

from sepcore.workbook.adaptation_chapter import MUTE, PSI, TAU
from sepcore.workbook.controls import Control
from sepcore.workbook.discriminant_chapter import JOINT_STATES, REMIXES
from sepcore.workbook.gmm_chapter import N_STATES
from sepcore.workbook.hybrid_chapter import SWITCHES
from sepcore.workbook.melody_chapter import JUMP, PRESET, UNVOICED
from sepcore.workbook.power_chapter import PENALTY, POWER_STATES

METHOD_CONTROLS: dict[str, list[Control]] = {
    "hybrid": SWITCHES,
    "gmm": [N_STATES],
    "gmm-adapted": [TAU, PSI, N_STATES, MUTE],
    "power-gmm": [PENALTY, POWER_STATES],
    "discriminant": [JOINT_STATES, REMIXES],
    "source-filter": [PRESET, JUMP, UNVOICED],
}
