"""Each test also checks, on leaving `with Server`, that the exit status is 0."""

import signal
import socket
import subprocess

import pytest

from tests.support.data import mixture, noise, run
from tests.support.processes import Server, eventually
from tests.support.slow_client import SlowClient

pytestmark = pytest.mark.clock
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


@pytest.mark.parametrize("field", ["", "Connection: close\r\n"])
def test_the_exit_waits_for_a_reply_that_is_still_in_the_kernel(field):
    plain = noise(300_000)
    with Server() as server, SlowClient(server.port) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        client.sendall(f"POST /compress?format=lz4 HTTP/1.1\r\n{field}Content-Length: 300000\r\n\r\n".encode() + plain)
        eventually(lambda: '"status":200' in server.log())
        server.process.terminate()
        with pytest.raises(subprocess.TimeoutExpired):
            server.process.wait(2)
        assert run("lz4", "-dc", data=client.reply().body) == plain
        server.process.wait(20)


def test_during_the_drain_delay_a_connection_closes_only_if_its_reply_says_so():
    with Server("--drain-delay", "5s") as server, SlowClient(server.port) as client:
        server.process.terminate()
        eventually(lambda: server.get("/readyz").status == 503)
        assert "Connection" not in client.begin("/compress?response=stream", b"a", 1).reply().headers
        assert client.begin("/compress", b"a", 1).reply().headers["Connection"] == "close"
