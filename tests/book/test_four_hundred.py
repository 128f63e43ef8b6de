"""The experiments of "Shot noise and the box"."""

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import four_hundred, theory


def test_a_planted_wave_is_measured():
    x = four_hundred.wavy_positions(200_000, 2, np.random.default_rng(1))
    assert four_hundred.amplitude(x) == pytest.approx(0.15, abs=4 * np.sqrt(2 / len(x)))


def test_the_longest_waves_have_their_height_and_the_place_of_their_crest():
    x = four_hundred.wavy_positions(200_000, 2, np.random.default_rng(2))
    waves = four_hundred.longest_waves(x + 0.25)
    assert waves == pytest.approx([0.15j, 0], abs=4 * np.sqrt(4 / len(x)))


def test_the_wave_by_chance_is_that_of_uniform_samples():
    samples = np.random.default_rng(3).random((2000, 150, 2))
    larger = pd.Series([np.abs(four_hundred.longest_waves(x)).max() for x in samples])
    assert four_hundred.wave_by_chance(150) == pytest.approx(larger.mean(), abs=4 * larger.sem())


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
