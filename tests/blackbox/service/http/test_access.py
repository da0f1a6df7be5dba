"""The bearer token."""

import pytest

from tests.support.processes import Server, request as send
from tests.support.slow_client import SlowClient

TOKEN = "s3cret-t0ken"


@pytest.fixture(params=["file", "variable"])
def guarded(request, tmp_path):
    (tmp_path / "token").write_text(TOKEN + "\r\n")
    flags = ["--token-file", str(tmp_path / "token")] if request.param == "file" else []
    with Server(*flags, "--log-level", "debug", env={"LZWD_TOKEN": "loses" if flags else TOKEN}) as server:
        yield server
    assert '"status":401' in server.log() and TOKEN not in server.log()


def test_only_the_whole_token_opens_the_routes(guarded):
    assert guarded.post("/compress", b"a", {"Authorization": f"bearer {TOKEN}"}).status == 200
    for wrong in ["", "Bearer", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN * 2}", "Bearer loses"]:
        reply = guarded.post(f"/compress?token={TOKEN}", b"a", {"Authorization": wrong})
        assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_only_the_probes_and_the_page_stay_open(guarded):
    assert {guarded.get(path).status for path in ("/healthz", "/readyz", "/", "/main.js", "/base.css")} == {200}
    assert {guarded.get(path).status for path in ("/metrics", "/formats", "/openapi.json", "/explain", "/x")} == {401}


def test_the_token_is_checked_before_any_body_and_not_in_a_trailer(guarded):
    with SlowClient(guarded.port) as client:
        assert client.begin("/compress", bytes(1000), sent=0).reply().status == 401
    with SlowClient(guarded.port) as client:
        client.sendall(b"POST /compress HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
                       b"0\r\nAuthorization: Bearer " + TOKEN.encode() + b"\r\n\r\n")
        assert client.reply().status == 401


def test_only_an_allowed_origin_gets_the_cors_fields(server):
    page = {"Origin": "https://example.org"}
    assert "Access-Control-Allow-Origin" not in server.post("/compress", b"", page).headers
    with Server("--allow-origin", "https://Example.org:443/", env={"LZWD_TOKEN": TOKEN}) as shared:
        for reply, status in [(send(shared.port, "OPTIONS", "/compress", None, page), 200),
                              (shared.post("/compress", b"", page), 401)]:
            assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (status, page["Origin"])
        other = send(shared.port, "OPTIONS", "/compress", None, {"Origin": "https://example.org.example"})
        assert (other.status, other.headers["Access-Control-Allow-Origin"]) == (401, None)
