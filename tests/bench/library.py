"""The public header: its encoders beside the last release's, its one-call forms, and its threads. These are medians."""

import json
import os
import random
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from tests.bench import photographs
from tests.bench.load import fill
from tests.bench.streams import Command, Row, medians
from tests.bench.timing import run_timed, side_by_side
from tests.support.processes import BINARY, BUILD, KIB, MIB, ROOT

OURS = BUILD / "tests/library_bench"
WHOLE = 1 << 40
Call = tuple[Path, str, Path, int, int]  # The program, and its arguments.


def time_calls(calls: Sequence[Call], rounds: int) -> list[list[float]]:
    """For each call, its seconds and its result's size. The turns are short and many, since a shared host's speed
    changes from second to second."""
    def measure(call: Call) -> list[float]:
        printed = subprocess.check_output(list(map(str, call)))
        return list(map(float, printed.split()))
    return side_by_side(measure, calls, 5 * rounds)


def encoders(earlier: Path, inputs: Sequence[Path], pictures: Path, scratch: Path,
             rounds: int) -> Iterator[tuple[str, float, float, float]]:
    """For each work: MB/s, the speed beside the release's, and the size beside it."""
    files = {file.name: file for file in inputs}
    files["programs"] = scratch / "programs"
    run_timed(["sh", "-c", "cat $(which bash perl cmake)"], files["programs"])
    files["noise"] = fill(scratch / "noise", random.Random(1).randbytes(8 * MIB), 8 * MIB)
    files["long phrases"] = fill(scratch / "repeats", inputs[0].read_bytes()[:60] + bytes(500), 16 * MIB)
    if pictures.is_dir():
        files["photographs"] = photographs.differenced(pictures, scratch / "differenced")
        files["photographs, as they are"] = photographs.differenced(pictures, scratch / "pixels", False)
    works = [(f"{work}, {name}", work, file, WHOLE) for work in ("tiff", "lz4") for name, file in files.items()]
    works += [(f"{work}, {inputs[0].name} in pieces of {piece // KIB} KiB", work, inputs[0], piece)
              for work in ("tiff", "lz4") for piece in (KIB, 8 * KIB, 64 * KIB, 256 * KIB, MIB)]
    if pictures.is_dir():
        whole_file = photographs.mosaic(pictures, scratch / "plain.tif", 2 * 10**7)
        works.append(("A TIFF file of many strips", "recompress", whole_file, WHOLE))
    for name, work, file, piece in works:
        calls = [(program, work, file, piece, 1) for program in (OURS, earlier / "library_bench")]
        (ours, size), (theirs, their_size) = time_calls(calls, rounds)
        yield name, file.stat().st_size / ours / 1e6, theirs / ours, size / their_size


def calls(joined: bytes, scratch: Path, rounds: int) -> Iterator[Row]:
    packed = scratch / "packed.Z"
    for megabytes in (1, 10, 100):
        run_timed(["compress", "-c", fill(scratch / "plain", joined, megabytes * 10**6)], packed)
        both_forms = [(OURS, work, packed, WHOLE, 1) for work in ("decompress", "decompress_into")]
        vector, ready = time_calls(both_forms, rounds)
        yield f"decompress, {megabytes} MB from .Z", "decompress_into", vector[0], ready[0]

    plain = fill(scratch / "plain", joined, 5 * 10**7)
    run_timed(["compress", "-c", plain], packed)
    for name, work, file, peer in [("50 MB to .Z", "z", plain, ["compress", "-c"]),
                                   ("50 MB to LZ4", "lz4", plain, ["lz4", "-c"]),
                                   ("decompress_into, 50 MB from .Z", "decompress_into", packed, ["compress", "-dc"])]:
        two, one = time_calls([(OURS, work, file, WHOLE, threads) for threads in (2, 1)], 3 * rounds)
        yield f"{name}, on two threads", "one thread", two[0], one[0]
        yield f"{name}, on two threads", " ".join(peer), two[0], medians([[*peer, file]], rounds)[0]
    for where, output in (("/dev/null", Path(os.devnull)), ("a file", scratch / "output")):
        commands: list[Command] = [[BINARY, "decompress", "-c", flag, packed] for flag in ("-T2", "-T1")]
        on_two, on_one = medians(commands, 50 * rounds, output)
        yield f"The command, 50 MB from .Z to {where}, on two threads", "one thread", on_two, on_one


def from_python(plain: Path, photograph: Path) -> Iterator[Row]:
    wheel = ROOT / subprocess.check_output([ROOT / "codec/python/make-wheel"], text=True).strip()
    python = plain.with_name("venv") / "bin/python"
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", wheel, "tifffile", "imagecodecs", "ncompress"], check=True)
    printed = subprocess.check_output([python, "-P", Path(__file__).with_name("python_calls.py"), plain, photograph])
    for work, peer, ours, theirs in map(json.loads, printed.splitlines()):
        yield work, peer, ours, theirs
