"""Every formula of the scenes against the package, at the corners of the controls that feed it."""

import re
from itertools import product

import numpy as np
import pytest
from scipy import stats

import memagg
from memagg import Exponential, Model, explorers
from memagg.torus import ball_volume

# The ends of each slider, and the stop next to an end at 0, where a formula often has a case of its own.
ENDS = """(scene, names) => names.map((name) => {
    const field = scene.field(name);
    if (field.options) return [...field.options].map((option) => Number(option.value));
    const [min, max, step] = [field.min, field.max, field.step].map(Number);
    return min ? [min, max] : [0, step, max];
})"""


def corners(scene, *names):
    return [dict(zip(names, values)) for values in product(*scene.evaluate(ENDS, names))]


def at_each(scene, settings, reading):
    """Put the controls to each setting, as a reader would, and take a reading of the ``scene``."""
    return scene.evaluate(
        f"""(scene, settings) => settings.map((setting) => {{
            scene.set(setting);
            scene.changed("reset");
            return {reading};
        }})""",
        settings,
    )


def model_of(layers, dim, agents, radius, steepness, alpha=1):
    return Model(layers, dim, agents, radius, Exponential(steepness), alpha)


@pytest.fixture
def live(show):
    return show(explorers.Live(), reduced_motion="reduce")


def test_the_playgrounds_gains(live):
    settings = corners(live, "layers", "dim", "agents", "radius", "steepness", "alpha")
    settings.append({"layers": 10, "dim": 2, "agents": 400, "radius": 0.05, "steepness": 2, "alpha": 2})
    for setting, (finite, infinite) in zip(settings, at_each(live, settings, "scene.gains")):
        model = model_of(**setting)
        for shown, same in (finite, memagg.effective_model(model)), (infinite, model):
            expected = [memagg.gain(same, mode) for mode in (1, 8)]
            assert shown[::7] == pytest.approx(expected, rel=1e-4, abs=1e-6), setting


def test_the_playgrounds_threshold_for_a_cluster(live):
    settings = corners(live, "dim", "agents", "radius")
    for setting, least in zip(settings, at_each(live, settings, "scene.clusters.minPoints")):
        agents = setting["agents"]
        others = stats.binom(agents - 1, ball_volume(setting["radius"], setting["dim"]))
        cores = agents * others.sf([least - 2, least - 3])  # expected in noise, at this count and one fewer
        assert cores[0] <= 0.03 < cores[1], setting


def test_the_playgrounds_moving_start(live):
    live.get_by_label("agents N").fill("2000")
    live.get_by_label(re.compile("^start")).select_option("moving")
    settings = [{"layers": 1, "alpha": 2, "steepness": 4}, {"layers": 10, "alpha": 0.5, "steepness": 0}]
    settings += [{"layers": 10, "alpha": 2, "steepness": 4}, {"layers": 1, "alpha": 0.5, "steepness": 0}]
    velocities = "[...scene.swarm.y].filter((_, k) => k % setting.layers === 0)"
    for setting, v in zip(settings, at_each(live, settings, velocities)):
        model = memagg.effective_model(model_of(dim=2, agents=2000, radius=0.05, **setting))
        expected = memagg.velocity_autocorrelation(0, model)
        assert np.var(v) / expected == pytest.approx(1, abs=4 * np.sqrt(2 / len(v))), setting


def test_the_gains_of_the_modes(show):
    scene = show(explorers.gain())
    settings = corners(scene, "layers", "steepness")
    for setting, text in zip(settings, at_each(scene, settings, "scene.find('.status').textContent")):
        model = model_of(dim=1, agents=400, radius=0.025, **setting)
        gains = np.array([memagg.gain(model, mode) for mode in range(1, 19)])
        assert text == f"The longest wave has the gain {gains[0]:.2f}. Modes that grow: {(gains > 1).sum()}."


def test_the_kernel(show):
    scene = show(explorers.kernel())
    settings = corners(scene, "layers", "alpha")
    t = [0, 0.01, 3, 24]
    kernels = f"{t}.map(scene.constructor.theory.kernel(setting.layers, setting.alpha))"
    for setting, shown in zip(settings, at_each(scene, settings, kernels)):
        assert shown == pytest.approx(memagg.kernel(t, **setting), rel=1e-8), setting


def test_the_kernels_of_one_length_and_their_correlations(show):
    scene = show(explorers.same_length())
    settings = corners(scene, "layers", "length")
    t = [0, 0.01, 1, 10]
    both = f"""[scene.constructor.theory.kernel(setting.layers, 1, setting.length / setting.layers),
        scene.constructor.theory.correlation(setting.layers, setting.length / setting.layers),
    ].map((f) => {t}.map(f))"""
    for setting, (kernel, correlation) in zip(settings, at_each(scene, settings, both)):
        layers, epsilon = setting["layers"], setting["length"] / setting["layers"]
        model = Model(layers, response=lambda s: 1, epsilon=epsilon)
        assert kernel == pytest.approx(memagg.kernel(t, layers, epsilon=epsilon), rel=1e-8), setting
        assert correlation == pytest.approx(memagg.velocity_autocorrelation(t, model), abs=1e-5), setting
