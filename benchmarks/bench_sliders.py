"""From a key press on a slider to the new picture and decoded sound, in JupyterLab and Chromium.

The moves are made a second apart, and then as soon as the last has been answered, which leaves no
idle time to work ahead in. Both are repeated with everything on one CPU. The release is timed last.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import DATA

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests" / "helpers"))
from browser import nudge, running_lab, track  # noqa: E402

RELEASE = "41299a0"
# Notebook, panel, the track to listen to, and moves that each reach settings not yet visited.
MOVES = [
    ("03-model-adaptation", 1, "Voice", {"psi": "RRRRR", "tau": "RRRRR", "n_states": "LL"}),
    ("04-power-domain-deltas", 1, "Voice", {"delta_penalty": "RRRRR"}),
    ("05-discriminant-joint-states", 0, "Voice", {"n_states": "RRR"}),
]
STATE = """(panel) => [panel.querySelector(".sepcore-figure img").src,
                       panel.querySelector(".sepcore-player").dataset.rms]"""
CHANGED = f"([panel, old]) => ({STATE})(panel).every((now, index) => now !== old[index])"


def time_moves(lab, condition, pause):
    medians = {}
    for notebook, index, name, moves in MOVES:
        lab.open(f"{notebook}.ipynb")
        lab.run_all()
        panel = lab.explorer(index)
        track(panel, name).click()
        element = panel.element_handle()
        time.sleep(1)
        for control, keys in moves.items():
            delays = []
            for key in keys:
                time.sleep(pause)
                old = element.evaluate_handle(STATE)
                start = time.perf_counter()
                nudge(panel, control, {"R": "ArrowRight", "L": "ArrowLeft"}[key])
                lab.page.wait_for_function(CHANGED, arg=[element, old], polling=10)
                delays.append(time.perf_counter() - start)
            medians[notebook, control] = median = statistics.median(delays)
            print(
                f"{notebook}, {control}{condition}: median {median:.2f} s, "
                f"worst {max(delays):.2f} s",
                flush=True,
            )
    return medians


def time_map(lab, condition):
    lab.open(f"{MOVES[0][0]}.ipynb")
    lab.run_all()
    panel = lab.score_map(0)
    start = time.perf_counter()
    track(panel, "Fill the map").click()
    panel.locator('.sepcore-map[data-filled="49"]').wait_for()
    print(f"The 7 × 7 map of τ and ψ{condition}: {time.perf_counter() - start:.1f} s", flush=True)


def time_ours(condition="", **variables):
    with (
        tempfile.TemporaryDirectory() as folder,
        running_lab(Path(folder), variables=variables) as lab,
    ):
        medians = time_moves(lab, condition, pause=1)
        time_moves(lab, f"{condition}, in quick succession", pause=0)
        time_map(lab, condition)
    return medians


def time_release():
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        variables = {"PYTHONPATH": source, "PYTHONSAFEPATH": "1"}
        with running_lab(Path(folder), variables=variables) as lab:
            return time_moves(lab, f", at {RELEASE}", pause=1)


os.environ.update(SEPCORE_DATA=str(DATA.resolve() / "downloads"), SEPCORE_OFFLINE="1")
ours = time_ours()
if hasattr(os, "sched_setaffinity"):  # Linux
    cpus = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cpus)})
    time_ours(", on one CPU", OMP_NUM_THREADS="1")
    os.sched_setaffinity(0, cpus)
for (notebook, control), before in time_release().items():
    print(f"{notebook}, {control}: {ours[notebook, control] / before:.2f} of the release's time")
