"""Clients that vanish, and a machine that runs out of things."""

import os
import resource
from contextlib import ExitStack

import pytest

from tests.support.data import mixture, noise, run
from tests.support.processes import MIB, Server, eventually
from tests.support.slow_client import SlowClient

LARGE = noise(20 * MIB)


def test_a_client_that_vanishes_while_uploading_frees_its_job():
    with Server("--idle-timeout", "10m") as server:
        with SlowClient(server.port) as client:
            client.begin("/compress", LARGE, 19 * MIB)
            eventually(lambda: server.metric("lzwd_spool_bytes"))
        eventually(lambda: server.metric("lzwd_memory_bytes") == server.metric("lzwd_spool_bytes") == 0)


def test_a_client_that_vanishes_while_waiting_stops_its_job():
    bomb = run("zstd", "-c", data=bytes(64 * MIB)) * 20
    with Server("--max-output", "100G") as server:
        with SlowClient(server.port) as client:
            # Minutes of work, on a body that is read at once.
            client.begin("/convert?format=z&level=best&response=metadata", bomb, len(bomb))
            eventually(lambda: server.metric("lzwd_memory_bytes"))
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
        assert server.metric('lzwd_requests_total{format="z",route="/convert",status="499"}') == 1


@pytest.mark.parametrize("fault", ["missing", "full", "limit"])
def test_without_a_spool_only_large_whole_replies_fail(tmp_path, fault):
    flags = {"missing": ["--spool-dir", str(tmp_path / "missing")], "limit": ["--spool-limit", "1MiB"], "full": []}
    with Server(*flags[fault]) as server:
        if fault == "full":
            resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (MIB, MIB))
        refusal = server.post("/compress", LARGE)
        assert (refusal.status, refusal.json["code"]) == ((413, "too_large") if fault == "limit" else
                                                          (507, "spool_unavailable"))
        assert server.post("/compress", mixture(5 * MIB)).status == 200
        streamed = run("curl", "-sS", "-T", "-", f"{server.url}/compress?response=stream", data=LARGE)
        assert run("gzip", "-dc", data=streamed) == LARGE
        eventually(lambda: server.metric("lzwd_spool_bytes") == 0)
    assert ("will get 507" in server.log()) == (fault == "missing")


def test_running_out_of_descriptors_does_not_end_the_listener():
    with Server() as server:
        with ExitStack() as stack:
            limits = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
            resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (server.descriptors() + 10, limits[1]))
            for _ in range(40):
                stack.enter_context(SlowClient(server.port))
            eventually(lambda: "Too many open files" in server.log())
        assert server.post("/compress", b"a").status == 200
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limits)


def test_no_file_outlives_kill_9(tmp_path):
    server = Server("--spool-dir", str(tmp_path))
    with server.process, SlowClient(server.port) as client:
        try:
            client.begin("/compress", LARGE, 19 * MIB)
            eventually(lambda: server.metric("lzwd_spool_bytes"))
        finally:
            server.process.kill()
    assert os.listdir(tmp_path) == []
