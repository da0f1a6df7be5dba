"""Each test also checks, on leaving `with Server`, that the exit status is 0."""

import signal

import pytest

from tests.support.data import mixture, run
from tests.support.processes import Server, eventually
from tests.support.slow_client import SlowClient

PLAIN = mixture(500_000)


def running_request(server):
    client = SlowClient(server.port).begin("/compress", PLAIN, 100_000)
    eventually(lambda: server.metric("lzwd_memory_bytes"))
    return client


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_running_requests_finish_and_nothing_else_starts(stop):
    with Server() as server, SlowClient(server.port) as idle, running_request(server) as running:
        server.process.send_signal(stop)
        assert idle.recv(1) == b""
        assert (server.get("/readyz").status, server.get("/healthz").status) == (503, 200)
        refusal = server.post("/compress", b"a")
        assert (refusal.status, refusal.json["code"], refusal.headers["Retry-After"]) == (503, "draining", "1")
        reply = running.finish()
        assert run("gzip", "-dc", data=reply.body) == PLAIN
        assert reply.headers["Connection"] == "close"
        server.process.wait(60)


def test_a_request_that_outlasts_the_drain_timeout_is_reset():
    with Server("--drain-timeout", "200ms", "--idle-timeout", "10m") as server, running_request(server) as running:
        server.process.terminate()
        server.process.wait(60)
        with pytest.raises(ConnectionResetError):
            running.reply()


def test_during_the_drain_delay_work_is_still_taken():
    with Server("--drain-delay", "3s") as server:
        server.process.terminate()
        eventually(lambda: server.get("/readyz").status == 503)
        assert server.post("/compress", b"a").status == 200
