"""The method `source-filter`: the whole system of Durrieu 2009 (Figure 1)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sepcore.audio.melody import HIGHEST_HZ, LOWEST_HZ, Melody, check_melody, melody_at
from sepcore.audio.segments import labelled_frames
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.base.checks import (
    check_number,
)
from sepcore.base.progress import Progress
from sepcore.errors import SepcoreError
from sepcore.modelling.mixture import Mixture, Separation, stage
from sepcore.modelling.options import with_checked_options
from sepcore.modelling.probability import Fit
from sepcore.modelling.shared_options import (
    GivenMelody,
    LabelledSpans,
    VocalSegments,
)
from sepcore.source_filter import options, rounds
from sepcore.source_filter.melody import track_melody
from sepcore.source_filter.model import Factors, wiener_masks
from sepcore.source_filter.presets import PRESETS, Preset
from sepcore.source_filter.spectrogram import Spectrogram, analyse_samples

_MAX_VALUES = 2_000_000_000  # in the mask: 8 GB
_SAMPLES_PER_PERIOD = 2.2  # at least, which keeps the highest pitch a tenth under half the rate
_NARROWEST_RANGE = 1.1  # highest F0 over lowest: the two ends mean silence, so more is needed
_LONG_FIT = 100  # iterations: in fewer, the music cannot make up the voice's head start at `paper`
# Where the rounds end on the progress bar: rough shares of the time, with no effect on the result.
_ROUND_1_DONE, _ROUND_2_DONE, _ROUNDS_DONE = 0.3, 0.7, 0.95


@dataclass(frozen=True)
class _Settings:
    preset: Preset
    hop_length: int | None
    channel: int | None  # None for all of them together
    smooth: bool
    seed: int


@with_checked_options
def source_filter(  # noqa: D417
    mixture: Mixture,
    seed: int,
    progress: Progress,
    *,
    preset: options.PresetName = "default",
    melody: GivenMelody = None,
    vocal_segments: VocalSegments = None,
    labelled_spans: LabelledSpans = None,
    hop_length: options.HopLength = None,
    n_iter: options.Iterations = None,
    jump_penalty: options.JumpPenalty = 1.0,
    smooth: options.Smooth = True,
    unvoiced: options.Unvoiced = True,
    stereo: options.Stereo = True,
    f0_range: options.F0Range = None,
) -> Separation:
    """The whole system of Durrieu 2009 (Figure 1): one melody, sung through changing filters.

    Round 1 finds the salience of every pitch, and the Viterbi algorithm tracks a melody through
    it. Round 2 fits the model to that melody, round 3 adds unvoiced sounds, and each channel gets
    its Wiener gain (section 3.4; notebooks 06 and 07). Call it as
    `sepcore.separate(y, sr, "source-filter", ...)`, with any of the options below.

    Parameters
    ----------
    mixture : Mixture
        The recording, as `sepcore.separate` prepares it.
    seed : int
        Fixes the random starts of rounds 1 and 2.
    progress : Progress
        Is told which round is running, and the share of the work that is done.

    Returns
    -------
    separation : Separation
        The two stems, each channel's `mask`, and the `melody`. Under the keys "round 1", "round 2"
        and "round 3", `models` holds each round's `Factors`, and `history` its log-likelihood per
        frame before each iteration. A given melody leaves out round 1, and `unvoiced=False`
        round 3. With `stereo=False`, the melody, models and history are the first channel's.
    """
    sizes = PRESETS[preset]
    if n_iter is not None:
        sizes = _with_iterations(sizes, n_iter)
    if f0_range is not None:
        sizes = with_f0_range(sizes, f0_range, mixture.sr)
    if melody is not None:
        melody = check_melody_fits(melody, mixture.duration)
        sizes = sizes.covering(melody[1])
    settings = _Settings(sizes, hop_length, None, smooth, seed)
    transform = sizes.transform(mixture.sr, hop_length)
    n_channels, length = mixture.samples.shape
    if n_channels * transform.n_bins * transform.n_frames(length) > _MAX_VALUES:
        raise SepcoreError("the spectrogram would pass the limit of 8 GB; use a larger hop_length")

    times = transform.times(transform.n_frames(length), mixture.sr)
    _, unsung = labelled_frames(vocal_segments, labelled_spans, times, mixture.duration)
    allowed = ~unsung

    channels = [None] if stereo else range(n_channels)
    masks, findings = [], []
    for index, channel in enumerate(channels):
        report = progress.part(index / len(channels), (index + 1) / len(channels))
        mask, *found = _solve(
            mixture,
            replace(settings, channel=channel),
            melody,
            allowed,
            jump_penalty,
            unvoiced,
            report,
        )
        masks.append(mask)
        findings.append(found)
    mask = masks.pop() if len(masks) == 1 else np.concatenate(masks)
    hz, fits = findings[0]
    inside = (times >= 0) & (times <= max(mixture.duration, times[times >= 0][0]))
    return mixture.separation(
        transform.apply_mask(mixture.samples, mask),
        mask=mask if mixture.original.ndim == 2 else mask[0],
        times=times,
        frequencies=transform.frequencies(mixture.sr),
        melody=(times[inside], hz[inside]),
        history={name: fit.history for name, fit in fits.items()},
        models={name: fit.model for name, fit in fits.items()},
        warnings=() if hz.any() else ("the melody is silent throughout, so no voice was modelled",),
    )


def with_f0_range(preset: Preset, f0_range: tuple[float, float], sr: int) -> Preset:
    """A preset with the user's range of pitches, once that is checked.

    Parameters
    ----------
    preset : Preset
        The sizes to start from.
    f0_range : (lowest, highest)
        In Hz. The highest must be at least a tenth above the lowest.
    sr : int
        The sample rate in Hz, which limits the highest pitch.

    Returns
    -------
    preset : Preset
        A copy with the new range.
    """
    if not isinstance(f0_range, tuple | list) or len(f0_range) != 2:
        raise SepcoreError(f"f0_range must be (lowest, highest) in Hz, not {f0_range!r}")
    top = min(HIGHEST_HZ, sr / _SAMPLES_PER_PERIOD)
    lowest = check_number("the lowest F0", f0_range[0], LOWEST_HZ, top)
    highest = check_number("the highest F0", f0_range[1], _NARROWEST_RANGE * lowest, top)
    return replace(preset, lowest_f0=lowest, highest_f0=highest)


def check_melody_fits(melody: Melody, duration: float) -> Melody:
    """Check a melody, and that its times are plausibly seconds of this audio.

    Parameters
    ----------
    melody : (times, hz)
        Pitches in Hz at times in seconds, with 0 for silence.
    duration : float
        The audio's length in seconds. The first note must not come after it.

    Returns
    -------
    melody : (times, hz)
        The same as two arrays.
    """
    times, hz = check_melody(melody)
    if hz.any() and times[hz > 0][0] > duration:
        raise SepcoreError(
            f"the melody starts at {times[hz > 0][0]:g} s, after the audio ends at "
            f"{duration:.1f} s; give the times in seconds"
        )
    return times, hz


def _with_iterations(preset: Preset, n_iter: int) -> Preset:
    preset = replace(preset, iterations=(n_iter, n_iter, n_iter))
    if n_iter >= _LONG_FIT:
        return preset
    return replace(
        preset,
        silent_share=Preset.silent_share,
        second_start_db=Preset.second_start_db,
        keep_salience=Preset.keep_salience,
    )


def _solve(
    mixture: Mixture,
    settings: _Settings,
    melody: Melody | None,
    allowed: BoolArray,
    jump_penalty: float,
    unvoiced: bool,
    progress: Progress,
) -> tuple[FloatArray, Any, Any]:
    """The masks, the pitch of each frame, and the fit of each round."""
    samples = mixture.samples if settings.channel is None else mixture.samples[[settings.channel]]
    transform = settings.preset.transform(mixture.sr, settings.hop_length)
    song = analyse_samples(samples, mixture.sr, settings.preset, transform)
    fits: dict[str, Fit[Factors]] = {}
    if melody is None:
        report = progress.part(0, _ROUND_1_DONE, "round 1: salience")
        first = fits["round 1"] = _first_round(mixture, settings, song, report)
        hz = track_melody(song, first.model, jump_penalty=jump_penalty)
        salience = first.model.pitch_gains
    else:
        hz, salience = melody_at(melody, song.times), None
    hz = hz * allowed
    end = _ROUND_2_DONE if unvoiced else _ROUNDS_DONE
    report = progress.part(_ROUND_1_DONE * (melody is None), end, "round 2: voiced")
    last = fits["round 2"] = _second_round(mixture, settings, song, hz, salience, report)
    if unvoiced:
        report = progress.part(_ROUND_2_DONE, _ROUNDS_DONE, "round 3: unvoiced")
        last = fits["round 3"] = rounds.third_round(
            song, last.model, allowed=allowed, progress=report
        )
    progress.part(_ROUNDS_DONE, 1, "Wiener filter")
    # The masks take the place of the power, which halves the peak memory of the paper's sizes.
    return song.to_bins(wiener_masks(last.model, out=song.power)), hz, fits


@stage
def _first_round(
    mixture: Mixture, settings: _Settings, song: Spectrogram, progress: Progress
) -> Fit[Factors]:
    return rounds.first_round(song, smooth=settings.smooth, seed=settings.seed, progress=progress)


@stage
def _second_round(
    mixture: Mixture,
    settings: _Settings,
    song: Spectrogram,
    hz: FloatArray,
    salience: FloatArray | None,
    progress: Progress,
) -> Fit[Factors]:
    return rounds.second_round(
        song, hz, salience, smooth=settings.smooth, seed=settings.seed, progress=progress
    )
