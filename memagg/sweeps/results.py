"""A sweep's runs, as arrays and tables."""

import math
import operator
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..chance import PAPER_AGENTS, MinPoints, setting, warn_of_radius
from ..identity import Description, has_real_layers
from ..torus import ball_volume
from .plan import Settings
from .store import Store, as_reached, is_flawed
from .task import Record, end_of, summarise

_RUN = ["model", "layers", "dim", "n_agents", "radius", "steepness", "memory_length", "seed", "run"]
_FURTHER = ["alpha", "epsilon", "response", "weight", "kinds", "dt", "memory", "nucleus"]
_FOUND = ["clusters", "outliers", "smallest", "largest"]
Row = dict[str, Any]


def _numbers(value: Any) -> list[float]:
    return [float(word) for word in str(value).strip("(,)").split(",")]


def _compare(operation: Any) -> Any:
    return lambda self, other: operation(_numbers(self), _numbers(other))


class _Several:
    """Several numbers in one cell of a table. They sort among plain numbers, the first one first."""

    __lt__ = _compare(operator.lt)
    __le__ = _compare(operator.le)
    __gt__ = _compare(operator.gt)
    __ge__ = _compare(operator.ge)


class _Rates(_Several, str):
    """A value for each layer, as text."""


class _Seed(_Several, tuple[int, ...]):
    """A seed of several numbers."""


def _as_typed(value: float) -> float:
    """A short number without the rounding error that arithmetic gave it. Any other is left as it is.

    >>> _as_typed(1.2000000000000002), _as_typed(4 / 3), _as_typed(3)
    (1.2, 1.3333333333333333, 3)
    """
    short = float(f"{value:.8g}")
    return short if short != value and math.isclose(short, value, rel_tol=1e-12) else value


def _per_layer(values: list[float]) -> float | str:
    """One number if the layers share it, NaN if there are none, and otherwise text."""
    values = [_as_typed(value) for value in values]
    if len(set(values)) > 1:
        return _Rates(", ".join(f"{value:.12g}" for value in values))
    return values[0] if values else np.nan


def _table(rows: list[Row], columns: list[str]) -> pd.DataFrame:
    """The rows, with these columns between the main parameters and the others."""
    table = pd.DataFrame(rows, columns=[*_RUN, *columns, *_FURTHER])
    for name in "alpha", "epsilon":
        if table[name].dtype.kind != "f":  # pandas would make plain text of a column with no number
            table[name] = pd.Series([row[name] for row in rows], dtype=object)
    return table


def _tracked_rule(model: Description, eps: float | None, min_points: MinPoints) -> tuple[float, int]:
    """A setting with which a sweep tracked. Stores of the paper's protocol read without a warning."""
    agents = model["n_agents"]
    return setting(agents, model["dim"], eps, min_points, warn=agents != PAPER_AGENTS)


def _memory_length(kind: Description) -> float:
    """Σ ε / α over the layers. A real K lists one layer, which stands for K of them."""
    listed = float(np.divide(kind["epsilon"], kind["alpha"]).sum())
    return kind["layers"] * listed if has_real_layers(kind) else listed


def _parameters(model: Description, settings: Settings) -> Row:
    """The columns that all runs of one model share."""
    kinds = model.get("kinds", [model])
    lengths = [_memory_length(kind) for kind in kinds]
    mean_length = np.average(lengths, weights=[kind["n_agents"] for kind in kinds])
    is_exponential = len(kinds) == 1 and model["steepness"] is not None
    seed = settings["seed"]
    mixed = [f"{kind['n_agents']} × K{_as_typed(kind['layers'])}" for kind in model.get("kinds", [])]
    return {
        "layers": _as_typed(model["layers"]),
        "dim": model["dim"],
        "n_agents": model["n_agents"],
        "radius": _as_typed(model["radius"]),
        "steepness": np.nan if model["steepness"] is None else _as_typed(model["steepness"]),
        "memory_length": round(float(mean_length), 12),
        "seed": _Seed(seed) if isinstance(seed, list) else seed,
        "alpha": _per_layer(model["alpha"]),
        "epsilon": _per_layer(model["epsilon"]),
        "response": "exponential" if is_exponential else model["response"],
        "weight": model["weight"],
        "kinds": " + ".join(mixed),
        "dt": _as_typed(settings["dt"]),
        "memory": settings.get("memory", "resting"),
        "nucleus": settings["nucleus"],
    }


