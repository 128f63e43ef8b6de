"""Simulated films pass the controls, and each control catches a film that is made to violate it."""

import numpy as np
import pytest
from scipy import ndimage, signal

import memagg
from companion.tracks import arena, damaged, film


def failed(paths, layers=range(4)):
    fit = memagg.fit_tracks(paths, 0.2, 0.12, box=1, layers=layers)
    names = set(fit.checks().query("not passed").index)
    printed = repr(fit)
    assert all(f"FAILED {name}" in printed for name in names)
    all_tested = fit.checks().value.notna().all()
    assert ("All controls passed" in printed) == (all_tested and not names)
    return names


@pytest.fixture(scope="module")
def clean():
    return film(arena(1), 300, 0.2, 4e-4, (1,))


@pytest.fixture(scope="module")
def checks(clean):
    return memagg.fit_tracks(clean, 0.2, 0.12, box=1, layers=1).checks()


def walk(kicks):
    """Twenty independent animals that keep their velocity for about five frames."""
    return signal.lfilter([0.002], [1, -0.8], kicks, axis=0)


def seen(steps, rng):
    return rng.random(steps.shape[1:]) + steps.cumsum(axis=0) + 4e-4 * rng.standard_normal(steps.shape)


@pytest.mark.parametrize(
    "layers, dim, calming",
    [
        (1, 2, 0.3),
        pytest.param(1, 1, 0.3, marks=pytest.mark.slow),
        (2, 2, 0),
        pytest.param(3, 3, 0.5, marks=pytest.mark.slow),
    ],
)
def test_the_models_own_films_pass(layers, dim, calming):
    assert not failed(film(arena(layers, 20, dim, calming), 300, 0.2, 1e-4, (2, layers)))


@pytest.mark.slow
def test_a_film_with_lasting_clusters_passes():
    """There the shifted neighbours are much like the true ones, and add nothing to them."""
    paths = film(arena(1, 30, calming=0.5), 3300, 0.2, 1e-4, (3,))[3000:]
    assert memagg.perceived_density(paths[-1] % 1, 0.12).mean() > 4
    assert not failed(paths)


@pytest.mark.slow
def test_calming_by_places_is_caught():
    """Animals that ignore one another, and are calm in a patch of the arena."""
    rng = np.random.default_rng(4)
    x = rng.random((30, 2))
    velocity = np.zeros_like(x)
    paths = []
    for _ in range(1500):
        noise = np.where(np.linalg.norm(x % 1 - 0.5, axis=1) < 0.2, 0.001, 0.004)
        velocity = 0.7 * velocity + noise[:, None] * rng.standard_normal(x.shape)
        x = x + velocity
        paths.append(x)
    assert "shifted neighbours" in failed(np.array(paths[-400:]))


def test_stop_and_go_is_caught():
    rng = np.random.default_rng(5)
    going = np.cumsum(rng.random((300, 20, 1)) < 0.02, axis=0) % 2
    assert "own speed" in failed(seen(walk(rng.standard_normal((300, 20, 2)) * (0.4 + going)), rng))


def test_heavy_tails_are_caught():
    rng = np.random.default_rng(6)
    assert failed(seen(walk(rng.laplace(size=(300, 20, 2))), rng)) == {"heavy tails"}
    assert not failed(seen(walk(rng.normal(size=(300, 20, 2))), rng))


@pytest.mark.parametrize("frames", [[150], pytest.param(range(10, 300, 14), marks=pytest.mark.slow)])
def test_swaps_between_nearest_neighbours_are_caught(clean, frames):
    paths = clean.copy()
    for frame in frames:
        a = frame % 20
        gaps = (paths[frame] - paths[frame, a] + 0.5) % 1 - 0.5
        b = np.linalg.norm(gaps, axis=1).argsort()[1]
        paths[frame:, [a, b]] = paths[frame:, [b, a]]
    assert "identity swaps" in failed(paths)


