"""Runs that meet one another, live or dead, and what a power failure could leave of each."""

import itertools
import os
import re
import signal
import subprocess

import pytest

from tests.support.commands import tree, write
from tests.support.processes import BINARY
from tests.support.sweep import CASES, NEW, OLD, Sweep

# A sanitizer's own library must be loaded first.
preloads = pytest.mark.heavy
TOKEN = "8123456789abcdef"


def temporary_files(sweep):
    return {name for name in tree(sweep.folder) if "-aside-" in name or "-partial-" in name}


@preloads
@pytest.mark.parametrize("case, file_system", itertools.product(["rm", "in-place", "long-name"], ["local", "nfs"]))
def test_a_second_and_a_third_run_touch_nothing_of_a_live_one_and_lose_nothing(tmp_path, case, file_system):
    """The first run is paused at each of its calls in turn."""
    sweep = Sweep(tmp_path, CASES[case], file_system)
    again = sweep.case.arguments + " --skip-existing"
    for number in itertools.count(1):
        sweep.reset()
        first = sweep.start_paused(sweep.case.arguments, number)
        if first is None:
            assert number > 20
            return
        for _ in ("second", "third"):
            held = temporary_files(sweep)
            sweep.run(again)
            assert held <= temporary_files(sweep), number
        assert sweep.resume(first) in (0, 1)
        assert sweep.holders(tree(sweep.folder), OLD), number
        ended = sweep.run(again)
        assert (ended.returncode, tree(sweep.folder)) == (0, sweep.finished[0]), (number, ended.stderr)


