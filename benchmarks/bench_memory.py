"""CPU time on one thread, and peak memory: each notebook, and the command on long stereo songs.

Linux only. The 40-minute rows need about 6 GB.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile
from common import DATA

import sepcore
from sepcore.separation import BLIND_METHODS

RUN_NOTEBOOK = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in json.load(open(sys.argv[1]))["cells"]:
    if cell["cell_type"] == "code":
        shell.run_cell("".join(cell["source"]), store_history=True).raise_error()
"""


def measure(name, *arguments):
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, name
    seconds, gigabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9
    print(f"{name}: {seconds:.0f} s, {gigabytes:.2f} GB", flush=True)


os.environ.update(SEPCORE_DATA=str(DATA.resolve() / "downloads"), SEPCORE_OFFLINE="1")
os.environ["OMP_NUM_THREADS"] = "1"
y, sr = sepcore.load(DATA / "downloads" / "music" / "lets-go-fishin.ogg")
with tempfile.TemporaryDirectory() as folder:
    for notebook in sorted((Path(__file__).resolve().parents[1] / "notebooks").glob("*.ipynb")):
        measure(notebook.stem, "-c", RUN_NOTEBOOK, notebook)
    for minutes in (4, 5, 40):
        with soundfile.SoundFile(Path(folder) / "song.wav", "w", sr, 2) as file:
            while file.frames < 60 * minutes * sr:
                file.write(y[:, : 60 * minutes * sr - file.frames].T)
        for method in BLIND_METHODS:
            command = f"-m sepcore separate song.wav -o stems --method {method}"
            measure(f"{method}, {minutes} minutes", *command.split())