@pytest.mark.parametrize(
    "smooth",
    [
        lambda x: ndimage.uniform_filter1d(x, 2, axis=0),
        lambda x: ndimage.uniform_filter1d(x, 5, axis=0),
        lambda x: ndimage.gaussian_filter1d(x, 1, axis=0),
        lambda x: signal.savgol_filter(x, 7, 2, axis=0),
    ],
)
def test_smoothing_is_caught(clean, smooth):
    assert failed(smooth(clean)[5:-5]) == {"smoothing"}


def test_the_released_controls_come_first(checks):
    assert list(checks.index[:5]) == [
        "shifted neighbours",
        "own speed",
        "heavy tails",
        "identity swaps",
        "smoothing",
    ]
    assert list(checks.columns) == ["value", "limit", "calming", "passed", "meaning"]


@pytest.mark.parametrize("damage", ["gaps", "pieces"])
def test_a_broken_film_is_not_smoothed_unless_it_is(clean, damage):
    rng = np.random.default_rng(7)
    assert not failed(damaged(clean, damage, rng), layers=1)
    smooth = signal.savgol_filter(clean, 7, 2, axis=0)
    assert "smoothing" in failed(damaged(smooth, damage, rng), layers=1)


def test_activity_that_grows_as_a_group_spreads_is_caught():
    """The animals ignore one another. They start together, and are slow at first."""
    rng = np.random.default_rng(8)
    activity = np.linspace(0.4, 1, 300)[:, None, None]
    paths = 0.5 + walk(activity * rng.standard_normal((300, 12, 2))).cumsum(axis=0)
    fit = memagg.fit_tracks(paths + rng.normal(0, 4e-4, paths.shape), 0.2, 0.12, layers=1)
    assert fit.calming > 5 * fit.errors.calming
    control = fit.checks().loc["shared activity"]
    assert not control.passed and abs(control.calming) < fit.calming / 3


def test_a_large_group_filmed_on_a_cold_day_is_caught():
    rng = np.random.default_rng(9)
    warm = seen(walk(rng.standard_normal((200, 10, 2))), rng)
    cold = seen(walk(0.7 * rng.standard_normal((200, 40, 2))), rng)
    assert "shared activity" in failed([warm, cold], layers=1)


def test_a_moving_camera_is_caught_and_the_remedy_passes(clean):
    step = np.diff(clean, axis=0).std()
    camera = np.random.default_rng(10).normal(0, 0.15 * step, (300, 1, 2)).cumsum(axis=0)
    shaken = clean + camera
    assert "shared motion" in failed(shaken, layers=1)
    assert "shared motion" not in failed(shaken - shaken.mean(axis=1, keepdims=True), layers=1)


def test_a_drift_is_not_taken_for_a_memory():
    rng = np.random.default_rng(11)
    steps = rng.normal(0, 0.003, (300, 20, 2))
    assert not failed(seen(steps, rng), layers=[0, 1])
    assert "shared motion" in failed(seen(steps + np.array([0.001, 0]), rng), layers=[0, 1])


@pytest.mark.parametrize("open_for", [6, 10])
@pytest.mark.slow
def test_an_open_shutter_is_not_taken_for_a_memory(open_for):
    """Brownian particles, whose position is averaged over so many tenths of a frame."""
    rng = np.random.default_rng(12)
    instants = rng.normal(0, 0.001, (3000, 20, 2)).cumsum(axis=0) + rng.random((20, 2))
    assert "resolution" in failed(instants.reshape(300, 10, 20, 2)[:, :open_for].mean(axis=1))


def test_own_speed_blames_the_analyst_first(checks):
    meaning = checks.meaning["own speed"]
    assert all(cause in meaning for cause in ("radius", "shape of response", "walls", "overlaid films"))


def test_tracks_shorter_than_the_memory_promise_nothing():
    paths = film(arena(3), 200, 0.2, 4e-4, (13,))
    pieces = memagg.fit_tracks(damaged(paths, "pieces", None), 0.2, 0.12, box=1, layers=3)
    assert "shorter than the memory" in repr(pieces) and "All controls passed" not in repr(pieces)
    assert np.isnan(pieces.checks().value["own speed"])
    assert "shorter than" not in repr(memagg.fit_tracks(paths, 0.2, 0.12, box=1, layers=3))
