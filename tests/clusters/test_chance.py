"""What DBSCAN finds in pure noise, and the setting that is calibrated on it."""

import numpy as np
import pytest
from scipy import stats

import memagg
from memagg.chance import setting


def test_chance_level_equals_the_law_of_spacings():
    exact = 1 - (1 - 10 * 0.01) ** 9  # some two of ten points on a circle lie within 0.01
    level = memagg.chance_level(10, 1, eps=0.01, min_points=2, samples=3000)
    assert stats.binomtest(round(level * 3000), 3000, exact).pvalue > 1e-3


def test_calibration_picks_the_smallest_setting_that_meets_the_rate():
    least = memagg.calibrate_min_points(200, 2, false_alarm=0.05, samples=400)
    at, below = (memagg.chance_level(200, 2, min_points=m, samples=400) for m in (least, least - 1))
    assert at <= 0.05 < below


@pytest.mark.parametrize(
    "sides, box",
    [
        ([600], np.inf),
        ([600, 600], np.inf),
        ([1200, 300], [1200, np.inf]),
        ([1200, 300], [1200, 300]),
        ([3000, 40], np.inf),  # a corridor
        ([300, 300, 300], np.inf),
    ],
)
def test_calibration_is_for_the_volume_that_the_points_have(sides, box):
    noise = (np.random.default_rng(1).random((20, 300, len(sides))) - 0.5) * sides
    noise[:, :2] = np.outer([-0.5, 0.5], sides)  # so that all samples share one calibration
    fooled = [memagg.find_clusters(x, 30, "calibrated", box=box).count > 0 for x in noise]
    assert sum(fooled) <= 2  # at a chance level of 1%, three would come once in 1,000 sets
    noise[0, 2:62] = 0
    assert memagg.find_clusters(noise[0], 30, "calibrated", box=box).count == 1


def test_a_long_box_needs_fewer_points_than_a_square_one():
    x = np.random.default_rng(2).random((400, 2)) * [8, 1]
    x[:10] = 0.5  # 0.4 others are in reach on average, and 3 in the unit square
    assert memagg.find_clusters(x, 0.05, "calibrated", box=[8, 1]).count == 1


@pytest.mark.parametrize("min_points", [None, "calibrated"])
@pytest.mark.parametrize("box", [1.1, 3, [1, 2]])
def test_a_padded_box_gets_a_warning(box, min_points):
    x = np.random.default_rng(4).random((400, 2))
    with pytest.warns(UserWarning, match="only a part of box.*box=np.inf"):
        memagg.find_clusters(x, 0.04, min_points, box=box)


def test_several_clusters_in_a_periodic_box_are_not_taken_for_padding():
    x = np.random.default_rng(3).normal(np.repeat([[0.2, 0.5], [0.6, 0.5]], 200, axis=0), 0.012)
    plain = memagg.find_clusters(x, min_points="calibrated")
    in_pixels = memagg.find_clusters(640 * x, min_points="calibrated", box=640)
    assert plain.count == 2 and np.array_equal(plain.labels, in_pixels.labels)


def test_the_default_warns_where_an_open_arena_is_too_crowded_for_it():
    x = np.random.default_rng(4).random((400, 2)) * [1, 0.2]
    with pytest.warns(UserWarning, match="pure noise"):
        memagg.find_clusters(x, 0.05, box=np.inf)


@pytest.mark.parametrize("dim", [1, 3])
def test_a_volume_counts_like_a_smaller_eps(dim):
    least = memagg.calibrate_min_points(60, dim, 0.1, samples=500)
    assert setting(60, dim, 0.2, "calibrated", volume=2**dim) == (0.2, least)


@pytest.mark.parametrize("n", [399, 400, 401])
def test_the_default_on_the_line_warns_that_it_finds_clusters_in_noise(n):
    x = np.random.default_rng(n).random(n)
    with pytest.warns(UserWarning, match='pure noise.*min_points="calibrated"'):
        found = memagg.find_clusters(x)
    assert found.count > 0
    assert np.array_equal(found.labels, memagg.find_clusters(x, min_points=20).labels)


def test_the_default_eps_warns_of_a_run_with_another_radius():
    run = memagg.simulate(memagg.Model(1, 3, radius=0.1233), 300, 0.02, record=[300])
    with pytest.warns(UserWarning, match=r"eps=0\.1233"):
        missed = memagg.find_clusters(run)
    assert missed.outliers > 200 > memagg.find_clusters(run, eps=0.1233).outliers


@pytest.mark.parametrize("radius", [0.02, 0.1])
@pytest.mark.parametrize(
    "call",
    [
        memagg.find_clusters,
        memagg.follow_clusters,
        lambda run: memagg.find_clusters(run, box=1),
        lambda run: memagg.plots.snapshot(run),
        lambda run: memagg.plots.animate(run).to_jshtml(),
        lambda run: memagg.sweep([run.model], runs=1, t_end=0.1, dt=0.1),
    ],
)
def test_every_way_to_the_default_eps_warns_of_the_radius(call, radius):
    run = memagg.simulate(memagg.Model(2, radius=radius), 0.1, 0.1, record=[0.1])
    with pytest.warns(UserWarning, match=f"radius is {radius}"):
        call(run)


def test_a_similar_radius_or_a_chosen_eps_gets_no_warning(recwarn):
    memagg.find_clusters(memagg.simulate(memagg.Model(2, radius=0.06), 0))
    memagg.find_clusters(memagg.simulate(memagg.Model(2, radius=0.2), 0), eps=0.05)
    assert not recwarn


def test_a_sweeps_table_on_the_line_warns_of_the_default_too():
    results = memagg.sweep(memagg.Model(2, dim=1), runs=1, t_end=0.1, dt=0.1)
    with pytest.warns(UserWarning, match="pure noise"):
        assert results.to_dataframe().clusters[0] > 0
