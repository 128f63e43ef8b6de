"""The scenes of the mean field and its pressure: their numerics against the package, and what they show."""

import re
from itertools import pairwise

import numpy as np
import pytest
from scenes import PHONE, press, status, wait
from scipy import stats

from memagg import Exponential, Model, explorers, solve_mean_field
from memagg.particles import reference
from memagg.torus import separation

CLASSES = "const Agents = scene.crowds[0].constructor, Samples = scene.equation.constructor;"
CENTRES = (np.arange(100) + 0.5) / 100


@pytest.fixture
def script(show):
    """Evaluates code with the two classes in scope."""
    scene = show(explorers.mean_field(), reduced_motion="reduce")
    return lambda code, given=None: scene.evaluate(f"(scene, given) => {{ {CLASSES} {code} }}", given)


@pytest.mark.parametrize("layers, radius", [(0, 0.03), (3, 0.45)])
def test_the_same_noise_gives_the_agents_the_reference_path(script, layers, radius):
    noise = np.random.default_rng(0).standard_normal((40, 150))
    start, end = script(
        """const crowd = new Agents(given[0]).spread((x) => x ** 4, false), start = [...crowd.x];
        JSON.parse(given[1]).forEach((z) => crowd.step(z));
        return [start, [...crowd.x]];""",
        [
            {"layers": layers, "radius": radius, "steepness": 1.2, "agents": 150, "dt": 0.1},
            str(noise.tolist()),
        ],
    )
    model = Model(layers, dim=1, n_agents=150, radius=radius, response=Exponential(1.2))
    x, y = np.array(start)[:, None], np.zeros((layers, 150, 1))
    for z in noise:
        x, y = reference.step(model, x, y, z[:, None], 0.1)
    assert abs(separation(x.ravel(), np.array(end))).max() < 1e-12 < abs(x.ravel() - start).mean()
    assert stats.kstest(start, lambda x: x**5).pvalue > 1e-3


def test_samples_feel_the_packages_field(script):
    x, noise = script(
        """const samples = new Samples({radius: 0.123, steepness: 1.2, agents: 5000});
        samples.spread((x) => 0.1 + x ** 2, true).sense();
        return [[...samples.x], [...samples.noise]];"""
    )
    cell = (np.array(x) * 100).astype(int)
    density = np.bincount(cell) / 50
    field = solve_mean_field(Model(0, dim=1, radius=0.123, response=Exponential(1.2)), density, t_end=0)
    assert noise == pytest.approx(np.sqrt(2 * field.pressure[0] / density)[cell], rel=1e-3)


@pytest.mark.parametrize("layers, t_end", [(0, 2), (1, 6), (4, 18)])
def test_the_curve_is_the_packages_solution(show, layers, t_end):
    scene = show(explorers.mean_field(), reduced_motion="reduce")
    scene.get_by_label("layers K").fill(str(layers))
    curve = scene.evaluate(
        """({equation}, end) => {
            while (equation.time < end - 1e-9) equation.step();
            return [...equation.histogram(20)];
        }""",
        t_end,
    )
    start = 1 - 0.5 * np.cos(2 * np.pi * CENTRES)
    field = solve_mean_field(Model(layers, dim=1, radius=0.2), start, t_end, record=[0, t_end])
    first, last = field.density.reshape(2, 20, 5).mean(axis=2)
    # The two have a sampling error of 0.02 together. The page's step, of first order, adds as much.
    assert np.std(curve - last) < 0.06 < np.std(last - first) / 4


def gap(scene):
    return float(re.search(r"gap is (\d+\.\d+)", status(scene))[1])


def test_four_times_the_agents_halve_the_mean_gap_and_a_finished_run_starts_again(show):
    scene = show(explorers.mean_field())
    slider = scene.get_by_label("agents N")
    for doublings, agents in ("0", "100"), ("2", "400"), ("4", "1,600"), ("8", "25,600"):
        slider.fill(doublings)
        assert slider.get_attribute("aria-valuetext") == agents
        wait(scene, 5.4)
        assert status(scene).startswith("t = 6.0.")
        gaps = scene.evaluate("scene => scene.gaps.get(scene.agents)")
        assert gap(scene) == round(gaps[0], 2) and len(set(gaps)) == len(gaps)
        assert (
            f"{np.mean(gaps):.2f} with N = {agents} ({len(gaps)} runs)" in scene.locator(".gaps").inner_text()
        )
    *fewer, most = scene.evaluate("scene => [...scene.gaps.values()]")
    for small, large in pairwise(fewer):
        ratio = np.mean(small) / np.mean(large)
        error = ratio * np.hypot(*(stats.sem(each) / np.mean(each) for each in (small, large)))
        assert ratio == pytest.approx(2, abs=3 * error) and 3 * error < 1
    assert np.mean(fewer[0]) > 3 * max(most)  # the ratio is typically 14
    wait(scene, 1.6)
    assert status(scene).startswith("t = 0.")
    scene.get_by_label("layers K").press("ArrowRight")
    assert "none yet" in scene.locator(".gaps").inner_text()


def percentages(scene):
    """The memoryless and the exact pressure in the cluster, over their values in the gas."""
    return [int(each) for each in re.findall(r"(\d+)%", status(scene))]


def test_the_papers_law_is_flat_without_memory_and_bends_with_it(show):
    scene = show(explorers.pressure())
    wait(scene, 3)
    assert percentages(scene)[0] == pytest.approx(100, abs=10)
    for most in 25, 10, 10:
        scene.get_by_label("layers K").press("ArrowRight")
        wait(scene, 3)
        memoryless, exact = percentages(scene)
        assert memoryless < most and exact == pytest.approx(100, abs=15)


def test_the_clusters_profiles_are_the_packages(show):
    scene = show(explorers.pressure())
    scene.get_by_label("layers K").fill("1")
    wait(scene, 6)
    density, squares, *_ = np.array(scene.evaluate("({cluster}) => cluster.means.map((mean) => [...mean])"))
    model = Model(1, dim=1, radius=0.2, response=Exponential(1.3))
    field = solve_mean_field(model, 1 - np.cos(2 * np.pi * CENTRES), t_end=50)
    # The gas has 100 samples to a bin, seen some 30 times over, and the step adds 2%.
    assert density == pytest.approx(field.density.reshape(20, 5).mean(axis=1), rel=0.1)
    assert squares.mean() == pytest.approx(field.pressure.mean(), rel=0.1)


@pytest.mark.parametrize("make", [explorers.mean_field, explorers.pressure])
def test_on_a_phone_it_fits_waits_under_reduced_motion_and_rests_off_the_screen(show, make):
    scene = show(make(), explorers.mean_field(), reduced_motion="reduce", **PHONE)
    assert scene.page.evaluate("document.documentElement.scrollWidth") <= 390

    def moves():
        before = scene.evaluate("scene => scene.swarms[0].steps")
        wait(scene, 0.2)
        return scene.evaluate("scene => scene.swarms[0].steps") > before

    assert not moves() and "NaN" not in scene.inner_html()
    press(scene, "Play")
    assert moves()
    scene.page.evaluate("scrollTo(0, 2000)")
    scene.page.wait_for_function("!document.querySelector('.memagg').visible", polling=20)
    assert not moves()
