"""The theory that the chapters share, against closed forms and other methods."""

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import theory

OTHER = memagg.Model(layers=3, n_agents=300, radius=0.06, response=memagg.Exponential(1.6))


def test_the_renewal_equation_grows_at_the_packages_rate():
    model = memagg.Model(2, dim=1)
    then, now = theory.wave_amplitude(model, np.array([20.0, 24.0]))
    assert np.log(now / then) / 4 == pytest.approx(memagg.growth_rate(model), rel=1e-3)


def test_the_gain_is_one_at_the_threshold():
    assert memagg.gain(memagg.Model(theory.threshold(2))) == pytest.approx(1, abs=1e-3)
    layers = theory.threshold(1, steepness=1.7, n_agents=250)
    few = memagg.Model(layers, dim=1, n_agents=250, response=memagg.Exponential(1.7))
    assert memagg.gain(memagg.effective_model(few)) == pytest.approx(1, abs=1e-3)


def test_the_capture_rate_has_its_two_limits():
    assert theory.capture_rate(1, 0.03, 0.3) == pytest.approx(2 * np.pi * 0.03**4 / 0.3**2, rel=0.05)
    assert theory.capture_rate(1, 1000, 0.3) == pytest.approx(np.sqrt(np.pi) * 1000 * 0.3, rel=0.02)


def test_a_disc_too_small_for_the_samples_gets_no_rate():
    assert np.isnan(theory.capture_rate(1, 1e-6, 0.3))


def test_the_gamblers_ruin_solves_the_birth_and_death_process():
    noise = memagg.effective_model(OTHER).response(1.0)
    w = np.exp(-3.2 / (300 * np.pi * 0.06**2))
    gaining = 300 * theory.capture_rate(3, 0.09, noise)
    sizes = np.arange(2, 41)
    losing = sizes / (3 + 0.09**2 / (4 * noise**2 * w ** (sizes - 1)))
    # (β + μ) h(m) = β h(m + 1) + μ h(m − 1), with h(1) = 0 and h(41) = 1.
    matrix = np.diag(gaining + losing) - gaining * np.eye(len(sizes), k=1) - np.diag(losing[1:], k=-1)
    chance = np.linalg.solve(matrix, gaining * (sizes == 40))
    assert theory.critical_size(OTHER) == pytest.approx(np.interp(0.5, chance, sizes))
    assert theory.nucleation_rate(OTHER) == pytest.approx(300 * gaining * chance[0])


def test_there_is_no_critical_size_where_even_a_pair_tends_to_grow():
    model = memagg.Model(layers=4, radius=0.1)
    assert theory.chance_to_grow(*theory.nucleus_rates(model))[0] > 0.5
    assert np.isnan(theory.critical_size(model))


def test_there_is_no_critical_size_where_agents_do_not_calm_each_other():
    assert np.isnan(theory.critical_size(memagg.Model(layers=4, response=lambda s: 0.2)))


def test_error_bars_reach_from_the_estimate_to_each_end():
    found = pd.DataFrame({"estimate": [5, 10], "low": [4, 7], "high": [7, 14]})
    assert theory.error_bars(found).tolist() == [[1, 3], [2, 4]]
