"""Reads and writes LZW (.Z, TIFF, PDF, GIF), LZ4, gzip, zlib and zstd, in the manner of the gzip module.

    with lzwd.open("table.csv.Z", "rt") as table:
        header = table.readline()
"""

from lzwd._calls import compress, decompress, decompress_into, recompress
from lzwd._errors import DataWarning, Error
from lzwd._file import LZWFile, open
from lzwd._register import register

__all__ = ["DataWarning", "Error", "LZWFile", "compress", "decompress", "decompress_into", "open", "recompress",
           "register"]
