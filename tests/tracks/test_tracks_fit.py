"""The fit, on films from the particle engine, which shares no code with it."""

import itertools
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import memagg
from companion.tracks import arena, as_table, film
from memagg._track_plots import tracks

NAMES = ["epsilon", "amplitude", "calming", "tracking_error"]
TRUTH = pd.Series([1, 0.03, 0.3, 3e-4], NAMES)


def values(fit):
    return pd.Series({name: getattr(fit, name) for name in NAMES})


def fit_of(paths, dt=0.2, **options):
    return memagg.fit_tracks(paths, dt, 0.12, box=1, **options)


@pytest.fixture(scope="module")
def paths():
    return film(arena(2, animals=12), 250, 0.2, 3e-4, (1,))


@pytest.fixture(scope="module")
def plain(paths):
    return fit_of(paths)


@pytest.mark.parametrize(
    "layers, dim",
    [pytest.param(1, 1, marks=pytest.mark.slow), (2, 2), pytest.param(3, 3, marks=pytest.mark.slow)],
)
def test_the_fit_recovers_a_film_with_gaps(layers, dim):
    seen = film(arena(layers, [8, 20, 40][dim - 1], dim), [900, 300, 300][dim - 1], 0.2, 1e-4, (2, layers))
    seen[np.random.default_rng(0).random(seen.shape[:2]) < 0.02] = np.nan
    fit = fit_of(seen)
    assert fit.layers == layers and fit.table.index.tolist() == [0, 1, 2, 3, 4]
    assert ((values(fit) - [1, 0.03, 0.3, 1e-4]).abs() < 4 * fit.errors).all()
    assert (fit.errors / values(fit) < 0.25).all()


def test_a_run_without_memory_or_tracking_error():
    run = memagg.simulate(arena(0), 4, 1e-4, 3, record=np.arange(201) / 50)
    fit = memagg.fit_tracks(run, 0.02, 0.12, layers=[0, 1, 2])
    assert fit.layers == 0 and np.isnan(fit.epsilon)
    assert abs(fit.amplitude - 0.03) < 4 * fit.errors.amplitude
    assert abs(fit.calming - 0.3) < 4 * fit.errors.calming
    assert fit.tracking_error < 4 * fit.errors.tracking_error < 0.03 * np.sqrt(0.02)
    with pytest.raises(ValueError, match="not all dt = 0.1 apart"):
        memagg.fit_tracks(run, 0.1, 0.12)


@pytest.mark.parametrize("animals, frames, groups", [(12, 100, 12), (4, 300, 10)])
@pytest.mark.slow
def test_the_errors_cover_the_truth(animals, frames, groups):
    """Each miss, in errors, should follow Student's t. Errors that are off by half fail this."""
    misses = []
    for seed in range(40):
        fit = fit_of(film(arena(1, animals, dim=1), frames, 0.1, 3e-4, (4, seed)), 0.1, layers=1)
        misses.append((values(fit) - TRUTH) / fit.errors)
    assert f"errors from {groups} " in repr(fit)
    law = stats.t(groups - 1)
    # ε and the amplitude move together, so count 120 independent misses, and not 160.
    low, high = np.divide(stats.binom(120, 0.5).interval(0.999), 120)
    inside = np.abs(misses) < law.ppf(0.75)
    assert low < inside.mean() < high
    assert (np.abs(misses) < law.ppf(0.975)).mean(axis=0).min() >= stats.binom(40, 0.95).ppf(2e-4) / 40
    for factor in 0.5, 2:
        assert not low < np.mean(np.abs(misses) * factor < law.ppf(0.75)) < high


def test_one_newton_step_agrees_with_refitting():
    seen = film(arena(1, animals=8), 300, 0.2, 3e-4, (5,))
    whole = pd.DataFrame(seen.reshape(-1, 2), columns=["x", "y"])
    whole[["frame", "animal"]] = np.indices(seen.shape[:2]).reshape(2, -1).T
    # An animal without a name is left out of the fit, and stays a neighbour.
    refits = [fit_of(whole.assign(animal=whole.animal.mask(whole.animal == i)), layers=1) for i in range(8)]
    jackknife = np.std([values(each) for each in refits], axis=0) * np.sqrt(7)
    assert np.allclose(fit_of(whole, layers=1).errors, jackknife, rtol=0.2)


@pytest.mark.parametrize("length, time", [(1e-6, 1e4), (2540.0, 1 / 30)])
def test_the_fit_does_not_depend_on_the_units(paths, plain, length, time):
    other = memagg.fit_tracks((paths + 17.3) * length, 0.2 * time, 0.12 * length, box=length)
    units = [time, length / np.sqrt(time), 1, length]
    assert np.allclose(values(other) / units, values(plain), rtol=1e-5)
    assert np.allclose(other.errors / units, plain.errors, rtol=1e-4)
    assert np.allclose(other.table.misfit, plain.table.misfit, atol=0.01)
    assert np.allclose(other.checks().value, plain.checks().value, atol=1e-4)


