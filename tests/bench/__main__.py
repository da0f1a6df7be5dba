"""Measures lzwd beside its peers, in one run, and prints Markdown tables."""

import argparse
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from tests.bench import chart, files, load
from tests.bench.timing import Contest
from tests.support.processes import BUILD, MIB

PARTS = ("codecs", "curl", "small", "latency", "growth", "awkward")


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|---{'|---:' * (len(columns) - 1)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def contest_row(contest: Contest, total_bytes: int) -> list[str]:
    ours, theirs = contest.ours, contest.theirs
    row = [contest.work, contest.peer, *(f"{total_bytes / one.total_seconds / 1e6:,.1f}" for one in (ours, theirs)),
           f"{contest.speed_ratio:.2f}x"]
    if "decompress" in contest.work:
        return [*row, "", "", ""]
    worst = max(ours.sizes[file] / theirs.sizes[file] for file in ours.sizes)
    return [*row, f"{ours.total_size:,}", f"{ours.total_size / theirs.total_size - 1:+.2%}", f"{worst - 1:+.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files to measure on")
    parser.add_argument("--rounds", type=int, default=5, help="each contender keeps its best (default 5)")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--chart", type=Path, default=BUILD / "speed.svg")
    arguments = parser.parse_args()
    inputs = sorted(path for path in arguments.folder.rglob("*") if path.is_file() and path.stat().st_size)
    if not inputs or len({path.name for path in inputs}) != len(inputs):
        parser.error(f"{arguments.folder} must hold files, each with a name of its own")
    total_bytes = sum(path.stat().st_size for path in inputs)
    rounds = arguments.rounds
    text = inputs[0].read_bytes()
    print(f"{len(inputs)} files, {total_bytes:,} bytes; best of {rounds}. Made-up loads use {inputs[0].name} as text.")

    ratios: dict[str, list[tuple[str, float]]] = {}

    def show(title: str, contests: list[Contest]) -> None:
        table(title, ["Work", "Peer", "MB/s", "Peer's MB/s", "Speed", "Bytes", "Size", "Worst file"],
              (contest_row(contest, total_bytes) for contest in contests))
        ratios[title] = [(f"{contest.work} / {contest.peer}", contest.speed_ratio) for contest in contests]

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        files.prepare(inputs, scratch)
        if "codecs" in arguments.only:
            show("Codecs, one thread", files.in_process(inputs, scratch, rounds))
        if "curl" in arguments.only:
            show("Each file through curl, two workers", files.through_curl(inputs, scratch, rounds))
            show("The files joined, through curl", files.through_curl([files.join(inputs, scratch)], scratch, rounds))
            print(f"\nOf each time through curl, {files.curl_start_up(rounds) * 1000:.0f} ms is curl's own start-up.")
        if "small" in arguments.only:
            ours, theirs = load.small_requests(text, scratch, rounds)
            title = "1 KiB requests, 32 connections"
            table(title, ["lzwd, a second", "nginx, a second", "Speed"],
                  [[f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.2f}x"]])
            ratios[title] = [(".Z compress / nginx's fixed reply", ours / theirs)]
        if "latency" in arguments.only:
            table("1 KiB requests while four large jobs fill two workers", ["Format", "p99, ms"],
                  ([name, f"{p99:.1f}"] for name, p99 in load.latency_beside_large_jobs(text, scratch).items()))
        if "growth" in arguments.only:
            table("Growth, .Z on two workers", ["Work", "MB", "Seconds", "Peak resident MiB"],
                  ([route, f"{size // 10**6:,}", f"{seconds:.2f}", f"{memory / MIB:.0f}"]
                   for size, route, seconds, memory in load.growth(text, scratch)))
        if "awkward" in arguments.only:
            costs = list(load.awkward_data(text, scratch, rounds))
            table("Time for each byte, as a multiple of text's", ["Work", *costs[0][1]],
                  ([work, *(f"{cost:.2f}" for cost in kinds.values())] for work, kinds in costs))
    if ratios:
        chart.draw(ratios, arguments.chart)
        print(f"\nThe chart is in {arguments.chart}")


main()
