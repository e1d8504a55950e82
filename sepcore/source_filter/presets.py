"""The sizes of the model."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from sepcore.audio import STFT
from sepcore.base.arrays import FloatArray

_PAPER_RATE = 44_100  # Hz: the sample rate at which `window` and `hop` are counted
_SEMITONE = 1.06  # a ratio of pitches: the room that `covering` leaves at each end of the range
_HOPS_PER_WINDOW = 8  # the paper's: a window is a multiple of this, so that its hop is whole
_SHORTEST_HOP = 8  # samples at that overlap, so that a window has 64 or more at any rate


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The sizes of the model, which by default are the paper's (Durrieu 2009, sections 3.4, 4.1).

    The last three attributes say how round 2 starts. Their defaults suit a few dozen iterations.
    `PRESETS` holds "preview", "default" and "paper". `dataclasses.replace` makes a variant.

    Attributes
    ----------
    window, hop : int
        The length of a frame and the step to the next, in samples at 44.1 kHz. At another rate
        they keep about the same duration.
    lowest_f0, highest_f0 : float
        The range of the voice's pitch, in Hz.
    f0s_per_octave : int
        The number of combs in each octave of that range.
    iterations : (int, int, int)
        The number of iterations in each of the three rounds.
    n_atoms : int
        The number of smooth bumps from which filters are made, the paper's P.
    n_filters : int
        The number of the vocal tract's filters, the paper's K.
    n_components : int
        The number of spectra in the music's NMF, the paper's J.
    melody_reach : float
        How far to either side of the melody round 2 may use combs, in semitones.
    detail_hz : float
        Above this frequency, bins are pooled into bands a quarter tone wide, which saves time.
    downmix_first_round : bool
        Fit round 1 to the mean of the channels' powers, which saves time.
    steady_discount : float
        The exponent of `discount_steady` in melody tracking. At 0 there is no discount.
    silent_share : float
        The weakest frames of round 1, which together hold this share of its voice's energy, are
        taken for rests. The paper gives no such rule.
    second_start_db : float
        The level of round 2's random start, in dB over the mixture's mean power. H_F0 is updated
        first, so from a faint start the voice takes what it can explain before the music does.
    keep_salience : bool
        Start round 2's pitches from round 1's H_F0, as the paper does. Otherwise they start equal,
        as in the first author's later program, so that notes lost in round 1 can be won back.
    """

    window: int = 2048
    hop: int = 256
    lowest_f0: float = 60
    highest_f0: float = 1000
    f0s_per_octave: int = 96
    iterations: tuple[int, int, int] = (500, 500, 500)
    n_atoms: int = 30
    n_filters: int = 9
    n_components: int = 50
    melody_reach: float = 0.5
    detail_hz: float = math.inf
    downmix_first_round: bool = False
    steady_discount: float = 0
    silent_share: float = 6e-4
    second_start_db: float = 0
    keep_salience: bool = True

    def covering(self, hz: FloatArray) -> Preset:
        """These sizes, with the range of pitches widened by whole octaves to hold a melody.

        Parameters
        ----------
        hz : (frames,)
            The melody in Hz, with 0 for silence.

        Returns
        -------
        preset : Preset
            A copy whose range passes every note by at least a semitone.
        """
        lowest, highest = self.lowest_f0, self.highest_f0
        while ((hz > 0) & (hz < _SEMITONE * lowest)).any():
            lowest /= 2
        while (hz > highest / _SEMITONE).any():
            highest *= 2
        return replace(self, lowest_f0=lowest, highest_f0=highest)

    def transform(self, sr: int, hop_length: int | None = None) -> STFT:
        """The STFT of these sizes, with the paper's sine window.

        Parameters
        ----------
        sr : int
            The audio's sample rate in Hz.
        hop_length : int, optional
            The samples from one frame to the next, in place of the preset's.

        Returns
        -------
        transform : STFT
            Its window is rounded up to a length at which the FFT is quick.
        """
        from scipy.fft import next_fast_len

        part = max(round(self.window * sr / _PAPER_RATE / _HOPS_PER_WINDOW), _SHORTEST_HOP)
        n_fft = _HOPS_PER_WINDOW * next_fast_len(part, real=True)
        return STFT(
            n_fft, n_fft * self.hop // self.window if hop_length is None else hop_length, "sine"
        )


# These were chosen by their mean score on four produced excerpts (docs/departures.md).
_DEFAULT = Preset(
    window=2048,
    hop=512,
    lowest_f0=100,
    highest_f0=800,
    iterations=(20, 20, 15),
    detail_hz=5500,
    downmix_first_round=True,
    steady_discount=0.5,
    melody_reach=1,
    n_atoms=60,
    n_filters=16,
    n_components=32,
)
PRESETS = {
    "preview": replace(_DEFAULT, hop=1024, iterations=(15, 15, 8), detail_hz=4000),
    "default": _DEFAULT,
    # Over 500 iterations the music learns held notes. Round 1 would then take them for rests, and
    # round 2 would lose them unless the voice had a head start (docs/departures.md).
    "paper": Preset(silent_share=0, second_start_db=-50, keep_salience=False),
}
