"""The server under made-up loads: small requests, growing bodies and awkward data."""

import json
import lzma
import os
import random
import re
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.bench.timing import curl, run_timed, side_by_side, verify
from tests.support.processes import KIB, Server, nginx

WRK_SECONDS = 2


def fill(path: Path, pattern: bytes, size: int) -> Path:
    block = pattern * (KIB * KIB // len(pattern) + 1)
    with path.open("wb") as sink:
        while sink.tell() < size:
            sink.write(block[:size - sink.tell()])
    return path


def wrk(url: str, body: bytes, scratch: Path, connections: int) -> tuple[float, float]:
    """Requests a second, and the 99th percentile in milliseconds."""
    script = scratch / "post.lua"
    escaped = "".join(f"\\{byte:03}" for byte in body)
    script.write_text(f"""wrk.method = "POST"; wrk.body = "{escaped}"
        function done(summary, latency)
          print("result", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000)
        end""")
    report = subprocess.check_output(
        ["wrk", "-t1", f"-c{connections}", f"-d{WRK_SECONDS}", "-s", script, url], text=True)
    assert not re.search("Non-2xx|Socket errors", report), report
    rate, p99 = report.split("result")[1].split()
    return float(rate), float(p99)


def small_requests(text: bytes, scratch: Path, rounds: int) -> Iterator[tuple[str, str, float, float]]:
    """Each load, the one that it is held against, and their best rates."""
    with (Server("--workers", "2") as two, Server("--workers", "1") as one,
          nginx('return 200 "a fixed string";') as port):
        assert subprocess.check_output(["gzip", "-dc"], input=two.post("/compress", text[:KIB]).body) == text[:KIB]
        loads = {"nginx's fixed reply": (f"http://127.0.0.1:{port}/", KIB),
                 "8,000 bytes, one worker": (f"{one.url}/compress", 8000)}
        loads |= {f"1 KiB, {name}": (f"{two.url}/compress?format={name}", KIB) for name in ("z", "zstd", "gzip")}
        loads |= {f"{size:,} bytes": (f"{two.url}/compress", size) for size in (8000, 9000, 131_000, 132_000)}
        rates = dict.fromkeys(loads, 0.0)
        for _ in range(min(rounds, 3)):
            for name, (url, size) in loads.items():
                rates[name] = max(rates[name], wrk(url, (text * (size // len(text) + 1))[:size], scratch, 32)[0])
    for ours, theirs in [("1 KiB, z", "nginx's fixed reply"), ("1 KiB, zstd", "1 KiB, z"), ("1 KiB, gzip", "1 KiB, z"),
                         ("8,000 bytes", "8,000 bytes, one worker"), ("9,000 bytes", "8,000 bytes"),
                         ("132,000 bytes", "131,000 bytes")]:
        yield ours, theirs, rates[ours], rates[theirs]


def small_requests_beside(earlier: Path, text: bytes, scratch: Path,
                          rounds: int) -> Iterator[tuple[str, str, float, float]]:
    """As small_requests, but each is held against the same load on an earlier release, by the median."""
    with Server("--workers", "2") as ours, Server("--workers", "2", binary=earlier) as theirs:
        for name, size in (("z", KIB), ("zstd", KIB), ("z", 9000), ("z", 132_000)):
            def measure(server: Server) -> tuple[float, float]:
                return wrk(f"{server.url}/compress?format={name}", text[:size], scratch, 32)
            (our_rate, _), (their_rate, _) = side_by_side(measure, [ours, theirs], 3 * rounds)
            yield f"{size:,} bytes, {name}", "The last release", our_rate, their_rate


def dictionary_requests(messages: Path, scratch: Path, rounds: int) -> Iterator[tuple[str, str, float, float]]:
    """As small_requests, for one real message that the dictionary has not seen."""
    lines = lzma.decompress(min(messages.glob("*.jsonl.xz")).read_bytes()).splitlines()
    with Server("--workers", "2", "--dictionary-dir", str(scratch)) as server:
        (scratch / "trained.dict").write_bytes(server.post("/train", b"\n".join(lines[::2])).body)
        queries = ("compress?dictionary=trained", "compress?format=zstd")
        for work, loads in [("compress", [(query, lines[1]) for query in queries]),
                            ("decompress", [("decompress", server.post(f"/{to}", lines[1]).body) for to in queries])]:
            rates = [[wrk(f"{server.url}/{target}", body, scratch, 32)[0] for target, body in loads]
                     for _ in range(min(rounds, 3))]
            ours, theirs = (max(turn[i] for turn in rates) for i in (0, 1))
            yield f"A message, {work} with a dictionary", "Plain zstd", ours, theirs


def processor_time(text: bytes, scratch: Path) -> Iterator[tuple[str, dict[str, float]]]:
    """For each load, what each kind of thread spends: microseconds a request, or seconds a gigabyte."""
    with Server("--workers", "2") as server:
        def spent(work: Callable[[], float]) -> dict[str, float]:
            before = server.thread_seconds()
            units = work()
            return {name: (seconds - before[name]) / units for name, seconds in server.thread_seconds().items()}

        def million_requests() -> float:
            return wrk(f"{server.url}/compress", text[:KIB], scratch, 32)[0] * WRK_SECONDS / 1e6

        def gigabyte(target: str, source: Path, output: Path) -> float:
            run_timed(curl(server.url + target, source), output)
            return 1

        yield "1 KiB to .Z, µs a request", spent(million_requests)
        plain = fill(scratch / "large", text, 1_000_000_000)
        for name in ("z", "gzip"):
            yield f"To {name}, s a GB", spent(lambda: gigabyte(f"/compress?format={name}", plain, scratch / "packed"))
            yield f"From {name}, s a GB", spent(lambda: gigabyte("/decompress", scratch / "packed", Path(os.devnull)))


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
    """The 99th percentile of a 1 KiB request, for work that skips the pool and for work that does not."""
    large = fill(scratch / "large", text, 100_000_000)
    with Server("--workers", "2") as server, repeating(curl(server.url + "/compress", large), 4):
        return {name: wrk(f"{server.url}/compress?format={name}", text[:KIB], scratch, 4)[1]
                for name in ("z", "gzip", "gzip&level=9")}


def growth(text: bytes, scratch: Path) -> Iterator[tuple[int, str, float, int]]:
    """For each size and direction, the seconds and the peak resident bytes of a new server."""
    for size in (100_000_000, 1_000_000_000):
        plain = fill(scratch / "large", text, size)
        packed = scratch / "large.Z"
        for route, source, output in (("compress", plain, packed), ("decompress", packed, scratch / "output")):
            with Server("--workers", "2") as server:
                command = curl(f"{server.url}/{route}", source)
                run_timed(command, output)
                yield size, f".Z {route}", min(run_timed(command) for _ in range(3)), server.memory()
        verify(scratch / "output", plain)


def awkward_data(text: bytes, scratch: Path, rounds: int) -> Iterator[tuple[str, dict[str, float]]]:
    """For each work, each kind of data's time as a multiple of the time for as much text, by one worker's own clock."""
    size = 16_000_000
    kinds = {"text": text, "zeros": b"\0", "random": random.Random(1).randbytes(size), "period 2": b"ab",
             "period 7": b"abcdefg", "period 100": random.Random(2).randbytes(100),
             "runs": b"".join(bytes([byte % 4]) * (100 + 2 * byte) for byte in random.Random(3).randbytes(9000))}
    with Server("--workers", "1") as server:
        for name in ("z", "tiff", "lz4", "lz4&level=best"):
            seconds: dict[str, dict[str, float]] = {"compress": {}, "decompress": {}}
            for kind, pattern in kinds.items():
                plain = fill(scratch / "large", pattern, size)
                packed = scratch / "packed"
                for route, source, output in (("compress", plain, packed), ("decompress", packed, scratch / "output")):
                    url = f"{server.url}/{route}?format={name if route == 'compress' else name.split('&')[0]}"
                    run_timed(curl(url, source), output)
                    timed = [json.loads(subprocess.check_output(curl(url + "&response=metadata", source)))
                             for _ in range(rounds)]
                    seconds[route][kind] = min(metadata["elapsed_ms"] for metadata in timed) / 1000
                verify(scratch / "output", plain)
            for route, times in seconds.items():
                yield f"{name} {route}", {kind: time / times["text"] for kind, time in times.items() if kind != "text"}
