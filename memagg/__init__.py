"""How memory changes spontaneous aggregation: a companion to Erban and Haskovec (arXiv:2510.15335)."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from ._version import __version__ as __version__

# Each name is imported at first use, so that a simulation does not wait for pandas or scikit-learn.
_HOMES = {
    "model": ["Model", "Exponential"],
    "weight": ["perceived_density"],
    "particles.run": ["simulate", "Run", "Interrupted"],
    "clusters": ["find_clusters", "Clusters", "chance_level", "calibrate_min_points"],
    "theory.memory": [
        "kernel", "memory_length", "stationary_covariance", "velocity_autocorrelation",
        "mean_squared_displacement",
    ],
    "theory.stability": ["gain", "growth_rate"],
    "theory.mean_field": ["solve_mean_field", "MeanField"],
    "sweeps.runner": ["sweep"],
    "sweeps.results": ["load_sweep", "Results"],
    "sweeps.store": ["StoreError"],
    "sweeps.statistics": ["cluster_statistics", "speed_statistics"],
}  # fmt: skip
_MODULES = ["plots", "explorers"]
__all__ = [name for names in _HOMES.values() for name in names]

if _TYPE_CHECKING:  # for editors and type checkers
    from . import explorers, plots  # noqa: F401
    from .clusters import Clusters, calibrate_min_points, chance_level, find_clusters  # noqa: F401
    from .model import Exponential, Model  # noqa: F401
    from .particles.run import Interrupted, Run, simulate  # noqa: F401
    from .sweeps.results import Results, load_sweep  # noqa: F401
    from .sweeps.runner import sweep  # noqa: F401
    from .sweeps.statistics import cluster_statistics, speed_statistics  # noqa: F401
    from .sweeps.store import StoreError  # noqa: F401
    from .theory.mean_field import MeanField, solve_mean_field  # noqa: F401
    from .theory.memory import (  # noqa: F401
        kernel,
        mean_squared_displacement,
        memory_length,
        stationary_covariance,
        velocity_autocorrelation,
    )
    from .theory.stability import gain, growth_rate  # noqa: F401
    from .weight import perceived_density  # noqa: F401


def __getattr__(name: str) -> _Any:
    if name in _MODULES:
        return _import_module(f"{__name__}.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
