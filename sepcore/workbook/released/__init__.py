"""What only the notebooks of earlier releases call, since users keep their copies.

`sepcore.aliases` leads the released paths here. Today's chapters use none of it.
"""
