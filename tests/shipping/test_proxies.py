"""response=stream through real proxies, which can lose a part of an upload or hide that a reply was cut."""

import gzip
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.data import mixture
from tests.support.processes import MIB, ROOT, daemon, free_port, tool

NUMBERS = b"".join(b"%d\n" % number for number in range(1, 600_001))


@contextmanager
def proxy(name, server, folder):
    port, back = free_port(), f"127.0.0.1:{server.port}"
    if name == "haproxy":
        env = {"LZWD_FRONT": f"127.0.0.1:{port}", "LZWD_A": back, "LZWD_B": back}
        command = [tool(name), "-db", "-f", ROOT / "docker/haproxy.cfg"]
    else:
        (folder / "Caddyfile").write_text(
            f"{{\nadmin off\nservers {{\nprotocols h1 h2c\n}}\n}}\n"
            f":{port} {{\nbind 127.0.0.1\nreverse_proxy {back}\n}}\n")
        env = dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(folder))
        command = [tool(name), "run", "--config", folder / "Caddyfile"]
    with daemon(command, port, env):
        yield f"http://127.0.0.1:{port}"


@pytest.mark.parametrize("name", ["caddy", "haproxy"])
@pytest.mark.parametrize("version", ["--http1.1", "--http2-prior-knowledge"])
def test_a_stream_is_whole_or_fails(server, tmp_path, name, version):
    def curl(target, body):
        return subprocess.run(["curl", "-sS", "--fail", version, "-H", "Expect:", "-T", "-", url + target], input=body,
                              capture_output=True, timeout=120)
    with proxy(name, server, tmp_path) as url:
        for _ in range(3):
            assert gzip.decompress(curl("/compress?format=gzip&response=stream", NUMBERS).stdout) == NUMBERS
        failed = curl("/decompress?response=stream", gzip.compress(mixture(8 * MIB), 1)[:-100])
        assert (failed.returncode, failed.stdout, b"422" in failed.stderr) == (22, b"", True)
