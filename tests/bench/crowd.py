"""What a busy server gets done, and how long a small request waits beside library calls. These rows are medians."""

import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

from tests.bench.load import fill, repeating
from tests.bench.timing import Figures, curl, side_by_side
from tests.support.processes import MIB, Server


def serve_clients(server: Server, target: str, body: bytes, clients: int, requests: int) -> tuple[float, float]:
    """The server's processor seconds for each request, and a client's mean wait."""
    def client(_: int) -> float:
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            start = time.perf_counter()
            for _ in range(requests // clients):
                connection.request("POST", target, body)
                reply = connection.getresponse()
                assert reply.status == 200 and reply.read()
            return time.perf_counter() - start
    before = sum(server.thread_seconds().values())
    with ThreadPoolExecutor(clients) as pool:
        waited = sum(pool.map(client, range(clients)))
    return (sum(server.thread_seconds().values()) - before) / requests, waited / requests


def crowds(text: bytes, scratch: Path, rounds: int, binaries: Sequence[Path]) -> Iterator[Figures]:
    """For each work and binary: the work for a processor second with 48 clients over that with 2, and the wait."""
    large = fill(scratch / "large", text, 8 * 10**6).read_bytes()
    packed = subprocess.run(["compress", "-c"], input=large, capture_output=True).stdout
    with ExitStack() as stack:
        servers = [stack.enter_context(Server("--workers", "2", binary=binary)) for binary in binaries]
        for work, target, body, requests in [("Compress 1 MiB", "/compress", large[:MIB], 384),
                                             ("Compress 8 MB", "/compress", large, 96),
                                             ("Decompress 8 MB", "/decompress", packed, 144)]:
            def measure(server: Server) -> list[float]:
                few, _ = serve_clients(server, target, body, 2, requests // 2)
                many, wait = serve_clients(server, target, body, 48, requests)
                return [few / many, wait]
            yield work, side_by_side(measure, servers, rounds)


def beside_library_calls(text: bytes, scratch: Path, rounds: int, binaries: Sequence[Path]) -> Iterator[Figures]:
    """For each load and binary: the milliseconds for a request of 200 KB beside two such jobs, and when idle."""
    large = fill(scratch / "large", text, 20 * 10**6)

    def median_wait(server: Server) -> float:
        times = []
        for _ in range(50):
            start = time.perf_counter()
            assert server.post("/compress", text[:200_000]).status == 200
            times.append(time.perf_counter() - start)
            time.sleep(0.01)
        return statistics.median(times) * 1000
    for name, query in [("gzip at level 9", "format=gzip&level=9"), ("zstd at level 19", "format=zstd&level=19")]:
        def measure(binary: Path) -> list[float]:
            with Server("--workers", "2", binary=binary) as server:
                idle = median_wait(server)
                with repeating(curl(f"{server.url}/compress?{query}", large), 2):
                    time.sleep(0.5)
                    busy = median_wait(server)
                    return [busy, idle]
        yield name, side_by_side(measure, binaries, rounds)
