"""Train models from folders of solo voice and of instrumental music."""

import argparse
from pathlib import Path

from sepcore.audio import load
from sepcore.cli.console import add_progress_flag, say
from sepcore.data.folders import audio_files, read_mir1k
from sepcore.errors import SepcoreError
from sepcore.model_file import save_model
from sepcore.spectral_gmm.general import SIZES, train_general_models


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    for flag, content in (
        ("--vocals", "files or folders of solo voice"),
        ("--accompaniment", "files or folders of music with no voice"),
        ("--mir-1k", "folders laid out like MIR-1K, which give both"),
    ):
        parser.add_argument(
            flag, nargs="+", action="extend", default=[], type=Path, metavar="PATH", help=content
        )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.npz")
    parser.add_argument(
        "--n-states", nargs="+", type=int, default=SIZES, metavar="Q", help="default: 1 2 4 … 64"
    )
    parser.add_argument("--credit", default="", help="who made the recordings; kept in the file")
    parser.add_argument("--seed", type=int, default=0)
    add_progress_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    """Train and save the models."""
    if not (arguments.mir_1k or (arguments.vocals and arguments.accompaniment)):
        raise SepcoreError("give --vocals and --accompaniment, or --mir-1k")
    if arguments.output.suffix.lower() != ".npz":
        raise SepcoreError(f"the model file's name must end in .npz, unlike {arguments.output}")
    voices = [load(file) for path in arguments.vocals for file in audio_files(path)]
    musics = [load(file) for path in arguments.accompaniment for file in audio_files(path)]
    for folder in arguments.mir_1k:
        for song in read_mir1k(folder):
            voice, music = song.stems()
            voices.append((voice, song.sr))
            musics.append((music, song.sr))
    models = train_general_models(
        voices,
        musics,
        sizes=arguments.n_states,
        seed=arguments.seed,
        credit=arguments.credit,
        progress=arguments.progress,
    )
    save_model(arguments.output, models)
    say(arguments.output)
    return 0
