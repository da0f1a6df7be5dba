"""Inputs made from a folder of real TIFF and GIF files, and the contests on whole files."""

import json
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy
import tifffile
from PIL import Image

from tests.bench.timing import Contest, Timings, curl, run_timed, take_turns
from tests.support.processes import BINARY, Server

GDAL = ("gdal_translate", "-q", "-oo", "NUM_THREADS=2", "-co", "NUM_THREADS=2")


def short_phrases(folder: Path, scratch: Path) -> list[Path]:
    """The pixels of the photographs, and two programs. 12-bit LZW shrinks such data little."""
    made = scratch / "short phrases"
    made.mkdir(exist_ok=True)
    for photograph in folder.glob("photo-*"):
        pixels = Image.open(photograph).tobytes()
        if len(pixels) > 100_000:
            (made / f"pixels of {photograph.stem}").write_bytes(pixels)
    for program in ("bash", "perl"):
        shutil.copy(shutil.which(program) or program, made / f"program {program}")
    return sorted(made.iterdir())


def differenced(folder: Path, path: Path, with_predictor: bool = True) -> Path:
    """The pixels of the photographs, end to end, as TIFF's predictor 2 leaves them."""
    with path.open("wb") as file:
        for photograph in sorted(folder.glob("photo-*")):
            pixels = numpy.array(Image.open(photograph))
            if pixels.dtype == numpy.uint8:
                file.write((numpy.diff(pixels, axis=1, prepend=numpy.uint8(0)) if with_predictor else pixels).tobytes())
    return path


def mosaic(folder: Path, path: Path, size: int) -> Path:
    """An uncompressed RGB photograph of about `size` bytes, in strips of one row: the largest in `folder`, tiled."""
    pixels = numpy.array(Image.open(max(folder.glob("photo-*.tif"), key=lambda found: found.stat().st_size)))
    tifffile.imwrite(path, numpy.tile(pixels, (round(size / pixels.nbytes / 8), 8, 1)), rowsperstrip=1,
                     photometric="rgb", metadata=None)
    return path


def check_same(result: Path, original: Path) -> None:
    subprocess.run(["tiffcmp", "-t", result, original], check=True, capture_output=True)


def whole_files(folder: Path, scratch: Path, rounds: int) -> tuple[list[Contest], int]:
    """Everyone writes a new file. Also gives the photograph's size."""
    plain = mosaic(folder, scratch / "plain.tif", 100_000_000)
    packed, output = scratch / "packed.tif", scratch / "output.tif"
    run_timed(["tiffcp", "-c", "lzw:2", plain, packed])
    contests = []
    with Server("--workers", "2") as server:
        for work, route, source, tiffcp, options in [
                ("TIFF to LZW", "recompress", plain, "lzw:2", "-co COMPRESS=LZW -co PREDICTOR=2"),
                ("TIFF decompress", "decompress", packed, "none", "")]:
            commands: dict[str, Sequence[str | Path]] = {
                "through curl": [*curl(f"{server.url}/{route}", source), "-o", output],
                "as a command": [BINARY, route, "-q", source, "-o", output],
                f"tiffcp -c {tiffcp}": ["tiffcp", "-c", tiffcp, source, output],
                "gdal_translate, two threads": [*GDAL, *options.split(), source, output]}
            timings: dict[str, Timings] = take_turns(commands, rounds, [output], lambda: check_same(output, plain))
            names = list(commands)
            contests += [Contest(f"{work}, {ours}", peer, timings[ours], timings[peer])
                         for ours in names[:2] for peer in names[2:]]
    commands = {name: [BINARY, "recompress", "-q", "--compression", name, plain, "-o", output]
                for name in ("smallest", "deflate")}
    timings = take_turns(commands, rounds, [output], lambda: check_same(output, plain))
    contests.append(Contest("TIFF to smallest, as a command", "lzwd, to Deflate", *timings.values()))
    return contests, plain.stat().st_size


def growth(folder: Path, scratch: Path) -> Iterator[tuple[int, str, float, int]]:
    """As load.growth, for the photograph."""
    for size in (100_000_000, 1_000_000_000):
        plain, packed = mosaic(folder, scratch / "plain.tif", size), scratch / "packed.tif"
        for route, source, output in (("recompress", plain, packed), ("decompress", packed, scratch / "output.tif")):
            with Server("--workers", "2") as server:
                command = curl(f"{server.url}/{route}", source)
                run_timed(command, output)
                yield size, f"TIFF {route}", min(run_timed(command) for _ in range(3)), server.memory()
        check_same(scratch / "output.tif", plain)


def gif_savings(folder: Path) -> Iterator[tuple[str, int, list[float]]]:
    """For each GIF file of 10 KB or more, its size and the part saved at each level."""
    with Server() as server:
        for file in sorted(folder.glob("*.gif")):
            if (size := file.stat().st_size) >= 10_000:
                replies = [server.post(f"/recompress?level={level}&response=metadata", file.read_bytes())
                           for level in ("default", "best")]
                yield file.name, size, [1 - json.loads(reply.body)["output_bytes"] / size for reply in replies]
