"""A small convolutional network that estimates the voice's mask. It is ours (notebook 09)."""
