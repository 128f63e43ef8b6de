"""The colours of K, as readers with and without colour blindness see them."""

import colorsys
import io

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from scipy.spatial.distance import pdist

from memagg.style import colour

# Chromium simulates each kind of vision, and applies the dark theme's own filter.
VISIONS = "none", "protanopia", "deuteranopia", "tritanopia"
JUST_NOTICEABLE = 0.02  # a distance in Oklab


def oklab(rgb):
    """Ottosson's coordinates, in which distance follows perceived difference."""
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt(linear @ np.transpose(to_cones)) @ np.transpose(to_lab)


def test_the_hue_turns_one_way_as_the_memory_grows():
    hues = [colorsys.rgb_to_hsv(*to_rgb(colour(K)))[0] for K in np.arange(0, 8.1, 0.25)]
    turned = np.unwrap(hues, period=1)
    assert (np.diff(turned) < 0).all() and turned[0] - turned[-1] < 1


def test_a_long_memory_never_takes_the_colour_of_a_short_one():
    assert len({colour(K) for K in range(17)}) == 17
    assert colour(1e6) == colour(16)


@pytest.mark.parametrize("layers", [-0.5, np.nan, np.inf, "4"])
def test_a_colour_needs_a_number_of_layers(layers):
    with pytest.raises((ValueError, TypeError), match="layers"):
        colour(layers)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_whole_numbers_of_layers_differ_for_every_reader(root, browser, theme):
    swatches = "".join(f'<img style="outline:10px solid {colour(K)};margin:10px">' for K in range(9))
    with browser.new_context(viewport={"width": 180, "height": 20}) as context:
        page = context.new_page()
        page.set_content(
            f'<html data-theme="{theme}"><body class="bd-content" style="margin:0">'
            f'<div class="cell_output" style="display:flex">{swatches}</div>'
        )
        page.add_style_tag(path=root / "book/_static/book.css")
        devtools = context.new_cdp_session(page)
        for vision in VISIONS:
            devtools.send("Emulation.setEmulatedVisionDeficiency", {"type": vision})
            pixels = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
            gap = pdist(oklab(pixels[5, 5::20] / 255)).min()
            assert gap > 3 * JUST_NOTICEABLE, vision
