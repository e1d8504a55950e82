import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sepcore import SepcoreError
from sepcore.audio import STFT, to_mono
from sepcore.data import EXAMPLES, downloads, load_example, read_mir1k

CONTENT = b"stands for a recording"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server that is the only address in the registry."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            self.send_response(httpd.status)
            self.send_header("Content-Length", str(httpd.length))
            self.end_headers()
            self.wfile.write(httpd.body)

        def log_message(self, *_):
            pass

    httpd = HTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests, httpd.status, httpd.body, httpd.length = 0, 200, CONTENT, len(CONTENT)
    entry = hashlib.sha256(CONTENT).hexdigest(), f"http://127.0.0.1:{httpd.server_port}/a"
    monkeypatch.setattr(downloads, "registry", lambda: {"set/a.wav": entry})
    monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("SEPCORE_OFFLINE")
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_a_file_is_downloaded_once_and_again_if_damaged(server, tmp_path):
    assert downloads.fetch("set/a.wav") == downloads.fetch("set/a.wav") == tmp_path / "set/a.wav"
    assert server.requests == 1
    (tmp_path / "set/a.wav").write_bytes(b"damaged")
    assert downloads.fetch("set/a.wav").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"body": CONTENT.upper()}, "corrupt"),
        ({"status": 404}, "Not Found"),
        ({"length": 999}, "could not"),
    ],
)
def test_a_failed_download_says_why_and_leaves_nothing(server, tmp_path, fault, cause):
    vars(server).update(fault)
    with pytest.raises(SepcoreError, match=cause):
        downloads.fetch("set/a.wav")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_server_that_is_gone_is_reported(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(SepcoreError, match="no connection"):
        downloads.fetch("set/a.wav")


def test_offline_mode_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("SEPCORE_OFFLINE", "1")
    with pytest.raises(SepcoreError, match="SEPCORE_OFFLINE"):
        downloads.fetch("set/a.wav")
    assert server.requests == 0


def test_the_fallback_says_so_in_one_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    assert load_example("vocadito", fallback="synthetic").synthetic
    (line,) = capsys.readouterr().out.splitlines()
    assert "(synthetic) instead" in line


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_have_a_credit_and_stems_that_add_up(name, request):
    if name not in ("falcon", "synthetic"):
        request.getfixturevalue("data")
    song = load_example(name)
    assert song.credit
    assert song.duration > 5
    assert song.synthetic == ("synthetic" in song.label) == (name == "synthetic")
    if song.vocals is not None:
        assert_allclose(song.vocals + song.accompaniment, song.mixture, atol=1e-6)


def test_the_registry_is_the_published_one(data):
    rows = [line.split("\t") for line in (data / "downloads.tsv").read_text().splitlines()]
    assert downloads.registry().items() <= {row[0]: (row[2], row[3]) for row in rows}.items()


def test_the_synthetic_singer_sings_the_stated_melody(song):
    transform = STFT(1024, 128, "hann")
    power = transform.power(to_mono(song.vocals))
    times, pitch = song.melody
    frames = np.searchsorted(transform.times(power.shape[1], song.sr), times[pitch > 0])
    harmonic = transform.frequencies(song.sr)[power[:, frames].argmax(axis=0)] / pitch[pitch > 0]
    assert (abs(harmonic - harmonic.round()) < 0.1).mean() > 0.95


def test_an_excerpt_moves_its_labels(song):
    part = song.excerpt(10, 19)
    assert_allclose(part.segments, [(0, 3.5), (8, 9)])
    assert part.duration == 9
    assert 0 <= part.melody[0].min() < part.melody[0].max() <= 9


def test_mir1k_clips_join_into_labelled_songs_at_0_db(data):
    songs = list(read_mir1k(data / "mir-1k" / "dev"))
    assert len(songs) == 8
    song = songs[0]
    assert song.vocals.std() == pytest.approx(song.accompaniment.std(), rel=0.01)
    times, hz = song.melody
    assert song.duration - 0.1 < times[-1] < song.duration
    level = abs(song.vocals[(times * song.sr).astype(int)])
    assert level[hz > 0].mean() > 4 * level[hz == 0].mean()
