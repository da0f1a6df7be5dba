"""Builds the latest release from git, and times commands and requests beside it."""

import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from tests.bench import photographs
from tests.bench.commands import VERIFY_PARTS, cut_into_parts
from tests.bench.load import fill
from tests.bench.streams import Row
from tests.bench.timing import curl, run_timed, side_by_side
from tests.support.processes import BINARY, BUILD, ROOT, Server

COMMIT = "499ac9c"
# Each has a weight for its number of runs.
SIZES = [("200 KB", 200_000, 40), ("1.4 MB", 1_400_000, 20), ("10 MB", 10**7, 12), ("50 MB", 5 * 10**7, 8)]
TOOLS = [("z", "compress"), ("lz4", "lz4"), ("gzip", "gzip"), ("zstd", "zstd")]


def build() -> Path | None:
    """Its build folder, with `lzwd` and `library_bench`. None if this copy of the source lacks the release's commit."""
    source = BUILD / f"release-{COMMIT}"
    if not source.exists():
        archive = subprocess.run(["sh", "-c", f"git archive {COMMIT}"], cwd=ROOT, capture_output=True)
        if archive.returncode != 0:
            return None
        source.mkdir()
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
        with (source / "CMakeLists.txt").open("a") as file:
            file.write(f"add_executable(library_bench {ROOT}/tests/bench/library_bench.cpp)\n"
                       "target_compile_definitions(library_bench PRIVATE BEFORE_THREADS)\n"
                       "target_link_libraries(library_bench PRIVATE lzwd::codec)\n")
    for arguments in ("-B build -G Ninja", "--build build --target lzwd library_bench"):
        subprocess.run(["cmake", *arguments.split()], cwd=source, stdout=subprocess.DEVNULL, check=True)
    return source / "build"


def _works(joined: bytes, pictures: Path, scratch: Path) -> Iterator[tuple[str, list[str | Path], int]]:
    """Each work's name, its arguments, and a weight for its number of runs."""
    for name, size, weight in SIZES:
        plain = fill(scratch / "plain", joined, size)
        for format_name, tool in TOOLS:
            run_timed([tool, "-c", plain], scratch / "packed")
            yield f"{name} to {format_name}", ["compress", "--format", format_name, plain], weight
            yield f"{name} from {format_name}", ["decompress", scratch / "packed"], weight
        run_timed(["compress", "-c", plain], scratch / "packed")
        yield f"{name} from z to zstd", ["convert", "--format", "zstd", scratch / "packed"], weight
    if pictures.is_dir():
        plain = photographs.mosaic(pictures, scratch / "plain.tif", 10**8)
        yield "A TIFF file of 100 MB to LZW", ["recompress", plain], 2
        for name, rows in [("many strips", "8"), ("one strip", "1000000")]:
            run_timed(["tiffcp", "-m", "0", "-c", "lzw:2", "-r", rows, plain, scratch / "packed.tif"])
            yield f"The same from LZW, in {name}", ["decompress", scratch / "packed.tif"], 2


def commands(earlier: Path, inputs: Sequence[Path], pictures: Path, scratch: Path, rounds: int) -> Iterator[Row]:
    """Both write a new file, except where they only check."""
    output = scratch / "output"

    def compare(work: str, arguments: Sequence[str | Path], weight: int) -> Row:
        def measure(binary: Path) -> list[float]:
            output.unlink(missing_ok=True)
            return [run_timed([binary, *arguments])]
        [ours], [theirs] = side_by_side(measure, [BINARY, earlier / "lzwd"], weight * rounds)
        return work, COMMIT, ours, theirs

    for work, arguments, weight in _works(b"".join(file.read_bytes() for file in inputs), pictures, scratch):
        yield compare(work, [*arguments, "-q", "-o", output], weight)
    packed = [path.with_suffix(".Z") for path in cut_into_parts(inputs, scratch)]
    yield compare("300 .Z files, verify", [*VERIFY_PARTS, *packed], 30)
    yield compare("300 .Z files, decompress -t", ["decompress", "-qt", *packed], 30)


def requests(earlier: Path, inputs: Sequence[Path], scratch: Path, rounds: int) -> Iterator[Row]:
    """Each is one large request through curl, to a server with two workers."""
    joined = b"".join(file.read_bytes() for file in inputs)
    with Server("--workers", "2") as ours, Server("--workers", "2", binary=earlier / "lzwd") as theirs:
        def compare(work: str, target: str, body: Path, weight: int) -> Row:
            [our_time], [their_time] = side_by_side(lambda server: [run_timed(curl(server.url + target, body))],
                                                    [ours, theirs], weight * rounds)
            return work, COMMIT, our_time, their_time

        for name, size, weight in SIZES[2:]:
            plain = fill(scratch / "plain", joined, size)
            for format_name, tool in TOOLS:
                run_timed([tool, "-c", plain], scratch / "packed")
                yield compare(f"{name} to {format_name}", f"/compress?format={format_name}", plain, weight)
                yield compare(f"{name} from {format_name}", "/decompress", scratch / "packed", weight)
