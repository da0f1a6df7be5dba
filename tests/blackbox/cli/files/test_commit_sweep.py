"""The invariants of server/cli/files/commit.hpp, at each file-system call."""

import gzip
import itertools
import signal
import subprocess

import pytest

from tests.support.commands import tree, write
from tests.support.processes import BINARY
from tests.support.sweep import CASES, NEW, OLD, Sweep

pytestmark = pytest.mark.heavy  # A sanitizer's own library must be loaded first.

FILE_SYSTEMS = ("local", "nfs", "smb", "fuse", "rclone", "hostile")


@pytest.fixture(params=itertools.product(CASES, FILE_SYSTEMS), ids="-".join)
def sweep(request, tmp_path):
    made = Sweep(tmp_path, CASES[request.param[0]], request.param[1])
    assert made.status == 0 and made.finished[0][made.case.result] != made.case.files.get(made.case.result)
    return made


@pytest.mark.parametrize("fault", ["fail", "lie"])
def test_a_call_that_fails_loses_nothing(sweep, fault):
    case = sweep.case
    for call, ended, files in sweep.each_call(fault):
        holders = sweep.holders(files, OLD)
        assert ended.returncode in (0, 1, 2) and holders, (call, ended.stderr)
        assert {case.input, case.result} & set(holders) or holders[0] in ended.stderr, (call, ended.stderr)
        sweep.check_nothing_partial_is_named(files)
        if ended.returncode == 0:
            assert {name: held for name, held in files.items() if ".lzwd-" not in name} == sweep.finished[0], call
        if call in ("fsync", "pwrite") and sweep.file_system != "hostile":
            assert (ended.returncode, files.get(case.input)) == (1, OLD), call


@pytest.mark.parametrize("fault", ["kill", "stop"])
def test_a_second_run_completes_one_that_was_killed(sweep, fault):
    for call, ended, files in sweep.each_call(fault):
        assert ended.returncode == -(signal.SIGKILL if fault == "kill" else signal.SIGTERM)
        assert sweep.holders(files, OLD), call
        sweep.check_nothing_partial_is_named(files)
        assert fault == "kill" or [name for name in files if ".lzwd-" in name] == [], call
        if "-f" in sweep.case.arguments.split():
            assert sweep.run(sweep.case.arguments).returncode == 0
        again = sweep.run(sweep.case.arguments.replace(" -f", "") + " --skip-existing")
        files, modes = sweep.state()
        assert (again.returncode, files) == (0, sweep.finished[0]), (call, again.stderr)
        # A folder stays private if the run ended in the moment between making it and giving it its rights.
        private = [path for path, mode in modes.items() if mode != sweep.finished[1][path]]
        assert [modes[path] for path in private] in ([], [0o40700]), call


@pytest.mark.parametrize("saved", ["input", "result"])
def test_a_file_that_is_saved_at_any_moment_survives(sweep, saved):
    case, has_looked, calls = sweep.case, False, []
    for call, ended, files in sweep.each_call("save", getattr(case, saved)):
        calls.append(call)
        # -f replaces whatever it finds at its first look. The manual names the gap that these file systems leave.
        is_asked_for = saved == "result" and case is CASES["force"] and not has_looked
        is_plain_rename = sweep.file_system in ("fuse", "rclone") and calls[-2:] == ["fstatat", "rename"]
        is_known_gap = sweep.file_system == "hostile" or is_plain_rename
        has_looked = has_looked or call == "statx"
        holders = sweep.holders(files, NEW)
        assert holders or is_asked_for or is_known_gap, (calls, ended.stderr)
        assert not holders or {case.input, case.result} & set(holders) or holders[0] in ended.stderr
        if saved == "result" and case.input != case.result and not sweep.holders(files, OLD):
            assert ended.returncode == 0 and "rename" in "".join(calls[:-1]), calls  # It was done by then.


def test_opposed_runs_lose_no_file(tmp_path):
    contents = {str(number): b"%d " % number * 500 for number in range(40)}
    write(tmp_path, contents)
    for _ in range(20):
        runs = [subprocess.Popen([BINARY, command, "--rm", "-fqr", ".", *options], cwd=tmp_path,
                                 stderr=subprocess.DEVNULL)
                for command, options in [("compress", ["--format", "gzip"]), ("decompress", [])] * 2]
        assert {run.wait(60) for run in runs} <= {0, 1}
        held = {gzip.decompress(file) if file[0] == 0x1F else file for file in tree(tmp_path).values()}
        assert held == set(contents.values())
