"""The page's simulator and formulas against the package, in a real browser."""

import numpy as np
import pytest
from scipy import stats

import memagg
from companion import data
from memagg import Exponential, Model, explorers
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture(scope="module")
def script(browser):
    """Evaluates a function of one argument, with the scripts' classes and formulas in scope."""
    page = browser.new_page(reduced_motion="reduce")
    page.set_content(explorers.Live()._repr_html_() + explorers.gain().to_html())
    names = """const {Swarm, Clusters} = customElements.get("memagg-live");
        const {theory} = customElements.get("memagg-curves");"""
    yield lambda code, argument=None: page.evaluate(f"given => {{ {names} {code} }}", argument)
    page.close()


@pytest.mark.filterwarnings("ignore:dt = 0.1 is too coarse")  # both sides take that step
@pytest.mark.parametrize(
    "layers, dim, radius, alpha",
    [(0, 1, 0.025, 1), (3, 1, 0.15, 2), (0, 2, 0.05, 1), (1, 2, 0.05, 1), (8, 2, 0.1, 0.8)],
)
def test_the_same_noise_gives_the_reference_path(script, layers, dim, radius, alpha):
    model = Model(layers, dim, 120, radius, Exponential(1.5), alpha)
    noise = np.random.default_rng(0).standard_normal((60, 120, dim))
    options = {
        "layers": layers,
        "dim": dim,
        "radius": radius,
        "steepness": 1.5,
        "agents": 120,
        "alpha": alpha,
    }
    start, end, count = script(
        """const swarm = new Swarm({...given[0], dt: 0.1, exact: true}), start = [...swarm.x];
        JSON.parse(given[1]).forEach((z) => swarm.step(z));
        return [start, [...swarm.x], [...swarm.count]];""",
        [options, str(noise.reshape(60, -1).tolist())],
    )
    x, y = np.reshape(start, (-1, dim)), np.zeros((layers, 120, dim))
    for z in noise:
        x, y = reference.step(model, x, y, z, 0.1)
    assert abs(separation(x.ravel(), np.array(end))).max() < 1e-12 < abs(x.ravel() - start).mean()
    assert count == (np.linalg.norm(separation(x[:, None], x), axis=2) <= radius).sum(axis=1).tolist()


def test_its_own_noise_is_normal(script):
    z = script("return [...new Swarm({}).random.normals(new Float64Array(40000), 40000)]")
    assert stats.kstest(z, "norm").pvalue > 1e-3
    assert abs(np.corrcoef(z[1:], z[:-1])[0, 1]) < 4 / np.sqrt(len(z))


def test_no_seeds_stream_is_a_shift_of_anothers(script):
    # With a 32-bit state, the last of these seeds would be the first after one step.
    streams = script(
        """return [0, 1, 2, 0x9e3779b9 | 0].map((seed) => {
            const {random} = new Swarm({seed});
            return Array.from({length: 5000}, () => random.word());
        })"""
    )
    pairs = [pair for words in streams for pair in zip(words, words[1:])]
    assert len(set(pairs)) == len(pairs)


@pytest.mark.parametrize("layers, dim", [(0, 2), (1, 2), (2, 2), (4, 2), (8, 2), (3, 1)])
def test_its_statistics_agree_with_the_stored_protocol(script, layers, dim):
    least = {1: 40, 2: 14}[dim]
    ends = script(
        """return Array.from({length: 16}, (_, seed) => {
            const swarm = new Swarm({...given, seed});
            while (swarm.time < 50) swarm.step();
            return [...swarm.x];
        })""",
        {"layers": layers, "dim": dim, "radius": 0.025 * dim},
    )
    found = [memagg.find_clusters(np.reshape(x, (-1, dim)), min_points=least) for x in ends]
    stored = data.history(dim, least).query("layers == @layers and time == 50")
    for ours, theirs in (
        ([f.count for f in found], stored.clusters),
        ([f.outliers for f in found], stored.outliers),
    ):
        assert stats.mannwhitneyu(ours, theirs).pvalue > 1e-3


def test_its_clusters_are_the_packages(script):
    x, count, outliers, least = script(
        """const swarm = new Swarm({layers: 2});
        while (swarm.time < 40) swarm.step();
        const clusters = new Clusters(swarm);
        return [[...swarm.x], clusters.count, clusters.outliers, clusters.minPoints];"""
    )
    found = memagg.find_clusters(np.reshape(x, (-1, 2)), min_points="calibrated")
    assert (count, outliers, least) == (found.count, found.outliers, 14) and count > 1


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("agents, radius", [(400, 0.015), (50, 0.01), (50, 0.15), (2000, 0.01), (2000, 0.15)])
def test_noise_has_next_to_no_agents_in_clusters(script, dim, agents, radius):
    outliers = script(
        "return Array.from({length: 30}, (_, seed) => new Clusters(new Swarm({...given, seed})).outliers)",
        {"dim": dim, "agents": agents, "radius": radius},
    )
    assert np.median(outliers) == agents and np.mean(outliers) > 0.96 * agents


def test_its_moving_start_has_the_packages_speed(script):
    speeds = script(
        "return [...new Swarm({layers: 5, agents: 2000, start: 'moving'}).y].filter((_, k) => k%5 < 1)"
    )
    expected = memagg.velocity_autocorrelation(0, memagg.effective_model(Model(5, n_agents=2000)))
    assert np.var(speeds) == pytest.approx(expected, rel=4 * np.sqrt(2 / 4000))


@pytest.mark.parametrize("layers", [1, 1.35, 4, 12])
def test_its_kernels_are_the_packages(script, layers):
    t = [0, 0.3, 2, 9]
    kernel, correlation = script(
        """const [layers, times] = given;
        return [theory.kernel(layers, 0.7), theory.correlation(layers, 0.4)].map((f) => times.map(f));""",
        [layers, t],
    )
    assert kernel == pytest.approx(memagg.kernel(t, layers, 0.7), rel=1e-8)
    # The second derivative of the mean squared displacement serves for a fractional K too.
    spread = memagg.mean_squared_displacement(
        np.add.outer(t, [-1e-4, 0, 1e-4]), Model(layers, response=lambda s: 1, epsilon=0.4)
    )
    assert correlation == pytest.approx(np.diff(spread, 2)[:, 0] / 2e-8, abs=1e-3)


@pytest.mark.parametrize(
    "layers, steepness, alpha", [(0, 2, 1), (0.1, 0.5, 1), (1, 4, 2), (5.9, 2, 1), (10, 1, 0.8)]
)
@pytest.mark.parametrize("dim", [1, 2])
def test_its_gains_are_the_packages(script, dim, layers, steepness, alpha):
    model = Model(layers, dim, 300, 0.04, Exponential(steepness), alpha)
    options = {"layers": layers, "dim": dim, "radius": 0.04, "steepness": steepness, "alpha": alpha}
    for agents, same in (300, memagg.effective_model(model)), (np.inf, model):
        gains = script(
            "return [1, 5, 18].map((mode) => theory.gain(given, mode))", options | {"agents": agents}
        )
        assert gains == pytest.approx([memagg.gain(same, mode) for mode in (1, 5, 18)], abs=2e-4)
