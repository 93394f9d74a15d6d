"""Every download here comes from a loopback server that the test starts."""

import bz2
import hashlib
import io
import os
import tarfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from ipursuit_datasets import DataError, fetch, load_hopkins155, load_yale_b
from ipursuit_datasets.downloads import _face_models, _fetch, _transfer
from ipursuit_datasets.downloads._catalog import DATA_SETS, FACE_MODELS
from ipursuit_datasets.sources._files import open_files


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answers = self.server.answers
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        self.server.asked.append(self.path)
        if isinstance(answer, int):
            self.send_error(answer)
            return
        if isinstance(answer, list):
            self.send_in_chunks(answer)
            return
        body, announced = answer if isinstance(answer, tuple) else (answer, len(answer))
        self.send_response(200)
        if announced:
            self.send_header("Content-Length", str(announced))
        self.end_headers()
        self.wfile.write(body)

    def send_in_chunks(self, chunks):
        self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
        for chunk in [*chunks, b""]:
            self.wfile.write(b"%x\r\n%s\r\n" % (len(chunk), chunk))

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(_transfer, "_RETRY_PAUSES", (0, 0))


@pytest.fixture
def server(monkeypatch):
    """Gives its `answers` in turn: a status, a body, chunks, or a body and a stated length."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.asked = [], []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("IPURSUIT_MIRROR", f"http://127.0.0.1:{server.server_port}/copies/")
        yield server
        server.shutdown()


@pytest.fixture
def cache():
    return Path(os.environ["IPURSUIT_CACHE"])


def pack(folder, name="yale-b", extra=None, level=1):
    """Pack a folder as it lies in the archive of its repository."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz", compresslevel=level, dereference=True) as tar:
        tar.add(folder, f"repository-commit/{DATA_SETS[name].folder}")
        if extra:
            tar.addfile(tarfile.TarInfo(extra))
    return packed.getvalue()


@pytest.fixture
def small(photos, monkeypatch):
    """Let the twelve photos stand for Yale B, and return their archive."""
    with open_files(photos) as files:
        digest = _fetch.content_digest(files)
    stand_in = replace(DATA_SETS["yale-b"], suffixes=(".png",), digest=digest)
    monkeypatch.setitem(DATA_SETS, "yale-b", stand_in)
    return pack(photos)


def test_one_download_serves_later_calls(server, small, cache, faces):
    server.answers, calls = [small], []
    assert fetch("yale-b", progress=lambda *call: calls.append(call)) == cache / "CroppedYale"
    assert load_yale_b().items == faces.items
    assert server.asked == ["/copies/yale-b.tar.gz"]
    assert calls[-1][1:] == (len(small), len(small))
    assert [path.name for path in cache.iterdir()] == ["CroppedYale"]


def test_the_digest_is_of_the_content_and_other_files_are_not_kept(server, small, photos, cache):
    server.answers = [(pack(photos, extra="repository-commit/run.png", level=9), None)]
    fetch("yale-b")
    assert len(list(cache.rglob("*.png"))) == 12


def test_failures_that_may_pass_are_tried_again(server, small):
    server.answers = [503, (small[:5000], len(small)), small]
    assert fetch("yale-b").is_dir()
    assert len(server.asked) == 3


@pytest.mark.parametrize(
    ("fault", "cause", "n_requests"),
    [
        ("cut off", "cut off", 3),
        ("cut off unannounced", "cut off", 3),
        ("login page", "not a whole zip or tar", 3),
        ("gone", "status 404", 1),
        ("tampered", "differ from the published data", 1),
        ("path out of the folder", "differ from the published data", 1),
    ],
)
def test_a_failure_leaves_nothing(server, small, photos, cache, fault, cause, n_requests):
    escaping = pack(photos, extra="repository-commit/CroppedYale/../../../a.png")
    (photos / "person01/light01.png").write_bytes((photos / "person01/light02.png").read_bytes())
    answers = {
        "cut off": (small[:5000], len(small)),
        "cut off unannounced": (small[:50_000], None),
        "login page": b"<html>",
        "gone": 404,
        "tampered": pack(photos),
        "path out of the folder": escaping,
    }
    server.answers = [answers[fault]]
    with pytest.raises(DataError, match=cause):
        fetch("yale-b")
    assert len(server.asked) == n_requests
    assert not list(cache.iterdir())


