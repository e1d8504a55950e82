"""`scan` and its blocks; tracks and channels; limits; Ctrl-C."""

import _thread
import os
import signal
import struct
import threading
import tracemalloc

import av
import numpy as np
import pytest
import soundfile
from made_audio import SR, add_track, encode, tones, whole, write
from numpy.testing import assert_array_equal

import sepcore
from sepcore import SepcoreError, SepcoreWarning
from sepcore.audio.decoding import ffmpeg_reading
from sepcore.audio.decoding.byte_ranges import ByteRange
from sepcore.audio.reading import scan
from sepcore.base import checks
from sepcore.data.examples import stempeg_excerpt
from sepcore.evaluation import sdr

pytestmark = pytest.mark.filterwarnings("error::sepcore.SepcoreWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "song"


@pytest.mark.parametrize("kind", ["wav", "w64", "flac", "vorbis", "opus", "mp3", "m4a"])
def test_blocks_are_the_samples_that_load_gives(path, kind):
    path.write_bytes(whole(kind))
    (y, sr), file = sepcore.load(path), scan(path)
    assert (file.sr, file.n_channels, file.n_samples, file.warnings) == (sr, *y.shape, ())
    from_start, from_middle = file.blocks(), file.blocks(140_001)
    first = next(from_start)
    assert_array_equal(np.hstack(list(from_middle)), y[:, 140_001:], strict=True)
    assert_array_equal(np.hstack([first, *from_start]), y, strict=True)
    assert_array_equal(file.read(60_000, 70_000), y[:, 60_000:70_000])
    assert file.read(file.n_samples, 10**9).shape == (2, 0)


@pytest.mark.parametrize("kind", ["wav", "mp2"])
def test_scanning_and_reading_in_blocks_take_flat_memory(path, kind):
    if kind == "wav":
        soundfile.write(path, np.zeros((120 * SR, 2), np.int16), SR, format="WAV")
    else:
        path.write_bytes(20 * whole(kind))
    tracemalloc.start()
    try:
        total = sum(block.nbytes for block in scan(path).blocks())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total >= 120 * SR * 2 * 4 > 5 * peak


def test_blocks_name_the_file_and_the_first_bad_sample(path):
    soundfile.write(path, np.r_[np.zeros(70_000), np.inf], SR, "FLOAT", format="WAV")
    with pytest.raises(SepcoreError, match=r"song.*at sample 70000"):
        scan(path).read(100)


def test_a_file_that_changes_after_the_scan_is_refused(path):
    file = scan(write(path, "wav", tones(SR)))
    write(path, "wav", tones(SR, seconds=1))
    with pytest.raises(SepcoreError, match=r"song.*changed"):
        file.read()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("kind", ["wav", "m4a"])
def test_a_pipe_can_be_read_twice(path, tmp_path, kind):
    path.write_bytes(whole(kind))
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[whole(kind)], daemon=True).start()
    file = scan(pipe)
    for _ in range(2):
        assert_array_equal(file.read(), sepcore.load(path)[0])


@pytest.mark.skipif(not hasattr(av.stream, "Disposition"), reason="this PyAV cannot mark a track")
@pytest.mark.parametrize("container", ["matroska", "mp4"])
def test_the_default_track_is_taken_and_named(path, container):
    tracks = tones(SR, seconds=1)
    with av.open(str(path), "w", container) as file:
        streams, encoders = zip(
            *(add_track(file, y[None], SR, "alac") for y in tracks), strict=True
        )
        streams[1].disposition = av.stream.Disposition.default.value
        for packets in encoders:
            file.mux(packets())
    with pytest.warns(SepcoreWarning, match="song: it has 2 audio tracks.*stream 1, was taken"):
        assert sdr(sepcore.load(path)[0], tracks[1]) > 60
    assert sdr(sepcore.load(path, stream=0)[0], tracks[0]) > 60


def test_a_stem_file_gives_its_mixture_without_a_warning():
    mixture, _ = sepcore.load(stempeg_excerpt(), stream=0)
    assert_array_equal(sepcore.load(stempeg_excerpt())[0], mixture)


def pitches(y):
    return (abs(np.fft.rfft(y[:, : SR // 2])).argmax(axis=1) * 2).tolist()


SURROUND_HZ = [300, 500, 700, 60, 1100, 1300]  # L R C LFE Ls Rs
SURROUND = 0.2 * np.sin(2 * np.pi * np.outer(SURROUND_HZ, np.arange(SR) / SR))


@pytest.mark.parametrize("kind", ["flac", "opus", "ac3", "m4a", "wavpack"])
def test_surround_comes_in_wav_order(path, kind):
    assert pitches(sepcore.load(write(path, kind, SURROUND))[0]) == SURROUND_HZ


def test_vorbis_surround_comes_in_wav_order(path):
    write(path, "vorbis", SURROUND[[0, 2, 1, 4, 5, 3]])  # soundfile stores what it is given
    assert pitches(sepcore.load(path)[0]) == SURROUND_HZ


def test_pcm_that_names_its_channels_comes_in_wav_order(path):
    encode(path, SURROUND[[2, 0, 1, 4, 5, 3]], SR, "caf", "pcm_s16be")
    data = bytearray(path.read_bytes())
    centre_first = 124 << 16 | 6  # Core Audio's MPEG_5_1_D
    struct.pack_into(">I", data, data.index(b"chan") + 12, centre_first)
    path.write_bytes(data)
    assert pitches(sepcore.load(path)[0]) == SURROUND_HZ


@pytest.mark.parametrize("kind", ["mp2", "adts", "ts", "mka", "opus", "flac", "wma"])
@pytest.mark.parametrize("read", [scan, sepcore.load])
def test_the_length_limit_is_enforced_before_decoding(path, monkeypatch, kind, read):
    path.write_bytes(2 * whole(kind))
    monkeypatch.setattr(checks, "MAX_SECONDS", 10)
    monkeypatch.setattr(ffmpeg_reading, "to_blocks", lambda _: pytest.fail("it was decoded"))
    with pytest.raises(SepcoreError, match="limit"):
        read(path)


@pytest.mark.parametrize("kind", ["wav", "flac", "vorbis", "mp3", "m4a"])
@pytest.mark.parametrize("share", [0, 0.5, 0.9])
def test_ctrl_c_inside_a_decoder_stops_the_reading(path, monkeypatch, request, kind, share):
    path.write_bytes(whole(kind))
    read, pressed = ByteRange.read, []

    def read_and_press_ctrl_c(data, count):
        if not pressed and data.tell() + count >= share * data.size:
            pressed.append(True)
            _thread.interrupt_main()
        return read(data, count)

    monkeypatch.setattr(ByteRange, "read", read_and_press_ctrl_c)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    with pytest.raises(KeyboardInterrupt):
        sepcore.load(path)


@pytest.mark.parametrize("kind", ["flac", "opus"])
def test_damage_in_the_second_of_two_joined_files_is_filled_where_it_is(path, kind):
    damaged = bytearray(whole(kind))
    start = len(damaged) * 2 // 5
    damaged[start : start + 3000] = bytes(3000)

    def read(data):
        path.write_bytes(data)
        return scan(path).read()

    expected = np.hstack([read(whole(kind)), read(damaged)])
    assert sdr(read(whole(kind) + damaged), expected) > 60
