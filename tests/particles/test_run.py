"""A run's paths, and what follows from editing it."""

from dataclasses import replace

import numpy as np
import pytest

import memagg
from memagg import Model, seeds, simulate
from memagg.particles import reference
from memagg.particles.noise import normals


def walkers(layers=0, n=2000, size=0.1, **options):
    return Model(layers, 1, n, 1e-4, lambda s: size, **options)


@pytest.mark.parametrize("model", [walkers(0, 50, 30.0), walkers(2, 50, 3.0), walkers(1, 6000, 9.0)])
def test_paths_are_exact_at_any_spacing(model):
    every = simulate(model, 3, 0.01, record=np.arange(301) / 100, record_memory=True)
    ends = simulate(model, 3, 0.01, record=[0, 3])
    assert np.array_equal(ends.paths, every.paths[[0, -1]]) and np.array_equal(ends.paths % 1, ends.frames)
    if model.layers:
        moves = 0.01 * every.memories[:-1, 0]
    else:  # steps of several boxes
        keys = seeds.noise_keys((0,), model.n_agents)
        moves = 3 * np.array([normals(keys, step, 1).T for step in range(300)], float)
    assert ends.paths[1] - ends.paths[0] == pytest.approx(moves.sum(axis=0), abs=1e-4)
    assert np.abs(ends.paths).max() > 2 and np.array_equal(every.memories[-1], ends.memory)


@pytest.mark.parametrize("shift", [0.05, -0.3])
@pytest.mark.parametrize("spell", [np.asarray, lambda x: x % 1, np.ravel], ids=["outside", "wrapped", "flat"])
def test_paths_follow_an_edit_across_the_seam(shift, spell, tmp_path):
    run = simulate(Model(0, 1, 200, response=memagg.Exponential(0)), 3, 0.01)  # over several boxes
    edited = replace(run, positions=spell(run.positions + shift / 2))
    edited = replace(edited, positions=spell(edited.positions + shift / 2))
    edited.save(tmp_path / "run.npz")
    for start in edited, memagg.load_run(tmp_path / "run.npz"):
        assert np.array_equal(start.paths, run.paths)
        later = simulate(run.model, 4, start=start).paths
        assert later == pytest.approx(simulate(run.model, 4, start=run).paths + shift, abs=1e-8)


def test_the_density_follows_an_edit_unless_it_is_given():
    run = simulate(Model(1, 2, 90, 0.1), 1)
    squeezed = replace(run, positions=run.positions / 2)
    wider = replace(squeezed, model=Model(1, 2, 90, 0.2, weight=np.cos))
    fewer = replace(run, positions=run.positions[:40])
    for edited in squeezed, wider, fewer:
        assert edited.density == pytest.approx(reference.density(edited.model, edited.positions))
    assert (replace(run, positions=run.positions / 2, density=np.ones(90)).density == 1).all()


def test_edited_frames_have_no_paths_and_the_run_still_goes_on():
    run = simulate(Model(0, 1, 200, response=memagg.Exponential(0)), 3, 0.01, record=[1, 3])
    edited = replace(run, frames=(run.frames + 0.05) % 1)
    with pytest.raises(ValueError, match="paths are unknown"):
        edited.paths  # noqa: B018
    assert np.array_equal(simulate(run.model, 4, start=edited).paths, simulate(run.model, 4, start=run).paths)


def lapped(layers):
    """A run whose agents have gone round the torus various numbers of times."""
    run = simulate(walkers(layers, 120, 1.5), 4, 0.01)
    assert len(np.unique(np.floor(run.paths))) > 4
    return run


def where_it_goes_on(run):
    """The unwrapped positions from which a continuation starts."""
    return simulate(run.model, run.time, start=run).paths[0]


@pytest.mark.parametrize("layers, shift", [(0, 0), (2, 0), (2, 0.3)])
def test_reordered_agents_keep_their_own_paths(layers, shift, tmp_path):
    run = lapped(layers)
    order = np.random.default_rng(3).permutation(120)
    edited = replace(run, positions=run.positions[order] + shift, memory=run.memory[:, order])
    edited.save(tmp_path / "run.npz")
    for start in edited, memagg.load_run(tmp_path / "run.npz", response=run.model.response):
        assert where_it_goes_on(start) == pytest.approx(run.paths[0, order] + shift, abs=1e-8)


def test_agents_may_be_reordered_in_two_edits_and_one_of_them_moved():
    run = lapped(1)
    x = run.positions[::-1].copy()
    x[7] += 0.4
    edited = replace(replace(run, memory=run.memory[:, ::-1]), positions=x % 1)
    expected = run.paths[0, ::-1].copy()
    expected[7] += 0.4
    assert where_it_goes_on(edited) == pytest.approx(expected, abs=1e-8)


def test_agents_put_on_top_of_another_are_moved_and_not_mistaken_for_it():
    run = lapped(0)
    x = run.positions.copy()
    x[:20] = x[50]
    moves = where_it_goes_on(replace(run, positions=x)) - run.paths[0]
    assert np.abs(moves[:20]).max() <= 0.5 and not moves[20:].any()
