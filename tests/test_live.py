"""The simulation in the page, in a real browser."""

import numpy as np
import pytest
from scipy import stats

import memagg
from memagg.explorers import Live
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "live.html"
    body = "<div style='height:4000px'></div>".join([Live()._repr_html_(), Live(4)._repr_html_()])
    path.write_text(f"<meta charset=utf-8>{body}", "utf-8")
    return path


@pytest.fixture
def live(open_page, file):
    """The first of two simulations, paused."""
    return open_page(file, reduced_motion="reduce").locator("memagg-live").first


def state(live, name):
    return live.evaluate(f"live => live.swarm.{name}")


def picture(live):
    return live.evaluate("live => live.querySelector('canvas').toDataURL()")


@pytest.mark.parametrize(
    "layers, dim, radius", [(0, 1, 0.025), (3, 1, 0.15), (0, 2, 0.05), (1, 2, 0.05), (8, 2, 0.1)]
)
def test_the_same_noise_gives_the_reference_path(live, layers, dim, radius):
    model = memagg.Model(layers, dim, 120, radius, memagg.Exponential(1.5))
    noise = np.random.default_rng(0).standard_normal((60, 120, dim))
    script = """(live, [options, noise]) => {
        const swarm = new live.constructor.Swarm(options), start = [...swarm.x];
        JSON.parse(noise).forEach((z) => swarm.step(z));
        return [start, [...swarm.x], [...swarm.density]];
    }"""
    options = {
        "layers": layers,
        "dim": dim,
        "radius": radius,
        "steepness": 1.5,
        "seed": 1,
        "agents": 120,
        "dt": 0.1,
    }
    start, end, seen = live.evaluate(script, [options, str(noise.reshape(60, -1).tolist())])
    x, y = np.reshape(start, (-1, dim)), np.zeros((layers, 120, dim))
    for z in noise:
        x, y = reference.step(model, x, y, z, 0.1)
    assert abs(separation(x.ravel(), np.array(end))).max() < 1e-12 < abs(x.ravel() - start).mean()
    assert seen == pytest.approx(reference.density(model, x))


def test_its_own_noise_is_normal(live):
    z = live.evaluate(
        "live => Array.from({length: 40}, () => [...live.swarm.normals()].slice(0, 800)).flat()"
    )
    assert stats.kstest(z, "norm").pvalue > 1e-3 and abs(np.corrcoef(z[1:], z[:-1])[0, 1]) < 4 / np.sqrt(
        len(z)
    )


@pytest.mark.parametrize(
    "preset, fewest, most",
    [("Short memory", 5, 14), ("Moderate memory", 1, 4), ("Long memory", 0, 1), ("Printed G", 0, 1)],
)
def test_presets_show_their_regimes(live, preset, fewest, most):
    live.get_by_role("button", name=preset).click()
    x = live.evaluate(
        "live => { while (live.swarm.steps < 20000) live.swarm.step(); return [...live.swarm.x] }"
    )
    found = memagg.find_clusters(np.reshape(x, (-1, 2)), min_points=14)
    assert fewest <= found.count <= most and (found.outliers > 320) == (fewest == 0)


def test_every_control_works_by_keyboard_and_leaves_the_other_simulation_alone(live):
    other = live.page.locator("memagg-live").last
    untouched = picture(other)
    for label in "layers K", "steepness", "radius R", "seed", "space":
        before = picture(live)
        live.get_by_label(label).press("ArrowUp")
        assert picture(live) != before, label
    assert [state(live, name) for name in ("layers", "steepness", "dim")] == [2, 2.1, 1]
    assert picture(other) == untouched


def test_reduced_motion_play_pause_and_reset(live):
    first = picture(live)
    live.page.wait_for_timeout(300)
    assert state(live, "steps") == 0
    live.get_by_role("button", name="Play").press("Enter")
    live.page.wait_for_function("document.querySelector('memagg-live').swarm.steps > 100")
    live.get_by_label("layers K").press("ArrowUp")
    live.get_by_role("button", name="Pause").press("Enter")
    steps = state(live, "steps")
    live.page.wait_for_timeout(300)
    assert state(live, "steps") == steps > 100 and state(live, "layers") == 2
    live.get_by_label("layers K").press("ArrowDown")
    live.get_by_role("button", name="Reset").click()
    assert picture(live) == first


def test_it_rests_off_screen(open_page, file):
    page = open_page(file)
    near, far = page.locator("memagg-live").all()
    page.wait_for_function("document.querySelector('memagg-live').swarm.steps > 0")
    assert state(far, "steps") == 0
    far.scroll_into_view_if_needed()
    page.wait_for_function("document.querySelectorAll('memagg-live')[1].swarm.steps > 0")
    steps = state(near, "steps")
    page.wait_for_timeout(300)
    assert state(near, "steps") == steps
