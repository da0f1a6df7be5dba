"""Runs a command once for each of its file-system calls, with a fault at that call. file_faults.cpp does the harm."""

import itertools
import os
import shutil
import signal
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tests.support.commands import tree, write
from tests.support.processes import BINARY, BUILD
from tests.support.tiff_files import grey

OLD, NEW = (grey(64, 64, [bytes([value]) * 4096]) for value in (1, 2))  # Only their content tells these two apart.
LONG_NAME = "é" * 126
Files = dict[str, bytes]
Ended = subprocess.CompletedProcess[str]


@dataclass
class Case:
    arguments: str
    files: Files
    input: str
    result: str


CASES = {
    "rm": Case("compress --rm a", {"a": OLD}, "a", "a.Z"),
    "in-place": Case("recompress --in-place a", {"a": OLD}, "a", "a"),
    "force": Case("compress -f a", {"a": OLD, "a.Z": b"an earlier result"}, "a", "a.Z"),
    "folder": Case("compress --rm -r in -o new/out", {"in/deep/a": OLD}, "in/deep/a", "new/out/deep/a.Z"),
    "long-name": Case("recompress --in-place -r .", {LONG_NAME: OLD}, LONG_NAME, LONG_NAME),
}


class Sweep:
    def __init__(self, top: Path, case: Case, file_system: str) -> None:
        self.top, self.folder, self.case, self.file_system = top, top / "work", case, file_system
        self.results = {}
        for content in (NEW, OLD):
            self.reset({case.input: content})
            self.status = self.run(case.arguments).returncode
            self.results[content] = tree(self.folder)[case.result]
        self.finished = self.state()

    def reset(self, changes: Mapping[str, bytes] | None = None) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        write(self.folder, {**self.case.files, **(changes or {})})

    def state(self) -> tuple[Files, dict[Path, int]]:
        return tree(self.folder), {path: path.stat().st_mode for path in self.folder.rglob("*")}

    def start(self, arguments: str, **settings: str) -> subprocess.Popen[str]:
        environment = {"LD_PRELOAD": str(BUILD / "tests/libfile_faults.so"), "FILE_SYSTEM": self.file_system,
                       "FAULT_LOG": str(self.top / "log")}
        return subprocess.Popen([BINARY, *arguments.split(), "-T1"], cwd=self.folder, stderr=subprocess.PIPE, text=True,
                                env={**environment, **settings})

    def run(self, arguments: str, **settings: str) -> Ended:
        with self.start(arguments, **settings) as process:
            said = process.communicate(timeout=60)[1]
        return subprocess.CompletedProcess(arguments, process.returncode, "", said)

    def start_paused(self, arguments: str, call: int) -> subprocess.Popen[str] | None:
        """A run that has stopped before that call, or None if it made fewer."""
        process = self.start(arguments, FAULT="pause", FAULT_AT=str(call))
        state = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        if state and state.si_code == os.CLD_STOPPED:
            return process
        process.communicate()
        return None

    @staticmethod
    def resume(process: subprocess.Popen[str]) -> int:
        process.send_signal(signal.SIGCONT)
        process.communicate(timeout=60)
        return process.returncode

    def calls(self, arguments: str) -> list[str]:
        log = self.top / "calls"
        log.unlink(missing_ok=True)
        assert self.run(arguments, CALL_LOG=str(log)).returncode == 0
        return log.read_text().split()

    def each_call(self, fault: str, save_to: str = "") -> Iterator[tuple[str, Ended, Files]]:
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
            ended = self.run(self.case.arguments, FAULT=fault, FAULT_AT=str(number),
                             SAVE_FROM=str(self.top / "saved"), SAVE_TO=save_to)
            if not log.exists():
                assert number > 20
                return
            yield log.read_text(), ended, tree(self.folder)

    def holders(self, files: Files, content: bytes) -> list[str]:
        return [name for name, held in files.items() if held in (content, self.results[content])]

    def check_nothing_partial_is_named(self, files: Files) -> None:
        whole = (OLD, self.results[OLD], *self.case.files.values())
        others = [name for name, held in files.items() if held not in whole]
        assert [name for name in others if ".lzwd-partial-" not in name and ".lzwd-lock-" not in name] == []