class Results:
    """What :func:`sweep` and :func:`load_sweep` return. Its length is the number of finished runs.

    In each table, ``model`` is the model's place in the list that :func:`sweep` was given. For
    :func:`load_sweep`, that is the list of the last sweep that named all the store's models.

    ``steepness`` is NaN unless G is an :class:`Exponential`.
    Any other G or W has a fingerprint of its values in ``response`` or ``weight``.
    ``alpha`` and ``epsilon`` are text where they differ between layers. A mixture is listed in ``kinds``,
    and its ``layers`` and ``memory_length`` are means over the agents.

    A parameter is shown as it would be typed, so ``layers == 1.2`` finds the 1.2000000000000002 that
    ``np.arange`` gives. To find the rows of a model in your list, select by ``model``.

    Attributes:
        settings: The arguments that all runs share, such as ``dt``, ``seed`` and ``record``.
    """

    def __init__(
        self, settings: Settings, specs: list[Description], records: list[dict[int, Record]]
    ) -> None:
        self.settings = settings
        self._models = specs
        self._records = records

    def __len__(self) -> int:
        return sum(map(len, self._records))

    def __repr__(self) -> str:
        return f"Results({len(self)} runs of {len(self._models)} models to t = {self.settings['t_end']:.15g})"

    def _runs(self) -> Iterator[tuple[Row, Record]]:
        for place, model in enumerate(self._models):
            shared = _parameters(model, self.settings)
            for index, record in sorted(self._records[place].items()):
                yield shared | {"model": place, "run": index}, record

    @staticmethod
    def _cluster_table(rows: list[Row]) -> pd.DataFrame:
        table = _table(rows, ["time", "eps", "min_points", *_FOUND, "mean_size"])
        some = table.clusters > 0
        table["smallest"] = table.smallest.where(some)
        table["largest"] = table.largest.where(some)
        table["mean_size"] = (table.n_agents - table.outliers) / table.clusters.where(some)
        return table

    def runs(self) -> pd.DataFrame:
        """A row per run, with no clustering: its parameters, and the ``time`` that it has reached."""
        rows = [row | {"time": end_of(record, self.settings)} for row, record in self._runs()]
        return _table(rows, ["time"])

    def positions(self, model: int, run: int) -> Floats:
        """One run's positions at the recorded times, shape (T, N, d).

        ``model`` is the model's place in the list, as in the tables' column ``model``, and not its K.
        """
        records = self._records[_checks.whole("model", model, 0, len(self._models) - 1)]
        if run not in records:
            raise ValueError(f"run must be one of the {len(records)} finished runs, from 0; got {run!r}.")
        return records[run]["positions"] / 2**32

    def to_dataframe(self, eps: float | None = None, min_points: MinPoints = None) -> pd.DataFrame:
        """Cluster the stored positions, as :func:`find_clusters` does: a row per run and saved time.

        The columns ``smallest``, ``largest`` and ``mean_size`` are NaN where there is no cluster.
        """
        rules = [setting(model["n_agents"], model["dim"], eps, min_points) for model in self._models]
        if all(own is not None for own, _ in self.settings["dbscan"]):  # otherwise the sweep has warned
            for radius, dim in {(model["radius"], model["dim"]) for model in self._models}:
                warn_of_radius(radius, dim, eps)
        rows = []
        for row, record in self._runs():
            reach, least = rules[row["model"]]
            for time, frame in zip(self.settings["record"], record["positions"]):
                found = dict(zip(_FOUND, summarise(frame / 2**32, reach, least)))
                rows.append(row | {"time": time, "eps": reach, "min_points": least} | found)
        return self._cluster_table(rows)

    def history(self) -> pd.DataFrame:
        """The clusters found at the times in ``track``: a row per run, time and distinct DBSCAN setting.

        The columns are those of :meth:`to_dataframe`.
        """
        if not self.settings["track"]:
            raise ValueError("This sweep tracked no clusters; run it with track=[times].")
        pairs = self.settings["dbscan"]
        rules = [[_tracked_rule(model, *pair) for pair in pairs] for model in self._models]
        rows = []
        for row, record in self._runs():
            for time, findings in zip(self.settings["track"], record.get("history", ())):
                distinct = dict(zip(rules[row["model"]], findings.tolist()))  # two pairs may mean the same
                for (reach, least), values in distinct.items():
                    found = dict(zip(_FOUND, values))
                    rows.append(row | {"time": time, "eps": reach, "min_points": least} | found)
        return self._cluster_table(rows)

    def speeds(self) -> pd.DataFrame:
        """The speed, the length of y¹, against the neighbour count: a row per run and count.

        ``samples`` is how often an agent had that count, ``speed`` the mean and ``speed2`` the mean square.
        """
        if not self.settings["speeds"]:
            raise ValueError("This sweep sampled no speeds; run it with speeds=True.")
        names = ["neighbours", "density", "samples", "speed", "speed2"]
        rows = []
        for row, record in self._runs():
            unit = row["n_agents"] * ball_volume(row["radius"], row["dim"])
            for count, (samples, total, squares) in enumerate(record["speeds"].T.tolist()):
                if samples:
                    values = count, count / unit, samples, total / samples, squares / samples
                    rows.append(row | dict(zip(names, values)))
        return _table(rows, names)


def load_sweep(store: str | os.PathLike[str]) -> Results:
    """Read every finished run in a sweep's folder, even while the sweep is running. Nothing is written.

    The store ends where its longest run does. A shorter run has only the times that it reached.
    If an older manifest was copied over the store's own, a warning tells of the runs that it hides.
    """
    folder = Store(store)
    settings, models = folder.read_manifest()
    stored = folder.load(settings, models, listed=models)
    for model, records in zip(models, stored):
        if is_flawed(records, settings, model):
            folder.warn_of_flaw(model)
        for record in records.values():
            record.pop("memory", None)
    return Results(as_reached(settings, stored), models, stored)
