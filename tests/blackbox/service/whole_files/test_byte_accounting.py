"""Three rules of /recompress: account for every byte, re-encode only what is known, refuse what cannot move."""

import struct
import zlib

import pytest

from tests.support.data import mixture, noise
from tests.support.odd_tiff_files import HALVES, IRREGULAR, PIXELS, UNUSUAL, packbits
from tests.support.processes import MIB
from tests.support.tiff_files import directory, first_tags, grey, grey_tags, header, strips_of

NOTE = b"a note that no tag accounts for"
COMPRESSIONS = ("lzw", "deflate", "zstd", "none", "smallest")


def recompress(server, file, query=""):
    reply = server.post(f"/recompress?{query}", file)
    assert reply.status == 200, reply.body
    return reply.body, reply.metadata.get("warnings", [])


def pixels_of(server, file):
    return b"".join(strips_of(server.post("/decompress", file).body))


@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_bytes_that_were_not_decoded_are_kept_wherever_they_lie(server, compression):
    streams = {1: PIXELS, 5: server.post("/compress?format=tiff", PIXELS).body, 8: zlib.compress(PIXELS),
               32773: packbits(PIXELS), 50000: server.post("/compress?format=zstd", PIXELS).body}
    files = [grey(64, 64, [stream + NOTE], {259: (3, [code])}) for code, stream in streams.items()]
    files.append(grey(64, 64, [HALVES[0] + NOTE, HALVES[1]], {279: (4, [2048, 2048])}))
    for file in files:
        result, _ = recompress(server, file, f"compression={compression}")
        assert NOTE in result and pixels_of(server, result) == PIXELS
    lone_byte = grey(3, 1, [bytes(3)], gap=b"\xA7")
    assert b"\xA7" in recompress(server, lone_byte, f"compression={compression}")[0]


@pytest.mark.parametrize("name", IRREGULAR)
def test_an_irregular_file_is_read_with_a_warning(server, name):
    reply = server.post("/recompress", IRREGULAR[name])
    expected = PIXELS[:37 * 64].ljust(4096, b"\0") if "tile" in name else PIXELS
    assert "irregular_file" in reply.metadata["warnings"]
    assert (reply.metadata["crc32"], reply.metadata["images_copied"]) == (f"{zlib.crc32(expected):08x}", 0)
    assert server.post("/decompress", reply.body).metadata["crc32"] == reply.metadata["crc32"]


def test_only_a_block_with_no_offset_and_no_count_is_sparse(server):
    for counts in ([0, 0], [2048, 0]):  # Readers disagree on these, so they stay as they are.
        result, warnings = recompress(server, grey(64, 64, HALVES, {279: (4, counts)}))
        assert (first_tags(result)[279], result[8:4104]) == (tuple(counts), PIXELS)
        assert "not_recompressed" in warnings
    quarters = [PIXELS[:1280], PIXELS[1280:2560], PIXELS[2560:3840], PIXELS[3840:]]
    assert pixels_of(server, grey(64, 64, quarters, {278: (4, [20]), 279: (4, [1280, 9, 0, 256])})) == PIXELS
    result, warnings = recompress(server, grey(64, 64, HALVES[:1] + [b""], {273: (4, [8, 0])}))
    assert (first_tags(result)[273][1], first_tags(result)[279][1], warnings) == (0, 0, [])


@pytest.mark.parametrize("tags", [{262: (3, [32803])}, {262: (3, [34892])}, {262: (3, [32892])}, {37398: (1, b"1000")}])
def test_camera_raw_is_refused_even_if_only_a_subifd_shows_it(server, tags):
    hidden = directory(8 + len(PIXELS), {**grey_tags(64, 64, [(8, 4096)]), **tags})
    for file in (grey(64, 64, [PIXELS], tags), grey(64, 64, [PIXELS], {330: (4, [8 + len(PIXELS)])}, gap=hidden)):
        reply = server.post("/recompress", file)
        assert (reply.status, reply.json["code"], "raw" in reply.json["detail"]) == (422, "unsupported_file", True)


def test_ndtiff_is_refused(server):
    file = header(16) + struct.pack("<I", 483729) + b"abcd" + directory(16, grey_tags(2, 2, [(12, 4)]))
    assert "NDTiff" in server.post("/recompress", file).json["detail"]


