"""The file object, and open()."""

from __future__ import annotations

import builtins
import errno
import io
import operator
import os
import threading
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from lzwd import _native
from lzwd._calls import contiguous
from lzwd._decoded import Decoded
from lzwd._options import CHOICES, stream_options

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

    File = StrOrBytesPath | IO[bytes]

SUFFIXES = {".gz": "gzip", ".tgz": "gzip", ".zst": "zstd", ".lz4": "lz4"}
# Readers go on to a second stream only in these formats. Each is given with the first bytes of its files.
APPENDABLE = {CHOICES["format"]["gzip"]: b"\x1f\x8b", CHOICES["format"]["zstd"]: b"\x28\xb5\x2f\xfd",
              CHOICES["format"]["lz4"]: b"\x04\x22\x4d\x18"}


def check_appending(path: str, format: str) -> None:
    magic = APPENDABLE.get(CHOICES["format"][format.lower()])
    if magic is None:
        raise ValueError(f'Nothing could read what was appended to a file of format="{format}". '
                         "Only gzip, zstd and lz4 files can be appended to.")
    if not os.path.isfile(path):
        return
    with builtins.open(path, "rb") as existing:
        if existing.read(len(magic)) not in (b"", magic):
            raise ValueError(f'{path!r} is not of format="{format}", so nothing could read what was appended to it.')


class LZWFile(io.BufferedIOBase):
    """A compressed file, in binary mode and in bounded memory, as gzip.GzipFile is.

    `file` is a path, or a file object, which stays open. `mode` is "rb", "wb", "xb" or "ab". The options are those of
    decompress() or compress(). With no format, a path that ends in .gz, .zst or .lz4 is written so, and any other as
    .Z. Threads may share one object: each call has it to itself.
    """

    __module__ = "lzwd"

    def __init__(self, file: File, mode: str = "rb", *, format: str | None = None, **options: Any) -> None:
        self._lock = threading.RLock()
        self._own_file: IO[bytes] | None = None
        self._reader: io.BufferedReader | None = None
        self._writer: _native.Writer | None = None
        self._written = 0
        self._process = os.getpid()
        self.mode = mode.removesuffix("b") + "b"
        if self.mode not in ("rb", "wb", "xb", "ab"):
            raise ValueError(f"Invalid mode: {mode!r}")
        path = os.fsdecode(file) if isinstance(file, (str, bytes, os.PathLike)) else ""

        # The options are checked first, so that a bad one does not empty the file.
        if self.mode != "rb":
            format = format or SUFFIXES.get(os.path.splitext(path)[1].lower(), "z")
        native_options = stream_options(format, **options)
        writer = None if self.mode == "rb" else _native.writer(native_options)
        if self.mode == "ab":
            check_appending(path, str(format))

        if isinstance(file, (str, bytes, os.PathLike)):
            self._file = self._own_file = builtins.open(file, self.mode)
        elif hasattr(file, "read" if self.mode == "rb" else "write"):
            self._file = file
        else:
            raise TypeError("file must be a path or a binary file object.")
        self._writer = writer
        if self.mode == "rb":
            self._decoded = Decoded(self._file, native_options)
            self._reader = io.BufferedReader(self._decoded, 64 * 1024)

    def readable(self) -> bool:
        self._check_open()
        return self.mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._decoded.can_rewind

    def read(self, size: int | None = -1) -> bytes:
        with self._lock:
            return self._reading().read(-1 if size is None or size < 0 else size)

    def read1(self, size: int = -1) -> bytes:
        with self._lock:
            return self._reading().read1(size)

    def readinto(self, buffer: WriteableBuffer) -> int:
        with self._lock:
            return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        with self._lock:
            return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        """Returns some of the next bytes, and does not move on."""
        with self._lock:
            return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Moves within the decoded bytes. Reading from an earlier place decodes again from the front."""
        with self._lock:
            reader = self._reading()
            position = operator.index(offset)
            if whence == io.SEEK_CUR:
                position = max(reader.tell() + position, 0)
            elif whence == io.SEEK_END:
                position = max(self._decoded.size() + position, 0)
            elif whence != io.SEEK_SET or position < 0:
                raise ValueError(f"Invalid seek: {offset}, {whence}")
            return reader.seek(position)

    def tell(self) -> int:
        with self._lock:
            return self._reading().tell() if self.readable() else self._written

    def write(self, data: ReadableBuffer) -> int:
        with self._lock:
            self._check_open()
            if self._writer is None:
                raise io.UnsupportedOperation("The file is not open for writing.")
            try:
                count = _native.write(self._writer, self._write_compressed, contiguous(data))
            except KeyboardInterrupt:
                self._writer = None  # It has taken only a part, and must not end that as if it were whole.
                raise
            self._written += count
            return count

    def flush(self) -> None:
        """Flushes what has been compressed so far. The encoder holds the latest bytes until close()."""
        with self._lock:
            self._check_open()
            if self._writer is not None and hasattr(self._file, "flush"):
                self._file.flush()

    def close(self) -> None:
        """Ends the compressed data. Only then is a written file whole."""
        with self._lock:
            writer, self._writer = self._writer, None
            if self._reader is not None:
                self._reader.close()
                self._reader = None
            try:
                if writer is not None:
                    _native.finish(writer, self._write_compressed)
            finally:
                super().close()
                if self._own_file is not None:
                    self._own_file.close()

    def __del__(self) -> None:
        # The copy that fork() made must not end the stream that the parent is still writing.
        if self._process == os.getpid():
            self.close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file.")

    def _reading(self) -> io.BufferedReader:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("The file is not open for reading.")
        return self._reader

    def _write_compressed(self, data: bytes) -> None:
        if not isinstance(self._file, io.RawIOBase):
            self._file.write(data)
            return
        rest = memoryview(data)
        while rest:  # An unbuffered file may take only a part.
            count = self._file.write(rest)
            if count is None:
                raise BlockingIOError(errno.EAGAIN, "lzwd needs a file that blocks.")
            rest = rest[count:]


@overload
def open(file: File, mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb", **options: Any) -> LZWFile: ...
@overload
def open(file: File, mode: Literal["rt", "wt", "xt", "at"], **options: Any) -> io.TextIOWrapper: ...
@overload
def open(file: File, mode: str, **options: Any) -> LZWFile | io.TextIOWrapper: ...


def open(file: File, mode: str = "rb", *, encoding: str | None = None, errors: str | None = None,
         newline: str | None = None, **options: Any) -> LZWFile | io.TextIOWrapper:
    """Opens a compressed file, as gzip.open() does. A mode with "t" gives text. LZWFile has the other arguments."""
    if not mode.endswith("t"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline apply only to a text mode.")
        return LZWFile(file, mode, **options)
    if "b" in mode:
        raise ValueError(f"Invalid mode: {mode!r}")
    binary: Any = LZWFile(file, mode.removesuffix("t"), **options)
    return io.TextIOWrapper(binary, encoding, errors, newline)
