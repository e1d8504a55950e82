"""Writing stems."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from sepcore.arrays import FilePath, FloatArray, blocks
from sepcore.checks import check_audio, check_rate
from sepcore.errors import SepcoreError
from sepcore.files import as_path, replacing


def save_stems(folder: FilePath, stems: Mapping[str, FloatArray], sr: int) -> list[Path]:
    """Write `folder/<name>.wav` for each stem, all of them or none.

    The samples are 32-bit floats, so nothing clips and the files still sum to the mixture.
    """
    import soundfile

    sr = check_rate(sr)
    paths = [as_path(folder) / f"{name}.wav" for name in stems]
    with ExitStack() as pending:
        for path, (name, stem) in zip(paths, stems.items(), strict=True):
            channels = np.atleast_2d(check_audio(name, stem, sr))
            temporary = pending.enter_context(replacing(path))
            temporary.touch()  # fails with the system's reason, which libsndfile would hide
            try:
                with soundfile.SoundFile(
                    bytes(temporary), "w", sr, len(channels), "FLOAT", format="WAV"
                ) as sound:
                    for block in blocks(channels.shape[1], 1 << 16):
                        sound.write(channels[:, block].T)
            except soundfile.SoundFileError as error:
                raise SepcoreError(f"cannot write {path}: {error}") from error
    return paths
