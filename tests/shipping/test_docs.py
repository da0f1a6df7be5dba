"""Runs the examples in the README and on the API page."""

import re
import sys

import pytest

from tests.support.data import mixture, run
from tests.support.processes import BINARY, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"],
           "js": ["node", "--input-type=module", "-e"]}


def steady(text):
    return re.sub(r'"elapsed_ms":[\d.]+|\s', "", text)


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_examples_run_and_print_what_the_page_shows(server, tmp_path, page):
    """Runs each block that calls the server. A `text` block after one is the start of its output."""
    (tmp_path / "README.md").write_bytes((ROOT / "README.md").read_bytes())
    (tmp_path / "data").write_bytes(mixture(100_000))
    output = ""
    ran = 0
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL):
        if language == "text":
            assert steady(output).startswith(steady(code))
        elif language in RUNNERS and "127.0.0.1:8080/" in code:
            output = run(*RUNNERS[language], code.replace(":8080", f":{server.port}"), cwd=tmp_path).decode()
            ran += 1
    assert ran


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
