"""Inputs that cost the server much more than their size suggests."""

import random
import struct
import zlib

from tests.support.tiff_files import directory, grey_tags, header


def many_values(pages: int, tags_each: int) -> bytes:
    """1 x 1 pages, each with private ASCII tags whose values lie outside their entries."""
    parts, at = [header(10), b"a\0"], 10
    own = len(directory(0, grey_tags(1, 1, [(8, 1)])))
    entries = directory(0, grey_tags(1, 1, [(8, 1)]))[2:-4]
    for page in range(pages):
        values_at = at + own + 12 * tags_each
        at = values_at + 6 * tags_each
        parts += [struct.pack("<H", len(entries) // 12 + tags_each), entries,
                  *(struct.pack("<HHII", 52000 + tag, 2, 6, values_at + 6 * tag) for tag in range(tags_each)),
                  struct.pack("<I", at if page + 1 < pages else 0), b"value\0" * tags_each]
    return b"".join(parts)


def padded_pages(pages: int, padding: int) -> bytes:
    """1 x 1 pages, each of whose strips is said to have `padding` rows, and decodes to that many."""
    strip = zlib.compress(bytes(padding), 9)
    strip += bytes(len(strip) % 2)
    file = bytearray(header(8 + pages * len(strip)) + strip * pages)
    for page in range(pages):
        tags = grey_tags(1, 1, [(8 + page * len(strip), len(strip))])
        tags[259], tags[278] = (3, [8]), (4, [padding])
        file += directory(len(file), tags, len(file) + len(directory(0, tags)) if page + 1 < pages else 0)
    return bytes(file)


def many_strips(count: int) -> bytes:
    """An image one byte wide, with a strip for each row."""
    at = 8 + count + count % 2
    tags = {**grey_tags(1, count, [(8, 1)]), 273: (4, range(8, 8 + count)), 278: (4, [1]), 279: (3, [1] * count)}
    return header(at) + b"a" * (at - 8) + directory(at, tags)


def slow_samples(size: int) -> bytes:
    """Lines that keep libzstd's trainer busy for seconds."""
    draw = random.Random(1)
    words = [draw.randbytes(4).hex().encode() for _ in range(50_000)]
    return b"\n".join(b" ".join(draw.choices(words, k=22)) for _ in range(size // 198))
