"""Headless Chromium, with a few short cuts."""

import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service

from tests.support.processes import eventually

FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync "
         "--disable-component-update --disable-dev-shm-usage --window-size=1200,900").split()


class Page(webdriver.Chrome):
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium-headless-shell")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        super().__init__(service=Service(shutil.which("chromedriver")), options=options)
        self.set_script_timeout(300)  # It only ends a hang.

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

    @contextmanager
    def sized(self, width, height):
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                             {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        try:
            yield
        finally:
            self.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def add_files(self, *paths):
        """Gives the last one's row."""
        self.one("#tab-use").click()
        count = len(self.texts(".file")) + len(paths)
        self.one("#file").send_keys("\n".join(map(str, paths)))
        eventually(lambda: len(self.texts(".file")) == count)
        return f".file:nth-child({count})"

    def run(self, row):
        self.one(f"{row} .run").click()
        eventually(self.one(f"{row} .result").is_displayed)

    def download(self, row, folder, link=".download"):
        self.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)})
        self.one(f"{row} {link}").click()
        return eventually(lambda: [path for path in folder.glob("[!.]*")
                                   if path.suffix != ".crdownload" and path.stat().st_size])[0]
