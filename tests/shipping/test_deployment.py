"""The files in docker/. HAProxy's is run; the others are checked without a cluster or an engine."""

import itertools
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import yaml

from tests.support.data import mixture, run
from tests.support.processes import KIB, MIB, ROOT, Server, daemon, eventually, free_port, request, tool

DOCKER = ROOT / "docker"
COMPOSE = yaml.safe_load((DOCKER / "compose.yaml").read_text())


def test_replicas_restart_in_turn_under_load_with_no_failed_request(server):
    cases = [(plain, server.post("/compress", plain).body) for plain in map(mixture, (1000, 100_000, 3_000_000))]
    front = free_port()
    stop = threading.Event()

    def load(plain, packed):
        while not stop.is_set():
            for target, body, expected in [("/compress", plain, packed), ("/decompress", packed, plain)]:
                reply = request(front, "POST", target, body)
                assert (reply.status, reply.body == expected) == (200, True)

    def start(address):
        return stack.enter_context(Server("--listen", address, env=COMPOSE["services"]["lzwd-a"]["environment"]))

    def wait_until_used(replica):
        served = 'lzwd_requests_total{format="z",route="/decompress",status="200"}'
        eventually(lambda: replica.metric(served) > 20 or any(client.done() for client in clients))

    with ExitStack() as stack:
        replicas = [start("127.0.0.1:0") for _ in "ab"]
        addresses = [f"127.0.0.1:{replica.port}" for replica in replicas]
        env = {"LZWD_FRONT": f"127.0.0.1:{front}", "LZWD_A": addresses[0], "LZWD_B": addresses[1]}
        stack.enter_context(daemon([tool("haproxy"), "-db", "-f", DOCKER / "haproxy.cfg"], front, env))
        with ThreadPoolExecutor(6) as pool:
            clients = [pool.submit(load, *case) for case in cases * 2]
            try:
                for replica, address in zip(replicas, addresses):
                    wait_until_used(replica)
                    replica.process.terminate()
                    replica.process.wait(60)
                    wait_until_used(start(address))
            finally:
                stop.set()
        assert [client.result() for client in clients] == [None] * 6


def test_compose_accepts_its_file():
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    services = run(*compose, "-f", DOCKER / "compose.yaml", "--profile", "replicas", "config", "--services")
    assert sorted(services.decode().split()) == ["haproxy", "lzwd", "lzwd-a", "lzwd-b"]


def in_bytes(size):
    number, unit = size.rstrip("iB")[:-1], size.rstrip("iB")[-1]
    return int(number) * {"M": MIB, "G": KIB * MIB}[unit]


@pytest.mark.parametrize("name", ["sidecar.yaml", "service.yaml"])
def test_kubernetes_limits_agree_with_the_settings(name):
    spec = next(yaml.safe_load_all((DOCKER / "kubernetes" / name).read_text()))["spec"]
    pod = spec["template"]["spec"] if "template" in spec else spec
    [lzwd] = [one for one in itertools.chain(pod["containers"], pod.get("initContainers", [])) if one["name"] == "lzwd"]
    env = {variable["name"]: variable["value"] for variable in lzwd["env"]}
    # The rule in docs/operations.md.
    needed = in_bytes(env["LZWD_MEMORY_BUDGET"]) * 5 // 4 + 24 * MIB + int(env["LZWD_MAX_CONNECTIONS"]) * 96 * KIB
    assert in_bytes(lzwd["resources"]["limits"]["memory"]) >= needed
    assert in_bytes(pod["volumes"][0]["emptyDir"]["sizeLimit"]) > in_bytes(env["LZWD_SPOOL_LIMIT"])
    assert pod["terminationGracePeriodSeconds"] > 25 + int(env.get("LZWD_DRAIN_DELAY", "0s")[:-1])
    with Server("--listen", "127.0.0.1:0", env=env | {"LZWD_DRAIN_DELAY": "0"}) as server:
        for probe in (value for key, value in lzwd.items() if key.endswith("Probe")):
            if "httpGet" in probe:
                assert server.get(probe["httpGet"]["path"]).status == 200
            else:
                run(server.process.args[0], *probe["exec"]["command"][1:], "--listen", f"127.0.0.1:{server.port}")
