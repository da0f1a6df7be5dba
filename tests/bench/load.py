"""The server under made-up loads: small requests, growing bodies and awkward data."""

import json
import random
import re
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.bench.timing import curl, run_timed, verify
from tests.support.processes import KIB, Server, nginx

WRK_SECONDS = 3


def fill(path: Path, pattern: bytes, size: int) -> Path:
    block = pattern * (KIB * KIB // len(pattern) + 1)
    with path.open("wb") as sink:
        while sink.tell() < size:
            sink.write(block[:size - sink.tell()])
    return path


def wrk(url: str, text: bytes, scratch: Path, connections: int) -> tuple[float, float]:
    """Requests a second, and the 99th percentile in milliseconds, for the first KiB of `text`."""
    script = scratch / "post.lua"
    body = "".join(f"\\{byte:03}" for byte in text[:KIB])
    script.write_text(f"""wrk.method = "POST"; wrk.body = "{body}"
        function done(summary, latency)
          print("result", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000)
        end""")
    report = subprocess.check_output(
        ["wrk", "-t1", f"-c{connections}", f"-d{WRK_SECONDS}", "-s", script, url], text=True)
    assert not re.search("Non-2xx|Socket errors", report), report
    rate, p99 = report.split("result")[1].split()
    return float(rate), float(p99)


def small_requests(text: bytes, scratch: Path, rounds: int) -> tuple[float, float]:
    """The best rates of lzwd and of nginx."""
    ours, theirs = [], []
    with Server() as server, nginx('return 200 "a fixed string";') as port:
        packed = server.post("/compress", text[:KIB]).body
        assert subprocess.check_output(["gzip", "-dc"], input=packed) == text[:KIB]
        for _ in range(rounds):
            ours.append(wrk(server.url + "/compress", text, scratch, 32)[0])
            theirs.append(wrk(f"http://127.0.0.1:{port}/", text, scratch, 32)[0])
    return max(ours), max(theirs)


@contextmanager
def repeating(command: list[str | Path], copies: int) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        while not stop.is_set():
            run_timed(command)

    threads = [threading.Thread(target=repeat) for _ in range(copies)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def latency_beside_large_jobs(text: bytes, scratch: Path) -> dict[str, float]:
    """The 99th percentile of a 1 KiB request, for a format that skips the pool and for one that does not."""
    large = fill(scratch / "large", text, 100_000_000)
    with Server("--workers", "2") as server, repeating(curl(server.url + "/compress", large), 4):
        return {name: wrk(f"{server.url}/compress?format={name}", text, scratch, 4)[1] for name in ("z", "gzip")}


def growth(text: bytes, scratch: Path) -> Iterator[tuple[int, str, float, int]]:
    """For each size and direction, the seconds and the peak resident bytes of a new server."""
    for size in (100_000_000, 1_000_000_000):
        plain = fill(scratch / "large", text, size)
        packed = scratch / "large.Z"
        for route, source, output in (("compress", plain, packed), ("decompress", packed, scratch / "output")):
            with Server("--workers", "2") as server:
                command = curl(f"{server.url}/{route}", source)
                run_timed(command, output)
                yield size, route, min(run_timed(command) for _ in range(3)), server.memory()
        verify(scratch / "output", plain)


def awkward_data(text: bytes, scratch: Path, rounds: int) -> Iterator[tuple[str, dict[str, float]]]:
    """For each work, each kind of data's time as a multiple of the time for as much text, by one worker's own clock."""
    size = 32_000_000
    kinds = {"text": text, "zeros": b"\0", "random": random.Random(1).randbytes(size), "period 2": b"ab",
             "period 7": b"abcdefg", "period 100": random.Random(2).randbytes(100)}
    with Server("--workers", "1") as server:
        for name in ("z", "tiff", "lz4"):
            seconds: dict[str, dict[str, float]] = {"compress": {}, "decompress": {}}
            for kind, pattern in kinds.items():
                plain = fill(scratch / "large", pattern, size)
                packed = scratch / "packed"
                for route, source, output in (("compress", plain, packed), ("decompress", packed, scratch / "output")):
                    url = f"{server.url}/{route}?format={name}"
                    run_timed(curl(url, source), output)
                    timed = [json.loads(subprocess.check_output(curl(url + "&response=metadata", source)))
                             for _ in range(rounds)]
                    seconds[route][kind] = min(metadata["elapsed_ms"] for metadata in timed) / 1000
                verify(scratch / "output", plain)
            for route, times in seconds.items():
                yield f"{name} {route}", {kind: time / times["text"] for kind, time in times.items() if kind != "text"}
