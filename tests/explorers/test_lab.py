"""The widgets in a real JupyterLab, on loopback."""

import json

import nbformat
import pytest
from lab import notebook, run_all, server
from playwright.sync_api import expect

CELLS = [
    "import memagg\nmemagg.explorers.Explorer('A line', lambda f, a: f.gca().plot([0, a]), {'a': [1, 2, 3]})",
    "playground = memagg.explorers.Playground()\nplayground",
    "memagg.explorers.Live()",
    "memagg.explorers.opening()",
    "memagg.explorers.follow()",
    "memagg.explorers.heap()",
    "memagg.explorers.gain()",
]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel)
    nbformat.write(cells, folder / "try.ipynb")
    with server(folder) as address:
        yield address.format("try")


def test_the_controls_work_and_a_reopened_notebook_keeps_their_pictures(browser, address):
    expect.set_options(timeout=120_000)
    with notebook(browser, address, height=4500) as lab:
        run_all(lab)
        use_the_widgets(lab)
        use_the_scenes(lab)
        last_seen = pictures(lab)
        lab.evaluate("jupyterapp.shell.currentWidget.context.save()")
        lab.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")

    with notebook(browser, address, height=4500) as lab:
        dead_widgets = lab.get_by_text("model not found")
        expect(dead_widgets).to_have_count(2)
        expect(dead_widgets.locator("visible=true")).to_have_count(0)
        expect(lab.get_by_text("a = 3. Run the cell again")).to_be_visible()
        assert pictures(lab) == last_seen and len(last_seen) == 2


def pictures(lab):
    return [image.get_attribute("src") for image in lab.locator(".jp-OutputArea img:visible").all()]


def use_the_widgets(lab):
    picture = lab.locator(".widget-html img[alt='A line']")
    before = picture.get_attribute("src")
    lab.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)

    lab.locator("button.widget-toggle-button").click()
    expect(lab.locator(".widget-html img[alt^='t = ']:not([alt^='t = 0:'])")).to_be_visible()
    running = picture.get_attribute("src")
    lab.locator(".noUi-handle").first.press("ArrowRight")  # the kernel still answers
    expect(picture).not_to_have_attribute("src", running)
    radius = lab.get_by_role("spinbutton", name="radius")
    radius.fill("0.7")
    radius.press("Enter")
    expect(lab.get_by_text("radius must be below 0.5")).to_be_visible()
    expect(lab.locator(".memagg-still img[alt^='t = ']:not([alt^='t = 0:'])")).to_be_attached()


def use_the_scenes(lab):
    lab.locator("memagg-live").get_by_label("layers K").press("ArrowRight")
    assert lab.locator("memagg-live").evaluate("live => live.swarm.model.layers") == 2
    assert "layers=" not in lab.url
    lab.locator("memagg-follow").get_by_role("button", name="Kick it").press("Enter")
    expect(lab.locator("memagg-follow .status")).to_contain_text("noise is switched off")
    lab.locator("memagg-heap").get_by_role("button", name="Drop it").press("Enter")
    expect(lab.locator("memagg-heap .status")).to_contain_text("at rest")
    expect(lab.locator("memagg-opening .count")).to_have_count(3)
    for button, width in ("Full screen", 1200), ("Leave full screen", None):
        lab.locator("memagg-opening").get_by_role("button", name=button, exact=True).press("Enter")
        lab.wait_for_function(f"(document.fullscreenElement?.offsetWidth ?? null) === {json.dumps(width)}")
    lab.locator("memagg-curves").get_by_label("layers K").press("End")
    expect(lab.locator("memagg-curves .status")).to_contain_text("Modes that grow: 0")
