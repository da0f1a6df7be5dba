"""The playground's Use view."""

import gzip
import subprocess

import pytest
from PIL import Image
from selenium.webdriver.support.select import Select

from tests.support.commands import tree
from tests.support.data import FORMATS, mixture, noise, run
from tests.support.processes import MIB, eventually
from tests.support.tiff_files import grey, strips_of

PLAIN = mixture(300_000)


def saved(path, content):
    path.write_bytes(content)
    return path


def test_a_file_with_a_hostile_name_goes_there_and_back(page, tmp_path):
    original = saved(tmp_path / "-it's $(touch a) {b} [1] &amp;<img src=x onerror=alert(1)>.txt", PLAIN)
    row = page.add_files(original)
    page.run(row)
    packed = page.download(row, tmp_path / "packed")
    size = packed.stat().st_size
    assert page.text(".answer") == f"300.0 KB to {size / 1000:.1f} KB, {1 - size / 300_000:.0%} smaller"
    assert (page.text(".name"), page.texts("#files img")) == (original.name, [])
    assert not page.one(".metadata").is_displayed() and "original_bytes300,000" in page.text(".metadata")
    run("bash", "-c", page.text(".curl"), cwd=tmp_path)
    assert (tmp_path / f"{original.name}.Z").read_bytes() == packed.read_bytes()
    page.one(".compare").click()
    eventually(lambda: len(page.texts(".bars .choice")) == len(FORMATS))
    assert page.text(".bars li:first-child").endswith("% of it")

    row = page.add_files(packed.rename(tmp_path / "a name that hides it"))
    assert page.texts(f"{row} .operation option") == ["Decompress", "Convert"]
    page.run(row)
    assert page.download(row, tmp_path / "plain").read_bytes() == PLAIN


def test_a_tiff_goes_there_and_back(page, tmp_path):
    row = page.add_files(saved(tmp_path / "scan.tif", grey(500, 600, [PLAIN])))
    assert page.text(".run") == "Recompress"
    page.one(".compare").click()
    eventually(lambda: len(page.texts(".bars .choice")) == 5 and page.one(".run").is_enabled())
    assert "compression=smallest" in page.text(".curl")
    page.run(row)
    row = page.add_files(page.download(row, tmp_path / "packed"))
    Select(page.one(f"{row} .operation")).select_by_value("decompress")
    page.run(row)
    assert strips_of(page.download(row, tmp_path / "plain").read_bytes()) == [PLAIN]


@pytest.mark.parametrize("query, size", [("tiff", 900), ("pdf&early_change=0", 300_000), ("gif&min_code_size=7", 9000)])
def test_it_reopens_a_bare_code_stream_unaided(page, server, tmp_path, query, size):
    plain = bytes(byte % 128 for byte in PLAIN[:size])
    row = page.add_files(saved(tmp_path / "a.lzw", server.post(f"/compress?format={query}", plain).body))
    page.run(row)
    assert page.download(row, tmp_path / "plain").read_bytes() == plain


def test_several_files_with_one_bad_which_is_then_recovered(page, tmp_path):
    packed = gzip.compress(PLAIN)
    Image.frombytes("L", (500, 600), PLAIN).save(tmp_path / "d.gif")
    page.add_files(saved(tmp_path / "a.gz", packed + b"signed"), saved(tmp_path / "b.gz", packed[:-900]),
                   saved(tmp_path / "c", noise(9000)), tmp_path / "d.gif")
    page.one("#run-all").click()
    eventually(lambda: page.execute_script(
        "return [...document.querySelectorAll('.pictures img')].map((image) => image.naturalWidth)") == [500, 500])
    assert [bool(answer) for answer in page.texts(".answer")] == [True, False, True, True]
    assert "Other bytes follow" in page.texts(".warnings")[0] and "is larger" in page.texts(".warnings")[2]
    bad = ".file:nth-child(2)"
    assert "truncated" in page.text(f"{bad} .failure")
    failed = subprocess.run(["bash", "-c", page.text(f"{bad} .curl")], cwd=saved(tmp_path / "b", b"precious").parent,
                            capture_output=True)
    assert (b"truncated" in failed.stdout, (tmp_path / "b").read_bytes()) == (True, b"precious")

    page.one(f"{bad} .recover").click()
    page.wait_for(f"{bad} .warnings", "only the part that could be read")
    assert "recover=true" in page.text(f"{bad} .curl")
    recovered = page.download(bad, tmp_path / "recovered").read_bytes()
    assert len(recovered) > 200_000 and PLAIN.startswith(recovered)


def test_a_comparison_can_be_cancelled(page, server, tmp_path):
    page.add_files(saved(tmp_path / "endless.zst", run("zstd", "-c", data=bytes(64 * MIB)) * 120))
    Select(page.one(".operation")).select_by_value("convert")
    page.one(".compare").click()
    page.one(".cancel").click()
    eventually(page.one(".compare").is_enabled)
    eventually(lambda: server.metric("lzwd_memory_bytes") == 0)
    assert len(page.texts(".bars li")) <= len(FORMATS) and not page.one(".failure").is_displayed()


