"""The widgets in a real JupyterLab, on loopback."""

import nbformat
import pytest
from lab import notebook, run_all, server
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
def lab(browser, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel)
    nbformat.write(cells, tmp_path / "try.ipynb")
    with server(tmp_path) as address, notebook(browser, address.format("try"), height=4500) as page:
        run_all(page)
        yield page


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
