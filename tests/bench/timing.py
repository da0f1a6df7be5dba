"""Results, and the timing of whole commands."""

import filecmp
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

Contender = TypeVar("Contender")
Figures = tuple[str, list[list[float]]]  # A load's name, and what side_by_side gives for it.


@dataclass
class Timings:
    """One contender on one kind of work: its best time and its output's size, for each file."""

    seconds: dict[str, float] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)

    def add(self, file: str, seconds: float, size: int) -> None:
        self.seconds[file] = min(seconds, self.seconds.get(file, seconds))
        self.sizes[file] = size

    @property
    def total_seconds(self) -> float:
        return sum(self.seconds.values())

    @property
    def total_size(self) -> int:
        return sum(self.sizes.values())


@dataclass
class Contest:
    work: str
    peer: str
    ours: Timings
    theirs: Timings

    @property
    def speed_ratio(self) -> float:
        return self.theirs.total_seconds / self.ours.total_seconds

    @property
    def worst_speed_ratio(self) -> float:
        return min(self.theirs.seconds[file] / seconds for file, seconds in self.ours.seconds.items())


def run_timed(command: Sequence[str | Path], output: Path = Path(os.devnull)) -> float:
    """The seconds that the whole process takes. posix_spawn adds less to a short run than subprocess does."""
    words, environment = [os.fsencode(word) for word in command], dict(os.environb)
    with output.open("wb") as sink:
        start = time.perf_counter()
        child = os.posix_spawnp(words[0], words, environment, file_actions=[(os.POSIX_SPAWN_DUP2, sink.fileno(), 1)])
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        seconds = time.perf_counter() - start
    # compress exits 2 when the output is larger than the input.
    assert status == 0 or (status == 2 and command[0] == "compress"), command
    return seconds


def take_turns(commands: Mapping[str, Sequence[str | Path]], rounds: int, outputs: Sequence[Path],
               check: Callable[[], None]) -> dict[str, Timings]:
    """For commands that write `outputs`, which are removed before each run and checked after the first."""
    timings = {who: Timings() for who in commands}
    os.sync()  # Writing back earlier files would take a core.
    for turn in range(rounds):
        for who, command in commands.items():
            for output in outputs:
                output.unlink(missing_ok=True)
            seconds = run_timed(command)
            timings[who].add("all", seconds, sum(output.stat().st_size for output in outputs))
            if turn == 0:
                check()
    return timings


def side_by_side(measure: Callable[[Contender], Sequence[float]], contenders: Sequence[Contender],
                 turns: int) -> list[list[float]]:
    """For each contender, the median of each figure. Going first can matter, so the order is reversed at each turn."""
    results: list[list[Sequence[float]]] = [[] for _ in contenders]
    order = list(range(len(contenders)))
    for _ in range(turns):
        for index in order:
            results[index].append(measure(contenders[index]))
        order.reverse()
    return [[statistics.median(column) for column in zip(*rows)] for rows in results]


def verify(output: Path, original: Path, unpack: Sequence[str] = ()) -> None:
    if unpack:
        with output.open("rb") as packed, output.with_suffix(".unpacked").open("wb") as sink:
            subprocess.run(unpack, stdin=packed, stdout=sink, check=True)
        output = Path(sink.name)
    filecmp.clear_cache()
    assert filecmp.cmp(output, original, shallow=False), f"wrong output for {original}"


def curl(url: str, file: Path) -> list[str | Path]:
    return ["curl", "-sS", "--fail", "-T", file, url]
