"""Starts lzwd and nginx on loopback, and stops them again."""

import http.client
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build")).resolve()
BINARY = BUILD / "lzwd"
KIB = 1 << 10
MIB = 1 << 20
T = TypeVar("T")


def eventually(condition: Callable[[], T], seconds: float = 60) -> T:
    """The condition's first true value. The limit only ends a hang, so it is generous."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.02)
    return value


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def accepts(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def tool(name: str) -> str:
    """A daemon that `./dev` has unpacked, or else the system's."""
    return shutil.which(name, path=f"{ROOT}/build-tools/usr/sbin:{ROOT}/build-tools/usr/bin:/usr/sbin") or name


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)

    @property
    def metadata(self) -> Any:
        return json.loads(self.headers["Compression-Metadata"])

    @staticmethod
    def of(response: http.client.HTTPResponse) -> "Reply":
        return Reply(response.status, response.headers, response.read())


def request(port: int, method: str, target: str, body: Any = None, headers: Mapping[str, str] | None = None) -> Reply:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300, blocksize=MIB)) as connection:
        connection.request(method, target, body, headers or {})
        return Reply.of(connection.getresponse())


class Server:
    """A running lzwd. As a context manager it checks, at the end, that the server stops cleanly."""

    def __init__(self, *flags: str, env: Mapping[str, str] | None = None, prefix: Sequence[str] = (),
                 binary: Path = BINARY, stderr: int | None = None) -> None:
        self.log_file = tempfile.NamedTemporaryFile("w")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("LZWD_")}
        self.process = subprocess.Popen(
            [*prefix, binary, *flags], stdout=subprocess.PIPE, stderr=stderr or self.log_file, text=True,
            env={**inherited, "LZWD_LISTEN": "127.0.0.1:0", **(env or {})})
        assert self.process.stdout
        first_line = self.process.stdout.readline()
        assert first_line.startswith("listening on "), self.log()
        self.url = first_line.split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1]) if self.url.startswith("http") else 0

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        if self.process.poll() is None:
            self.process.terminate()
        try:
            assert self.process.wait(60) == 0, self.log()[-6000:]
        finally:
            self.process.kill()

    def log(self) -> str:
        return Path(self.log_file.name).read_text()

    def post(self, target: str, body: Any = b"", headers: Mapping[str, str] | None = None) -> Reply:
        return request(self.port, "POST", target, body, headers)

    def get(self, target: str, headers: Mapping[str, str] | None = None) -> Reply:
        return request(self.port, "GET", target, None, headers)

    def metric(self, name: str) -> float:
        found = re.search(f"^{re.escape(name)} (.+)$", self.get("/metrics").body.decode(), re.MULTILINE)
        assert found, f"there is no metric {name}"
        return float(found[1])

    def requests(self, route: str, format_name: str, status: int) -> int:
        """How many such requests have ended."""
        series = f'lzwd_requests_total{{format="{format_name}",route="{route}",status="{status}"}}'
        text = self.get("/metrics").body.decode()
        assert "# TYPE lzwd_requests_total counter" in text
        return int(self.metric(series)) if series in text else 0

    def memory(self, field: str = "VmHWM") -> int:
        """Resident bytes: the peak, or with VmRSS the present."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(field + ":")[1].split()[0]) * KIB

    def thread_seconds(self) -> dict[str, float]:
        """Processor time so far, by the threads' name."""
        seconds: dict[str, float] = {}
        for task in Path(f"/proc/{self.process.pid}/task").iterdir():
            name = (task / "comm").read_text().strip()
            ticks = sum(map(int, (task / "stat").read_text().split(")")[-1].split()[11:13]))
            seconds[name] = seconds.get(name, 0) + ticks / os.sysconf("SC_CLK_TCK")
        return seconds

    def descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


@contextmanager
def daemon(command: Sequence[str | Path], port: int, env: Mapping[str, str] | None = None) -> Iterator[None]:
    with subprocess.Popen(command, env={**os.environ, **(env or {})}) as process:
        try:
            eventually(lambda: accepts(port) or process.poll() is not None)
            assert process.poll() is None
            yield
        finally:
            process.terminate()


@contextmanager
def nginx(location: str) -> Iterator[int]:
    """One process that serves `location`'s directives. Gives its port."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        Path(folder, "nginx.conf").write_text(f"""
            daemon off; master_process off; pid {folder}/pid; events {{}}
            http {{
              access_log off; keepalive_requests 100000000;
              {" ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)}
              server {{ listen 127.0.0.1:{port}; location / {{ {location} }} }}
            }}""")
        with daemon([tool("nginx"), "-e", f"{folder}/errors", "-c", f"{folder}/nginx.conf"], port):
            yield port
