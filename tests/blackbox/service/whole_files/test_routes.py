"""/recompress on files that the tests build."""

import base64
import itertools
import struct
import zlib

import pytest

from tests.support.data import mixture, noise, run
from tests.support.processes import MIB, Server, eventually
from tests.support.tiff_files import directory, first_tags, grey, grey_tags, header, strips_of

SAMPLES = mixture(60_000)
SCAN = grey(300, 200, [SAMPLES[:30_000], SAMPLES[30_000:]], {65000: (7, b"a private tag")})
COMPRESSIONS = ("lzw", "deflate", "zstd", "none")


def rewritten(server, file, query=""):
    reply = server.post(f"/recompress?{query}", file)
    assert reply.status == 200, reply.body
    return reply.body


@pytest.mark.parametrize("compression, code", zip(COMPRESSIONS, (5, 8, 50000, 1)))
def test_the_tags_samples_and_metadata(server, compression, code):
    reply = server.post(f"/recompress/scan.tif?compression={compression}", SCAN)
    tags = first_tags(reply.body)
    assert (tags[259], bytes(tags[65000])) == ((code,), b"a private tag")
    assert reply.metadata.items() >= {
        "operation": "recompress", "container": "tiff", "algorithm": compression, "input_bytes": len(SCAN),
        "output_bytes": len(reply.body), "images": 1, "images_copied": 0, "original_bytes": len(SAMPLES),
        "compressed_bytes": sum(tags[279]), "crc32": f"{zlib.crc32(SAMPLES):08x}"}.items()
    assert b"".join(strips_of(server.post("/decompress", reply.body).body)) == SAMPLES


def test_every_mode_and_form_agrees(server):
    packed = rewritten(server, SCAN)
    plain = rewritten(server, packed, "compression=none")
    assert base64.b64decode(server.post("/recompress?response=json", SCAN).json["data"]) == packed
    assert server.post("/recompress?response=metadata", SCAN).json["output_bytes"] == len(packed)
    assert run("curl", "-sS", "-F", "file=@-", f"{server.url}/decompress?response=stream", data=packed) == plain
    assert server.post("/decompress", (packed[at:at + 1] for at in range(len(packed)))).body == plain
    assert server.post("/decompress?crc32=1", packed).json["code"] == "checksum_mismatch"


@pytest.mark.parametrize("query", ["response=stream", "compression=jpeg", "predictor=4", "level=9", "format=tiff",
                                   "compression=none&predictor=2", "compression=deflate&level=10"])
def test_a_bad_option_is_a_400(server, query):
    assert server.post(f"/recompress?{query}", SCAN).json["code"] == "bad_option"


def test_the_predictor_is_the_one_that_a_sample_shows_to_be_smallest(server):
    ramp = grey(300, 200, [bytes(itertools.accumulate(noise(60_000), lambda level, step: (level + step % 3) % 256))])
    for file, query, expected in [(ramp, "", (2,)), (SCAN, "", None), (ramp, "predictor=keep", None),
                                  (SCAN, "predictor=2", (2,)), (ramp, "predictor=3", None)]:
        assert first_tags(rewritten(server, file, query)).get(317) == expected, query


def test_a_stale_predictor_tag_does_not_come_alive(server):
    stale = grey(300, 200, [SAMPLES], {317: (3, [2])})
    assert strips_of(server.post("/decompress", rewritten(server, stale, "predictor=keep")).body) == [SAMPLES]


def test_other_compressions_and_embedded_jpegs_are_copied_and_sparse_strips_stay(server):
    file = grey(8, 8, [b"fax codes", b""], {259: (3, [4]), 513: (4, [17]), 514: (4, [4])}, gap=b"JPEG")
    reply = server.post("/recompress", file)
    tags = first_tags(reply.body)
    assert (strips_of(reply.body), tags[259], tags[273][1]) == ([b"fax codes", b""], (4,), 0)
    assert (reply.body[tags[513][0]:][:4], reply.metadata["images_copied"]) == (b"JPEG", 1)


