"""One stream at a time, from the smallest usual file to a large one. These rows are medians of many runs."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from tests.bench.timing import curl, run_timed, side_by_side, verify
from tests.support.processes import BINARY, Server

Command = Sequence[str | Path]
Row = tuple[str, str, float, float]  # The work, its peer, and the seconds of each.


def medians(commands: Sequence[Command], runs: int, output: Path = Path(os.devnull)) -> list[float]:
    """The commands take turns."""
    os.sync()  # Writing back earlier files would take a core.
    return [seconds for [seconds] in side_by_side(lambda command: [run_timed(command, output)], commands, runs)]


def pack(plain: Path) -> Path:
    """ncompress's output, once lzwd has been seen to read it and to write what ncompress reads."""
    packed, output = plain.with_suffix(".Z"), plain.with_suffix(".out")
    run_timed(["compress", "-c", plain], packed)
    run_timed([BINARY, "decompress", "-c", packed], output)
    verify(output, plain)
    run_timed([BINARY, "compress", "-c", plain], output)
    verify(output, plain, ("compress", "-dc"))
    return packed


def small_files(text: bytes, scratch: Path, rounds: int) -> Iterator[Row]:
    plain = scratch / "small"
    for kilobytes in (75, 550):
        size = kilobytes * 3000
        for _ in range(3):
            plain.write_bytes(text[:size])
            size = size * kilobytes * 1000 // (packed := pack(plain)).stat().st_size
        for work, flag, source in (("decompress", "-dc", packed), ("compress", "-c", plain)):
            ours, theirs = medians([[BINARY, work, "-c", source], ["compress", flag, source]], 200 * rounds)
            yield f"A {kilobytes} KB .Z file, {work}", "ncompress", ours, theirs


def large_file(plain: Path, rounds: int) -> Iterator[Row]:
    packed = pack(plain)
    ours: Command = [BINARY, "decompress", "-c", packed]
    for where, output in (("discarded", Path(os.devnull)), ("to a file", plain.with_suffix(".out"))):
        two, one, theirs = medians([[*ours, "--workers", "2"], [*ours, "--workers", "1"], ["compress", "-dc", packed]],
                                   3 * rounds, output)
        yield f"100 MB from one .Z file, {where}", "ncompress", two, theirs
        yield f"100 MB from one .Z file, {where}", "one worker", two, one
    with Server("--workers", "2") as both, Server("--workers", "1") as single:
        two, one = medians([[*curl(f"{server.url}/decompress?response=metadata", packed)] for server in (both, single)],
                           3 * rounds)
    yield "The same through curl, metadata only", "one worker", two, one
    # What this machine's second core is worth, which bounds every row beside one worker.
    alone = shlex.join([*map(str, ours), "--workers", "1"])
    at_once, in_turn = medians([["sh", "-c", f"{alone} {joint} {alone}; wait"] for joint in "&;"], 3 * rounds)
    yield "Two such files at once, on one worker each", "one after the other", at_once, in_turn


def lz4_frame(plain: Path, rounds: int) -> Iterator[Row]:
    """lz4 has threads from release 1.10 on, and an earlier one refuses -T."""
    version = subprocess.check_output(["lz4", "--version"], text=True)
    peer, threads = (f"lz4 {version.split(' v')[1].split()[0].rstrip(',')}", ["-T2"] * ("multithread" in version))
    packed, output = plain.with_suffix(".lz4"), plain.with_suffix(".out")
    for blocks, flags in [("independent blocks of 4 MiB", ["-B7"]), ("independent blocks of 64 KiB", ["-B4"]),
                          ("linked blocks", ["-BD"])]:
        run_timed(["lz4", "-qc", *flags, plain], packed)
        run_timed([BINARY, "decompress", "-c", packed], output)
        verify(output, plain)
        ours: Command = [BINARY, "decompress", "-qt", packed]
        two, one, theirs = medians([[*ours, "-T2"], [*ours, "-T1"], ["lz4", "-qqt", *threads, packed]], 7 * rounds)
        yield f"Check 100 MB of LZ4 in {blocks}", "one worker", two, one
        yield f"Check 100 MB of LZ4 in {blocks}", peer, two, theirs
    two, theirs = medians([[BINARY, "compress", "--format", "lz4", "-cT2", plain], ["lz4", "-qc", *threads, plain]],
                          3 * rounds, output)
    yield "Compress 100 MB to LZ4", peer + " on two threads" * len(threads), two, theirs


def one_strip(photograph: Path, rounds: int) -> Iterator[Row]:
    packed, output = photograph.with_name("one strip.tif"), photograph.with_name("output.tif")
    run_timed(["tiffcp", "-m", "0", "-c", "lzw", "-r", "1000000", photograph, packed])

    def measure(workers: str) -> list[float]:
        output.unlink(missing_ok=True)
        return medians([[BINARY, "decompress", "-q", "--workers", workers, packed, "-o", output]], 1)
    [two], [one] = side_by_side(measure, ["2", "1"], 3 * rounds)
    yield "A TIFF file of one 100 MB strip, to none", "one worker", two, one
