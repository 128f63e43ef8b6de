"""A mean field that goes on from an earlier one, against a single call and against free agents."""

import pickle
from dataclasses import astuple, replace

import numpy as np
import pytest

from memagg import MeanField, Model, solve_mean_field
from memagg.model import chain_rates


def hump(dim=1):
    line = 1 + 0.4 * np.cos(2 * np.pi * (np.arange(20) + 0.5) / 20)
    return line if dim == 1 else np.outer(line, line)


def crowd(layers, dim=1, **options):
    return Model(layers, dim, radius=0.2, alpha=1.2, epsilon=0.8, **options)


def free(layers, size=0.1, **rates):
    return Model(layers, 1, radius=0.2, response=lambda s: size, **rates)


@pytest.mark.parametrize(
    "layers, dim, samples",
    [(0, 1, None), (0, 2, None), (1, 1, None), (0, 1, 2000), (1, 2, 2000), (3, 1, 2000), (2.3, 2, 2000)],
)
def test_a_solution_in_pieces_is_that_of_one_call(layers, dim, samples):
    model = crowd(layers, dim)
    whole = solve_mean_field(model, hump(dim), 1, 1 / 64, record=[0.25, 0.5, 1], samples=samples, seed=3)
    first = solve_mean_field(model, hump(dim), 0.25, 1 / 64, samples=samples, seed=3)
    for start in first, first, pickle.loads(pickle.dumps(first)):  # going on does not use it up
        rest = solve_mean_field(model, start, 1, record=[0.25, 0.5, 1], seed=3)
        assert np.array_equal(rest.times, whole.times)
        assert rest.density == pytest.approx(whole.density, rel=1e-10)
        assert rest.pressure == pytest.approx(whole.pressure, rel=1e-10)


@pytest.mark.parametrize("layers", [0, 1])
def test_the_solvers_own_steps_go_on_too(layers):
    field = hump()
    for end in range(1, 6):
        field = solve_mean_field(crowd(layers), field, end)
    whole = solve_mean_field(crowd(layers), hump(), 5)
    assert field.density == pytest.approx(whole.density, abs=0.005) and np.ptp(whole.density) > 2


def test_a_bare_density_starts_at_rest():
    moving = solve_mean_field(crowd(1), hump(), 1)
    resting = solve_mean_field(crowd(1), moving.density[-1], 0)
    assert resting.pressure.max() < 1e-20 * moving.pressure.min()


@pytest.mark.parametrize("seeds", [(0, 0, 0), (5, 0, 0), (5, 6, 5)])
def test_no_piece_repeats_the_noise_of_another(seeds):
    # Were a piece's noise repeated, the variance would be 5 or 9 times that of one piece, and not 3 times.
    field = hump()
    for end, seed in enumerate(seeds, 1):
        field = solve_mean_field(free(0), field, end, 1 / 16, samples=20_000, seed=seed)
    height = 2 * np.mean(field.density[-1] * (hump() - 1) / 0.4)
    assert height == pytest.approx(0.4 * np.exp(-2 * np.pi**2 * 0.01 * 3), abs=4 * np.sqrt(2 / 20_000))


def test_solutions_with_other_seeds_stay_independent_under_one_seed():
    def kicks(seed):
        first = solve_mean_field(free(0), hump(), 0.01, samples=2000, seed=seed)
        return (solve_mean_field(free(0), first, 0.02)._end.phase.x - first._end.phase.x).ravel()

    assert abs(np.corrcoef(kicks(1), kicks(2))[0, 1]) < 4 / np.sqrt(2000)


@pytest.mark.parametrize("size, epsilon", [(0.01, 1.0), (0.3, 0.5)])
@pytest.mark.parametrize("before, after", [(None, None), (None, 20_000), (20_000, 30_000), (30_000, 20_000)])
def test_under_another_model_the_velocity_relaxes_as_ornstein_and_uhlenbeck_say(size, epsilon, before, after):
    first = solve_mean_field(free(1), np.ones(10), 4, samples=before)
    later = solve_mean_field(free(1, size, epsilon=epsilon), first, 4.5, record=[4, 4.5], samples=after)
    kept = np.exp(-2 * np.array([0, 0.5]) / epsilon)
    expected = kept * 0.1**2 / 2 + (1 - kept) * size**2 / (2 * epsilon)
    error = 4 * np.sqrt(2 / 20_000) if after else 0.04  # the grid's error, as Numerics states it
    assert later.pressure.mean(axis=1) == pytest.approx(expected, rel=error)
    assert later.density.mean(axis=1) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("before, after", [(1, 3), (2.01, 3), (3, 1), (0, 2), (2, 0)])
def test_another_k_keeps_the_velocity_and_brings_no_burst(before, after):
    first = solve_mean_field(free(before), np.ones(10), 8, samples=None if before <= 1 else 5000)
    later = solve_mean_field(free(after), first, 12, record=np.arange(8, 13), samples=5000)
    assert later.density[0] == pytest.approx(first.density[-1], abs=10 / 5000)
    if after:
        # A steady ⟨v (z − x)⟩ is G² / 2 for any K, and the pressure is that over the first layer's time.
        steady = 0.1**2 / 2 / chain_rates(free(after))[1][0]
        assert later.pressure.mean(axis=1).max() < steady * (1 + 4 * np.sqrt(3 / 5000))
        assert (later.pressure[0].mean() > steady / 4) == (before > 0)


def test_an_edited_solution_starts_at_rest_with_a_warning():
    field = solve_mean_field(crowd(1), hump(), 1)
    copies = [replace(field, density=field.density[:, ::-1]), MeanField(*astuple(field))]
    field.density[-1] *= 2
    for edited in *copies, field:
        with pytest.warns(UserWarning, match="start at rest"):
            later = solve_mean_field(crowd(1), edited, 1)
        assert np.array_equal(later.density, edited.density) and later.pressure.max() < 1e-20
        solve_mean_field(crowd(0), edited, 1)  # needs no memory, and so gets no warning


@pytest.mark.parametrize(
    "message, model, t_end, record",
    [
        ("t_end must be 0.3 or more.*count from 0", crowd(1), 0.2, None),
        ("record must list times in rising order, from 0.3", crowd(1), 1, [0, 1]),
        (r"shape \(n, n\)", crowd(1, 2), 1, None),
    ],
)
def test_what_cannot_go_on_is_refused(message, model, t_end, record):
    field = solve_mean_field(crowd(1), hump(), 3 * 0.1)
    assert solve_mean_field(crowd(1), field, 0.3).times == field.times  # the same time, but for rounding
    with pytest.raises(ValueError, match=message):
        solve_mean_field(model, field, t_end, record=record)
