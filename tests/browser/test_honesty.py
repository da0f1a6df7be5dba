"""The playground loses nothing that was typed, and shows nothing as what it is not."""

import gzip

import pytest
from selenium.webdriver.support.select import Select

from tests.support.commands import tree, write
from tests.support.data import messages, mixture, run
from tests.support.processes import Server, eventually
from tests.support.tiff_files import grey


def choose(page, field, value):
    Select(page.one(field)).select_by_value(value)


def example(page, name):
    Select(page.one("#example")).select_by_visible_text(name)


def typed(page):
    return page.one("#text").get_attribute("value")


def added(page, folder, files):
    write(folder, files)
    return page.add_files(*(folder / name for name in files))


@pytest.mark.parametrize("codes, shown", [("99 97 102 233", "caf‹e9›"), ("<73><77><85><256><157>", "IMUIM‹9d›")])
def test_pasted_codes_are_decoded_and_bytes_that_are_no_text_are_shown_as_bytes(page, codes, shown):
    page.type("#text", codes)
    choose(page, "#direction", "decode")
    page.wait_for("#text-label", "Codes")
    page.wait_for("#step-label", "Step 1 of ")
    page.execute_script("for (let i = 0; i < 9; ++i) document.querySelector('#forward').click()")
    assert (page.text("#decoder-text"), typed(page)) == (shown, codes)


def test_a_triples_bracket_is_never_its_symbol(page):
    example(page, "LZ77: decoding")
    page.type("#text", "<0,0,a><0,0, ><2,1,b>(0,0,))")
    eventually(lambda: page.text("#decoder-text") == "a␣ab)")
    page.type("#text", "(0,0,a) (1,1,) (0,0,b)")
    eventually(lambda: page.text("#text-marks") == typed(page) + "\n")
    assert page.texts("#text-marks mark") == ["1,1,"]


@pytest.mark.parametrize("name, text", [("LZW: three letters", "BANDANA"), ("LZW: three letters", "NAB"),
                                        ("LZW: decoding", "0 1  2"), ("LZW: decoding", "0, 1, 99")])
def test_typed_text_comes_back_after_any_change_of_direction_or_algorithm(page, name, text):
    example(page, name)
    page.type("#text", text)
    direction = page.one("#direction").get_attribute("value")
    for field, value in [("#direction", "" if direction else "decode"), ("#algorithm", "lz77"),
                         ("#direction", direction), ("#algorithm", "lzw")]:
        choose(page, field, value)
        assert typed(page)
    eventually(lambda: typed(page) == text)


def test_errors_point_at_the_alphabet(page):
    example(page, "LZW: decoding")
    page.type("#text", "72 105")
    page.wait_for("#learn-error", "Alphabet holds “BAN”")
    page.type("#alphabet", "B, A, N")
    page.wait_for("#learn-error", "Alphabet has “,” twice")


# The steps at which some of the parts are covered or cut off, or two of them overlap.
FAULTY_STEPS = """const faulty = [];
    const forward = document.querySelector('#forward');
    while (forward.getAttribute('aria-disabled') === 'false') {
      forward.click();
      const parts = [...document.querySelectorAll(arguments[0])];
      const boxes = parts.map((part) => part.getBoundingClientRect());
      const hidden = (box, i) => !parts[i].contains(document.elementFromPoint(box.x + 2, box.y + box.height / 2));
      const overlaps = (a, i) => boxes.some((b, j) => i < j && parts[i].parentElement === parts[j].parentElement &&
        a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1);
      if (boxes.some(arguments[1] ? overlaps : hidden)) faulty.push(document.querySelector('#step').value);
    }
    return faulty;"""


@pytest.mark.parametrize("size", [(1366, 660), (390, 760)])
def test_no_entry_covers_another_and_the_source_of_a_copy_is_in_view(page, size):
    with page.sized(*size):
        assert page.execute_script(FAULTY_STEPS, ".entries .chip", True) == []
        example(page, "LZ77: a longer text")
        eventually(lambda: page.texts("#codes small"))
        page.execute_script("document.querySelector('.deck').scrollIntoView()")
        assert page.execute_script(FAULTY_STEPS, ".tape .match", False) == []


