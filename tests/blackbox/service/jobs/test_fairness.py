"""No client starves another. The benchmark has the times; these hold the order of events."""

import os
import time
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
    with Server("--workers", "1", "--memory-budget", "12MiB", "--idle-timeout", "5m", "--queue-timeout", "5m",
                *flags) as server, ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(40))
        uploads = []
        while not server.metric("lzwd_queue_depth"):
            assert len(uploads) < 20, "none of them waited"
            client = stack.enter_context(SlowClient(server.port))
            uploads.append((client, pool.submit(client.begin, "/compress?response=metadata", PLAIN, 900_000)))
            time.sleep(0.1)
        replies = [pool.submit(lambda client, sending: sending.result() and client.finish(), *one) for one in uploads]
        assert {reply.result().json["original_bytes"] for reply in replies} == {len(PLAIN)}


@pytest.mark.heavy
def test_training_is_off_the_workers_and_does_not_hold_up_a_stop():
    samples = slow_samples(30 * MIB)
    with Server("--workers", "1", "--drain-timeout", "0") as server, SlowClient(server.port) as client:
        client.begin("/train", samples, len(samples))
        eventually(lambda: server.thread_seconds().get("lzwd-long", 0) > 0.3)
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
    file, zeros = many_values(80, 2500), bytes(12 * MIB)
    with Server("--workers", "1", "--memory-budget", "64MiB", "--queue-timeout", "5m") as server, ExitStack() as stack:
        expected = post(file).body
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
        holders = []
        while (held := server.metric("lzwd_memory_bytes")) < 30 * MIB:
            holders.append(stack.enter_context(SlowClient(server.port)))
            holders[-1].begin("/compress?response=stream", zeros, 100_000)
            eventually(lambda: server.metric("lzwd_memory_bytes") > held)
        assert post(SCAN).status == 200  # So there is room for what a TIFF file's start shows.
        second = stack.enter_context(ThreadPoolExecutor(1)).submit(post, file)

        def is_queued_or_done():
            for holder in holders:
                holder.trickle(4000)  # A holder that had stalled would lose its memory to the file.
            return server.metric("lzwd_queue_depth") or second.done()
        eventually(is_queued_or_done)
        assert not second.done()
        for holder in holders:
            holder.close()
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


@pytest.mark.heavy
def test_a_young_job_and_an_old_one_both_keep_getting_turns():
    bomb = run("zstd", "-c", data=bytes(64 * MIB)) * 2000
    with Server("--workers", "1", "--max-output", "200G", "--drain-timeout", "0") as server, ExitStack() as stack:
        def received_by(client):
            return len(client.recv(MIB)) if client.has_news(0.01) else 0
        old = stack.enter_context(SlowClient(server.port))
        old.begin("/convert?format=lz4&response=stream", bomb, len(bomb))
        eventually(lambda: received_by(old) and server.thread_seconds()["lzwd-worker"] > 3)
        young = stack.enter_context(SlowClient(server.port))
        young.begin("/convert?format=lz4&response=stream", bomb, len(bomb))
        # The gaps are in the worker's own time, so a busy machine does not widen them.
        latest = dict.fromkeys((old, young), server.thread_seconds()["lzwd-worker"])
        end = latest[old] + 6
        while (now := server.thread_seconds()["lzwd-worker"]) < end:
            latest.update({client: now for client in latest if received_by(client)})
            assert now - min(latest.values()) < 2


@pytest.mark.heavy
def test_uploads_that_send_a_little_and_stop_hold_no_place_in_the_queue():
    bomb = run("zstd", "-c", data=bytes(64 * MIB)) * 2000
    with Server("--workers", "1", "--max-output", "200G", "--drain-timeout", "0") as server, ExitStack() as stack:
        for _ in range(2):  # One of them always waits for the worker.
            stack.enter_context(SlowClient(server.port)).begin("/convert?format=z&response=metadata", bomb, len(bomb))
        eventually(lambda: server.thread_seconds()["lzwd-worker"] > 0.5)
        for _ in range(40):
            stack.enter_context(SlowClient(server.port)).begin("/compress", PLAIN, 17_000)
        eventually(lambda: server.metric("lzwd_requests_in_flight") >= 42)
        before = server.thread_seconds()["lzwd-worker"]
        assert server.post("/compress", PLAIN).status == 200
        assert server.thread_seconds()["lzwd-worker"] - before < 1


@pytest.mark.heavy
def test_one_large_strip_at_a_high_level_is_compressed_off_the_workers():
    with Server("--workers", "1") as server:
        one_strip = grey(2048, 2560, [mixture(5 * MIB)])
        assert server.post("/recompress?compression=zstd&level=19&predictor=1", one_strip).status == 200
        spent = server.thread_seconds()
        assert spent["lzwd-long"] > 3 * spent["lzwd-worker"]


@pytest.mark.measures_memory
def test_an_idle_server_has_few_threads():
    with Server("--workers", "16") as server:
        assert len(os.listdir(f"/proc/{server.process.pid}/task")) <= 36