@pytest.mark.parametrize("size, compression", itertools.product([60_000, 6_000_000], ["lzw", "none"]))
@pytest.mark.parametrize("tag", [37500, 65000])
def test_bytes_that_a_hidden_offset_may_point_at_stay_where_they_are(server, size, compression, tag):
    samples = mixture(size)
    strip = zlib.compress(samples, 1)
    at = 8 + len(strip)
    pointer = (7, b"Maker" + struct.pack("<I", at)) if tag == 37500 else (4, [at])
    file = grey(1000, size // 1000, [strip], {259: (3, [8]), tag: pointer}, gap=b"a thumbnail")
    result = rewritten(server, file, f"compression={compression}")
    assert result[at:at + 11] == b"a thumbnail"
    assert strips_of(server.post("/decompress", result).body) == [samples]


def test_what_follows_the_header_and_what_ends_the_file_is_kept(server):
    file = header(24) + b"a vendor" + b"8 pixels" + directory(24, grey_tags(8, 1, [(16, 8)])) + b"signature"
    result = rewritten(server, file)
    assert result[8:16] == b"a vendor" and result.endswith(b"signature")


def described(text):
    return {270: (2, text + b"\0")}


@pytest.mark.parametrize("tags, gap, words", [
    ({34412: (1, b"LSM info")}, b"", "LSM"), ({65420: (4, [1])}, b"", "NDPI"), ({33629: (4, [1, 2])}, b"", "STK"),
    ({50706: (1, b"1400")}, b"", "DNG"), ({700: (99, b"?")}, b"", "unknown type 99"),
    (described(b"ImageJ=1.54\nimages=3\n"), bytes(800), "no tag"), ({}, noise(800), "no tag"),
    (described(b'{"shape": [3, 20, 20], "truncated": true}'), bytes(800), "no tag")], ids=str)
def test_what_cannot_be_carried_is_named(server, tags, gap, words):
    reply = server.post("/recompress", grey(20, 20, [SAMPLES[:400]], tags, gap))
    assert (reply.status, reply.json["code"], words in reply.json["detail"]) == (422, "unsupported_file", True)


def many_directories(count):
    return header(8) + b"".join(struct.pack("<HI", 0, 14 + 6 * index) for index in range(count - 1)) + bytes(6)


def sharing(count):
    strip = zlib.compress(bytes(MIB))
    return grey(1024, 1024 * count, [strip], {259: (3, [8]), 273: (4, [8] * count), 279: (4, [len(strip)] * count),
                                              278: (4, [1024])})


BAD_FILES = {
    "no directory": (lambda: header(0), 422, "at byte 4"),
    "directory outside": (lambda: header(1000), 422, "at byte 1000"),
    "loop": (lambda: grey(2, 2, [b"abcd"], following=12), 422, "loop"),
    "loop through a SubIFD": (lambda: grey(2, 2, [b"abcd"], {330: (13, [12])}), 422, "loop"),
    "strip outside": (lambda: grey(2, 2, [b"abcd"], {273: (4, [2**32 - 2])}), 422, "strip 0 of directory 0"),
    "overflow": (lambda: grey(2**32 - 1, 2**32 - 1, [b"abcd"], {277: (3, [65535])}), 422, "overflows"),
    "too few strips": (lambda: grey(2, 2, [b"abcd"], {278: (4, [1])}), 422, "needs 2"),
    "short strip": (lambda: grey(2, 3, [b"abcd"]), 422, "2 bytes short"),
    "decodes short": (lambda: grey(2, 3, [zlib.compress(b"abcd")], {259: (3, [8])}), 422, "2 bytes short"),
    "wrong checksum": (lambda: grey(2, 2, [zlib.compress(b"abcd")[:-1] + b"?"], {259: (3, [8])}), 422, "at byte 8"),
    "a million directories": (lambda: many_directories(1_000_000), 413, "250,000 directories"),
    "shared strips": (lambda: sharing(5000), 413, "share bytes"),
    "huge image": (lambda: grey(2**20, 2**20, [b"abcd"], {259: (3, [5])}), 413, "--max-output"),
    "other data": (lambda: b"%PDF-1.4", 422, "qpdf"),
    "nothing": (lambda: b"", 422, "empty"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_with_the_place(server, name):
    make, status, words = BAD_FILES[name]
    reply = server.post("/recompress?compression=none", make())
    assert (reply.status, words in reply.json["detail"]) == (status, True), reply.body


def test_the_bytes_do_not_depend_on_the_workers_and_the_spool_limit_holds(server):
    samples = mixture(20 * MIB)
    strips = [samples[at:at + 8192] for at in range(0, len(samples), 8192)]
    with Server("--workers", "1") as one, Server("--workers", "5") as five, Server("--spool-limit", "1MiB") as tight:
        for file in (grey(4096, 5120, [samples]), grey(4096, 5120, strips[:1], {
                273: (4, range(8, len(samples), 8192)), 279: (4, [8192] * len(strips)), 278: (4, [2])},
                gap=samples[8192:])):
            for query in ("predictor=2", "compression=deflate&level=1", "compression=zstd"):
                result = rewritten(one, file, query)
                assert result == rewritten(five, file, query)
                assert b"".join(strips_of(server.post("/decompress", result).body)) == samples
        assert tight.post("/recompress", file).status == 413
        eventually(lambda: five.metric("lzwd_memory_bytes") == five.metric("lzwd_spool_bytes") == 0)


def test_compress_still_takes_a_whole_file_as_bytes_and_warns(server):
    reply = server.post("/compress?format=tiff", SCAN)
    assert reply.metadata["warnings"] == ["whole_file"]
    assert server.post("/decompress?format=tiff", reply.body).body == SCAN
    assert "warnings" not in server.post("/compress", SCAN).metadata


def sub_blocks(codes):
    return b"".join(bytes([len(part)]) + part for part in (codes[at:at + 200] for at in range(0, len(codes), 200)))


def gif_around(frame):
    return b"GIF89a\x64\0\x64\0\0\0\0" + b"!\xfe\2hi\0" + b",\0\0\0\0\x64\0\x64\0\0" + frame + b"\0;tail"


def test_a_gif_gets_the_smallest_code_size_and_keeps_every_other_byte(server):
    pixels = bytes(byte % 8 for byte in mixture(10_000))
    file = gif_around(b"\x08" + sub_blocks(server.post("/compress?format=gif", pixels).body))
    reply = server.post("/recompress", file)
    result = reply.body
    assert (result[:29], result[29], result[-6:], len(result) < len(file)) == (file[:29], 3, b"\0;tail", True)
    assert reply.metadata.items() >= {"container": "gif", "images": 1, "crc32": f"{zlib.crc32(pixels):08x}"}.items()
    again = server.post("/recompress", result)
    assert (again.body, again.metadata["images_copied"], again.metadata["crc32"]) == (
        result, 1, reply.metadata["crc32"])
    assert "/recompress" in server.post("/decompress", file).json["detail"]
    for size in (6, 20, 100, len(file) - 6):
        assert server.post("/recompress", file[:size]).json["code"] == "truncated_data"
    no_trailer = server.post("/recompress", file[:-5])
    assert (no_trailer.body, no_trailer.metadata["warnings"]) == (result[:-5], ["irregular_file"])
    hiding = gif_around(b"\x08" + sub_blocks(server.post("/compress?format=gif", pixels).body + b"a note"))
    assert server.post("/recompress", hiding).body == hiding
    short = gif_around(b"\x08" + sub_blocks(server.post("/compress?format=gif", pixels[1:]).body))
    assert "1 pixels short" in server.post("/recompress", short).json["detail"]
