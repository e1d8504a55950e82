"""What sections cost in quality: a long recording separated at once, and by `separate_file`.

Methods named after the data folder are measured in place of all.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import soundfile
from common import DATA, song

import sepcore
from sepcore.data import read_mir1k
from sepcore.evaluation import nsdr
from sepcore.separation import BLIND_METHODS

warnings.simplefilter("ignore", sepcore.SepcoreWarning)
recordings = {
    "Daisy Daisy, twice": 2 * [song("long-songs/daisy-daisy")],
    "MIR-1K dev, end to end": list(read_mir1k(DATA / "mir-1k" / "dev")),
}
with tempfile.TemporaryDirectory() as folder:
    for name, songs in recordings.items():
        voice, music = np.concatenate([each.stems() for each in songs], axis=-1)
        path, mixture, sr = Path(folder) / "long.wav", voice + music, songs[0].sr
        soundfile.write(path, mixture.T, sr, "FLOAT")
        for method in sys.argv[2:] or BLIND_METHODS:
            at_once = sepcore.separate(mixture, sr, method).vocals
            sectioned, _ = sepcore.load(sepcore.separate_file(path, folder, method).paths[0])
            scores = [f"{nsdr(each, voice, mixture):.1f}" for each in (at_once, sectioned)]
            print(f"{name}, {method}: {scores[0]} dB at once, {scores[1]} in sections", flush=True)
