"""Runs the examples in the README and the manual."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import nullcontext

import pytest

from tests.support.commands import tree, write
from tests.support.data import messages, mixture, run
from tests.support.processes import BINARY, ROOT, Server, eventually
from tests.support.tiff_files import grey

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE_PAGES = ("algorithms", "api", "commands", "recipes", "sidecar", "tiff-and-gif")
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"],
           "js": ["node", "--input-type=module", "-e"]}


def steady(text):
    return re.sub(r'"elapsed_ms":[\d.]+|\s', "", text)


def prepare(folder, page):
    """Writes the input files that the page's examples name, and nothing else."""
    scan = grey(100, 500, [mixture(50_000)])
    inputs = {"data": {"data": mixture(100_000)}, "scan.tif": {"scan.tif": scan}, "scans": {"scans/a.tif": scan},
              "events.jsonl": {"events.jsonl": b"\n".join(messages(300))},
              "truncated.gz": {"truncated.gz": run("gzip", data=mixture(100_000))[:-500]},
              "archive": {f"archive/day {day}.Z": run("compress", "-c", data=mixture(9000, day) + b"\n")
                          for day in (1, 2, 3)}}
    words = re.findall(r"[\w.]+", " ".join(code for _, code in blocks(page)))
    for name in inputs.keys() & words:
        write(folder, inputs[name])


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_block(language, code, port, folder):
    path = f"PATH={BINARY.parent}:{os.environ['PATH']}"
    return run("env", path, *RUNNERS[language], code.replace(":8080", f":{port}"), cwd=folder).decode()


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in EXAMPLE_PAGES)])
def test_examples_run_and_print_what_the_page_shows(tmp_path, server, page):
    """Runs each block that calls the server or a command. A `text` block after one is the start of its output."""
    prepare(tmp_path, ROOT / page)
    output = ""
    ran = 0
    for language, code in blocks(ROOT / page):
        if language == "text":
            assert steady(output).startswith(steady(code))
        elif language in RUNNERS and re.search('127.0.0.1:8080[/"]|^lzwd ', code, re.MULTILINE):
            # The folder of dictionaries must have been made by an earlier example.
            own = Server("--dictionary-dir", str(tmp_path / "dictionaries")) if "dictionary=" in code else None
            with own or nullcontext(server) as running:
                output = run_block(language, code, running.port, tmp_path)
            ran += 1
    assert ran


def test_the_checkout_still_compiles_after_the_readme_s_lines_and_whatever_else_is_left_there(tmp_path, server):
    for name in ("codec", "proto", "server", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "CMakeLists.txt", tmp_path)
    configure = ("cmake", "-B", "build", "-G", "Ninja", "-DLZWD_TESTS=ON")
    run(*configure, cwd=tmp_path)  # The README builds first.
    test_examples_run_and_print_what_the_page_shows(tmp_path, server, "README.md")
    assert (tmp_path / "numbers").exists()
    write(tmp_path, dict.fromkeys(["vector", "unistd.h", "gtest/gtest-message.h", "lzwd/lzwd.hpp"], b"#error hidden"))
    run(*configure, cwd=tmp_path)
    units = json.loads((tmp_path / "build/compile_commands.json").read_text())
    commands = {unit["command"].split(" -o ")[0]: unit["file"] for unit in units if "/build/" not in unit["file"]}
    assert len(commands) > 4  # One file stands for each set of flags.
    for flags, file in commands.items():
        run("sh", "-c", f"{flags} -E -o /dev/null -include numbers {file}", cwd=tmp_path / "build")


