"""Each claim under "No file is harmed" in docs/commands.md."""

import os
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, mixture
from tests.support.processes import BINARY, MIB, eventually
from tests.support.tiff_files import grey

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


def disturbed(folder, arguments, disturb):
    """Stops a command once it has opened scan.tif and its result, calls `disturb`, and lets it finish."""
    def result_has_begun():
        try:
            return sum(str(folder) in os.readlink(link) for link in Path(f"/proc/{process.pid}/fd").iterdir()) == 2
        except FileNotFoundError:
            return False
    # level=best makes the work last for many polls.
    write(folder, {"scan.tif": grey(1024, 12 * 1024, [mixture(12 * MIB)])})
    with subprocess.Popen([BINARY, *arguments, "--level", "best", "--workers", "1", "scan.tif"], cwd=folder,
                          stderr=subprocess.PIPE) as process:
        eventually(result_has_begun)
        process.send_signal(signal.SIGSTOP)
        disturb(folder / "scan.tif")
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
def test_in_place_leaves_alone_a_file_that_changed_meanwhile(tmp_path, disturb):
    assert disturbed(tmp_path, ["recompress", "--in-place"], disturb) == (1, tree(tmp_path))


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
