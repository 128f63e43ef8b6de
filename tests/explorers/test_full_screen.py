"""The scenes on a projector."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scenes import press, status, wait

from companion import two_dimensions
from memagg import explorers
from memagg.explorers.page import Scene

NO_API = "delete Element.prototype.requestFullscreen"
BROWSERS = {
    "with the API": "",
    "an iPhone": NO_API,
    "an old iPhone": f"{NO_API}; delete HTMLElement.prototype.showPopover",
    "a frame that forbids it": "void (Element.prototype.requestFullscreen = () => Promise.reject())",
}


@pytest.mark.parametrize("kind", BROWSERS)
def test_a_scene_takes_the_screen_and_gives_it_back_without_starting_again(show, kind):
    scene = show(explorers.opening(), viewport={"width": 900, "height": 500})
    page = scene.page
    page.evaluate(BROWSERS[kind])
    wait(scene, 1)
    before = status(scene), scene.bounding_box()
    exits = [lambda: press(scene, "Leave full screen"), lambda: page.keyboard.press("Escape")]
    if kind == "with the API":
        exits.append(lambda: page.evaluate("document.exitFullscreen()"))
    for leave in exits:
        press(scene, "Full screen")
        page.wait_for_function("document.querySelector(':fullscreen, [popover]')", polling=20)
        assert scene.bounding_box() == {"x": 0, "y": 0, "width": 900, "height": 500}
        assert page.evaluate("!!document.fullscreenElement") == (kind == "with the API")
        leave()
        page.wait_for_function("!document.querySelector(':fullscreen, .full')", polling=20)
        expect(scene.get_by_role("button", name="Full screen", exact=True)).to_be_focused()
        assert (status(scene), scene.bounding_box()) == before


SCENES = {
    "opening": explorers.opening,
    "playground": explorers.Live,
    "simple": lambda: explorers.Live(simple=True),
    "follow": explorers.follow,
    "heap": lambda: explorers.heap(6, {6: 7.5}),
    "mean field": explorers.mean_field,
    "pressure": explorers.pressure,
    "kymograph": explorers.kymograph,
    "map": two_dimensions.phase_map,
    "rivals": lambda: Scene("rivals", "", layers=3, senses=8),
}
# The boxes of all that a viewer needs. The kymograph's canvas is longer than its window.
PARTS = """scene => [...scene.querySelectorAll("canvas:not(.record), .window, svg, p, label > *, button")]
    .map((part) => part.getBoundingClientRect())
    .filter((box) => box.height)
    .map((box) => [box.left, box.top, box.right, box.bottom])"""


@pytest.mark.parametrize("name", SCENES)
def test_a_scene_fits_and_fills_a_projector_with_large_type(show, name):
    scene = show(SCENES[name](), reduced_motion="reduce")
    scene.page.add_style_tag(content="body { font-family: sans-serif }")
    scene.page.evaluate(NO_API)  # a real full screen cannot be resized
    press(scene, "Full screen")
    for screen in (1280, 720), (1920, 1080):
        scene.page.set_viewport_size({"width": screen[0], "height": screen[1]})
        scene.evaluate("scene => scene.draw()")
        starts, ends = np.hsplit(np.array(scene.evaluate(PARTS)), 2)
        assert (starts >= 0).all() and (ends <= screen).all()
        assert (ends.max(axis=0) - starts.min(axis=0) > 0.75 * np.array(screen)).all()
        shared = np.minimum(ends[:, None], ends) - np.maximum(starts[:, None], starts)
        assert not np.triu((shared > 1).all(axis=2), 1).any()  # no part covers another
        assert (ends - starts).min(axis=1).max() > 0.35 * screen[1]
        sizes = "[...s.querySelectorAll('p, label, button')].map((e) => getComputedStyle(e).fontSize)"
        assert min(scene.evaluate(f"s => {sizes}.map(parseFloat)")) > screen[1] / 45
        labels = "[...s.querySelectorAll('text')].map((e) => e.getBoundingClientRect().height)"
        assert all(height > screen[1] / 45 for height in scene.evaluate(f"s => {labels}"))
