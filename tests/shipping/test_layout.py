"""The rules of docs/architecture.md that the compiler does not check."""

import graphlib
import json
import re
from collections import Counter

from tests.support.processes import BUILD, ROOT

SOURCES = [path for top in ("codec", "proto", "server") for path in (ROOT / top).rglob("*.[ch]pp")]


def test_no_folders_include_each_other():
    uses = {}
    for path in SOURCES:
        folder = str(path.parent.relative_to(ROOT))
        uses.setdefault(folder, set()).update(set(re.findall(r'#include "(.+)/', path.read_text())) - {folder})
    assert "codec/core" in graphlib.TopologicalSorter(uses).static_order()


def test_no_folder_is_a_heap():
    tops = (ROOT / top for top in ("codec", "proto", "server", "tests"))
    sizes = Counter(path.parent for top in tops for path in top.rglob("*") if path.suffix in (".cpp", ".hpp", ".py"))
    assert [folder for folder, size in sizes.items() if size > 27] == []


def test_the_commands_do_not_use_the_service():
    commands = [path for path in SOURCES if path.is_relative_to(ROOT / "server/cli")]
    assert [path.name for path in commands if '#include "server/service/' in path.read_text()] == [
        "healthcheck.cpp"]  # It is the service's client.


def test_the_codec_names_no_route_or_flag():
    strings = [text for path in (ROOT / "codec").rglob("*.cpp") for text in re.findall(r'"[^"\n]*"', path.read_text())]
    named = [text for text in strings if re.search(r"[ (]--[a-z]|/(de|re)?compress\b|/convert|/train", text)]
    assert [text for text in named if "qpdf" not in text] == []


def test_only_one_unit_renames_or_removes_a_file():
    calls = re.compile(r"\b(rename(at2?)?|(un)?link(at)?|rmdir|remove(_all)?)\([^)]")
    found = {path.name for path in SOURCES if calls.search(re.sub("//.*", "", path.read_text()))}
    # The others unlink only what they have made: a spool file, and a socket.
    assert found == {"commit.cpp", "spool_file.cpp", "listener.cpp"}


def test_every_source_file_is_in_the_compilation_database():
    listed = {entry["file"] for entry in json.loads((BUILD / "compile_commands.json").read_text())}
    wanted = [path for path in SOURCES if path.suffix == ".cpp"] + list((ROOT / "tests").rglob("*_test.cpp"))
    assert set(map(str, wanted)) - listed <= {str(ROOT / "codec/python/native.cpp")}  # It is in build-lint's.
