"""A real JupyterLab, on loopback."""

import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

OPTIONS = """--no-browser --allow-root --ip=127.0.0.1 --LabApp.expose_app_in_browser=True
    --LabApp.news_url=None --LabApp.extension_manager=readonly
    --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate""".split()
# Lays out every cell, and not only those on the screen.
SETTINGS = "@jupyterlab/notebook-extension/tracker.jupyterlab-settings", '{"windowingMode": "none"}'
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
TIMEOUT = 240_000  # milliseconds


def readers_environment():
    """This process's variables, without those that mark a test or a build."""
    marks = "PYTEST_", "MEMAGG_STRICT", "MEMAGG_STATIC"
    return {name: value for name, value in os.environ.items() if not name.startswith(marks)}


def free_port():
    """A loopback port that is free just now."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(folder):
    """Serves a folder as a reader would. Yields the address of a notebook, with {} for its name."""
    private = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "RUNTIME")}
    settings = folder / "CONFIG/lab/user-settings" / SETTINGS[0]
    settings.parent.mkdir(parents=True)
    settings.write_text(SETTINGS[1], "utf-8")
    port, token, log = free_port(), secrets.token_hex(), folder / "log"
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS, f"--port={port}"]
    command.append(f"--IdentityProvider.token={token}")
    with open(log, "wb") as file:
        environment = readers_environment() | private
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=file, stderr=file)
    try:
        while b"is running at" not in log.read_bytes():
            assert process.poll() is None, log.read_bytes()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}.ipynb?token={token}&reset"
    finally:
        process.terminate()
        process.wait()


@contextmanager
def without_myst(folder):
    """Turns jupyterlab-myst off, for the pages that this folder's server opens meanwhile."""
    settings = folder / "CONFIG/labconfig/page_config.json"
    settings.parent.mkdir(exist_ok=True)
    settings.write_text('{"disabledExtensions": {"jupyterlab-myst": true}}', "utf-8")
    try:
        yield
    finally:
        settings.unlink()


@contextmanager
def notebook(browser, address, height=1000):
    """A page on which the notebook is open, and its kernel ready."""
    page = browser.new_page(viewport={"width": 1200, "height": height}, reduced_motion="reduce")
    try:
        page.set_default_timeout(TIMEOUT)
        page.goto(address)
        page.wait_for_function(IDLE)
        yield page
    finally:
        page.close()


def run_all(page):
    """Run All Cells, and wait for the last one. Says whether it ran to the end."""
    return page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
