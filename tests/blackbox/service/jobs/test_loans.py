"""Memory that only speeds a job up goes back when its client is slow, or when others wait for memory."""

import http.client
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.data import mixture, run
from tests.support.processes import MIB, Server, eventually
from tests.support.slow_client import SlowClient

PLAIN = mixture(12 * MIB) * 3
NOISE = random.Random(1).randbytes(14 * MIB)
OWN_MEMORY = 10 * MIB  # No job here is admitted with more.


@pytest.fixture
def wide():
    with Server("--workers", "8", "--idle-timeout", "5m") as server:
        yield server


def settles_under(server, limit):
    def is_under():
        return 0 < server.metric("lzwd_memory_bytes") < limit
    eventually(lambda: is_under() and not time.sleep(0.3) and is_under())


def packed_by(tool):
    return PLAIN if tool == "cat" else run(tool, "-c", data=PLAIN)


@pytest.mark.parametrize("target, tool", [("/decompress", "compress"), ("/decompress", "lz4"), ("/compress", "cat")])
def test_a_stalled_upload_keeps_neither_workers_nor_its_result(wide, target, tool):
    body = packed_by(tool)
    with SlowClient(wide.port) as client:
        client.begin(target, body, len(body) * 2 // 3)
        eventually(lambda: wide.metric("lzwd_spool_bytes"))
        settles_under(wide, OWN_MEMORY)
        result = client.finish().body
    assert (run("gzip", "-dc", data=result) if tool == "cat" else result) == PLAIN


def test_zstd_borrows_nothing_and_takes_at_most_an_eighth_for_its_threads(wide):
    with SlowClient(wide.port) as client:
        client.begin("/compress?format=zstd&response=metadata", PLAIN, 24 * MIB)
        assert 20 * MIB < eventually(lambda: wide.metric("lzwd_memory_bytes")) < 32 * MIB + OWN_MEMORY
        assert client.finish().json["original_bytes"] == len(PLAIN)


@pytest.mark.parametrize("mode", ["binary", "stream"])
def test_a_whole_reply_that_is_not_read_moves_to_the_disk(wide, mode):
    with SlowClient(wide.port) as client:
        body = run("gzip", "-1", data=NOISE)
        # A stream that has been forwarded is whole before it is sent.
        head = f"POST /decompress?response={mode} HTTP/1.1\r\nVia: x\r\nContent-Length: {len(body)}\r\n\r\n"
        client.sendall(head.encode() + body)
        assert client.has_news(60)
        eventually(lambda: wide.metric("lzwd_memory_bytes") < MIB and wide.metric("lzwd_spool_bytes") > MIB)
        assert client.reply().body == NOISE


def test_what_a_real_stream_has_worked_ahead_moves_to_the_disk(wide):
    with ThreadPoolExecutor(1) as pool, SlowClient(wide.port) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        pool.submit(client.begin, "/compress?response=stream", NOISE * 3, 3 * len(NOISE))
        eventually(lambda: wide.metric("lzwd_spool_bytes"))
        settles_under(wide, OWN_MEMORY)
        reply = client.reply()
    assert "Compression-Metadata" not in reply.headers and run("gzip", "-dc", data=reply.body) == NOISE * 3


@pytest.mark.parametrize("size", [5 * MIB, 10 * MIB])  # Eight workers read all of so much ahead.
def test_a_decoder_whose_input_has_ended_gives_back_its_loan(wide, size):
    packed = run("compress", "-c", data=PLAIN[:size])
    with ThreadPoolExecutor(1) as pool, SlowClient(wide.port) as client:
        pool.submit(client.begin, "/decompress?response=stream", packed, len(packed))
        settles_under(wide, 20 * MIB)
        assert client.reply().body == PLAIN[:size]


@pytest.mark.parametrize("target, tool", [("/decompress", "compress"), ("/decompress", "lz4"), ("/compress", "cat")])
def test_a_stream_whose_reader_stalls_keeps_no_workers(wide, target, tool):
    body = packed_by(tool)
    with ThreadPoolExecutor(1) as pool, SlowClient(wide.port) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        sending = pool.submit(client.begin, target + "?response=stream", body, len(body))
        response = http.client.HTTPResponse(client)
        response.begin()
        start = response.read(3 * MIB)
        settles_under(wide, OWN_MEMORY)
        result = start + response.read()
        assert sending.result()
    assert (run("gzip", "-dc", data=result) if tool == "cat" else result) == PLAIN


def test_a_fast_client_gives_back_its_loan_to_a_request_that_waits():
    with Server("--workers", "1", "--memory-budget", "48MiB", "--queue-timeout", "20s") as server, \
            ThreadPoolExecutor(1) as pool, SlowClient(server.port) as client:
        filler = run("gzip", "-1", data=NOISE[:1024])
        client.sendall(b"POST /decompress HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n")

        def send(data):
            client.sendall(b"%x\r\n%b\r\n" % (len(data), data))
        send(run("gzip", "-1", data=NOISE))
        eventually(lambda: send(filler * 256) or
                   server.metric("lzwd_memory_bytes") + server.metric("lzwd_spool_bytes") > 18 * MIB)
        waiting = pool.submit(server.post, "/compress?level=best", NOISE[:200_000])
        while not waiting.done():
            send(filler * 256)
            time.sleep(0.02)
        assert waiting.result().status == 200
        send(b"")
        assert client.reply().body.startswith(NOISE + NOISE[:1024])
