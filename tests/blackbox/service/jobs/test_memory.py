"""Peak resident memory under the largest loads. Run with -s to see the figures."""

import itertools
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Barrier

import pytest

from tests.support.data import FORMATS, mixture, noise, run
from tests.support.processes import MIB, Server
from tests.support.slow_client import SlowClient
from tests.support.tiff_files import first_tags, grey, strips_of

pytestmark = pytest.mark.measures_memory
BLOCKS = 5 * 1024


def check_peak(server, most_mib):
    print(f"peak resident memory: {server.memory() / MIB:.0f} MiB")
    assert server.memory() <= most_mib * MIB


@pytest.mark.huge
def test_5_gib_pass_each_way():
    block = mixture(MIB // 16) + bytes(MIB - MIB // 16)
    crc = 0
    for _ in range(BLOCKS):
        crc = zlib.crc32(block, crc)
    with Server("--workers", "2") as server:
        packed = server.post("/compress", itertools.repeat(block, BLOCKS))
        read = server.post("/decompress?response=metadata", packed.body).json
        for metadata in (packed.metadata, read):
            assert (metadata["original_bytes"], metadata["crc32"]) == (BLOCKS * MIB, f"{crc:08x}")
        check_peak(server, 64)


@pytest.mark.huge
def test_5_gib_of_zeros_from_ncompress(tmp_path):
    zeros = f"head -c {BLOCKS}M /dev/zero"
    run("bash", "-c", f"{zeros} | compress -c > zeros.Z", cwd=tmp_path)
    with Server("--workers", "2") as server:
        fetch = f"curl -sS -T zeros.Z '{server.url}/decompress?response=stream'"
        run("bash", "-c", f"cmp <({zeros}) <({fetch})", cwd=tmp_path)
        check_peak(server, 64)


def test_200_uploads_at_once_keep_to_the_budget(server):
    plains = [mixture(8 * MIB, seed) for seed in range(4)]
    expected = [server.post("/compress", plain).body for plain in plains]
    assert [run("gzip", "-dc", data=packed) for packed in expected] == plains
    start = Barrier(200)

    def upload(number):
        start.wait()
        return limited.post("/compress", plains[number % 4]).body == expected[number % 4]

    with Server("--memory-budget", "128MiB", "--queue-timeout", "5m") as limited, ThreadPoolExecutor(200) as pool:
        assert sum(pool.map(upload, range(200))) == 200
        check_peak(limited, 176)


def test_connections_between_requests_hold_little():
    body = mixture(300_000)
    request = b"POST /compress HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%b\r\n0\r\n\r\n" % (len(body), body)
    with Server() as server, ExitStack() as stack:
        for _ in range(500):
            client = stack.enter_context(SlowClient(server.port))
            client.sendall(request + b"GET /unfinished")
            assert client.reply().status == 200
        check_peak(server, 48)


def test_a_bomb_is_stopped_in_bounded_memory(server):
    with Server("--max-output", "64MiB") as limited:
        for name in FORMATS:
            bomb = server.post(f"/compress?format={name}", itertools.repeat(bytes(MIB), 256)).body
            assert limited.post(f"/decompress?format={name}", bomb).status == 413
        check_peak(limited, 64)


def test_a_json_document_goes_back_up_to_its_limit():
    plain = noise(35_000_000)
    with Server("--workers", "2") as server:
        document = server.post("/compress?format=pdf&early_change=0&response=json", plain).body
        assert server.post("/decompress", document.ljust(64 * MIB)).body == plain
        reply = server.post("/decompress", document.ljust(64 * MIB + 1))
        assert (reply.status, "64 MiB" in reply.json["detail"]) == (413, True)
        check_peak(server, 96)


@pytest.mark.huge
def test_a_tiff_of_one_huge_strip_becomes_a_bigtiff_past_4_gib(tmp_path):
    row = mixture(MIB // 16) + bytes(MIB - MIB // 16)
    rows = 4100
    with Server("--workers", "2") as server:
        strip = server.post("/compress?format=zstd&level=1", itertools.repeat(row, rows))
        (tmp_path / "in.tif").write_bytes(grey(MIB, rows, [strip.body], {259: (3, [50000]), 65000: (3, [1, 2, 3])}))
        run("curl", "-sS", "--fail", "-T", "in.tif", "-o", "out.tif", f"{server.url}/decompress", cwd=tmp_path)
        with (tmp_path / "out.tif").open("rb") as result:
            (tmp_path / "out.tif").unlink()
            start = result.read(MIB)
            tags = first_tags(start)
            assert (start[:4], tags[279], tags[65000]) == (b"II+\0", (rows * MIB,), (1, 2, 3))
            result.seek(tags[273][0])
            assert all(result.read(MIB) == row for _ in range(rows))
        file = grey(MIB, 1024, [server.post("/compress?format=zstd", itertools.repeat(row, 1024)).body],
                    {259: (3, [50000])})
        [codes] = strips_of(server.post("/recompress?predictor=1", file).body)
        read = server.post("/decompress?format=tiff&response=metadata", codes).json
        assert (read["original_bytes"], read["crc32"]) == (
            1024 * MIB, server.post("/recompress?response=metadata", file).json["crc32"])
        check_peak(server, 96)
