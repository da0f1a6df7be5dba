"""Training zstd dictionaries, and using them from a folder."""

import gzip
import json
import lzma
import subprocess

import pytest

from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY, Server, eventually

MESSAGE = messages(1001)[-1]


@pytest.fixture(scope="module")
def trained(server):
    return [server.post("/train?dictionary_size=4096", b"\n".join(messages(500, seed))) for seed in (1, 2)]


@pytest.fixture
def sidecar(trained, tmp_path):
    (tmp_path / "events.dict").write_bytes(trained[0].body)
    with Server("--dictionary-dir", str(tmp_path)) as running:
        yield running


def test_training_reports_the_gain_on_samples_held_out(server, trained, tmp_path):
    metadata = trained[0].metadata
    assert (metadata["samples"], metadata["samples_held_out"]) == (500, 50)
    assert metadata["dictionary_size"] == len(trained[0].body) <= 4096
    (tmp_path / "d").write_bytes(trained[0].body)
    held_out = messages(500)[9::10]
    for field, flags in [("ratio", ["-D", tmp_path / "d"]), ("ratio_without_dictionary", [])]:
        size = sum(len(run("zstd", f"--stream-size={len(one)}", *flags, data=one)) for one in held_out)
        assert metadata[field] == pytest.approx(sum(map(len, held_out)) / size, rel=0.03)
    untidy = b"\xef\xbb\xbf" + b"\r\n\r\n \n".join(messages(500)) + b"\r\n"
    assert server.post("/train?dictionary_size=4096", untidy).body == trained[0].body


def test_too_few_samples(server):
    reply = server.post("/train", b"\n".join(messages(19)))
    assert (reply.status, "at least 20" in reply.json["detail"]) == (422, True)
    assert server.post("/train", b"\n".join(messages(20))).status == 200
    assert server.post("/train", b"a\n" * 20).status == 200


@pytest.mark.heavy
def test_past_32_mib_the_same_subset_is_taken_every_time(server):
    lines = b"\n".join(line + b" " * 8000 for line in messages(5000))
    first, second = (server.post("/train?dictionary_size=1024", body) for body in (lines, gzip.compress(lines, 1)))
    assert (first.body == second.body, 3000 < first.metadata["samples"] < 4200) == (True, True)


def test_samples_that_are_not_lines_are_warned_of_and_taken_from_a_form(server):
    documents = [json.dumps(json.loads(message), indent=2).encode() for message in messages(200)]
    binary = [b"\1\2\n\3" + message for message in messages(200)]
    assert "warnings" not in server.post("/train", b"\n".join(messages(200))).metadata
    for samples in (documents, binary):
        assert server.post("/train", b"\n".join(samples)).metadata["warnings"] == ["not_lines"]
        form = b"".join(b"--b\r\nContent-Disposition: form-data; name=f; filename=s\r\n\r\n" + one + b"\r\n"
                        for one in samples) + b"--b--"
        metadata = server.post("/train", form, {"Content-Type": "multipart/form-data; boundary=b"}).metadata
        assert (metadata["samples"], "warnings" in metadata) == (200, False)
    assert "xz -d" in server.post("/train", lzma.compress(b"\n".join(documents))).json["detail"]


@pytest.mark.parametrize("plain", [MESSAGE, mixture(3_000_000)], ids=len)
def test_the_zstd_tool_and_lzwd_read_each_others_frames(sidecar, trained, tmp_path, plain):
    for level in ("default", "best") if plain == MESSAGE else ("default",):
        ours = sidecar.post(f"/compress?dictionary=events&level={level}", plain)
        assert run("zstd", "-d", "-D", tmp_path / "events.dict", data=ours.body) == plain
    read = sidecar.post("/decompress", run("zstd", "-D", tmp_path / "events.dict", data=plain))
    assert read.body == plain
    for metadata in (ours.metadata, read.metadata):
        assert (metadata["dictionary"], metadata["dictionary_size"]) == ("events", len(trained[0].body))
    assert "dictionary" not in sidecar.post("/decompress", run("zstd", data=plain)).metadata
    nameless = run("zstd", "--no-dictID", "-D", tmp_path / "events.dict", data=plain)
    assert sidecar.post("/decompress?dictionary=events", nameless).body == plain


def test_old_data_opens_after_a_retraining_for_as_long_as_its_file_is_kept(sidecar, trained, tmp_path):
    old = sidecar.post("/compress?dictionary=events", MESSAGE).body
    (tmp_path / "events.dict").rename(tmp_path / "events-1.dict")
    (tmp_path / "new").write_bytes(trained[1].body)
    (tmp_path / "events.dict").symlink_to("new")
    assert sidecar.get("/dictionaries").json["dictionaries"] == [
        {"name": name, "id": reply.metadata["dictionary_id"], "size": len(reply.body)}
        for name, reply in [("events", trained[1]), ("events-1", trained[0])]]
    converted = sidecar.post("/convert?dictionary=events", old)
    assert (converted.metadata["from"]["dictionary"], converted.metadata["dictionary"]) == ("events-1", "events")
    held = sidecar.metric("lzwd_memory_bytes")
    (tmp_path / "events-1.dict").unlink()
    eventually(lambda: sidecar.post("/decompress", old).status == 422)
    assert str(trained[0].metadata["dictionary_id"]) in sidecar.post("/decompress", old).json["detail"]
    eventually(lambda: 4096 < sidecar.metric("lzwd_memory_bytes") < held)


def test_a_name_is_never_a_path_and_other_files_are_skipped(sidecar, tmp_path):
    (tmp_path / "junk.dict").write_text("no dictionary")
    for name in ("./events", f"{tmp_path}/events", f"../{tmp_path.name}/events", "events.dict", "junk", ""):
        assert sidecar.post(f"/compress?dictionary={name}", MESSAGE).json["code"] == "bad_option"
    assert sidecar.post("/compress?dictionary=events&format=gzip", MESSAGE).status == 400
    eventually(lambda: sidecar.log().count("junk.dict is skipped") == 1)


def test_the_commands_train_and_take_the_same_options(sidecar, trained, tmp_path):
    (tmp_path / "samples").mkdir()
    for number, message in enumerate(messages(500)):
        (tmp_path / f"samples/{number:03}").write_bytes(message)
    (tmp_path / "lines.jsonl").write_bytes(b"\n".join(messages(500)))
    line = run(BINARY, "train", "--json", "--dictionary-size", "4096", "lines.jsonl", cwd=tmp_path)
    files = run(BINARY, "train", "-c", "--dictionary-size", "4096", "samples", cwd=tmp_path)
    assert (tmp_path / "lines.dict").read_bytes() == files == trained[0].body
    assert json.loads(line)["ratio"] == trained[0].metadata["ratio"]
    packed = run(BINARY, "compress", "--dictionary-dir", tmp_path, "--dictionary", "events", data=MESSAGE)
    assert packed == sidecar.post("/compress?dictionary=events", MESSAGE).body
    assert run(BINARY, "decompress", "--dictionary-dir", tmp_path, data=packed) == MESSAGE
    assert subprocess.run([BINARY, "compress", "--dictionary", "events"], input=b"").returncode == 2
