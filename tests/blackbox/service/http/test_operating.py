"""What an operator relies on: replies behind a proxy, tokens that rotate, metrics, and memory that comes back."""

import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY, BUILD, MIB, Server, eventually, request
from tests.support.slow_client import SlowClient

pytestmark = pytest.mark.clock
PLAIN = mixture(MIB)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "events.dict").write_bytes(run(BINARY, "train", data=b"\n".join(messages(300))))
    return str(tmp_path)


def raw_reply(server, target, body, field):
    with SlowClient(server.port) as client:
        client.sendall(f"POST {target} HTTP/1.1\r\n{field}\r\nContent-Length: {len(body)}\r\n"
                       "Connection: close\r\n\r\n".encode() + body)
        return b"".join(iter(lambda: client.recv(MIB), b""))


@pytest.mark.parametrize("field", ["Via", "Forwarded", "X-Forwarded-For"])
@pytest.mark.parametrize("size", [0, 1000, 20 * MIB])
def test_a_forwarded_stream_comes_only_after_success_in_the_same_framing(server, field, size):
    packed = run("gzip", "-1", data=mixture(size) if size else b"")
    reply = server.post("/decompress?response=stream", packed, {field: "x"})
    assert (reply.headers["Transfer-Encoding"], reply.body) == ("chunked", mixture(size) if size else b"")
    ending = raw_reply(server, "/decompress?response=stream", packed, f"{field}: x").split(b"\r\n0\r\n")[-1]
    assert json.loads(ending.removeprefix(b"Compression-Metadata:"))["original_bytes"] == size
    assert server.post("/decompress?response=stream", packed[:-1], {field: "x"}).status == 422


def test_a_forwarded_stream_has_its_metadata_in_the_header_and_a_length_over_http_1_0(server):
    packed = run("gzip", "-1", data=PLAIN)
    assert server.post("/decompress?response=stream", packed, {"Via": "x"}).metadata["original_bytes"] == len(PLAIN)
    with SlowClient(server.port) as client:
        client.sendall(b"POST /decompress?response=stream HTTP/1.0\r\nVia: x\r\nContent-Length: %d\r\n\r\n%b" %
                       (len(packed), packed))
        reply = client.reply()
    assert (reply.body, int(reply.headers["Content-Length"])) == (PLAIN, reply.metadata["original_bytes"])


def test_stream_through_proxies_replies_during_the_upload():
    with Server("--stream-through-proxies") as server, SlowClient(server.port) as client:
        client.sendall(b"POST /compress?response=stream HTTP/1.1\r\nVia: x\r\nContent-Length: 9999999\r\n\r\n" + PLAIN)
        assert client.recv(12, socket.MSG_WAITALL) == b"HTTP/1.1 200"


@pytest.mark.parametrize("chunked", [False, True])
def test_a_content_range_must_be_the_whole_body(server, chunked):
    for given, status in [("bytes 0-9/10", 200), ("bytes 5-14/15", 400), ("bytes 0-9/11", 400), ("bytes 0-9/*", 400),
                          ("bytes 0-19/20", 400)]:
        body = iter([bytes(10)]) if chunked else bytes(10)
        assert server.post("/compress", body, {"Content-Range": given}).status == status


@pytest.mark.parametrize("body", [b"1;%s\r\na\r\n0\r\n\r\n", b"1\r\na\r\n0\r\nNote: %s\r\n\r\n"])
def test_a_chunk_extension_or_trailer_may_have_16_kib(server, body):
    for size, passes in [(16_000, True), (17_000, False), (25_000, False)]:
        with SlowClient(server.port) as client:
            client.sendall(b"POST /compress HTTP/1.1\r\nTransfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n")
            client.recv(100)
            client.sendall(body % (b"x" * size))
            assert (client.reply().status == 200) == passes


def test_the_first_slow_upload_does_not_get_a_small_budget_to_itself():
    packed = run("compress", "-c", data=PLAIN)
    with Server("--memory-budget", "16MiB", "--queue-timeout", "0") as server, SlowClient(server.port) as slow:
        slow.begin("/convert?format=z", packed, 200_000)
        eventually(lambda: server.metric("lzwd_spool_bytes"))
        assert server.post("/compress", PLAIN).status == 200
        # A worker frees a job's memory, perhaps after its reply, and this server lets no request wait for that.
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
        assert slow.finish().status == 200


@pytest.mark.measures_memory
def test_many_workers_give_their_memory_back_once_the_load_has_gone():
    with Server("--workers", "32") as server, ThreadPoolExecutor(48) as pool:
        loads = [(f"/compress?format={name}", PLAIN[:size])
                 for name in ("z", "zstd", "gzip") for size in (100_000, MIB)]
        assert {reply.status for reply in pool.map(lambda load: server.post(*load), loads * 60)} == {200}
        assert server.memory() > 60 * MIB
        eventually(lambda: server.memory("VmRSS") < 30 * MIB)


