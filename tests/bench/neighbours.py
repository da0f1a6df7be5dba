"""How long an ordinary request takes while others are slow or costly."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from tests.bench.timing import Figures, side_by_side
from tests.support.heavy_inputs import many_values, slow_samples
from tests.support.processes import KIB, MIB, Server
from tests.support.slow_client import SlowClient
from tests.support.tiff_files import grey


def slowest_of_five(server: Server, body: bytes, meanwhile: list[SlowClient]) -> float:
    times = []
    for _ in range(5):
        for client in meanwhile:
            client.trickle(8 * KIB)
        start = time.perf_counter()
        assert server.post("/compress", body).status == 200
        times.append(time.perf_counter() - start)
        time.sleep(0.25)
    return max(times)


def beside_others(text: bytes, rounds: int, binaries: Sequence[Path]) -> Iterator[Figures]:
    """For each load and binary: the milliseconds for a request of 1 MB, and then for a stop with no drain time."""
    body = (text * (10**6 // len(text) + 1))[:10**6]
    samples, tags = slow_samples(33 * 10**6), many_values(400, 2500)
    for load, route, theirs, clients, sent in [
            ("Nothing", "/compress", b"", 0, 0),
            ("200 uploads at 32 KiB/s to /compress", "/compress", body, 200, 100 * KIB),
            ("200 uploads at 32 KiB/s to /recompress", "/recompress", grey(1000, 1000, [body]), 200, 100 * KIB),
            ("Two /train requests of 33 MB", "/train", samples, 2, 99 * MIB),
            ("Two TIFF files of a million tags", "/recompress", tags, 2, 99 * MIB)]:
        def measure(binary: Path) -> list[float]:
            with Server("--workers", "2", "--drain-timeout", "0", binary=binary) as server, ExitStack() as stack:
                others = [stack.enter_context(SlowClient(server.port)).begin(route, theirs, sent)
                          for _ in range(clients)]
                seconds = slowest_of_five(server, body, others)
                start = time.perf_counter()
                server.process.terminate()
                server.process.wait()
                stopping = time.perf_counter() - start
            return [seconds * 1000, stopping * 1000]
        yield load, side_by_side(measure, binaries, rounds)
