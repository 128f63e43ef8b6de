"""Finds the browser that prints the book."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

COMMANDS = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"
# macOS and Windows keep their browsers off the PATH.
INSTALLED = (
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
OLDEST = 131  # the first that prints a page's number and heading in its margins


def find() -> str:
    """The path of Chromium or Chrome. If there is none, the command ends with advice."""
    for candidate in *COMMANDS, *map(os.path.expandvars, INSTALLED):
        if path := shutil.which(candidate):
            return path
    raise SystemExit(
        "The PDF is printed by Chromium, and none was found. Install Chromium or Google Chrome "
        f"(on Debian: apt install chromium), so that one of these is on the PATH: {', '.join(COMMANDS)}."
    )


@contextmanager
def launch() -> Iterator[Browser]:
    """A running Chromium that is recent enough."""
    path = find()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        if int(browser.version.split(".")[0]) < OLDEST:
            raise SystemExit(f"The PDF needs Chromium {OLDEST} or later, and {path} is {browser.version}.")
        yield browser
