"""CPU time on one thread, and peak memory, of the command and of notebook 10 on long stereo songs.

Linux only. It takes about half an hour, and 8 GB of disk. Methods named after the data folder are
measured in place of all.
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

# As a user would: a trial on the excerpt, and then the whole song.
NOTEBOOK_10 = """
import sys
from sepcore.workbook.chapters.own_song_chapter import OwnSong
mine = OwnSong()
mine.method.value, mine.files["mixture"].value = sys.argv[1], "song.wav"
for panel in (mine.trial.children[1], mine.whole):
    panel.refresh()
    panel.wait()
    assert panel.error is None, panel.error
__import__("shutil").rmtree("stems")
"""
# A child's peak starts from its parent's size, so a small process in between starts it.
MEASURE = """
import os, subprocess, sys
process = subprocess.Popen([sys.executable, *sys.argv[2:]], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
assert status == 0
seconds, gigabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9
print(f"{sys.argv[1]}: {seconds:.0f} s, {gigabytes:.2f} GB")
"""


def measure(name, *arguments):
    subprocess.run([sys.executable, "-c", MEASURE, name, *arguments], cwd=folder, check=True)


os.environ["OMP_NUM_THREADS"] = "1"
y, sr = sepcore.load(DATA / "downloads" / "music" / "lets-go-fishin.ogg")
with tempfile.TemporaryDirectory() as folder:
    for minutes in (5, 40, 80):
        with soundfile.SoundFile(Path(folder) / "song.wav", "w", sr, 2) as file:
            while file.frames < 60 * minutes * sr:
                file.write(y[:, : 60 * minutes * sr - file.frames].T)
        for method in sys.argv[2:] or BLIND_METHODS:
            command = f"-m sepcore separate song.wav -o out --method {method}"
            measure(f"{method}, {minutes} minutes", *command.split())
            if minutes == 40:
                measure(f"{method}, {minutes} minutes in notebook 10", "-c", NOTEBOOK_10, method)
