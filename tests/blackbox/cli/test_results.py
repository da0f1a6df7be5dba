"""lzwd as a command, with no server."""

import gzip
import json
import os
import pty
import resource
import signal
import subprocess
import zlib

import pytest

from tests.support.commands import tree, write
from tests.support.data import FORMATS, mixture, noise, run
from tests.support.processes import BINARY, MIB, eventually
from tests.support.tiff_files import grey, strips_of

TEXT = mixture(50_000)
SCAN = grey(100, 500, [TEXT])


@pytest.mark.parametrize("size", [0, 700, 400_000, 5_000_000])
def test_files_and_pipes_give_the_bytes_of_the_routes(lzwd, server, tmp_path, size):
    plain = mixture(size)
    write(tmp_path, {"a": plain})
    for name in FORMATS:
        expected = server.post(f"/compress?format={name}", plain).body
        lzwd("compress", "--format", name, "a", "-fo", "packed")
        assert (tmp_path / "packed").read_bytes() == lzwd("compress", "-c", f"--format={name}", "a").stdout == expected
        piped = lzwd("compress", "--format", name, data=plain).stdout
        assert piped == expected or (name == "zstd" and size > 256 * 1024)
        assert lzwd("decompress", "--format", name, data=piped).stdout == plain
    converted = lzwd("convert", "--format", "z", "--max-bits", "12", "--level", "best", data=gzip.compress(TEXT))
    assert converted.stdout == server.post("/compress?max_bits=12&level=best", TEXT).body


def test_a_result_has_its_inputs_permissions_and_time_and_the_input_stays(lzwd, tmp_path):
    write(tmp_path, {"a": TEXT})
    (tmp_path / "a").chmod(0o640)
    os.utime(tmp_path / "a", ns=(10**18, 10**18 + 5000))
    summary = lzwd("compress", "a").stderr.decode()
    status = (tmp_path / "a.Z").stat()
    assert (status.st_mode & 0o777, status.st_mtime_ns) == (0o640, 10**18 + 5000)
    assert summary.startswith("1 file, 50.0 KB to ") and summary.count("\n") == 1
    assert b"Use -f" in lzwd("decompress", "a.Z", status=1).stderr
    assert lzwd("decompress", "-qf", "a.Z").stderr == b""
    assert b"is an input" in lzwd("compress", "-f", "a", "-o", "./a", status=1).stderr
    assert (sorted(tree(tmp_path)), tree(tmp_path)["a"]) == (["a", "a.Z"], TEXT)


def test_a_folder_goes_on_past_a_bad_file_and_follows_no_links(lzwd, tmp_path):
    z = run("compress", "-c", data=TEXT)
    inputs = {"in/a.Z": z, "in/b.z": z, "in/deep/c.TAZ": z, "in/d.tGz": gzip.compress(TEXT), "in/notes": b"notes",
              "in/bad.Z": b"<html>Log in</html>", "outside/e.Z": z}
    write(tmp_path, inputs)
    (tmp_path / "in/link.Z").symlink_to("a.Z")
    (tmp_path / "in/folder").symlink_to("../outside")
    assert b"Use -r" in lzwd("decompress", "in", status=1).stderr
    result = lzwd("decompress", "-r", "in", "-o", "out", "--json", status=1)
    assert tree(tmp_path / "out") == dict.fromkeys(["a", "b", "deep/c.tar", "d.tar"], TEXT)
    assert b"in/bad.Z: The data is an HTML page" in result.stderr and b"1 failed; 3 skipped" in result.stderr
    lines = {line["file"]: line for line in map(json.loads, result.stdout.splitlines())}
    assert (lines["in/a.Z"]["crc32"], lines["in/bad.Z"]["problem"]["code"]) == (
        f"{zlib.crc32(TEXT):08x}", "wrong_format")
    lzwd("compress", "-r", "in")
    assert set(tree(tmp_path / "in")) - {name[3:] for name in inputs} == {"link.Z", "notes.Z"}


def test_two_results_never_take_one_name(lzwd, tmp_path):
    write(tmp_path, {"a.Z": run("compress", "-c", data=b"first"), "a.gz": gzip.compress(b"second")})
    assert b"another file" in lzwd("decompress", "-f", "a.Z", "a.gz", status=1).stderr
    assert (tmp_path / "a").read_bytes() == b"first"
    assert lzwd("decompress", "-c", "a.Z", "a.gz").stdout == b"firstsecond"


