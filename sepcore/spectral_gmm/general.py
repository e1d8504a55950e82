"""The general models: those that ship with the package, and training a set of one's own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from sepcore.audio import STFT, resample, segments_to_frames, to_mono, vocal_activity
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.base.checks import MAX_STATES, check_integer, check_seed
from sepcore.base.progress import ProgressCallback, reporting
from sepcore.errors import SepcoreError
from sepcore.modelling.analysis import Analysis, analyse_at, share_level
from sepcore.modelling.model_file import resolve_model, storable
from sepcore.spectral_gmm.features import segmentation_features
from sepcore.spectral_gmm.model import SpectralGMM
from sepcore.spectral_gmm.segmentation import Segmenter, train_segmenter
from sepcore.spectral_gmm.training import train_filter_adapted, train_gmm

SAMPLE_RATE = 11_025  # Hz, as in both papers
TRANSFORM = STFT(1024, 512, "hamming")  # the papers' 93 ms frames, half overlapped
SIZES = (1, 2, 4, 8, 16, 32, 64)  # states in the shipped models; the papers mostly use 32
_SHIPPED = Path(__file__).parents[1] / "data" / "models" / "spectral_gmm.npz"
_SECONDS_EACH = 60  # as in the papers; no long recording then outweighs the others
_GENERAL_ITERATIONS = 50  # of EM, as the 2007 paper takes for its general models

# The segmenter learns from remixes. The papers have none, so these values are our own choices.
_MOST_REMIXES = 150  # bounds the training time
_REMIXES_PER_RECORDING = 3  # so that a recording meets several partners
_REST_SHARES = (-0.2, 0.5)  # of a remix that has no voice; a draw below 0 means no rest
_VOICE_LEVELS_DB = (-4, 4)  # against the music, since songs are balanced differently
_SHORTEST_PAUSE_SECONDS = 0.2  # a shorter gap in the singing is still labelled vocal

Recording = tuple[FloatArray, int]


@storable("general-models")
@dataclass(frozen=True, repr=False)
class GeneralModels:
    """Voice and music models of several sizes, and a segmenter, all trained on other songs.

    Attributes
    ----------
    voices : tuple of SpectralGMM
        One voice model for each number of states, on the 513 bins of `analyse`.
    filter_adapted_voices : tuple of SpectralGMM
        The same sizes, trained with a filter for each recording (`train_filter_adapted`).
    musics : tuple of SpectralGMM
        The music models, again of the same sizes.
    segmenter : Segmenter
        The two GMMs that find a song's vocal frames.
    credit : str
        Whose recordings the models were trained on.
    """

    voices: tuple[SpectralGMM, ...]
    filter_adapted_voices: tuple[SpectralGMM, ...]
    musics: tuple[SpectralGMM, ...]
    segmenter: Segmenter
    credit: str = ""

    def __post_init__(self) -> None:
        for models in (self.voices, self.filter_adapted_voices, self.musics):
            shapes = [model.psds.shape for model in models]
            if shapes != [(size, TRANSFORM.n_bins) for size in self.sizes]:
                raise SepcoreError(f"general models need equal sizes and {TRANSFORM.n_bins} bins")

    def __repr__(self) -> str:
        return f"<GeneralModels for Q in {self.sizes}>"

    @property
    def sizes(self) -> tuple[int, ...]:
        """The values of Q that there are models for."""
        return tuple(model.n_states for model in self.voices)

    def voice(self, n_states: int = 32, *, filter_adapted: bool = False) -> SpectralGMM:
        """The general voice model of one size, which the 2007 paper calls Λ_v.

        Parameters
        ----------
        n_states : int
            Q, which must be one of `sizes`.
        filter_adapted : bool
            Whether to take the model that was trained with a filter for each recording.

        Returns
        -------
        SpectralGMM
            A model of Q states, for a voice at half the reference level.
        """
        return (self.filter_adapted_voices if filter_adapted else self.voices)[
            self._index(n_states)
        ]

    def music(self, n_states: int = 32) -> SpectralGMM:
        """The general music model of one size, which the 2007 paper calls Λ_m.

        Parameters
        ----------
        n_states : int
            Q, which must be one of `sizes`.

        Returns
        -------
        SpectralGMM
            A model of Q states, for music at half the reference level.
        """
        return self.musics[self._index(n_states)]

    def _index(self, n_states: int) -> int:
        if check_integer("n_states", n_states, 1, MAX_STATES) not in self.sizes:
            raise SepcoreError(
                f"there is no general model with n_states={n_states}; choose from "
                f"{', '.join(map(str, self.sizes))}, or make others with `sepcore train`"
            )
        return self.sizes.index(n_states)


@cache
def general_models() -> GeneralModels:
    """The general models that ship with the package.

    Returns
    -------
    GeneralModels
        Models of 1, 2, 4 … 64 states, and a segmenter. The file is read only once.
    """
    return resolve_model(_SHIPPED, GeneralModels)


def analyse(y: FloatArray, sr: int) -> Analysis:
    """A recording's power as both Ozerov papers take it: at 11,025 Hz, in frames of 93 ms.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The recording, at any level.
    sr : int
        Its sample rate, in Hz.

    Returns
    -------
    Analysis
        Its `power` is (513, frames) at the reference level, with a frame every 46 ms.
    """
    return analyse_at(y, sr, SAMPLE_RATE, TRANSFORM)


def ideal_models(
    voice: FloatArray, music: FloatArray, sr: int, *, n_states: int = 32, seed: int = 0
) -> tuple[SpectralGMM, SpectralGMM]:
    """Learn a voice model and a music model from one recording of each.

    Given a song's own stems, these are the ideal models of Ozerov 2007 (section V-B; notebook 02),
    which show how well adaptation could do at best.

    Parameters
    ----------
    voice, music : (samples,) or (channels, samples)
        The two recordings. Their lengths may differ. The models keep their balance.
    sr : int
        The sample rate of both, in Hz.
    n_states : int
        Q, the number of states in each model. The paper takes 32.
    seed : int
        Fixes the random start of k-means.

    Returns
    -------
    voice_model, music_model : SpectralGMM
        The two models, scaled so that their sum is at the reference level.
    """
    n_states = check_integer("n_states", n_states, 1, MAX_STATES)
    voice_power, music_power = share_level(analyse(voice, sr), analyse(music, sr))
    return (
        train_gmm(voice_power, n_states, seed=seed).model,
        train_gmm(music_power, n_states, seed=seed).model,
    )


def train_general_models(
    voices: Sequence[Recording],
    musics: Sequence[Recording],
    *,
    sizes: Sequence[int] = SIZES,
    seed: int = 0,
    credit: str = "",
    progress: bool | ProgressCallback = False,
) -> GeneralModels:
    """Train all that `gmm` and `gmm-adapted` need, from solo voices and instrumental music.

    The middle minute of each recording is used, and one that is silent or shorter than a second is
    left out. The segmenter learns from random remixes of the voices with the music.

    Parameters
    ----------
    voices, musics : sequence of (array, int)
        Each recording's samples, (samples,) or (channels, samples), and its sample rate in Hz.
        Their levels do not matter.
    sizes : sequence of int
        The numbers of states Q to train models for.
    seed : int
        Fixes the remixes and the random starts of k-means.
    credit : str
        Whose recordings these are. It is kept with the models.
    progress : bool or callable
        True shows a progress bar, and a callback is told the progress instead.

    Returns
    -------
    GeneralModels
        What the methods' option `models` takes, and `sepcore.save_model` can store.
    """
    sizes = sorted({check_integer("n_states", size, 1, MAX_STATES) for size in sizes})
    rng = np.random.default_rng(check_seed(seed))
    voice_clips, music_clips = _clips("voice", voices), _clips("music", musics)
    # Each source gets half the reference level, as in a mixture at 0 dB.
    voice_powers = [analyse(clip, SAMPLE_RATE).power / 2 for clip in voice_clips]
    all_voice = np.hstack(voice_powers)
    all_music = np.hstack([analyse(clip, SAMPLE_RATE).power / 2 for clip in music_clips])
    plain, filter_adapted, music = [], [], []
    with reporting(progress, "Training") as report:
        for index in report.part(0, 0.7, "spectral models").steps(len(sizes)):
            size = sizes[index]
            plain.append(train_gmm(all_voice, size, n_iter=_GENERAL_ITERATIONS, seed=seed).model)
            filter_adapted.append(train_filter_adapted(voice_powers, plain[-1]).model[0])
            music.append(train_gmm(all_music, size, n_iter=_GENERAL_ITERATIONS, seed=seed).model)
        report.part(0.7, 1, "segmenter")
        features, labels = zip(*_remixes(voice_clips, music_clips, rng), strict=True)
        segmenter = train_segmenter(np.hstack(features), np.concatenate(labels), seed=seed)
    return GeneralModels(tuple(plain), tuple(filter_adapted), tuple(music), segmenter, credit)


def _clips(name: str, recordings: Sequence[Recording]) -> list[FloatArray]:
    clips = []
    for y, sr in recordings:
        start = max(y.shape[-1] - _SECONDS_EACH * sr, 0) // 2
        clip = resample(to_mono(y[..., start : start + _SECONDS_EACH * sr]), sr, SAMPLE_RATE)
        if len(clip) >= SAMPLE_RATE and clip.std() > 0:
            clips.append((clip - clip.mean()) / clip.std())
    if not clips:
        raise SepcoreError(f"training needs a {name} recording with a second or more of sound")
    return clips


def _remixes(
    voices: list[FloatArray], musics: list[FloatArray], rng: np.random.Generator
) -> Iterator[tuple[FloatArray, BoolArray]]:
    """Features and labels of voices laid over music, most with a rest of up to half the song.

    Features are normalised over a song, so the segmenter must learn from whole songs that have
    instrumental passages. Karaoke clips alone have almost none.
    """
    # Voices are drawn by length, or a folder of short phrases would outweigh the songs.
    lengths = np.array([len(voice) for voice in voices])
    for index in range(min(_MOST_REMIXES, _REMIXES_PER_RECORDING * max(len(voices), len(musics)))):
        music = musics[index % len(musics)]
        voice = np.resize(voices[rng.choice(len(voices), p=lengths / lengths.sum())], len(music))
        voice[: int(max(rng.uniform(*_REST_SHARES), 0) * len(voice))] = 0
        voice = np.roll(voice, rng.integers(len(voice)))
        voice = voice * 10 ** (rng.uniform(*_VOICE_LEVELS_DB) / 20)
        analysis = analyse(voice + music, SAMPLE_RATE)
        singing = vocal_activity(voice, SAMPLE_RATE, shortest_pause=_SHORTEST_PAUSE_SECONDS)
        vocal = segments_to_frames(singing, analysis.times)
        yield segmentation_features(analysis.power, SAMPLE_RATE, sounding=analysis.sounding), vocal
