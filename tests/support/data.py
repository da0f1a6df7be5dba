"""Seeded test data, and the standard tools as functions."""

import functools
import random
import subprocess
from pathlib import Path

FORMATS = ("z", "tiff", "pdf", "gif", "lz4", "gzip", "zstd", "zlib")


def noise(size: int, seed: int = 1) -> bytes:
    return random.Random(seed).randbytes(size)


@functools.cache
def mixture(size: int, seed: int = 1) -> bytes:
    """Stretches of words, noise and runs."""
    draw = random.Random(seed)
    words = [bytes(draw.choices(b"etaoinshrdlucmf", k=draw.randint(1, 9))) for _ in range(3000)]
    text = b" ".join(draw.choices(words, [1 / rank for rank in range(1, 3001)], k=min(size // 3, 300_000) + 1))
    data = bytearray()
    while len(data) < size:
        length = draw.randint(1, min(size, 4_000_000) // 4 + 1)
        start = draw.randrange(len(text))
        data += draw.choice([text[start:start + length]] * 3 + [draw.randbytes(length // 3), bytes(length)])
    return bytes(data[:size])


def run(*command: str | Path, data: bytes = b"", cwd: Path | None = None) -> bytes:
    """A command's standard output."""
    result = subprocess.run(command, input=data, capture_output=True, cwd=cwd)
    # compress exits 2 when the output is larger than the input.
    allowed = (0, 2) if command[:2] == ("compress", "-c") else (0,)
    assert result.returncode in allowed, (command, result.stdout[-2000:], result.stderr[-2000:])
    return result.stdout