@pytest.mark.parametrize("file", [
    UNUSUAL["packbits with predictor"], UNUSUAL["plain with predictor"], grey(64, 64, [PIXELS], {262: (3, [32844])}),
    grey(64, 64, [b"xz"], {259: (3, [34925])}),
    grey(8, 64, [zlib.compress(PIXELS)], {258: (3, [64]), 259: (3, [8]), 317: (3, [2]), 339: (3, [6])})], ids=len)
def test_an_image_that_is_not_known_to_be_safe_is_copied_with_a_warning(server, file):
    result, warnings = recompress(server, file)
    assert "not_recompressed" in warnings and strips_of(result) == strips_of(file)
    assert [first_tags(result).get(tag) for tag in (259, 317)] == [first_tags(file).get(tag) for tag in (259, 317)]
    assert recompress(server, file, "compression=smallest") == (file, [])


def test_shared_bytes_stay_shared(server):
    for compression in COMPRESSIONS:
        assert len(set(first_tags(recompress(server, UNUSUAL["shared tiles"],
                                             f"compression={compression}")[0])[324])) == 1
    jpeg = noise(20_000)
    file = grey(64, 64, [jpeg], {259: (3, [7]), 273: (4, [108]), 279: (4, [19_000]), 513: (4, [8]), 514: (4, [20_000])})
    result, _ = recompress(server, file)
    assert len(result) == len(file) and strips_of(result) == strips_of(file)


def test_an_uncompressed_plane_stays_in_one_run_beside_pinned_bytes(server):
    strips = [zlib.compress(PIXELS[at:at + 512], 0) for at in range(0, 4096, 512)]
    file = grey(64, 64, strips, {259: (3, [8]), 33628: (4, [1, 2, 3])}, gap=NOTE)
    result, _ = recompress(server, file, "compression=none")
    assert PIXELS in result and result.index(NOTE) == file.index(NOTE)


def test_byte_counts_keep_their_type(server):
    assert struct.pack("<HHI", 279, 4, 2) in recompress(server, UNUSUAL["two strips"])[0]


def test_a_result_that_grows_says_so_and_smallest_never_does(server):
    for file in (grey(300, 200, [noise(60_000)]),
                 grey(64, 64, [server.post("/compress?format=zlib&level=9", PIXELS).body], {259: (3, [8])}),
                 grey(1024, 6144, [noise(6 * MIB)])):
        assert recompress(server, file, "predictor=1")[1] == ["larger"]
        assert recompress(server, file, "compression=smallest&predictor=1") == (file, [])
        assert recompress(server, file, "compression=none")[1] == []


@pytest.mark.parametrize("shape, copied", [((200, 300), 1), ((300, 200), 0)])
def test_smallest_chooses_for_each_series(server, shape, copied):
    pages = [mixture(60_000), noise(60_000)]
    second = directory(120_008, grey_tags(*shape, [(60_008, 60_000)]))
    file = grey(300, 200, pages[:1], gap=pages[1] + second, following=120_008)
    reply = server.post("/recompress?compression=smallest", file)
    assert (first_tags(reply.body)[259], reply.metadata["images_copied"]) == ((8,), copied)
    assert reply.metadata["crc32"] == f"{zlib.crc32(b''.join(pages)):08x}"


def test_the_predictor_avoids_what_readers_misread(server):
    ramp = struct.pack("<4096f", *(1000 + index / 7 for index in range(4096)))
    floats = {258: (3, [32]), 339: (3, [3])}
    imagej = {270: (2, b"ImageJ=1.54\n\0")}
    for file, query, predictor, warnings in [
            (grey(64, 64, [ramp], floats), "compression=deflate", None, []),
            (grey(64, 64, [ramp], {**floats, 34735: (3, [1, 1, 0, 0])}), "", (3,), ["reader_support"]),
            (grey(64, 64, [PIXELS], imagej), "compression=deflate", None, []),
            (grey(64, 64, [PIXELS], imagej), "", (2,), []),
            (grey(64, 64, [PIXELS]), "predictor=portable", (2,), []),
            (grey(64, 64, [PIXELS]), "predictor=portable&compression=deflate", None, [])]:
        result, raised = recompress(server, file, query)
        assert (first_tags(result).get(317), raised) == (predictor, warnings), query