def test_a_result_belongs_to_the_options_shown_and_warnings_are_in_words(page, tmp_path):
    row = page.add_files(saved(tmp_path / "scan.tif", grey(500, 600, [noise(300_000)])))
    Select(page.one("[name=compression]")).select_by_visible_text("LZW")
    page.run(row)
    assert page.texts(".warnings li") == [
        "The result is larger than the file. With the compression Smallest, it never is."]
    Select(page.one("[name=compression]")).select_by_visible_text("zstd")
    assert not page.one(".result").is_displayed() and page.texts(".download[href], .metadata dd") == []
    assert not any(word in page.texts(".options option") for word in ("z", "2", "auto"))


def test_the_sample_is_compared_and_a_click_on_a_bar_chooses_it(page, tmp_path):
    page.one("#tab-use").click()
    page.one("#sample").click()
    page.wait_for(".name", "weather.log")
    assert "max_bits" not in page.text(".options") and "Unix compress (.Z)" in page.text(".options")
    page.one(".compare").click()
    eventually(lambda: len(page.texts(".bars .choice")) == len(FORMATS) and page.one(".run").is_enabled())
    widths = page.execute_script("return [...document.querySelectorAll('.bar')].map((bar) => bar.offsetWidth)")
    assert widths == sorted(widths)
    label, size = page.texts(".bars .label")[0], page.texts(".bars .size")[0]
    page.one(".bars .bar").click()
    page.wait_for(".answer", f"to {size}")
    assert Select(page.one("[name=format]")).first_selected_option.text == label


def test_all_the_results_can_be_downloaded(page, tmp_path):
    page.add_files(saved(tmp_path / "a.gz", gzip.compress(b"first")),
                   saved(tmp_path / "b.gz", gzip.compress(b"second")))
    page.one("#run-all").click()
    eventually(lambda: len(page.texts(".download[href]")) == 2)
    page.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path / "all")})
    page.one("#download-all").click()
    eventually(lambda: sorted(path.name for path in (tmp_path / "all").glob("*")) == ["a", "b"])
    eventually(lambda: tree(tmp_path / "all") == {"a": b"first", "b": b"second"})


@pytest.mark.parametrize("content, words", [(b"<html>Not found</html>", "a web page"), (b"", "is empty")])
def test_a_file_that_is_not_what_its_name_says_gets_the_message_of_decompress(page, tmp_path, content, words):
    page.add_files(saved(tmp_path / "a.Z", content))
    assert page.text(".run") == "Decompress" and words in page.text(".failure p")
    assert page.one(".failure").is_displayed()


def test_the_bars_have_the_chosen_options_and_go_when_those_change(page, tmp_path):
    page.add_files(saved(tmp_path / "scan.tif", grey(500, 600, [PLAIN])))
    Select(page.one("[name=level]")).select_by_value("best")
    Select(page.one("[name=predictor]")).select_by_value("2")
    page.one(".compare").click()
    eventually(lambda: len(page.texts(".bars .choice")) == 5 and page.one(".run").is_enabled())
    place = page.texts(".bars .label").index("LZW")
    page.one(f".bars li:nth-child({place + 1}) .label").click()
    page.wait_for(".answer", f"to {page.texts('.bars .size')[place]}")
    assert "compression=lzw&level=best&predictor=2" in page.text(".curl")
    assert [page.one(f"[name={name}]").get_attribute("value") for name in ("level", "predictor")] == ["best", "2"]
    Select(page.one("[name=level]")).select_by_value("")
    assert page.texts(".bars li") == [] and not page.one(".result").is_displayed()


def test_a_click_on_a_bar_counts_while_the_comparison_runs(page, tmp_path):
    page.add_files(saved(tmp_path / "a", PLAIN))
    # The click comes as soon as the second bar does, and so before the third request is answered.
    page.execute_script("""const bars = document.querySelector('.bars');
        new MutationObserver((_, observer) => {
          const bar = [...bars.querySelectorAll('.choice')].find((each) => each.textContent.includes('TIFF'));
          if (bar) observer.disconnect();
          if (bar) bar.click();
        }).observe(bars, { childList: true });""")
    page.one(".compare").click()
    eventually(page.one(".result").is_displayed)
    assert page.text(".download") == "Download a.lzw" and "format=tiff" in page.text(".curl")


def test_the_samples_curl_line_works_on_the_file_that_the_page_offers(page, tmp_path):
    page.one("#tab-use").click()
    page.one("#sample").click()
    page.wait_for(".name", "weather.log")
    page.one("summary").click()
    page.download(".source", tmp_path / "saved", link="a")
    run("bash", "-c", page.text(".curl"), cwd=tmp_path / "saved")
    assert (tmp_path / "saved/weather.log.Z").exists()


def test_a_truncated_image_says_what_to_do(page, tmp_path):
    page.add_files(saved(tmp_path / "cut.tif", grey(500, 600, [PLAIN])[:9999]))
    page.one(".run").click()
    page.wait_for(".failure p", "Fetch or copy the file again")
    assert not page.one(".recover").is_displayed()


def test_formats_that_did_not_load_can_be_tried_again(page):
    page.execute_cdp_cmd("Network.enable", {})
    try:
        page.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/formats"]})
        page.refresh()
        page.one("#tab-use").click()
        page.one("#sample").click()
        eventually(page.one("#no-formats").is_displayed)
    finally:
        page.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    page.one("#load-formats").click()
    page.wait_for(".options", "Unix compress")


def test_a_file_that_is_dropped_anywhere_is_taken(page):
    page.execute_script("""const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(['text'], 'dropped'));
        document.querySelector('h1').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));""")
    page.wait_for(".name", "dropped")
    eventually(page.one(".file").is_displayed)
