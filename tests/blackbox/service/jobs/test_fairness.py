"""No client starves another. The benchmark has the times; these hold the order of events."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support.data import mixture, run
from tests.support.heavy_inputs import many_strips, many_values, padded_pages, slow_samples
from tests.support.processes import MIB, Server, eventually
from tests.support.slow_client import SlowClient
from tests.support.tiff_files import grey

PLAIN = mixture(1_000_000)
SCAN = grey(500, 400, [PLAIN[:200_000]])


@pytest.mark.parametrize("route, body", [("/compress", PLAIN[:200_000]), ("/recompress", SCAN)], ids=["z", "tiff"])
def test_200_unfinished_uploads_leave_the_budget_to_others_and_all_succeed(route, body):
    with Server("--workers", "2", "--idle-timeout", "10m", "--queue-timeout", "5m") as server, ExitStack() as stack:
        expected = server.post(route, body).body
        clients = [stack.enter_context(SlowClient(server.port)).begin(route, body, 150_000) for _ in range(200)]
        eventually(lambda: server.metric("lzwd_spool_bytes") > 180 * 130_000)
        assert (server.metric("lzwd_memory_bytes") <= 128 * MIB, server.metric("lzwd_queue_depth")) == (True, 0)
        assert run("gzip", "-dc", data=server.post("/compress", PLAIN).body) == PLAIN
        for client in clients:
            client.trickle(len(client.unsent))
        assert sum(client.reply().body == expected for client in clients) == 200
        eventually(lambda: server.metric("lzwd_spool_bytes") == server.metric("lzwd_memory_bytes") == 0)


@pytest.mark.parametrize("flags", [("--spool-limit", "300K"), ("--spool-dir", "/nonexistent")])
def test_an_upload_that_the_spool_cannot_take_waits_for_memory(flags):
    with Server("--memory-budget", "12MiB", *flags) as server, SlowClient(server.port) as holder:
        holder.begin("/compress?response=metadata", PLAIN, 100_000)
        eventually(lambda: server.metric("lzwd_memory_bytes"))
        with ThreadPoolExecutor(1) as pool:
            second = pool.submit(server.post, "/compress?response=metadata", PLAIN)
            eventually(lambda: server.metric("lzwd_queue_depth") or second.done())
            assert holder.finish().json["crc32"] == second.result().json["crc32"]


@pytest.mark.heavy
def test_training_is_off_the_workers_and_does_not_hold_up_a_stop():
    samples = slow_samples(30 * MIB)
    with Server("--workers", "1", "--drain-timeout", "0") as server, SlowClient(server.port) as client:
        client.begin("/train", samples, len(samples))
        eventually(lambda: server.thread_seconds()["lzwd-train"] > 0.3)
        assert server.post("/compress", PLAIN).status == 200
        assert not client.has_news()
        server.process.terminate()
        assert server.process.wait(60) == 0
        with pytest.raises(ConnectionError):
            client.reply()


@pytest.mark.heavy
def test_opening_a_file_is_off_the_workers():
    with Server("--workers", "1") as server:
        assert server.post("/recompress?response=metadata", many_values(400, 2500)).status == 200
        spent = server.thread_seconds()
        assert spent["lzwd-long"] > 2 * spent["lzwd-worker"]


@pytest.mark.heavy
def test_a_job_ends_when_its_client_leaves():
    file = padded_pages(4000, 16 * MIB)  # Decoding its padding would take minutes, and then fail.
    with Server("--workers", "1", "--max-output", "60G") as server:
        with SlowClient(server.port) as client:
            client.begin("/recompress", file, len(file))
            eventually(lambda: server.thread_seconds()["lzwd-worker"] > 0.2)
        eventually(lambda: server.metric("lzwd_memory_bytes") == server.metric("lzwd_spool_bytes") == 0)
        assert server.thread_seconds()["lzwd-worker"] < 5


@pytest.mark.parametrize("form", [False, True])
def test_a_file_that_needs_more_than_its_start_showed_queues_for_it(form):
    def post(file):
        if not form:
            return server.post("/recompress", file)
        body = b"--b\r\nContent-Disposition: form-data; name=f; filename=a.tif\r\n\r\n" + file + b"\r\n--b--"
        return server.post("/recompress", body, {"Content-Type": "multipart/form-data; boundary=b"})
    file = many_values(80, 2500)
    with Server("--workers", "1", "--memory-budget", "64MiB", "--queue-timeout", "5m") as server, ExitStack() as stack:
        expected = post(file).body
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
        holders = []
        while (held := server.metric("lzwd_memory_bytes")) < 30 * MIB:
            holders.append(stack.enter_context(SlowClient(server.port)))
            holders[-1].begin("/compress?response=stream", PLAIN, 100_000)
            eventually(lambda: server.metric("lzwd_memory_bytes") > held)
        assert post(SCAN).status == 200  # So there is room for what a TIFF file's start shows.
        second = stack.enter_context(ThreadPoolExecutor(1)).submit(post, file)
        eventually(lambda: server.metric("lzwd_queue_depth") or second.done())
        assert not second.done()
        for holder in holders:
            holder.finish()
        assert (second.result().body == expected, "Content-Disposition" in second.result().headers) == (True, form)


@pytest.mark.parametrize("make", [lambda: many_strips(700_000), lambda: many_values(200, 2500)])
@pytest.mark.measures_memory
def test_a_file_that_can_never_fit_gets_a_413_within_the_budget(make):
    with Server("--workers", "2", "--memory-budget", "48MiB") as server:
        assert server.post("/recompress", make()).json["code"] == "too_large"
        assert server.memory() <= (48 * 1.25 + 48) * MIB


def test_padding_that_is_decoded_counts_against_max_output():
    with Server("--max-output", "1M") as server:
        assert server.post("/recompress", padded_pages(2, 1000)).status == 200
        assert server.post("/recompress", padded_pages(12, 16 * MIB)).json["code"] == "too_large"
