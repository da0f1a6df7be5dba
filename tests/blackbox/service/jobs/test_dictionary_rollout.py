"""Dictionary files that arrive, clash and pile up while the server runs."""

import ctypes
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.data import messages, mixture, run
from tests.support.processes import MIB, Server, eventually

pytestmark = pytest.mark.clock
MESSAGE = messages(1001)[-1]


@pytest.fixture(scope="module")
def ours(server):
    return server.post("/train?dictionary_size=8192", b"\n".join(messages(500))).body


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    """Two different dictionaries by the zstd tool, both with the id 40000."""
    folder = tmp_path_factory.mktemp("samples")
    for seed in (1, 2):
        (folder / "all").write_bytes(b"".join(message.ljust(512) for message in messages(500, seed)))
        run("zstd", "-q", "--train", "-B512", "--dictID=40000", "--maxdict=8192", "all", "-o", f"{seed}", cwd=folder)
    return [(folder / name).read_bytes() for name in "12"]


@pytest.fixture
def sidecar(tmp_path):
    with Server("--dictionary-dir", str(tmp_path), "--memory-budget", "200MiB") as running:
        yield running


def test_part_of_our_own_file_is_never_used_however_long_it_lies(sidecar, ours, tmp_path):
    (tmp_path / "a.dict").write_bytes(ours[:4000])
    assert "not a whole" in sidecar.post("/compress?dictionary=a", MESSAGE).json["detail"]
    (tmp_path / "b.zdict").write_bytes(ours)
    assert [each["name"] for each in sidecar.get("/dictionaries").json["dictionaries"]] == ["b"]


@pytest.mark.parametrize("plain", [MESSAGE, mixture(MIB)], ids=len)
def test_requests_wait_for_another_makers_file_to_settle(sidecar, theirs, tmp_path, plain):
    (tmp_path / "whole").write_bytes(theirs[0])
    frame = run("zstd", "-D", tmp_path / "whole", data=plain)
    with (tmp_path / "a.dict").open("wb", buffering=0) as file, ThreadPoolExecutor(2) as pool:
        file.write(theirs[0][:4000])
        calls = [("/compress?dictionary=a", plain), ("/decompress", frame)]
        replies = [pool.submit(sidecar.post, *call) for call in calls]
        # Growing at each poll keeps the file unsettled, however slow this machine is.
        rest = iter(theirs[0][4000:])
        eventually(lambda: file.write(bytes([next(rest)])) and sidecar.metric("lzwd_requests_in_flight") == 3)
        file.write(bytes(rest))
        assert run("zstd", "-d", "-D", tmp_path / "whole", data=replies[0].result().body) == plain
        assert replies[1].result().body == plain


def test_two_files_with_one_id_and_a_frame_with_none_are_explained(sidecar, theirs, tmp_path):
    for name, content in zip("ab", theirs):
        (tmp_path / f"{name}.dict").write_bytes(content)
    eventually(lambda: len(sidecar.get("/dictionaries").json["dictionaries"]) == 2)
    frame = sidecar.post("/compress?dictionary=b", MESSAGE).body
    assert "'a' and 'b' differ, but have the same id" in sidecar.post("/decompress", frame).json["detail"]
    assert sidecar.post("/decompress?dictionary=b", frame).body == MESSAGE
    assert "another dictionary than a" in sidecar.post("/decompress?dictionary=a", frame).json["detail"]
    eventually(lambda: "has the same id" in sidecar.log())
    nameless = run("zstd", "--no-dictID", "-D", tmp_path / "a.dict", data=MESSAGE)
    assert "dictionary=NAME" in sidecar.post("/decompress", nameless).json["detail"]


@pytest.mark.heavy
def test_the_tables_of_old_levels_make_way_for_new_ones(sidecar, server, tmp_path):
    large = server.post("/train?dictionary_size=200000", b"\n".join(messages(6000))).body
    for name in range(8):
        (tmp_path / f"{name}.dict").write_bytes(large)
        for level in (13, 16, 19, 22):
            assert sidecar.post(f"/compress?dictionary={name}&level={level}", MESSAGE).status == 200
    eventually(lambda: 10 * MIB < sidecar.metric("lzwd_memory_bytes") < 28 * MIB)


def test_unknown_names_do_not_each_scan_the_folder(sidecar, tmp_path):
    # A folder that has only just changed is scanned at every miss.
    eventually(lambda: time.time() - tmp_path.stat().st_ctime > 0.1)
    libc = ctypes.CDLL(None)
    watcher = libc.inotify_init1(os.O_NONBLOCK)
    libc.inotify_add_watch(watcher, bytes(tmp_path), 0x30)  # IN_OPEN and IN_CLOSE_NOWRITE, so that none are merged.
    start = time.monotonic()
    assert {sidecar.post("/compress?dictionary=unknown").status for _ in range(500)} == {400}
    os.listdir(tmp_path)  # The watcher then has something to report, even if the server made no scan.
    scans = len(os.read(watcher, 1 << 20)) // 32 - 1
    os.close(watcher)
    assert scans <= 3 + (time.monotonic() - start) * 10


def test_a_dictionary_is_fetched_by_name_or_id_behind_the_token(ours, tmp_path):
    (tmp_path / "events.dict").write_bytes(ours)
    with Server("--dictionary-dir", str(tmp_path), env={"LZWD_TOKEN": "t"}) as guarded:
        assert guarded.get("/dictionaries/events").status == 401
        replies = [guarded.get(f"/dictionaries/{key}", {"Authorization": "Bearer t"})
                   for key in ("events", int.from_bytes(ours[4:8], "little"), "..%2Fevents")]
    assert [reply.body for reply in replies[:2]] == [ours] * 2 and replies[2].status == 404
    assert replies[0].headers["ETag"] == replies[1].headers["ETag"] != ""
