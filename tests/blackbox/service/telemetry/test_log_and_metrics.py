"""Metrics and the log."""

import http.client
import json
import subprocess
from pathlib import Path

from tests.support.data import mixture, run
from tests.support.processes import BUILD, MIB, Server
from tests.support.slow_client import SlowClient


def test_requests_bytes_and_time_are_counted():
    with Server() as server:
        packed = server.post("/compress?format=lz77", bytes(50_000)).body
        server.post("/decompress", packed)
        server.post("/decompress", b"?")
        assert server.metric('lzwd_requests_total{format="lz4",route="/decompress",status="200"}') == 1
        assert server.metric('lzwd_requests_total{format="none",route="/decompress",status="422"}') == 1
        assert server.metric('lzwd_request_bytes_total{format="lz4",route="/compress"}') == 50_000
        assert server.metric('lzwd_response_bytes_total{format="lz4",route="/compress"}') == len(packed)
        assert server.metric('lzwd_request_duration_seconds_count{route="/decompress"}') == 2


def test_a_reply_that_a_client_has_is_counted_even_if_its_thread_is_slow():
    # ASan would refuse to start with another library loaded before its own.
    paused = {"LD_PRELOAD": str(BUILD / "tests/libpause_after_send.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}
    counter = 'lzwd_requests_total{format="z",route="/decompress",status="200"}'
    # This budget keeps at most 4 MiB of a result in memory, so the last reply ends from a spool file.
    with Server("--workers", "3", "--memory-budget", "8MiB", env=paused) as server:
        assert "libpause_after_send" in Path(f"/proc/{server.process.pid}/maps").read_text()
        cases = [("binary", 1), ("stream", 1), ("binary", 400_000), ("stream", 400_000), ("binary", 5 * MIB)]
        for count, (mode, size) in enumerate(cases, 1):
            packed = run("compress", "-cf", data=mixture(size))
            assert server.post(f"/decompress?response={mode}", packed).body == mixture(size)
            assert server.metric(counter) == count, (mode, size)


def test_a_clients_words_never_become_labels(server):
    for target in ("/chosen", "/compress/chosen", "/compress?format=chosen"):
        server.post(target)
    assert b"chosen" not in server.get("/metrics").body


def test_each_request_but_the_probes_logs_one_line_with_its_id():
    awkward = 'a"b\\c'
    with Server() as server:
        assert server.post("/compress", b"abc", {"X-Request-Id": awkward}).headers["X-Request-Id"] == awkward
        made = [server.get("/x", {"X-Request-Id": unfit}).headers["X-Request-Id"] for unfit in ("\xff", "x" * 999)]
        server.get("/healthz")
        server.get("/readyz")
        with SlowClient(server.port) as client:
            client.sendall(b'GET /"\xff HTTP/1.1\r\n\r\n')
            made.append(client.reply().headers["X-Request-Id"])
    lines = [line for line in map(json.loads, server.log().splitlines()) if "request_id" in line]
    assert sorted(line["request_id"] for line in lines) == sorted([awkward, *made])
    assert len(set(made)) == 3 and all(name.isalnum() and len(name) < 40 for name in made)
    [first] = [line for line in lines if line["request_id"] == awkward]
    assert first.items() >= {"method": "POST", "path": "/compress", "status": 200, "bytes_in": 3}.items()


def test_a_valid_traceparent_gives_the_log_line_its_trace_id():
    valid = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"
    with Server() as server:
        for header in (valid, valid.upper(), valid + "-x", "ff" + valid[2:], f"00-{'0' * 32}{valid[35:]}", "00"):
            server.post("/compress", b"a", {"traceparent": header})
    assert [line["trace_id"] for line in map(json.loads, server.log().splitlines()) if "trace_id" in line] == [
        valid[3:35]]


def test_a_higher_level_hides_requests():
    with Server("--log-level", "warn") as server:
        server.post("/compress")
    assert server.log() == ""


def test_a_log_that_nobody_reads_stops_neither_requests_nor_the_exit():
    with Server(stderr=subprocess.PIPE) as server:
        connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
        for _ in range(200):
            for _ in range(100):
                connection.request("GET", "/" + "x" * 199, headers={"X-Request-Id": "y" * 128})
                assert connection.getresponse().read()
            if server.metric("lzwd_log_batches_dropped"):
                break
        assert server.metric("lzwd_log_batches_dropped")
