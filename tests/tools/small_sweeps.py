"""The small sweep that the tests of ``memagg.sweeps`` share."""

import warnings
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest

import memagg
from memagg import Model, simulate
from memagg.sweeps.store import Store

MODELS = [Model(0, 1, 40, 0.1), Model(2, 1, 40, 0.1)]


def sweep(models=MODELS, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "The default eps"
        )  # the stored fixtures have this radius and no eps
        return memagg.sweep(models, **{"runs": 3, "t_end": 2, "dt": 0.01, "seed": 4} | options)


def assert_replays(results, models=MODELS, runs=3):
    assert len(results) == runs * len(models)
    for place, index in np.ndindex(len(models), runs):
        alone = simulate(models[place], 2, 0.01, seed=(4, index))
        assert np.array_equal(results.positions(place, index)[-1], alone.positions)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@contextmanager
def ctrl_c_after(saves):
    """Interrupts a sweep once it has stored so many runs."""
    save = Store.save
    left = iter(range(saves))

    def save_or_stop(*arguments):
        if next(left, None) is None:
            raise KeyboardInterrupt
        save(*arguments)

    with patch.object(Store, "save", save_or_stop):
        yield


def interrupt(saves=0, **options):
    with ctrl_c_after(saves), pytest.raises(KeyboardInterrupt):
        sweep(workers=1, **options)
