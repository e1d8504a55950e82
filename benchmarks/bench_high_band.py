"""Where should the band above the spectral models' 5.5 kHz go? Voice NSDR for three answers."""

import numpy as np
from common import DATA, song

import sepcore
from sepcore.audio import resample
from sepcore.data import read_mir1k
from sepcore.evaluation import nsdr
from sepcore.spectral_gmm import SAMPLE_RATE


def low_band(y, sr):
    return resample(resample(y, sr, SAMPLE_RATE), SAMPLE_RATE, sr, length=y.shape[-1])


def scores(song):
    result = sepcore.Separator(song.mixture, song.sr).separate(
        "gmm-adapted", vocal_segments=song.true_segments()
    )
    low = low_band(result.vocals, song.sr)
    estimates = low, low + song.mixture - low_band(song.mixture, song.sr), result.vocals
    return [nsdr(estimate, song.vocals, song.mixture) for estimate in estimates]


print("to the music, to the voice, by the top octave's mask")
for name, songs in {
    "mir-1k/train": read_mir1k(DATA / "mir-1k" / "train"),
    "songs": [song(f"songs/{folder.name}") for folder in (DATA / "songs").iterdir()],
    "daisy-daisy": [song("long-songs/daisy-daisy")],
}.items():
    print(name, np.mean([scores(each) for each in songs], axis=0).round(2))
