"""The map: its tiles and their crowds, its numerics against the package, and what a reader sees of it."""

import base64
import json
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import expect
from scenes import PHONE, found, picture, press, status, time_of, wait

import memagg
from companion import data, two_dimensions
from memagg import Exponential, Model, explorers
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture(scope="module")
def tiles():
    return two_dimensions.tiles()


@pytest.fixture(scope="module")
def runs():
    """The runs behind each tile, by K and steepness."""
    return dict(list(data.table("map").groupby(["layers", "steepness"])))


@pytest.fixture(scope="module")
def phase_map():
    return two_dimensions.phase_map()


@pytest.fixture(scope="module")
def script(browser, phase_map):
    """Evaluates a function of one argument, with the scene's numerics in scope."""
    page = browser.new_page(reduced_motion="reduce")
    page.set_content(phase_map._repr_html_())
    names = 'const {swarmInBox, criticalSteepness} = customElements.get("memagg-map");'
    yield lambda code, argument=None: page.evaluate(f"given => {{ {names} {code} }}", argument)
    page.close()


def choice(scene):
    return [float(slider.input_value()) for slider in scene.get_by_role("slider").all()]


def tile_on_screen(scene, layers, steepness):
    """The middle of a tile, from the canvas's corner."""
    x, y = scene.evaluate("(map, pair) => map.poster.place(...pair)", [layers, steepness])
    return {"x": x, "y": y}


def test_a_wide_box_is_the_packages_model_shrunk_to_the_unit_square(script):
    side = 1.25
    model = Model(3, n_agents=625, radius=0.05 / side, response=lambda s: np.exp(-1.5 * s) / side)
    noise = np.random.default_rng(0).standard_normal((30, 625, 2))
    start, end = script(
        """const swarm = swarmInBox(given[0], {layers: 3, steepness: 1.5, dt: 0.1, exact: true});
        const start = [...swarm.x];
        JSON.parse(given[1]).forEach((z) => swarm.step(z));
        return [start, [...swarm.x]];""",
        [side, json.dumps(noise.reshape(30, -1).tolist())],
    )
    x, y = np.reshape(start, (-1, 2)), np.zeros((3, 625, 2))
    for z in noise:
        x, y = reference.step(model, x, y, z, 0.1)
    assert abs(separation(x.ravel(), np.array(end))).max() < 1e-12 < abs(x.ravel() - start).mean()


@pytest.mark.parametrize("layers", [0.5, 3.3, 12.5])
def test_the_packages_gain_is_one_on_the_maps_thresholds(script, layers):
    infinite, corrected = script("return [Infinity, 400].map((n) => criticalSteepness(given, n))", layers)
    assert memagg.gain(Model(layers, response=Exponential(infinite))) == pytest.approx(1, abs=1e-3)
    effective = memagg.effective_model(Model(layers, response=Exponential(corrected)))
    assert memagg.gain(effective) == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_every_tile_is_the_most_typical_of_its_runs(tiles, runs):
    assert tiles.keys() == runs.keys() and len(tiles) == 12 * 9
    for pair, x in tiles.items():
        found = memagg.find_clusters(x, min_points=14)
        chosen = runs[pair].dropna()
        assert (found.count, found.outliers) == (chosen.clusters.item(), chosen.outliers.item()), pair
        assert found.count == runs[pair].clusters.median(), pair
        middle = runs[pair].outliers.median()
        rivals = runs[pair].outliers[runs[pair].clusters == found.count]
        assert abs(found.outliers - middle) == abs(rivals - middle).min(), pair


@pytest.mark.slow
def test_the_papers_row_is_typical_of_the_packages_hundred_runs(tiles):
    ends = data.history(dim=2, min_points=14).query("time == 1000 and layers > 0")
    for layers, stored in ends.groupby("layers"):
        found = memagg.find_clusters(tiles[layers, 2], min_points=14)
        for ours, theirs in (found.count, stored.clusters), (found.outliers, stored.outliers):
            low, high = theirs.quantile([0.1, 0.9])
            assert low <= ours <= high, layers
        assert (found.count > 0) == (stored.clusters.median() > 0), layers


