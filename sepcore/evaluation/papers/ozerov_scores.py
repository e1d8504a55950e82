"""The scores that the tables and claims of both Ozerov papers share."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sepcore import spectral_gmm
from sepcore.audio import segments_to_frames
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.data import Song
from sepcore.evaluation.measures.distortion import nsdr
from sepcore.modelling.analysis import share_level
from sepcore.modelling.mixture import Mixture, Separation
from sepcore.separation import Separator, method_options
from sepcore.spectral_gmm import methods

REFERENCE_VOICE = "reference voice"  # the 2005 paper's ceiling, which no method's options give


@dataclass(frozen=True)
class Outcome:
    """What is kept of one separation: the voice's NSDR in dB, and what the method found."""

    nsdr: float
    segments: FloatArray | None
    music_adapted: bool
    warnings: tuple[str, ...]


class Scores:
    """Runs each system once for each song and seed, however many tables ask for it.

    A system is a method's name, or `REFERENCE_VOICE`, with its options. Two flags join those:
    `true_segments` gives it the song's own labels, and `ideal` trains it on the song's own stems.
    """

    def __init__(self, seeds: Sequence[int]) -> None:
        self.seeds = seeds
        self._separators: dict[Song, Separator] = {}
        self._known: dict[Hashable, Outcome] = {}

    def nsdr(self, songs: Sequence[Song], method: str, **options: Any) -> FloatArray:
        """The voice's NSDR in dB, (songs, seeds)."""
        return np.array(
            [[self.outcome(s, seed, method, **options).nsdr for seed in self.seeds] for s in songs]
        )

    def outcome(self, song: Song, seed: int, method: str, **options: Any) -> Outcome:
        """One run of a system. The options' values must be hashable."""
        defaults = {} if method == REFERENCE_VOICE else method_options(method)
        settings = defaults | options
        if (method == "gmm" and not options.get("ideal")) or settings.get("tau"):
            seed = self.seeds[0]  # nothing starts from k-means, so every seed gives the same
        key = (song, seed, method, frozenset(settings.items()))
        if key not in self._known:
            result = self._separate(song, seed, method, **options)
            score = nsdr(result.vocals, song.stems()[0], song.mixture)
            adapted = "music" in result.history
            self._known[key] = Outcome(score, result.segments, adapted, result.warnings)
        return self._known[key]

    def _separate(
        self,
        song: Song,
        seed: int,
        method: str,
        *,
        true_segments: bool = False,
        ideal: bool = False,
        **options: Any,
    ) -> Separation:
        if method == REFERENCE_VOICE:
            return self._with_reference_voice(song, seed, **options)
        if song not in self._separators:
            self._separators[song] = Separator(song.mixture, song.sr)
        options |= {"vocal_segments": song.true_segments()} if true_segments else {}
        options |= {"train": song.stems()} if ideal else {}
        return self._separators[song].separate(method, seed=seed, **options)

    def _with_reference_voice(self, song: Song, seed: int, n_states: int) -> Separation:
        """A voice model of the true voice, the music learned from the mixture, and muting."""
        learned = self._separate(
            song, seed, "gmm-adapted", true_segments=True, adapt=(), n_states=n_states
        )
        mixture = Mixture(song.mixture, song.sr)
        analysis = methods.analysis(mixture)
        vocal = segments_to_frames(song.true_segments(), analysis.times)
        power, _ = share_level(*(spectral_gmm.analyse(stem, song.sr) for stem in song.stems()))
        voice = spectral_gmm.train_gmm(power[:, vocal], n_states, seed=seed).model
        mask = spectral_gmm.wiener_mask(analysis.power, voice, learned.models["music"])
        return analysis.separation(mixture, mask * vocal)

    def note(self) -> str:
        """A sentence for a caption, if the figures are means over seeds."""
        return f" Means over {len(self.seeds)} seeds." if len(self.seeds) > 1 else ""


def true_frames(song: Song) -> tuple[FloatArray, BoolArray, BoolArray]:
    """The time of each frame in seconds, whether it is sung, and whether it has any sound."""
    analysis = spectral_gmm.analyse(song.mixture, song.sr)
    sung = segments_to_frames(song.true_segments(), analysis.times)
    return analysis.times, sung, analysis.sounding
