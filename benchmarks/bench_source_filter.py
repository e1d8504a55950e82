"""`source-filter`: speed and voice image SDR on the produced songs; BSS Eval against mir_eval."""

import time
import warnings

import mir_eval
import numpy as np
from common import DATA, seconds, song

import sepcore
from sepcore.evaluation import bss_eval_images

songs = [song(f"songs/{folder.name}") for folder in sorted((DATA / "songs").iterdir())]
sepcore.separate(songs[0].mixture, songs[0].sr, "source-filter", n_iter=1)  # loads the kernels
print(*(each.title for each in songs))
for preset in ("default", "preview"):
    for seed in range(3):
        scores, speeds = [], []
        for each in songs:
            start = time.perf_counter()
            result = sepcore.separate(
                each.mixture, each.sr, "source-filter", preset=preset, seed=seed
            )
            speeds.append(each.duration / (time.perf_counter() - start))
            scores.append(bss_eval_images([result.vocals], [each.vocals]).sdr[0])
        print(
            f"{preset}, seed {seed}: {np.round(scores, 2)} dB, mean {np.mean(scores):.2f}; "
            f"{min(speeds):.0f} to {max(speeds):.0f} times real time"
        )

warnings.simplefilter("ignore", FutureWarning)
true, found = np.array(each.stems(), float), np.array([result.vocals, result.accompaniment], float)
ours = seconds(lambda: bss_eval_images(found, true), 3)
theirs = seconds(lambda: mir_eval.separation.bss_eval_images(true.mT, found.mT, False), 1)
print(f"BSS Eval on {each.title}: {ours:.2f} s, {theirs / ours:.0f} times faster than mir_eval")
