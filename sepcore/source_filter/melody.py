"""Melody tracking: one path through the salience of round 1 (notebook 07)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray, blocks
from sepcore.base.checks import check_number
from sepcore.source_filter.model import NOISE_FLOOR, Factors, wiener_masks
from sepcore.source_filter.spectrogram import Spectrogram

MAX_JUMP_PENALTY = 1e6  # nats for a semitone: far beyond where the melody stops moving
# The paper gives no numbers for its tracker, so these were chosen (docs/departures.md).
_LARGEST_JUMP = 9  # semitones: a wider one costs no more, so a new phrase may start anywhere
_STEADY_SECONDS = 6  # longer than a sung note, so that only pitches that keep returning lose
_LEAST_SALIENCE = 1e-30  # keeps the logarithm finite
_LEAST_USUAL_SHARE = 1e-9  # of a frame's salience: keeps the discount finite
_BLOCK_FRAMES = 1024  # whose masks are computed together, which bounds the memory


def viterbi(salience: FloatArray, step_cost: float, largest_cost: float) -> IntArray:
    """The path that best trades high salience against jumps, by the Viterbi algorithm.

    It maximises Σₜ log salience(uₜ, t) − min(step_cost · |uₜ − uₜ₋₁|, largest_cost) over the
    rows u (Durrieu 2009, section 3.4, with our costs; notebook 07).

    Parameters
    ----------
    salience : (pitches, frames)
        How strongly each pitch is present. It is not negative, and not a logarithm.
    step_cost : float
        The cost in nats of a jump by one row.
    largest_cost : float
        The most that any jump costs, in nats.

    Returns
    -------
    path : (frames,) of int
        The chosen row in each frame.

    Examples
    --------
    The path ignores a brief rival, unless jumps are cheap.

    >>> salience = np.array([[9.0, 2, 9], [1, 1, 1], [1, 9, 1]])
    >>> viterbi(salience, 1, 9).tolist(), viterbi(salience, 0.1, 9).tolist()
    ([0, 0, 0], [0, 2, 0])
    """
    from sepcore.source_filter.viterbi_kernel import best_path

    evidence = np.maximum(salience.T, _LEAST_SALIENCE, order="C", dtype=np.float32)
    return best_path(np.log(evidence, out=evidence), float(step_cost), float(largest_cost))


def discount_steady(salience: FloatArray, n_frames: int, exponent: float) -> FloatArray:
    """Lower the salience of pitches that stay present for seconds.

    Instruments return to exactly the same pitches, and a singer does not. With s(u, t) the share
    that pitch u has of frame t, the result is s / (its mean over `n_frames`)^exponent. This is not
    the paper's (docs/departures.md).

    Parameters
    ----------
    salience : (pitches, frames)
        H_F0 after round 1. Every frame needs a positive sum.
    n_frames : int
        The span of the mean, centred on each frame.
    exponent : float
        The strength of the discount: none at 0, while at 1 all steady pitches come out equal.

    Returns
    -------
    salience : (pitches, frames)
        The discounted shares.
    """
    from scipy.ndimage import uniform_filter1d

    shares = salience / salience.sum(axis=0)
    usual = uniform_filter1d(shares, max(n_frames, 1), axis=1)
    shares /= np.power(np.maximum(usual, _LEAST_USUAL_SHARE, out=usual), exponent, out=usual)
    return np.asarray(shares)


def track_melody(
    song: Spectrogram,
    first: Factors,
    *,
    jump_penalty: float = 1.0,
    silent_share: float | None = None,
) -> FloatArray:
    """Find the melody: one smooth path through the salience of round 1, with its rests.

    The path maximises Σₜ log H_F0(uₜ, t) − λ · min(the jump in semitones, 9), after
    `discount_steady` if the preset asks for it (Durrieu 2009, section 3.4, with our costs;
    notebook 07). A frame is silent if the path lies on the lowest or the highest pitch, or if the
    voice is very weak there.

    Parameters
    ----------
    song : Spectrogram
        The mixture's power and the sizes of the model, as `analyse` gives them.
    first : Factors
        The model after round 1, `first_round(song).model`.
    jump_penalty : float
        λ, in nats for each semitone. A larger one gives a steadier melody.
    silent_share : float, optional
        The weakest frames, which together hold this share of the voice's energy, are silent. It is
        in place of the preset's.

    Returns
    -------
    hz : (frames,)
        The pitch in Hz at `song.times`, with 0 for silence.

    Examples
    --------
    >>> from sepcore import source_filter as sf
    >>> _, note = sf.sing_note(220, (800, 1200), 16_000, seconds=1)
    >>> song = sf.analyse(note, 16_000)
    >>> hz = track_melody(song, sf.first_round(song).model)
    >>> int(np.median(hz).round(-1))
    220
    """
    penalty, salience = (
        check_number("jump_penalty", jump_penalty, 0, MAX_JUMP_PENALTY),
        first.pitch_gains,
    )
    if song.preset.steady_discount:
        n_frames = round(_STEADY_SECONDS * song.sr / song.transform.hop_length)
        salience = discount_steady(salience, n_frames, song.preset.steady_discount)
    path = viterbi(salience, penalty * 12 / song.preset.f0s_per_octave, _LARGEST_JUMP * penalty)
    hz = np.where((path > 0) & (path < len(song.f0s) - 1), song.f0s[path], 0)
    gains, rows = near_melody(song, hz, first.pitch_gains)
    energy = _solo_energy(song, replace(first, pitch_gains=gains, pitch_rows=rows))
    order = np.argsort(energy)
    share = song.preset.silent_share if silent_share is None else silent_share
    hz[order[energy[order].cumsum() <= share * energy.sum()]] = 0
    return hz


def near_melody(
    song: Spectrogram, hz: FloatArray, salience: FloatArray | None = None
) -> tuple[FloatArray, IntArray]:
    """The start of H_F0 for round 2, which is 0 except close to the melody.

    This is H̄_F0 of Durrieu 2009, section 3.4 (notebook 07). The preset's `melody_reach` says how
    close, and only the non-zeros are kept.

    Parameters
    ----------
    song : Spectrogram
        The mixture's power and the sizes of the model, as `analyse` gives them.
    hz : (frames,)
        The melody in Hz, with 0 for silence.
    salience : (pitches, frames), optional
        H_F0 after round 1, from which the values are taken. Without it they are 1.

    Returns
    -------
    gains : (few, frames)
        The activations around each frame's pitch. They are 0 in silence and outside `song.f0s`.
    rows : (few, frames) of int
        The pitch of each, as an index into `song.f0s`.
    """
    per_octave, f0s = song.preset.f0s_per_octave, song.f0s
    centre = np.round(per_octave * np.log2(np.maximum(hz, 1) / f0s[0])).astype(int)
    reach = round(per_octave / 12 * song.preset.melody_reach)
    rows = centre + np.arange(-reach, reach + 1)[:, None]
    allowed = (hz > 0) & (rows >= 0) & (rows < len(f0s))
    rows = rows.clip(0, len(f0s) - 1)
    gains = 1 if salience is None else np.take_along_axis(salience, rows, axis=0)
    return (allowed * gains).astype(np.float32), rows


def _solo_energy(song: Spectrogram, factors: Factors) -> FloatArray:
    energy = np.empty(factors.n_frames)
    for frames in blocks(factors.n_frames, _BLOCK_FRAMES):
        masks = wiener_masks(factors.excerpt(frames))
        # Below the floor there is only the floor, as in digital silence.
        power = np.maximum(song.power[..., frames] - 2 * NOISE_FLOOR, 0)
        energy[frames] = (masks**2 * power).sum(axis=(0, 1))
    return energy
