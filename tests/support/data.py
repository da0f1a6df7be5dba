"""Seeded test data, and the standard tools as functions."""

import copy
import functools
import json
import random
import subprocess
from pathlib import Path

FORMATS = ("z", "tiff", "pdf", "gif", "lz4", "gzip", "zstd", "zlib")


def noise(size: int, seed: int = 1) -> bytes:
    return random.Random(seed).randbytes(size)


@functools.cache
def _text(count: int, seed: int) -> tuple[bytes, random.Random]:
    """So many words, and the generator as they left it. They are slow to draw, so large mixtures share them."""
    draw = random.Random(seed)
    words = [bytes(draw.choices(b"etaoinshrdlucmf", k=draw.randint(1, 9))) for _ in range(3000)]
    return b" ".join(draw.choices(words, [1 / rank for rank in range(1, 3001)], k=count)), draw


@functools.cache
def mixture(size: int, seed: int = 1) -> bytes:
    """Stretches of words, noise and runs."""
    text, shared_draw = _text(min(size // 3, 300_000) + 1, seed)
    draw = copy.copy(shared_draw)
    data = bytearray()
    while len(data) < size:
        length = draw.randint(1, min(size, 4_000_000) // 4 + 1)
        start = draw.randrange(len(text))
        data += draw.choice([text[start:start + length]] * 3 + [draw.randbytes(length // 3), bytes(length)])
    return bytes(data[:size])


def messages(count: int, seed: int = 1) -> list[bytes]:
    """Small JSON objects, all of one shape."""
    draw = random.Random(seed)
    return [json.dumps({"event": draw.choice(["opened", "closed", "moved"]), "schema": f"https://example.org/v{seed}",
                        "sensor": {"id": draw.randrange(999), "firmware": "4.2.0-stable", "site": "north field"},
                        "reading": {"celsius": draw.randrange(400) / 10, "humidity_percent": draw.randrange(100)},
                        "acknowledged": False}).encode() for _ in range(count)]


def run(*command: str | Path, data: bytes = b"", cwd: Path | None = None) -> bytes:
    """A command's standard output."""
    result = subprocess.run(command, input=data, capture_output=True, cwd=cwd)
    # compress exits 2 when the output is larger than the input.
    allowed = (0, 2) if command[:2] == ("compress", "-c") else (0,)
    assert result.returncode in allowed, (command, result.stdout[-2000:], result.stderr[-2000:])
    return result.stdout
