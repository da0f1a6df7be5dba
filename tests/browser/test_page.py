"""The playground as a whole, and pages of other origins."""

from tests.support.processes import Server, eventually, nginx

CALL = """const [url, done] = arguments;
    fetch(url, { method: 'PUT', body: 'abc', headers: { Authorization: 'Bearer sesame' } })
      .then((reply) => JSON.parse(reply.headers.get('Compression-Metadata')).original_bytes, () => 'blocked')
      .then(done);"""


def test_on_a_phone_nothing_overflows(page, tmp_path):
    with page.sized(340, 700):
        assert page.execute_script("return document.documentElement.scrollWidth") <= 340
        (tmp_path / ("long" * 40)).write_text("a")
        page.run(page.add_files(tmp_path / ("long" * 40)))
        page.one(".compare").click()
        page.wait_for(".bars", "zlib")
        assert page.execute_script("return document.documentElement.scrollWidth") <= 340


def test_the_page_asks_for_the_token(browser, tmp_path):
    with Server(env={"LZWD_TOKEN": "sesame"}) as guarded:
        browser.get(guarded.url)
        eventually(browser.one("#token").is_displayed)
        browser.type("#token", "wrong\n")
        browser.wait_for("#token-form", "did not accept that token. Check it")
        browser.type("#token", "sesame\n")
        browser.wait_for("#step-label", "Step 1 of ")
        (tmp_path / "a").write_text("a")
        browser.add_files(tmp_path / "a")
        browser.wait_for(".curl", "$LZWD_TOKEN")
        browser.get_log("browser")


def test_only_a_page_of_an_allowed_origin_can_call_the_service(browser):
    with (nginx('default_type text/html; return 200 "<title>An application</title>";') as port,
          Server("--allow-origin", f"http://127.0.0.1:{port}", env={"LZWD_TOKEN": "sesame"}) as shared):
        for host, expected in [("127.0.0.1", 3), ("localhost", "blocked")]:
            browser.get(f"http://{host}:{port}/")
            assert browser.execute_async_script(CALL, f"{shared.url}/compress") == expected
        eventually(lambda: any("CORS" in line["message"] for line in browser.get_log("browser")))
