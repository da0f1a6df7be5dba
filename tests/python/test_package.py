"""Builds the package, and runs the checks of tests/python/installed in a fresh environment outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.data import run
from tests.support.processes import BINARY, ROOT

PEERS = ("astropy", "pandas", "fsspec", "tifffile", "imagecodecs", "ncompress", "pytest")
QUICK_BUILD = "CMAKE_ARGS=-DCMAKE_CXX_FLAGS_RELEASE=-O0 -DCMAKE_UNITY_BUILD=ON"


def new_environment(folder):
    run(sys.executable, "-m", "venv", folder / "venv")
    return folder / "venv/bin/python"


def test_the_wheel_stands_alone_and_passes_its_checks_beside_the_current_peers(tmp_path, repository):
    wheel = repository / run("env", QUICK_BUILD, repository / "codec/python/make-wheel").decode().strip()
    assert "cp311-abi3" in wheel.name
    with zipfile.ZipFile(wheel) as members:
        names = members.namelist()
        binaries = [members.extract(name, tmp_path / "unpacked") for name in names if ".so" in name]
    assert "lzwd/py.typed" in names and any(name.endswith("licenses/libzstd-dev") for name in names)
    needed = set(re.findall(r"NEEDED.*\[(.+)\]", run("readelf", "--dynamic", *binaries).decode()))
    of_the_system = {name.split(".")[0] for name in needed - {Path(binary).name for binary in binaries}}
    assert {name for name in of_the_system if not name.startswith("ld-")} <= {"libc", "libm", "libstdc++", "libgcc_s"}

    python = new_environment(tmp_path)
    run(python, "-m", "pip", "install", "--no-compile", wheel, *PEERS)
    checks = shutil.copytree(Path(__file__).with_name("installed"), tmp_path / "checks")
    ended = subprocess.run([python, "-m", "pytest", "-q", *checks.glob("check_*.py")], cwd=checks,
                           env={**os.environ, "LZWD_CHECKOUT": str(ROOT), "LZWD_COMMAND": str(BINARY)})
    assert ended.returncode == 0


@pytest.fixture
def repository(tmp_path):
    """A repository of today's files, whatever has been committed."""
    folder = shutil.copytree(ROOT, tmp_path / "repository", ignore=shutil.ignore_patterns(".git", "build*"))
    for command in ("init -b main", "add .", "-c user.name=test -c user.email=test commit -m files"):
        run("git", *command.split(), cwd=folder)
    return folder


def test_pip_installs_from_a_git_url_and_names_the_packages_that_it_lacks(tmp_path, repository):
    pip = [new_environment(tmp_path), "-m", "pip", "install"]
    no_libraries = f"CMAKE_ARGS=-DCMAKE_FIND_ROOT_PATH={tmp_path} -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"
    failed = subprocess.run(["env", no_libraries, *pip, repository], capture_output=True, text=True)
    assert failed.returncode != 0 and "in the package libdeflate-dev" in " ".join(failed.stderr.split())
    assert "apt-get install g++ python3-dev" in failed.stderr

    run("env", QUICK_BUILD, *pip, f"git+file://{repository}")
    packed = run(pip[0], "-c", "import lzwd, sys; sys.stdout.buffer.write(lzwd.compress(b'abc' * 99))", cwd=tmp_path)
    assert run("gzip", "-dc", data=packed) == b"abc" * 99
