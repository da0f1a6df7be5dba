"""One judge of a .Z file's content, and a proof on a tree that holds all sorts of things."""

import gzip
import io
import json
import os
import random
import tarfile

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, noise, run

TEXT = b"\n".join(messages(3000)).replace(b"{", b"(") + b"\n"
PACKED = run("compress", "-c", data=TEXT)
CUT = run("compress", "-c", data=TEXT[:-20])  # Its codes are whole, so only its content shows the cut.


def results(lzwd, *arguments, status=0):
    lines = lzwd("verify", "--json", *arguments, status=status).stdout.splitlines()
    return {line["file"]: line for line in map(json.loads, lines)}


def test_a_lost_sector_is_noticed(lzwd, tmp_path):
    places = random.Random(1).sample(range(1, len(PACKED) // 512 - 1), 40)
    write(tmp_path, {f"{at}.Z": PACKED[:at * 512] + bytes(512) + PACKED[at * 512 + 512:] for at in places})
    said = lzwd("verify", "-r", ".", status=1).stderr
    assert b"0 files are sound; 40 doubtful" in said and b"maybe_damaged" in said


@pytest.mark.parametrize("kind", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_archive_that_ends_inside_a_member_is_doubted(lzwd, tmp_path, kind):
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w", format=kind) as members:
        for name, content in (("a/" * 60 + "b", TEXT[:5000]), ("zeros", bytes(40_000))):
            member = tarfile.TarInfo(name)
            member.size = len(content)
            members.addfile(member, io.BytesIO(content))
    for size, status in ((20_480, 1), (30_720, 1), (None, 0)):
        write(tmp_path, {"a.Z": run("compress", "-c", data=archive.getvalue()[:size])})
        lzwd("verify", "a.Z", status=status)


def test_the_route_and_the_commands_judge_only_when_asked_and_rm_always_asks(lzwd, server, tmp_path):
    assert "warnings" not in server.post("/decompress", CUT).metadata
    for route in ("/decompress?", "/convert?format=zstd&"):
        assert server.post(f"{route}verify=true", CUT).metadata["warnings"] == ["maybe_cut"]
    write(tmp_path, {"a.Z": CUT})
    assert b"maybe_cut" not in lzwd("decompress", "-c", "a.Z").stderr
    for flags, fate in (([], "kept"), (["--accept", "maybe_cut"], "removed")):
        line = json.loads(lzwd("convert", "--format", "zstd", "--rm", "-f", "--json", *flags, "a.Z").stdout)
        assert (line["warnings"], line["input"], (tmp_path / "a.Z").exists()) == (["maybe_cut"], fate, fate == "kept")


def test_a_file_that_nothing_vouches_for_passes_but_is_counted_apart(lzwd, tmp_path):
    write(tmp_path, {"text.Z": PACKED, "noise.Z": run("compress", "-c", data=noise(9000)), "a.gz": gzip.compress(b"a")})
    assert b"3 files are sound, 1 of them with no checksum" in lzwd("verify", "-r", ".").stderr
    vouched = {name: line["vouched_for"] for name, line in results(lzwd, "a.gz", "noise.Z", "text.Z").items()}
    assert vouched == {"a.gz": True, "noise.Z": False, "text.Z": True}


def test_lines_pair_by_name_whatever_the_paths_and_the_encoding(lzwd, tmp_path):
    write(tmp_path, {os.fsdecode(b"old/d/caf\xe9.Z"): PACKED, os.fsdecode(b"old/d/caf\xe8.Z"): gzip.compress(b"b")})
    first = lzwd("convert", "--format", "zstd", "--json", "-r", "old", "-o", "new").stdout
    write(tmp_path, {"more/later.Z": PACKED})
    second = lzwd("convert", "--format", "zstd", "--json", "-r", tmp_path / "more", "-o", tmp_path / "new").stdout
    write(tmp_path, {"lines": first + b"\n\r\n" + second})
    assert b"3 files are sound" in lzwd("verify", "-r", "new", "--against", "lines").stderr


def test_a_lines_own_warning_is_a_doubt_until_a_later_line_replaces_it(lzwd, tmp_path):
    lines = b""
    for content, status in ((gzip.compress(TEXT)[:-999], 1), (gzip.compress(TEXT), 0)):
        write(tmp_path, {"old/a.gz": content})
        lines += lzwd("convert", "--format", "zstd", "--recover", "-f", "--json", "-r", "old", "-o", "new").stdout
        write(tmp_path, {"lines": lines})
        said = lzwd("verify", "-r", "new", "--against", "lines", status=status).stderr
        assert (b"incomplete" in said) == (status == 1)


def test_files_that_were_left_behind_are_counted_and_bury_no_doubt(lzwd, tmp_path):
    write(tmp_path, {"old/x.Z": b"\x1f\x9d\x90" + b"\xff" * 99, "old/x.gz": gzip.compress(TEXT), "old/a.Z": PACKED,
                     **{f"old/plain-{number}": b"plain" for number in range(30)}})
    assert b"30 skipped and not carried over" in lzwd("convert", "--format", "zstd", "-r", "old", "-o", "new",
                                                      status=1).stderr
    assert sorted(tree(tmp_path / "new")) == ["a.zst", "x.zst"]
    said = lzwd("verify", "-r", "new", "--against", "old", status=1).stderr.splitlines()
    assert len(said) <= 4 and any(b"30 " in line for line in said) and any(b"x.Z" in line for line in said)
