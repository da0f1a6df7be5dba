"""What is installed or packaged works away from the checkout."""

import re
import shutil
from pathlib import Path

from tests.support.data import mixture, run
from tests.support.processes import BINARY, BUILD, ROOT, Server

PLAIN = mixture(100_000)


def check_consumer(folder, *options):
    source = shutil.copytree(Path(__file__).with_name("consumer"), folder / "consumer")
    unwanted = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Boost", "GTest", "nlohmann_json")]
    run("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", *unwanted, *options)
    run("cmake", "--build", source / "build")
    enough_for_threads = mixture(12_000_000)
    converted = run(source / "build/consumer", data=run("compress", "-c", data=enough_for_threads))
    assert run("lz4", "-dc", data=converted) == enough_for_threads


def test_find_package_after_install(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    assert [path.name for path in prefix.rglob("*.hpp")] == ["lzwd.hpp"]
    check_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")


def test_fetch_content_from_a_git_url(tmp_path):
    # A repository of today's files, whatever has been committed.
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", "build*"))
    for command in ("init -b main", "add .", "-c user.name=test -c user.email=test commit -m files"):
        run("git", *command.split(), cwd=repository)
    check_consumer(tmp_path, f"-DFROM_GIT=file://{repository}", "-DCMAKE_UNITY_BUILD=ON")  # One unit builds quicker.


def test_the_deb_runs_and_depends_on_what_it_loads(tmp_path):
    run("cpack", "-G", "DEB", "-B", tmp_path, cwd=BUILD)
    [deb] = tmp_path.glob("*.deb")
    root = tmp_path / "root"
    run("dpkg-deb", "--extract", deb, root)
    unit = (root / "usr/lib/systemd/system/lzwd.service").read_text()
    binary = root / re.search("ExecStart=/(.*)", unit)[1]
    with Server(binary=binary) as server:
        assert run("gzip", "-dc", data=server.post("/compress", PLAIN).body) == PLAIN

    assert {"libxxhash-dev", "libdeflate-dev", "libcli11-dev", "libspdlog-dev", "libfmt-dev"} <= {
        path.name for path in (root / "usr/share/doc/lzwd/licences").iterdir()}
    manual = (root / "usr/share/man/man1/lzwd.1").read_text().replace("\\-", "-")
    for command in ("compress", "decompress", "convert", "recompress", "train", "verify"):
        flags = set(re.findall(r"--[a-z][a-z0-9-]+", run(binary, command, "--help").decode())) - {"--help"}
        assert [flag for flag in flags if flag not in manual] == []

    depends = re.findall(r"(?:^|, )([^ ,\n]+)", run("dpkg-deb", "--field", deb, "Depends").decode())
    installed = run("dpkg-query", "--show", "--showformat", "${binary:Package} ${Package} ${Provides}\n").decode()
    providers = [line.split()[0] for line in installed.splitlines() if set(re.split("[ ,]", line)) & set(depends)]
    provided = run("dpkg-query", "--listfiles", *providers).decode()
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", binary).decode())
    assert needed and [library for library in needed if f"/{library}\n" not in provided] == []


def test_the_version_is_the_same_everywhere(server):
    version = re.search(r"project\(lzwd VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert run(BINARY, "--version").decode() == f"lzwd {version}\n"
    assert server.get("/openapi.json").json["info"]["version"] == version
    assert f'org.opencontainers.image.version="{version}"' in (ROOT / "Dockerfile").read_text()
