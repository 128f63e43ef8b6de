"""A sweep's runs, as arrays and tables."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..clusters import setting
from ..torus import ball_volume
from .plan import Spec
from .store import Store
from .task import Record, summarise

_RUN = ["model", "layers", "dim", "n_agents", "radius", "steepness", "memory_length", "seed", "run"]
_CLUSTERS = ["time", "eps", "min_points", "clusters", "outliers", "smallest", "largest"]


class Results:
    """What :func:`sweep` and :func:`load_sweep` return. Its length is the number of finished runs.

    In each table, ``model`` is the model's place in the list, and ``steepness`` is NaN unless G is an
    :class:`Exponential`.

    Attributes:
        settings: The arguments that all runs share, such as ``dt``, ``seed`` and ``record``.
    """

    def __init__(self, settings: Spec, specs: list[Spec], records: list[dict[int, Record]]) -> None:
        self.settings, self._specs, self._records = settings, specs, records

    def __len__(self) -> int:
        return sum(map(len, self._records))

    def __repr__(self) -> str:
        return f"Results({len(self)} runs of {len(self._specs)} models to t = {self.settings['t_end']:g})"

    def _runs(self) -> Iterator[tuple[list[Any], int, Record]]:
        """Each run's first columns, dimension and record."""
        for model, (spec, records) in enumerate(zip(self._specs, self._records)):
            steepness = np.nan if spec["steepness"] is None else spec["steepness"]
            length = round(float(np.divide(spec["epsilon"], spec["alpha"]).sum()), 12)
            head = [model, *(spec[name] for name in _RUN[1:5]), steepness, length, self.settings["seed"]]
            for index in sorted(records):
                yield [*head, index], spec["dim"], records[index]

    @staticmethod
    def _table(rows: list[list[Any]]) -> pd.DataFrame:
        table = pd.DataFrame(rows, columns=_RUN + _CLUSTERS)
        some = table.clusters > 0
        table["smallest"], table["largest"] = table.smallest.where(some), table.largest.where(some)
        return table.assign(mean_size=(table.n_agents - table.outliers) / table.clusters.where(some))

    def positions(self, model: int, run: int) -> Floats:
        """One run's positions at the recorded times, shape (T, N, d)."""
        records = self._records[_checks.whole("model", model, 0, len(self._specs) - 1)]
        if run not in records:
            raise ValueError(f"run must be one of the {len(records)} finished runs, from 0; got {run!r}.")
        return records[run]["positions"] / 2**32

    def to_dataframe(self, eps: float | None = None, min_points: int | None = None) -> pd.DataFrame:
        """Cluster the stored positions, by default with the paper's setting: a row per run and saved time.

        The columns ``smallest``, ``largest`` and ``mean_size`` are NaN where there is no cluster.
        """
        rows = []
        for head, dim, record in self._runs():
            chosen = setting(dim, eps, min_points)
            for time, frame in zip(self.settings["record"], record["positions"]):
                rows.append([*head, time, *chosen, *summarise(frame / 2**32, *chosen)])
        return self._table(rows)

    def history(self) -> pd.DataFrame:
        """The same columns for the times in ``track``: a row per run, time and DBSCAN setting."""
        if not self.settings["track"]:
            raise ValueError("This sweep tracked no clusters; run it with track=[times].")
        rows = []
        for head, dim, record in self._runs():
            chosen = [setting(dim, *pair) for pair in self.settings["dbscan"]]
            for time, found in zip(self.settings["track"], record["history"].tolist()):
                rows += [[*head, time, *pair, *summary] for pair, summary in zip(chosen, found)]
        return self._table(rows)

    def speeds(self) -> pd.DataFrame:
        """The speed, the length of y¹, against the neighbour count: a row per run and count.

        ``samples`` is how often an agent had that count, ``speed`` the mean and ``speed2`` the mean square.
        """
        if not self.settings["speeds"]:
            raise ValueError("This sweep sampled no speeds; run it with speeds=True.")
        rows = []
        for head, dim, record in self._runs():
            unit = head[_RUN.index("n_agents")] * ball_volume(head[_RUN.index("radius")], dim)
            for count, (samples, total, squares) in enumerate(record["speeds"].T.tolist()):
                if samples:
                    rows.append([*head, count, count / unit, samples, total / samples, squares / samples])
        return pd.DataFrame(rows, columns=[*_RUN, "neighbours", "density", "samples", "speed", "speed2"])


def load_sweep(store: str | os.PathLike[str]) -> Results:
    """Read every finished run in a sweep's folder, even while the sweep is running. Nothing is written."""
    folder = Store(store)
    settings, specs = folder.read_manifest()
    return Results(settings, specs, [folder.load(settings, spec) for spec in specs])
