"""Geometry, perceived density and DBSCAN, against brute force and under the torus's symmetries."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import DBSCAN

import memagg
from memagg import torus
from memagg.weight import Weight

radii = st.floats(1e-3, 0.499)


@st.composite
def points(draw):
    """A heap across the seam among uniform points, on a grid so that shifts are exact."""
    rng, n, dim = (
        np.random.default_rng(draw(st.integers(0, 9999))),
        draw(st.integers(1, 80)),
        draw(st.integers(1, 3)),
    )
    x = np.where(rng.random((n, 1)) < 0.5, rng.normal(0, 0.03, (n, dim)), rng.random((n, dim)))
    return np.rint(x * 2**30) / 2**30 % 1


def distances(x):
    gap = abs(x[:, None] - x)
    return np.sqrt((np.minimum(gap, 1 - gap) ** 2).sum(axis=-1))


@given(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6))
def test_wrapping_and_separation(a, b):
    a, b = torus.wrap(np.array([a, b]))
    assert 0 <= a < 1 and abs(torus.separation(a, b)) == pytest.approx(min(abs(a - b), 1 - abs(a - b)))


@given(points(), radii)
def test_density_equals_brute_force(x, radius):
    dim, u = x.shape[1], distances(x) / radius
    ball = [2 * radius, np.pi * radius**2, 4 / 3 * np.pi * radius**3][dim - 1]
    assert memagg.perceived_density(x, radius) == pytest.approx((u <= 1).mean(axis=1) / ball)
    tent = np.maximum(1 - u, 0).mean(axis=1) * (dim + 1) / ball
    assert memagg.perceived_density(x, radius, lambda u: 7 * (1 - u)) == pytest.approx(tent)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("profile", [None, lambda u: 1 - u**2])
def test_the_weights_transform_equals_a_sum_over_a_grid(dim, profile):
    cells = {1: 100_000, 2: 600, 3: 100}[dim]
    grid = np.meshgrid(*[(np.arange(cells) + 0.5) / cells * 0.2 - 0.1] * dim)
    weight = Weight(0.1, dim, profile)
    values = weight(np.linalg.norm(grid, axis=0)) * (0.2 / cells) ** dim
    for q in 0, 20, 45:
        assert weight.transform(q) == pytest.approx((values * np.cos(q * grid[0])).sum(), abs=2e-3)


@given(points(), radii, st.integers(1, 15))
def test_clusters_equal_dbscan_on_the_full_matrix(x, eps, least):
    peer = DBSCAN(eps, min_samples=least, metric="precomputed").fit(distances(x))
    found, core = memagg.find_clusters(x, eps, least), peer.core_sample_indices_
    assert np.array_equal(found.labels < 0, peer.labels_ < 0)
    assert found.count == peer.labels_.max() + 1 == len(set(zip(found.labels[core], peer.labels_[core])))
    assert found.sizes.tolist() == sorted(np.bincount(found.labels + 1)[1:], reverse=True)


@given(points(), radii, st.integers(1, 15), st.integers(-3000, 3000))
def test_shifts_and_permutations_change_nothing(x, eps, least, shift):
    order = np.random.default_rng(abs(shift)).permutation(len(x))
    moved = (x + shift / 1024)[order]
    before, after = memagg.find_clusters(x, eps, least), memagg.find_clusters(moved, eps, least)
    assert before.count == after.count and np.array_equal(before.labels[order] < 0, after.labels < 0)
    assert memagg.perceived_density(moved, eps) == pytest.approx(memagg.perceived_density(x, eps)[order])


def test_a_centre_is_taken_across_the_seam():
    found = memagg.find_clusters([[0.98, 0.5], [0.0, 0.52], [0.05, 0.51], [0.5, 0.5]], eps=0.06, min_points=2)
    assert found.centres == pytest.approx(np.array([[0.01, 0.51]])) and found.outliers == 1


def test_coincident_points_and_no_points():
    assert memagg.find_clusters(np.zeros((30, 2)), min_points=12).sizes.tolist() == [30]
    assert memagg.find_clusters(np.zeros((0, 2))).count == 0


def test_many_points_need_no_square_matrix():
    x = np.random.default_rng(0).random((300_000, 2))  # its matrix would take 720 GB
    x[:50] = 0.5
    assert memagg.find_clusters(x, eps=1e-4, min_points=20).count == 1


def test_pixels_get_a_warning_and_a_box_mends_them():
    centres = np.array([[100.0, 100], [639, 300]])
    pixels = np.random.default_rng(0).normal(centres.repeat(200, axis=0), 3)
    with pytest.warns(UserWarning, match="box=side"):
        memagg.find_clusters(pixels)
    for eps in None, 10:
        found = memagg.find_clusters(pixels, eps, 12, box=(640, 480))
        assert found.sizes.tolist() == [200, 200] and found.centres == pytest.approx(centres, abs=1)


@given(points(), radii, st.integers(1, 15))
def test_an_open_box_gives_plain_dbscan(x, eps, least):
    x = 50 * x - 70
    peer = DBSCAN(50 * eps, min_samples=least).fit(x).labels_
    found = memagg.find_clusters(x, 50 * eps, least, box=np.inf)
    assert found.count == peer.max() + 1 and np.array_equal(found.labels < 0, peer < 0)
    for label, centre in enumerate(found.centres):
        assert centre == pytest.approx(x[found.labels == label].mean(axis=0))


def test_one_axis_can_be_open():
    corners = [[0.1, 0], [9.9, 0], [0.1, 10], [9.9, 10]]
    assert memagg.find_clusters(corners, 1, 2, box=[10, np.inf]).labels.tolist() == [0, 0, 1, 1]
    assert memagg.find_clusters(np.zeros((0, 2)), 1, 2, box=np.inf).count == 0
    with pytest.raises(ValueError, match="pass eps"):
        memagg.find_clusters(corners, box=[10, np.inf])
    for box in -np.inf, np.nan, [np.inf] * 3, ["wide", np.inf]:
        with pytest.raises((TypeError, ValueError), match="^box"):
            memagg.find_clusters(corners, 1, 2, box=box)


def follow(*frames):
    """Agents on a line, where three in one place are a cluster."""
    return memagg.follow_clusters(np.array(frames)[..., None], 0.01, 3).tolist()


APART = np.linspace(0.6, 0.9, 8).tolist()


@pytest.mark.parametrize("shared, label", [(1, 1), (2, 1), (3, 0)])
def test_a_label_travels_only_with_a_majority(shared, label):
    before = [0.1] * 4 + APART[:4]
    after = APART[: 4 - shared] + [0.45] * 4 + APART[4 : 4 + shared]
    assert follow(before, after)[1][3] == label


def test_a_speck_does_not_name_the_distant_cluster_that_absorbs_it():
    assert follow([0.1] * 3 + APART, [0.45] * 11)[1] == [1] * 11
    assert follow([0.1] * 11, [0.45] * 3 + APART)[1][0] == 1


def test_a_cluster_that_stays_keeps_its_label_while_its_members_change():
    assert follow([0.998] * 3 + APART[:2], APART[:2] + [0.003] * 3)[1] == [-1, -1, 0, 0, 0]


def test_no_label_is_used_again():
    frames = [0.1] * 3 + [0.3] * 3, [0.1] * 3 + APART[:3], APART[:6], APART[:3] + [0.3] * 3
    assert follow(*frames) == [[0, 0, 0, 1, 1, 1], [0, 0, 0, -1, -1, -1], [-1] * 6, [-1, -1, -1, 2, 2, 2]]


def test_frames_can_be_an_array_or_a_list():
    run = memagg.simulate(memagg.Model(1), 30, 0.01, record=[20, 25, 30])
    labels = memagg.follow_clusters(run)
    assert labels.max() > 0 and np.array_equal(memagg.follow_clusters(list(run.frames)), labels)
    with pytest.warns(UserWarning, match="points in run span"):
        memagg.follow_clusters(640 * run.frames)
    with pytest.raises(ValueError, match=r"run must .* \(T, N, d\)"):
        memagg.follow_clusters(run.positions)
    with pytest.raises(TypeError, match="^run must"):
        memagg.follow_clusters(run.model)


def test_a_label_stays_with_its_members():
    a, b, c, away = 0.1, 0.5, 0.8, np.linspace(0.2, 0.4, 4)
    frames = [
        [a] * 3 + [b] * 5 + [*away],
        [a] * 3 + [b] * 5 + [a] * 4,  # the small one overtakes the large one
        [a] * 12,  # and absorbs it
        [a] * 8 + [c] * 4,  # a part splits off
    ]
    run = replace(memagg.simulate(memagg.Model(0, 1, 12), 0), frames=np.array(frames)[..., None])
    assert memagg.follow_clusters(run, 0.01, 3).tolist() == [
        [1] * 3 + [0] * 5 + [-1] * 4,
        [1] * 3 + [0] * 5 + [1] * 4,
        [1] * 12,
        [1] * 8 + [2] * 4,
    ]
