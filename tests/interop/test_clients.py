"""Bodies too large for socket buffers, from the clients and the proxy that people use."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.data import mixture, noise, run
from tests.support.processes import MIB, nginx

PLAIN = noise(16 * MIB) + mixture(16 * MIB)
NODE = """
  let body = require('fs').readFileSync(0);
  (async () => {
    for (const route of ['/compress', '/decompress']) {
      body = Buffer.from(await (await fetch(process.argv[1] + route, { method: 'POST', body })).arrayBuffer());
    }
    process.stdout.write(body);
  })();"""


def through_curl(url, *form):
    packed = run("curl", "-sS", "--fail-with-body", *form, f"{url}/compress", data=PLAIN)
    assert run("gzip", "-dc", data=packed) == PLAIN
    return run("curl", "-sS", "--fail-with-body", *form, f"{url}/decompress", data=packed)


@pytest.mark.parametrize("form", ["-T -", "--data-binary @-", "-F file=@-", "--http1.0 --data-binary @-"])
def test_curl(server, form):
    assert through_curl(server.url, *form.split()) == PLAIN


def test_node_fetch(server):
    assert run("node", "-e", NODE, server.url, data=PLAIN) == PLAIN


def test_a_client_generated_from_the_openapi_document(server, tmp_path):
    shutil.copytree(Path(__file__).with_name("generated_client"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "openapi.json").write_bytes(server.get("/openapi.json").body)
    run("npm", "install", "--no-audit", "--no-fund", "--ignore-scripts", cwd=tmp_path)
    run("node_modules/.bin/openapi-ts", "-i", "./openapi.json", "-o", "client", cwd=tmp_path)
    run("node_modules/.bin/tsc", "--strict", "--target", "es2021", "--module", "commonjs", "--skipLibCheck",
        "round_trip.ts", cwd=tmp_path)
    assert run("node", "round_trip.js", server.url, data=PLAIN[-MIB:], cwd=tmp_path) == PLAIN[-MIB:]


def test_java_http_client(server):
    assert run("java", Path(__file__).with_name("RoundTrip.java"), server.url, data=PLAIN) == PLAIN


def test_through_nginx(server):
    with nginx(f"client_max_body_size 0; proxy_pass {server.url};") as port:
        assert through_curl(f"http://127.0.0.1:{port}", "-T", "-") == PLAIN


def test_python_sends_200_megabytes_before_it_reads(server):
    plain = PLAIN * 6
    assert server.post("/decompress", server.post("/compress", plain).body).body == plain


def test_curl_gets_a_stream_before_its_upload_ends(server):
    command = ["curl", "-sSN", "-T", "-", f"{server.url}/compress?response=stream"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as curl:
        # curl looks for a reply only between reads of its input, so that has to keep coming.
        feeder = subprocess.Popen(["yes"], stdout=curl.stdin)
        start = b"".join(curl.stdout.read(1) for _ in range(1000))
        assert feeder.poll() is None
        feeder.kill()
        feeder.wait()
        assert run("gzip", "-dc", data=start + curl.communicate()[0]).startswith(b"y\n" * 100_000)
    assert curl.returncode == 0
