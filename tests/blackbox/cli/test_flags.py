"""Flags, their twins, and the addresses that the server listens on."""

import os
import re
import socket
import subprocess

import pytest

from tests.support.data import run
from tests.support.processes import BINARY, Server, free_port


def attempt(*flags, env=None):
    return subprocess.run([BINARY, *flags], env={**os.environ, **(env or {})},
                          capture_output=True, text=True, timeout=60)


def test_version_and_help():
    assert re.fullmatch(rb"lzwd \d+\.\d+\.\d+\n", run(BINARY, "--version"))
    flags = re.findall(r"^  --([a-z-]+) [A-Z].*", run(BINARY, "--help").decode(), re.MULTILINE)
    assert len(flags) > 10
    for flag in flags:
        assert f"LZWD_{flag.upper().replace('-', '_')}" in run(BINARY, "--help").decode()


def test_a_flag_wins_over_its_twin():
    with Server("--workers", "3", env={"LZWD_WORKERS": "5", "LZWD_MEMORY_BUDGET": "1G"}) as server:
        assert server.metric("lzwd_workers") == 3
        assert server.metric("lzwd_memory_budget_bytes") == 2**30


def test_workers_default_to_the_usable_cpus():
    with Server(prefix=["taskset", "-c", str(min(os.sched_getaffinity(0)))]) as server:
        assert server.metric("lzwd_workers") == 1


@pytest.mark.parametrize("flag, value", [
    ("workers", "-1"), ("max-input", "lots"), ("memory-budget", "0"), ("idle-timeout", "5x"),
    ("listen", "8080"), ("listen", "127.0.0.1:99999"), ("log-level", "loud"), ("token-file", "/nonexistent"),
    ("token-file", "/dev/null"), ("memory-budget", "256"), ("socket-mode", "999"), ("allow-origin", "example.org"),
    ("dictionary-dir", "/nonexistent")])
def test_a_bad_value_stops_start_up_with_one_line(flag, value):
    for result in (attempt(f"--{flag}={value}"), attempt(env={f"LZWD_{flag.upper().replace('-', '_')}": value})):
        assert result.returncode != 0
        assert re.fullmatch(f'(.*"Starting".*\n)?.*--{flag}.*\n', result.stderr)


def test_an_unknown_flag_and_an_empty_token_stop_start_up():
    assert "--wrokers" in attempt("--wrokers", "2").stderr
    assert "LZWD_TOKEN" in attempt(env={"LZWD_TOKEN": ""}).stderr
    assert "LZWD_TOKEN_FILE" in attempt(env={"LZWD_TOKEN_FILE": ""}).stderr
    assert "--listen" in attempt("--port", "9000").stderr


def test_values_may_be_untidy(tmp_path):
    (tmp_path / "token").write_bytes(b"\xef\xbb\xbfsesame\r\n")
    env = {"LZWD_LISTEN": f" 127.0.0.1:0 , unix:{tmp_path}/s ", "LZWD_WORKERS": " 3 ", "LZWD_IDLE_TIMEOUT": "30S",
           "LZWD_TOKEN_FILE": f"{tmp_path}/token ", "LZWD_SOCKET_MODE": "0662"}
    with Server(env=env) as server:
        assert b"lzwd_workers 3\n" in server.get("/metrics", {"Authorization": "Bearer sesame"}).body
        assert (tmp_path / "s").stat().st_mode & 0o777 == 0o662


def test_likely_mistakes_are_warned_of():
    links = {"LZWD_PORT": "tcp://10.0.0.1:8080", "LZWD_SERVICE_HOST": "10.0.0.1", "LZWD_PORT_8080_TCP_PORT": "8080"}
    with Server("--listen", "0.0.0.0:0", env={"LZWD_WROKERS": "2", **links}) as exposed:
        pass
    with Server("--listen", "0.0.0.0:0", env={"LZWD_TOKEN": "a"}) as guarded:
        pass
    warnings = [line for line in exposed.log().splitlines() if '"warn"' in line]
    assert len(warnings) == 2 and "LZWD_WROKERS" in warnings[0] and "no token" in warnings[1]
    assert '"warn"' not in guarded.log()


def test_ipv4_and_ipv6_may_share_a_port():
    try:
        socket.create_server(("::", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this kernel has no IPv6")
    port = free_port()
    with Server("--listen", f"0.0.0.0:{port},[::]:{port}") as server:
        assert server.get("/healthz").status == 200


def test_healthcheck(server):
    assert attempt("healthcheck", "--listen", f"127.0.0.1:{server.port}").returncode == 0
    assert attempt("healthcheck", env={"LZWD_LISTEN": f"0.0.0.0:{server.port}"}).returncode == 0
    assert attempt("healthcheck", "--listen", f"[::]:{server.port}").returncode == 0
    assert attempt("healthcheck", "--listen", f"127.0.0.1:{free_port()}").returncode == 1
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert attempt("healthcheck", "--listen", f"127.0.0.1:{silent.getsockname()[1]}").returncode == 1


def test_a_port_in_use_is_named(server):
    assert f"127.0.0.1:{server.port}" in attempt("--listen", f"127.0.0.1:{server.port}").stderr


def test_a_stale_unix_socket_is_replaced_and_a_live_one_respected(tmp_path):
    path = tmp_path / "s"
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(path))
    with Server("--listen", "127.0.0.1:0", "--listen", f"unix:{path}") as server:
        assert "in use" in attempt("--listen", f"unix:{path}").stderr
        assert attempt("healthcheck", "--listen", f"unix:{path}").returncode == 0
        packed = run("curl", "-sS", "--unix-socket", path, "-d", "a", "http://x/compress")
        assert packed == server.post("/compress", b"a").body
    assert not path.exists()
    path.write_text("precious")
    assert attempt("--listen", f"unix:{path}").returncode == 1
    assert path.read_text() == "precious"


def test_no_message_lets_a_name_act_on_the_terminal(tmp_path):
    name = "a\x1b[2J\u202e\u009b".encode() + b"\x9bz"
    (tmp_path / "dictionaries").mkdir()
    with open(os.fsencode(tmp_path) + b"/dictionaries/" + name + b".dict", "wb") as file:
        file.write(b"no dictionary")
    os.utime(file.name, (0, 0))
    (tmp_path / "compress").symlink_to(BINARY)
    for command in ([BINARY, "compress", name], [BINARY, "compress", b"--" + name], [BINARY, "verify", name],
                    [BINARY, "compress", "--format", name], [BINARY, "--listen", name], ["./compress", name],
                    [BINARY, "compress", "--dictionary-dir", "dictionaries", "--dictionary", name],
                    [BINARY, "compress", "--dictionary-dir", name], ["./compress", b"--" + name]):
        said = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL).stderr
        assert b"a<1b>[2J<202e><9b><9b>z" in said and b"\x1b" not in said, command


def test_only_the_level_best_is_ignored_when_decompressing(lzwd):
    packed = lzwd("compress", "--format", "zstd", data=b"text").stdout
    assert lzwd("decompress", "--best", data=packed).stdout == b"text"
    for flag in ("--dictionary", "--crc32"):
        assert b"'best'" in lzwd("decompress", flag, "best", data=packed, status=2).stderr
