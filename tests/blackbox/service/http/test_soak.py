"""Mixed formats, sizes, damage, dropped connections, slow uploads and training, for SOAK_SECONDS."""

import base64
import os
import random
import time
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.data import FORMATS, messages, mixture, run
from tests.support.processes import MIB, Server, eventually
from tests.support.slow_client import SlowClient

pytestmark = pytest.mark.clock
SECONDS = float(os.environ.get("SOAK_SECONDS", 6))
ROUNDS = 6


def fetch(server, draw, target, body):
    mode = draw.choice(["binary", "binary", "json", "stream"])
    if mode == "stream":
        return run("curl", "-sS", "--fail-with-body", "-T", "-", f"{server.url}{target}&response=stream", data=body)
    reply = server.post(f"{target}&response={mode}", body)
    assert reply.status == 200, reply.body
    return base64.b64decode(reply.json["data"]) if mode == "json" else reply.body


def one_request(server, draw, pool):
    size = int(len(pool) ** draw.random())
    start = draw.randrange(len(pool) - size + 1)
    plain = pool[start:start + size]
    name = draw.choice(FORMATS)
    packed = fetch(server, draw, f"/compress?format={name}", plain)
    kind = draw.choice(["round trip", "convert", "damage", "drop", "slow upload", "train"])
    if kind == "round trip":
        assert fetch(server, draw, f"/decompress?format={name}", packed) == plain
    elif kind == "convert":
        assert run("gzip", "-dc", data=fetch(server, draw, f"/convert?from={name}&format=z", packed)) == plain
    elif kind == "slow upload":
        with SlowClient(server.port) as client:
            client.begin(f"/decompress?format={name}", packed, 0)
            for _ in range(4):
                client.trickle(len(packed) // 5)
                time.sleep(0.02)
            assert client.finish().body == plain
    elif kind == "train":
        reply = server.post("/train?dictionary_size=1024", b"\n".join(messages(draw.randrange(50, 500))))
        assert (reply.status, reply.body[:4]) == (200, b"\x37\xa4\x30\xec")
    elif kind == "damage":
        place = draw.randrange(len(packed))
        damaged = packed[:place] + draw.randbytes(1) + draw.choice([b"", packed[place + 1:]])
        reply = server.post(f"/decompress?format={name}&crc32={zlib.crc32(plain):x}", damaged)
        assert reply.status in (413, 422) or (reply.status, reply.body) == (200, plain)
    else:
        with SlowClient(server.port) as client:
            route, body = draw.choice([("compress", plain), ("decompress", packed)])
            client.begin(f"/{route}?format={name}", body, draw.choice([len(body), draw.randrange(len(body))]))
            client.has_news(draw.random() / 50)
    return kind


def test_soak(request):
    pool = mixture(20 * MIB)

    def work(seed):
        draw = random.Random(seed)
        end = time.monotonic() + SECONDS / ROUNDS
        done = [one_request(server, draw, pool)]
        while time.monotonic() < end:
            done.append(one_request(server, draw, pool))
        return done

    with Server("--memory-budget", "128MiB", "--queue-timeout", "5m") as server, ThreadPoolExecutor(8) as clients:
        descriptors = server.descriptors()
        for turn in range(ROUNDS):
            counts = Counter(kind for done in clients.map(work, range(turn * 8, turn * 8 + 8)) for kind in done)
            eventually(lambda: server.metric("lzwd_memory_bytes") == server.metric("lzwd_spool_bytes") == 0)
            eventually(lambda: server.descriptors() == descriptors)
            print(f"{dict(counts)}; {descriptors} descriptors; resident {server.memory('VmRSS') / MIB:.0f} MiB, "
                  f"peak {server.memory() / MIB:.0f} MiB")
        under_sanitizer = "not measures_memory" in request.config.option.markexpr
        assert under_sanitizer or server.memory() <= 176 * MIB
