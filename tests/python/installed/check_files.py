"""lzwd.open and LZWFile."""

import gzip
import io
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import lzwd
import pytest
from samples import PACKED, TEXT, piped


@pytest.mark.parametrize("seed", range(12))
def test_reads_and_seeks_are_those_of_bytes_io(seed):
    draw = random.Random(seed)
    plain = TEXT[:draw.choice([0, 1, 70_000, 900_000])]
    source = io.BytesIO(b"before" + lzwd.compress(plain, draw.choice(["z", "gzip", "lz4", "zstd"])))
    source.seek(6)
    ours, theirs = lzwd.open(source, threads=1 + seed % 2), io.BytesIO(plain)
    for _ in range(150):
        size = draw.choice([0, 1, draw.randrange(99), draw.randrange(200_000)])
        name, *arguments = draw.choice([
            ("read", size), ("read", size), ("read", -1), ("readline",), ("readline", size), ("tell",), ("seek", size),
            ("seek", size, 1), ("seek", -size, 1), ("seek", -size, 2), ("seek", size, 2), ("readinto",)])
        if name == "readinto":
            rooms = bytearray(size), bytearray(size)
            assert (ours.readinto(rooms[0]), rooms[0]) == (theirs.readinto(rooms[1]), rooms[1])
        else:
            assert getattr(ours, name)(*arguments) == getattr(theirs, name)(*arguments), (name, arguments)


def test_text_mode_and_the_format_that_a_name_implies(tmp_path):
    for name, magic in (("a.Z", b"\x1f\x9d"), ("a.gz", b"\x1f\x8b")):
        with lzwd.open(tmp_path / name, "wt", encoding="utf-8") as file:
            file.write("día\n" * 999)
        packed = (tmp_path / name).read_bytes()
        assert (packed[:2], piped("gzip", "-dc", data=packed).decode()) == (magic, "día\n" * 999)
        with lzwd.open(tmp_path / name, "rt", encoding="utf-8") as file:
            assert list(file) == ["día\n"] * 999


def test_appending_works_only_where_it_can_be_read_and_a_refusal_harms_nothing(tmp_path):
    (tmp_path / "a.Z").write_bytes(PACKED)
    for mode, options in (("ab", {}), ("at", {}), ("ab", {"format": "gzip"}), ("wb", {"max_bits": 99})):
        with pytest.raises(ValueError):
            lzwd.open(tmp_path / "a.Z", mode, **options)
    assert (tmp_path / "a.Z").read_bytes() == PACKED
    for _ in range(2):
        with lzwd.open(tmp_path / "a.gz", "ab") as file:
            file.write(b"one")
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == b"oneone"


def test_pipes_serve_both_ways():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as cat:
        def write():
            with cat.stdin, lzwd.open(cat.stdin, "wb") as sink:
                sink.write(TEXT)
        writing = ThreadPoolExecutor(1).submit(write)
        with lzwd.open(cat.stdout) as source:
            source.seek(200_000)
            assert (source.seekable(), source.read()) == (False, TEXT[200_000:])
            with pytest.raises(io.UnsupportedOperation):
                source.seek(0)
        writing.result()


def test_a_fault_is_raised_at_every_read_and_never_looks_like_the_end():
    file = lzwd.open(io.BytesIO(gzip.compress(TEXT)[:-9]))
    for _ in range(2):
        with pytest.raises(lzwd.Error):
            file.read()


def test_an_error_of_the_callers_file_comes_through_unchanged():
    failure = OSError("the disk is gone")

    class Broken(io.RawIOBase):
        def read(self, _):
            raise failure
        write = read
    for call in (lzwd.open(Broken()).read, lzwd.open(Broken(), "wb").close):
        with pytest.raises(OSError) as raised:
            call()
        assert raised.value is failure


def test_threads_that_share_a_file_lose_nothing():
    records = [b"%07d\n" % number for number in range(200_000)]
    packed = io.BytesIO()
    with lzwd.open(packed, "wb") as sink, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda start: [sink.write(record) for record in records[start::4]], range(4)))
    with lzwd.open(io.BytesIO(packed.getvalue())) as source, ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda _: list(iter(lambda: source.read(8), b"")), range(4))
        assert sorted(record for part in parts for record in part) == records


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_threaded_file_goes_on_in_a_forked_child():
    file = lzwd.open(io.BytesIO(lzwd.compress(TEXT * 6)), threads=3)
    start = file.read(4_000_000)
    child = os.fork()
    if child == 0:
        os._exit(start + file.read() != TEXT * 6)
    assert (start + file.read() == TEXT * 6, os.waitpid(child, 0)[1]) == (True, 0)


def test_memory_stays_bounded_and_a_daemon_thread_does_not_spoil_the_exit(tmp_path):
    with lzwd.open(tmp_path / "a.Z", "wb") as file:
        for _ in range(30):
            file.write(TEXT)
    script = f"""import lzwd, threading
file = lzwd.open("{tmp_path}/a.Z")
print(sum(map(len, iter(lambda: file.read(1 << 20), b""))))
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
threading.Thread(target=lambda: [lzwd.compress(bytes(9999)) for _ in range(10**9)], daemon=True).start()"""
    size, kibibytes = map(int, piped(sys.executable, "-c", script, data=b"").split())
    assert (size, kibibytes < 64 * 1024) == (30 * len(TEXT), True)
