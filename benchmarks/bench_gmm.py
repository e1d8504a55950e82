"""The cost of `import sepcore`, and `gmm-adapted` on Daisy Daisy as a multiple of real time."""

import subprocess
import sys
import tempfile

from common import seconds, song

import sepcore
from sepcore.audio import save_stems
from sepcore.evaluation import nsdr


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


print(f"start Python and import sepcore: {seconds(lambda: python('-c', 'import sepcore')):.2f} s")
daisy = song("long-songs/daisy-daisy")
for name, repeats in [("first call, imports included", 1), ("later calls", 5)]:
    taken = seconds(lambda: sepcore.separate(daisy.mixture, daisy.sr, "gmm-adapted"), repeats)
    print(f"{name}: {taken:.2f} s, {daisy.duration / taken:.0f} times real time")
with tempfile.TemporaryDirectory() as folder:
    (path,) = save_stems(folder, {"daisy": daisy.mixture}, daisy.sr).paths
    command = ["-m", "sepcore", "separate", path, "-o", folder, "--method", "gmm-adapted"]
    taken = seconds(lambda: python(*command))
    print(
        f"the command, file to files: {taken:.2f} s, {daisy.duration / taken:.0f} times real time"
    )
for method in ("gmm", "gmm-adapted"):
    vocals = sepcore.separate(daisy.mixture, daisy.sr, method).vocals
    print(f"{method}: {nsdr(vocals, daisy.vocals, daisy.mixture):.1f} dB NSDR")
