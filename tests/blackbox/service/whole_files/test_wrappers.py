"""A whole TIFF file is known by its own first bytes, whatever wraps it."""

import base64
import gzip
import json

import pytest

from tests.support.data import mixture
from tests.support.tiff_files import grey

SCAN = grey(1000, 900, [mixture(900_000)])


@pytest.fixture(scope="module")
def packed(server):
    return server.post("/recompress", SCAN).body


@pytest.fixture(scope="module")
def plain(server, packed):
    return server.post("/decompress", packed).body


@pytest.mark.parametrize("mode", ["binary", "json", "stream"])
def test_in_a_form_after_a_long_field(server, packed, plain, mode):
    form = (b"--b\r\nContent-Disposition: form-data; name=note\r\n\r\n" + b"x" * 20_000 +
            b"\r\n--b\r\nContent-Disposition: form-data; name=f; filename=a.tif\r\n\r\n" + packed + b"\r\n--b--")
    reply = server.post(f"/decompress?response={mode}", form, {"Content-Type": "multipart/form-data; boundary=b"})
    assert (base64.b64decode(reply.json["data"]) if mode == "json" else reply.body) == plain
    assert 'filename="a.tif' in reply.headers["Content-Disposition"]


def test_in_a_json_document_whose_checksum_is_checked(server, lzwd, plain):
    document = server.post("/recompress?response=json", SCAN)
    assert server.post("/decompress", document.body).body == plain == lzwd("decompress", data=document.body).stdout
    assert server.post("/decompress", json.dumps({**document.json, "crc32": "1"})).json["code"] == "checksum_mismatch"


def test_under_a_content_encoding(server, packed, plain):
    assert server.post("/decompress", gzip.compress(packed), {"Content-Encoding": "gzip"}).body == plain
    assert server.post("/decompress", gzip.compress(packed)).body == packed
