"""Mirror, cache and downloads, against a server on loopback."""

import csv
import email.utils
import hashlib
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from helpers import paths
from helpers.data import catalog, download
from helpers.errors import BarentsError, InputError

CONTENT = b"year,temperature\n" * 20_000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        status = server.first.pop(0) if server.first else server.status
        if status == "silent":
            time.sleep(1)
        if status in (None, "silent"):
            return
        self.send_response(200 if status == "headers" else status)
        if server.retry_after:
            self.send_header("Retry-After", server.retry_after)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        if status == "headers":
            time.sleep(1)
        if status != 200:
            return
        self.wfile.write(server.content[:100_000])
        server.midway()
        self.wfile.write(server.content[100_000:])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A catalog of one file, an empty cache and a server that has the file."""
    (tmp_path / "catalog.csv").write_text(
        "name,repo,commit,path,sha256,licence,what\n"
        f"sea,owner/repo,abc,a b/sea.csv,{hashlib.sha256(CONTENT).hexdigest()},MIT,Temperatures\n"
    )
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.content = [], 200, CONTENT
        server.midway, server.first, server.retry_after, server.waits = lambda: None, [], "", []
        monkeypatch.setattr(download, "time", SimpleNamespace(sleep=server.waits.append))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(paths, "DATA", tmp_path)
        monkeypatch.setattr(catalog, "_unreachable", set())
        monkeypatch.setenv("BARENTS_DATA_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("BARENTS_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("BARENTS_DATA_MIRROR", raising=False)
        monkeypatch.delenv("BARENTS_OFFLINE")
        yield server
        server.shutdown()


def cached():
    return [path for path in paths.cache().rglob("*") if path.is_file()]


def test_a_file_is_downloaded_once(server):
    assert catalog.locate("sea") is None
    assert catalog.fetch("sea").read_bytes() == CONTENT
    assert [catalog.fetch("sea")] == [catalog.locate("sea")] == cached()
    assert server.requests == ["/owner/repo/abc/a%20b/sea.csv"]


def test_offline_says_how_to_get_the_file(server, monkeypatch):
    monkeypatch.setenv("BARENTS_OFFLINE", "1")
    with pytest.raises(catalog.Unavailable, match="barents data --download"):
        catalog.fetch("sea")
    assert not server.requests


def test_the_mirror_comes_first_and_a_wrong_copy_is_never_passed_over(
    server, monkeypatch, tmp_path
):
    catalog.fetch("sea")
    copy = tmp_path / "mirror/owner/repo/a b/sea.csv"
    copy.parent.mkdir(parents=True)
    copy.write_bytes(CONTENT)
    monkeypatch.setenv("BARENTS_DATA_MIRROR", str(tmp_path / "mirror"))
    assert catalog.fetch("sea") == copy
    copy.write_bytes(b"other")
    with pytest.raises(BarentsError, match="checksum") as caught:
        catalog.fetch("sea")
    assert type(caught.value) is BarentsError


@pytest.mark.parametrize(
    ("content", "words"),
    [(CONTENT.upper(), "checksum"), (CONTENT[:150_000], "broke off")],
    ids=["other", "half"],
)
def test_a_bad_download_is_an_error_and_leaves_nothing(server, content, words):
    server.content = content
    with pytest.raises(BarentsError, match=words) as caught:
        catalog.fetch("sea")
    assert type(caught.value) is BarentsError
    assert not cached()
    server.content = CONTENT
    assert catalog.fetch("sea").read_bytes() == CONTENT


@pytest.mark.parametrize("fault", [429, 503, None, "silent", "headers"])
def test_a_fault_that_passes_is_waited_out(server, monkeypatch, fault):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.5 if isinstance(fault, str) else 20)
    server.first = [fault]
    assert catalog.fetch("sea").read_bytes() == CONTENT
    assert server.waits[0] == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (429, "429 Too Many Requests"),
        (500, "500 Internal Server Error"),
        (None, "without an answer"),
        ("silent", "broke off"),
        ("headers", "broke off"),
    ],
)
def test_a_fault_that_stays_is_an_error_and_never_a_stand_in(server, monkeypatch, fault, words):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2 if isinstance(fault, str) else 20)
    server.status = fault
    with pytest.raises(BarentsError, match=words) as caught:
        catalog.fetch("sea")
    assert type(caught.value) is BarentsError
    assert server.waits == [1, 2, 4]
    assert not cached()


def test_retry_after_is_honoured_in_both_of_its_forms_and_within_reason(server):
    later = email.utils.formatdate(time.time() + 100, usegmt=True)
    for header, low, high in [(later, 50, 100), ("7", 7, 7), ("soon", 1, 1)]:
        server.first, server.retry_after = [429], header
        catalog.fetch("sea").unlink()
        assert low <= server.waits.pop() <= high
    server.first, server.retry_after = [429], "3600"
    with pytest.raises(BarentsError, match="wait of 3600 seconds"):
        catalog.fetch("sea")
    assert not server.waits


def test_a_file_that_the_server_lacks_is_unavailable_and_the_answer_is_named(server, caplog):
    server.status = 404
    with pytest.raises(catalog.Unavailable, match="404 Not Found"):
        catalog.fetch("sea")
    assert len(server.requests) == 1
    assert "404 Not Found" in caplog.text


def test_a_machine_that_is_offline_tries_once(server, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("BARENTS_DATA_URL", url)
        with pytest.raises(catalog.Unavailable, match="cannot be reached"):
            catalog.fetch("sea")
    assert catalog._unreachable == {url}
    assert not server.waits


def test_downloads_at_once_do_not_corrupt_the_cache(server):
    server.midway = threading.Barrier(3, timeout=30).wait
    with ThreadPoolExecutor(3) as pool:
        contents = list(pool.map(lambda _: catalog.fetch("sea").read_bytes(), range(3)))
    assert contents == [CONTENT] * 3
    assert len(cached()) == 1


def test_bad_settings(server, monkeypatch, tmp_path):
    with pytest.raises(InputError, match="No data set"):
        catalog.fetch("lake")
    monkeypatch.setenv("BARENTS_CACHE", str(tmp_path / "catalog.csv"))
    with pytest.raises(BarentsError, match="Set BARENTS_CACHE"):
        catalog.fetch("sea")
    monkeypatch.setenv("BARENTS_DATA_MIRROR", str(tmp_path / "nowhere"))
    with pytest.raises(InputError, match="not a folder"):
        catalog.locate("sea")


def test_the_mirror_has_every_catalogued_file(mirror):
    with (paths.DATA / "catalog.csv").open(encoding="utf-8") as file:
        names = [row["name"] for row in csv.DictReader(file)]
    assert names == list(catalog.entries())
    assert all(catalog.locate(name).is_relative_to(mirror) for name in names)
