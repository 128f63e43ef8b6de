"""The experiments of "Shot noise and the box"."""

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import four_hundred, theory


def test_a_planted_wave_is_measured():
    x = four_hundred.wavy_positions(200_000, 2, np.random.default_rng(1))
    assert four_hundred.amplitude(x) == pytest.approx(0.15, abs=4 * np.sqrt(2 / len(x)))


def test_the_late_growth_rate_ignores_the_first_dip():
    times = four_hundred.WAVE_TIMES
    amplitudes = pd.Series(np.where(times < 12, 5, np.exp(-0.01 * times)), times)
    assert four_hundred.late_growth_rate(amplitudes) == pytest.approx(-0.01, rel=0.01)


def test_a_threshold_outside_the_measured_layers_is_not_reported():
    assert np.isnan(four_hundred.measured_threshold(2, 1600, [5, 6]).estimate)


def test_a_wide_box_keeps_what_an_agent_senses():
    paper = memagg.Model(8)
    wide = four_hundred.wide_box(1.5)
    assert theory.neighbour_factor(wide) == pytest.approx(theory.neighbour_factor(paper))
    assert theory.critical_size(wide) == pytest.approx(theory.critical_size(paper), rel=0.002)


def test_a_wide_box_keeps_the_reach_of_dbscan():
    groups = np.repeat([[0.5, 0.5], [0.54, 0.5]], 20, axis=0)  # 0.04 apart, or 0.08 in a box of side 2
    assert four_hundred.clusters_in_box(groups, side=1).count == 1
    assert four_hundred.clusters_in_box(groups, side=2).count == 2
