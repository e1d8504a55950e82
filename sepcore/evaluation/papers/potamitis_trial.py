"""The claims of Potamitis and Ozerov at their ratio of speech to music, and at others.

The paper does not give its ratio. Its speech SDRs are 3.1 to 4.3 dB above its music SDRs, and since
what one source loses the other gains, that is about the ratio. The protocol is:

- The folds and the training are those of `potamitis.mixtures`, for each of three seeds.
- Each sentence is laid over two pieces and not all, in turn, so that every piece meets every
  speaker. The seed moves the pairing, the stretches of music and the start of each model.
- The claims are judged with the speech 4 dB over the music. Four systems also run at four other
  ratios, on the same audio. The models are scaled to the ratio, as if trained at those levels.
- The independent units are the pieces, since each has a model of its own. The speakers share their
  models, so the intervals speak of other music and not of other speakers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sepcore import power_gmm
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.evaluation.papers import potamitis
from sepcore.evaluation.papers.claims import Claim, claims_table, seeds_from
from sepcore.evaluation.papers.condition_curves import condition_table
from sepcore.evaluation.papers.potamitis import MEASURES, PENALTIES, SourceModels

PAPER_RATIO_DB = 4  # of speech to music, as the paper's scores imply
RATIOS_DB = (-4, 0, PAPER_RATIO_DB, 8, 12)  # chosen: even steps on both sides, with 0 among them
PIECES_PER_SENTENCE = 2  # the paper has all ten; three seeds then make 600 mixtures, to save time
TITLES = ("Table 1a", "Table 1b", "r", "Ratio", "Gain against ratio", "Claims")
_PAPER_PENALTY = 7  # r, a factor (section 2.2)
_TRUE_PENALTIES = (1, _PAPER_PENALTY)  # r with the true previous frame: as derived, and as run
_DELTAS, _TRUE_DELTAS = "r = 7", "r = 7, true previous frame"

# By ratio and system: (sexes, pieces, seeds, measures), each a mean over sentences, in dB.
Scores = dict[tuple[float, str], FloatArray]


def trial_tables(
    speech: Mapping[str, Sequence[FloatArray]], pieces: Sequence[FloatArray], *, seed: int = 0
) -> dict[str, Table]:
    """The tables of `TITLES`, from the arguments that `potamitis.cross_validate` takes."""
    sexes = potamitis.in_the_papers_order(speech)
    scores = _score(speech, pieces, seed)
    names = [name for ratio, name in scores if ratio == PAPER_RATIO_DB]
    means = np.stack([scores[PAPER_RATIO_DB, name].mean(axis=(1, 2)) for name in names], axis=1)
    at_the_ratio = [
        replace(table, caption=f"{table.caption} The speech is {PAPER_RATIO_DB} dB over the music.")
        for table in potamitis.mean_tables(dict(zip(sexes, means, strict=True)), names)
    ]
    return dict(zip(TITLES, [*at_the_ratio, *_ratio_tables(scores), _claims(scores)], strict=True))


def scores_at_ratio(
    stems: Sequence[FloatArray], voice: SourceModels, music: SourceModels, ratio_db: float
) -> dict[str, FloatArray]:
    """Each system's `MEASURES`, once equally loud stems and their models are set to a ratio."""
    ratio = 10 ** (ratio_db / 10)
    stems = [stems[0] * ratio**0.5, stems[1]]
    # Each model was trained at half the reference level, and the two must still sum to it.
    voice, music = _louder(voice, 2 * ratio / (1 + ratio)), _louder(music, 2 / (1 + ratio))
    in_full = ratio_db == PAPER_RATIO_DB
    penalties = PENALTIES if in_full else [_PAPER_PENALTY]
    found = potamitis.system_scores(stems, voice, music, penalties)
    scores = dict(zip(potamitis.system_names(penalties), found, strict=True))
    analysis = power_gmm.analyse(stems[0] + stems[1], power_gmm.SAMPLE_RATE)
    speech_power, music_power = (power_gmm.TRANSFORM.power(y) / analysis.level for y in stems)
    for r in _TRUE_PENALTIES if in_full else penalties:
        estimate = power_gmm.true_previous_estimate(
            analysis.power, (speech_power, music_power), voice.power, music.power, r
        )
        masks = potamitis.both_masks(estimate, analysis.power)
        scores[f"r = {r}, true previous frame"] = potamitis.mask_scores(stems, masks)
    return scores


