"""Robust PCA: the music is of low rank, and the voice sparse (Huang et al., 2012; notebook 08)."""

from __future__ import annotations

import math

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import FloatArray
from sepcore.modelling.analysis import analyse_mixture
from sepcore.modelling.mixture import Mixture

_SAMPLE_RATE = 16_000  # Hz: MIR-1K's, on which the paper works
_TRANSFORM = STFT(1024, 256, "hann")  # the authors' setting
# s: bounds the memory. It is our choice, long enough to leave any clip of MIR-1K in one piece.
_SECTION_SECONDS = 30
# A share of the spectrogram's norm. The authors go on to 1e-7, which takes nearly twice as long
# and changes about one bin of the mask in a thousand.
_MASK_TOLERANCE = 1e-4
# The penalty μ follows the solver that the authors use.
_FIRST_PENALTY = 1.25  # over the largest singular value, so that only the largest few pass at first
_PENALTY_GROWTH = 1.5  # times in each iteration
_MOST_PENALTY = 1e7  # times the first
_MOST_ITERATIONS = 1000  # a safeguard: a spectrogram needs under 50


def rpca(y: FloatArray, sr: int) -> FloatArray:
    """The voice as the sparse part of the spectrogram, by Huang et al.'s robust PCA.

    G = 1 where |S| > |L|, and otherwise 0    (notebook 08)

    Principal component analysis (PCA) describes a matrix by a few patterns. The robust kind splits
    the magnitude |X| into L, which has few patterns and is taken for the music, and S, which is
    mostly zero and is taken for the voice. A song is cut into equal sections of at most 30 s.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The mixture. One mask serves all its channels.
    sr : int
        Its sample rate, in Hz. The mask is found at 16 kHz, and above 8 kHz each frame gets its
        mean over the octave below.

    Returns
    -------
    vocals : the shape of `y`
        The estimate of the voice.
    """
    mixture = Mixture(y, sr)
    analysis = analyse_mixture(mixture, _SAMPLE_RATE, _TRANSFORM)
    n_sections = math.ceil(mixture.samples.shape[1] / (_SECTION_SECONDS * mixture.sr))
    masks = []
    for power in np.array_split(analysis.power, n_sections, axis=1):
        low_rank, sparse = low_rank_and_sparse(np.sqrt(power), tolerance=_MASK_TOLERANCE)
        masks.append(abs(sparse) > abs(low_rank))
    return analysis.separation(mixture, np.hstack(masks, dtype=np.float32)).vocals


def low_rank_and_sparse(
    matrix: FloatArray, *, tolerance: float = 1e-7
) -> tuple[FloatArray, FloatArray]:
    """Split a matrix into a part of low rank and a sparse one.

    Minimise ‖L‖∗ + λ·‖S‖₁ subject to L + S = M, with λ = 1 / √max(rows, columns)

    ‖L‖∗ is the sum of L's singular values, and ‖S‖₁ that of the magnitudes of S's entries. The
    inexact method of augmented Lagrange multipliers shrinks the one and the other in turn, under a
    growing penalty μ on what they leave of M.

    Parameters
    ----------
    matrix : (rows, columns)
        M, real and finite.
    tolerance : float
        The iterations stop when the norm of M − L − S is under this share of M's.

    Returns
    -------
    low_rank, sparse : (rows, columns)
        L and S, in double precision.
    """
    if matrix.shape[0] > matrix.shape[1]:  # the Gram matrix is to be the smaller of the two
        low_rank, sparse = low_rank_and_sparse(matrix.T, tolerance=tolerance)
        return low_rank.T, sparse.T
    # A Gram matrix squares the singular values, and single precision would lose the small ones.
    matrix = np.ascontiguousarray(matrix, np.float64)
    low_rank, sparse = np.zeros_like(matrix), np.zeros_like(matrix)
    if not matrix.any():
        return low_rank, sparse
    weight = 1 / math.sqrt(matrix.shape[1])
    largest = math.sqrt(np.linalg.eigvalsh(matrix @ matrix.T)[-1])
    multipliers = matrix / max(largest, abs(matrix).max() / weight)
    penalty = first_penalty = _FIRST_PENALTY / largest
    allowed = tolerance * np.linalg.norm(matrix)
    for _ in range(_MOST_ITERATIONS):
        target = matrix + multipliers / penalty
        sparse = target - low_rank
        sparse -= sparse.clip(-weight / penalty, weight / penalty)
        target -= sparse
        low_rank = _shrink_singular_values(target, 1 / penalty)
        residual = matrix - low_rank - sparse
        if np.linalg.norm(residual) < allowed:
            break
        multipliers += penalty * residual
        penalty = min(_PENALTY_GROWTH * penalty, _MOST_PENALTY * first_penalty)
    return low_rank, sparse


def _shrink_singular_values(matrix: FloatArray, amount: float) -> FloatArray:
    """U·max(Σ − amount, 0)·Vᵀ, from the eigenvectors U of M·Mᵀ: a wide M's SVD is much slower."""
    squares, vectors = np.linalg.eigh(matrix @ matrix.T)
    kept = squares > amount**2
    vectors = vectors[:, kept]
    scaled = vectors * (1 - amount / np.sqrt(squares[kept]))
    return np.asarray(np.linalg.multi_dot([scaled, vectors.T, matrix]))
