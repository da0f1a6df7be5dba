"""The calls that take all of their input at once. Each releases the GIL, and Ctrl-C ends it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lzwd import _native
from lzwd._options import file_options, stream_options

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


def contiguous(data: ReadableBuffer) -> ReadableBuffer:
    """The buffer itself, or a copy in C order if its bytes are not in that order."""
    if isinstance(data, bytes):
        return data
    with memoryview(data) as view:
        return data if view.c_contiguous else view.tobytes()


def compress(data: ReadableBuffer, format: str = "z", **options: Any) -> bytes:
    """Compresses any buffer.

    `format` is "z", "tiff", "pdf", "gif", "lz4", "gzip", "zlib" or "zstd". The options are level, max_bits,
    early_change, min_code_size, window, lookahead, max_output and threads.
    """
    return _native.compress(contiguous(data), stream_options(format, **options))


def decompress(data: ReadableBuffer, format: str | None = None, **options: Any) -> bytes:
    """Decompresses any buffer. The format is detected, but for "tiff", "pdf" and "gif", which have no header.

    The options are size, crc32, recover, verify, early_change, min_code_size, max_output and threads. Give max_output
    if the data is untrusted. Bad data raises lzwd.Error.
    """
    return _native.decompress(contiguous(data), stream_options(format, **options))


def decompress_into(data: ReadableBuffer, out: WriteableBuffer, format: str | None = None, **options: Any) -> int:
    """As decompress(), but into a writable, contiguous buffer, such as a NumPy array. Returns the number of bytes."""
    return _native.decompress_into(contiguous(data), out, stream_options(format, **options))


def recompress(data: ReadableBuffer, **options: Any) -> bytes:
    """Compresses the images of a whole TIFF or GIF file again, and keeps all else that it holds.

    The options are compression, predictor, level, max_output and threads.
    """
    return _native.recompress(contiguous(data), file_options(**options))
