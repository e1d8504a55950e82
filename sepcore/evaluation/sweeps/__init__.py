"""Sweeps: one method, scored at every combination of some options' values."""
