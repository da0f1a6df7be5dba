"""The invariants of server/files/commit.hpp, at each file-system call. support/file_faults.cpp does the harm."""

import gzip
import itertools
import json
import os
import shutil
import signal
import subprocess
from dataclasses import dataclass

import pytest

from tests.support.commands import tree, write
from tests.support.processes import BINARY, BUILD
from tests.support.tiff_files import grey

pytestmark = pytest.mark.heavy  # A sanitizer's own library must be loaded first.

FILE_SYSTEMS = ("local", "nfs", "smb", "fuse", "hostile")
OLD, NEW = (grey(64, 64, [bytes([value]) * 4096]) for value in (1, 2))  # Only their content tells these two apart.


@dataclass
class Case:
    arguments: str
    files: dict
    input: str
    result: str


CASES = {
    "rm": Case("compress --rm a", {"a": OLD}, "a", "a.Z"),
    "in-place": Case("recompress --in-place a", {"a": OLD}, "a", "a"),
    "force": Case("compress -f a", {"a": OLD, "a.Z": b"an earlier result"}, "a", "a.Z"),
    "folder": Case("compress --rm -r in -o new/out", {"in/deep/a": OLD}, "in/deep/a", "new/out/deep/a.Z"),
}


class Sweep:
    def __init__(self, top, case, file_system):
        self.top, self.folder, self.case, self.file_system = top, top / "work", case, file_system
        self.results = {}
        for content in (NEW, OLD):
            self.reset({case.input: content})
            self.status = self.run(case.arguments).returncode
            self.results[content] = tree(self.folder)[case.result]
        self.finished = self.state()

    def reset(self, changes=()):
        shutil.rmtree(self.folder, ignore_errors=True)
        write(self.folder, {**self.case.files, **dict(changes)})

    def state(self):
        return tree(self.folder), {path: path.stat().st_mode for path in self.folder.rglob("*")}

    def run(self, arguments, **settings):
        environment = {"LD_PRELOAD": str(BUILD / "tests/libfile_faults.so"), "FILE_SYSTEM": self.file_system}
        return subprocess.run([BINARY, *arguments.split(), "-T1"], cwd=self.folder, capture_output=True, text=True,
                              env={**environment, **settings}, timeout=60)

    def each_call(self, fault, save_to=""):
        """Gives the name of each call, how the run with a fault there ended, and the files that it left."""
        log = self.top / "log"
        for number in itertools.count(1):
            self.reset()
            log.unlink(missing_ok=True)
            write(self.top, {"saved": NEW})
            if save_to:
                (self.folder / save_to).parent.mkdir(parents=True, exist_ok=True)
            if (self.folder / save_to).is_file():
                shutil.copystat(self.folder / save_to, self.top / "saved")
            ended = self.run(self.case.arguments, FAULT=fault, FAULT_AT=str(number), FAULT_LOG=str(log),
                             SAVE_FROM=str(self.top / "saved"), SAVE_TO=save_to)
            if not log.exists():
                assert number > 20
                return
            yield log.read_text(), ended, tree(self.folder)

    def holders(self, files, content):
        return [name for name, held in files.items() if held in (content, self.results[content])]

    def check_nothing_partial_is_named(self, files):
        whole = (OLD, self.results[OLD], *self.case.files.values())
        assert [name for name, held in files.items() if held not in whole and ".lzwd-partial-" not in name] == []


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
        assert (again.returncode, sweep.state()) == (0, sweep.finished), (call, again.stderr)


@pytest.mark.parametrize("saved", ["input", "result"])
def test_a_file_that_is_saved_at_any_moment_survives(sweep, saved):
    case, has_looked, calls = sweep.case, False, []
    for call, ended, files in sweep.each_call("save", getattr(case, saved)):
        calls.append(call)
        # -f replaces whatever it finds at its first look. The manual names the gap that these file systems leave.
        is_asked_for = saved == "result" and case is CASES["force"] and not has_looked
        is_plain_rename = (sweep.file_system, calls[-2:]) == ("fuse", ["lstat", "rename"])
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


def test_a_leftover_that_holds_a_late_save_is_kept_and_named(lzwd, tmp_path):
    files = {"a": OLD, f"a.lzwd-aside-{2**30}-1-2": NEW, f"b.lzwd-partial-{os.getpid()}-1": b"still being written"}
    write(tmp_path, files)
    ended = lzwd("compress", "--skip-existing", "--json", "-r", ".")
    assert ended.stderr.count(b"another run") == 2 and json.loads(ended.stdout)["file"] == "./a"
    assert tree(tmp_path).items() > files.items()
