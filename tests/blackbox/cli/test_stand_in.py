"""Under the names compress, uncompress and zcat, lzwd does what ncompress does."""

import os
import re
import shutil
import subprocess

import pytest

from tests.support.commands import tree, write
from tests.support.data import mixture, noise, run
from tests.support.processes import BINARY

TEXT = b"to be or not to be\n" * 99
PACKED = run("compress", "-c", data=TEXT)
FILES = {"a": TEXT, "-x": TEXT, "noise": noise(999), "empty": b"", "p.Z": PACKED, "both": TEXT, "both.Z": PACKED,
         "plain.Z": TEXT, "d/a": TEXT, "d/e/p.Z": PACKED}


def shell(folder, program, line):
    (folder / "bin").mkdir(parents=True)
    for name in ("compress", "uncompress", "zcat"):
        (folder / "bin" / name).symlink_to(program)
    if program != BINARY:  # Debian's ncompress does not know the name uncompress.
        line = line.replace("uncompress", "compress -d")
    write(folder / "work", FILES)
    ended = subprocess.run(["bash", "-c", line], cwd=folder / "work", capture_output=True, stdin=subprocess.DEVNULL,
                           env={"PATH": f"{folder}/bin:{os.environ['PATH']}"}, timeout=60)
    return ended.returncode, ended.stdout, tree(folder / "work")


@pytest.mark.parametrize("line", [
    "compress a", "compress -v a", "compress -- -x", "compress noise", "compress -f noise", "compress empty",
    "compress <empty", "compress -c a", "compress <a", "compress -b 12 a", "compress -b20 a", "compress p.Z",
    "compress both", "compress -f both", "compress missing a", "compress d", "compress -r d", "compress -X",
    "compress ''", "ln a b; compress a", "ln a b; compress -f a", "mkdir n; compress -r n", "uncompress p",
    "uncompress p.Z", "compress -d p", "uncompress a", "uncompress both", "uncompress <p.Z", "zcat p",
    "zcat p.Z both.Z", "zcat plain.Z", "tar -Zcf ../t a && rm a && tar -Zxf ../t"])
def test_it_does_what_ncompress_does(tmp_path, line):
    assert shell(tmp_path / "ours", BINARY, line) == shell(tmp_path / "theirs", shutil.which("compress"), line)


def test_it_follows_posix_where_versions_of_ncompress_do_not(tmp_path):
    def without(gone):
        return {name: data for name, data in FILES.items() if name != gone}
    assert shell(tmp_path / "1", BINARY, "uncompress plain.Z") == (1, b"", FILES)
    assert shell(tmp_path / "2", BINARY, "uncompress -f both") == (0, b"", without("both.Z"))
    assert shell(tmp_path / "3", BINARY, "uncompress -r d") == (0, b"", {**without("d/e/p.Z"), "d/e/p": TEXT})


def test_a_folder_with_nothing_to_do_fails_and_says_so(tmp_path):
    said = b"uncompress: there is no file to work on\n"
    assert shell(tmp_path, BINARY, "mkdir n; uncompress -r n 2>&1") == (1, said, FILES)


def test_where_it_differs_on_purpose(tmp_path):
    assert shell(tmp_path / "1", BINARY, "compress -b 9 a") == (1, b"", FILES)
    assert shell(tmp_path / "2", BINARY, "zcat -f a p - empty <noise") == (0, TEXT * 2 + noise(999), FILES)
    assert shell(tmp_path / "3", BINARY, "compress -k a")[2] == {**FILES, "a.Z": PACKED}
    assert shell(tmp_path / "5", BINARY, "ln -s a b; ! compress b && test -L b -a ! -e b.Z")[0] == 0
    assert "p.Z" in shell(tmp_path / "4", BINARY, "head -c 99 /dev/zero >>p.Z; uncompress p")[2]


def test_the_commands_take_the_flags_that_users_know(lzwd):
    plain = mixture(50_000)
    for familiar, own in [("-b 12 -n --fast", "--max-bits 12"), ("--best", "--level best"),
                          ("--format gzip --fast", "--format gzip -1")]:
        expected = lzwd("compress", *own.split(), data=plain).stdout
        assert lzwd("compress", *familiar.split(), data=plain).stdout == expected
    assert lzwd("compress", "--best", "-b12", "-d", data=PACKED).stdout == TEXT


def test_a_mistyped_command_is_not_taken_for_a_file(lzwd):
    for arguments, meant in [("decompres a.Z", "decompress"), ("comprss -d a.Z", "compress"), ("verfiy a", "verify")]:
        assert f"Did you mean lzwd {meant}?".encode() in lzwd(*arguments.split(), status=2).stderr


def test_errors_name_what_the_data_is_and_make_no_wild_guess(lzwd):
    ended = lzwd("decompress", data=run("compress", "-c", data=b"12345678") + b"\xff")
    assert (ended.stdout, b"maybe_cut" in ended.stderr) == (b"12345678", True)
    assert b"InstallShield" in lzwd("decompress", data=b"\x13\x5d\x65\x8c" + bytes(99), status=1).stderr
    assert b"wrong bytes" in lzwd("decompress", data=b"\x01\x02\x03" * 9, status=1).stderr
    for name, words in [("tiff", b"corrupt at byte"), ("gzip", b"gzip begins with 1F 8B")]:
        assert words in lzwd("decompress", "--format", name, data=b"zzzz, some printable bytes" * 9, status=1).stderr


def test_a_named_file_comes_before_its_namesake_with_a_suffix(tmp_path):
    assert shell(tmp_path, BINARY, "echo new >log; cp p.Z log.Z; zcat -f log*")[:2] == (0, b"new\n" + TEXT)


def test_what_scripts_expect_of_compress_and_uncompress(tmp_path):
    assert shell(tmp_path / "1", BINARY, "compress -c noise")[0] == 0
    assert shell(tmp_path / "2", BINARY, "gzip a && uncompress a.gz") == (0, b"", FILES)


@pytest.mark.parametrize("line", ["compress both", "uncompress plain.Z", "zcat plain.Z", "compress d", "zcat noise",
                                  "head -c 40 p.Z >c.Z; echo zzzzzzzzzzzz >>c.Z; uncompress c.Z"])
def test_it_advises_no_flag_that_it_lacks(tmp_path, line):
    assert not re.search(rb"--\w", shell(tmp_path, BINARY, f"{{ {line}; }} 2>&1 >/dev/null")[1])
