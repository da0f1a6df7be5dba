"""Turns keyword arguments into the library's options. The library itself checks their ranges and their formats."""

from __future__ import annotations

import functools
import operator
from collections.abc import Mapping
from typing import Any

from lzwd import _native

# The numbers are those of the enumerations in lzwd.hpp.
CHOICES: dict[str, dict[str, int]] = {
    "format": {"z": 0, "lzw": 0, "compress": 0, "tiff": 1, "pdf": 2, "gif": 3, "lz4": 4, "lz77": 4, "gzip": 5,
               "zstd": 6, "zlib": 7},
    "compression": {"lzw": 0, "deflate": 1, "zstd": 2, "none": 3, "smallest": 4},
    "predictor": {"auto": 0, "keep": 1, "1": 2, "2": 3, "3": 4, "portable": 5},
}
STREAM_OPTIONS = ("format", "level", "max_bits", "early_change", "min_code_size", "window", "lookahead", "size",
                  "crc32", "max_output", "recover", "verify", "threads")
FILE_OPTIONS = ("compression", "predictor", "level", "max_output", "threads")
LARGEST = {"crc32": 2**32 - 1, "threads": 1024, "recover": 1, "verify": 1}


def number_for(name: str, value: Any) -> int:
    if name in CHOICES:
        choice = str(value).lower()
        if choice not in CHOICES[name]:
            raise ValueError(f"{name} must be one of {', '.join(CHOICES[name])}, and not {value!r}.")
        return CHOICES[name][choice]
    if name == "crc32" and isinstance(value, str):
        value = int(value, 16)  # The service's metadata has it so.
    if not hasattr(value, "__index__"):
        raise ValueError(f"{name} cannot be {value!r}.")
    number = operator.index(value)
    if not 0 <= number <= LARGEST.get(name, 2**63 - 1):
        raise ValueError(f"{name} cannot be {number}.")
    return number


def fields_of(options: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, int]:
    fields = {}
    for name, value in options.items():
        if name not in known:
            raise ValueError(f"There is no option {name!r}. The options are {', '.join(known)}.")
        if (name, value) == ("level", "best"):
            fields["best"] = 1
        elif value is not None and (name, value) != ("level", "fast"):
            fields[name] = number_for(name, value)
    return fields


# Reading the options takes longer than decoding a small tile does.
@functools.lru_cache(maxsize=256, typed=True)
def stream_options(format: str | None, **options: Any) -> _native.Options:
    return _native.options(fields_of({"format": format, **options}, STREAM_OPTIONS))


def file_options(**options: Any) -> _native.FileOptions:
    return _native.file_options(fields_of(options, FILE_OPTIONS))