def test_the_recipe_for_a_folder_uses_one_connection_and_a_bad_file_harms_nothing(tmp_path, server):
    prepare(tmp_path, ROOT / "docs/recipes.md")
    archive = tmp_path / "archive"
    (archive / "day 2.Z").write_bytes(b"<html>Not found</html>")
    (archive / "day 2").write_bytes(b"kept")
    code, = (code for _, code in blocks(ROOT / "docs/recipes.md") if "-K -" in code)
    output = run_block("sh", code.replace("%{onerror}", "%{num_connects}%{onerror} "), server.port, tmp_path)
    assert re.fullmatch(r"10 archive/day 2: .*HTML.*\n[01]", output)  # After a failure, curl connects again.
    assert [(archive / f"day {day}").read_bytes() for day in (1, 2, 3)] == [
        mixture(9000, 1) + b"\n", b"kept", mixture(9000, 3) + b"\n"]


def test_the_recipe_for_a_migration_loses_nothing_of_a_mixed_tree_and_names_only_the_real_doubts(tmp_path):
    text = b"\n".join(messages(99)) + b"\n"
    sound = {os.fsdecode(b"caf\xe9 100%.Z"): run("compress", "-c", data=text), "d/-a\nb.gz": run("gzip", data=text)}
    kept = {"d/README": b"a", "cut.Z": run("compress", "-c", data=text[:-9]), "bad.Z": b"\x1f\x9d\x90" + b"\xff" * 99}
    write(tmp_path / "archive", sound | kept)
    (tmp_path / "archive/link.Z").symlink_to("d/README")
    code, = (code for _, code in blocks(ROOT / "docs/recipes.md") if "--against" in code)
    ended = [subprocess.run(["bash", "-c", line], cwd=tmp_path, capture_output=True, errors="replace",
                            env={"PATH": f"{BINARY.parent}:{os.environ['PATH']}"}) for line in code.splitlines()]
    after = tree(tmp_path / "converted")
    assert kept.items() <= after.items() and os.readlink(tmp_path / "converted/link.Z") == "d/README"
    assert [run("zstd", "-d", data=after[os.path.splitext(name)[0] + ".zst"]) for name in sound] == [text] * 2
    for proof in ended[-2:]:
        named = set(re.findall(r"(?m)^lzwd: [^:]*?(\w+)\.\w+: ", proof.stderr))
        assert (proof.returncode, named) == (1, {"cut", "bad"}), proof.stderr


def test_the_sidecars_client_outlives_a_closed_connection_and_sends_its_limit():
    code, = (code for language, code in blocks(ROOT / "docs/sidecar.md") if language == "python")
    with Server("--keep-alive", "200ms") as server:
        client = {}
        exec(code.replace(":8080", f":{server.port}"), client)
        eventually(lambda: server.metric("lzwd_connections") == 1)  # Only the one that asks is left.
        assert client["call"]("/decompress", client["upload"], 9000)[0] == client["content"]
        with pytest.raises(RuntimeError, match="limit of 8999"):
            client["call"]("/decompress", client["upload"], 8999)
        client["lzwd"].close()


def test_the_section_on_memory_is_short():
    section = (ROOT / "docs/operations.md").read_text().split("## Memory")[1].split("\n## ")[0]
    assert len(section.split()) <= 450


def test_no_curl_line_can_write_an_error_to_a_file_and_each_shows_it():
    lines = [line for page in PAGES for language, code in blocks(page) if language == "sh"
             for line in code.replace("\\\n", "").splitlines() if re.search(r"curl .*( -o | -K |[>|] )", line)]
    assert lines
    assert [line for line in lines if "curl -fsS" not in line or "%header{Error-Detail}" not in line] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"[\w`]\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                assert re.search(f"(?im)^#+ /?{anchor.replace('-', ' ')}$", path.read_text()), anchor


def test_every_flag_and_metric_is_documented(server):
    names = re.findall(r"^  (--[a-z-]+) [A-Z]", run(BINARY, "--help").decode(), re.MULTILINE)
    server.get("/healthz")
    names += re.findall(r"^# TYPE (\w+)", server.get("/metrics").body.decode(), re.MULTILINE)
    page = (ROOT / "docs/operations.md").read_text()
    assert [name for name in names if f"`{name}`" not in page] == []
