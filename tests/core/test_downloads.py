"""Source data, against a server on loopback."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from support import cli, refused

CONTENT = b"z u\n0 1\n6000 7\n"
CASE = f"""
import dephy
from made_up import Plain
WIND = dephy.DataFile("MINE/wind.txt", "{hashlib.sha256(CONTENT).hexdigest()}")
class Mine(Plain):
    name = "MINE"
    data = (WIND,)
    @dephy.hookimpl
    def define_initial(self, initial):
        initial.sounding(WIND.table())
"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        status, length, body = self.server.answer
        self.send_response(status)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer, server.paths = (200, len(CONTENT), CONTENT), []
        monkeypatch.setenv("DEPHY_ARCHIVE_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("DEPHY_ARCHIVE", str(tmp_path / "archive"))
        monkeypatch.setenv("DEPHY_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        (tmp_path / "mine.py").write_text(CASE)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_fetch_fills_the_cache_once_and_mends_it(server, tmp_path):
    assert cli("fetch", "mine.py").status == cli("build", "mine.py").status == 0
    assert server.paths == ["/MINE/wind.txt"]
    (cached,) = (tmp_path / "cache").rglob("*.txt")
    cached.write_bytes(b"rot")
    assert cli("build", "mine.py").status == 0 and cached.read_bytes() == CONTENT


def test_the_archive_comes_first_and_is_verified(server, tmp_path):
    local = tmp_path / "archive" / "MINE" / "wind.txt"
    local.parent.mkdir(parents=True)
    local.write_bytes(CONTENT)
    assert cli("build", "mine.py").status == 0 and server.paths == []
    local.write_bytes(CONTENT + b"9000 8\n")
    assert "wrong checksum" in refused("build", "mine.py")


@pytest.mark.parametrize("command", ["fetch", "build"])
@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((404, 0, b""), "404"),
        ((200, 5, b"other"), "wrong checksum"),
        ((200, 999, CONTENT[:5]), "broke off"),
        (None, "cannot be reached"),
    ],
)
def test_a_failed_download_is_named_and_leaves_nothing(
    server, tmp_path, monkeypatch, command, answer, words
):
    server.answer = answer
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if answer is None:
            monkeypatch.setenv("DEPHY_ARCHIVE_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        message = refused(command, "mine.py")
    for expected in (words, "MINE/wind.txt", "http://127.0.0.1:", "DEPHY_ARCHIVE"):
        assert expected in message
    assert not (tmp_path / "cache").exists() and not (tmp_path / "MINE").exists()
