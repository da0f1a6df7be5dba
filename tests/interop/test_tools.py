"""The standard tools read what lzwd writes, and lzwd reads what they write."""

import base64
import itertools
import json
import zlib

import pytest
import zstandard

from tests.support.data import mixture, noise, run

SAMPLES = [b"", b"a", noise(150_000), bytes(5_000_000), mixture(300_000)]


def compressed(server, query, plain):
    reply = server.post(f"/compress?{query}", plain)
    assert reply.status == 200, reply.body
    return reply.body


def decompressed(server, packed):
    reply = server.post("/decompress", packed)
    assert reply.status == 200, reply.body
    return reply.body


def lengths_around(server, query, plain, code_counts):
    """Starts of `plain` that make each number of codes, and a few more and fewer."""
    for count in code_counts:
        length = count
        while (codes := server.post(f"/compress?{query}&response=metadata", plain[:length]).json["codes"]) < count:
            length += count - codes
        yield from (plain[:near] for near in range(length - 3, length + 4))


def check_z(server, bits, plain):
    for level in ("default", "best"):
        ours = compressed(server, f"max_bits={bits}&level={level}", plain)
        assert run("gzip", "-dc", data=ours) == plain
        assert run("compress", "-dc", data=ours) == plain
        assert not plain or run("bsdcat", data=ours) == plain
    assert decompressed(server, run("compress", "-c", f"-b{bits}", data=plain)) == plain


@pytest.mark.parametrize("bits", range(10, 17))
def test_z_at_every_width(server, bits):
    for plain in SAMPLES:
        check_z(server, bits, plain)


@pytest.mark.parametrize("bits", [10, 16])
def test_z_around_each_width_change_and_the_full_table(server, bits):
    edges = [2**width - 256 for width in range(9, bits + 1)]
    for plain in lengths_around(server, f"max_bits={bits}", noise(150_000), edges):
        check_z(server, bits, plain)


@pytest.mark.parametrize("bits", [10, 11, 12])
def test_libarchive_reads_small_results_of_the_best_level(server, bits):
    for seed in range(60):
        check_z(server, bits, noise(20 + 4 * seed, seed) + mixture(3000, seed))


def test_z_around_a_reset_and_a_segments_end(server):
    plain = noise(3000) + b"lzwd" * 30_000
    low, high = 0, len(plain)
    while high - low > 1:
        middle = (low + high) // 2
        resets = server.post("/compress?max_bits=10&response=metadata", plain[:middle]).json["dictionary_resets"]
        low, high = (low, middle) if resets else (middle, high)
    assert high < len(plain)
    for length in range(high - 3, high + 4):
        check_z(server, 10, plain[:length])
    for length in range(2**20 - 1, 2**20 + 2):
        check_z(server, 12, mixture(2**20 + 1)[:length])


@pytest.mark.parametrize("early_change", [0, 1])
def test_qpdf_reads_our_pdf_streams(server, tmp_path, early_change):
    query = f"format=pdf&early_change={early_change}"
    plains = [*SAMPLES, *lengths_around(server, query, noise(9000), [254, 766, 1790, 3836, 7672])]
    cases = list(itertools.product(plains, ("default", "best")))
    objects = {"trailer": {"value": {"/Root": "1 0 R"}},
               "obj:1 0 R": {"value": {"/Type": "/Catalog", "/Pages": {"/Type": "/Pages", "/Kids": [], "/Count": 0}}}}
    for number, (plain, level) in enumerate(cases, 2):
        objects[f"obj:{number} 0 R"] = {"stream": {
            "dict": {"/Filter": "/LZWDecode", "/DecodeParms": {"/EarlyChange": early_change}},
            "data": base64.b64encode(compressed(server, f"{query}&level={level}", plain)).decode()}}
    (tmp_path / "in.json").write_text(json.dumps({"qpdf": [{"jsonversion": 2, "pdfversion": "1.4"}, objects]}))
    read = json.loads(run("qpdf", "--json-input", "--json", "--json-key=qpdf", "--json-stream-data=inline",
                          tmp_path / "in.json"))["qpdf"][1]
    for number, (plain, _) in enumerate(cases, 2):
        assert base64.b64decode(read[f"obj:{number} 0 R"]["stream"]["data"]) == plain


@pytest.mark.parametrize("options", ["", "level=best", "window=1", "window=300&lookahead=4", "lookahead=19&level=best"])
def test_lz4_reads_ours(server, options):
    for plain in SAMPLES:
        assert run("lz4", "-dc", data=compressed(server, f"format=lz4&{options}", plain)) == plain


@pytest.mark.parametrize("flags", ["-1", "-9", "-B4 -BD", "-B5 -BX", "--content-size --no-frame-crc", "-l"])
def test_we_read_lz4(server, tmp_path, flags):
    for plain in [*SAMPLES, mixture(9_000_000)]:
        (tmp_path / "plain").write_bytes(plain)
        assert decompressed(server, run("lz4", "-c", *flags.split(), tmp_path / "plain")) == plain


@pytest.mark.parametrize("name, highest", [("gzip", 9), ("zstd", 22)])
def test_gzip_and_zstd_at_every_level(server, name, highest):
    plain = mixture(150_000)
    for level in ["default", "best", *range(1, highest + 1)]:
        assert run(name, "-dc", data=compressed(server, f"format={name}&level={level}", plain)) == plain
    for level in range(1, min(highest, 19) + 1):
        assert decompressed(server, run(name, "-c", f"-{level}", data=plain)) == plain
    for plain in SAMPLES:
        assert run(name, "-dc", data=compressed(server, f"format={name}", plain)) == plain
        assert decompressed(server, run(name, "-c", data=plain) * 2) == plain * 2


def test_zlib_both_ways_at_every_window_and_round_a_segments_end(server):
    for plain in [*SAMPLES, *(mixture(2**21 + 1)[:size] for size in (2**20 - 1, 2**20, 2**21 + 1))]:
        assert zlib.decompress(compressed(server, "format=zlib", plain)) == plain
        member = zlib.decompressobj(31)
        assert (member.decompress(compressed(server, "format=gzip", plain)), member.unused_data) == (plain, b"")
    for window, level in itertools.product(range(9, 16), (0, 1, 4, 6, 9)):
        writer = zlib.compressobj(level, wbits=window)
        assert decompressed(server, writer.compress(SAMPLES[-1]) + writer.flush()) == SAMPLES[-1]


def test_every_field_of_a_gzip_header(server):
    header = b"\x1f\x8b\x08\x1e" + bytes(6) + b"\3\0a\0c" + b"name\0" + b"comment\0"
    member = header + zlib.crc32(header).to_bytes(4, "little")[:2] + run("gzip", "-c", data=b"abc")[10:]
    assert decompressed(server, (bytes([byte]) for byte in member * 2)) == run("gzip", "-dc", data=member * 2)
    assert server.post("/decompress", member.replace(b"name", b"game")).json["code"] == "checksum_mismatch"


@pytest.mark.parametrize("size", [0, 131_072, 262_145, 9_000_000])
def test_a_zstd_reply_is_one_frame_that_states_its_size(server, size):
    plain = mixture(9_000_000)[:size]
    z = compressed(server, "", plain)
    for frame in (compressed(server, "format=zstd", iter([plain])), server.post("/convert?format=zstd", z).body,
                  base64.b64decode(server.post("/compress?format=zstd&response=json", plain).json["data"])):
        assert zstandard.frame_content_size(frame) == size
        assert zstandard.decompress(frame) == plain