def _louder(models: SourceModels, gain: float) -> SourceModels:
    """The models of the same source with `gain` times the power."""
    power = models.power
    return SourceModels(
        replace(models.spectral, psds=gain * models.spectral.psds),
        power_gmm.PowerGMM(
            power.weights,
            gain * power.means,
            gain**2 * power.variances,
            gain * power.delta_means,
            gain**2 * power.delta_variances,
        ),
    )


def _score(
    speech: Mapping[str, Sequence[FloatArray]], pieces: Sequence[FloatArray], first_seed: int
) -> Scores:
    sexes, seeds = potamitis.in_the_papers_order(speech), seeds_from(first_seed)
    counts = np.zeros((len(sexes), len(pieces), len(seeds), 1))
    totals: Scores = defaultdict(lambda: np.zeros((*counts.shape[:3], len(MEASURES))))
    for seed in seeds:
        for mixed in potamitis.mixtures(speech, pieces, seed, PIECES_PER_SENTENCE):
            cell = sexes.index(mixed.sex), mixed.piece, seeds.index(seed)
            counts[cell] += 1
            for ratio in RATIOS_DB:
                found = scores_at_ratio(mixed.stems, mixed.voice, mixed.music, ratio)
                for name, measures in found.items():
                    totals[ratio, name][cell] += measures
    return {key: total / counts for key, total in totals.items()}


def _by_piece(scores: Scores, ratio: float, name: str, measure: str = "speech SDR") -> FloatArray:
    return np.asarray(scores[ratio, name][..., MEASURES.index(measure)].mean(axis=0))


def _ratio_tables(scores: Scores) -> tuple[Table, Table]:
    levels = {
        name: np.array([_by_piece(scores, ratio, name) for ratio in RATIOS_DB])
        for name in ("spectral", "static", _DELTAS, _TRUE_DELTAS)
    }
    gains = {name: list(levels[name] - levels["static"]) for name in (_DELTAS, _TRUE_DELTAS)}
    condition, curves = "speech over music, dB", {name: list(x) for name, x in levels.items()}
    return (
        condition_table(condition, RATIOS_DB, curves, "Speech SDR in dB."),
        condition_table(condition, RATIOS_DB, gains, "Speech SDR over static power's, in dB."),
    )


def _claims(scores: Scores) -> Table:
    def beats(
        better: str, worse: str, measure: str = "speech SDR", ratio: float = PAPER_RATIO_DB
    ) -> Claim:
        ahead, behind = (_by_piece(scores, ratio, name, measure) for name in (better, worse))
        text, paper = f"{better} over {worse}: {measure}", None
        if ratio != PAPER_RATIO_DB:
            text += f", mixed at {ratio} dB"
        else:
            paper = potamitis.papers_difference(better, worse, measure)
        return Claim(text, paper, ahead - behind)

    claims = [
        *(beats(_DELTAS, "static", measure) for measure in MEASURES),
        beats(_DELTAS, "static", ratio=0),
        *(beats(_DELTAS, f"r = {r}") for r in PENALTIES if r != _PAPER_PENALTY),
        beats("spectral", _DELTAS, "speech SegSDR"),
        beats("spectral", _DELTAS, "music SDR"),
        # The paper brings in r because the previous frame is only an estimate.
        beats(_TRUE_DELTAS, _DELTAS),
        beats("r = 1, true previous frame", _TRUE_DELTAS),
    ]
    measure = f"dB, with the speech {PAPER_RATIO_DB} dB over the music unless a row says otherwise"
    return claims_table(claims, measure, unit="pieces")
