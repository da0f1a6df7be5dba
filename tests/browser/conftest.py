import pytest

from tests.browser.page import Page


@pytest.fixture(scope="package")
def browser():
    with Page() as page:
        yield page


@pytest.fixture
def page(browser, server):
    browser.get("about:blank")
    browser.get(server.url)
    browser.wait_for("#step-label", "Step 1 of ")
    yield browser
    # Scripts' errors and breaches of the content policy, but not the error statuses that tests provoke.
    assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []
