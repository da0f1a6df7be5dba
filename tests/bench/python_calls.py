"""The Python package beside its peers. It runs in an environment that has them, and prints one JSON row a line."""

import io
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import imagecodecs
import lzwd
import ncompress
import tifffile


def compare(work: str, peer: str, ours: Callable[[], object], theirs: Callable[[], object], calls: int = 1) -> None:
    seconds: list[list[float]] = [[], []]
    for _ in range(15):
        for call, taken in zip((ours, theirs), seconds):
            start = time.perf_counter()
            for _ in range(calls):
                call()
            taken.append(time.perf_counter() - start)
    print(json.dumps([work, peer, statistics.median(seconds[0]), statistics.median(seconds[1])]))


def start_of_size(plain: bytes, packed_size: int) -> bytes:
    """The front of `plain`, as a .Z file of about that size."""
    ratio = packed_size / len(ncompress.compress(plain[:3 * packed_size]))
    return bytes(ncompress.compress(plain[:int(3 * packed_size * ratio)]))


def photograph_rows(path: Path) -> None:
    pixels = tifffile.imread(path)
    written = io.BytesIO()
    tifffile.imwrite(written, pixels, compression="lzw", predictor=True)
    file = written.getvalue()

    def read(with_lzwd: bool) -> object:
        tifffile.TIFF.DECOMPRESSORS._codecs[5] = imagecodecs.lzw_decode
        if with_lzwd:
            lzwd.register("tifffile")
        return tifffile.imread(io.BytesIO(file), maxworkers=1)
    compare("tifffile.imread of a photograph", "imagecodecs", lambda: read(True), lambda: read(False))
    tile = imagecodecs.lzw_encode(pixels.tobytes()[:512])
    compare("10,000 tiles of 512 bytes", "imagecodecs", lambda: lzwd.decompress(tile, "tiff"),
            lambda: imagecodecs.lzw_decode(tile), 10_000)


def peak_while_reading(plain: bytes, path: Path) -> str:
    with lzwd.open(path, "wb", threads=0) as file:
        while file.tell() < 2 * 10**9:
            file.write(plain)
    script = ("import lzwd, sys\nfile = lzwd.open(sys.argv[1])\nwhile file.read(1 << 20): pass\n"
              "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) // 1024)")
    peak = subprocess.check_output([sys.executable, "-c", script, path], text=True).strip()
    path.unlink()
    return peak


def main(source: Path, photograph: Path) -> None:
    plain = source.read_bytes()
    small, large = start_of_size(plain, 75_000), start_of_size(plain, 10**7)
    compare("Decompress a .Z file of 75 KB, 100 times", "ncompress", lambda: lzwd.decompress(small),
            lambda: ncompress.decompress(small), 100)
    compare("Decompress a .Z file of 10 MB", "ncompress", lambda: lzwd.decompress(large),
            lambda: ncompress.decompress(large))
    front = plain[:25 * 10**6]
    compare("Compress 25 MB", "ncompress", lambda: lzwd.compress(front), lambda: ncompress.compress(front))
    if photograph.exists():
        photograph_rows(photograph)
    with ThreadPoolExecutor(2) as two, ThreadPoolExecutor(1) as one:
        compare("Four files of 10 MB, on two Python threads", "one thread",
                lambda: list(two.map(lzwd.decompress, [large] * 4)),
                lambda: list(one.map(lzwd.decompress, [large] * 4)))
    peak = peak_while_reading(front, source.with_name("long.Z"))
    print(f"Reading 2 GB through lzwd.open took {peak} MiB of memory at most.", file=sys.stderr)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
