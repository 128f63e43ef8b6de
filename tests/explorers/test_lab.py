"""The widgets in a real JupyterLab, on loopback."""

import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

CELLS = [
    "import memagg\nmemagg.explorers.kernel().widget",
    "playground = memagg.explorers.Playground()\nplayground",
    "memagg.explorers.Live()",
    "memagg.explorers.opening()",
    "memagg.explorers.follow()",
    "memagg.explorers.heap()",
    "memagg.explorers.gain()",
]


@pytest.fixture
def lab(browser, port, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "try.ipynb")
    token, log = secrets.token_hex(), tmp_path / "log"
    options = f"""--no-browser --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token={token}
        --LabApp.expose_app_in_browser=True --LabApp.news_url=None --LabApp.extension_manager=readonly
        --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate""".split()
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "RUNTIME")}
    with open(log, "w") as file:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | private, stdout=file, stderr=file)
    page = browser.new_page(viewport={"width": 1200, "height": 4500}, reduced_motion="reduce")
    try:
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            time.sleep(0.2)
        page.set_default_timeout(120_000)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/try.ipynb?token={token}")
        ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        page.wait_for_function(ready)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page
    finally:
        page.close()
        server.terminate()
        server.wait()


def test_the_kernel_redraws_when_a_control_moves(lab):
    expect.set_options(timeout=120_000)
    picture = lab.get_by_alt_text("The memory kernel against time")
    before = picture.get_attribute("src")
    lab.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)

    lab.locator("button.widget-toggle-button").click()
    expect(lab.locator("img[alt^='t = ']:not([alt^='t = 0:'])")).to_be_visible()
    running = picture.get_attribute("src")
    lab.locator(".noUi-handle").first.press("ArrowRight")  # the kernel still answers
    expect(picture).not_to_have_attribute("src", running)
    radius = lab.get_by_role("spinbutton", name="radius")
    radius.fill("0.7")
    radius.press("Enter")
    expect(lab.get_by_text("radius must be below 0.5")).to_be_visible()

    lab.locator("memagg-live").get_by_label("layers K").press("ArrowRight")
    assert lab.locator("memagg-live").evaluate("live => live.swarm.model.layers") == 2
    assert "layers=" not in lab.url
    lab.locator("memagg-follow").get_by_role("button", name="Kick it").press("Enter")
    expect(lab.locator("memagg-follow .status")).to_contain_text("noise is switched off")
    lab.locator("memagg-heap").get_by_role("button", name="Drop it").press("Enter")
    expect(lab.locator("memagg-heap .status")).to_contain_text("at rest")
    expect(lab.locator("memagg-opening .count")).to_have_count(3)
    lab.locator("memagg-curves").get_by_label("layers K").press("End")
    expect(lab.locator("memagg-curves .status")).to_contain_text("Modes that grow: 0")
