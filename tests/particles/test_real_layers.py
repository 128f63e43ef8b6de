"""A real K, against the paper's delay form, in which the noise is convolved with the Gamma kernel."""

import json
import re
import shutil

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import cumulative_trapezoid

import memagg
from memagg import Mixture, Model, simulate
from memagg.model import as_chain, chain_rates
from memagg.particles.noise import normals
from memagg.seeds import noise_keys

STORED = [Model(2.5, 1, 12, alpha=1.25, epsilon=0.5), Mixture([Model(1.75, 1, 5), Model(3, 1, 7)])]


def delay_form(model, x, steps, dt, seed):
    """End positions on the line, with the tent weight. A kick moves its agent by the kernel's integral."""
    lags = (np.arange(steps) + 0.5) * dt
    carried = special.gammainc(model.layers, model.alpha * lags / model.epsilon) / model.alpha**model.layers
    keys = noise_keys((seed,), len(x))
    kicks = np.zeros((steps, len(x)))
    now = x
    for step in range(steps):
        distance = np.abs((now[:, None] - now + 0.5) % 1 - 0.5)
        density = np.maximum(1 - distance / model.radius, 0).mean(axis=1) / model.radius
        kicks[step] = model.response(density) * np.sqrt(dt) * normals(keys, step, 1)[0]
        now = x + carried[step::-1] @ kicks[: step + 1]
    return now


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("layers, alpha, epsilon", [(1.5, 1, 1), (2.3, 1.4, 0.6), (4.75, 0.8, 0.5)])
def test_paths_are_those_of_the_delay_form_with_the_same_noise(layers, alpha, epsilon):
    def crowd(layers):
        return Model(layers, 1, 60, 0.2, lambda s: 0.05 / (1 + s), alpha, epsilon, lambda u: 1 - u)

    x = np.random.default_rng(1).random(60)
    exact = delay_form(crowd(layers), x, 1500, 0.004, seed=3)

    def error(layers):
        run = simulate(crowd(layers), 6, 0.004, seed=3, start=x)
        return rms(run.paths[0, :, 0] - exact) / rms(exact - x)

    # Without interaction, Itô's isometry gives the error from the two kernels' integrals. An estimate from
    # 60 agents is good to 13%, and Euler's step adds an error of the order of dt.
    t = np.linspace(0, 6, 601)
    chain = as_chain(crowd(layers))
    ours = cumulative_trapezoid(memagg.kernel(t, chain.layers, chain.alpha, chain.epsilon), t, initial=0)
    theirs = special.gammainc(layers, alpha * t / epsilon) / alpha**layers
    allowed = 1.5 * rms(ours - theirs) / rms(theirs) + 0.004
    assert error(layers) < allowed < min(error(layers - 0.1), error(layers + 0.1))


@pytest.mark.parametrize("layers", [1 + 1e-9, 1.5, 2.999999, 7.3, 999.5])
def test_the_chain_has_the_kernels_area_mean_and_variance(layers):
    alpha, epsilon = chain_rates(Model(layers, alpha=1.3, epsilon=0.4))
    delay = stats.gamma(layers, scale=0.4 / 1.3)
    assert len(alpha) == np.ceil(layers) and (epsilon > 0).all()
    assert alpha.prod() == pytest.approx(1.3**layers, rel=1e-12)
    assert (epsilon / alpha).sum() == pytest.approx(delay.mean(), rel=1e-12)
    assert ((epsilon / alpha) ** 2).sum() == pytest.approx(delay.var(), rel=1e-12)


@pytest.mark.parametrize("layers, share", [(1.5, 0.07), (4.5, 0.01)])
def test_the_kernels_error_is_what_simulate_says(layers, share):
    t = np.linspace(0, 40, 8001)
    chain = as_chain(Model(layers))
    error = memagg.kernel(t, chain.layers, chain.alpha, chain.epsilon) - stats.gamma.pdf(t, layers)
    assert round(np.trapezoid(np.abs(error), t), 2) == share


