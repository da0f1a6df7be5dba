"""The calls that take all of their input at once."""

import ctypes
import gzip
import os
import pickle
import re
import signal
import threading
import time
import zlib
from pathlib import Path

import imagecodecs
import lzwd
import ncompress
import numpy
import pytest
from lzwd import _errors
from samples import PACKED, TEXT, piped

pytestmark = pytest.mark.filterwarnings("error::lzwd.DataWarning")


def test_the_names_are_the_promised_ones():
    assert set(lzwd.__all__) == {"compress", "decompress", "decompress_into", "open", "LZWFile", "recompress", "Error",
                                 "DataWarning", "register"}
    assert all(getattr(lzwd, name).__doc__ for name in lzwd.__all__)


def test_the_warnings_are_in_the_order_of_the_header():
    header = Path(os.environ["LZWD_CHECKOUT"], "codec/include/lzwd/lzwd.hpp").read_text()
    names = re.findall(r"^  (\w+),", header.split("enum class Warning")[1].split("};")[0], re.MULTILINE)
    assert names == [code for code, _ in _errors.WARNINGS]


@pytest.mark.parametrize("name, encode, decode", [
    ("z", ncompress.compress, ncompress.decompress), ("tiff", imagecodecs.lzw_encode, imagecodecs.lzw_decode),
    ("gzip", gzip.compress, gzip.decompress), ("zlib", zlib.compress, zlib.decompress),
    ("zstd", imagecodecs.zstd_encode, lambda data: piped("zstd", "-d", data=data)),
    ("lz4", imagecodecs.lz4f_encode, lambda data: piped("lz4", "-d", data=data))])
def test_other_libraries_agree_both_ways(name, encode, decode):
    assert decode(lzwd.compress(TEXT, name, threads=2)) == TEXT
    assert lzwd.decompress(encode(TEXT), name) == TEXT


@pytest.mark.parametrize("name, options", [("pdf", {"early_change": 0}), ("gif", {}), ("z", {"max_bits": 12}),
                                           ("z", {"level": "best"}), ("lz77", {"window": 99, "lookahead": 8})])
def test_the_options_give_the_commands_bytes(name, options):
    flags = [f"--{option.replace('_', '-')}={value}" for option, value in options.items()]
    expected = piped(os.environ["LZWD_COMMAND"], "compress", "--format", name, *flags, data=TEXT[:200_000])
    assert lzwd.compress(TEXT[:200_000], name, **options) == expected


def test_any_buffer_serves():
    table = numpy.arange(6000, dtype="u2").reshape(60, 100)
    for data in (table, table.T, table[::2], bytearray(b"abc"), memoryview(b"abcdef")[::2], (ctypes.c_int * 3)(), b""):
        assert lzwd.decompress(lzwd.compress(data)) == memoryview(data).tobytes()
    out = numpy.empty_like(table)
    assert lzwd.decompress_into(lzwd.compress(table), out) == table.nbytes and (out == table).all()
    with pytest.raises(lzwd.Error):
        lzwd.decompress_into(lzwd.compress(table), out[1:])


@pytest.mark.parametrize("data, options, code, words", [
    (gzip.compress(TEXT)[:-9], {}, "truncated_data", "recover=True"), (b"<html></html>", {}, "wrong_format", "HTML"),
    (PACKED[:999] + b"\xff" * 99, {}, "corrupt_data", "byte"), (PACKED, {"max_output": 99}, "too_large", "99"),
    (PACKED, {"crc32": 1}, "checksum_mismatch", "0x00000001"), (PACKED, {"size": 10**8}, "size_mismatch", "size"),
    (gzip.compress(b"a"), {"format": "z"}, "wrong_format", 'format="gzip"')], ids=range(7))
def test_bad_data_raises_the_routes_code(data, options, code, words):
    with pytest.raises(lzwd.Error, match=words) as raised:
        lzwd.decompress(data, **options)
    assert pickle.loads(pickle.dumps(raised.value)).code == code


@pytest.mark.parametrize("options", [{"format": "rar"}, {"max_bits": 99}, {"levle": 1}, {"threads": -1}, {"window": 9},
                                     {"level": "high"}, {"max_bits": 1.5}])
def test_a_bad_option_is_a_value_error(options):
    with pytest.raises(ValueError):
        lzwd.compress(b"a", **options)


@pytest.mark.parametrize("data, options, code", [
    (gzip.compress(TEXT)[:-999], {"recover": True}, "incomplete"), (gzip.compress(b"a") + b"b", {}, "trailing_data"),
    (ncompress.compress(TEXT[:-3]), {"verify": True}, "maybe_cut")], ids=range(3))
def test_a_warning_has_its_code_and_points_at_the_caller(data, options, code):
    with pytest.warns(lzwd.DataWarning) as caught:
        lzwd.decompress(data, **options)
    assert [(one.message.code, one.filename) for one in caught] == [(code, __file__)]


def test_other_threads_run_during_a_call_and_ctrl_c_ends_it():
    """The second thread can send its signal only while the call, which would take far longer, has released the GIL."""
    slow = numpy.random.default_rng(1).integers(4, size=10**8, dtype="u1")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        lzwd.compress(slow, "lz4", level="best")
    assert time.process_time() - started < 3
