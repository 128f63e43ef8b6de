import warnings

import numpy as np
import pytest

import memagg
from memagg import Exponential, Model, solve_mean_field


def wave(cells, dim=1):
    line = np.cos(2 * np.pi * (np.arange(cells) + 0.5) / cells)
    return line if dim == 1 else np.outer(line, line)


@pytest.mark.parametrize("dim", [1, 2])
def test_second_order_convergence_to_the_heat_equation(dim):
    model, errors = Model(0, dim, radius=0.2, response=lambda s: 0.5), []
    for cells in 16, 32:
        found = solve_mean_field(model, 1 + wave(cells, dim) / 2, 0.1, dt=0.032 / cells).density[-1]
        errors.append(abs(found - 1 - wave(cells, dim) / 2 * np.exp(-dim * np.pi**2 / 20)).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_free_agents_with_one_layer_spread_as_ornstein_and_uhlenbeck_say():
    model = Model(1, 1, radius=0.2, response=lambda s: 0.3, alpha=2, epsilon=0.5)
    variance = 0.09 / 4 * (1 - (1 - np.exp(-4)) / 2 + (1 - np.exp(-8)) / 8)
    field = solve_mean_field(model, 1 + wave(50) / 2, 1)
    assert field.density[-1] == pytest.approx(1 + wave(50) / 2 * np.exp(-2 * np.pi**2 * variance), abs=1e-3)
    assert field.pressure.mean() == pytest.approx(0.09 / 2, rel=0.01)


def test_a_small_wave_in_the_plane_grows_at_the_predicted_rate():
    model = Model(0, 2, radius=0.2, weight=lambda u: 1 - u)
    field = solve_mean_field(model, 1 + 1e-6 * wave(48, 2), 0.5, dt=0.02)
    rate = np.log(np.ptp(field.density) / np.ptp(1e-6 * wave(48, 2))) / 0.5
    assert rate == pytest.approx(memagg.growth_rate(model, (1, 1)), rel=0.01)


@pytest.mark.filterwarnings("ignore:dt = .* is too coarse")
@pytest.mark.parametrize("layers, dim, dt", [(0, 1, None), (0, 1, 5.0), (0, 2, 1.0), (1, 1, None)])
def test_rough_data_keep_their_mass_and_sign(layers, dim, dt):
    start = np.random.default_rng(0).integers(0, 2, (24,) * dim) * 2.0
    field = solve_mean_field(Model(layers, dim, radius=0.1), start, 10, dt, record=[0, 1, 10])
    assert field.density.min() >= 0 and field.density[0] == pytest.approx(start)
    assert field.density.reshape(3, -1).mean(axis=1) == pytest.approx(start.mean(), rel=1e-12)


def test_the_residual_tells_a_steady_state_from_a_passing_one():
    model = Model(0, 1, radius=0.2, response=Exponential(1))
    field = solve_mean_field(model, 1 + wave(100) / 10, 300, record=[1, 300])
    rho = field.density[-1]
    seen = np.convolve(np.tile(rho, 3), np.r_[0.5, np.ones(39), 0.5] / 40, "same")[100:200]
    assert field.residual[0] > 0.1 and field.residual[1] < 1e-9 and rho.max() > 3
    assert np.exp(-2 * seen) * rho / 2 == pytest.approx(field.pressure.mean(axis=1)[-1], rel=1e-8)


@pytest.mark.parametrize("height, t_end", [(0.1, 4), (1e-6, 4), (0.9, 1)])
def test_a_fixed_step_is_right_or_says_so(height, t_end):
    model = Model(0, 1, radius=0.1)
    start = 1 + height * wave(50)
    exact = solve_mean_field(model, start, t_end).density
    for dt in 9, 2, 0.5, 0.2, 0.1, 0.02:
        with warnings.catch_warnings(record=True, action="always") as caught:
            error = abs(solve_mean_field(model, start, t_end, dt).density - exact).max() / np.ptp(exact)
        assert error > 0.02 if caught else error < 0.1, dt


def test_a_coarse_step_for_one_layer_gets_a_warning_with_a_step_that_will_do():
    def error(dt, **options):
        field = solve_mean_field(
            Model(1, 1, radius=0.2, response=lambda s: 0.1), np.ones(10), 0.4, dt, **options
        )
        return abs(field.pressure[-1].mean() / (0.1**2 / 2 * -np.expm1(-0.8)) - 1)

    with pytest.warns(UserWarning, match="too coarse.*Use dt = 0.05 "):
        assert error(0.2) > 0.1
    assert error(0.05) < 0.05
    assert error(0.2, record=np.arange(9) / 20) < 0.05  # the recorded times shorten the step
