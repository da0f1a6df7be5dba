"""The claims under "No file is harmed" in docs/commands.md. Those on full disks are in the folder above."""

import gzip
import os
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY, MIB, eventually
from tests.support.tiff_files import grey, strips_of

SCAN = grey(100, 500, [mixture(50_000)])
ACL = "system.posix_acl_access"


def acl(user_rights):
    """Read and write for the owner, `user_rights` for user 4242, and nothing for the group or others."""
    entries = [(1, 6, -1), (2, user_rights, 4242), (4, 0, -1), (16, user_rights, -1), (32, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_or_skip(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError:
        pytest.skip(f"this file system has no {name}")


def disturbed(folder, arguments, disturb, in_result=False):
    """Stops a command that has begun its result, calls `disturb` with scan.tif or the result, and lets it finish."""
    def begun_result():
        try:
            return [link for link in Path(f"/proc/{process.pid}/fd").iterdir() if str(folder) in os.readlink(link) and
                    "scan.tif" not in os.readlink(link) and link.stat().st_size >= (100_000 if in_result else 0)]
        except FileNotFoundError:
            return []
    # level=best makes the work last for many polls.
    write(folder, {"scan.tif": grey(1024, 12 * 1024, [mixture(12 * MIB)])})
    with subprocess.Popen([BINARY, *arguments, "--level", "best", "--workers", "1", "scan.tif"], cwd=folder,
                          stderr=subprocess.PIPE) as process:
        [result] = eventually(begun_result)
        process.send_signal(signal.SIGSTOP)
        disturb(result if in_result else folder / "scan.tif")
        expected = tree(folder)
        process.send_signal(signal.SIGCONT)
        return process.wait(120), expected


def save_by_rename(path):
    path.with_name("new").write_bytes(b"saved meanwhile")
    path.with_name("new").replace(path)


def edit_and_hide_it(path):
    before = path.stat()
    with path.open("r+b") as file:
        file.seek(100)
        file.write(b"edited")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


DISTURBANCES = [save_by_rename, Path.unlink, edit_and_hide_it, lambda path: path.chmod(0o400)]


@pytest.mark.parametrize("disturb", DISTURBANCES)
@pytest.mark.heavy
def test_in_place_leaves_alone_a_file_that_changed_meanwhile(tmp_path, disturb):
    status, expected = disturbed(tmp_path, ["recompress", "--in-place"], disturb)
    assert (status, tree(tmp_path)) == (1, expected)


def test_in_place_keeps_the_owner_acl_and_extended_attributes(lzwd, tmp_path):
    write(tmp_path, {"scan.tif": SCAN})
    path = tmp_path / "scan.tif"
    set_or_skip(path, "user.origin", b"the scanner")
    set_or_skip(path, ACL, acl(6))
    if os.geteuid() == 0:
        os.chown(path, 4243, 4244)
    before = path.stat()
    lzwd("recompress", "--in-place", "scan.tif")
    after = path.stat()
    assert after.st_size < before.st_size
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert (os.getxattr(path, "user.origin"), os.getxattr(path, ACL)) == (b"the scanner", acl(6))


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make another user's file")
def test_in_place_leaves_alone_a_file_whose_owner_it_cannot_keep(tmp_path):
    write(tmp_path, {"scan.tif": SCAN})
    os.chown(tmp_path / "scan.tif", 4243, 4244)
    result = subprocess.run(["setpriv", "--bounding-set=-chown", BINARY, "recompress", "--in-place", "scan.tif"],
                            cwd=tmp_path, capture_output=True)
    assert (result.returncode, b"its owner" in result.stderr, tree(tmp_path)) == (1, True, {"scan.tif": SCAN})


def test_no_result_is_more_open_than_its_input(lzwd, tmp_path):
    write(tmp_path, {"listed": SCAN, "private": SCAN, "open/other": b"", "events": b"\n".join(messages(300))})
    set_or_skip(tmp_path / "listed", ACL, acl(6))
    set_or_skip(tmp_path / "open", "system.posix_acl_default", acl(7))
    (tmp_path / "private").chmod(0o640)
    (tmp_path / "events").chmod(0o600)
    lzwd("compress", "listed", "private", "-o", "open")
    lzwd("train", "events")
    assert os.getxattr(tmp_path / "open/listed.Z", ACL) == acl(6)
    assert ACL not in os.listxattr(tmp_path / "open/private.Z")
    assert (tmp_path / "events.dict").stat().st_mode & 0o777 == 0o600


def test_in_place_names_and_skips_what_may_be_camera_raw(lzwd, tmp_path):
    write(tmp_path, dict.fromkeys(["a.TIFF", "b", "c.svs", "d.3fr"], SCAN))
    assert b"d.3fr: skipped" in lzwd("recompress", "--in-place", "-r", ".").stderr
    assert [name for name, content in tree(tmp_path).items() if content == SCAN] == ["d.3fr"]
    lzwd("recompress", "--in-place", "d.3fr")
    assert tree(tmp_path)["d.3fr"] != SCAN


def test_no_result_replaces_another_under_a_second_name(lzwd, tmp_path):
    write(tmp_path, {"x.gz": gzip.compress(b"first"), "x.Z": run("compress", "-c", data=b"second" * 9)})
    assert b"another file" in lzwd("decompress", "-fT1", "x.gz", tmp_path / "x.Z", status=1).stderr
    assert (tmp_path / "x").read_bytes() == b"first"


def test_standard_output_is_never_an_input(tmp_path):
    write(tmp_path, {"a": SCAN})
    assert subprocess.run(f"{BINARY} compress -c a >> a", shell=True, cwd=tmp_path).returncode == 1
    assert tree(tmp_path) == {"a": SCAN}


def test_a_new_folder_has_the_rights_of_the_one_that_it_mirrors(lzwd, tmp_path):
    write(tmp_path, {"private/team/a.gz": gzip.compress(b"secret")})
    (tmp_path / "private").chmod(0o700)
    (tmp_path / "private/team").chmod(0o550)
    lzwd("decompress", "-r", "private", "-o", "out/")
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("out", "out/team")] == [0o700, 0o550]


def test_rm_removes_the_input_of_each_command(lzwd, tmp_path):
    write(tmp_path, {"a": SCAN})
    for arguments, left in [("recompress a -o b", "b"), ("decompress b -o c", "c"), ("compress c", "c.Z"),
                            ("convert c.Z -o d.zst", "d.zst"), ("decompress d.zst", "d")]:
        lzwd(*arguments.split(), "--rm")
        assert os.listdir(tmp_path) == [left]
    assert strips_of((tmp_path / "d").read_bytes()) == strips_of(SCAN)


def test_rm_keeps_an_input_that_failed_warned_is_a_link_or_went_to_a_pipe(lzwd, tmp_path):
    files = {"cut.gz": gzip.compress(SCAN)[:-9], "tail.gz": gzip.compress(SCAN) + b"signature", "a": SCAN}
    write(tmp_path, files)
    (tmp_path / "link").symlink_to("a")
    lzwd("decompress", "--rm", "cut.gz", status=1)
    assert b"not removed, because it raised a warning" in lzwd("decompress", "--rm", "tail.gz").stderr
    for arguments in (["-c", "a"], ["a", "-o", "/dev/null"], ["link"]):
        assert b"not removed" in lzwd("compress", "--rm", *arguments).stderr
    assert set(tree(tmp_path)) == {*files, "link", "link.Z", "tail"}


@pytest.mark.parametrize("disturb", DISTURBANCES)
@pytest.mark.heavy
def test_rm_keeps_an_input_that_changed_meanwhile(tmp_path, disturb):
    status, expected = disturbed(tmp_path, ["compress", "--rm"], disturb)
    assert (status, tree(tmp_path)) == (1, expected)


@pytest.mark.parametrize("arguments", ["compress --rm", "recompress --in-place"])
def test_a_result_that_the_disk_spoiled_never_costs_the_input(tmp_path, arguments):
    def spoil_result(result):
        with open(result, "r+b") as file:
            file.seek(50_000)
            file.write(b"spoiled")
    status, before = disturbed(tmp_path, arguments.split(), spoil_result, in_result=True)
    assert (status, tree(tmp_path)) == (1, before)


def test_in_place_leaves_other_hard_links_with_the_old_content(lzwd, tmp_path):
    write(tmp_path, {"scan.tif": SCAN})
    os.link(tmp_path / "scan.tif", tmp_path / "other")
    lzwd("recompress", "--in-place", "scan.tif")
    assert tree(tmp_path)["other"] == SCAN != tree(tmp_path)["scan.tif"]


@pytest.mark.parametrize("arguments", ["compress", "train", "train events"])
def test_a_result_of_no_one_file_is_as_private_as_the_folder_s_default_acl_makes_the_shell_s(lzwd, tmp_path, arguments):
    write(tmp_path, {"events": b"\n".join(messages(300))})
    set_or_skip(tmp_path, "system.posix_acl_default", acl(6))
    lzwd(*arguments.split(), "-o", "result", data=(tmp_path / "events").read_bytes())
    assert (tmp_path / "result").stat().st_mode & 0o777 == (0o640 if "events" in arguments else 0o660)


def test_a_fifo_takes_several_results_only_if_they_can_be_read_back(lzwd, tmp_path):
    write(tmp_path, {"a": SCAN, "b": b"second"})
    os.mkfifo(tmp_path / "fifo")
    assert b"fifo takes one file" in lzwd("compress", "a", "b", "-o", "fifo", status=2, timeout=20).stderr
    with subprocess.Popen(["cat", "fifo"], cwd=tmp_path, stdout=subprocess.PIPE) as reader:
        lzwd("compress", "--format", "gzip", "a", "b", "-o", "fifo", timeout=20)
        assert gzip.decompress(reader.stdout.read()) == SCAN + b"second"
    lzwd("compress", "a", "b", "-o", "/dev/null")
