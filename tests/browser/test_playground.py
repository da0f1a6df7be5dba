"""The playground, in headless Chromium."""

import os
import shlex
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.select import Select

from tests.support.data import FORMATS, mixture, run
from tests.support.processes import Server, eventually

FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync "
         "--disable-component-update --disable-dev-shm-usage --window-size=1200,900").split()


class Page(webdriver.Chrome):
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        super().__init__(service=Service(shutil.which("chromedriver")), options=options)

    def one(self, selector):
        return self.find_element("css selector", selector)

    def texts(self, selector):
        return self.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((part) => part.textContent)", selector)

    def text(self, selector):
        return "".join(self.texts(selector))

    def wait_for(self, selector, text):
        eventually(lambda: text in self.text(selector))

    def type(self, selector, text):
        self.one(selector).send_keys(Keys.CONTROL, "a")
        self.one(selector).send_keys(text)


@pytest.fixture(scope="module")
def browser():
    with Page() as page:
        yield page


@pytest.fixture
def page(browser, server):
    browser.get("about:blank")
    browser.get(server.url)
    browser.wait_for("#step-label", "Step 1 of 13")
    browser.wait_for("#format", "zstd")
    yield browser
    # Scripts' errors and breaches of the content policy, but not the error statuses that tests provoke.
    assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []


def test_stepping_grows_both_dictionaries(page):
    page.type("#text", "BANANANA")
    page.type("#alphabet", "BAN")
    eventually(lambda: page.texts("#codes button") == ["0", "1", "2", "4", "6"])
    learned = ["3 BA", "4 AN", "5 NA", "6 ANA"]
    assert page.texts("#encoder-dictionary li") == page.texts("#decoder-dictionary li") == learned
    assert page.texts("#bits-in, #bits-out, #ratio") == ["16", "13", "1.23"]
    assert "not learned yet" in page.text("#decoder-story")

    page.one("#back").send_keys(Keys.ENTER, Keys.ENTER)
    assert (page.texts("#encoder-dictionary li"), page.texts("#decoder-dictionary li")) == (learned[:3], learned[:2])
    assert page.text("#decoder-text") == "BAN"
    page.one("#forward").click()
    ActionChains(page).move_to_element(page.one("#codes button:last-child")).perform()
    assert page.texts(".lit") == ["A", "N", "4 AN"] * 2
    page.one("#play").click()
    page.wait_for("#step-label", "Step 5 of 5")


def test_the_lz77_window_slides(page):
    Select(page.one("#example")).select_by_visible_text("LZ77: a sliding window")
    page.wait_for("#step-label", "Step 1 of 6")
    page.one("#step").send_keys(Keys.RIGHT * 4)
    parts = [page.text(f"#encoder-text .{part}") for part in ("window", "lookahead", "rest", "match")]
    assert parts == ["abrac", "adabr", "ad", "a"]
    assert page.texts("#codes button")[-1] == "2,1,d"


def test_markup_stays_text(page, server):
    markup = "<script>window.ran=1</script><img/src=x>"
    page.type("#text", markup)
    eventually(lambda: page.text("#decoder-text") == markup)
    assert page.execute_script("return [window.ran, document.querySelector('main script, main img')]") == [None, None]
    assert "default-src 'none'; script-src 'self';" in server.get("/").headers["Content-Security-Policy"]


def test_errors_show_the_servers_message(page):
    page.type("#alphabet", "IM")
    page.wait_for("#learn-error", "position 2 is not in the alphabet")


def test_a_file_goes_there_and_back(page, tmp_path):
    plain = mixture(300_000)
    original = tmp_path / "-it's $(a) {b} [1] &amp;.txt"
    original.write_bytes(plain)
    downloads = tmp_path / "downloads"
    page.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
    page.one("#tab-use").click()

    def process(source, result_name):
        page.one("#file").send_keys(str(source))
        page.wait_for("#file-name", source.name)
        page.one("#run").click()
        eventually(page.one("#result").is_displayed)
        assert "original_bytes300,000" in page.text("#metadata")
        page.one("#download").click()
        result = downloads / result_name
        eventually(lambda: result.exists() and result.stat().st_size)
        return result

    packed = process(original, original.name + ".Z")
    assert shlex.split(page.text("#curl"))[0] == "curl"
    run("bash", "-c", page.text("#curl"), cwd=tmp_path)
    assert (tmp_path / packed.name).read_bytes() == packed.read_bytes()
    page.one("#compare").click()
    eventually(lambda: page.texts("#bars span:first-child") == ["original", *FORMATS])
    assert process(packed, original.name).read_bytes() == plain


def test_nothing_overflows_a_phone(page):
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                         {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": False})
    for view in ("learn", "use"):
        page.one(f"#tab-{view}").click()
        eventually(page.one(f"#{view}").is_displayed)
        assert page.execute_script("return document.documentElement.scrollWidth") <= 340
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_page_asks_for_the_token(browser):
    with Server(env={"LZWD_TOKEN": "sesame"}) as guarded:
        browser.get(guarded.url)
        eventually(browser.one("#token").is_displayed)
        browser.type("#token", "wrong\n")
        browser.wait_for("#token-form", "missing or wrong")
        browser.type("#token", "sesame\n")
        browser.wait_for("#step-label", "Step 1 of 13")
        browser.wait_for("#curl", "$LZWD_TOKEN")
