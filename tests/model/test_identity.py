"""What makes two models the same, in a store and in a saved run."""

import json
from dataclasses import fields, replace

import numpy as np
import pytest

import memagg
from memagg import Exponential, Mixture, Model
from memagg.identity import as_stored, describe

BASE = Model(2, 1, 30, 0.1, Exponential(1.5), alpha=1.25, epsilon=0.5)
OTHER = {
    "layers": 3,
    "dim": 3,
    "n_agents": 31,
    "radius": 0.2,
    "response": Exponential(0.7),
    "alpha": [1.25, 2.0],
    "epsilon": [0.25, 0.5],
    "weight": np.cos,
}


def recognised(wanted, stored):
    stored = json.loads(json.dumps([describe(stored)], allow_nan=False))
    return as_stored([describe(wanted)], stored)[0]["folder"] == stored[0]["folder"]


@pytest.mark.parametrize("name", [field.name for field in fields(Model)])
def test_every_field_changes_the_identity_and_survives_saving(name, tmp_path):
    changed = replace(BASE, **{name: OTHER[name]})
    shared = {name: OTHER[name]} if name in ("dim", "radius", "weight") else {}
    first = replace(BASE, layers=1, **shared)
    for old, new in (BASE, changed), (Mixture([replace(BASE, layers=1), BASE]), Mixture([first, changed])):
        assert recognised(new, new) and not recognised(new, old)
        memagg.simulate(new, 0).save(tmp_path / "run.npz")
        assert memagg.load_run(tmp_path / "run.npz", weight=new.weight).model == new


@pytest.mark.parametrize(
    "name, one, other",
    [
        ("weight", lambda u: np.cos(np.pi * u / 2) ** 2, lambda u: (1 + np.cos(np.pi * u)) / 2),
        ("weight", lambda u: (1 - u) ** 6, lambda u: abs(7 * np.polyval([1, -6, 15, -20, 15, -6, 1], u))),
        ("weight", lambda u: np.sin(np.pi * u), lambda u: np.sin(np.pi * (1 - u))),
        ("response", lambda s: 1 - np.tanh(3 * s), lambda s: 2 / (1 + np.exp(6 * s))),
        ("response", Exponential(2), lambda s: np.cosh(2 * s) ** -1 / (1 + np.tanh(2 * s))),
    ],
)
def test_spellings_of_a_function_are_one_model(name, one, other, tmp_path):
    a, b = (replace(BASE, **{name: function}) for function in (one, other))
    assert recognised(a, b) and recognised(Mixture([b, b]), Mixture([a, b]))
    memagg.simulate(Mixture([a, b]), 0).save(tmp_path / "run.npz")
    assert getattr(memagg.load_run(tmp_path / "run.npz", **{name: other}).model.kinds[1], name) is other


@pytest.mark.parametrize(
    "name, one, other",
    [
        ("weight", lambda u: 1 - u, lambda u: (1 - u) ** 1.00001),
        ("response", Exponential(2), lambda s: np.exp(-2 * s) * 1.000001),
        ("response", Exponential(4), lambda s: np.exp(-4 * s) + 1e-8),
        ("response", lambda s: 1e-20 / s, lambda s: 1e-20 / s**2),
        ("response", lambda s: np.exp(9 * s), lambda s: np.exp(9 * s) + 1),
        ("response", lambda s: 1.0 * (s > 3), lambda s: 1.0 * (s > 3.2)),  # at one count
    ],
)
def test_functions_that_differ_a_little_are_two_models(name, one, other):
    assert not recognised(replace(BASE, **{name: one}), replace(BASE, **{name: other}))


def test_two_spellings_never_share_a_folder():
    one, two, three = (
        describe(replace(BASE, response=lambda s, c=c: c * (s > 3) + (s < 1))) for c in (0, 1e-20, 1e-30)
    )
    assert as_stored([two, three], [one]) == [one, three]
    assert as_stored([two, one], [one]) == [two, one]


def test_released_folders_keep_their_names():
    bell = replace(BASE, weight=lambda u: np.cos(np.pi * u / 2) ** 2)
    folders = [describe(model)["folder"] for model in (BASE, bell, Mixture([bell, replace(bell, layers=0)]))]
    assert folders == ["K2-c00c42d6911b", "K2-66297c35fa0e", "K1.0-e287b0c871e5"]


def test_a_mixtures_k_is_the_mean_over_its_agents():
    assert describe(Mixture([Model(1, n_agents=40), Model(8, n_agents=360)]))["layers"] == 7.3
