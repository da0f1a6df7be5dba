"""Teaches other libraries to use lzwd. Each is imported only when it is named."""

import importlib
from typing import Any

from lzwd._calls import decompress
from lzwd._errors import Error
from lzwd._file import LZWFile

TIFF_LZW = 5


def register_tarfile(tarfile: Any) -> None:
    def open_z(cls: Any, name: Any, mode: str = "r", fileobj: Any = None, **options: Any) -> Any:
        file = LZWFile(name if fileobj is None else fileobj, mode, format="z")
        try:
            archive = cls.taropen(name, mode, file, **options)
        except BaseException as failure:
            file.close()
            # tarfile tries each format in turn, and goes on to the next only after a ReadError.
            if isinstance(failure, Error) and failure.code == "wrong_format":
                raise tarfile.ReadError("not a .Z file") from failure
            raise
        archive._extfileobj = False  # Closing the archive then closes the file, as for tarfile's own formats.
        return archive

    tarfile.TarFile.zopen = classmethod(open_z)
    tarfile.TarFile.OPEN_METH["Z"] = "zopen"


def register_fsspec(_: Any) -> None:
    def open_z(file: Any, mode: str = "rb", **options: Any) -> LZWFile:
        return LZWFile(file, mode, **options)

    # fsspec lowers a file's extension before it looks it up.
    importlib.import_module("fsspec.compression").register_compression("z", open_z, "z", force=True)


def decode_strip(data: Any, out: Any = None) -> bytes:
    """tifffile gives the size of a whole strip or tile as `out`, and judges a shorter one for itself."""
    try:
        return decompress(data, "tiff", size=out if isinstance(out, int) else None)
    except Error as failure:
        if failure.code != "size_mismatch":
            raise
    return decompress(data, "tiff", max_output=out)


def register_tifffile(tifffile: Any) -> None:
    decoders = getattr(tifffile.TIFF.DECOMPRESSORS, "_codecs", None)
    if not isinstance(decoders, dict):
        raise RuntimeError(f"tifffile {tifffile.__version__} has no table of decoders that lzwd knows how to change.")
    decoders[TIFF_LZW] = decode_strip


LIBRARIES = {"tarfile": register_tarfile, "fsspec": register_fsspec, "tifffile": register_tifffile}


def register(*names: str) -> None:
    """Lets "tarfile" and "fsspec" read and write .Z files, and "tifffile" decode LZW with lzwd."""
    if not names or not LIBRARIES.keys() >= set(names):
        raise ValueError(f"Name one or more of {', '.join(LIBRARIES)}.")
    for name in names:
        LIBRARIES[name](importlib.import_module(name))
