"""Real files, kept outside the repository, through curl."""

import csv
import hashlib
import json
import lzma
import tarfile

import pytest

from tests.support.commands import tree
from tests.support.data import run
from tests.support.processes import ROOT, Server

SHARED = ROOT.parent / "shared"
CURL = ("curl", "-sS", "--fail-with-body", "-T")


@pytest.mark.skipif(not (SHARED / "cases").is_dir(), reason="there is no ../shared/cases")
def test_every_case(server):
    with (SHARED / "cases/manifest.tsv").open() as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    assert rows
    for row in rows:
        output = run(*CURL, SHARED / "cases" / row["file"], f"{server.url}/decompress?{row['query']}")
        assert hashlib.sha256(output).hexdigest() == row["expected_sha256"], row["file"]


@pytest.mark.skipif(not (SHARED / "corpus").is_dir(), reason="there is no ../shared/corpus")
@pytest.mark.parametrize("archive", ["canterbury.tar.xz", "silesia5.tar.xz"])
def test_the_corpus_both_ways_and_within_two_percent_of_ncompress(server, archive):
    with tarfile.open(SHARED / "corpus" / archive) as members:
        plains = [members.extractfile(member).read() for member in members if member.isfile()]
    assert plains
    for plain in plains:
        ours = run(*CURL, "-", f"{server.url}/compress", data=plain)
        theirs = run("compress", "-c", data=plain)
        assert run("gzip", "-dc", data=ours) == run("compress", "-dc", data=ours) == plain
        assert run(*CURL, "-", f"{server.url}/decompress", data=theirs) == plain
        assert len(ours) <= len(theirs) * 1.02


@pytest.mark.skipif(not (SHARED / "faults").is_dir(), reason="there is no ../shared/faults")
@pytest.mark.parametrize("piece", [None, 1, 7])
def test_every_fault(server, piece):
    with (SHARED / "faults/manifest.tsv").open() as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    assert rows
    for row in rows:
        body = (SHARED / "faults" / row["body"]).read_bytes()
        pieces = (body[at:at + piece] for at in range(0, len(body), piece or 1))
        headers = dict([row["header"].split(": ")] if row["header"] else [])
        reply = server.post(row["target"], pieces if piece else body, headers)
        assert reply.status == int(row["status"]), (row, reply.body)
        if reply.status != 200:
            assert row["says"].lower() in reply.body.decode().lower(), (row, reply.body)
            continue
        assert not row["says"] or row["says"] in reply.metadata["warnings"], row
        assert not row["expected"] or reply.body == (SHARED / "faults" / row["expected"]).read_bytes(), row


@pytest.mark.skipif(not (SHARED / "messages").is_dir(), reason="there is no ../shared/messages")
def test_a_dictionary_shrinks_real_messages_that_it_has_not_seen(server, tmp_path):
    lines = lzma.decompress((SHARED / "messages/earthquakes.jsonl.xz").read_bytes()).splitlines()
    for half in (0, 1):
        (tmp_path / "quakes.dict").write_bytes(server.post("/train", b"\n".join(lines[half::2])).body)
        unseen = lines[1 - half::2]
        with Server("--dictionary-dir", str(tmp_path)) as sidecar:
            size = sum(len(sidecar.post("/compress?dictionary=quakes", line).body) for line in unseen)
        print(f"ratio {sum(map(len, unseen)) / size:.2f}")
        assert sum(map(len, unseen)) / size >= 5.9


@pytest.mark.skipif(not (SHARED / "files").is_dir(), reason="there is no ../shared/files")
def test_in_place_shrinks_real_files_and_replaces_none_that_raised_a_warning(lzwd, tmp_path):
    run("tar", "-xf", SHARED / "files/wide.tar.xz", cwd=tmp_path)
    before = tree(tmp_path)
    output = lzwd("recompress", "--in-place", "--compression", "smallest", "--json", "-r", ".").stdout
    after = tree(tmp_path)
    warned = [line["file"].removeprefix("./") for line in map(json.loads, output.splitlines()) if "warnings" in line]
    assert warned and [name for name in warned if after[name] != before[name]] == []
    assert sum(map(len, after.values())) <= 0.73 * sum(map(len, before.values()))
