"""lzwd verify."""

import gzip
import io
import json
import random
import shutil
import tarfile

import pytest

from tests.support.commands import write
from tests.support.data import messages, mixture, noise, run
from tests.support.odd_tiff_files import PIXELS
from tests.support.tiff_files import directory, grey, grey_tags

TEXT = b"\n".join(messages(400)).replace(b"{", b"(") + b"\n"
JPEG_PAGE = directory(4126, {**grey_tags(64, 64, [(4104, 12)]), 259: (3, [7])})
SCAN = grey(64, 64, [PIXELS], {270: (2, b"a title\0")}, gap=b"copied image" + b"loose part" + JPEG_PAGE, following=4126)


def packed(content):
    return run("compress", "-c", data=content)


def tar_of(content):
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as members:
        member = tarfile.TarInfo("a")
        member.size = len(content)
        members.addfile(member, io.BytesIO(content))
    return archive.getvalue()


def said(lzwd, *arguments, status=0):
    return lzwd("verify", *arguments, status=status).stderr.decode()


def test_it_names_each_doubtful_file_and_what_it_could_not_check(lzwd, tmp_path):
    write(tmp_path, {"a.Z": packed(TEXT), "b": gzip.compress(TEXT), "c.tif": SCAN, "notes": b"plain", "d.bz2": b"BZh9"})
    text = said(lzwd, "-r", ".")
    assert "2 files are sound; 2 not wholly checked; 1 skipped" in text and "c.tif: not checked: 1 of its 2" in text
    doubtful = {"cut.gz": gzip.compress(TEXT)[:-1], "tail.gz": gzip.compress(TEXT) + b"x", "page.Z": b"<html></html>",
                "empty.Z": b"", "cut.tif": SCAN[:-30], "empty.gif": b""}
    write(tmp_path, doubtful)
    text = said(lzwd, "-qr", ".", status=1)
    assert sorted(line.split(": ")[1] for line in text.splitlines()) == sorted(f"./{name}" for name in doubtful)
    said(lzwd, "tail.gz", "--accept", "trailing_data")


def test_a_call_that_checks_nothing_fails(lzwd, tmp_path):
    write(tmp_path, {"notes": b"plain"})
    assert all("No file was checked" in said(lzwd, *arguments, status=1) for arguments in (["-r", "."], ["notes"]))


def test_a_folder_needs_r_and_the_other_files_go_on(lzwd, tmp_path):
    write(tmp_path, {"a.Z": packed(TEXT), "d/b.Z": packed(TEXT)})
    assert said(lzwd, "d", "a.Z", status=1).splitlines() == ["lzwd: d: It is a folder. Use -r to go into it.",
                                                             "1 file is sound; 1 doubtful"]


@pytest.mark.parametrize("content", [TEXT, tar_of(mixture(90_000)), (b"SIMPLE  =" + noise(60_000)).ljust(2880 * 21)],
                         ids=["text", "tar", "fits"])
def test_the_content_shows_truncations_that_the_codes_do_not(lzwd, tmp_path, content):
    whole, draw = packed(content), random.Random(1)
    cut = {f"cut/{n}.Z": whole[:draw.randrange(2000, len(whole) - 9)] for n in range(200)}
    write(tmp_path, {"whole.Z": whole, **cut})
    said(lzwd, "whole.Z")
    assert len(said(lzwd, "-qr", "cut", status=1).splitlines()) >= 195


@pytest.mark.parametrize("content", [b"one line", json.dumps([{"a": n} for n in range(99)], indent=1).encode(),
                                     b"<?xml?>\n<a>\n" + b"<b/>\n" * 99 + b"</a>", TEXT + b"\x1a", noise(9999)],
                         ids=len)
def test_a_whole_file_with_no_last_line_end_is_not_doubted(lzwd, tmp_path, content):
    write(tmp_path, {"a.Z": packed(content)})
    said(lzwd, "a.Z")


@pytest.fixture(params=["old", "lines"])
def migrated(request, lzwd, tmp_path):
    """Gives what to verify against. The results have moved since the run."""
    write(tmp_path, {"old/deep/a.Z": packed(TEXT), "old/b.gz": gzip.compress(b"b"), "old/deep/c.tif": SCAN})
    lines = (lzwd("convert", "--format", "zstd", "--json", "-r", "old", "-o", "first/place").stdout +
             lzwd("recompress", "--json", "-r", "old", "-o", "first/place").stdout)
    write(tmp_path, {"lines": lines})
    (tmp_path / "first/place").rename(tmp_path / "new")
    if request.param == "lines":
        shutil.rmtree(tmp_path / "old")
    said(lzwd, "-r", "new", "--against", request.param)
    return request.param


@pytest.mark.parametrize("old, new", [(b"a title", b"a tittle"[:7]), (b"copied image", b"copied imagf"),
                                      (b"loose part", b"loose parts"[1:])])
def test_against_sees_a_change_that_leaves_the_samples_alone(lzwd, tmp_path, migrated, old, new):
    path = tmp_path / "new/deep/c.tif"
    path.write_bytes(path.read_bytes().replace(old, new))
    message = said(lzwd, "-r", "new", "--against", migrated, status=1)
    assert "c.tif: Its tags, copied images or other bytes differ" in message


def test_against_compares_content_and_names_what_is_missing(lzwd, tmp_path, migrated):
    lzwd("decompress", "--rm", "new/deep/a.zst")
    lzwd("recompress", "--in-place", "--compression", "none", "--accept", "larger,unknown_content", "new/deep/c.tif")
    said(lzwd, "-r", "new", "--against", migrated)
    said(lzwd, "new/b.zst", "--against", migrated)
    (tmp_path / "new/b.zst").rename(tmp_path / "new/e.zst")
    write(tmp_path, {"new/deep/a": TEXT.replace(b"moved", b"mover")})
    text = said(lzwd, "-qr", "new", "--against", migrated, status=1)
    assert len(text.splitlines()) == 3 and f"e.zst: It is missing from {migrated}" in text and "from new" in text


def test_one_file_against_another(lzwd, tmp_path):
    write(tmp_path, {"a": TEXT, "b.Z": packed(TEXT), "c.gz": gzip.compress(TEXT + b"x"),
                     "s": SCAN, "s.Z": packed(SCAN)})
    for new, old, status in [("b.Z", "a", 0), ("a", "b.Z", 0), ("c.gz", "b.Z", 1), ("s.Z", "s", 0), ("a", "none", 1)]:
        said(lzwd, new, "--against", old, status=status)


def test_the_digest_of_a_file_never_changes(lzwd, tmp_path):
    write(tmp_path, {"a": SCAN})
    assert json.loads(lzwd("recompress", "-t", "--json", "a").stdout)["digest"] == "875a471a0c15772d"