def test_ctrl_c_leaves_nothing(server, small, cache):
    def interrupt(*_):
        raise KeyboardInterrupt

    server.answers = [small]
    with pytest.raises(KeyboardInterrupt):
        fetch("yale-b", progress=interrupt)
    assert not list(cache.iterdir())


def test_an_altered_copy_is_replaced_only_by_a_sound_one(server, small):
    server.answers = [small, 404, small]
    picture = fetch("yale-b") / "person01/light01.png"
    original = picture.read_bytes()
    picture.write_bytes(b"altered")
    with pytest.raises(DataError, match="incomplete or altered"):
        fetch("yale-b")
    assert picture.read_bytes() == b"altered"
    fetch("yale-b")
    assert picture.read_bytes() == original


def test_without_a_network_the_way_by_hand_works(small, photos, cache):
    with pytest.raises(DataError, match=r"cannot be reached.*\nTo get the data by hand") as caught:
        fetch("yale-b")
    assert DATA_SETS["yale-b"].commit in str(caught.value)
    assert f"move that folder to {cache / 'CroppedYale'}" in str(caught.value)
    assert photos.rename(cache / "CroppedYale") == fetch("yale-b")


def test_the_meter_and_the_limit_count_bytes_however_small_the_chunks(server, small, monkeypatch):
    monkeypatch.setattr(_transfer, "_MAX_DOWNLOAD_BYTES", len(small))
    starts = range(0, len(small), 100)
    server.answers, calls = [[small[start : start + 100] for start in starts]], []
    fetch("yale-b", progress=lambda *call: calls.append(call))
    assert [done for _, done, _ in calls] == [*starts[1:], len(small), len(small)]
    assert [done == total for _, done, total in calls] == [False] * len(starts) + [True]


@pytest.fixture
def models(monkeypatch):
    """Let two short files stand for the face models, and return their contents by name."""
    contents = {model.name: model.name.encode() * 100 for model in FACE_MODELS}
    stand_ins = [
        replace(model, digest=hashlib.sha256(contents[model.name]).hexdigest())
        for model in FACE_MODELS
    ]
    monkeypatch.setattr(_face_models, "FACE_MODELS", stand_ins)
    return contents


def test_face_models_are_unpacked_and_only_an_altered_one_is_fetched_again(server, models, cache):
    first, second = map(bz2.compress, models.values())
    server.answers = [first[:-9], first, second]
    folder = fetch("face-models")
    (folder / FACE_MODELS[1].name).write_bytes(b"altered")
    assert fetch("face-models") == folder == cache / "face-models"
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == models
    assert server.asked == [f"/copies/{name}.bz2" for name in models for _ in range(2)]
    assert list(cache.iterdir()) == [folder]


def test_a_face_model_with_another_checksum_is_discarded(server, models, cache):
    server.answers = [bz2.compress(b"other weights")]
    with pytest.raises(DataError, match="differs from the published model"):
        fetch("face-models")
    assert not list(cache.iterdir())


def test_without_a_network_the_message_names_both_models_and_their_place(models, cache):
    with pytest.raises(DataError, match="cannot be reached") as caught:
        fetch("face-models")
    assert f"put {' and '.join(models)} in {cache / 'face-models'}" in str(caught.value)
    (cache / "face-models").mkdir()
    for name, content in models.items():
        (cache / "face-models" / name).write_bytes(content)
    assert fetch("face-models") == cache / "face-models"


def test_an_unknown_name():
    with pytest.raises(DataError, match="Choose yale-b or hopkins155"):
        fetch("orl")


def test_the_shipped_digests_are_those_of_the_real_data(server, real_data):
    server.answers = [
        pack(real_data / "CroppedYale", level=0),
        pack(real_data / "Hopkins155", "hopkins155", level=0),
    ]
    assert len(load_yale_b().items) == 2414
    assert len(load_hopkins155()) == 155
