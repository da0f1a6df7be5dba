"""Contests on the user's files. Contenders take turns within each round, and each keeps its best time."""

import itertools
import json
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from tests.bench.timing import Contest, Timings, curl, run_timed, verify
from tests.support.processes import BUILD, Server

GUNZIP = ("gzip", "-dc")
UNLZ4 = ("lz4", "-dc")
UNZLIB = ("pigz", "-dzc")
UNZSTD = ("zstd", "-dc")

# The work, our benchmark's name, the peer, and the peer's benchmark.
CODEC_CONTESTS = [
    (".Z compress", "z_compress", "ncompress", "z_compress/ncompress"),
    (".Z decompress", "z_decompress", "ncompress", "z_decompress/ncompress"),
    (".Z level=best", "z_best", "ncompress", "z_compress/ncompress"),
    ("TIFF compress", "tiff_compress", "libtiff", "tiff_compress/libtiff"),
    ("TIFF decompress", "tiff_decompress", "libtiff", "tiff_decompress/libtiff"),
    ("GIF compress", "gif_compress", "libtiff", "tiff_compress/libtiff"),
    ("GIF decompress", "gif_decompress", "libtiff", "tiff_decompress/libtiff"),
    ("GIF compress", "gif_compress", "giflib", "gif_compress/giflib"),
    ("GIF decompress", "gif_decompress", "giflib", "gif_decompress/giflib"),
    ("LZ77 compress", "lz4_compress", "liblz4", "lz4_compress/liblz4"),
    ("LZ77 decompress", "lz4_decompress", "liblz4", "lz4_decompress/liblz4"),
    ("LZ77 level=best", "lz4_best", "liblz4 level 12", "lz4_best/liblz4"),
    ("TIFF compress, 8 KiB strips", "strips_compress", "lzwd, one stream", "tiff_compress/lzwd"),
    ("TIFF decompress, 8 KiB strips", "strips_decompress", "lzwd, one stream", "tiff_decompress/lzwd"),
]


def prepare(files: Sequence[Path], scratch: Path) -> None:
    """Everyone decompresses what the standard tools wrote."""
    for file in files:
        run_timed(["compress", "-c", file], scratch / f"{file.name}.Z")
        run_timed(["lz4", "-c", file], scratch / f"{file.name}.lz4")
        run_timed(["gzip", "-c", file], scratch / f"{file.name}.gz")
        verify(scratch / f"{file.name}.Z", file, ("compress", "-dc"))


def join(files: Sequence[Path], scratch: Path) -> Path:
    joined = scratch / "all files joined"
    run_timed(["cat", *files], joined)
    prepare([joined], scratch)
    return joined


def curl_start_up(rounds: int) -> float:
    return min(run_timed(["curl", "-s", "file:///dev/null"]) for _ in range(rounds))


def time_codecs(codec_bench: Path, flags: Sequence[str], scratch: Path, file: Path) -> Iterator[tuple[str, float, int]]:
    """Each run's name, such as "z_compress/lzwd", its seconds and its output's size."""
    report = subprocess.check_output([codec_bench, *flags, "--benchmark_format=json", scratch, file])
    for run in json.loads(report)["benchmarks"]:
        assert not run.get("error_occurred"), run
        if run["run_type"] == "iteration":
            yield "/".join(run["name"].split("/")[:2]), run["real_time"] / 1000, int(run["output_bytes"])


def in_process(files: Sequence[Path], scratch: Path, rounds: int) -> list[Contest]:
    timings: dict[str, Timings] = defaultdict(Timings)
    for turn in range(rounds):
        for file in files:
            packed = scratch / f"{file.name}.Z"
            # The slow searches vary little, so they run once.
            selection = "--benchmark_filter=" + ("." if turn == 0 else "compress/")
            for name, seconds, size in time_codecs(BUILD / "tests/codec_bench", [selection], scratch, file):
                timings[name].add(file.name, seconds, size)
            # ncompress is no library, so it is timed as a process.
            works = [("z_compress", "-c", file, packed), ("z_decompress", "-dc", packed, file)]
            for name, flags, source, result in works:
                seconds = run_timed(["compress", flags, source])
                timings[f"{name}/ncompress"].add(file.name, seconds, result.stat().st_size)
    return [Contest(work, peer, timings[f"{ours}/lzwd"], timings[theirs])
            for work, ours, peer, theirs in CODEC_CONTESTS]


def through_curl(files: Sequence[Path], scratch: Path, rounds: int) -> list[Contest]:
    # The work, our target, the input's suffix, what reads the output, and the peers' commands.
    works = [
        (".Z compress", "/compress", "", GUNZIP, ["compress"]),
        (".Z decompress", "/decompress", ".Z", (), ["compress -d", "gzip -d"]),
        ("LZ77 compress", "/compress?format=lz4", "", UNLZ4, ["lz4"]),
        ("LZ77 decompress", "/decompress", ".lz4", (), ["lz4 -d"]),
        ("gzip compress", "/compress?format=gzip", "", GUNZIP, ["pigz -p2"]),
        ("zlib compress", "/compress?format=zlib", "", UNZLIB, ["pigz -p2 -z"]),
        ("zstd compress", "/compress?format=zstd", "", UNZSTD, ["zstd -T2"]),
        ("gzip decompress, metadata only", "/decompress", ".gz", (), ["igzip -d"]),
    ]
    timings: dict[tuple[str, str], Timings] = defaultdict(Timings)
    output = scratch / "output"
    with Server("--workers", "2") as server:
        for file, (work, target, suffix, unpack, peers) in itertools.product(files, works):
            source = scratch / (file.name + suffix) if suffix else file
            commands = {"lzwd": curl(server.url + target, source)}
            commands.update({who: [*who.split(), "-c", source] for who in peers})
            sizes = {}
            for who, command in commands.items():
                run_timed(command, output)
                verify(output, file, unpack)
                sizes[who] = output.stat().st_size
            if "metadata" in work:
                commands["lzwd"] = curl(f"{server.url}{target}?response=metadata", source)
            for _, (who, command) in itertools.product(range(rounds), commands.items()):
                timings[work, who].add(file.name, run_timed(command), sizes[who])
    return [Contest(work, peer, timings[work, "lzwd"], timings[work, peer])
            for work, *_, peers in works for peer in peers]
