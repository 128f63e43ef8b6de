"""The echo equation of the stability chapter, for the chapters after it. The layers have α = ε = 1."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

import memagg
from memagg import Model

Floats = NDArray[np.float64]


def history(model: Model, times: Floats) -> Floats:
    """The amplitude of the longest wave, from 1 at time 0 with moving agents."""
    lags = np.linspace(0, times[-1], 601)
    q2 = (2 * np.pi) ** 2
    imprint = np.exp(-q2 * memagg.mean_squared_displacement(lags, model) / 2)
    feedback = memagg.gain(replace(model, layers=0)) * q2 * model.response(1) ** 2 / 2
    echo = feedback * special.gammainc(model.layers, lags) ** 2 * imprint
    amplitude = imprint.copy()
    for now in range(1, len(lags)):
        amplitude[now] += np.trapezoid(echo[: now + 1] * amplitude[now::-1], dx=lags[1])
    return np.interp(times, lags, amplitude)


@cache
def threshold(dim: int, steepness: float = 2.0, n_agents: int | None = None) -> float:
    """The K at which the longest wave has gain 1; by default for infinitely many agents."""

    def excess(layers: float) -> float:
        model = Model(max(layers, 0), dim, n_agents or 1, response=memagg.Exponential(steepness))
        return np.log(memagg.gain(memagg.effective_model(model) if n_agents else model))

    return optimize.newton(excess, 2.0, x1=3.0, tol=0.01)  # the logarithm is nearly straight in K
