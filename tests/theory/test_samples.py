"""The mean field by samples, against closed forms, the grid solvers and the linear theory."""

import tracemalloc

import numpy as np
import pytest
from scipy import integrate

import memagg
from memagg import Exponential, Model, solve_mean_field
from memagg.theory import samples as sampling

UNEQUAL = {"alpha": [2.0, 0.8, 1.25], "epsilon": [0.5, 0.6, 0.4]}


def wave(cells, dim=1):
    """The longest wave along the first axis."""
    line = np.cos(2 * np.pi * (np.arange(cells) + 0.5) / cells)
    return line if dim == 1 else np.outer(line, np.ones(cells))


def height(density):
    """That wave's amplitude. Its sampling error is at most √(2 / samples)."""
    return 2 * np.mean(density * wave(len(density), density.ndim))


@pytest.mark.parametrize(
    "layers, dim, chain", [(3, 1, UNEQUAL), (3, 2, UNEQUAL), (1, 2, {"alpha": 0.7}), (2.5, 1, {"alpha": 1.3})]
)
def test_free_samples_spread_as_the_kernel_says(layers, dim, chain):
    model = Model(layers, dim, radius=0.2, response=lambda s: 0.25, **chain)
    t = np.linspace(0, 2.5, 501)
    moved = integrate.cumulative_simpson(memagg.kernel(t, layers, **chain), x=t, initial=0)
    variance = 0.25**2 * integrate.simpson(moved**2, x=t)
    field = solve_mean_field(model, 1 + wave(32, dim), 2.5, samples=50_000)
    expected = np.exp(-2 * np.pi**2 * variance)
    assert height(field.density[-1]) == pytest.approx(expected, abs=4 * np.sqrt(2 / 50_000))


@pytest.mark.parametrize("layers, dim, t_end", [(0, 1, 0.3), (0, 2, 0.3), (1, 1, 2.0)])
def test_samples_agree_with_finite_volumes(layers, dim, t_end):
    options = {"radius": 0.2, "weight": lambda u: 1 - u, "alpha": 1.5, "epsilon": 0.7}
    model = Model(layers, dim, response=Exponential(1.4), **options)
    start = 1 + 0.3 * wave(32, dim)
    exact = solve_mean_field(model, start, t_end)
    found = solve_mean_field(model, start, t_end, samples=100_000)
    growth = height(exact.density[-1]) / 0.3
    error = 4 * growth * np.sqrt(2 / 100_000)  # the noise grows as the wave does
    assert height(found.density[-1]) == pytest.approx(0.3 * growth, abs=error)
    assert 0.3 * (growth - 1) > 3 * error
    assert found.pressure.mean() == pytest.approx(exact.pressure.mean(), rel=0.04)


def test_a_small_wave_in_an_unequal_chain_grows_at_the_predicted_rate():
    def chain(**rates):
        return Model(3, 1, radius=0.15, response=Exponential(2.0), weight=lambda u: 1 - u, **rates)

    # Opposite waves meet the same noise, which then cancels in their difference.
    up, down = (
        solve_mean_field(chain(**UNEQUAL), 1 + size * wave(64), 8, record=[4, 8], samples=100_000).density
        for size in (0.02, -0.02)
    )
    early, late = map(height, up - down)
    rate = np.log(late / early) / 4
    assert rate == pytest.approx(memagg.growth_rate(chain(**UNEQUAL)), abs=0.01)
    assert abs(rate - memagg.growth_rate(chain(alpha=UNEQUAL["alpha"]))) > 0.02
    assert abs(rate - memagg.growth_rate(chain(epsilon=UNEQUAL["epsilon"]))) > 0.02


@pytest.mark.parametrize("count", [2_000, 32_000])
def test_the_error_of_a_cell_is_one_over_the_root_of_its_samples(count):
    model = Model(2, 2, radius=0.2, response=lambda s: 1.0)
    density = solve_mean_field(model, np.ones((20, 20)), 2, dt=0.1, samples=count).density
    assert density.std() == pytest.approx(np.sqrt(400 / count), rel=4 / np.sqrt(2 * 400))


class Scripted:
    """In place of a generator: sample m gets a unit deviate in step m, and none in any other."""

    def __init__(self):
        self.steps = 0

    def random(self, shape):
        return np.zeros(shape)

    def standard_normal(self, shape):
        self.steps += 1
        return np.eye(*shape, self.steps - 1)


def test_the_variance_of_a_free_path_converges_at_second_order_in_the_step():
    model = Model(3, 1, radius=0.2, response=lambda s: 1.0, **UNEQUAL)
    t = np.linspace(0, 2, 2001)
    moved = integrate.cumulative_simpson(memagg.kernel(t, 3, **UNEQUAL), x=t, initial=0)
    errors = []
    for steps in 16, 32:
        samples = sampling._Samples(model, np.ones(10), steps, Scripted())
        start = samples.x.copy()
        for _ in range(steps):
            samples.advance(2 / steps)
        errors.append(np.sum((samples.x - start) ** 2) - integrate.simpson(moved**2, x=t))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_a_long_step_does_not_delay_the_feedback():
    model = Model(1, 1, radius=0.25, response=Exponential(2.5))
    start = 1 + 0.3 * wave(50)
    half_a_step_before, exact = map(height, solve_mean_field(model, start, 4, record=[3.8, 4]).density)
    found = height(solve_mean_field(model, start, 4, dt=0.4, samples=400_000).density[-1])
    error = 4 * exact / 0.3 * np.sqrt(1 / 400_000)  # evenly spaced starts halve the variance, at least
    assert abs(found - exact) < error < exact - half_a_step_before


