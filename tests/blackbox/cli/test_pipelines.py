"""The commands between other programs, and inside limits."""

import os
import select
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.data import mixture, run
from tests.support.processes import BINARY, MIB

PLAIN = mixture(12 * MIB)


@pytest.mark.parametrize("tool", ["gzip", "compress", "zstd"])
def test_output_comes_as_soon_as_input_pauses(tool):
    packed = run(tool, "-c", data=PLAIN)[:400_000]
    expected = run(BINARY, "decompress", "--recover", data=packed)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([BINARY, "decompress"], **pipes) as process, ThreadPoolExecutor(1) as pool:
        pool.submit(os.write, process.stdin.fileno(), packed)
        received = b""
        while len(received) < len(expected) * 3 // 4:
            assert select.select([process.stdout], [], [], 60)[0]
            received += process.stdout.read(MIB)
        process.kill()
    assert received == PLAIN[:len(received)]


def test_standard_input_and_output_need_not_block():
    (its_input, feed), (drain, its_output) = os.pipe(), os.pipe()
    os.set_blocking(its_input, False)
    os.set_blocking(its_output, False)
    with subprocess.Popen([BINARY, "compress"], stdin=its_input, stdout=its_output) as process, \
            ThreadPoolExecutor(1) as pool, open(drain, "rb") as output:
        os.close(its_input)
        os.close(its_output)
        packed = pool.submit(output.read)
        with open(feed, "wb") as source:
            source.write(PLAIN)
        assert (run("gzip", "-dc", data=packed.result()), process.wait()) == (PLAIN, 0)


@pytest.mark.parametrize("place", [0.1, 0.5, 0.9])
def test_a_damaged_lz4_file_gives_the_same_bytes_for_any_number_of_threads(lzwd, place):
    packed = bytearray(run("lz4", "-B5", "-BX", data=PLAIN))
    packed[int(len(packed) * place)] ^= 1
    results = [lzwd("decompress", "-T", threads, data=bytes(packed), status=1) for threads in "138"]
    assert len({(result.stdout, result.stderr) for result in results}) == 1


@pytest.mark.measures_memory
def test_a_cgroups_memory_limit_is_respected(tmp_path):
    """The limit is only stated, in a mount namespace of the test's own, so the peak shows whether it was read."""
    def peak(limit):
        script = (f"mount -t tmpfs none /sys/fs/cgroup && mkdir /sys/fs/cgroup/memory && cd /sys/fs/cgroup && "
                  f"echo {limit} | tee memory.max >memory/memory.limit_in_bytes && "
                  f"/usr/bin/time -f %M {BINARY} compress --format gzip -T32 -c {tmp_path}/a 2>&1 >/dev/null")
        return int(run("unshare", "-rm", "sh", "-c", script).split()[-1]) * 1024
    if subprocess.run(["unshare", "-rm", "true"]).returncode != 0:
        pytest.skip("there are no user namespaces here")
    (tmp_path / "a").write_bytes(PLAIN * 8)
    assert peak(48 * MIB) < 48 * MIB < peak(4096 * MIB)
