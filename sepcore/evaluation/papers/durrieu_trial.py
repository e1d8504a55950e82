"""The claims of Durrieu et al. on panned stems, as the paper's were, and on other pannings.

The paper mixed its own tracks, each a mono source with a gain for each channel, and does not give
the gains. The protocol is:

- Each song is cut to the eight seconds that hold most of its voice.
- Each stem is made mono and panned, the voice to the left and the music as far to the right. The
  paper could place every instrument, and we have only two stems.
- The claims are judged with gains of 75 to 25. "Mono" and V-IMM0, which differ only in whether the
  channels are modelled together, also run at three other pannings and on the song's own mix.
- Every run has the preset `default`, since `paper` takes about a hundred times as long.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from sepcore.audio import to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song, from_stems
from sepcore.evaluation.measures.distortion import decibels
from sepcore.evaluation.papers.claims import Claim, claims_table, seeds_from
from sepcore.evaluation.papers.condition_curves import condition_table
from sepcore.evaluation.papers.durrieu import SYSTEMS
from sepcore.separation import Separator

EXCERPT_SECONDS = 8  # chosen to save time: about the length of the shortest songs
CLAIMS_PANNING = 75  # %: the left channel's share of the voice's two gains, halfway to the side
PANNINGS = (50, 60, CLAIMS_PANNING, 90)  # chosen: from the centre to nearly one channel each
TITLES = ("Table 1, panned", "Panning", "Gain against panning", "Claims")
_MONO, _STEREO = "Mono", "V-IMM0"

# By panning, with None for the song's own mix, and by system: (songs, seeds, sources), in dB.
Scores = dict[tuple[int | None, str], FloatArray]


def trial_tables(songs: Sequence[Song], *, seed: int = 0) -> dict[str, Table]:
    """The tables of `TITLES`, from songs that have both stems."""
    excerpts = [most_sung(song) for song in songs]
    scores: Scores = {}
    for panning in (None, *PANNINGS):
        names = list(SYSTEMS) if panning == CLAIMS_PANNING else [_MONO, _STEREO]
        mixes = (song if panning is None else panned(song, panning) for song in excerpts)
        found = np.array([[_score(mix, names, each) for each in seeds_from(seed)] for mix in mixes])
        scores |= {(panning, name): found[:, :, index] for index, name in enumerate(names)}
    tables = [_table_1(scores), *_panning_tables(scores), _claims(scores, excerpts)]
    return dict(zip(TITLES, tables, strict=True))


def most_sung(song: Song) -> Song:
    """The `EXCERPT_SECONDS` of a song that hold most of the voice's energy, or all of it."""
    length = EXCERPT_SECONDS * song.sr
    energy = np.concatenate([[0], np.cumsum(to_mono(song.stems()[0]) ** 2, dtype=float)])
    if len(energy) <= length:
        return song
    start = int(np.argmax(energy[length:] - energy[:-length])) / song.sr
    return song.excerpt(start, start + EXCERPT_SECONDS)


def panned(song: Song, panning: float) -> Song:
    """The mix of mono stems, with `panning` % of the voice's gains left and the music's right.

    The squares of a stem's two gains sum to 1, so panning leaves its power unchanged.
    """
    gains = np.array([[panning], [100 - panning]], np.float32)
    gains /= np.linalg.norm(gains)
    voice, music = map(to_mono, song.stems())
    return from_stems(song.title, gains * voice, gains[::-1] * music, song.sr)


def image_sdr(estimate: FloatArray, reference: FloatArray) -> float:
    """The SDR of `bss_eval_images` in dB, which needs none of its costly projections."""
    return decibels(
        np.sum(reference**2, dtype=float), np.sum((estimate - reference) ** 2, dtype=float)
    )


def _score(song: Song, names: Iterable[str], seed: int) -> list[list[float]]:
    separator, scores = Separator(song.mixture, song.sr), []
    for name in names:
        result = separator.separate("source-filter", seed=seed, progress=False, **SYSTEMS[name][0])
        scores.append(list(map(image_sdr, (result.vocals, result.accompaniment), song.stems())))
    return scores


def _table_1(scores: Scores) -> Table:
    rows: list[list[Cell]] = []
    for name, (_, solo, band) in SYSTEMS.items():
        voice, music = scores[CLAIMS_PANNING, name].mean(axis=(0, 1))
        rows.append([name, solo, voice, band, music])
    columns = ["system", "voice SDR, paper", "ours", "music SDR, paper", "ours, music"]
    caption = f"Image SDR in dB, with the stems panned {CLAIMS_PANNING} to {100 - CLAIMS_PANNING}."
    return Table(columns, rows, caption)


def _panning_tables(scores: Scores) -> tuple[Table, Table]:
    levels = {name: [scores[each, name][..., 0] for each in PANNINGS] for name in (_MONO, _STEREO)}
    gains = {"gain": list(np.subtract(levels[_STEREO], levels[_MONO]))}
    condition = "voice to the left (%)"
    return (
        condition_table(condition, PANNINGS, levels, "Voice image SDR in dB."),
        condition_table(condition, PANNINGS, gains, "V-IMM0's voice image SDR over Mono's, in dB."),
    )


def _claims(scores: Scores, songs: Sequence[Song]) -> Table:
    def difference(
        first: str, second: str, panning: int | None = CLAIMS_PANNING
    ) -> tuple[float, FloatArray]:
        paper = round(SYSTEMS[first][1] - SYSTEMS[second][1], 1)
        return paper, (scores[panning, first] - scores[panning, second])[..., 0]

    in_stereo = [len(np.atleast_2d(song.mixture)) > 1 for song in songs]
    as_mixed = difference(_STEREO, _MONO, None)[1][in_stereo]
    claims = [
        Claim("Stereo beats Mono", *difference(_STEREO, _MONO)),
        Claim("The same, on the songs' own mixes", None, as_mixed),
        Claim("The unvoiced round helps, free filters", *difference("VU-IMM0", "V-IMM0")),
        Claim("The unvoiced round helps, smooth filters", *difference("VU-IMM1", "V-IMM1")),
        Claim("Smoothing changes nothing, V-IMM", *difference("V-IMM1", "V-IMM0"), "no change"),
        Claim("Smoothing changes nothing, VU-IMM", *difference("VU-IMM1", "VU-IMM0"), "no change"),
    ]
    where = f"panned {CLAIMS_PANNING} to {100 - CLAIMS_PANNING} unless a row says otherwise"
    return claims_table(claims, f"voice image SDR in dB, {where}")
