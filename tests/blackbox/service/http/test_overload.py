"""The memory budget, when there is not enough for all."""

import resource
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.data import mixture, run
from tests.support.processes import Server, eventually
from tests.support.slow_client import SlowClient

pytestmark = pytest.mark.clock
PLAIN = mixture(1_000_000)
ROOM_FOR_ONE = ("--memory-budget", "8MiB")


def admitted(server):
    holder = SlowClient(server.port).begin("/compress?response=stream", PLAIN, 100_000)
    eventually(lambda: server.metric("lzwd_memory_bytes") > 1_000_000)
    return holder


def test_work_waits_a_bounded_time_while_probes_and_admitted_jobs_go_on():
    with Server(*ROOM_FOR_ONE, "--queue-timeout", "200ms") as server, admitted(server) as holder:
        refusal = server.post("/compress", PLAIN)
        assert (refusal.status, refusal.json["code"], refusal.headers["Retry-After"]) == (503, "overloaded", "1")
        assert server.get("/healthz").status == server.get("/readyz").status == 200
        assert run("gzip", "-dc", data=holder.finish().body) == PLAIN


def test_waiting_work_gets_its_turn():
    with Server(*ROOM_FOR_ONE) as server, admitted(server) as holder, ThreadPoolExecutor(4) as pool:
        waiting = [pool.submit(server.post, "/compress", PLAIN) for _ in range(4)]
        eventually(lambda: server.metric("lzwd_queue_depth") == 4)
        expected = holder.finish().body
        assert [reply.result().body == expected for reply in waiting] == [True] * 4


def test_stalled_clients_cannot_hold_the_budget_against_others():
    with Server(*ROOM_FOR_ONE, "--idle-timeout", "10m") as server, admitted(server) as holder, ExitStack() as stack:
        for _ in range(20):
            stack.enter_context(SlowClient(server.port).begin("/compress", PLAIN, 20_000))
        eventually(lambda: server.metric("lzwd_requests_in_flight") == 22)
        assert server.post("/compress", PLAIN).status == 200
        with pytest.raises(ConnectionResetError):  # Its reply had begun.
            holder.reply()


def test_2000_idle_or_trickling_connections_do_not_stop_a_request():
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with Server("--idle-timeout", "10m", "--queue-timeout", "0") as server, ExitStack() as stack:
        clients = [stack.enter_context(SlowClient(server.port)) for _ in range(2000)]
        for client in clients[:1500]:
            client.begin("/compress", bytes(20_000), 1).trickle()
        eventually(lambda: server.metric("lzwd_requests_in_flight") == 1501)
        assert server.post("/decompress", server.post("/compress", PLAIN).body).body == PLAIN
        assert not any(client.has_news() for client in clients)


def test_connections_are_spread_over_a_thread_for_each_worker():
    def switches(server):
        tasks = [task for task in Path(f"/proc/{server.process.pid}/task").iterdir()
                 if (task / "comm").read_text() == "lzwd-io\n"]
        return [int((task / "status").read_text().split("\nvoluntary_ctxt_switches:")[1].split()[0]) for task in tasks]

    with Server("--workers", "3") as server, ExitStack() as stack:
        clients = [stack.enter_context(SlowClient(server.port)) for _ in range(3)]
        eventually(lambda: len(switches(server)) == 3)

        def every_thread_has_served():
            assert [client.begin("/compress", b"a", 1).reply().status for client in clients] == [200] * 3
            return min(switches(server)) > 20

        eventually(every_thread_has_served)


def test_a_small_job_that_waits_on_its_client_counts_in_the_budget():
    with Server() as server, SlowClient(server.port) as client:
        client.begin("/compress", PLAIN[:100_000], 50_000)
        assert eventually(lambda: server.metric("lzwd_memory_bytes")) < 1_000_000
        assert run("gzip", "-dc", data=client.finish().body) == PLAIN[:100_000]
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
