"""The scenes on a projector."""

import pytest
from playwright.sync_api import expect
from scenes import press, status, wait

from memagg import explorers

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
