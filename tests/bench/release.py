"""The server of an earlier release, which is built from the repository's history."""

import subprocess
from pathlib import Path

from tests.support.processes import BUILD, ROOT

COMMIT = "a02bd5e"


def build_server() -> Path | None:
    """None if this copy of the source lacks the release's commit."""
    source = BUILD / f"release-{COMMIT}"
    if not source.exists():
        archive = subprocess.run(["sh", "-c", f"git archive {COMMIT}"], cwd=ROOT, capture_output=True)
        if archive.returncode != 0:
            return None
        source.mkdir()
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
    for arguments in ("-B build -G Ninja", "--build build --target lzwd"):
        subprocess.run(["cmake", *arguments.split()], cwd=source, stdout=subprocess.DEVNULL, check=True)
    return source / "build/lzwd"
