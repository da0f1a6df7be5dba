"""Measures lzwd beside its peers, in one run, and prints Markdown tables."""

import argparse
import itertools
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from tests.bench import chart, commands, crowd, files, library, load, neighbours, photographs, release, streams
from tests.bench.timing import Contest, Figures
from tests.support.processes import BINARY, BUILD, MIB, ROOT


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|---{'|---:' * (len(columns) - 1)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def contest_row(contest: Contest, total_bytes: int) -> list[str]:
    ours, theirs = contest.ours, contest.theirs
    row = [contest.work, contest.peer, *(f"{total_bytes / one.total_seconds / 1e6:,.0f}" for one in (ours, theirs)),
           f"{contest.speed_ratio:.2f}x"]
    if "decompress" in contest.work:
        return [*row, "", ""]
    worst = max(ours.sizes[file] / theirs.sizes[file] for file in ours.sizes)
    return [*row, f"{ours.total_size / theirs.total_size - 1:+.2%}", f"{worst - 1:+.2%}"]


def size_of(paths: Iterable[Path]) -> int:
    return sum(path.stat().st_size for path in paths)


class Run:
    """Each public method is one part of the benchmark."""

    def __init__(self, inputs: list[Path], samples: Path, scratch: Path, rounds: int) -> None:
        self.inputs, self.samples, self.scratch, self.rounds = inputs, samples, scratch, rounds
        self.pictures = samples / "files"
        self.text = inputs[0].read_bytes()
        self.ratios: dict[str, list[tuple[str, float]]] = {}
        files.prepare(inputs, scratch)

    def _show(self, title: str, contests: list[Contest], total_bytes: int) -> None:
        table(title, ["Work", "Peer", "MB/s", "Peer's MB/s", "Speed", "Size", "Worst file"],
              (contest_row(contest, total_bytes) for contest in contests))
        self.ratios[title] = [(f"{contest.work} / {contest.peer}", contest.speed_ratio) for contest in contests]

    def _has(self, folder: Path) -> bool:
        if not folder.is_dir():
            print(f"\nThere is no {folder}, so a part is left out. See --samples.")
        return folder.is_dir()

    def codecs(self) -> None:
        contests = files.in_process(self.inputs, self.scratch, self.rounds)
        self._show("Codecs, one thread", contests, size_of(self.inputs))

    def short(self) -> None:
        if self._has(self.pictures):
            inputs = photographs.short_phrases(self.pictures, self.scratch)
            files.prepare(inputs, self.scratch)
            contests = files.in_process(inputs, self.scratch, 3 * self.rounds)
            self._show("Short phrases, one thread",
                       [one for one in contests if one.work.startswith(("TIFF", "LZ77 level"))], size_of(inputs))

    def curl(self) -> None:
        for title, inputs in [("Each file through curl, two workers", self.inputs),
                              ("The files joined, through curl", [files.join(self.inputs, self.scratch)])]:
            self._show(title, files.through_curl(inputs, self.scratch, self.rounds), size_of(inputs))
        print(f"\nOf each time through curl, {files.curl_start_up(self.rounds) * 1000:.0f} ms is curl's own start-up.")

    def commands(self) -> None:
        joined = b"".join(file.read_bytes() for file in self.inputs)
        for megabytes in (10, 25):
            file = load.fill(self.scratch / f"{megabytes} MB", joined, megabytes * 10**6)
            files.prepare([file], self.scratch)
            self._show(f"One file of {megabytes} MB, as a command",
                       commands.one_file(file, self.scratch, 2 * self.rounds), size_of([file]))
        self._show("Many files, as a command", *commands.many_files(self.inputs, self.scratch, self.rounds))

    def stream(self) -> None:
        joined = b"".join(file.read_bytes() for file in self.inputs)
        rows = [*streams.small_files(self.text, self.scratch, self.rounds),
                *streams.large_file(load.fill(self.scratch / "large", joined, 10**8), self.rounds)]
        if self._has(self.pictures):
            rows += streams.one_strip(photographs.mosaic(self.pictures, self.scratch / "plain.tif", 10**8), self.rounds)
        self._show_medians("One stream", rows)

    def lz4(self) -> None:
        joined = b"".join(file.read_bytes() for file in self.inputs)
        plain = load.fill(self.scratch / "large", joined, 10**8)
        self._show_medians("One LZ4 frame", list(streams.lz4_frame(plain, self.rounds)))

    def crowd(self) -> None:
        binaries = self._binaries()
        self._table_beside_release("48 clients beside 2, on two workers", ["Work for a processor second", "Wait, s"],
                                   crowd.crowds(self.text, self.scratch, self.rounds, binaries))
        self._table_beside_release("A 200 KB request beside two jobs", ["ms", "When idle, ms"],
                                   crowd.beside_library_calls(self.text, self.scratch, self.rounds, binaries))

    @staticmethod
    def _binaries() -> list[Path]:
        earlier = release.build()
        return [BINARY, earlier / "lzwd"] if earlier else [BINARY]

    def _table_beside_release(self, title: str, columns: Sequence[str], rows: Iterable[Figures]) -> None:
        of_release = [f"{release.COMMIT}: {column}" for column in columns] if len(self._binaries()) > 1 else []
        table(f"{title}: medians", ["Load", *columns, *of_release],
              ([load, *(f"{figure:.3g}" for figure in itertools.chain(*figures))] for load, figures in rows))

    def release(self) -> None:
        if earlier := release.build():
            rows = release.commands(earlier, self.inputs, self.pictures, self.scratch, self.rounds)
            self._medians_table("Commands beside the last release", rows)
            rows = release.requests(earlier, self.inputs, self.scratch, self.rounds)
            self._medians_table("Requests beside the last release", rows)

    def encoders(self) -> None:
        if earlier := release.build():
            rows = library.encoders(earlier, self.inputs, self.pictures, self.scratch, self.rounds)
            table(f"Encoders beside release {release.COMMIT}, one thread: medians", ["Work", "MB/s", "Speed", "Size"],
                  ([work, f"{rate:,.0f}", f"{speed:.2f}x", f"{size - 1:+.2%}"] for work, rate, speed, size in rows))

    def library(self) -> None:
        joined = b"".join(file.read_bytes() for file in self.inputs)
        self._medians_table("The library's calls", library.calls(joined, self.scratch, self.rounds))

    def python(self) -> None:
        joined = load.fill(self.scratch / "joined", b"".join(file.read_bytes() for file in self.inputs), 5 * 10**7)
        photograph = self.scratch / "plain.tif"
        if self._has(self.pictures):
            photographs.mosaic(self.pictures, photograph, 2 * 10**7)
        self._medians_table("From Python", library.from_python(joined, photograph))

    @staticmethod
    def _medians_table(title: str, rows: Iterable[streams.Row]) -> None:
        table(f"{title}: medians", ["Work", "Peer", "ms", "Peer's ms", "Speed"],
              ([work, peer, f"{ours * 1000:.1f}", f"{theirs * 1000:.1f}", f"{theirs / ours:.2f}x"]
               for work, peer, ours, theirs in rows))

    def _show_medians(self, title: str, rows: list[streams.Row]) -> None:
        self._medians_table(f"{title}, as a command", rows)
        self.ratios[title] = [(f"{work} / {peer}", theirs / ours) for work, peer, ours, theirs in rows]

    def whole(self) -> None:
        if self._has(self.pictures):
            self._show("A photograph of 100 MB", *photographs.whole_files(self.pictures, self.scratch, self.rounds))
            table("GIF files", ["File", "Bytes", "Saved", "At level=best"],
                  ([name, f"{size:,}", *(f"{part:.1%}" for part in saved)]
                   for name, size, saved in photographs.gif_savings(self.pictures)))

    def small(self) -> None:
        messages = self.samples / "messages"
        trained = load.dictionary_requests(messages, self.scratch, self.rounds) if self._has(messages) else ()
        beside = [row for earlier in self._binaries()[1:]
                  for row in load.small_requests_beside(earlier, self.text, self.scratch, self.rounds)]
        rates = itertools.chain(load.small_requests(self.text, self.scratch, self.rounds), trained, beside)
        table("Requests a second, 32 connections", ["Request", "Beside", "Rate", "Its rate", "Speed"],
              ([ours, theirs, f"{rate:,.0f}", f"{other:,.0f}", f"{rate / other:.2f}x"]
               for ours, theirs, rate, other in rates))

    def latency(self) -> None:
        table("1 KiB requests while four large jobs fill two workers", ["Format", "p99, ms"],
              ([name, f"{p99:.1f}"] for name, p99 in load.latency_beside_large_jobs(self.text, self.scratch).items()))

    def neighbours(self) -> None:
        self._table_beside_release("A 1 MB request beside others, on two workers",
                                   ["Slowest of five, ms", "Time to stop, ms"],
                                   neighbours.beside_others(self.text, self.rounds, self._binaries()))

    def threads(self) -> None:
        table("Processor time", ["Load", "I/O threads", "Workers", "Accepting and log threads"],
              ([name, *(f"{spent[kind]:.2f}" for kind in ("lzwd-io", "lzwd-worker", "lzwd"))]
               for name, spent in load.processor_time(self.text, self.scratch)))

    def growth(self) -> None:
        whole = photographs.growth(self.pictures, self.scratch) if self._has(self.pictures) else ()
        table("Growth, on two workers", ["Work", "MB", "Seconds", "Peak resident MiB"],
              ([work, f"{size // 10**6:,}", f"{seconds:.2f}", f"{memory / MIB:.0f}"]
               for size, work, seconds, memory in itertools.chain(load.growth(self.text, self.scratch), whole)))

    def awkward(self) -> None:
        costs = list(load.awkward_data(self.text, self.scratch, self.rounds))
        table("Time for each byte, as a multiple of text's", ["Work", *costs[0][1]],
              ([work, *(f"{cost:.2f}" for cost in kinds.values())] for work, kinds in costs))


def main() -> None:
    parts = [name for name in vars(Run) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files to measure on")
    parser.add_argument("--samples", type=Path, default=ROOT.parent / "shared",
                        help="holds files/photo-*.tif, files/*.gif and messages/*.jsonl.xz (default ../shared)")
    parser.add_argument("--rounds", type=int, default=5, help="each contender keeps its best (default 5)")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--chart", type=Path, default=BUILD / "speed.svg")
    arguments = parser.parse_args()
    inputs = sorted(path for path in arguments.folder.rglob("*") if path.is_file() and path.stat().st_size)
    if not inputs or len({path.name for path in inputs}) != len(inputs):
        parser.error(f"{arguments.folder} must hold files, each with a name of its own")
    print(f"{len(inputs)} files, {size_of(inputs):,} bytes; best of {arguments.rounds}. "
          f"Made-up loads use {inputs[0].name} as text.")
    with tempfile.TemporaryDirectory() as folder:
        run = Run(inputs, arguments.samples, Path(folder), arguments.rounds)
        for part in arguments.only:
            getattr(run, part)()
    if run.ratios:
        chart.draw(run.ratios, arguments.chart)
        print(f"\nThe chart is in {arguments.chart}")


main()
