"""The files in docker/. HAProxy's is run; the others are checked without a cluster or an engine."""

import itertools
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import yaml

from tests.support.data import mixture, run
from tests.support.processes import BINARY, KIB, MIB, ROOT, Server, daemon, eventually, free_port, request, tool
from tests.support.slow_client import SlowClient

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
        env = {name: value for name, value in COMPOSE["services"]["lzwd-a"]["environment"].items() if value}
        return stack.enter_context(Server("--listen", address, env=env))

    def wait_until_used(replica):
        eventually(lambda: replica.requests("/decompress", "z", 200) > 20 or any(client.done() for client in clients))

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


def memory_needed(env, workers):
    """The rule in docs/operations.md."""
    budget = in_bytes(env.get("LZWD_MEMORY_BUDGET", "256MiB"))
    return budget * 5 // 4 + 16 * MIB + workers * 16 * MIB + int(env["LZWD_MAX_CONNECTIONS"]) * 608 * KIB


def test_compose_gives_each_build_a_tag_of_its_own_and_enough_memory():
    built = [service for service in COMPOSE["services"].values() if "build" in service]
    assert [service["image"] for service in built if "image" in service] == ["lzwd"]
    assert all(in_bytes(service["mem_limit"].upper()) >= memory_needed(service["environment"], 4) for service in built)


def test_behind_haproxy_a_job_ends_when_its_client_leaves():
    bomb = run("zstd", "-c", data=bytes(64 * MIB)) * 20
    front = free_port()
    with Server("--max-output", "100G") as replica:
        address = f"127.0.0.1:{replica.port}"
        env = {"LZWD_FRONT": f"127.0.0.1:{front}", "LZWD_A": address, "LZWD_B": address}
        with daemon([tool("haproxy"), "-db", "-f", DOCKER / "haproxy.cfg"], front, env):
            with SlowClient(front) as client:
                client.begin("/convert?format=z&level=best&response=metadata", bomb, len(bomb))
                eventually(lambda: replica.metric("lzwd_memory_bytes"))
            eventually(lambda: replica.metric("lzwd_memory_bytes") == 0)
            assert replica.metric('lzwd_requests_total{format="z",route="/convert",status="499"}') == 1


@pytest.mark.parametrize("name", ["sidecar.yaml", "service.yaml"])
def test_kubernetes_limits_agree_with_the_settings(name, tmp_path):
    spec = next(yaml.safe_load_all((DOCKER / "kubernetes" / name).read_text()))["spec"]
    pod = spec["template"]["spec"] if "template" in spec else spec
    [lzwd] = [one for one in itertools.chain(pod["containers"], pod.get("initContainers", [])) if one["name"] == "lzwd"]
    env = {variable["name"]: variable["value"] for variable in lzwd["env"]}
    limits = lzwd["resources"]["limits"]
    assert in_bytes(limits["memory"]) >= memory_needed(env, int(limits["cpu"]))
    assert in_bytes(lzwd["resources"]["requests"]["ephemeral-storage"]) > in_bytes(env["LZWD_SPOOL_LIMIT"])
    assert in_bytes(pod["volumes"][0]["emptyDir"]["sizeLimit"]) > in_bytes(env["LZWD_SPOOL_LIMIT"])
    assert in_bytes(env["LZWD_MAX_OUTPUT"]) * 4 <= in_bytes(env["LZWD_SPOOL_LIMIT"]) and env["LZWD_MAX_WORK_TIME"]
    assert pod["terminationGracePeriodSeconds"] > 25 + int(env.get("LZWD_DRAIN_DELAY", "0s")[:-1])
    assert lzwd["image"] == "lzwd:" + run(BINARY, "--version").decode().split()[1]
    (tmp_path / "tokens").write_text("secret")
    env |= {"LZWD_TOKEN_FILE": str(tmp_path / "tokens"), "LZWD_DICTIONARY_DIR": str(tmp_path)}
    with Server("--listen", "127.0.0.1:0", env=env | {"LZWD_DRAIN_DELAY": "0"}) as server:
        for probe in (value for key, value in lzwd.items() if key.endswith("Probe")):
            if "httpGet" in probe:
                assert server.get(probe["httpGet"]["path"]).status == 200
            else:
                run(server.process.args[0], *probe["exec"]["command"][1:], "--listen", f"127.0.0.1:{server.port}")


def test_haproxy_retries_a_small_request_whose_body_comes_after_its_header(server):
    front = free_port()
    # This replica passes its checks, and answers all work with a 503.
    with Server("--max-connections", "1") as full, SlowClient(full.port):
        env = {"LZWD_FRONT": f"127.0.0.1:{front}", "LZWD_A": f"127.0.0.1:{full.port}",
               "LZWD_B": f"127.0.0.1:{server.port}"}
        with daemon([tool("haproxy"), "-db", "-f", DOCKER / "haproxy.cfg"], front, env):
            for _ in range(6):
                with SlowClient(front) as client:
                    client.begin("/compress", bytes(1000), 0).has_news(0.1)
                    assert client.finish().status == 200
    assert '"status":503' in full.log()
