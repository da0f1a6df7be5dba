"""Builds and takes apart classic little-endian TIFF files, byte by byte, so that a test can make any of them wrong."""

import struct
from collections.abc import Mapping, Sequence

Tags = Mapping[int, tuple[int, Sequence[int]]]  # For each tag, its type and values.
LETTERS = {1: "B", 2: "B", 3: "H", 4: "I", 7: "B", 13: "I", 16: "Q"}


def directory(at: int, tags: Tags, following: int = 0) -> bytes:
    """One that will lie at `at`, and then its values."""
    entries, values = b"", b""
    values_at = at + 6 + 12 * len(tags)
    for tag, (kind, numbers) in sorted(tags.items()):
        value = struct.pack(f"<{len(numbers)}{LETTERS.get(kind, 'B')}", *numbers)
        if len(value) > 4:
            value, values = struct.pack("<I", values_at + len(values)), values + value + bytes(len(value) % 2)
        entries += struct.pack("<HHI", tag, kind, len(numbers)) + value.ljust(4, b"\0")
    return struct.pack("<H", len(tags)) + entries + struct.pack("<I", following) + values


def grey_tags(width: int, length: int, strips: Sequence[tuple[int, int]]) -> dict[int, tuple[int, Sequence[int]]]:
    offsets, counts = zip(*strips)
    return {256: (4, [width]), 257: (4, [length]), 258: (3, [8]), 259: (3, [1]), 262: (3, [1]), 273: (4, offsets),
            278: (4, [-(-length // len(strips))]), 279: (4, counts)}


def header(first_directory: int) -> bytes:
    return b"II*\0" + struct.pack("<I", first_directory)


def grey(width: int, length: int, strips: Sequence[bytes], tags: Tags | None = None, gap: bytes = b"",
         following: int = 0) -> bytes:
    """The strips from byte 8, then `gap`, then one directory, in which `tags` replace the usual ones."""
    data, places = b"", []
    for strip in strips:
        places.append((8 + len(data), len(strip)))
        data += strip
    data += gap + bytes((len(data) + len(gap)) % 2)
    at = 8 + len(data)
    return header(at) + data + directory(at, {**grey_tags(width, length, places), **(tags or {})}, following)


def first_tags(file: bytes) -> dict[int, tuple[int, ...]]:
    big = file[2] == 43
    count, word, size = ("<Q", "Q", 8) if big else ("<H", "I", 4)
    [at] = struct.unpack_from("<" + word, file, size)
    tags = {}
    for index in range(struct.unpack_from(count, file, at)[0]):
        entry = at + struct.calcsize(count) + index * (4 + 2 * size)
        tag, kind, number, offset = struct.unpack_from("<HH" + word * 2, file, entry)
        layout = f"<{number}{LETTERS.get(kind, 'B')}"
        tags[tag] = struct.unpack_from(layout, file, offset if struct.calcsize(layout) > size else entry + 4 + size)
    return tags


def strips_of(file: bytes) -> list[bytes]:
    tags = first_tags(file)
    return [file[offset:offset + count] for offset, count in zip(tags[273], tags[279])]