def test_the_pressure_of_an_unequal_chain_is_flat_across_a_steady_cluster():
    model = Model(2, 1, radius=0.2, response=Exponential(1.5), alpha=[2, 0.5], epsilon=[1, 0.4])
    late = np.arange(60, 121)
    field = solve_mean_field(model, 1 + wave(20), 120, record=late, samples=10_000)
    density = field.density.mean(axis=0)
    inside = density > 1
    assert density.max() > 10 * density.min()
    ratios = field.pressure[:, inside].mean(axis=1) / field.pressure.mean()
    assert ratios.mean() == pytest.approx(1, abs=4 * ratios.std() / np.sqrt(len(late) / 2))


@pytest.mark.parametrize("layers", [2, 1.001])
def test_the_pressure_of_the_uniform_state_is_exact_even_with_a_layer_quicker_than_the_step(layers):
    # d⟨(z − x)²⟩ = 0 makes ⟨v (z − x)⟩ half of the diffusivity, which is G² / α^(2K).
    model = Model(layers, 2, radius=0.3, response=lambda s: 0.1, alpha=1.5)
    field = solve_mean_field(model, np.full((8, 8), 3.0), 8, dt=0.2, samples=20_000)
    alpha, epsilon = memagg.model.chain_rates(model)
    expected = 3 * 0.1**2 / 1.5 ** (2 * layers) / 2 * alpha[0] / epsilon[0]
    assert field.pressure.mean() == pytest.approx(expected, rel=4 * np.sqrt(2 / 40_000))


@pytest.mark.parametrize("layers, dim", [(0, 1), (4, 1), (1.5, 2)])
def test_rough_data_keep_their_mass_and_start_within_one_sample(layers, dim):
    start = np.random.default_rng(0).integers(0, 2, (24,) * dim) * 2.5
    field = solve_mean_field(Model(layers, dim, radius=0.2), start, 0.5, record=[0, 0.2, 0.5], samples=5003)
    assert abs(field.density[0] - start).max() <= start.sum() / 5003
    assert not field.density[0][start == 0].any()
    assert field.density.reshape(3, -1).mean(axis=1) == pytest.approx(start.mean(), rel=1e-12)


@pytest.mark.parametrize("cells, count", [(400, 200_000), (300, 200_000), (173, 50_000), (200, 4000)])
def test_a_start_with_few_samples_in_a_cell_has_no_stripes(cells, count):
    start = 1 + 0.5 * wave(cells, 2)
    for density in np.ones_like(start), start:
        error = solve_mean_field(Model(2, radius=0.1), density, 0, samples=count).density[0] - density
        assert abs(error).max() <= cells**2 / count
        # The highest of so many waves among independent samples would pass this once in 1,000 starts.
        assert abs(np.fft.rfft2(error)).max() / cells**2 < np.sqrt(np.log(1000 * cells**2) / count)


@pytest.mark.parametrize("cells, dim, count", [(100, 2, 200_000), (40, 2, 100_000), (4000, 1, 5000)])
def test_a_start_without_stripes_is_dealt_in_order_as_released(cells, dim, count):
    start = 1 + 0.3 * wave(cells, dim).T
    found = solve_mean_field(Model(2, dim, radius=0.1), start, 0, samples=count).density[0]
    behind = np.cumsum(found - start) * count / start.sum()  # in samples, along the rows
    assert abs(behind).max() < 0.5 + 1e-6


def test_samples_without_memory_warn_of_a_coarse_step():
    model = Model(0, 1, radius=0.1, response=lambda s: 0.1)  # a kick of R / 10 takes the time 0.01
    with pytest.warns(UserWarning, match="too coarse.*Use dt = 0.01 "):
        solve_mean_field(model, np.ones(20), 0.03, dt=0.03, samples=1000)


def test_a_seed_names_one_solution():
    first, again, other = (
        solve_mean_field(Model(2, 1, radius=0.2), np.ones(20), 2, samples=1000, seed=seed).density
        for seed in (5, 5, 6)
    )
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("layers, dim", [(0, 1), (1, 2), (8, 1), (8, 2)])
def test_the_memory_that_is_asked_for_is_enough(layers, dim):
    model = Model(layers, dim, radius=0.2)
    tracemalloc.start()
    solve_mean_field(model, np.ones((10,) * dim), 0.01, samples=100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sampling.bytes_needed(model, 100_000) < 3 * peak


@pytest.mark.parametrize(
    "message, model, options",
    [
        ("use fewer samples", Model(2, 1), {"samples": 10**13}),
        ("samples must be a whole number", Model(2, 1), {"samples": 0}),
        ("seed must be", Model(2, 1), {"seed": -1}),
        ("dt = 2 cannot resolve", Model(2, 1), {"dt": 2}),
        ("over a million steps", Model(2, 1, epsilon=1e-8), {}),
        ("over a million steps", Model(900, 1, alpha=0.1), {"samples": 5000}),
        ("layers must be 0, or at least 1", Model(0.5, 1), {}),
        ("use simulate", Model(2, 3), {}),
    ],
)
def test_what_cannot_be_solved_is_refused(message, model, options):
    with pytest.raises(ValueError, match=message):
        solve_mean_field(model, np.ones(100), 1, **options)


def test_too_few_samples_warn_with_a_number_that_is_enough():
    with pytest.warns(UserWarning, match="samples=2_000"):
        solve_mean_field(Model(2, 1), np.ones(100), 0.1, samples=400)
    solve_mean_field(Model(2, 1), np.ones(100), 0.1, samples=2_000)


@pytest.mark.parametrize("progress", [True, False])
def test_progress_counts_the_steps(capsys, progress):
    solve_mean_field(
        Model(2, 1), np.ones(100), 0.7, dt=0.1, record=[0.2, 0.7], samples=2000, progress=progress
    )
    assert ("7/7" in capsys.readouterr().err) == progress
