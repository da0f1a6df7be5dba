"""The response modes, the metadata, /convert and the forms of body."""

import base64
import gzip
import itertools
import os
import subprocess
import zlib

import pytest

from tests.support.data import FORMATS, mixture, run
from tests.support.processes import MIB, Server


def count_z(stream):
    """The figures of a .Z stream, from its codes alone."""
    max_bits = stream[2] & 31
    codes = resets = since_clear = 0
    entries = largest = 257
    width, place = 9, 3
    while place < len(stream):
        group = stream[place:place + width]
        place += width
        for index in range(len(group) * 8 // width):
            if int.from_bytes(group, "little") >> index * width & 2**width - 1 == 256:
                resets, since_clear, entries, width = resets + 1, 0, 257, 9
                break
            codes += 1
            since_clear += 1
            entries = min(256 + since_clear, 2**max_bits)
            largest = max(largest, entries)
        if entries == 2**width and width < max_bits:
            width += 1
    return {"codes": codes, "dictionary_resets": resets, "dictionary_size": largest, "dictionary_capacity": 2**max_bits}


def without(document, *names):
    return {name: value for name, value in document.items() if name not in ("elapsed_ms", *names)}


@pytest.mark.parametrize("size, bits", [(0, 16), (1, 16), (5000, 16), (1_500_000, 12), (4_500_000, 16)])
def test_z_metadata_matches_an_independent_count_in_both_directions(server, size, bits):
    plain = mixture(size)
    made = server.post(f"/compress?max_bits={bits}", plain)
    theirs = run("compress", "-c", f"-b{bits}", data=plain)
    for stream, metadata in [(made.body, made.metadata), (made.body, server.post("/decompress", made.body).metadata),
                             (theirs, server.post("/decompress", theirs).metadata)]:
        assert without(metadata, "operation") == {
            "format": "z", "algorithm": "lzw", "dictionary_unit": "entries", "original_bytes": size,
            "compressed_bytes": len(stream), "ratio": pytest.approx(size / len(stream), abs=1e-6),
            "crc32": f"{zlib.crc32(plain):08x}", **count_z(stream)}


@pytest.mark.parametrize("name, size", itertools.product(FORMATS, [0, 700, 1_200_001]))
def test_all_modes_agree(server, name, size):
    plain = mixture(size)
    packed = server.post(f"/compress?format={name}", plain).body
    for route, body, output in [("compress", plain, packed), ("decompress", packed, plain)]:
        target = f"/{route}?format={name}"
        binary = server.post(target, body)
        document = server.post(target, body, {"Accept": "application/json"}).json
        assert binary.body == base64.b64decode(document["data"], validate=True) == output
        streamed = run("curl", "-sS", "-T", "-", f"{server.url}{target}&response=stream", data=body)
        # A long zstd stream's header goes out before its size is known.
        assert streamed == output or (route, name, streamed[6:]) == ("compress", "zstd", output[14:])
        assert without(server.post(f"{target}&response=metadata", body).json) == without(binary.metadata)
        assert without(document, "data") == without(binary.metadata)


@pytest.mark.parametrize("size", [3, 5_000_000])
def test_convert_reports_both_sides(server, size):
    sources, targets = ["z", "tiff", "zstd"], ["z", "gif", "lz4", "zstd"]
    made = {name: server.post(f"/compress?format={name}", mixture(size)) for name in {*sources, *targets}}
    for source, target in itertools.product(sources, targets):
        old, new = made[source], made[target]
        converted = server.post(f"/convert?format={target}&from={source}&size={size}", old.body)
        assert converted.body == new.body, (source, target)
        assert without(converted.metadata) == without(new.metadata) | {
            "operation": "convert", "from": without(old.metadata, "operation")}


@pytest.mark.parametrize("declared", [
    "application/json", "application/x-www-form-urlencoded", "text/plain; charset=utf-16"])
def test_bytes_are_bytes_whatever_the_content_type(server, declared):
    headers = {"Content-Type": declared}
    for plain in (b'{"data":"H52Q"}', "a\r\nb\n\ré\r\n".encode("utf-16"), b"\xef\xbb\xbfa=%41+b&\0\xff\r\n"):
        assert server.post("/decompress", server.post("/compress", plain, headers).body, headers).body == plain


@pytest.mark.parametrize("target, body, code, words", [
    ("/decompress", b"", "wrong_format", "empty"),
    ("/decompress", b"plain text", "wrong_format", "not .Z"),
    ("/decompress", b"\x1f\x9d\x90a\xfe\xff\xff", "corrupt_data", "at byte 4"),
    ("/decompress?crc32=0", b"\x1f\x9d\x90a\0", "checksum_mismatch", "e8b7be43"),
    ("/decompress?size=2&response=stream", b"\x1f\x9d\x90a\0", "size_mismatch", "size=2"),
    ("/convert?format=zstd", b"GIF89a", "wrong_format", "whole GIF file"),
    ("/compress?format=gif&min_code_size=7", bytes(3_000_000) + b"\x80", "not_encodable", "at byte 3000000"),
    ("/explain", b'{"codes":[999]}', "corrupt_data", "position 0"),
], ids=lambda value: str(value[:30]))
def test_bad_data_is_a_422_that_names_the_cause(server, target, body, code, words):
    reply = server.post(target, body)
    assert (reply.status, reply.json["status"], reply.json["code"]) == (422, 422, code)
    assert words in reply.json["detail"]


def test_content_encoding_is_undone_or_refused(server):
    plain = mixture(20_000)
    z = server.post("/compress", plain).body
    for name, body in [("GZIP", gzip.compress(z)), ("deflate", zlib.compress(z)), ("zstd", run("zstd", data=z)),
                       ("deflate, gzip", gzip.compress(zlib.compress(z))), ("compress", z), ("identity", z)]:
        reply = server.post(f"/decompress?size={len(plain)}", body, {"Content-Encoding": name})
        assert (reply.body == plain, reply.metadata["format"], reply.metadata.get("warnings")) == (True, "z", None)
    assert server.post("/convert?format=zstd", z, {"Content-Encoding": "br"}).status == 415
    cut = server.post("/decompress?recover=true", gzip.compress(z)[:-4], {"Content-Encoding": "gzip"})
    assert (cut.body == plain, cut.metadata["problem"]["code"]) == (True, "truncated_data")


def test_two_files_in_one_field_are_refused(server, tmp_path):
    (tmp_path / "a").write_text("a")
    assert b"several files" in run("curl", "-sS", "-F", "file=@a,a", f"{server.url}/compress", cwd=tmp_path)


@pytest.mark.parametrize("tool", ["gzip", "zstd", "lz4"])
def test_recover_gives_at_least_what_the_tool_writes(server, tool):
    plain = mixture(1_500_000)
    packed = run(tool, "-c", data=plain)
    for place in range(1000, len(packed), len(packed) // 9):
        for damaged in (packed[:place], packed[:place] + b"\xff" * 300 + packed[place + 300:]):
            theirs = subprocess.run([tool, "-dc"], input=damaged, capture_output=True).stdout
            refusal = server.post("/decompress", damaged)
            reply = server.post("/decompress?recover=true", damaged)
            assert (refusal.status, "recover=true" in refusal.json["detail"]) == (422, True)
            assert (reply.metadata["warnings"], reply.metadata["problem"]["status"]) == (["incomplete"], 422)
            assert reply.body.startswith(os.path.commonprefix([theirs, plain]))


def test_curl_d_is_blamed_only_when_the_request_looks_like_it(server, tmp_path):
    packed = server.post("/compress", mixture(20_000)).body
    (tmp_path / "whole").write_bytes(packed)
    (tmp_path / "damaged").write_bytes(packed[:500] + b"\xff" * 9)
    for flag, name, blamed in [("-d", "@whole", True), ("--data-binary", "@damaged", False), ("-T", "damaged", False)]:
        problem = run("curl", "-sS", flag, name, f"{server.url}/decompress", cwd=tmp_path)
        assert (b'"status":422' in problem, b"curl -d" in problem) == (True, blamed)


def test_a_zstd_window_may_be_as_large_as_the_budget_allows(server):
    frame = b"\x28\xb5\x2f\xfd\0" + bytes([29 - 10 << 3]) + b"\x09\0\0a"
    assert "--memory-budget" in server.post("/decompress", frame).json["detail"]
    with Server("--memory-budget", "1GiB") as roomy:
        assert roomy.post("/decompress", frame).body == b"a"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_a_question_that_is_not_utf8_is_told_so(server, encoding):
    assert "UTF-8" in server.post("/explain", '{"text":"é"}'.encode(encoding)).json["detail"]


@pytest.mark.parametrize("in_spool", [0, 1, 2])
def test_a_result_that_just_overflows_into_the_spool_is_whole(server, in_spool):
    plain = bytes(16 * MIB - 5) + b"the end"[:5 + in_spool]
    assert server.post("/decompress", run("zstd", data=plain)).body == plain
