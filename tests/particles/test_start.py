"""How a run begins, and how it is carried on."""

import tempfile
import zlib
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import memagg
from memagg import Exponential, Model, seeds, simulate


def walkers(layers=0, n=2000, size=0.1, **options):
    return Model(layers, 1, n, 1e-4, lambda s: size, **options)


def test_positions_without_a_seed_get_a_warning():
    with pytest.warns(UserWarning, match="replays the same noise.*start=run"):
        simulate(walkers(n=2), 0, start=[0.1, 0.2])


def noise_of(legs):
    """The normal numbers of each step, over a chain of calls (t_end, dt, seed, edit of the run)."""
    run = None
    rows = []
    for t_end, dt, seed, edit in legs:
        start = edit(run) if edit else run
        times = np.arange(start.time if start else 0, t_end + dt / 2, dt)
        run = simulate(walkers(n=300), t_end, dt, seed, start=start, record=times)
        rows += [np.diff(run.paths[..., 0], axis=0) / (0.1 * np.sqrt(dt))]
    return np.concatenate(rows)


def reloaded(run):
    with tempfile.TemporaryDirectory() as folder:
        run.save(f"{folder}/run.npz")
        return memagg.load_run(f"{folder}/run.npz", response=run.model.response)


def without_account(run):
    return replace(run, _spent=None)  # as from a released file


CHAINS = {
    "coarser": [(1, 0.01, 5, None), (5, 0.1, None, None), (30, 1.0, None, None)],
    "seed again": [(1, 0.01, 5, None), (2, 0.1, 5, None), (9, 0.1, 5, None)],
    "coarser twice": [(1, 0.01, 5, None), (4, 0.1, 5, None), (40, 1.0, 5, None)],
    "another seed between": [(1, 0.01, 5, None), (2, 0.1, 6, None), (9, 0.1, 5, None)],
    "in pieces": [(0.5, 0.01, 5, None), (1, 0.01, 5, None), (2, 0.1, 6, None), (4, 0.1, 5, None)],
    "saved": [(1, 0.01, 5, None), (2, 0.1, 6, reloaded), (9, 0.1, 5, reloaded)],
    "released": [(1, 0.01, 5, None), (2, 0.1, 5, None), (9, 0.1, 5, without_account)],
    "clock set back": [(1, 0.1, 5, None), (1, 0.1, None, lambda run: replace(run, step=0))],
    "other layers": [(1, 0.1, 5, None), (2, 0.1, None, lambda run: replace(run, model=walkers(2, 300)))],
    "edited": [(1, 0.1, 5, None), (2, 0.1, None, lambda run: replace(run, positions=run.positions / 2))],
}


@pytest.mark.parametrize("name", CHAINS)
def test_no_step_repeats_the_noise_of_another(name):
    noise = noise_of(CHAINS[name])
    assert noise.var() == pytest.approx(1, abs=4 * np.sqrt(2 / noise.size))
    assert np.abs(np.triu(np.corrcoef(noise), 1)).max() < 6 / np.sqrt(300)  # among at most 20,000 pairs


@pytest.mark.filterwarnings("ignore:dt = 0.5 is too coarse")
@pytest.mark.parametrize(
    "legs, checksum",
    [
        ([(1, 0.01, 5), (2, 0.1, None), (9, 0.1, None)], 3190433701),
        ([(1, 0.1, 5), (2, 0.01, 5), (3, 0.01, 5)], 4212374856),
        ([(1, 0.01, 5), (2, 0.1, 5), (5, 0.5, 5)], 3666099082),
        ([(1, 0.1, 5), (2, 0.1, 6), (3, 0.1, 5)], 1271863894),
    ],
)
def test_a_released_chain_that_repeated_no_noise_keeps_its_bits(legs, checksum):
    run = None
    for leg in legs:
        run = simulate(Model(1), *leg, start=run)
    assert zlib.crc32(run.positions) == checksum


def test_branches_differ_only_with_seeds_of_their_own():
    run = simulate(Model(1), 1, 0.1, 5)
    ends = [simulate(run.model, 2, seed=seed, start=run).positions.tobytes() for seed in (None, 5, 6, 7)]
    assert ends[0] == ends[1] and len(set(ends)) == 3


def test_memory_replaces_the_layers_of_a_run_that_is_carried_on():
    run = simulate(Model(2), 1, 0.1)
    given = np.full((2, 400, 2), 0.25)
    assert np.array_equal(simulate(run.model, 1, start=run, memory=given).memory, given)
    assert not simulate(run.model, 1, start=run, memory="resting").memory.any()
    moving = simulate(run.model, 1, start=run, memory="moving").memory
    assert abs(np.corrcoef(moving.ravel(), run.memory.ravel())[0, 1]) < 0.15 and moving.all()


def test_another_number_of_layers_keeps_the_velocity():
    run = simulate(Model(3), 2)
    assert np.array_equal(simulate(Model(1), 2, start=run).memory, run.memory[:1])
    longer = simulate(Model(5), 2, start=run).memory
    assert np.array_equal(longer[:3], run.memory) and not longer[3:].any()


@pytest.mark.slow
def test_a_moving_start_keeps_its_speed():
    model = Model(5, n_agents=20_000, radius=0.05 / np.sqrt(50), response=Exponential(0.7))
    run = simulate(model, 12, 0.02, memory="moving", record=[0, 12], record_memory=True)
    expected = memagg.stationary_covariance(memagg.effective_model(model))
    for layers in run.memories:
        assert np.cov(layers.reshape(5, -1)) == pytest.approx(expected, abs=0.03 * expected.max())
    assert stats.kstest(run.memories[0, 0].ravel() / np.sqrt(expected[0, 0]), "norm").pvalue > 1e-3


def test_a_long_chain_can_start_moving():
    velocity = simulate(Model(60, n_agents=4000), 0, memory="moving").memory[0]
    expected = memagg.velocity_autocorrelation(0, memagg.effective_model(Model(60, n_agents=4000)))
    assert velocity.var() == pytest.approx(expected, rel=4 * np.sqrt(2 / 8000))


def test_noise_stays_spent_after_a_leg_that_ends_earlier():
    spent = seeds.spend((5,), range(0, 10), {(5,): range(20, 30)})
    assert seeds.unspent((5,), range(25, 26), spent) != (5,) == seeds.unspent((5,), range(30, 40), spent)


def test_each_moving_restart_draws_new_layers():
    first = simulate(Model(2), 0, 0.1, memory="moving")
    second = simulate(first.model, 1, start=simulate(first.model, 1, start=first), memory="moving")
    assert abs(np.corrcoef(first.memory[0].ravel(), second.memory[0].ravel())[0, 1]) < 4 / np.sqrt(800)
