"""Sizes, connections and time."""

import time
from pathlib import Path

import pytest

from tests.support.data import FORMATS, noise
from tests.support.processes import MIB, Server, eventually
from tests.support.slow_client import SlowClient

pytestmark = pytest.mark.clock


def test_input_is_refused_at_the_header_or_as_it_arrives():
    with Server("--max-input", "100000") as server:
        assert server.post("/compress", bytes(100_000)).status == 200
        assert server.post("/compress", iter([bytes(100_000)])).status == 200
        with SlowClient(server.port) as client:
            assert client.begin("/compress", bytes(100_001), sent=0).reply().status == 413
        assert "--max-input" in server.post("/compress", iter([bytes(100_000), b"!"])).json["detail"]


def test_output_is_limited_in_every_format_and_mode(server):
    with Server("--max-output", "1MiB") as limited:
        for name in FORMATS:
            bomb = server.post(f"/compress?format={name}", bytes(20 * MIB)).body
            for target, body in [(f"/decompress?format={name}", bomb), (f"/convert?format=zstd&from={name}", bomb),
                                 (f"/decompress?format={name}&response=metadata", bomb),
                                 (f"/compress?format={name}", noise(MIB))]:
                reply = limited.post(target, body)
                assert (reply.status, "--max-output" in reply.json["detail"]) == (413, True), target


def test_a_request_cannot_claim_more_than_the_budget():
    def zstd_frame(window_log):
        return b"\x28\xb5\x2f\xfd\0" + bytes([window_log - 10 << 3]) + b"\x09\0\0a"

    with Server("--memory-budget", "32MiB") as server:
        assert server.post("/decompress", zstd_frame(10) + zstd_frame(24)).body == b"aa"
        for body in (zstd_frame(26), zstd_frame(10) + zstd_frame(26)):
            reply = server.post("/decompress", body)
            assert (reply.status, "--memory-budget" in reply.json["detail"]) == (413, True)


def test_past_the_connection_limit_only_probes_are_answered():
    with Server("--max-connections", "3") as server:
        holders = [SlowClient(server.port) for _ in range(3)]
        refusal = server.post("/compress")
        assert (refusal.status, refusal.headers["Retry-After"]) == (503, "1")
        assert server.get("/healthz").status == 200
        for holder in holders:
            holder.close()
        eventually(lambda: server.post("/compress").status == 200)


@pytest.fixture(scope="module")
def impatient():
    with Server("--idle-timeout", "500ms") as running:
        yield running


def test_an_idle_connection_is_closed(impatient):
    with SlowClient(impatient.port) as client:
        assert client.recv(1) == b""


def test_time_spent_idle_does_not_count_against_the_next_request():
    with Server("--idle-timeout", "4s") as server, SlowClient(server.port) as client:
        assert not client.has_news(2.5)
        assert not client.begin("/compress", b"abc", sent=1).has_news(2.5)
        assert client.finish().status == 200


@pytest.mark.parametrize("sent", [None, 0, 100_000])
def test_a_trickle_gets_a_408(impatient, sent):
    with SlowClient(impatient.port) as client:
        if sent is None:
            client.unsent = b"POST /compress HTTP/1.1\r\nA: " + b"a" * 1000
            client.trickle()
        else:
            client.begin("/compress", bytes(sent + 1000), sent)
        while not client.has_news(0.1):
            client.trickle()
        assert client.reply().status == 408


@pytest.mark.parametrize("mode", ["binary", "stream"])
def test_a_client_that_stops_reading_is_reset_and_frees_all(server, impatient, mode):
    packed = server.post("/compress", bytes(60 * MIB)).body
    before = impatient.requests("/decompress", "z", 408)
    with SlowClient(impatient.port) as client:
        client.begin(f"/decompress?format=z&response={mode}", packed, len(packed))
        eventually(lambda: impatient.requests("/decompress", "z", 408) > before)
        with pytest.raises(ConnectionResetError):
            client.reply()
    eventually(lambda: impatient.metric("lzwd_memory_bytes") == impatient.metric("lzwd_spool_bytes") == 0)


@pytest.mark.parametrize("mode", ["binary", "stream"])
def test_a_stalled_download_holds_little_of_the_kernels_memory(server, mode):
    packed = server.post("/compress", bytes(60 * MIB)).body

    def unsent():
        ports = f"0100007F:{server.port:04X} 0100007F:{client.getsockname()[1]:04X}"
        rows = [row.split() for row in Path("/proc/net/tcp").read_text().splitlines() if ports in row]
        return int(rows[0][4].split(":")[0], 16) if rows else 0

    with SlowClient(server.port) as client:
        client.begin(f"/decompress?response={mode}", packed, len(packed))
        eventually(lambda: unsent() > 100_000)
        time.sleep(0.5)
        assert unsent() <= 512 * 1024


def test_a_reader_at_the_manuals_floor_is_not_reset(server):
    """The floor is 120 KiB in each --idle-timeout: 4 KiB a second by default."""
    packed = server.post("/compress", bytes(20 * MIB)).body
    with Server("--idle-timeout", "1s") as strict, SlowClient(strict.port) as client:
        client.begin("/decompress", packed, len(packed))
        start = time.monotonic()
        for part in range(60):
            time.sleep(max(start + part / 10 - time.monotonic(), 0))
            assert client.recv(12 * 1024)
        assert '"status":408' not in strict.log()