def test_the_model_is_the_one_that_was_filmed(paths):
    fit = memagg.fit_tracks(500 * paths, 0.2, 60, box=500, layers=2)
    model = fit.model(500)
    assert (model.layers, model.dim, model.n_agents, model.radius) == (2, 2, 12, 0.12)
    alone, with_two = model.response(np.array([1, 3]) / (12 * np.pi * 0.12**2))
    assert (alone, with_two) == pytest.approx(fit.amplitude / 500 * np.exp([0, -2 * fit.calming]))
    assert memagg.gain(model) == pytest.approx(memagg.gain(arena(2, animals=12)), rel=0.2)
    assert memagg.simulate(model, 1).positions.shape == (12, 2)
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    assert pickle.loads(pickle.dumps(model)) == model
    larger = fit.model(500, n_agents=40)
    assert larger.n_agents == 40 and larger.response(3 / (40 * np.pi * 0.12**2)) == pytest.approx(with_two)
    with pytest.raises(ValueError, match="radius / side"):
        fit.model(1)


@pytest.mark.slow
def test_a_fit_says_what_the_film_cannot_show(paths, plain):
    assert "radius 0.12; dt 0.2\n" in repr(plain)
    assert "All controls passed.\nNo control sees a tracking error" in repr(plain)
    assert "No larger K" in repr(fit_of(paths, layers=[0, 1]))
    sparse = repr(fit_of(film(arena(2, animals=12), 100, 5, 3e-3, (6,)), 5))
    assert all(text in sparse for text in ("too far apart", "cannot tell K", "calming is too low"))
    assert "cannot tell" in repr(fit_of(film(arena(6, animals=6), 60, 0.2, 3e-4, (7,)), layers=[5, 6, 7]))


