"""One run in one file."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import memagg
from memagg import Mixture, Model, simulate


def soft(s):
    return 1 / (1 + s)


def tent(u):
    return 1 - u


@pytest.mark.parametrize(
    "model, again",
    [
        (Model(0, 1, 30), {}),
        (Model(2, 2, 30, 0.2, soft, [1, 2], 0.5, tent), {"response": soft, "weight": tent}),
        (Mixture([Model(1, n_agents=9), Model(3, n_agents=20, response=soft)]), {"response": soft}),
    ],
)
def test_a_saved_run_comes_back_whole_and_goes_on(tmp_path, model, again):
    run = simulate(model, 1, seed=(2**70, 1), record=[0, 1], record_memory=True)
    run.save(tmp_path / "run")
    loaded = memagg.load_run(tmp_path / "run", **again)
    for name in "positions", "memory", "density", "times", "frames", "paths", "memories", "kinds":
        assert np.array_equal(getattr(loaded, name), getattr(run, name))
    assert loaded.model == model
    assert np.array_equal(simulate(model, 2, start=loaded).paths, simulate(model, 2, start=run).paths)
    for name in again:
        with pytest.raises(ValueError, match=f"pass it as {name}="):
            memagg.load_run(tmp_path / "run", **again | {name: None})
        with pytest.raises(ValueError, match=f"{name} is not the function"):
            memagg.load_run(tmp_path / "run", **again | {name: np.cos if name == "weight" else np.exp})


def test_damaged_foreign_and_future_files_are_refused(root, tmp_path):
    path = tmp_path / "run.npz"
    path.write_bytes((root / "tests/fixtures/run-v1.npz").read_bytes()[:-30])
    with pytest.raises(ValueError, match="is damaged"):
        memagg.load_run(path)
    np.savez(path, header=json.dumps({"format": "memagg-run", "format_version": 2}))
    with pytest.raises(ValueError, match="upgrade memagg"):
        memagg.load_run(path)


def test_the_version_1_sample_opens(root):
    run = memagg.load_run(root / "tests/fixtures/run-v1.npz")
    again = simulate(Model(2, 2, 10, 0.2), 2, 0.01, 5, record=[1, 2], record_memory=True)
    assert run.model == again.model and (run.time, run.seed) == (2, (5,))
    assert np.array_equal(run.paths, again.paths) and np.array_equal(run.memories, again.memories)


@pytest.mark.parametrize("name", ["response", "weight"])
def test_a_function_is_saved_as_it_was_run(name, tmp_path):
    runs = []
    for power in 1, 2:
        runs += [simulate(Model(1, n_agents=30, **{name: lambda s: soft(s) ** power}), 1)]  # noqa: B023
    replace(runs[0], positions=runs[0].positions / 2).save(tmp_path / "run.npz")
    memagg.load_run(tmp_path / "run.npz", **{name: soft})
    with pytest.raises(ValueError, match=f"{name} is not the function"):
        memagg.load_run(tmp_path / "run.npz", **{name: lambda s: soft(s) ** 2})


def falling(s):
    return 3 - s / 30  # negative only at densities that the run does not meet


@pytest.mark.parametrize(
    "change, again",
    [
        ({"seed": 5, "step": np.int64(7), "dt": np.float32(0.125)}, {}),
        ({"positions": np.full((30, 2), Fraction(1, 4))}, {}),
        ({"model": Model(1, n_agents=30, response=soft)}, {"response": soft}),
        (
            {"model": Model(1, n_agents=30, response=falling, weight=tent)},
            {"response": falling, "weight": tent},
        ),
        ({"model": Mixture([Model(4, n_agents=0), Model(1, n_agents=30)])}, {}),
        (
            {"model": Mixture([Model(1, n_agents=9), Model(1, n_agents=21, weight=np.ones_like)])},
            {"weight": np.ones_like},
        ),
    ],
)
def test_whatever_saves_loads(change, again, tmp_path):
    run = replace(simulate(Model(1, n_agents=30), 0), **change)
    run.save(tmp_path / "run.npz")
    loaded = memagg.load_run(tmp_path / "run.npz", **again)
    assert loaded.model == run.model
    assert np.array_equal(simulate(run.model, 4, start=loaded).paths, simulate(run.model, 4, start=run).paths)


@pytest.mark.parametrize("change", [{"frames": None}, {"density": np.ma.masked_all(400)}, {"seed": "a"}])
def test_what_could_not_load_is_not_saved(change, tmp_path):
    (name,) = change
    with pytest.raises((TypeError, ValueError), match=name):
        replace(simulate(Model(1), 0), **change).save(tmp_path / "run.npz")
    assert not list(tmp_path.iterdir())


def test_a_released_file_knows_its_functions(root):
    path = root / "tests/fixtures/run-v1-functions.npz"
    run = memagg.load_run(path, response=soft, weight=lambda u: np.cos(np.pi * u / 2) ** 2)
    assert np.array_equal(run.positions, simulate(run.model, 1, 0.01, 5).positions)
    with pytest.raises(ValueError, match="weight is not the function"):
        memagg.load_run(path, response=soft, weight=tent)


def test_a_copy_with_another_model_is_saved_with_that_one(tmp_path):
    run = simulate(Model(1, n_agents=30, response=soft), 0)
    other = Model(1, n_agents=30, response=np.exp, alpha=2)
    replace(run, model=other).save(tmp_path / "run.npz")
    assert memagg.load_run(tmp_path / "run.npz", response=np.exp).model == other