def test_a_cut_z_file_is_doubted_and_the_warning_says_what_to_do(page, tmp_path):
    row = added(page, tmp_path, {"a.Z": run("compress", "-c", data=b"\n".join(messages(99))[:-20])})
    page.run(row)
    assert "may be truncated" in page.text(".warnings") and "Fetch or copy" in page.text(".warnings")


def test_every_file_runs_and_is_saved_once_however_the_buttons_are_pressed(page, tmp_path):
    page.one("#tab-use").click()
    page.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.execute_script("""const dataTransfer = new DataTransfer();
        for (let n = 0; n < 8; ++n) dataTransfer.items.add(new File([n ? 'text' : 'bad'], n ? `f${n}` : 'bad.gz'));
        document.querySelector('h1').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
        for (const id of ['run-all', 'download-all', 'download-all']) document.getElementById(id).click();""")
    page.wait_for("#saved", "Saved 7 of 8 files. Failed or not yet run: 1.")
    page.one("#download-all").click()
    page.wait_for("#saved", "Saved 0 of 8 files. Saved before: 7.")
    eventually(lambda: sorted(path.name for path in tmp_path.iterdir()) == [f"f{n}.Z" for n in range(1, 8)])
    assert len(set(tree(tmp_path).values())) == 1


def test_recovering_says_when_nothing_or_only_a_part_could_be_read(page, tmp_path):
    packed = gzip.compress(mixture(200_000))
    added(page, tmp_path, {"none.gz": packed[:11], "part.txt.gz": packed[:-999]})
    page.one("#run-all").click()
    for row in (".file:nth-child(1)", ".file:nth-child(2)"):
        eventually(page.one(f"{row} .recover").is_displayed)
        page.execute_script("document.querySelector(arguments[0]).click()", f"{row} .recover")
    page.wait_for(".failure p", "Nothing could be read")
    page.wait_for(".answer", "A partial result")
    assert page.texts(".download[href]") == ["Download part.partial.txt"]


def test_a_page_in_place_of_the_result_is_an_error(page, tmp_path):
    added(page, tmp_path, {"a": b"text"})
    # As a proxy would, this answers 200 with a page, which is the playground's own.
    page.execute_script("""const open = XMLHttpRequest.prototype.open;
        XMLHttpRequest.prototype.open = function () { open.call(this, 'GET', '/'); };""")
    for button in (".run", ".compare"):
        page.one(button).click()
        eventually(lambda: page.one(".failure").is_displayed())
        assert "did not come from lzwd" in page.text(".failure p") and not page.texts(".download[href]")


def test_a_bad_value_in_a_hidden_field_does_not_stop_a_comparison(page, tmp_path):
    added(page, tmp_path, {"a": mixture(9000)})
    page.type("[name=max_bits]", "99")
    choose(page, "[name=format]", "gzip")
    page.one(".compare").click()
    eventually(lambda: len(page.texts(".bars .choice")) == 8)
    assert "MB/s" not in page.text(".bars")


def test_a_page_under_a_files_name_is_named_as_one(page, tmp_path):
    added(page, tmp_path, {"a.Z": b"\n" * 900 + b"<!DOCTYPE html>", "b.tif": b"<!-- a -->\n<html>", "c.Z": b"<h1>Gone",
                           "d.tif": b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>'})
    assert ["not the file" in text for text in page.texts(".failure p")] == [True] * 4


def test_results_that_few_programs_open_and_the_token_each_get_a_note(page, tmp_path):
    added(page, tmp_path, {"a": b"text", "b.tif": grey(2, 2, [b"abcd"])})
    assert page.texts(".caution:not([hidden]), .token:not([hidden])") == []
    choose(page, "[name=format]", "pdf")
    choose(page, "[name=compression]", "zstd")
    assert len(page.texts(".caution:not([hidden])")) == 2
    with Server(env={"LZWD_TOKEN": "sesame"}) as guarded:
        page.get(guarded.url)
        eventually(page.one("#token").is_displayed)
        page.type("#token", "sesame\n")
        added(page, tmp_path, {"a": b"text"})
        assert "LZWD_TOKEN" in page.text(".token:not([hidden])")
        page.get("about:blank")