def test_a_click_on_every_tile_starts_the_run_that_made_it(show, phase_map, runs):
    """The runs are followed only for a while. The next test takes some of them to their end."""
    scene = show(phase_map, reduced_motion="reduce")
    means = scene.evaluate(
        """(map, [pairs, time]) => pairs.map((pair) => {
            const [x, y] = map.poster.place(...pair);
            const {left, top} = map.poster.canvas.getBoundingClientRect();
            map.poster.canvas.dispatchEvent(new MouseEvent("click", {clientX: left + x, clientY: top + y}));
            const [swarm] = map.swarms;
            while (swarm.time < time) swarm.step();
            return swarm.x.reduce((sum, x) => sum + x) / swarm.x.length;
        })""",
        [np.array(list(runs)).tolist(), two_dimensions.EARLY],
    )
    assert means == pytest.approx([each.dropna().early_mean.item() for each in runs.values()], abs=1e-6)


# Another browser's exp and log may round otherwise.
OTHER_ROUNDING = """for (const name of ["exp", "log"]) {
    const exact = Math[name];
    Math[name] = (x) => exact(x) * (1 + Number.EPSILON);
}"""


@pytest.mark.parametrize(
    "pair, rounding",
    [((1, 2.75), ""), ((6, 2), ""), ((4, 2), OTHER_ROUNDING)],
    ids=["K=1", "K=6", "rounding"],
)
def test_a_crowd_pauses_on_its_tile_and_can_go_on(show, phase_map, tiles, pair, rounding):
    scene = show(phase_map)
    scene.page.evaluate(rounding)
    scene.locator(".poster").click(position=tile_on_screen(scene, *pair))
    wait(scene, 10)
    assert status(scene).startswith("t = 1000, as on the map")
    assert found(status(scene))[0] == memagg.find_clusters(tiles[pair], min_points=14).count
    x = np.reshape(scene.evaluate("map => [...map.swarms[0].x]"), (-1, 2))
    assert np.abs(x - tiles[pair]).max() < 1e-5
    press(scene, "Play")
    wait(scene, 0.2)
    assert time_of(scene) > 1000


def test_another_run_is_told_from_the_tiles(show, phase_map, runs):
    scene = show(phase_map, query="?layers=1&steepness=2", reduced_motion="reduce")
    counts = runs[1, 2].clusters
    note = scene.locator(".stored")
    expect(note).to_contain_text("This is the tile's run")
    expect(note).to_contain_text(f"{len(counts)} of them had from {counts.min()} to {counts.max()} clusters")
    start = picture(scene.locator(".running"))
    press(scene, "Another run")
    expect(note).to_contain_text("This is another run")
    assert picture(scene.locator(".running")) != start


def test_a_map_of_ones_own_end_states_claims_neither_their_time_nor_their_runs(show, tiles):
    scene = show(explorers.phase_map({pair: tiles[pair] for pair in product((1, 2), (1.5, 2))}))
    wait(scene, 1)
    assert time_of(scene) > 0 and "1000" not in scene.inner_text()
    expect(scene.locator(".stored")).to_contain_text("This is another, and runs differ")


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_a_slider_keeps_the_readers_pause_and_wakes_a_finished_run_if_motion_is_allowed(
    show, phase_map, motion
):
    scene = show(phase_map, reduced_motion=motion)
    if motion != "reduce":
        press(scene, "Pause")
    scene.get_by_label("layers K").press("ArrowRight")
    wait(scene, 1)
    assert time_of(scene) == 0
    scene.evaluate("map => { map.swarms[0].steps = 1000 / map.swarms[0].dt; }")
    scene.get_by_label("layers K").press("ArrowRight")
    wait(scene, 1)
    assert (time_of(scene) == 0) == (motion == "reduce")


@pytest.mark.parametrize("screen", [{"viewport": {"width": 740, "height": 450}}, PHONE])
def test_the_chosen_tile_and_its_crowd_share_the_screen(show, phase_map, screen):
    scene = show(phase_map, reduced_motion="reduce", **screen)
    before = picture(scene)
    scene.locator(".poster").click(position=tile_on_screen(scene, 3, 3))
    for part in ".chosen", ".running canvas", ".status":
        expect(scene.locator(part)).to_be_in_viewport(ratio=0.99)
    assert picture(scene) == before
    expect(scene.locator(".chosen")).to_have_css("background-color", "rgba(0, 0, 0, 0)")


