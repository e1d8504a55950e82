"""Do at build time what would otherwise delay a visitor's first cell."""

import sepcore
from sepcore.data import EXAMPLES, load_example
from sepcore.workbook import plots

for name in EXAMPLES:
    try:
        print(load_example(name))
    except sepcore.SepcoreError as error:
        print(f"Carrying on without the example {name!r}: {error}")

# Fills numba's cache of compiled kernels and matplotlib's of fonts.
song = load_example("synthetic").excerpt(4, 8)
result = sepcore.Separator(song.mixture, song.sr).separate()
plots.masks({"mask": result.mask}, result.times, result.frequencies)
