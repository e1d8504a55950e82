"""Whether blind adaptation is likely to have done harm, judged from the mixture alone.

The true voice is unknown, so a rough sketch of it stands in: whatever is neither held, nor
broadband, nor always there. The sketch is a poor separation, but it uses no model and no segments,
so it does not share their mistakes. If the general models' voice is much closer to it than the
adapted models' voice is, the user is warned. This is our addition to the papers.

The constants were chosen on 532 separations of training audio, by general models that had not heard
those singers. A false alarm on the example `vocadito` prompted the band that is not judged,
and a higher threshold. docs/results.md says how often the warning is right on other songs.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.modelling.analysis import Analysis

DOUBT = (
    "adaptation may have done worse than the general models, as it does when the frames taken for "
    "music are too few or hold singing; compare with gmm, mark the vocal segments, or try "
    "source-filter"
)
# dB of `VoiceSketch.closeness`. In tuning, this caught 64 % of the runs that ended 2 dB or more
# below `gmm`, and warned of 11 % of the others.
DOUBTFUL_LOSS_DB = 2
_LOWEST_HZ = 80  # no one sings below this
_SHARED_HZ = 150  # up to here a low voice and a bass look alike, so that band is not judged
_HIGHEST_HZ = 2750  # nearly all of a voice's power lies below this
_HELD_FRAMES = 7  # a third of a second; a sung partial seldom stays in one bin for so long
_BROAD_BINS = 7  # 75 Hz, which is wider than a partial
_MARGIN = 2  # on magnitudes: those floors lie under the music's peaks, so they are raised
_TINY = 1e-4  # a ratio of powers; it keeps a closeness within 40 dB of 0


@dataclass(frozen=True)
class VoiceSketch:
    """A rough voice that needs no model, as magnitudes, (bins, frames), beside the mixture's."""

    voice: FloatArray
    mixture: FloatArray

    def closeness(self, mask: FloatArray) -> float:
        """The SDR in dB of the voice that `mask` gives, were the sketch the true voice."""
        estimate = mask[: len(self.mixture)] * self.mixture
        shared, own, sketched = (
            float(np.einsum("ft,ft->t", a, b).sum(dtype=float))
            for a, b in ((estimate, self.voice), (estimate, estimate), (self.voice, self.voice))
        )
        explained = shared**2 / (own * sketched) if own * sketched else 0.0
        return 10 * math.log10((explained + _TINY) / (max(1 - explained, 0) + _TINY))


def sketch_voice(song: Analysis) -> VoiceSketch:
    """What is left of a song's magnitudes above the held, the broadband and the usual."""
    from scipy import ndimage

    mixture = np.sqrt(song.power[song.frequencies < _HIGHEST_HZ])
    # An opening shaves off each peak that is narrower than its window.
    held = ndimage.grey_opening(mixture, size=(1, _HELD_FRAMES))
    broadband = ndimage.grey_opening(mixture, size=(_BROAD_BINS, 1))
    heard = mixture[:, song.sounding] if song.sounding.any() else mixture
    usual = np.median(heard, axis=1, keepdims=True)
    voice = np.maximum(mixture - _MARGIN * np.maximum(np.maximum(held, broadband), usual), 0)
    hz = song.frequencies[: len(voice)]
    voice[hz < _SHARED_HZ] = 0
    mixture[(hz >= _LOWEST_HZ) & (hz < _SHARED_HZ)] = 0
    return VoiceSketch(voice, mixture)
