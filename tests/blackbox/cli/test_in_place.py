"""--in-place replaces only what lzwd wholly understands."""

import json
import re
import struct
import zlib

import pytest

from tests.support.commands import tree, write
from tests.support.data import noise
from tests.support.odd_tiff_files import IRREGULAR, PIXELS, UNUSUAL
from tests.support.tiff_files import directory, first_tags, grey, grey_tags

ONE_BIT = grey(512, 64, [bytes(4096)], {258: (3, [1])})


def gif(extension=b"", tail=b""):
    """64 by 64 pixels of one colour, each after a clear code, so that there is much to gain."""
    codes = sum(code << 3 * at for at, code in enumerate([4, 1] * 4096 + [5])).to_bytes(3073, "little")
    blocks = b"".join(bytes([len(codes[at:at + 255])]) + codes[at:at + 255] for at in range(0, len(codes), 255))
    size = struct.pack("<HH", 64, 64)
    return (b"GIF89a" + size + b"\x80\0\0" + bytes(6) + extension + b"," + bytes(4) + size + b"\0\2" + blocks + b"\0;" +
            tail)


def in_place(lzwd, tmp_path, file, *flags):
    write(tmp_path, {"a": file})
    ended = lzwd("recompress", "--in-place", "--json", *flags, "a")
    line = json.loads(ended.stdout)
    assert (tree(tmp_path) == {"a": file}) == (line["input"] == "kept")
    return line["input"], line.get("warnings", []), ended.stderr.decode()


