"""The flags that users of gzip and zstd know, and where a command's results go."""

import gzip
import json
import os
import subprocess

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY

TEXT = mixture(50_000)
Z = run("compress", "-c", data=TEXT)


@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"])
def test_a_name_for_standard_output_is_written_through(tmp_path, target):
    write(tmp_path, {"g.Z": Z, "plain": b"before"})
    (tmp_path / "link").symlink_to("/dev/stdout")
    with (tmp_path / "plain").open("ab") as plain:
        result = subprocess.run([BINARY, "decompress", "--json", "g.Z", "-o", target], cwd=tmp_path, stdout=plain,
                                stderr=subprocess.PIPE, check=True)
    assert ((tmp_path / "plain").read_bytes(), (tmp_path / "link").is_symlink()) == (b"before" + TEXT, True)
    assert json.loads(result.stderr)["file"] == "g.Z"


def test_another_descriptor_follows_the_rules_of_c(lzwd, tmp_path):
    write(tmp_path, {"a": TEXT, "b": TEXT})
    run("sh", "-c", f"{BINARY} compress a -o /dev/fd/3 3>packed", cwd=tmp_path)
    assert run("gzip", "-dc", data=(tmp_path / "packed").read_bytes()) == TEXT
    assert b"one file" in lzwd("compress", "a", "b", "-o", "/dev/stdout", status=2).stderr


@pytest.mark.parametrize("name, reader", [("x.zst", "zstd"), ("x.GZ", "gzip"), ("x.tgz", "gzip"), ("x.lz4", "lz4"),
                                          ("x.bin", "compress")])
def test_the_extension_of_the_output_chooses_the_format(lzwd, tmp_path, name, reader):
    write(tmp_path, {"f": TEXT})
    lzwd("compress", "f", "-o", name)
    packed = (tmp_path / name).read_bytes()
    assert run(reader, "-dc", data=packed) == TEXT and packed.startswith(Z[:2]) == (reader == "compress")
    lzwd("compress", "-f", "--format", "z", "f", "-o", name)
    assert (tmp_path / name).read_bytes()[:2] == Z[:2]


def test_a_name_is_never_parsed_and_a_flag_is_never_a_name(lzwd, tmp_path):
    write(tmp_path, {"x": b"wrong", "[x]": TEXT, "[a,b]": TEXT, "-y": TEXT, "-5": TEXT})
    lzwd("compress", "[x]", "[a,b]", "-o", "[out]", "--", "-y")
    assert sorted(tree(tmp_path / "[out]")) == ["-y.Z", "[a,b].Z", "[x].Z"]
    assert lzwd("-dc", "[out]/[x].Z").stdout == TEXT
    for flag in ("-y", "--nonsense", "-5"):
        lzwd("compress", flag, "x", status=2)


def test_old_extensions_are_taken_and_each_skipped_file_is_named(lzwd, tmp_path):
    write(tmp_path, {"in/fr.0z": Z, "in/fr.1Z": Z, "in/A.TXT_Z": Z, "in/AXIS_Z": b"plain", "in/a.7z": b"7z"})
    said = lzwd("decompress", "-rv", "in", "-o", "out").stderr.decode()
    assert tree(tmp_path / "out") == dict.fromkeys(["fr.0", "fr.1", "A.TXT"], TEXT)
    assert "in/AXIS_Z: skipped, because it does not" in said and "50.0 KB, in out/fr.0" in said


def test_a_file_that_cannot_be_reached_is_a_failure(lzwd, tmp_path):
    run("bash", "-c", f"mkdir in; cd in; for i in {{1..22}}; do mkdir {'d' * 200}; cd d*; done; : >a.Z", cwd=tmp_path)
    try:
        assert b"File name too long" in lzwd("decompress", "-r", "in", status=1).stderr
    finally:
        run("rm", "-r", tmp_path / "in")


def test_tar_writes_and_reads_through_it(tmp_path):
    write(tmp_path, {"in/a": TEXT, "out/other": b""})
    for flags in ("", "--format zstd -19 -T0", "--max-bits 12"):
        run("tar", "-I", f"{BINARY} compress {flags}", "-cf", "all", "in", cwd=tmp_path)
        run("tar", "-I", f"{BINARY} compress {flags}", "-xf", "all", "-C", "out", cwd=tmp_path)
        assert (tmp_path / "out/in/a").read_bytes() == TEXT
        (tmp_path / "out/in/a").unlink()


def test_short_flags_mean_the_long_ones(lzwd):
    expected = lzwd("compress", "--format", "zstd", "--level", "19", data=TEXT).stdout
    assert lzwd("compress", "--format=zstd", "-c19qT", "1", data=TEXT).stdout == expected
    assert lzwd("compress", "--format=zstd", "-1", data=TEXT).stdout != expected
    assert lzwd("-d", data=Z).stdout == lzwd("compress", "-d", data=Z).stdout == TEXT
    assert lzwd("-V").stdout == lzwd("compress", "-V").stdout == lzwd("--version").stdout


def test_t_reports_and_writes_nothing(lzwd, tmp_path):
    files = {"a.Z": Z, "b.gz": gzip.compress(mixture(9_000_000))[:-9], "plain": TEXT}
    write(tmp_path, files)
    assert b"b.gz: The gzip data" in lzwd("decompress", "-tr", "--rm", ".", "-o", "out", status=1).stderr
    assert json.loads(lzwd("compress", "-t", "--json", "plain").stdout)["original_bytes"] == len(TEXT)
    assert (tree(tmp_path), len(os.listdir(tmp_path))) == (files, 3)


def test_skip_existing_does_only_the_new_files(lzwd, tmp_path):
    write(tmp_path, {"logs/old": TEXT, "logs/old.Z": b"kept", "logs/new": TEXT})
    assert b"1 file, " in lzwd("compress", "-r", "--skip-existing", "logs").stderr
    assert b"0 files" in lzwd("compress", "-r", "--skip-existing", "logs").stderr
    assert (tmp_path / "logs/old.Z").read_bytes() == b"kept" and (tmp_path / "logs/new.Z").exists()


def test_a_file_with_no_command_suggests_one(lzwd):
    assert b"lzwd decompress notes.Z" in lzwd("notes.Z", status=2, timeout=60).stderr
    assert b"lzwd compress notes" in lzwd("-k", "notes", status=2, timeout=60).stderr


def test_o_creates_its_folders_or_names_the_cause(lzwd, tmp_path):
    write(tmp_path, {"a.Z": Z, "events": b"\n".join(messages(300))})
    lzwd("decompress", "a.Z", "-o", "unpacked/")
    lzwd("train", "events", "--dictionary-size", "2K", "-o", "new/folder/events.dict")
    assert (tmp_path / "unpacked/a").read_bytes() == TEXT
    assert 1024 < (tmp_path / "new/folder/events.dict").stat().st_size <= 2048
    said = lzwd("decompress", "a.Z", "-o", "events/sub/a", status=1).stderr
    assert b"events cannot be created: Not a directory" in said
    assert lzwd("decompress", "-c", "--size", "50KB", "a.Z").stdout == TEXT


def test_a_fifo_with_the_results_name_is_in_the_way(lzwd, tmp_path):
    write(tmp_path, {"in/a.Z": Z})
    os.mkfifo(tmp_path / "in/a")
    assert b"exists" in lzwd("decompress", "-r", "in", status=1, timeout=60).stderr
