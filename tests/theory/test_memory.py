"""Kernels and moments, against high-precision arithmetic and the matrix exponential."""

import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, linalg, stats

import memagg
from memagg import Model
from memagg.model import layer_rates

UNEQUAL = {"alpha": [1.0, 0.5, 2.0], "epsilon": [0.3, 1.0, 1.5]}


def matrices(model):
    alpha, epsilon = layer_rates(model)
    return np.diag(-alpha / epsilon) + np.diag(1 / epsilon[:-1], 1), np.eye(len(alpha))[-1] / epsilon[-1]


@pytest.mark.parametrize("rates", [[1, 2, 3], 1 + 1e-9 * np.arange(6), [1e-3, 1, 1e3], np.linspace(1, 2, 30)])
@pytest.mark.parametrize("t", [0.05, 1, 40])
def test_kernel_equals_partial_fractions_in_high_precision(rates, t):
    with mpmath.workdps(150):
        r = [mpmath.mpf(float(rate)) for rate in rates]
        exact = sum(mpmath.exp(-a * t) / mpmath.fprod(b - a for b in r if b != a) for a in r)
    assert memagg.kernel(t, len(r), alpha=rates) == pytest.approx(float(exact), rel=1e-9, abs=0)


@pytest.mark.parametrize("layers", [0.5, 2.5, 171, 1000])
def test_kernel_for_real_and_large_k(layers):
    exact = mpmath.mpf(layers) ** (layers - 1) * mpmath.exp(-layers) / mpmath.gamma(layers)
    assert memagg.kernel(layers, layers) == pytest.approx(float(exact), rel=1e-10)
    assert memagg.kernel(-1, layers) == 0


@pytest.mark.parametrize("model", [Model(1), Model(5, alpha=2, epsilon=0.7), Model(3, **UNEQUAL)])
def test_moments_equal_integrals_of_the_matrix_exponential(model):
    A, b = matrices(model)
    sigma = integrate.quad_vec(lambda t: np.outer(*[linalg.expm(A * t) @ b] * 2), 0, 80)[0] * np.exp(-4)
    assert memagg.stationary_covariance(model) == pytest.approx(sigma, rel=1e-7)
    assert memagg.velocity_autocorrelation(2, model) == pytest.approx((linalg.expm(2 * A) @ sigma)[0, 0])
    spread = 2 * integrate.quad(lambda u: (3 - u) * (linalg.expm(u * A) @ sigma)[0, 0], 0, 3)[0]
    assert memagg.mean_squared_displacement(3, model) == pytest.approx(spread)
    assert memagg.kernel(2, model.layers, model.alpha, model.epsilon) == pytest.approx(
        linalg.expm(2 * A)[0] @ b
    )


@pytest.mark.parametrize("layers", [0.5, 2.5])
def test_displacement_for_real_k_equals_its_spectral_integral(layers):
    def spectrum(w):
        return 9 * np.sinc(3 * w / (2 * np.pi)) ** 2 / (1 + w * w) ** layers / np.pi

    exact = np.exp(-4) * integrate.quad(spectrum, 0, 2000, limit=5000)[0]
    assert memagg.mean_squared_displacement(3, Model(layers)) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("layers", [0.3, 0.5, 0.8, 1, 2.5, 7, 200.25, 1000])
def test_autocorrelation_for_real_k_is_the_overlap_of_two_kernels(layers):
    model = Model(layers, response=lambda s: 0.7, epsilon=0.5)
    lags = np.array([0.01, 0.4, 1.5]) * math.sqrt(layers)

    def overlap(lag):
        delay = stats.gamma(layers, scale=0.5)  # integrating over its quantiles removes the pole at 0
        return integrate.tanhsinh(lambda share: delay.pdf(delay.ppf(share) + lag), 0, 1).integral

    expected = [0.49 * overlap(lag) for lag in lags]
    assert memagg.velocity_autocorrelation(-lags, model) == pytest.approx(expected, rel=1e-8)
    at_zero = 0.49 * mpmath.beta(layers - 0.5, 0.5) / math.pi if layers > 0.5 else math.inf  # ∫κ²
    assert memagg.velocity_autocorrelation([0, 1e300], model) == pytest.approx([float(at_zero), 0])


@pytest.mark.parametrize("alpha", [(1e-7, 1e7), (1e-8, 1e8), (1e8, 1e-8), (3e-20, 2e15)])
def test_two_layers_decades_apart_have_the_moments_of_the_closed_form(alpha):
    model = Model(2, response=lambda s: 0.7, alpha=alpha)
    first, second = alpha
    top = 0.49 / (2 * second)
    mixed = top / (first + second)
    expected = np.array([[mixed / first, mixed], [mixed, top]])
    assert memagg.stationary_covariance(model) == pytest.approx(expected, rel=1e-12, abs=0)
    slow = min(alpha)  # the quick layer only passes its input on, so the two act as one
    decayed = mixed / first * np.exp([0, -1])
    assert memagg.velocity_autocorrelation([0, 1 / slow], model) == pytest.approx(decayed, rel=1e-9, abs=0)
    spread = 2 * decayed[1] / slow**2
    assert memagg.mean_squared_displacement(1 / slow, model) == pytest.approx(spread, rel=1e-9, abs=0)