def test_a_fault_leaves_no_result_unless_it_is_recovered(lzwd, tmp_path):
    write(tmp_path, {"cut.gz": gzip.compress(mixture(9 * MIB))[:-100], "cut": b"precious"})
    message = lzwd("decompress", "-f", "cut.gz", status=1).stderr.decode()
    assert "With --recover you" in message and "curl" not in message
    assert (sorted(tree(tmp_path)), tree(tmp_path)["cut"]) == (["cut", "cut.gz"], b"precious")
    assert b"warning (incomplete)" in lzwd("decompress", "-qf", "--recover", "cut.gz").stderr
    assert len(tree(tmp_path)["cut"]) > 8 * MIB


def test_in_place_replaces_only_what_shrinks(lzwd, tmp_path):
    files = {"scan.tif": SCAN, "noise.tif": grey(100, 500, [noise(50_000)]), "cut.tif": SCAN[:999], "notes": b"notes"}
    write(tmp_path, files)
    summary = lzwd("recompress", "--in-place", "-r", ".", status=1).stderr
    assert all(part in summary for part in (b"; 1 failed", b"; 1 would not shrink", b"; 1 skipped"))
    after = tree(tmp_path)
    assert [name for name in after if after[name] != files[name]] == ["scan.tif"]
    assert after["scan.tif"] == lzwd("recompress", data=SCAN).stdout
    assert strips_of(lzwd("decompress", "-c", "scan.tif").stdout) == [TEXT]


@pytest.mark.parametrize("command", ["compress", "recompress"])
def test_a_full_disk_leaves_nothing(lzwd, tmp_path, command):
    write(tmp_path, {"a": grey(1024, 3072, [noise(3 * MIB)])})
    result = lzwd(command, "a", "-o", "b", status=1,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (MIB, MIB)))
    assert b"b cannot be written" in result.stderr and os.listdir(tmp_path) == ["a"]
    assert b"No space" in lzwd(command, "a", "-o", "/dev/full", status=1).stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_leaves_nothing(tmp_path, stop):
    with subprocess.Popen([BINARY, "compress", "-o", "a.Z"], cwd=tmp_path, stdin=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdin.write(noise(30 * MIB))
        process.send_signal(stop)
        assert process.wait(60) == -stop
    assert os.listdir(tmp_path) == []


def test_a_terminal_gets_a_progress_bar_and_no_compressed_bytes(tmp_path):
    write(tmp_path, {"a": TEXT})
    screen, terminal = pty.openpty()
    assert subprocess.run([BINARY, "compress", "-c", "a"], cwd=tmp_path, stdout=terminal).returncode == 2
    with subprocess.Popen([BINARY, "compress", "a", "/dev/stdin", "-o", "out"], cwd=tmp_path, stdin=subprocess.PIPE,
                          stderr=terminal):
        eventually(lambda: b"#] 100%" in os.read(screen, 1000))


@pytest.mark.parametrize("arguments, words", [
    ("compress --max-bits 9", "--max-bits must be 10 to 16"), ("compress --levle 1", "--levle"),
    ("convert a", "needs it, as in --format zstd"), ("recompress a", "-o, -c or --in-place"),
    ("decompress --in-place a", "--in-place"), ("compress -c a b", "one file"), ("compress -c -o b a", "excludes")])
def test_a_wrong_call_exits_2_and_names_flags(lzwd, arguments, words):
    assert words in lzwd(*arguments.split(), status=2).stderr.decode()


def test_each_command_has_help_with_examples(lzwd):
    for command in ("compress", "decompress", "convert", "recompress", "train"):
        assert f"Examples:\n  lzwd {command} " in lzwd(command, "--help").stdout.decode()


def test_messages_never_rewrite_the_users_own_words(lzwd):
    assert b" --max_bits" in lzwd("compress", "--max_bits", "12", status=2).stderr
    assert b": /training" in lzwd("compress", "--dictionary-dir", "/training", status=2).stderr
    refusal = lzwd("convert", "--format", "z", data=SCAN, status=1).stderr
    assert b"Use lzwd recompress, with --compression none" in refusal


def test_zstd_differs_only_from_a_pipe_to_a_pipe_by_the_size_in_its_header(lzwd, tmp_path):
    plain = mixture(MIB)
    lzwd("compress", "--format", "zstd", "-o", "a", data=plain)
    stored, piped = (tmp_path / "a").read_bytes(), lzwd("compress", "--format", "zstd", data=plain).stdout
    assert (stored[6:14], stored[14:]) == (MIB.to_bytes(8, "little"), piped[6:])