def test_a_moving_start_is_stationary_with_the_delay_forms_speed():
    n = 20_000
    model = Model(3.4, 2, n, 1e-3, lambda s: 0.7, alpha=1.2, epsilon=0.6)
    run = simulate(model, 1.5, 0.005, memory="moving", record=[0, 0.2, 1.5], record_memory=True)
    variances = run.memories.var(axis=(2, 3))
    # A variance of 2n values has the standard error 1 / √n. The chain and the step add up to 2%.
    tolerance = 4 / np.sqrt(n) + 0.02
    assert variances[:, 0] == pytest.approx(memagg.velocity_autocorrelation(0, model), rel=tolerance)
    assert variances[-1] == pytest.approx(variances[0], rel=tolerance + 0.02)


def test_a_whole_number_missed_by_rounding_is_that_number(tmp_path):
    near = [K for K in np.arange(1, 6, 0.1)[::10] if K != round(K)] + [np.nextafter(1, 0), 0.1 + 0.2 - 0.3]
    assert len(near) == 6
    for K in near:
        assert Model(K) == Model(round(K)) and isinstance(Model(K).layers, int)
    assert Model(3 + 1e-7).layers != 3
    memagg.sweep(Model(near[1]), 1, 0.1, store=tmp_path)
    assert [path.name[:3] for path in tmp_path.glob("K*")] == ["K3-"]
    assert json.loads((tmp_path / "manifest.json").read_text(encoding="utf-8"))["format_version"] == 2


def test_each_remedy_for_a_layer_that_is_too_quick_works():
    def run(layers, dt):
        return simulate(Model(layers, 1, 30, epsilon=0.5), 1, dt)

    with pytest.raises(ValueError, match="unstable for layers = 5.01") as error:
        run(5.01, 0.02)
    dt, below, above = map(float, re.findall(r"= ([\d.]*\d)", str(error.value).partition("Use")[2]))
    assert below < 5.01 < above < 5.1
    for remedy in run(5.01, dt), run(below, 0.02), run(above, 0.02):
        assert np.isfinite(remedy.memory).all()


def test_a_run_goes_on_under_another_real_k():
    run = simulate(Model(2, 1, 30), 3, 0.01)
    longer = simulate(Model(2.5, 1, 30), 3, start=run)
    assert np.array_equal(longer.memory[:2], run.memory) and not longer.memory[2].any()
    later = simulate(longer.model, 4, start=longer)
    assert np.array_equal(simulate(Model(1.5, 1, 30), 4, start=later).memory, later.memory[:2])


@pytest.mark.parametrize("model", STORED)
def test_a_saved_run_goes_on_bit_for_bit(model, tmp_path):
    simulate(model, 1, 0.01, memory="moving").save(tmp_path / "run.npz")
    run = memagg.load_run(tmp_path / "run.npz")
    assert run.model == model
    whole = simulate(model, 2, 0.01, memory="moving")
    assert np.array_equal(simulate(model, 2, start=run).memory, whole.memory)


def test_a_stored_sweep_of_version_3_opens_and_goes_on(root, tmp_path):
    store = shutil.copytree(root / "tests/fixtures/sweep-v3", tmp_path / "store")
    table = memagg.load_sweep(store).runs().groupby("model").first()
    assert table.layers[0] == 2.5 and (table.alpha[0], table.epsilon[0]) == (1.25, 0.5)
    assert table.memory_length.tolist() == pytest.approx([1, (5 * 1.75 + 7 * 3) / 12])
    results = memagg.sweep(STORED, runs=2, t_end=3, dt=0.01, seed=4, store=store)
    for place, index in np.ndindex(2, 2):
        alone = simulate(STORED[place], 3, 0.01, seed=(4, index))
        assert np.array_equal(results.positions(place, index), alone.frames)
    assert json.loads((store / "manifest.json").read_text(encoding="utf-8"))["format_version"] == 3