@pytest.mark.heavy
def test_a_stalled_dictionary_folder_holds_up_only_those_who_need_it(folder, tmp_path):
    stall = tmp_path / "stall"
    env = {"LD_PRELOAD": str(BUILD / "tests/libfile_faults.so"), "STALL_WHILE": str(stall), "FILE_SYSTEM": "local"}
    with Server("--workers", "1", "--dictionary-dir", folder, env=env) as server, ThreadPoolExecutor(2) as pool:
        stall.touch()
        time.sleep(2.1)  # By then its listing is out of date.
        waiting = [pool.submit(server.post, "/compress?dictionary=events", b"a"),
                   pool.submit(server.get, "/dictionaries")]
        eventually(lambda: server.metric("lzwd_requests_in_flight") == 3)
        assert server.get("/healthz").status == server.post("/compress", PLAIN).status == 200
        assert not any(reply.done() for reply in waiting)
        stall.unlink()
        assert [reply.result().status for reply in waiting] == [200, 200]


def test_sighup_rotates_the_tokens_and_a_bad_file_keeps_the_old_ones(tmp_path):
    def statuses():
        return [server.get("/formats", {"Authorization": f"Bearer {token}"}).status for token in ("old", "new")]
    tokens = tmp_path / "tokens"
    tokens.write_text("old\n")
    with Server("--token-file", str(tokens)) as server:
        assert statuses() == [200, 401]
        turns = [("old\r\n\nnew\n", [200, 200]), ("new", [401, 200]), ("", [401, 200])]
        for turn, (text, expected) in enumerate(turns):
            tokens.write_text(text)
            server.process.send_signal(signal.SIGHUP)
            eventually(lambda: server.log().count("--token-file") > turn)
            assert statuses() == expected


def test_it_tells_systemd_when_it_is_ready_and_outlives_sighup(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "n"))
        manager.settimeout(60)
        with Server(env={"NOTIFY_SOCKET": str(tmp_path / "n")}) as server:
            assert manager.recv(99) == b"READY=1"
            server.process.send_signal(signal.SIGHUP)
            assert server.get("/readyz").status == 200
        assert manager.recv(99) == b"STOPPING=1"


@pytest.mark.parametrize("flags, stays", [(["--idle-timeout", "1s"], False),
                                          (["--idle-timeout", "1s", "--keep-alive", "5m"], True)])
def test_keep_alive_is_the_limit_between_requests(flags, stays):
    with Server(*flags) as server, SlowClient(server.port) as client:
        assert client.begin("/compress", b"a", 1).reply().status == 200
        assert client.has_news(2.5 if stays else 60) != stays


def test_metrics_and_the_log_show_the_version_the_ratio_and_the_dictionary(folder):
    version = run(BINARY, "--version").decode().split()[1]
    with Server("--dictionary-dir", folder, "--spool-limit", "1G") as server:
        used = 'lzwd_dictionary_requests_total{dictionary="events"}'
        refused = 'lzwd_requests_total{format="z",route="/decompress",status="422"}'
        assert server.metric(used) == server.metric(refused) == 0
        packed = server.post("/compress?dictionary=events", messages(1)[0]).body
        assert server.post("/decompress", packed).status == 200
        sizes = [server.metric(f'lzwd_{side}_bytes_total{{format="zstd",route="/decompress"}}')
                 for side in ("original", "compressed")]
        assert (server.metric(used), sizes) == (2, [len(messages(1)[0]), len(packed)])
        assert server.metric(f'lzwd_build_info{{version="{version}"}}') == 1
        assert server.metric("lzwd_spool_limit_bytes") == 1 << 30
        assert server.metric("process_cpu_seconds_total") > 0 and server.metric("process_resident_memory_bytes") > MIB
    assert json.loads(server.log().splitlines()[0])["version"] == version
    assert server.log().count('"dictionary":"events"') == 2


def test_a_dictionary_that_the_client_has_gets_a_304(folder):
    with Server("--dictionary-dir", folder) as server:
        tag = server.get("/dictionaries/events").headers["ETag"]
        for offered, status in [(tag, 304), (f'"other", W/{tag}', 304), ("*", 304), ('"other"', 200)]:
            reply = server.get("/dictionaries/events", {"If-None-Match": offered})
            assert (reply.status, reply.headers["ETag"], bool(reply.body)) == (status, tag, status == 200)


def test_a_preflight_allows_the_headers_that_it_asks_for_and_openapi_is_relative():
    with Server("--allow-origin", "https://example.org") as server:
        asked = {"Origin": "https://example.org", "Access-Control-Request-Headers": "x-requested-with,upload-name"}
        preflight = request(server.port, "OPTIONS", "/compress", None, asked)
        assert "upload-name" in preflight.headers["Access-Control-Allow-Headers"]
        assert [each["url"] for each in server.get("/openapi.json").json["servers"]] == ["."]
