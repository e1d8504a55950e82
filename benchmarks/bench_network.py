"""`network` and `hybrid` on one thread, on a whole song and on an excerpt in 44.1 kHz stereo."""

import os

os.environ["OMP_NUM_THREADS"] = "1"

from functools import partial

from common import DATA, seconds

import sepcore

y, sr = sepcore.load(DATA / "downloads" / "music" / "lets-go-fishin.ogg")
assert (len(y), sr) == (2, 44_100)
sepcore.separate(y[:, 30 * sr : 33 * sr], sr)  # loads the kernels
for part in (y, y[:, 30 * sr : 60 * sr]):
    duration = part.shape[1] / sr
    for method in ("network", "hybrid"):
        speed = duration / seconds(partial(sepcore.separate, part, sr, method), 3)
        print(f"{method}, {duration:.0f} s: {speed:.0f} times real time", flush=True)