@preloads
@pytest.mark.parametrize("file_system", ["local", "nfs"])
def test_a_run_that_undoes_its_work_keeps_a_copy_even_if_the_old_file_is_taken_from_it(tmp_path, file_system):
    """A second run replaces the file, so that the first must undo its swap. A third then ignores the locks."""
    sweep = Sweep(tmp_path, CASES["in-place"], file_system)
    sweep.reset()
    swap = next(number for number, call in enumerate(sweep.calls(sweep.case.arguments), 1) if "rename" in call)
    times_taken = 0
    for later in range(swap + 1, swap + 60):
        sweep.reset()
        first = sweep.start(sweep.case.arguments, FAULT="pause", FAULT_AT=str(swap), PAUSE_AGAIN_AT=str(later))
        os.waitid(os.P_PID, first.pid, os.WSTOPPED)
        assert sweep.run(sweep.case.arguments).returncode == 0
        second_result = (sweep.folder / "a").stat().st_ino
        first.send_signal(signal.SIGCONT)
        os.waitid(os.P_PID, first.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        for path in sweep.folder.glob("*-aside-*"):
            if path.stat().st_ino == second_result and len(sweep.holders(tree(sweep.folder), OLD)) > 1:
                path.unlink()
                times_taken += 1
        sweep.resume(first)
        assert sweep.holders(tree(sweep.folder), OLD), later
    assert times_taken > 3


@preloads
@pytest.mark.parametrize("file_system", ["local", "nfs"])
def test_a_third_run_completes_two_that_were_killed(tmp_path, file_system):
    sweep = Sweep(tmp_path, CASES["in-place"], file_system)
    seen = set()
    for _, _, left in sweep.each_call("kill"):
        shape = frozenset((re.sub("[0-9a-f]{9,}", "", name), held) for name, held in left.items())
        if shape in seen:
            continue
        seen.add(shape)
        for number in range(1, 40):  # The clearing up comes first.
            for path in sweep.folder.iterdir():
                path.unlink()
            write(sweep.folder, left)
            sweep.run(sweep.case.arguments, FAULT="kill", FAULT_AT=str(number))
            ended = sweep.run(sweep.case.arguments)
            assert (ended.returncode, tree(sweep.folder)) == (0, sweep.finished[0]), (list(left), number)
    assert len(seen) > 3


@preloads
@pytest.mark.parametrize("case, arguments, order", [
    ("force", "compress -f a", "fsync linkat renameat2 fsync unlinkat"),
    ("in-place", "recompress --in-place a", "fsync linkat renameat2 fsync unlinkat"),
    ("rm", "compress --rm a", "fsync linkat fsync rename unlinkat"),
    ("rm", "compress --skip-existing a", "fsync linkat"),
    ("rm", "compress a", "linkat")])
def test_a_result_is_synced_before_it_is_named_and_its_folder_before_anything_goes(tmp_path, case, arguments, order):
    sweep = Sweep(tmp_path, CASES[case], "local")
    sweep.reset()
    made = " ".join(call for call in sweep.calls(arguments) if re.search("sync|link|rename", call))
    assert re.fullmatch(f"{order}( unlinkat)*", made)  # The lock file goes last.


@preloads
@pytest.mark.parametrize("swapped, target", [("tree/z", "../outside/z"), ("tree", "outside")])
def test_a_folder_that_becomes_a_link_does_not_lead_a_run_out_of_its_tree(tmp_path, swapped, target):
    sweep = Sweep(tmp_path, CASES["rm"], "local")
    arguments = "compress --rm -r tree"
    sweep.reset({"tree/a": OLD, "tree/z/f": OLD})
    calls = sweep.calls(arguments)
    for number in range(calls.index("read") + 1, len(calls) + 1):
        sweep.reset({"tree/a": OLD, "tree/z/f": OLD, "outside/a": NEW, "outside/z/f": NEW})
        run = sweep.start_paused(arguments, number)
        (sweep.folder / swapped).rename(sweep.folder / "moved")
        (sweep.folder / swapped).symlink_to(target)
        sweep.resume(run)
        assert tree(sweep.folder / "outside") == {"a": NEW, "z/f": NEW}, number
        assert sweep.results[NEW] not in tree(sweep.folder).values()


def test_an_empty_file_counts_as_a_result_only_of_an_input_that_gives_one(lzwd, tmp_path):
    write(tmp_path, {"a": OLD, "a.Z": b""})
    lzwd("compress", "--skip-existing", "a")
    write(tmp_path, {"a": b"", "none": b"", "none.Z": b"\x1f\x9d\x90"})
    assert b"1 skipped" in lzwd("decompress", "--skip-existing", "a.Z", "none.Z").stderr
    assert (tree(tmp_path)["a"], tree(tmp_path)["none"]) == (OLD, b"")
    write(tmp_path, {"lost.Z": b""})
    lzwd("compress", "--skip-existing", "--rm", "lost", status=1)


def test_files_that_the_last_release_set_aside_come_back(lzwd, tmp_path):
    write(tmp_path, {f"a.lzwd-aside-{os.getpid()}-9f3a1c07-0": OLD, "b.lzwd-aside-7-1c07-d41d8cd98f00b204": NEW})
    lzwd("compress", "--skip-existing", "-r", ".")
    assert tree(tmp_path).keys() == {"a", "a.Z", "b", "b.Z"}


@pytest.mark.parametrize("leftovers", [
    {f"a.lzwd-aside-{TOKEN}-0-0": NEW, f"a.lzwd-lock-{TOKEN}": b""},  # It holds a late save.
    {f"b.lzwd-aside-{TOKEN}-0-0": NEW},  # With no lock file, nothing shows that its run is dead.
    {"a.lzwd-aside-7-9f3a1c07-0": OLD}, {"n" * 204 + ".lzwd-aside-7-9f3a1c07-0": NEW},
    {"report.lzwd-aside-20241225-12-25": NEW}])
def test_what_may_be_someone_s_data_stays_is_named_and_fails_the_run(lzwd, tmp_path, leftovers):
    write(tmp_path / "d", {"a": OLD, **leftovers})
    named = next(iter(leftovers)).encode()
    for arguments in ("compress --skip-existing -r d", "compress --skip-existing d/a", "compress -fr d", "verify -r d"):
        assert lzwd(*arguments.split(), status=1).stderr.count(named) == 1
    (tmp_path / "compress").symlink_to(BINARY)
    ended = subprocess.run(["./compress", "-fr", "d"], cwd=tmp_path, capture_output=True)
    assert (ended.returncode, named in ended.stderr) == (1, True)
    assert tree(tmp_path / "d").items() > leftovers.items()


def test_what_only_looks_unfinished_is_left_as_it_is(lzwd, tmp_path):
    files = {"open/a": OLD, "open/notes.lzwd-partial-20241225-1": b"mine"}
    write(tmp_path, files)
    (tmp_path / "private").mkdir(0o1700)
    assert b"notes.lzwd-partial" in lzwd("compress", "--skip-existing", "-r", "open", "-o", "private").stderr
    assert (tree(tmp_path).items() > files.items(), (tmp_path / "private").stat().st_mode) == (True, 0o41700)
