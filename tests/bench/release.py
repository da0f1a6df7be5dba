"""The LZW codecs beside those of an earlier release, which is built from the repository's history."""

import itertools
import subprocess
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from tests.bench.files import time_codecs
from tests.bench.timing import Contest, Timings
from tests.support.processes import BUILD, ROOT

COMMIT = "80a1248"
LATEST = "a02bd5e"
WORKS = {"tiff_decompress": "TIFF decompress", "tiff_compress": "TIFF compress", "z_decompress": ".Z decompress",
         "z_compress": ".Z compress"}


def build(commit: str, options: str, target: str) -> Path | None:
    """The build folder. None if this copy of the source lacks the release's commit."""
    source = BUILD / f"release-{commit}"
    if not source.exists():
        archive = subprocess.run(["sh", "-c", f"git archive {commit}"], cwd=ROOT, capture_output=True)
        if archive.returncode != 0:
            return None
        source.mkdir()
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
    for arguments in (f"-B build -G Ninja {options}", f"--build build --target {target}"):
        subprocess.run(["cmake", *arguments.split()], cwd=source, stdout=subprocess.DEVNULL, check=True)
    return source / "build"


def build_codec_bench() -> Path | None:
    folder = build(COMMIT, "-DLZWD_SERVER=OFF -DLZWD_BENCH=ON", "codec_bench")
    return folder / "tests/codec_bench" if folder else None


def build_server() -> Path | None:
    folder = build(LATEST, "", "lzwd")
    return folder / "lzwd" if folder else None


def contests(earlier: Path, files: Sequence[Path], scratch: Path, rounds: int) -> list[Contest]:
    programs = (BUILD / "tests/codec_bench", earlier)
    timings: dict[tuple[str, Path], Timings] = defaultdict(Timings)
    # The first repetition also pays for fresh memory.
    flags = [f"--benchmark_filter=^({'|'.join(WORKS)})/lzwd/", "--benchmark_repetitions=3"]
    for _, file, program in itertools.product(range(rounds), files, programs):
        for name, seconds, size in time_codecs(program, flags, scratch, file):
            timings[name.removesuffix("/lzwd"), program].add(file.name, seconds, size)
    return [Contest(title, f"release {COMMIT}", timings[work, programs[0]], timings[work, earlier])
            for work, title in WORKS.items()]
