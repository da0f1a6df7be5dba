"""One stream on several workers, and what a small command must not pay for."""

import array
import http.client
import json
import os
import random
import resource
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import write
from tests.support.data import mixture, run
from tests.support.processes import BINARY, MIB, Server, eventually
from tests.support.slow_client import SlowClient
from tests.support.tiff_files import grey, strips_of

PLAIN = mixture(12 * MIB)


def with_no_clear_code():
    """A .Z stream of literals until its table is full, and then of random codes."""
    draw = random.Random(1)
    stream = b"\x1f\x9d\x90"
    for width in range(9, 17):
        for _ in range(2 ** (width - 4)):
            stream += sum(draw.randrange(256) << width * place for place in range(8)).to_bytes(width, "little")
    return stream + array.array("H", draw.choices(range(257, 65536), k=1_500_000)).tobytes()


def without_time(document):
    return {name: value for name, value in json.loads(document).items() if name != "elapsed_ms"}


def peak_memory(server, body):
    with ThreadPoolExecutor(1) as pool:
        reply = pool.submit(server.post, "/decompress?response=metadata", body)
        peak = 0
        while not reply.done():
            peak = max(peak, server.metric("lzwd_memory_bytes"))
    assert reply.result().status == 200
    return peak


def borrows_for_helpers(server, body):
    """Whether decoding `body` takes more memory than a server with no second worker ever takes for it."""
    with Server("--workers", "1") as alone:
        own = max(peak_memory(alone, body) for _ in range(5))
    return eventually(lambda: peak_memory(server, body) > own + MIB)


@pytest.mark.parametrize("bits", ["12", "16"])
def test_every_number_of_workers_reads_ncompress_alike_whole_or_damaged(lzwd, bits):
    whole = run("compress", "-c", "-b", bits, data=PLAIN)
    middle = len(whole) * 2 // 3
    for stream in (whole, whole[:middle], whole[:middle] + b"\xff" * 99_999 + whole[middle:], whole + bytes(512)):
        results = [lzwd("decompress", "--recover", "--json", "--workers", workers, data=stream) for workers in "125"]
        assert results[0].stdout[:6 * MIB] == PLAIN[:6 * MIB]
        for result in results[1:]:
            assert result.stdout == results[0].stdout
            assert without_time(result.stderr.splitlines()[-1]) == without_time(results[0].stderr.splitlines()[-1])


@pytest.mark.parametrize("name", ["z", "tiff", "lz4 -BI -B5", "lz4 -BD"])
def test_standard_output_gets_the_same_bytes_before_a_fault_from_any_number_of_workers(lzwd, tmp_path, name):
    flags = ["--format", name.split()[0]]
    whole = (run(*name.split(), data=PLAIN) if "lz4" in name else
             run("compress", "-c", data=PLAIN) if name == "z" else run(BINARY, "compress", *flags, data=PLAIN))
    middle = len(whole) * 2 // 3
    # Wherever these bytes begin in a .Z file, they hold a clear code, and then a code that no new table has.
    harm = bytes(5 * MIB) if "lz4" in name else b"\0\1" * 8 + b"\1\0" * 8 + b"\xff" * 9999
    write(tmp_path, {"a.Z": whole[:middle] + harm + whole[middle:]})
    recovered = lzwd("decompress", "-c", "--recover", *flags, tmp_path / "a.Z").stdout
    assert 6 * MIB < len(recovered) < len(PLAIN)
    for workers in "125":
        call = ["decompress", "-c", *flags, "--workers", workers, tmp_path / "a.Z"]
        assert lzwd(*call, status=1).stdout == recovered
        with (tmp_path / "a").open("wb") as sink:
            assert subprocess.run([BINARY, *call], stdout=sink).returncode == 1
        assert (tmp_path / "a").read_bytes() == recovered


@pytest.mark.parametrize("clears", [True, False])
def test_a_file_gives_the_same_metadata_whether_its_output_is_kept_or_not(lzwd, server, tmp_path, clears):
    packed = run("compress", "-c", data=PLAIN) if clears else with_no_clear_code()
    plain = run("gzip", "-dc", data=packed)
    write(tmp_path, {"a.Z": packed})
    reports = [without_time(server.post("/decompress?response=metadata", packed).body)]
    for workers in "125":
        assert lzwd("decompress", "-c", "--workers", workers, tmp_path / "a.Z").stdout == plain
        report = without_time(lzwd("decompress", "-t", "--json", "--workers", workers, tmp_path / "a.Z").stdout)
        reports.append({name: value for name, value in report.items() if name not in ("file", "name", "input")})
    assert all(report == reports[0] for report in reports)
    assert (reports[0]["original_bytes"], reports[0]["crc32"]) == (len(plain), f"{zlib.crc32(plain):08x}")
    assert (reports[0]["dictionary_resets"] != 0) == clears


def test_a_command_that_reports_no_checksum_still_checks_one_that_it_is_given(lzwd, tmp_path):
    write(tmp_path, {"a.Z": run("compress", "-c", data=PLAIN)})
    for flag in ("-t", "-c"):
        lzwd("decompress", flag, "--workers", "3", "--crc32", f"{zlib.crc32(PLAIN):08x}", tmp_path / "a.Z")
        wrong = lzwd("decompress", flag, "--workers", "3", "--crc32", "0badf00d", tmp_path / "a.Z", status=1)
        assert f"{zlib.crc32(PLAIN):08x}".encode() in wrong.stderr


