"""The playground's Learn view."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.support.processes import eventually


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
    assert (page.texts("#encoder-singles li"), page.texts(".side .used")) == (["0 B", "1 A", "2 N"], ["2 N"] * 2)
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
    assert page.texts("#codes button:last-child span") == ["back2", "copy1", "thend"]


def test_markup_stays_text(page, server):
    markup = "<script>window.ran=1</script><img/src=x>"
    page.type("#text", markup)
    eventually(lambda: page.text("#decoder-text") == markup)
    assert page.execute_script("return [window.ran, document.querySelector('main script, main img')]") == [None, None]
    assert "default-src 'none'; script-src 'self';" in server.get("/").headers["Content-Security-Policy"]


def test_errors_show_the_servers_message(page):
    page.type("#alphabet", "to")
    page.wait_for("#learn-error", "position 2 is not in the alphabet")


def test_a_characters_bytes_stay_together_and_are_explained(page):
    Select(page.one("#example")).select_by_visible_text("LZW: accents and emoji")
    page.wait_for("#bytes-note", "é is c3 a9, and 🙂 is f0 9f 99 82")
    assert page.texts("#encoder-text .character") == ["c3a9"] * 2 + ["f09f9982"] * 3


def test_a_long_text_gets_a_window_that_shrinks_it_and_a_chart(page):
    Select(page.one("#example")).select_by_visible_text("LZ77: a longer text")
    eventually(lambda: page.one("#window").get_attribute("placeholder") == "auto: 1023"
               and len(page.text("#encoder-text")) > 200)
    Select(page.one("#speed")).select_by_value("200")
    page.one("#play").click()
    page.wait_for("#play", "Play")
    assert float(page.text("#ratio")) > 1.5
    assert len(page.one("#ratios").get_attribute("points").split()) > len(page.texts("#codes button")) > 50


def test_the_url_holds_the_example_and_the_theme_is_remembered(page):
    page.type("#text", "a&b=c #d")
    eventually(lambda: page.text("#decoder-text") == "a&b=c␣#d")
    page.one("#theme").click()
    url, theme = page.current_url, page.one("html").get_attribute("data-theme")
    page.get("about:blank")
    page.get(url)
    page.wait_for("#encoder-text", "a&b=c␣#d")
    assert page.one("html").get_attribute("data-theme") == theme


PARTS = "#text, #encoder-text, #encoder-dictionary, #decoder-text, #decoder-dictionary, #codes, #play, #step"
# The ids of the parts that are outside the window, or that have something else on top at their top or bottom edge.
HIDDEN = """return [...document.querySelectorAll(arguments[0])].filter((part) => {
    if (arguments[1]) part.scrollIntoView({ block: 'nearest' });
    const box = part.getBoundingClientRect();
    const isCovered = (y) => !part.contains(document.elementFromPoint(box.x + box.width / 2, y));
    return isCovered(box.top + 2) || isCovered(box.bottom - 2);
  }).map((part) => part.id)"""


@pytest.mark.parametrize("algorithm", ["lzw", "lz77"])
def test_the_first_example_shrinks_and_all_of_the_lesson_is_in_view(page, algorithm):
    with page.sized(1366, 660):  # What a browser's own bars leave of 768.
        Select(page.one("#algorithm")).select_by_value(algorithm)
        eventually(lambda: ("copy" in page.text("#codes")) == (algorithm == "lz77"))
        page.one("#step").send_keys(Keys.END)
        assert float(page.text("#ratio")) > 1.1
        assert page.execute_script(HIDDEN, PARTS, False) == []
    with page.sized(390, 700):
        assert page.execute_script(HIDDEN, PARTS, True) == []