def test_a_thousand_animals_need_no_array_of_pairs():
    crowd = np.random.default_rng(0).normal(size=(3, 3000, 2)).cumsum(axis=0) + np.arange(3000)[:, None]
    memagg.fit_tracks(crowd[:, :50], 1, 5, layers=0)
    tracemalloc.start()
    memagg.fit_tracks(crowd, 1, 5, layers=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000**2  # less than one byte for each pair


@pytest.mark.parametrize(
    "change, message",
    [
        ({"dt": 0}, "dt"),
        ({"radius": "5"}, "radius"),
        ({"box": 0.2}, "radius / box"),
        ({"layers": []}, "layers"),
        ({"layers": [1.5]}, "layers"),
        ({"layers": 10**6}, "layers"),
        ({"layers": range(10**9)}, "layers.*up to 12"),
        ({"layers": itertools.repeat(1)}, "layers"),
        ({"radius": range(1, 10**9)}, "radius"),
        ({"radius": []}, "radius"),
        ({"radius": [0.1, -1]}, "radius"),
        ({"radius": [0.1, 0.6], "box": 1}, "radius / box"),
        ({"box": -np.inf}, "box"),
        ({"tracks": [np.ones((3, 2)), np.ones((4, 2))]}, "differ in shape"),
        ({"tracks": None}, "DataFrame, a path"),
        ({"tracks": np.zeros((90, 2))}, "shape"),
        ({"tracks": np.zeros((90, 2, 2))}, "moving animals"),
        ({"tracks": np.zeros((0, 2, 2))}, "moving animals"),
        ({"tracks": np.full((90, 2, 2), np.nan)}, "moving animals"),
        ({"tracks": np.full((90, 2, 2), np.inf)}, "moving animals"),
        ({"tracks": np.broadcast_to(0.0, (10**7, 10**4, 2))}, "GiB"),
    ],
)
def test_bad_arguments_are_named(paths, change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        memagg.fit_tracks(**{"tracks": paths, "dt": 0.2, "radius": 0.12} | change)


def test_a_long_fit_shows_progress(paths, monkeypatch, capsys):
    show = memagg.tracks.fit.progress_bar
    monkeypatch.setattr(
        "memagg.tracks.fit.progress_bar", lambda _, **options: show(True, mininterval=0, **options)
    )
    fit_of(paths, layers=[1, 2])
    shown = capsys.readouterr().err
    assert shown.count("0/2") > 1 and "2/2" in shown  # it is drawn also during the first K


@pytest.mark.parametrize("layers, agrees", [(2, True), (0, False)])
def test_the_plot_sets_the_film_against_the_fit(paths, layers, agrees):
    axes = tracks(fit_of(paths, layers=layers), ax=Figure().subplots(1, 3))
    (data, fitted), calming, tails = ([line.get_ydata() for line in ax.lines] for ax in axes)
    steps = np.diff(paths, axis=0)
    assert data[1] == pytest.approx(np.mean(steps[2:] * steps[:-2]) / np.mean(steps**2))
    # 24 coordinates, each of about 15 memory times, give a correlation to about 0.05.
    assert (np.abs(data - fitted).max() < 0.18) == agrees
    assert calming[0][0] == pytest.approx(calming[1][0], rel=0.1)
    assert len(axes[1].collections[0].get_segments()) == len(calming[0])  # a bar for each error
    assert tails[0].sum() == pytest.approx(tails[1].sum(), rel=0.01)


def test_the_log_likelihood_is_the_density_of_the_steps():
    """Without memory or neighbours, the steps are a moving average of Gaussian numbers."""
    rng = np.random.default_rng(8)
    path = rng.normal(0, 7, (120, 1, 2)).cumsum(axis=0) + rng.normal(0, 4, (120, 1, 2))
    fit = memagg.fit_tracks(path, 0.3, 5, layers=0)
    difference = np.diff(np.eye(120), axis=0)
    covariance = fit.amplitude**2 * 0.3 * np.eye(119) + fit.tracking_error**2 * difference @ difference.T
    density = stats.multivariate_normal(cov=covariance).logpdf(np.diff(path[:, 0], axis=0).T).sum()
    assert fit.log_likelihood == pytest.approx(density, abs=1e-6)


@pytest.mark.slow
def test_the_radius_is_found():
    seen = film(arena(1), 400, 0.2, 3e-4, (9,))
    fit = memagg.fit_tracks(seen, 0.2, [0.18, 0.08, 0.12], layers=[1, 2], box=1)
    assert fit.radius == 0.12 and fit.radii.index.tolist() == [0.08, 0.12, 0.18]
    assert "radius 0.12, the best of 3" in repr(fit) and "radius was tried" not in repr(fit)
    assert "errors assume that the chosen K and radius" in repr(fit) and "closer to 0.12" in repr(fit)
    assert fit.radii.misfit.tolist() == pytest.approx(list(fit.log_likelihood - fit.radii.log_likelihood))
    wide = memagg.fit_tracks(seen, 0.2, [0.18, 0.3], layers=[1, 2], box=1)
    assert wide.log_likelihood == fit.radii.log_likelihood[0.18] and "No smaller radius" in repr(wide)
    assert "cannot tell the radius" in repr(memagg.fit_tracks(seen, 0.2, [0.12, 0.12001], layers=1, box=1))


def test_several_films_share_one_fit():
    sizes = {8: 400, 15: 150, 30: 100}
    films = [film(arena(1, animals), frames, 0.2, 3e-4, (10, animals)) for animals, frames in sizes.items()]
    fit = fit_of([films[0], as_table(films[1]), films[2]], layers=[1, 2])
    assert fit.layers == 1 and ((values(fit) - TRUTH).abs() < 4 * fit.errors).all()
    assert "3 films of 8 to 30 animals" in repr(fit) and "from 53 tracks" in repr(fit)
    with pytest.warns(UserWarning, match=r"\[8, 15, 30\].*largest, 30.*n_agents"):
        assert fit.model(1).n_agents == 30
    assert fit.model(1, n_agents=15).n_agents == 15
    with pytest.raises(ValueError, match=r"tracks\[1\] moves in \['x'\]"):
        fit_of([films[0], films[1][..., :1]])
    with pytest.raises(ValueError, match=r"In tracks\[1\].*no column for x"):
        fit_of([films[0], as_table(films[1]).drop(columns="x")])


def test_a_film_given_twice_doubles_the_log_likelihood(paths):
    once, twice = fit_of(paths, layers=2), fit_of([paths, paths], layers=2)
    assert np.allclose(values(twice), values(once), rtol=1e-3)
    assert twice.log_likelihood == pytest.approx(2 * once.log_likelihood, abs=0.01)
    assert np.allclose(twice.checks().value[:2], once.checks().value[:2], atol=1e-3)
    assert twice.model(1).n_agents == 12


def test_a_list_of_frames_is_one_film(paths):
    paths = paths[:40]
    once = fit_of(paths, layers=2).table
    for frames in list(paths), paths.tolist(), [pd.DataFrame(frame) for frame in paths], [paths.tolist()]:
        assert fit_of(frames, layers=2).table.equals(once)


@pytest.mark.slow
def test_a_response_with_a_dip_is_shown_and_flagged():
    by_count = 0.03 * np.array([1, 0.6, 0.6, 1, 1])

    def response(density):
        return np.interp(density * 30 * np.pi * 0.12**2 - 1, range(5), by_count)

    fit = fit_of(film(memagg.Model(1, 2, 30, 0.12, response), 500, 0.1, 1e-4, (11,)), 0.1, layers=1)
    found = fit.response()
    assert found.index[:4].tolist() == [0, 1, 2, 3] and found.steps.sum() == 30 * 499
    assert (np.abs(found.G[:4] - by_count[:4]) < 4 * found.error[:4]).all()
    assert (found.error[:4] < 0.1 * by_count[:4]).all()
    assert not fit.checks().passed["response shape"]


def test_many_numbers_of_neighbours_are_pooled():
    rng = np.random.default_rng(12)
    crowd = rng.normal(0, 30, (1, 600, 2)) + rng.normal(size=(6, 600, 2)).cumsum(axis=0)
    found = memagg.fit_tracks(crowd, 1, 25, layers=0).response()
    assert 10 < len(found) <= 20 and found.up_to.max() > 100 and found.steps.min() >= 50
    assert (found.index[1:] > found.up_to[:-1]).all() and found.steps.sum() == 3000
    assert (np.abs(found.G - 1) < 4 * found.error).all()