@pytest.mark.parametrize("file, named", [
    (grey(64, 64, [PIXELS], {65001: (3, [1])}), "private tag 65001"),
    (grey(64, 64, [PIXELS], gap=b"a table"), "bytes at offset 4104"),
    (grey(64, 64, [PIXELS + b"after the samples"]), "bytes at offset 4104"),
    (gif(b"!\xFF\x0BSIGNED_1000\2ab\0"), "SIGNED_1"), (gif(tail=b"PK\3\4"), "4 bytes after its trailer")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_unknown_content_is_named_and_stops_it_unless_accepted(lzwd, server, tmp_path, file, named):
    assert server.post("/recompress", file).metadata["warnings"] == ["unknown_content"]
    fate, warnings, said = in_place(lzwd, tmp_path, file)
    assert (fate, warnings) == ("kept", ["unknown_content"])
    assert named in said and "lzwd compress" in said and "1 raised a warning; 1 left alone" in said
    assert in_place(lzwd, tmp_path, file, "--accept", "unknown_content")[0] == "replaced"


@pytest.mark.parametrize("file", [
    grey(64, 64, [PIXELS], {33432: (2, b"A museum\0"), 42113: (2, b"0\0")}), grey(64, 64, [PIXELS], gap=bytes(50)),
    gif(b"!\xFF\x0BNETSCAPE2.0\3\1\0\0\0!\xFE\2hi\0", tail=bytes(9))], ids=len)
def test_what_is_known_does_not_stop_it(lzwd, tmp_path, file):
    assert in_place(lzwd, tmp_path, file)[:2] == ("replaced", [])


def test_a_private_tag_still_points_at_the_value_that_it_did(server):
    text = b"a value that another tag finds\0"
    at = grey(64, 64, [PIXELS], {270: (2, text), 37706: (4, [0])}).index(text)
    result = server.post("/recompress", grey(64, 64, [PIXELS], {270: (2, text), 37706: (4, [at])})).body
    assert result[first_tags(result)[37706][0]:].startswith(text)


def test_any_other_warning_stops_it_too(lzwd, tmp_path):
    assert in_place(lzwd, tmp_path, IRREGULAR["no link"])[:2] == ("kept", ["irregular_file"])
    fate, warnings, said = in_place(lzwd, tmp_path, ONE_BIT)
    assert (fate, warnings) == ("kept", ["reader_support"]) and re.search("ImageJ 1.*--compression none", said)


def test_a_copied_image_does_not_stop_it_and_the_command_says_why(lzwd, tmp_path):
    for second, flags, why in [({259: (3, [7])}, [], "compression, number 7"),
                               ({258: (3, [1])}, ["--compression", "smallest"], "would misread")]:
        page = directory(4616, {**grey_tags(64, 64, [(4104, 512)]), **second})
        fate, _, said = in_place(lzwd, tmp_path, grey(64, 64, [PIXELS], gap=bytes(512) + page, following=4616), *flags)
        assert fate == "replaced" and re.search(f"directory 1 was copied, because .*{why}", said)
    assert "disagree" in in_place(lzwd, tmp_path, UNUSUAL["packbits with predictor"], "--compression", "smallest")[2]


def test_it_chooses_the_smallest_encoding_that_raises_no_warning(lzwd, server, tmp_path):
    file = grey(256, 256, [bytes((x * x // 90 + y * y // 70) % 256 for y in range(256) for x in range(256))])
    assert server.post("/recompress?compression=smallest", file).metadata["warnings"] == ["reader_support"]
    assert in_place(lzwd, tmp_path, file, "--compression", "smallest")[:2] == ("replaced", [])
    accepted = in_place(lzwd, tmp_path, file, "--compression", "smallest", "--accept", "reader_support")
    assert accepted[:2] == ("replaced", ["reader_support"])


def test_a_file_that_would_not_shrink_raises_no_warning_and_accept_larger_replaces_it(lzwd, tmp_path):
    assert in_place(lzwd, tmp_path, grey(64, 64, [noise(4096)], {65001: (3, [1])}))[:2] == ("kept", [])
    assert in_place(lzwd, tmp_path, grey(64, 64, [noise(4096)]), "--accept", "larger")[:2] == ("replaced", ["larger"])


def test_tiles_that_lie_in_the_tags_for_strips_are_decoded(server):
    file = grey(64, 64, [PIXELS[at:at + 1024] for at in range(0, 4096, 1024)], {322: (3, [32]), 323: (3, [32])})
    reply = server.post("/recompress", file)
    tags = first_tags(reply.body)
    assert (reply.metadata["images_copied"], tags[259], 324 in tags) == (0, (5,), False)


def test_the_summary_says_what_was_saved_and_what_grew(lzwd, tmp_path):
    write(tmp_path, {"in/a": grey(256, 256, [bytes(65536)]), "in/b": grey(64, 64, [noise(4096)])})
    said = lzwd("recompress", "-r", "in", "-o", "out").stderr.decode()
    before, after = (sum(map(len, tree(tmp_path / name).values())) for name in ("in", "out"))
    assert f"saved {(before - after) / 1000:.1f} KB ({100 - 100 * after / before:.1f}%); 1 grew; 1 raised a" in said


def test_the_summary_counts_files_that_were_uncompressed_and_says_how_to_undo_it(lzwd, tmp_path):
    said = in_place(lzwd, tmp_path, grey(64, 64, [PIXELS], {59932: (7, b"\x1c\xea" + bytes(60))}))[2]
    assert "1 was uncompressed" in said and first_tags((tmp_path / "a").read_bytes())[259] == (5,)
    lzwd(*said.split("this undoes it: lzwd ")[1].split())
    assert first_tags((tmp_path / "a").read_bytes())[259] == (1,)


def test_deflate_keeps_the_number_that_it_had(lzwd, tmp_path):
    old = grey(64, 64, [zlib.compress(bytes(4096), 0)], {259: (3, [32946])})
    assert in_place(lzwd, tmp_path, old, "--compression", "smallest")[0] == "replaced"
    assert first_tags((tmp_path / "a").read_bytes())[259] in ((32946,), (5,))
    assert first_tags(lzwd("recompress", "--compression", "deflate", data=old).stdout)[259] == (32946,)


@pytest.mark.parametrize("file", [grey(64, 64, [PIXELS], {266: (3, [2])}),
                                  grey(8, 64, [PIXELS], {258: (3, [16] * 4), 262: (3, [2]), 277: (3, [4])})],
                         ids=["fill order 2", "rgba of 16 bits"])
def test_what_a_common_reader_would_then_misread_is_left_alone(lzwd, tmp_path, file):
    assert in_place(lzwd, tmp_path, file, "--compression", "smallest")[:2] == ("kept", ["reader_support"])
