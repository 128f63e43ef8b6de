"""Which requests a store takes. It is bound by its finished runs, and by nothing that was only asked for."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from small_sweeps import MODELS, assert_replays, files, interrupt, sweep

from memagg import Exponential, Mixture, Model, StoreError, load_sweep, pack_sweep
from memagg._files import from_npz


@pytest.mark.parametrize("packed", [False, True])
def test_an_end_that_no_run_reached_is_forgotten(tmp_path, packed):
    sweep(store=tmp_path, t_end=1, speeds=True)
    if packed:
        pack_sweep(tmp_path)
    before = files(tmp_path)
    interrupt(store=tmp_path, t_end=9, record=[5], track=[1.5, 7], speeds=True)
    assert repr(load_sweep(tmp_path)) == "Results(6 runs of 2 models to t = 1)"
    sweep(store=tmp_path, t_end=1, speeds=True)
    assert files(tmp_path) == before


def test_times_before_an_end_that_no_run_reached_are_free(tmp_path):
    sweep(store=tmp_path, t_end=1)
    interrupt(store=tmp_path, t_end=9)
    assert_replays(sweep(store=tmp_path, record=[1.5]))
    assert load_sweep(tmp_path).settings["record"] == [1, 1.5, 2]


def test_speeds_are_refused_only_for_runs_that_have_gone_further(tmp_path):
    sweep(store=tmp_path, speeds=True)
    interrupt(1, store=tmp_path, t_end=9, speeds=True)
    with pytest.raises(StoreError, match="t_end = 9.0, not 2.0"):
        sweep(store=tmp_path, speeds=True)
    assert sweep(MODELS[1], store=tmp_path, speeds=True).speeds().samples.sum() == 3 * 40 * 2
    assert load_sweep(tmp_path).runs().time.tolist() == [9, 2, 2, 2, 2, 2]


def test_a_store_without_runs_takes_any_request(tmp_path):
    interrupt(models=Model(5, 2, 30), store=tmp_path, dt=0.02, seed=9)
    assert_replays(sweep(store=tmp_path))
    assert_replays(load_sweep(tmp_path))


def test_a_model_without_runs_can_be_exchanged(tmp_path):
    sweep(MODELS[0], store=tmp_path)
    interrupt(models=[MODELS[0], Model(2, 1, 41, 0.1)], store=tmp_path)
    sweep(store=tmp_path)
    assert_replays(load_sweep(tmp_path))


def test_a_damaged_file_still_binds_the_store(tmp_path):
    sweep(MODELS[0], runs=1, store=tmp_path, record=[1])
    next(tmp_path.glob("*/00000.npz")).write_bytes(b"cut")
    with pytest.raises(StoreError, match="record ="):
        sweep(MODELS[0], runs=1, store=tmp_path, record=[1.5])


def test_a_longer_run_than_the_manifest_knows_is_never_overwritten(tmp_path):
    sweep(store=tmp_path / "store", t_end=1)
    shutil.copy(tmp_path / "store/manifest.json", tmp_path)
    sweep(store=tmp_path / "store")
    shutil.copy(tmp_path / "manifest.json", tmp_path / "store")
    with pytest.raises(StoreError, match="older manifest.json"):
        sweep(store=tmp_path / "store", t_end=3)
    assert_replays(sweep(store=tmp_path / "store"))


@pytest.mark.parametrize(
    "options, name",
    [
        ({"dt": 0.02}, "dt"),
        ({"seed": 5}, "seed"),
        ({"t_end": 1}, "t_end"),
        ({"t_end": 3, "record": [1]}, "record"),
        ({"memory": "moving"}, "memory"),
        ({"models": Model(2, 1, 41, 0.1)}, "n_agents"),
        ({"models": Model(2, 1, 40, 0.1, Exponential(1))}, "steepness"),
        ({"models": Model(2, 1, 40, 0.1, lambda s: 1 / (1 + s))}, "response"),
    ],
)
def test_other_parameters_are_refused_and_nothing_changes(tmp_path, options, name):
    sweep(store=tmp_path)
    before = files(tmp_path)
    with pytest.raises(StoreError, match=f"was made with {name} ="):
        sweep(store=tmp_path, **options)
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    "name, value", [("nucleus", 5), ("dbscan", [(0.05, 6)]), ("speeds", True), ("track", [1])]
)
def test_other_extras_are_refused_by_name(tmp_path, name, value):
    sweep(store=tmp_path)
    with pytest.raises(StoreError, match=f"was made with {name} ="):
        sweep(store=tmp_path, **{name: value})


@pytest.mark.parametrize("first, second", [((None, None), (0.025, 20)), ((None, 20), (0.025, None))])
@pytest.mark.filterwarnings("ignore:The default min_points")
def test_a_default_written_as_a_number_is_the_same_setting(tmp_path, first, second):
    sweep(store=tmp_path, runs=2, track=[1], dbscan=[first])
    manifest = (tmp_path / "manifest.json").read_bytes()
    assert_replays(sweep(store=tmp_path, track=[1], dbscan=[second]))
    assert (tmp_path / "manifest.json").read_bytes() == manifest
    assert len(load_sweep(tmp_path).history()) == 6


def test_a_run_under_another_index_is_refused(tmp_path):
    sweep(store=tmp_path)
    path = next(tmp_path.glob("*/00000.npz"))
    shutil.copy(path, path.with_name("00001.npz"))
    with pytest.raises(StoreError, match="00001.npz .* does not match"):
        load_sweep(tmp_path)


def scans(value):
    """Models in which each parameter in turn is this multiple of a round number."""
    line = Model(2, 1, 40, 0.1)
    changes = [
        {"layers": value},
        {"radius": value / 8},
        {"alpha": value},
        {"epsilon": [value, 2]},
        {"response": Exponential(value)},
    ]
    models = [replace(line, **change) for change in changes]
    return [*models, Mixture([line, models[0]])]


COMPUTED = np.arange(1, 1.45, 0.1)[2]


@pytest.mark.parametrize("first, second", [(COMPUTED, 1.2), (1.2, COMPUTED)])
def test_a_computed_value_is_the_typed_one_and_the_store_keeps_its_bits(tmp_path, first, second):
    assert first != second
    fine = {"t_end": 1e-3, "dt": 1e-5}  # so fine that the layers have double precision, and show the last bit
    sweep(scans(first)[:4], runs=2, store=tmp_path / "whole", **fine)
    sweep(scans(first)[:4], runs=1, store=tmp_path / "resumed", **fine)
    sweep(scans(second)[:4], runs=2, store=tmp_path / "resumed", **fine)
    whole, resumed = (sorted((tmp_path / name).glob("*/*.npz")) for name in ("whole", "resumed"))
    assert [path.parts[-2:] for path in whole] == [path.parts[-2:] for path in resumed]
    for one, other in zip(whole, resumed):
        np.testing.assert_equal(from_npz(one.read_bytes()), from_npz(other.read_bytes()))


@pytest.mark.parametrize("has_rounded", [True, False])  # early stores lack these fingerprints
def test_a_store_of_computed_values_resumes_and_shows_them_as_typed(tmp_path, has_rounded):
    sweep(scans(COMPUTED), runs=1, store=tmp_path)
    if not has_rounded:
        path = tmp_path / "manifest.json"
        manifest = json.loads(path.read_bytes(), object_hook=lambda d: {k: d[k] for k in d if k != "rounded"})
        path.write_text(json.dumps(manifest), "utf-8")
    assert len(sweep(scans(1.2), runs=2, store=tmp_path)) == 12
    table = load_sweep(tmp_path).runs()
    queries = "layers == 1.2", "radius == 0.15", "alpha == 1.2", "epsilon == '1.2, 2'", "steepness == 1.2"
    for place, query in enumerate([*queries, "kinds == '40 × K2 + 40 × K1.2'"]):
        assert table.query(query).model.tolist() == [place, place]


def test_values_that_differ_by_more_than_rounding_are_two_models(tmp_path):
    sweep(scans(1.2)[0], runs=1, store=tmp_path)
    with pytest.raises(StoreError, match="layers = 1.2, not 1.2000000001"):
        sweep(scans(1.2000000001)[0], store=tmp_path)


def test_a_store_numbers_its_models_as_the_last_sweep_that_listed_them_all(tmp_path):
    for layers in [2, 3], [2, 2.5, 3], [3, 2, 2.5]:
        returned = sweep([Model(K, 1, 40, 0.1) for K in layers], runs=1, store=tmp_path)
        loaded = load_sweep(tmp_path)
        assert returned.runs().layers.tolist() == loaded.runs().layers.tolist() == layers
        assert np.array_equal(returned.positions(1, 0), loaded.positions(1, 0))
    assert sweep(Model(2.5, 1, 40, 0.1), runs=1, store=tmp_path).runs().model.tolist() == [0]
    assert load_sweep(tmp_path).runs().layers.tolist() == [3, 2, 2.5]
