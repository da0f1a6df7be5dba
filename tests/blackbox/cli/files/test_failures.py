"""What a command says and leaves when the system denies it something, or when it has not read all of an input."""

import gzip
import json
import os
import resource
import subprocess

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY, MIB
from tests.support.tiff_files import grey

TEXT = mixture(5000)


def shell(folder, line):
    return subprocess.run(["bash", "-c", line.replace("lzwd", str(BINARY))], cwd=folder, capture_output=True)


def test_messages_never_land_in_a_result_when_descriptors_are_closed(tmp_path):
    write(tmp_path, {str(number): TEXT for number in range(200)})
    assert shell(tmp_path, "lzwd compress -T2 -v --rm -r . <&- >&- 2>&-").returncode == 0
    assert set(tree(tmp_path).values()) == {run(BINARY, "compress", data=TEXT)}


@pytest.mark.parametrize("line", ["compress -c a >&-", "compress a -o /dev/fd/7", "compress --json a >/dev/full",
                                  "compress --json a >&-", "compress --json -c a 2>/dev/full", "--help >/dev/full"])
def test_output_that_was_not_written_is_a_failure(tmp_path, line):
    write(tmp_path, {"a": TEXT})
    assert shell(tmp_path, "lzwd " + line).returncode == 1


@pytest.mark.measures_memory
@pytest.mark.parametrize("arguments", ["compress -r . -o out --format zstd --dictionary-dir d --dictionary d",
                                       "recompress --in-place a", "compress --rm b"])
def test_descriptors_that_run_out_are_named(lzwd, tmp_path, arguments):
    dictionary = run(BINARY, "train", data=b"\n".join(messages(300)))
    statuses = set()
    for limit in range(4, 12):
        write(tmp_path, {"a": grey(64, 64, [bytes(4096)]), "b": TEXT, "d/d.dict": dictionary})
        ended = subprocess.run([BINARY, *arguments.split(), "-f"], cwd=tmp_path, capture_output=True,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit)))
        assert ended.returncode == 0 or (ended.returncode, b"Too many open" in ended.stderr) == (1, True), ended.stderr
        statuses.add(ended.returncode)
    assert statuses == {0, 1}


@pytest.mark.measures_memory
@pytest.mark.parametrize("arguments", ["compress -r .", "compress big", "compress --format zstd half"])
def test_threads_that_cannot_start_are_done_without_or_named(tmp_path, arguments):
    write(tmp_path, {"small": TEXT, "half": mixture(MIB // 2), "big": mixture(20 * MIB)})
    # Each new thread asks for a stack as large as this limit, and no system can map that much.
    ended = shell(tmp_path, f"ulimit -s {1 << 50} && lzwd {arguments} -T2")
    if "zstd" in arguments:  # libzstd starts its own.
        assert (ended.returncode, b"cannot start more threads" in ended.stderr) == (1, True), ended.stderr
    else:
        assert (ended.returncode, run("gzip", "-dc", tmp_path / "big.Z")) == (0, mixture(20 * MIB)), ended.stderr


def test_rm_removes_a_code_stream_only_if_it_was_all_read(lzwd, tmp_path):
    stream = run(BINARY, "compress", "--format", "tiff", data=TEXT)
    for content, flags, warnings, fate in [
            (stream + b"\r\n", [], None, "removed"), (stream + bytes(500), [], None, "removed"),
            (stream, ["--size", "5000"], None, "removed"), (stream, ["--size", "4999"], None, "kept"),
            (stream, ["--size", "100"], None, "kept"), (stream * 2, [], ["trailing_data"], "kept"),
            (stream * 2, ["--size", "5000"], ["trailing_data"], "kept"), (stream[:-9], [], ["maybe_cut"], "kept"),
            (stream * 2, ["--accept", "larger,trailing_data"], ["trailing_data"], "removed"),
            (stream[:-9], ["--accept", "trailing_data"], ["maybe_cut"], "kept")]:
        write(tmp_path, {"a.lzw": content})
        line = json.loads(lzwd("decompress", "--format", "tiff", "--rm", "-f", "--json", *flags, "a.lzw").stdout)
        assert (line.get("warnings"), line["input"], (tmp_path / "a.lzw").exists()) == (warnings, fate, fate == "kept")
    assert b"nonsense" in lzwd("decompress", "--accept", "nonsense", "a.lzw", status=2).stderr


def test_a_clash_of_names_is_reported_by_every_run(lzwd, tmp_path):
    write(tmp_path, {"a.Z": run("compress", "-c", data=TEXT), "a.gz": gzip.compress(b"other")})
    for _ in range(2):
        assert b"another file" in lzwd("decompress", "--rm", "--skip-existing", "-r", ".", status=1).stderr
        assert sorted(tree(tmp_path)) == ["a", "a.Z", "a.gz"]


def test_skip_existing_with_rm_keeps_an_input_whose_result_is_another(lzwd, tmp_path):
    files = {"a.gz": gzip.compress(TEXT), "a": b"edited since", "b.gz": b"not gzip", "b": b"other"}
    write(tmp_path, files)
    assert b"2 skipped" in lzwd("decompress", "--rm", "--skip-existing", "a.gz", "b.gz").stderr
    assert tree(tmp_path) == files


def test_rm_removes_each_hard_link_of_one_file(lzwd, tmp_path):
    write(tmp_path, {"0": mixture(300_000)})
    for number in range(1, 30):
        os.link(tmp_path / "0", tmp_path / str(number))
    lzwd("compress", "--rm", "-T4", "-r", ".")
    assert sorted(tree(tmp_path)) == sorted(f"{number}.Z" for number in range(30))


def test_rm_works_with_the_longest_name_and_in_a_folder_that_cannot_be_read(tmp_path):
    name = "é" * 126
    write(tmp_path, {f"box/{name}": TEXT})
    (tmp_path / "box").chmod(0o333)
    without_root = "setpriv --bounding-set=-dac_override,-dac_read_search" if os.geteuid() == 0 else ""
    assert shell(tmp_path, f"{without_root} lzwd compress --rm box/{name}").returncode == 0
    (tmp_path / "box").chmod(0o700)
    assert list(tree(tmp_path)) == [f"box/{name}.Z"]


def test_a_mirrored_folder_keeps_its_sticky_and_setgid_bits(lzwd, tmp_path):
    write(tmp_path, {"in/team/a": TEXT})
    (tmp_path / "in").chmod(0o1777)
    (tmp_path / "in/team").chmod(0o2770)
    lzwd("compress", "-r", "in", "-o", "out")
    assert [(tmp_path / name).stat().st_mode & 0o7777 for name in ("out", "out/team")] == [0o1777, 0o2770]
