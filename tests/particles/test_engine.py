"""The compiled engine against the NumPy reference and against closed forms."""

import signal
import threading
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import memagg
from memagg import Exponential, Mixture, Model, simulate
from memagg.model import weight_of
from memagg.particles import reference
from memagg.particles.engine import EPOCH
from memagg.particles.noise import normals
from memagg.seeds import noise_keys
from memagg.torus import separation


def clustered(model, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((model.n_agents, model.dim))
    x[: len(x) // 2] = rng.normal(0, model.radius / 2, (len(x) // 2, model.dim))  # across the seam
    return x % 1


def same(a, b):
    return all(
        np.array_equal(getattr(a, name), getattr(b, name)) for name in ("positions", "memory", "density")
    )


MODELS = [Model(K, dim, 101, 0.12) for K in (0, 1, 4) for dim in (1, 2, 3)] + [
    Model(3, 2, 60, 0.2, lambda s: 1 / (1 + s**2), alpha=[1, 2, 0.5], epsilon=[0.3, 1, 2]),
    Model(2, 2, 60, 0.2, weight=lambda u: 1 - u),
    Model(0, 1, 60, 0.2, weight=lambda u: np.exp(-u * u)),
    Model(1, 1, 300, 0.25),  # counted in sorted order
    Model(2, 2, 60, 0.2, epsilon=[1e4, 1]),  # double precision
    Model(2.4, 2, 60, 0.2, alpha=1.5, epsilon=0.8),
    Model(1.7, 1, 60, 0.2, weight=lambda u: 1 - u),
    Mixture([Model(1.3, 2, 21, 0.12), Model(0, 2, 5, 0.12), Model(3.5, 2, 40, 0.12, alpha=1.2)]),
    Mixture([Model(1, 2, 21, 0.12), Model(0, 2, 5, 0.12, lambda s: 0), Model(5, 2, 40, 0.12, alpha=1.2)]),
    Mixture([Model(3, 1, 170, 0.25, epsilon=0.5), Model(0, 1, 130, 0.25, Exponential(3))]),
    Mixture([Model(K, 3, 30, 0.2, Exponential(K), weight=lambda u: 1 - u) for K in (2, 1)]),
]


@pytest.mark.parametrize("heap", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=lambda m: f"K{getattr(m, 'layers', 'mixed')}-{m.dim}d")
def test_each_step_matches_the_reference(model, heap):
    keys = noise_keys((5,), model.n_agents)
    run = simulate(model, 1, dt=0.01, seed=5, start=clustered(model) if heap else None)
    for step in range(100, 125):
        x, y = reference.step(model, run.positions, run.memory, normals(keys, step, model.dim).T, 0.01)
        run = simulate(model, (step + 1) * 0.01, start=run)
        assert abs(separation(run.positions, x)).max() < 5e-8  # single precision of a move of up to 0.3
        assert run.memory == pytest.approx(y, abs=2e-7)
        assert run.density == pytest.approx(reference.density(model, run.positions))


SHELLS = [pytest.param(*case, marks=pytest.mark.slow) for case in [(0, 2), (1, 2), (8, 2), (0, 1), (2, 3)]]


@pytest.mark.parametrize("layers, dim", [(4, 2), (3, 1), *SHELLS])
def test_a_shell_kept_for_many_steps_equals_one_rebuilt_at_each(layers, dim):
    model = Model(layers, dim, 150, 0.04 * dim)
    run = first = simulate(model, 10, seed=0, start=clustered(model))
    for step in range(10_001, 10_301):
        run = simulate(model, step * 1e-3, start=run)
    assert same(run, simulate(model, run.time, start=first))


@given(st.integers(1, 3), st.integers(0, 3), st.integers(1, 90), st.floats(1e-4, 0.4999), st.integers(0, 999))
def test_counts_are_exact_for_any_radius(dim, layers, n, radius, seed):
    model = Model(layers, dim, n, radius, lambda s: 0.5 / (1 + s))
    run = simulate(model, 0.4, seed=seed, start=clustered(model, seed))
    assert run.density == pytest.approx(reference.density(model, run.positions))


@pytest.mark.parametrize("model", [Model(1, 2, 20_000, 0.01), Model(0, 3, 9000, 0.06), Model(1, 1, 100_000)])
def test_counts_are_exact_for_many_agents(model):
    run = simulate(model, 0.05)
    assert run.density == pytest.approx(memagg.perceived_density(run.positions, model.radius))


@pytest.mark.parametrize("dim", [1, 2])
def test_an_agent_at_exactly_the_radius_counts(dim):
    x = np.zeros((3, dim))
    x[:, 0] = 0.9375, 0.0625, 0.1875 + 2**-32
    model = Model(0, dim, 3, radius=0.125)
    assert simulate(model, 0, seed=0, start=x).density * 3 * weight_of(model).volume == pytest.approx(
        [2, 2, 1]
    )


@pytest.mark.parametrize("model", [Model(0), Model(1), Model(3, dim=1), Model(2, 3, 99, 0.2)])
def test_a_seed_gives_one_run_however_it_is_split(model):
    end = 3.5 * EPOCH * 0.01  # long enough for clusters to freeze
    whole = simulate(model, end, dt=0.01, seed=7)
    recorded = simulate(model, end, dt=0.01, seed=7, record=[0, 0.07, 0.07, 100.01, end])
    part = simulate(model, 100.01, dt=0.01, seed=7)
    assert same(whole, recorded) and same(whole, simulate(model, end, start=part))
    assert np.array_equal(recorded.frames[3], part.positions) and recorded.times[1] == 0.07
    assert not same(part, simulate(model, 100.01, dt=0.01, seed=8))


def free(layers, n=20_000, g=0.1, **options):
    return Model(layers, 1, n, radius=1e-4, response=lambda s: g, **options)


def displacement(model, t, dt):
    run = simulate(model, t, dt, record=[0, t])
    return separation(run.frames[1], run.frames[0]), run


def test_variance_and_displacement_for_constant_response():
    error = 4 * np.sqrt(2 / 20_000)
    assert np.mean(displacement(free(0), 0.5, 0.01)[0] ** 2) == pytest.approx(0.01 * 0.5, rel=error)
    moved, run = displacement(free(1, alpha=2, epsilon=0.5), 1, 1e-3)  # Ornstein–Uhlenbeck from rest, rate 4
    assert run.memory.var() == pytest.approx(0.01 / 2 * (1 - np.exp(-8)), rel=error)
    assert np.mean(moved**2) == pytest.approx(
        0.01 / 4 * (1 - (1 - np.exp(-4)) / 2 + (1 - np.exp(-8)) / 8), rel=error
    )


def test_fast_layers_approach_the_memoryless_path():
    plain = simulate(free(0, 500), 0.1, 1e-5).positions
    for epsilon in 1e-2, 1e-3:
        gap = separation(simulate(free(1, 500, epsilon=epsilon), 0.1, 1e-5).positions, plain)
        assert gap.std() == pytest.approx(0.1 * np.sqrt(epsilon / 2), rel=4 / np.sqrt(1000))  # the gap is ε y


def test_the_path_error_is_of_first_order_in_dt():
    model = free(2, n=1, g=0.0)
    errors = []
    for dt in 0.04, 0.02, 0.01:
        start = replace(simulate(model, 0, dt, 0, start=[0.0]), memory=np.array([[[0.0]], [[0.5]]]))
        errors.append(simulate(model, 2, start=start).positions[0, 0] - 0.5 * (1 - 3 * np.exp(-2)))
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("dt", [0.8, 0.4, 0.2])
def test_the_variance_has_eulers_bias(dt):
    with pytest.warns(UserWarning, match=f"velocity {dt / (2 - dt):.0%} too large"):
        variance = simulate(free(1, n=100_000), 12, dt).memory.var()
    assert variance == pytest.approx(0.01 / (2 - dt), rel=4 * np.sqrt(2e-5))


def test_ctrl_c_leaves_a_run_that_can_be_continued(ctrl_c):
    model = Model(6, response=Exponential(1))
    simulate(model, 0.1)
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(memagg.Interrupted) as stopped:
        simulate(model, 1e9)
    run = stopped.value.run
    assert run.time > 0 and same(simulate(model, run.time + 1, start=run), simulate(model, run.time + 1))


def test_progress_shows_when_asked_for(capsys):
    simulate(Model(1), 1, progress=False)
    assert capsys.readouterr().err == ""
    simulate(Model(1), 1, progress=True)
    assert "100%" in capsys.readouterr().err


# The CRC-32 of positions and memory, from memagg 0.1.0 with dt = 0.01 and seed 0.
RELEASED = [
    (Model(0), 200, 874356792, 0),
    (Model(4), 300, 4225715410, 2582519833),
    (Model(3, 1), 300, 1799348424, 3833569543),
    (Model(2, 3), 20, 3174233115, 565988348),
    (Model(1, 1, 6000), 1, 3294955294, 3091351093),
    (Model(2, 2, 60, 0.2, epsilon=[1e4, 1]), 3, 2423933948, 3789622894),
    (Model(1, weight=lambda u: 1 - u), 100, 668357936, 309306448),
    (Model(0, 1, 100, weight=lambda u: np.where(u < 0.3, 2.0, 1.0)), 10, 3114422169, 0),
]


@pytest.mark.parametrize("model, t_end, positions, memory", RELEASED)
def test_a_released_run_keeps_its_bits(model, t_end, positions, memory):
    for same in model, Mixture([model]):
        run = simulate(same, t_end, 0.01)
        assert (zlib.crc32(run.positions), zlib.crc32(run.memory)) == (positions, memory)
