"""Small TIFF files of the kinds that a rewriter can harm. Each shows PIXELS, 64 by 64, unless it says otherwise."""

import struct
import zlib

from tests.support.tiff_files import directory, grey, grey_tags, header

PIXELS = bytes((x * x // 40 + y) % 256 for y in range(64) for x in range(64))
HALVES = [PIXELS[:2048], PIXELS[2048:]]


def packbits(data: bytes) -> bytes:
    return b"".join(b"\x3f" + data[at:at + 64] for at in range(0, len(data), 64))


def without(tag: int, strip: bytes, compression: int) -> bytes:
    tags = grey_tags(64, 64, [(8, len(strip))])
    tags[259] = (3, [compression])
    del tags[tag]
    at = 8 + len(strip) + len(strip) % 2
    return header(at) + strip.ljust(at - 8, b"\0") + directory(at, tags)


def tiled(width: int, length: int, tile: bytes, compression: int) -> bytes:
    """All its tiles, of 64 by 64, are the same stored bytes."""
    count = -(-width // 64) * -(-length // 64)
    at = 8 + len(tile) + len(tile) % 2
    return header(at) + tile.ljust(at - 8, b"\0") + directory(at, {
        256: (4, [width]), 257: (4, [length]), 258: (3, [8]), 259: (3, [compression]), 262: (3, [1]), 322: (3, [64]),
        323: (3, [64]), 324: (4, [8] * count), 325: (4, [len(tile)] * count)})


def with_empty_entry(file: bytes) -> bytes:
    """The directory's last entry becomes all zeros."""
    [at] = struct.unpack_from("<I", file, 4)
    end = at + 2 + 12 * file[at]
    return file[:end - 12] + bytes(12) + file[end:]


# These break TIFF's rules, and the usual readers open them.
IRREGULAR = {
    "zero count": grey(64, 64, [PIXELS], {279: (4, [0])}),
    "zero count compressed": grey(64, 64, [zlib.compress(PIXELS)], {259: (3, [8]), 279: (4, [0])}),
    "no counts": without(279, packbits(PIXELS), 32773),
    "count too large": grey(64, 64, [PIXELS], {279: (4, [1 << 24])}),
    "count too small": grey(64, 64, [PIXELS], {279: (4, [64])}),
    "exif pointer into the strip": grey(64, 64, [PIXELS], {34665: (4, [100])}),
    "exif pointer outside": grey(64, 64, [PIXELS], {34665: (4, [1 << 20])}),
    "no link": grey(64, 64, [PIXELS])[:-4],
    "empty entry": with_empty_entry(grey(64, 64, [PIXELS], {65000: (3, [1])})),
    "utf-8 tag": grey(64, 64, [PIXELS], {315: (129, "Zo\u00eb Q\0".encode())}),
    "stale plane": grey(64, 64, [PIXELS], gap=PIXELS[::-1]),
    "short bottom tile": tiled(35, 37, packbits(PIXELS[:37 * 64]), 32773),
}

# These are valid, or else readers disagree on them.
UNUSUAL = {
    "two strips": grey(64, 64, HALVES),
    "shared tiles": tiled(1024, 1024, zlib.compress(PIXELS), 8),
    "packbits with predictor": grey(64, 64, [packbits(PIXELS)], {259: (3, [32773]), 317: (3, [2])}),
    "plain with predictor": grey(64, 64, [PIXELS], {317: (3, [2])}),
}
