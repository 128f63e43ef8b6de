"""The chapter "Responsiveness"."""

import numpy as np
import pandas as pd
import pytest

from companion import responsiveness


def test_the_slope_and_its_error_are_those_of_a_known_power_law():
    runs = 200
    powers = np.random.default_rng(0).normal(0.4, 0.02, runs)
    tallies = pd.DataFrame(
        {
            "layers": 3,
            "steepness": 1.5,
            "run": run,
            "neighbours": count,
            "density": count / 4,
            "samples": 10,
            "speed": np.exp(-1.5 * count / 4) ** power if count <= 6 else 99.0,
        }
        for run, power in enumerate(powers)
        for count in range(1, 9)
    )
    found = responsiveness.slopes(tallies).loc[3]
    assert found.slope == pytest.approx(powers.mean(), abs=1e-3)  # a mean of powers is nearly a power
    assert found.error == pytest.approx(powers.std() / np.sqrt(runs), rel=0.07)
    assert found.low < found.slope < found.high


def test_one_layer_brakes_exponentially_during_a_visit():
    speed = responsiveness.visit(1, agents=10).formula
    left = np.exp(-2 * 1.0)  # of the variance, after one unit of time
    assert speed.loc[0.99] == pytest.approx(np.sqrt(left + (1 - left) * np.exp(-8)))
    assert speed.loc[:-0.01].tolist() == [1] * 200
