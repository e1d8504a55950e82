"""REPET-SIM and robust PCA, one frame and one singular value decomposition at a time."""

import numpy as np


def repeating_magnitude(magnitude, gap, most):
    mean = magnitude.mean(axis=0).T
    repeating = np.zeros_like(magnitude)
    for t, frame in enumerate(mean):
        curve = [frame @ other / np.linalg.norm(frame) / np.linalg.norm(other) for other in mean]
        peaks = [
            u
            for u in range(len(mean))
            if curve[u] == max(curve[max(u - gap, 0) : u + gap + 1])  # random frames do not tie
        ]
        repeats = sorted(peaks, key=curve.__getitem__, reverse=True)[:most]
        repeating[:, :, t] = np.median(magnitude[:, :, repeats], axis=2)
    return np.minimum(repeating, magnitude)


def low_rank_and_sparse(M, tolerance):
    def shrink(x, amount):
        return np.sign(x) * np.maximum(abs(x) - amount, 0)

    weight = max(M.shape) ** -0.5
    Y = M / max(np.linalg.norm(M, 2), abs(M).max() / weight)
    L, S, mu = np.zeros_like(M), np.zeros_like(M), 1.25 / np.linalg.norm(M, 2)
    while np.linalg.norm(M - L - S) >= tolerance * np.linalg.norm(M):
        S = shrink(M - L + Y / mu, weight / mu)
        U, values, Vt = np.linalg.svd(M - S + Y / mu, full_matrices=False)
        L = U @ np.diag(shrink(values, 1 / mu)) @ Vt
        Y = Y + mu * (M - L - S)
        mu *= 1.5
    return L, S
