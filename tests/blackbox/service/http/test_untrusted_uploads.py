"""What bounds one request, and what the process gives up."""

import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.support.data import mixture, noise, run
from tests.support.processes import BINARY, BUILD, MIB, Server, eventually
from tests.support.slow_client import SlowClient
from tests.support.tiff_files import grey

PLAIN = mixture(3 * MIB)


@pytest.mark.parametrize("route", ["/decompress?", "/decompress?recover=true&", "/convert?format=z&",
                                   "/compress?"])
@pytest.mark.parametrize("size", [5000, len(PLAIN)])
def test_a_request_can_cap_its_own_output(server, route, size):
    body = PLAIN[:size] if "/compress" in route else run("compress", "-c", data=PLAIN[:size])
    assert server.post(f"{route}max_output=100", body).json["code"] == "too_large"
    assert server.post(f"{route}max_output={2 * size}", body).status == 200


def test_max_output_holds_for_whole_files_and_commands_and_cannot_raise_the_servers(server, lzwd):
    assert server.post("/recompress?max_output=999", grey(100, 100, [bytes(10_000)])).status == 413
    packed = run("gzip", data=PLAIN)
    assert len(lzwd("decompress", "--recover", "--max-output", "1000", data=packed, status=1).stdout) <= 1000
    with Server("--max-output", "1M") as strict:
        assert strict.post("/decompress?max_output=99999999", packed).status == 413


@pytest.mark.heavy
@pytest.mark.parametrize("query", ["format=z", "format=gzip&level=9", "format=zstd&level=12"])
def test_work_past_the_limit_stops_and_gives_its_memory_back(query):
    endless = run("zstd", "-c", "--long=23", data=noise(MIB) * 64) * 100
    with Server("--workers", "2", "--max-work-time", "300ms") as server:
        assert server.post(f"/convert?response=metadata&{query}", endless).json["code"] == "too_much_work"
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
        assert sum(server.thread_seconds().values()) < 3


@pytest.mark.heavy
def test_waiting_is_no_work():
    with Server("--max-work-time", "300ms") as server, SlowClient(server.port) as client:
        client.begin("/compress", PLAIN, MIB)
        time.sleep(1)
        assert client.finish().status == 200


def probed(tmp_path, **settings):
    """The server's first log line, and what tests/support/confinement_probe.cpp could do inside it."""
    (tmp_path / "spool").mkdir()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        env = {"LD_PRELOAD": str(BUILD / "tests/libconfinement_probe.so"), "PROBE_FOLDER": str(tmp_path),
               "PROBE_PORT": str(listener.getsockname()[1]), **settings}
        with Server("--spool-dir", str(tmp_path / "spool"), env=env) as server:
            assert server.post("/compress", noise(20 * MIB)).status == 200
            found = eventually(lambda: [line for line in server.log().splitlines() if line.startswith("probe:")])
            return json.loads(server.log().splitlines()[0])["confinement"], set(found[0].split()[1:])


@pytest.mark.measures_memory  # A sanitizer must be the first library to be loaded.
def test_the_server_can_start_no_program_open_no_connection_and_write_only_its_spool(tmp_path):
    confinement, allowed = probed(tmp_path)
    if confinement != "Landlock":
        pytest.skip(confinement)
    assert allowed == {"read", "spool"}


@pytest.mark.measures_memory
def test_without_landlock_it_says_so_and_serves(tmp_path):
    confinement, allowed = probed(tmp_path, PROBE_HIDES_LANDLOCK="1")
    assert confinement.startswith("no Landlock")
    assert allowed == {"read", "spool", "write", "connect", "execute"}


def test_the_binary_is_hardened():
    assert b"BIND_NOW" in run("readelf", "--dynamic", BINARY)
    assert b"GNU_RELRO" in run("readelf", "--program-headers", BINARY)
    assert b"__stack_chk_fail" in run("readelf", "--wide", "--dyn-syms", BINARY)


def test_the_token_file_is_followed_through_a_swapped_link(tmp_path):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "tokens").write_text(f"{name}-token\n")
    (tmp_path / "..data").symlink_to("old")
    (tmp_path / "tokens").symlink_to("..data/tokens")
    with Server("--token-file", str(tmp_path / "tokens")) as server:
        def opens(token):
            return server.post("/compress", b"a", {"Authorization": f"Bearer {token}"}).status == 200
        assert opens("old-token")
        (tmp_path / "next").symlink_to("new")
        os.rename(tmp_path / "next", tmp_path / "..data")
        eventually(lambda: opens("new-token"))
        assert not opens("old-token")


def test_a_stop_waits_for_a_relay_that_still_holds_a_reply():
    """The relay takes the whole reply at once, passes it on slowly, and ends when the server does."""
    with Server() as server, SlowClient(server.port) as relay:
        held = relay.begin("/decompress", packed := run("gzip", "-1", data=PLAIN), len(packed)).reply().body
        server.process.terminate()
        passed_on = b""
        while len(passed_on) < len(held) and server.process.poll() is None:
            passed_on += held[len(passed_on):][:256 * 1024]
            time.sleep(0.1)
        assert passed_on == PLAIN


def test_a_hangup_as_the_drain_ends_does_not_keep_it_alive():
    def stop_and_hang_up(_):
        with Server() as server:
            server.process.terminate()
            end = time.monotonic() + 20
            while server.process.poll() is None:
                assert time.monotonic() < end
                with suppress(ProcessLookupError):
                    server.process.send_signal(signal.SIGHUP)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(stop_and_hang_up, range(12)))


def test_a_dictionarys_name_is_a_valid_label(lzwd, tmp_path):
    lzwd("train", "-o", "données.dict", data=b"\n".join(b"event %d was seen by the sensor" % n for n in range(3000)))
    with Server("--dictionary-dir", str(tmp_path)) as server:
        assert server.post("/compress?dictionary=donn%C3%A9es", b"event 1").status == 200
        page = server.get("/metrics").body.decode()
    assert '"données"' in page and "\\u" not in page
