"""The melody and the source/filter fit of one call of `hybrid`, with or without the network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sepcore import source_filter as sf
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.base.progress import Progress
from sepcore.hybrid import fusion, tracking
from sepcore.hybrid.features import F0S, feature_maps
from sepcore.hybrid.network import Network
from sepcore.hybrid.training import HybridModels
from sepcore.modelling.mixture import Mixture, stage

_HALF_STEP = 1.007  # the ratio of half a step of F0S, so that a search finds the nearest pitch
_MAPS_DONE, _SALIENCE_DONE = 0.2, 0.7  # on the progress bar: rough shares of the tracking's time


@dataclass(frozen=True, repr=False)
class Job:
    """What `hybrid` was asked for. `allowed` and `given`, the user's pitch, are by frame."""

    mixture: Mixture
    networks: HybridModels
    without: tuple[str, ...]
    seed: int
    allowed: BoolArray
    given: FloatArray | None

    def melody(
        self, samples: FloatArray, progress: Progress, *, use_context: bool = False
    ) -> tuple[FloatArray, FloatArray]:
        """The pitch of each frame, 0 in silence, and the log odds that the voice sings there."""
        if self.given is None:
            hz, voicing = _track(
                self.mixture,
                samples,
                self.networks.pitch,
                None if "voicing" in self.without else self.networks.voicing,
                progress,
                salience_seed=self.seed if "trained_pitch" in self.without else None,
                favour_centre="centre" not in self.without,
                use_context=use_context,
            )
        else:
            hz, voicing = self.given, np.where(self.given > 0, tracking.CERTAIN, -tracking.CERTAIN)
        return hz * self.allowed, np.where(self.allowed, voicing, -tracking.CERTAIN)

    def fit(
        self, samples: FloatArray, hz: FloatArray, progress: Progress
    ) -> tuple[sf.Spectrogram, sf.Factors]:
        """The spectrogram of `samples`, and the model of it that follows the melody."""
        sizes = fusion.PRESET if self.given is None else fusion.PRESET.covering(hz)
        song = fusion.spectrogram(samples, sizes)
        return song, _fit(self.mixture, song, hz, self.seed, progress)


@stage
def _track(
    _: Mixture,
    samples: FloatArray,
    pitch: Network,
    voicing: Network | None,
    progress: Progress,
    *,
    salience_seed: int | None,
    favour_centre: bool,
    use_context: bool,
) -> tuple[FloatArray, FloatArray]:
    maps = feature_maps(samples, favour_centre=favour_centre)
    progress(_MAPS_DONE)
    if salience_seed is None:
        return tracking.track(maps, pitch, voicing, use_context=use_context)
    song = fusion.spectrogram(samples, sf.PRESETS["default"])
    report = progress.part(_MAPS_DONE, _SALIENCE_DONE)
    salient = sf.track_melody(song, sf.first_round(song, seed=salience_seed, progress=report).model)
    path = np.searchsorted(F0S, salient / _HALF_STEP)
    hz, log_odds = tracking.track(maps, pitch, voicing, path=path, use_context=use_context)
    return hz * (salient > 0), log_odds  # a rest has no nearest pitch


@stage
def _fit(
    _: Mixture, song: sf.Spectrogram, hz: FloatArray, seed: int, progress: Progress
) -> sf.Factors:
    return fusion.fit_voice(song, hz, seed=seed, progress=progress)
