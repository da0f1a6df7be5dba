"""The names that replies give their results."""

import subprocess

import pytest

from tests.support.data import mixture
from tests.support.tiff_files import grey

Z = b"\x1f\x9d\x90a\0"


@pytest.mark.parametrize("target, body, name", [
    ("/compress/a", b"", "a.Z"), ("/compress/a.txt?format=zstd&response=stream", mixture(500_000), "a.txt.zst"),
    ("/decompress/a.z", Z, "a"), ("/decompress/a.TAZ", Z, "a.tar"), ("/decompress/a", Z, "a.out"),
    ("/decompress/..Z", Z, "..Z.out"), ("/convert/a.Z?format=gzip", Z, "a.gz"),
    ("/compress/a?response=json", b"", "a.Z.json"), ("/recompress/a.tif", grey(1, 1, [b"a"]), "a.tif"),
    ("/compress/..%2F..%5Cetc%2Fa%0D%0AX:%20y%FF", b"", "a__X: y_.Z"), ("/compress/", b"", None),
    ("/compress/%2E%2E", b"", None), ("/compress", b"", None)], ids=lambda value: str(value)[:40])
def test_a_result_is_named_after_its_input(server, target, body, name):
    assert server.post(target, body).headers["Content-Disposition"] == (name and f'attachment; filename="{name}"')


def test_a_forms_file_gives_the_name_and_other_characters_are_encoded(server):
    for content in (b"a", mixture(500_000)):
        form = '--b\r\nContent-Disposition: form-data; name=f; filename="C:\\é \\"1\\""\r\n\r\n'.encode()
        reply = server.post("/compress", form + content + b"\r\n--b--",
                            {"Content-Type": "multipart/form-data; boundary=b"})
        assert reply.headers["Content-Disposition"] == (
            "attachment; filename=\"__ _1_.Z\"; filename*=UTF-8''%C3%A9%20%221%22.Z")


def test_curl_foj_never_replaces_its_input(server, tmp_path):
    (tmp_path / "notes.txt").write_text("precious")
    for route, status in (("compress", 0), ("decompress", 22), ("misspelt", 22)):
        command = ["curl", "-fsS", "-OJ", "-T", "notes.txt", f"{server.url}/{route}/notes.txt"]
        assert subprocess.run(command, cwd=tmp_path).returncode == status
        (tmp_path / "lzwd-error.json").unlink(missing_ok=True)  # Older versions of curl leave it, empty.
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.txt", "notes.txt.Z"]
    assert "lzwd-error.json" in server.post("/decompress/notes.txt").headers["Content-Disposition"]
    assert (tmp_path / "notes.txt").read_text() == "precious"
