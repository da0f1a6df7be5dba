"""Holds today's code to each release. A release's folder has what its own binary wrote, and is never edited."""

import json
import re
import shutil
from pathlib import Path

import pytest

from tests.support.data import messages, run
from tests.support.processes import BINARY, BUILD, Server
from tests.support.tiff_files import strips_of

FIRST_CONSUMER_PRINTS = "1123456789\n9 14 3421780262\n9 14 3421780262\n1\n"
RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def interface(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture
def server(release):
    folder = release / "dictionaries"
    with Server(*(["--dictionary-dir", str(folder)] if folder.is_dir() else [])) as running:
        yield running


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


def test_a_program_against_its_header_builds_and_runs(release, interface, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    run("cmake", "-S", release / "consumer", "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "consumer").decode() == interface.get("consumer_prints", FIRST_CONSUMER_PRINTS)


SINCE_WHOLE_FILES = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)


@SINCE_WHOLE_FILES
def test_its_whole_files_open_and_its_later_routes_remain(server, release, interface):
    original = (release / "original.txt").read_bytes()
    for name, then in interface["files"].items():
        plain = server.post("/decompress", (release / name).read_bytes()).body
        assert b"".join(strips_of(plain)) == original[:then["original_bytes"]] and b"a private tag" in plain
        assert holds(list(server.post(f"/recompress?{then['written_with']}", plain).metadata), then["fields"])
    trained = server.post("/train?dictionary_size=1024", b"\n".join(messages(200)))
    assert holds(list(trained.metadata), interface["train_fields"])
    assert holds(server.get("/dictionaries").json["dictionaries"], interface["dictionaries"])


@SINCE_WHOLE_FILES
def test_its_commands_and_their_flags_remain(release, interface, tmp_path):
    for command, flags in interface["command_flags"].items():
        assert holds(re.findall(r"-[-\w]+", run(BINARY, command, "--help").decode()), flags), command
    folder = shutil.copytree(release, tmp_path / "release")
    for arguments, result in interface["commands"]:
        run(BINARY, *arguments.split(), cwd=folder)
        assert (folder / result).exists(), arguments
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes() == (release / "original.txt").read_bytes()


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_its_error_codes_and_warnings_remain(server, release, interface):
    for case in interface["cases"]:
        reply = server.post(case["target"], (release / "cases" / case["body"]).read_bytes())
        assert reply.status == case["status"], case
        if reply.status == 200:
            assert holds(reply.metadata["warnings"], case["warnings"]), case
        else:
            assert reply.json["code"] == case["code"]
    described = server.get("/openapi.json").body.decode()
    assert [code for code in interface["error_codes"] if f'"{code}"' not in described] == []


@pytest.mark.parametrize("release", RELEASES[3:], ids=lambda folder: folder.name)
def test_its_lines_still_prove_its_migration_and_keep_their_fields(release, lzwd, tmp_path):
    shutil.copytree(release / "migration", tmp_path, dirs_exist_ok=True)
    for old_side in ("run.jsonl", "old"):
        assert b"4 files are sound" in lzwd("verify", "-r", "new", "--against", old_side).stderr
    then = [json.loads(line) for line in (tmp_path / "run.jsonl").read_text().splitlines()]
    printed = b"".join(lzwd(*command.split(), "-T1", "--json", "-fr", "old", "-o", "new").stdout
                       for command in ("convert --format zstd", "recompress --compression smallest"))
    for earlier, line in zip(then, map(json.loads, printed.splitlines()), strict=True):
        assert holds(list(line), list(earlier))
        assert holds(line, {name: earlier[name] for name in earlier.keys() & {"file", "output", "crc32", "digest"}})
    scan = tmp_path / "new/scans/scan.tif"
    scan.write_bytes(scan.read_bytes().replace(b"a private tag", b"another thing"))
    assert b"scan.tif: Its tags" in lzwd("verify", "-r", "new", "--against", "run.jsonl", status=1).stderr
