"""The kymograph and the map: their numerics against the package, and what a reader sees of them."""

import base64
import json
import re

import numpy as np
import pytest
from scenes import PHONE, found, press, status, wait
from scipy import stats

import memagg
from companion import data, two_dimensions
from memagg import Exponential, Model, explorers
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture(scope="module")
def tiles():
    return two_dimensions.tiles()


@pytest.fixture(scope="module")
def phase_map(tiles):
    return explorers.phase_map(tiles)


@pytest.fixture(scope="module")
def script(browser, phase_map):
    """Evaluates a function of one argument, with the two scenes' numerics in scope."""
    page = browser.new_page(reduced_motion="reduce")
    page.set_content(explorers.kymograph()._repr_html_() + phase_map._repr_html_())
    names = """const {RecordedSwarm} = customElements.get("memagg-kymograph");
        const {swarmInBox, criticalSteepness} = customElements.get("memagg-map");"""
    yield lambda code, argument=None: page.evaluate(f"given => {{ {names} {code} }}", argument)
    page.close()


def time_of(scene):
    return int(re.search(r"t = (\d+)", status(scene))[1])


def choice(scene):
    return [float(slider.input_value()) for slider in scene.get_by_role("slider").all()]


def tile_on_screen(scene, layers, steepness):
    """The middle of a tile, from the canvas's corner."""
    x, y = scene.evaluate("(map, pair) => map.poster.place(...pair)", [layers, steepness])
    return {"x": x, "y": y}


def test_a_row_of_the_kymograph_is_the_mean_histogram_of_its_steps(script):
    frames, rows = script(
        """const swarm = new RecordedSwarm({layers: 1, dim: 1, agents: 70, radius: 0.04, seed: 3});
        const frames = Array.from({length: 110}, () => (swarm.step(), [...swarm.x]));
        return [frames, swarm.rows.map((row) => [...row])];"""
    )
    units_of_time = np.reshape(frames[:100], (2, -1))  # of 50 steps each
    expected = [np.histogram(x, 200, (0, 1), density=True)[0] for x in units_of_time]
    assert np.array(rows) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("layers, time", [(0, 10), (5, 100)])
def test_the_kymographs_runs_agree_with_the_stored_protocol(script, layers, time):
    ends = script(
        """return Array.from({length: 16}, (_, seed) => {
            const swarm = new RecordedSwarm({layers: given[0], dim: 1, radius: 0.025, seed});
            while (swarm.time < given[1]) swarm.step();
            return [...swarm.x];
        })""",
        [layers, time],
    )
    ours = [memagg.find_clusters(x, min_points=40) for x in ends]
    stored = data.history(dim=1, min_points=40).query("layers == @layers and time == @time")
    assert stats.mannwhitneyu([each.count for each in ours], stored.clusters).pvalue > 1e-3
    assert stats.mannwhitneyu([each.outliers for each in ours], stored.outliers).pvalue > 1e-3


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


def bright_stripes(scene, time):
    """How many stretches of the kymograph's row are shaded as a density above about 3."""
    row = scene.locator(".record").evaluate(
        "(canvas, time) => [...canvas.getContext('2d').getImageData(0, time, 200, 1).data]", time
    )
    is_bright = np.convolve(np.tile(np.array(row[::4]) > 210, 3), np.ones(5), "same")[200:400] > 0
    return (is_bright & ~np.roll(is_bright, 1)).sum()


def test_the_kymograph_shows_a_birth_within_ten_seconds_and_stripes_without_memory(show):
    scene = show(explorers.kymograph())
    wait(scene, 6)
    assert found(status(scene))[0] == bright_stripes(scene, 200) == 1
    assert bright_stripes(scene, 20) == 0
    scene.get_by_label("layers K").press("Home")
    wait(scene, 1)
    assert time_of(scene) <= 40 and bright_stripes(scene, 35) == found(status(scene))[0] >= 3


def test_the_kymograph_stops_at_the_papers_end_and_play_starts_it_again(show):
    scene = show(explorers.kymograph(2))
    wait(scene, 20)
    assert time_of(scene) == 1000
    press(scene, "Play")
    wait(scene, 1)
    assert 0 < time_of(scene) <= 40


def test_under_reduced_motion_the_kymograph_is_a_still_picture_for_each_choice(show):
    scene = show(explorers.kymograph(), reduced_motion="reduce", **PHONE)
    assert bright_stripes(scene, 290) == 1
    scene.get_by_label("layers K").press("End")
    wait(scene, 1)
    assert status(scene) == "t = 300: no cluster" and bright_stripes(scene, 290) == 0
    assert scene.page.evaluate("document.documentElement.scrollWidth") <= 390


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
