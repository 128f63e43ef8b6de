"""The theory and the experiments of "Growth"."""

import numpy as np
import pytest

import memagg
from companion import birth, growth


def test_the_zone_of_one_tight_cluster_is_its_ball():
    x = np.full((400, 2), 0.5)
    run = memagg.simulate(memagg.Model(1), 0, seed=0, start=x)
    profile = growth.noise_profile(run, x[0], outliers=0)
    assert growth.quiet_radius(profile) == pytest.approx(0.05, abs=0.006)


def test_no_median_zone_is_the_end_of_its_profile():
    assert growth.median_zones().quiet.max() < growth.ZONE_DISTANCES[-1]


def test_a_short_memory_makes_more_clusters_and_loses_no_agent():
    short = growth.history(memagg.Model(3))
    long = growth.history(memagg.Model(8))
    assert long.clusters.iloc[-1] == pytest.approx(1, abs=1e-3)
    assert short.clusters.iloc[-1] > 2
    assert np.diff(short.outliers) == pytest.approx(-1)


def test_the_stored_predictions_are_todays_theory():
    stored = growth.predicted_half_times()
    for setting in birth.SETTINGS[::4]:
        assert growth.half_time(setting.model) == pytest.approx(stored[setting], rel=1e-4)