def test_a_tile_is_centred_on_its_cluster_and_lists_the_members_first():
    rng = np.random.default_rng(0)
    lattice = np.indices((19, 20)).reshape(2, -1).T / 20 + 0.025  # a band round the origin stays empty
    far = lattice[np.linalg.norm(separation(lattice, np.zeros(2)), axis=1) > 0.1][:340]
    x = np.vstack([far, rng.uniform(-0.01, 0.01, (60, 2)) % 1])
    scene = explorers.phase_map({(layers, c): x for layers in (2, 4) for c in (1.1, 1.2)})
    tile = json.loads(scene.data["chart"])["tiles"][0]
    points = np.frombuffer(base64.b64decode(tile["points"]), np.uint8).reshape(-1, 2) / 256
    assert (tile["clusters"], tile["members"]) == (1, 60)
    assert np.abs(points[:60] - 0.5).max() < 0.02 < np.abs(points[60:] - 0.5).max(axis=1).min()


@pytest.mark.parametrize(
    "pairs, agents, complaint",
    [
        ([(1, 1), (1, 2)], 400, "two or more evenly spaced values of K"),
        ([(k, c) for k in (1, 2) for c in (1, 2, 4)], 400, "evenly spaced values of the steepness"),
        ([(1, 1), (1, 2), (2, 1)], 400, r"lacks \(K, steepness\) = \(2, 2"),
        ([(k, c) for k in (0, 1) for c in (1, 2)], 400, "Each K in ends"),
        ([(k, c) for k in (1, 2) for c in (4, 5)], 400, "at most 4"),
        ([(k, c) for k in (1, 2) for c in (1, 2)], 30, r"shape \(400, 2\)"),
    ],
)
def test_the_map_refuses_what_it_cannot_draw(pairs, agents, complaint):
    with pytest.raises(ValueError, match=complaint):
        explorers.phase_map(dict.fromkeys(pairs, np.full((agents, 2), 0.5)))


def test_a_click_on_a_tile_starts_its_crowd_even_under_reduced_motion(show, phase_map, tiles):
    scene = show(phase_map, reduced_motion="reduce", **PHONE)
    wait(scene, 1)
    assert time_of(scene) == 0
    scene.locator(".poster").tap(position=tile_on_screen(scene, 1, 2.25))
    wait(scene, 3)
    assert choice(scene) == [1, 2.25, 1] and found(status(scene))[0] > 5
    stored = memagg.find_clusters(tiles[1, 2.25], min_points=14)
    assert f"{stored.sizes.sum()} agents in {stored.count} clusters" in scene.locator(".stored").inner_text()
    assert scene.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_each_tile_is_painted_in_its_place(show, phase_map):
    scene = show(phase_map, reduced_motion="reduce")
    count_orange = """(canvas, {x, y}) => {
        const {data} = canvas.getContext("2d").getImageData(2 * x - 20, 2 * y - 20, 40, 40);
        return data.filter((red, k) => k % 4 === 0 && red > data[k + 2] + 100).length;
    }"""
    orange = {
        pair: scene.locator(".poster").evaluate(count_orange, tile_on_screen(scene, *pair))
        for pair in [(3, 1.75), (4, 1.75), (3, 1.5), (12, 3), (12, 1)]
    }
    assert [pair for pair, pixels in orange.items() if pixels] == [(3, 1.75), (12, 3)]


def test_the_arrow_keys_walk_over_the_map_and_stop_at_its_edge(show, phase_map):
    scene = show(phase_map)
    for key in ["ArrowRight"] + ["ArrowDown"] * 6 + ["ArrowUp"]:
        scene.locator(".poster").press(key)
    assert choice(scene) == [5, 1.25, 1]
    scene.page.wait_for_url("**?layers=5&steepness=1.25&side=1")


def test_eight_layers_gather_in_the_wide_box_within_ten_seconds_and_not_in_the_papers(show, phase_map):
    scene = show(phase_map, query="?layers=8&steepness=2&side=7")
    assert choice(scene) == [8, 2, 1]
    expect(scene.locator(".refused")).to_contain_text("side=7 is not used")
    wait(scene, 10)
    assert found(status(scene))[1] < 10
    press(scene, "Eight layers, wide box")
    wait(scene, 10)
    assert "1225 agents" in scene.locator(".stored").inner_text() and found(status(scene))[1] > 25


def test_both_scenes_rest_while_off_the_screen(show, phase_map):
    line = show(explorers.kymograph(), phase_map)
    plane = line.page.locator("memagg-map")
    wait(line, 1)
    reached = time_of(line)
    assert reached > 0 == time_of(plane)
    plane.scroll_into_view_if_needed()
    line.page.wait_for_function("document.querySelector('memagg-map').visible", polling=20)
    wait(line, 1)
    assert time_of(line) == reached and time_of(plane) > 0
