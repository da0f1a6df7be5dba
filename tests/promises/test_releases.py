"""Holds today's code to each release. A release's folder has what its own binary wrote, and is never edited."""

import json
from pathlib import Path

import pytest

from tests.support.data import run
from tests.support.processes import BUILD, Server


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def interface(release):
    return json.loads((release / "interface.json").read_text())


def holds(now, then):
    """Later releases may add fields and list items."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return all(any(holds(item, value) for item in now) for value in then)
    return now == then


def test_its_streams_and_documents_open_with_the_same_metadata(server, release, interface):
    original = (release / "original.txt").read_bytes()
    for name, stream in interface["streams"].items():
        for query, suffix in [(stream["read_with"], "bin"), ("", "json")]:
            reply = server.post(f"/decompress?{query}", (release / f"{name}.{suffix}").read_bytes())
            assert reply.body == original, name
            assert holds(reply.metadata, stream["metadata"]), reply.metadata


def test_its_requests_still_give_its_fields(server, release, interface):
    for name, stream in interface["streams"].items():
        then = json.loads((release / f"{name}.json").read_text())
        now = server.post(f"/compress?{stream['written_with']}&response=json", (release / "original.txt").read_bytes())
        assert holds({field: type(value) for field, value in now.json.items()},
                     {field: type(value) for field, value in then.items()}), name
    converted = server.post("/convert?format=zstd", (release / "z.bin").read_bytes())
    assert holds(list(converted.metadata), interface["convert_fields"])
    for algorithm, fields in interface["explain_fields"].items():
        assert holds(list(server.post("/explain", json.dumps({"algorithm": algorithm, "text": "abab"})).json), fields)
    assert holds(server.get("/formats").json["formats"], interface["formats"])


def test_its_flags_variables_and_metrics_remain(interface, tmp_path):
    (tmp_path / "token").write_text("sesame\n")
    flags = interface["flags"] | {"--token-file": str(tmp_path / "token")}
    variables = {"LZWD_" + flag[2:].upper().replace("-", "_"): value for flag, value in flags.items()}
    for started in (lambda: Server(*map("=".join, flags.items())), lambda: Server(env=variables)):
        with started() as server:
            assert server.post("/compress").status == 401
            metrics = server.get("/metrics", {"Authorization": "Bearer sesame"}).body.decode()
            assert [name for name in interface["metrics"] if f"# TYPE {name} " not in metrics] == []
            assert "lzwd_memory_budget_bytes 67108864\n" in metrics


def test_a_program_against_its_header_builds_and_runs(release, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    run("cmake", "-S", release / "consumer", "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "consumer") == b"1123456789\n9 14 3421780262\n9 14 3421780262\n1\n"
