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


def test_codes_and_triples_are_decoded_step_by_step(page):
    Select(page.one("#direction")).select_by_value("decode")
    page.wait_for("#text-label", "Codes")
    eventually(lambda: page.one("#text").get_attribute("value").startswith("116, 111, 32"))
    page.type("#alphabet", "BAN")
    page.type("#text", "0, 1, 2, 1, 2, 4")  # The compressor would have used AN sooner.
    eventually(lambda: page.text("#decoder-text") == "BANANAN" and len(page.texts("#codes button")) == 6)
    page.one("#back").click()
    assert (page.text("#decoder-text"), page.texts("#decoder-dictionary li")[-1]) == ("BANAN", "6 AN")
    assert not page.one("#compressor").is_displayed()
    Select(page.one("#algorithm")).select_by_value("lz77")
    eventually(lambda: page.one("#text").get_attribute("value").startswith("(0,0,B)"))
    page.type("#text", "(0,0,a) (0, 0, ' ') 2,3,)")
    eventually(lambda: page.text("#decoder-text") == "a␣a␣a)")


@pytest.mark.parametrize("example, typed, words, marked", [
    ("LZW: three letters", "BANDANA", "The 4th symbol, “D”, is not in the alphabet", "D"),
    ("LZW: decoding", "0, 1, 17, 2", "The 3rd code, “17”, is impossible", "17"),
    ("LZW: decoding", "0, 1x, 2", "“1x” is not a code", "1x"),
    ("LZ77: decoding", "(0,0,a) (5,1,b)", "The 2nd triple, “5,1,b”, has distance 5", "5,1,b")])
def test_an_error_names_the_item_and_marks_it(page, example, typed, words, marked):
    Select(page.one("#example")).select_by_visible_text(example)
    page.type("#text", typed)
    eventually(lambda: words in page.text("#learn-error") and page.text("#text-marks") == typed + "\n")
    assert page.texts("#text-marks mark") == [marked]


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


# For each step: where Forward is, and those of the parts that are cut off, covered or outside the window.
EACH_STEP = """const seen = [];
    const forward = document.querySelector('#forward');
    while (forward.getAttribute('aria-disabled') === 'false') {
      forward.click();
      const hidden = [...document.querySelectorAll(arguments[0])].filter((part) => {
        const box = part.getBoundingClientRect();
        return [box.top + 3, box.bottom - 3].some((y) => !part.contains(document.elementFromPoint(box.x + 5, y)));
      });
      const { x, y } = forward.getBoundingClientRect();
      seen.push([`${x} ${y}`, hidden.map((part) => part.textContent)]);
    }
    return seen;"""


@pytest.mark.parametrize("size", [(1366, 660), (390, 760)])  # What a browser's own bars leave of 768 and of 844.
@pytest.mark.parametrize("example, last", [("LZW: a repeated line", "26"), ("LZW: a longer text", "3")])
def test_the_controls_stay_put_and_all_of_each_step_is_in_view(page, size, example, last):
    with page.sized(*size):
        Select(page.one("#example")).select_by_visible_text(example)
        page.wait_for("#step-label", f"Step 1 of {last}")
        if size[0] < 400:
            page.execute_script("document.querySelector('.deck').scrollIntoView()")
        steps = page.execute_script(EACH_STEP, ".side .fresh, .side .used, #codes .used, .tape .phrase:last-child")
    assert len(steps) > 20 and len({place for place, _ in steps}) == 1
    assert [(number, hidden) for number, (_, hidden) in enumerate(steps, 2) if hidden] == []


def test_the_row_of_codes_is_one_tab_stop(page):
    page.one("#step").send_keys(Keys.END)
    page.one("#back").send_keys(Keys.SHIFT, Keys.TAB)
    page.switch_to.active_element.send_keys(Keys.HOME)
    page.switch_to.active_element.send_keys(Keys.RIGHT)
    assert page.switch_to.active_element.text == "111"
    page.switch_to.active_element.send_keys(Keys.TAB)
    assert page.switch_to.active_element.get_attribute("id") == "back"
