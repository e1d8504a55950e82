"""`hybrid` against real time, on the produced songs in 44.1 kHz stereo."""

from common import DATA, seconds, song

import sepcore

for folder in sorted((DATA / "songs").iterdir()):
    each = song(f"songs/{folder.name}")
    taken = seconds(lambda each=each: sepcore.separate(each.mixture, each.sr, "hybrid"), 3)
    print(f"{each.title}: {each.duration / taken:.0f} times real time")
