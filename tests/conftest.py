import os
import shutil
import signal
from pathlib import Path

import kernels
import matplotlib
import nbval.kernel
import pytest
import scheduling
from hypothesis import settings
from lab import free_port
from pages import watched_pages
from scenes import CLOCK

from memagg._machine import local_cores

collect_ignore = ["tools"]  # scripts and helpers
matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
nbval.kernel.KernelManager = kernels.without_ports(nbval.kernel.KernelManager)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the package's fast tests; needs no build")


def pytest_configure(config):
    if config.getoption("numprocesses"):
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # each worker has one core
    config.pluginmanager.register(scheduling)  # unlike this file's hooks, a plugin's reach book/ too


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """For -n auto and -n logical. xdist's own count ignores a container's CPU quota."""
    return None if "PYTEST_XDIST_AUTO_NUM_WORKERS" in os.environ else local_cores()


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture
def ctrl_c():
    """Lets SIGINT through, here and in child processes. A shell makes its background jobs ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def port():
    return free_port()


@pytest.fixture(scope="session")
def need():
    """Skips a test that lacks something, or fails it where MEMAGG_NO_SKIPS is set."""

    def need(thing, reason):
        if not thing:
            (pytest.fail if os.environ.get("MEMAGG_NO_SKIPS") else pytest.skip)(reason)
        return thing

    return need


@pytest.fixture(scope="session")
def browser(need):
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    path = need(next(found, None), "no Chromium on PATH; install it to run the browser tests")
    with sync_playwright() as playwright:
        no_names = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[no_names])


@pytest.fixture
def open_page(browser):
    """Opens a file with the network blocked. A script error or an outside request fails the test."""
    with watched_pages(browser) as open_page:
        yield open_page


@pytest.fixture(scope="session")
def built(root, browser, need):
    """The folder of the built pages."""
    folder = root / "_build/html/book"
    need(folder.is_dir(), "the book is not built; run make book first")
    return folder


@pytest.fixture
def show(open_page, tmp_path):
    """Puts scenes on a page of their own, and returns the first."""

    def show(*scenes, query="", **options):
        body = "<div style='height:4000px'></div>".join(
            scene.to_html() if hasattr(scene, "to_html") else scene._repr_html_() for scene in scenes
        )
        path = tmp_path / "scene.html"
        path.write_text(
            f"<meta charset=utf-8><meta name=viewport content='width=device-width'>{CLOCK}{body}", "utf-8"
        )
        page = open_page(path, query, **options)
        page.wait_for_function("document.querySelector('.memagg').visible ?? true", polling=20)
        return page.locator(".memagg").first

    return show