def test_the_routes_share_a_stream_and_give_back_the_memory():
    packed = run("compress", "-c", "-b", "13", data=PLAIN * 4)
    with Server("--workers", "4") as wide, SlowClient(wide.port) as client, ThreadPoolExecutor(1) as pool:
        # The reply is read slowly, so the job always has input to hand. It holds under 8 MiB itself.
        sending = pool.submit(client.begin, "/decompress?response=stream", packed, len(packed))
        received = bytearray()
        response = http.client.HTTPResponse(client)
        response.begin()
        while wide.metric("lzwd_memory_bytes") < 24 * MIB:
            received += response.read(MIB)
            assert len(received) < 4 * len(PLAIN), "no helper was borrowed"
        assert received + response.read() == PLAIN * 4 and sending.result()
        eventually(lambda: wide.metric("lzwd_memory_bytes") == 0)


def test_a_stream_gives_all_that_was_worked_ahead_when_a_fast_upload_pauses():
    plain = PLAIN[:8 * MIB]
    with Server("--workers", "4") as wide, SlowClient(wide.port) as client, ThreadPoolExecutor(1) as pool:
        pool.submit(client.begin, "/compress?format=gzip&response=stream", plain + b"unsent", len(plain))
        inflater, received = zlib.decompressobj(31), b""
        with http.client.HTTPResponse(client) as response:
            response.begin()
            while len(received) < len(plain):
                chunk = response.read1()
                assert chunk
                received += inflater.decompress(chunk)
        assert received == plain


def test_several_workers_read_one_lz4_frame():
    with Server("--workers", "3") as server:
        for block_size in ("-B4", "-B7"):
            packed = run("lz4", block_size, "-BX", data=PLAIN * 2)
            assert borrows_for_helpers(server, packed)
            assert server.post("/decompress", packed).body == PLAIN * 2
        eventually(lambda: server.metric("lzwd_memory_bytes") == 0)


@pytest.mark.heavy
@pytest.mark.parametrize("query", ["format=gzip&level=9", "level=best"])
def test_long_steps_are_kept_off_the_workers(query):
    with Server("--workers", "1") as server:
        assert server.post(f"/compress?response=metadata&{query}", PLAIN).status == 200
        assert server.thread_seconds()["lzwd-long"] > 2 * server.thread_seconds()["lzwd-worker"]


def test_several_workers_read_one_long_strip(server):
    with Server("--workers", "4") as wide:
        one_strip = server.post("/recompress?predictor=1", grey(4096, 3072, [PLAIN])).body
        assert strips_of(wide.post("/decompress", one_strip).body) == [PLAIN]
        assert borrows_for_helpers(wide, one_strip)
        eventually(lambda: wide.metric("lzwd_memory_bytes") == 0)


@pytest.mark.measures_memory
@pytest.mark.parametrize("flags", [["--format", "z"], ["--format", "zstd"], ["--format", "gzip", "--workers", "64"]])
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_commands_work_under_a_limit_of_200_mb(lzwd, flags, kind):
    def limit():
        resource.setrlimit(kind, (200 * 10**6,) * 2)
    packed = lzwd("compress", *flags, data=PLAIN * 3, preexec_fn=limit).stdout
    assert lzwd("decompress", *flags, data=packed, preexec_fn=limit).stdout == PLAIN * 3


@pytest.mark.measures_memory
def test_a_small_file_takes_one_thread(tmp_path):
    write(tmp_path, {"a.Z": run("compress", "-c", data=PLAIN[:300_000])})
    with subprocess.Popen([BINARY, "decompress", "-c", tmp_path / "a.Z"], stdout=subprocess.PIPE) as process:
        first = process.stdout.read(1)  # The rest does not fit in the pipe, so the process is still there.
        assert len(os.listdir(f"/proc/{process.pid}/task")) == 1
        assert first + process.stdout.read() == PLAIN[:300_000]


@pytest.mark.measures_memory
def test_checking_a_folder_takes_a_thread_for_each_worker(tmp_path):
    write(tmp_path, dict.fromkeys((f"{number}.Z" for number in range(2000)), run("compress", "-c", data=b"text")))
    with subprocess.Popen([BINARY, "decompress", "-tqr", "--json", "-T3", tmp_path], stdout=subprocess.PIPE) as process:
        process.stdout.read(1)  # The other lines do not fit in the pipe.
        eventually(lambda: len(os.listdir(f"/proc/{process.pid}/task")) == 3)
        assert process.stdout.read().count(b"\n") == 2000


@pytest.mark.measures_memory
def test_a_deep_tree_takes_little_memory(lzwd, tmp_path):
    run("mkdir", "-p", "in/" + "d/" * 1900, cwd=tmp_path)
    run("touch", "in/" + "d/" * 1900 + "a", cwd=tmp_path)
    try:
        lzwd("compress", "-r", "in", "-o", "out",
             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (64 * MIB,) * 2))
    finally:
        run("rm", "-rf", "in", "out", cwd=tmp_path)  # Python's own removal would pass its limit of recursion.


def test_two_tiff_files_are_not_joined(lzwd, tmp_path):
    write(tmp_path, {"a.tif": grey(2, 2, [b"abcd"]), "b.Z": run("compress", "-c", data=b"text")})
    for names in (["a.tif", "a.tif"], ["b.Z", "a.tif"]):
        assert lzwd("decompress", "-c", *names, status=2).stdout == b""


def test_no_workers_means_one_for_each_cpu_to_the_server_too():
    with Server() as usual, Server("--workers", "0") as zero:
        assert zero.metric("lzwd_workers") == usual.metric("lzwd_workers")


@pytest.mark.parametrize("tool", ["lz4", "gzip", "zstd"])
def test_recover_repeats_nothing_when_the_fault_lies_after_the_data(lzwd, tool):
    damaged = run(tool, "-c", data=PLAIN[:500_000]) + b"other bytes " * 500
    assert lzwd("decompress", "--recover", data=damaged).stdout == PLAIN[:500_000]
