"""Headless Chromium, for the tests of report.html."""
import importlib
import os
import shutil
import time
from pathlib import Path
from typing import Any

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--disable-dev-shm-usage", "--hide-scrollbars"]

# The page draws everything before it is printed.
DRAW_ALL = "dispatchEvent(new Event('beforeprint'))"


def find(*names: str) -> str:
    for name in names:
        if path := shutil.which(name):
            return path
    raise FileNotFoundError(f"{names[0]} is not on PATH")


class Browser:
    """Saves what a page downloads in the folder `downloads`."""

    def __init__(self, downloads: Path) -> None:
        chrome: Any = importlib.import_module("selenium.webdriver.chrome.webdriver")
        options = chrome.Options()
        options.binary_location = find("chromium", "chromium-browser", "google-chrome")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.downloads = downloads
        self.driver = chrome.WebDriver(options=options,
                                       service=chrome.Service(find("chromedriver")))
        self.driver.set_script_timeout(300)
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(downloads)})

    def resize(self, width: int, height: int = 800) -> None:
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def open(self, page: Path, width: int = 1280) -> None:
        self.driver.get("about:blank")
        self.resize(width)
        self.driver.get(page.resolve().as_uri())

    def run(self, script: str, *arguments: Any) -> Any:
        return self.driver.execute_script(script, *arguments)

    def export(self, selector: str) -> str:
        """Presses the SVG button of a figure, and gives the text of the file."""
        self.driver.find_element("css selector", f"{selector} button").click()
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            for path in self.downloads.glob("*.svg"):
                if (text := path.read_text("utf-8")).endswith("</svg>"):
                    path.unlink()
                    return text
            time.sleep(0.05)
        raise TimeoutError(f"{selector} saved no file")

    def close(self) -> None:
        self.driver.quit()
