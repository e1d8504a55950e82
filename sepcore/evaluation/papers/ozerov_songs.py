"""Songs that meet the Ozerov papers' conditions: long passages with no singing.

Few of our songs have any, so more are made by one rule, which was fixed before any was scored. Each
song of the other groups that lasts 25 s or more is cut to its first minute, and made mono at
11,025 Hz as in the papers. Its voice is then silenced in the first sixth and in the fourth. That
leaves 8 to 20 s of its own accompaniment alone, where the 2007 paper had about 9 to 23 s.
"""

from __future__ import annotations

import numpy as np

from sepcore.audio import resample, to_mono
from sepcore.audio.segments import segments_without
from sepcore.data import Song
from sepcore.data.song import from_stems
from sepcore.evaluation.papers.corpora import Corpora
from sepcore.evaluation.silent_stems import silent_stems
from sepcore.spectral_gmm import SAMPLE_RATE

LONG_PASSAGES = "long passages"  # the whole songs, with those that the rule makes
_TABLE_GROUPS = ("whole songs", "produced excerpts", "MIR-1K")
_SHORTEST_SECONDS = 25  # a third of this is about the paper's least, 200 frames
_LONGEST_SECONDS = 60  # and a third of this about its most, 500
_RESTS = ((0, 1 / 6), (1 / 2, 2 / 3))  # an introduction and a break, as shares of the song
_FADE_SECONDS = 0.05  # so that a note which is cut short does not click


def with_rests(song: Song) -> Song:
    """The song's first minute in mono, with the voice silenced for an introduction and a break."""
    labels = song.true_segments()
    song = song.excerpt(0, _LONGEST_SECONDS)
    voice, music = (resample(to_mono(stem), song.sr, SAMPLE_RATE) for stem in song.stems())
    rests, times = np.array(_RESTS) * song.duration, np.arange(len(voice)) / SAMPLE_RATE
    for start, end in rests:
        outside = np.maximum(start - times, times - end)
        voice = voice * np.clip(outside / _FADE_SECONDS, 0, 1).astype(voice.dtype)
    segments = segments_without(labels, [*rests, (song.duration, np.finfo(float).max)])
    return from_stems(f"{song.title}, with rests", voice, music, SAMPLE_RATE, segments=segments)


def made_songs(corpora: Corpora) -> list[Song]:
    """`with_rests` of each song that is long enough, outside the group of whole songs."""
    whole = corpora.preferring("whole songs")
    others = (song for songs in corpora.groups.values() if songs is not whole for song in songs)
    made = (with_rests(song) for song in others if song.duration >= _SHORTEST_SECONDS)
    return [song for song in made if not any(silent_stems(song))]


def table_groups(corpora: Corpora, made: list[Song]) -> dict[str, list[Song]]:
    """The groups that get a paper's whole table. Most of `produced/dev` is too short for one."""
    whole = corpora.preferring("whole songs")
    groups = {k: s for k, s in corpora.groups.items() if k in _TABLE_GROUPS or s is whole}
    return groups | ({LONG_PASSAGES: whole + made} if made else {})
