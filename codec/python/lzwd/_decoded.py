"""The decoded bytes of a compressed file, as an unbuffered stream that can seek."""

from __future__ import annotations

import errno
import io
from typing import IO, TYPE_CHECKING

from lzwd import _native

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

PIECE = 256 * 1024


class Decoded(io.RawIOBase):
    """A seek only notes the position. The next read decodes up to it, from the front again if it lies behind."""

    def __init__(self, file: IO[bytes], options: _native.Options) -> None:
        self._file = file
        self._options = options
        self._reader = _native.reader(options)
        self.can_rewind = hasattr(file, "seekable") and file.seekable()
        self._start = file.tell() if self.can_rewind else 0
        self._decoded = 0  # How many bytes the reader has given.
        self._position = 0
        self._size: int | None = None  # It is known once the end has been reached.

    def close(self) -> None:
        super().close()
        self.__dict__.pop("_reader", None)  # This frees its tables and ends its threads.

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + self._position if whence == io.SEEK_CUR else offset
        if position < self._decoded and not self.can_rewind:
            raise io.UnsupportedOperation("The compressed file cannot seek, so this one can only seek forwards.")
        self._position = position
        return position

    def size(self) -> int:
        if self._size is None and not self.can_rewind:
            raise io.UnsupportedOperation("The compressed file cannot seek, so its size cannot be found.")
        while self._size is None:
            self._skip_to(self._decoded + 64 * PIECE)
        return self._size

    def readinto(self, buffer: WriteableBuffer) -> int:
        if self._size is not None and self._position >= self._size:
            return 0
        if self._position < self._decoded:
            self._file.seek(self._start)
            self._reader = _native.reader(self._options)
            self._decoded = 0
        if self._position > self._decoded:
            self._skip_to(self._position)
        count = self._decode(buffer)
        self._position += count
        return count

    def readall(self) -> bytes:
        # BytesIO grows in place, and hands its bytes over with no copy.
        result = io.BytesIO()
        piece = memoryview(bytearray(PIECE))
        while count := self.readinto(piece):
            result.write(piece[:count])
        return result.getvalue()

    def _skip_to(self, position: int) -> None:
        piece = memoryview(bytearray(min(PIECE, position - self._decoded)))
        while self._decoded < position:
            if self._decode(piece[:position - self._decoded]) == 0:
                return

    def _decode(self, room: WriteableBuffer) -> int:
        count = _native.read(self._reader, self._read_compressed, room)
        self._decoded += count
        if count == 0 and self._size is None:
            _native.warn_of(self._reader)
            self._size = self._decoded
        return count

    def _read_compressed(self, most: int) -> bytes:
        # From a pipe, read1() gives what has come and does not wait for more.
        data: bytes | None = self._file.read1(most) if isinstance(self._file, io.BufferedReader) else b""
        # It also gives nothing where the file would block, which only read() tells from the end.
        data = data or self._file.read(most)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "lzwd needs a file that blocks.")
        return data
