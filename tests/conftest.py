import pytest

pytest.register_assert_rewrite("tests.support")


@pytest.fixture(scope="session")
def server():
    """One server with the default settings, for tests that leave it as they found it."""
    from tests.support.processes import Server
    with Server("--workers", "2") as running:
        yield running
