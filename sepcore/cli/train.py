"""Train models from folders of solo voice and of instrumental music."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from sepcore import discriminant, hybrid, network, power_gmm
from sepcore.audio import resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_seed
from sepcore.base.files import as_path
from sepcore.cli.console import add_progress_flag, report, say
from sepcore.cli.training_audio import TrainingAudio, add_audio_arguments
from sepcore.errors import SepcoreError
from sepcore.modelling.model_file import resolve_model, save_model
from sepcore.network.training import N_STEPS, Checkpoint, check_steps, require_torch
from sepcore.source_filter import solo_melody
from sepcore.spectral_gmm.general import SIZES, Recording, train_general_models

_SHIPPED, _NONE = "shipped", "none"  # the words that --network takes in place of a file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_audio_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.npz")
    parser.add_argument(
        "--n-states", nargs="+", type=int, metavar="Q", help="default: 1 2 4 … 64 for gmm, else 16"
    )
    parser.add_argument("--method", default="gmm-adapted", choices=_TRAINERS)
    parser.add_argument("--effort", type=float, default=1.0, help="for hybrid: scales its training")
    parser.add_argument("--n-remixes", type=int, default=0, metavar="N", help="for discriminant")
    parser.add_argument(
        "--network",
        metavar="FILE",
        help=f"a mask network's file, or {_SHIPPED}, or {_NONE}. For network, the one to fine-tune "
        f"(default: {_NONE}); for hybrid, the one to work with (default: {_SHIPPED})",
    )
    parser.add_argument(
        "--steps", type=int, metavar="N", help=f"for network: about 1 s each (default: {N_STEPS})"
    )
    parser.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE.npz",
        help="for network: where the run is saved every minute, and resumed from "
        "(default: beside the output, until that is written)",
    )
    parser.add_argument("--credit", default="", help="who made the recordings; kept in the file")
    parser.add_argument("--seed", type=int, default=0)
    add_progress_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    """Train and save the models."""
    audio = TrainingAudio(arguments)
    if arguments.output.suffix.lower() != ".npz":
        raise SepcoreError(f"the model file's name must end in .npz, unlike {arguments.output}")
    if os.path.isdir(as_path(arguments.output)):  # noqa: PTH112  (never raises, whatever the name)
        raise SepcoreError(f"cannot write {arguments.output}: it is a folder")
    for flag, methods in _ONLY_FOR.items():
        if getattr(arguments, flag) is not None and arguments.method not in methods:
            raise SepcoreError(f"--{flag} is only for --method {' or '.join(methods)}")
    save_model(arguments.output, _TRAINERS[arguments.method](audio, arguments))
    if arguments.method == "network" and arguments.checkpoint is None:
        _passing_checkpoint(arguments.output).unlink(missing_ok=True)
    say(arguments.output)
    return 0


def _general(audio: TrainingAudio, arguments: argparse.Namespace) -> object:
    return train_general_models(
        *_sources(audio),
        sizes=arguments.n_states or SIZES,
        seed=arguments.seed,
        credit=arguments.credit,
        progress=arguments.progress,
    )


def _power(audio: TrainingAudio, arguments: argparse.Namespace) -> object:
    sr = power_gmm.SAMPLE_RATE
    voice, music = (np.concatenate(_mono_at(each, sr)) for each in _sources(audio))
    return power_gmm.train_models(
        voice, music, sr, n_states=_one_size(arguments), seed=arguments.seed
    )


def _joint(audio: TrainingAudio, arguments: argparse.Namespace) -> object:
    voices, musics = _sources(audio)
    if len(voices) != len(musics):
        raise SepcoreError(
            f"discriminant pairs its stems in order, but got {len(voices)} and {len(musics)} files"
        )
    sr = discriminant.SAMPLE_RATE
    pairs = zip(_mono_at(voices, sr), _mono_at(musics, sr), strict=True)
    sources = np.concatenate([discriminant.source_spectra(pair, sr) for pair in pairs], axis=-1)
    targets = discriminant.remix(sources, arguments.n_remixes, seed=arguments.seed)
    return discriminant.train_joint_states(targets, _one_size(arguments), seed=arguments.seed).model


def _network(audio: TrainingAudio, arguments: argparse.Namespace) -> object:
    """The flags are checked first, since reading hours of audio takes minutes."""
    if arguments.effort != 1:
        raise SepcoreError("the length of network's training is set by --steps, not --effort")
    n_steps = check_steps(N_STEPS if arguments.steps is None else arguments.steps)
    seed, start = check_seed(arguments.seed), _unet(arguments.network or _NONE)
    checkpoint = as_path(arguments.checkpoint or _passing_checkpoint(arguments.output))
    if os.path.realpath(checkpoint) == os.path.realpath(as_path(arguments.output)):
        raise SepcoreError("--checkpoint and --output must be different files")
    require_torch()
    if os.path.lexists(checkpoint):
        n_done = len(resolve_model(checkpoint, Checkpoint).losses)
        report("note", f"{checkpoint} holds {n_done} steps, from which the same run goes on")
    return network.train_unet(
        audio.material(),
        n_steps=n_steps,
        start=start,
        checkpoint=checkpoint,
        seed=seed,
        credit=arguments.credit,
        progress=arguments.progress,
    )


def _hybrid(audio: TrainingAudio, arguments: argparse.Namespace) -> object:
    """A voice without pitch labels gets the melody that the source/filter tracker finds in it."""
    sr, unet = hybrid.SAMPLE_RATE, _unet(arguments.network or _SHIPPED)
    singers = [hybrid.Singer(y, solo_melody(y, sr)) for y in _mono_at(audio.voices(), sr)]
    musics = _mono_at(audio.musics(), sr)
    for song in audio.songs():
        voice, music = _mono_at([(stem, song.sr) for stem in song.stems()], sr)
        singers.append(hybrid.Singer(voice, song.melody or solo_melody(voice, sr), music))
        musics.append(music)
    models = hybrid.train_hybrid(
        singers,
        musics,
        effort=arguments.effort,
        seed=arguments.seed,
        credit=arguments.credit,
        progress=arguments.progress,
    )
    return replace(models, unet=unet)


def _unet(word: str) -> network.UNet | None:
    if word == _NONE:
        return None
    return network.shipped_unet() if word == _SHIPPED else resolve_model(word, network.UNet)


def _passing_checkpoint(output: Path) -> Path:
    return as_path(output).with_suffix(".checkpoint.npz")


def _sources(audio: TrainingAudio) -> tuple[list[Recording], list[Recording]]:
    """The voices and the music, each followed by those of the songs."""
    voices, musics = list(audio.voices()), list(audio.musics())
    for song in audio.songs():
        for recordings, stem in zip((voices, musics), song.stems(), strict=True):
            recordings.append((stem, song.sr))
    return voices, musics


def _mono_at(recordings: Iterable[Recording], sr: int) -> list[FloatArray]:
    return [resample(to_mono(y), native, sr) for y, native in recordings]


def _one_size(arguments: argparse.Namespace) -> int:
    size, *others = arguments.n_states or [16]
    if others:
        raise SepcoreError(f"{arguments.method} takes one value of --n-states")
    return int(size)


_TRAINERS = {
    "gmm": _general,
    "gmm-adapted": _general,
    "power-gmm": _power,
    "discriminant": _joint,
    "network": _network,
    "hybrid": _hybrid,
}
_ONLY_FOR = {"network": ("network", "hybrid"), "steps": ("network",), "checkpoint": ("network",)}
