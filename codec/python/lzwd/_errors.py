"""The library's errors and warnings, in Python's terms. The native module calls fail() and warn()."""

import inspect
import re
import warnings
from typing import NoReturn

# Both tables are in the order of their enumerations in lzwd.hpp.
ERROR_CODES = ("bad_option", "wrong_format", "corrupt_data", "truncated_data", "size_mismatch", "checksum_mismatch",
               "not_encodable", "too_large", "unsupported_file")
WARNINGS = (
    ("trailing_data", "Other bytes follow the compressed data, and were left out."),
    ("zero_padding", "The data ends in zeros that may be padding, and they are in the result. size= leaves them out."),
    ("maybe_cut", "The data may be truncated, since it does not end as whole data does."),
    ("still_compressed", "The result is itself compressed."),
    ("whole_file", "A whole file was taken as plain bytes. lzwd.recompress() makes a smaller file of the same kind."),
    ("incomplete", "The result is incomplete. "),
    ("larger", 'The result is larger than the input. With compression="smallest" it never is.'),
    ("not_recompressed", "An image was copied in its own compression."),
    ("irregular_file", "The file breaks the rules of its format in a way that readers accept."),
    ("reader_support", 'The result is valid, but a common reader misreads it. Try predictor="portable", or else '
                       'compression="none".'),
    ("not_lines", "The samples do not look like lines."),
    ("unknown_content", "The file holds something that lzwd keeps but does not understand, so the software that "
                        "wrote it may not read the result."),
    ("maybe_damaged", "The data holds a run of zeros that its writer would not have made, as a lost sector leaves."),
)


class Error(Exception):
    """The data is bad. `code` names the cause, such as "truncated_data"."""

    # It is no OSError or EOFError, because some readers take those for the end of a file and say nothing.
    __module__ = "lzwd"

    def __init__(self, message: str, code: str = "corrupt_data") -> None:
        super().__init__(message)
        self.code = code


class DataWarning(UserWarning):
    """The work succeeded, but something is worth knowing. `code` names it, such as "maybe_cut"."""

    __module__ = "lzwd"

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def in_python_terms(message: bytes) -> str:
    """Writes the options and calls that a message advises as Python source."""
    text = message.decode(errors="replace").replace("recover=true", "recover=True")
    text = re.sub(r"\b(format|compression|predictor|level)=([a-z]\w*)", r'\1="\2"', text)
    text = re.sub(r"\bcrc32=(\w{8})", r"crc32=0x\1", text)
    return re.sub(r"\b(Use|use|with|to) ((?:de|re)compress)\b(?= [^ait]|[.,])", r"\1 lzwd.\2()", text)


def fail(kind: int, message: bytes) -> NoReturn:
    if ERROR_CODES[kind] == "bad_option":
        raise ValueError(in_python_terms(message))
    raise Error(in_python_terms(message), ERROR_CODES[kind])


def warn(kind: int, fault: bytes) -> None:
    """The warning points at the nearest caller outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == "lzwd":
        level += 1
        frame = frame.f_back
    code, text = WARNINGS[kind]
    warnings.warn(DataWarning(text + in_python_terms(fault), code), stacklevel=level)
