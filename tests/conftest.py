import os
import subprocess

import pytest

pytest.register_assert_rewrite("tests.support")
# With this set, pytest explains a failure with a full diff, and for megabytes of data that outlasts any time limit.
os.environ.pop("CI", None)


@pytest.fixture(scope="session")
def server():
    """One server with the default settings, for tests that leave it as they found it."""
    from tests.support.processes import Server
    with Server("--workers", "2") as running:
        yield running


@pytest.fixture
def lzwd(tmp_path):
    """Runs a command in the test's folder, and checks its exit status."""
    from tests.support.processes import BINARY

    def call(*arguments, status=0, data=b"", **options):
        result = subprocess.run([BINARY, *arguments], cwd=tmp_path, input=data, capture_output=True, **options)
        assert result.returncode == status, result.stderr
        return result
    return call
