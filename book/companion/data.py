"""The stored data: sweeps, which are folders of runs, and tables, which hold the rows of an experiment."""

import io
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import memagg
from memagg._files import write_atomically
from memagg.sweeps._typical import most_typical as most_typical

FOLDER = Path(__file__).parents[1] / "data"
TABLES_FOLDER = FOLDER / "tables"
Floats = NDArray[np.float64]
Case = dict[str, Any]
Rows = list[dict[str, Any]]


class Recipe(NamedTuple):
    """An experiment, and the keyword arguments with which it is run."""

    experiment: Callable[..., Rows]
    cases: Sequence[Case]


def cases(**values: Any) -> list[Case]:
    """Every combination of the values. A list, a tuple or a range gives several, and anything else one."""
    lists = [each if isinstance(each, list | tuple | range) else [each] for each in values.values()]
    return [dict(zip(values, combination)) for combination in product(*lists)]


def table(name: str, folder: Path = TABLES_FOLDER) -> pd.DataFrame:
    """A stored table. Its first columns are the experiment's arguments."""
    return pd.read_csv(folder / f"{name}.csv")


def compute(experiment: Callable[..., Rows], case: Case) -> pd.DataFrame:
    """One case's rows, as they read back from a file."""
    rows = pd.DataFrame([case | row for row in experiment(**case)])
    return pd.read_csv(io.StringIO(rows.to_csv(index=False, float_format="%.6g")))


def _cases_of(rows: pd.DataFrame, recipe: Recipe) -> list[tuple[Any, ...]]:
    """Each row's arguments."""
    return list(rows[list(recipe.cases[0])].itertuples(index=False, name=None))


def missing(name: str, recipe: Recipe, folder: Path = TABLES_FOLDER) -> list[Case]:
    """The cases that the stored table lacks."""
    if not (folder / f"{name}.csv").exists():
        return list(recipe.cases)
    done = set(_cases_of(table(name, folder), recipe))
    return [case for case in recipe.cases if tuple(case.values()) not in done]


def fill(name: str, recipe: Recipe, pool: Executor, folder: Path = TABLES_FOLDER) -> Iterator[Case]:
    """Compute the missing cases, and yield each. What is finished is saved, also after Ctrl-C.

    The rows of a case that has left the recipe are dropped.
    """
    path = folder / f"{name}.csv"
    stored = table(name, folder) if path.exists() else pd.DataFrame(columns=list(recipe.cases[0]))
    wanted = {tuple(case.values()) for case in recipe.cases}
    kept = stored.loc[[case in wanted for case in _cases_of(stored, recipe)]]
    parts = [kept] if len(kept) else []
    jobs = {pool.submit(compute, recipe.experiment, case): case for case in missing(name, recipe, folder)}
    try:
        for job in as_completed(jobs):
            parts.append(job.result())
            yield jobs[job]
    finally:
        for job in jobs:
            job.cancel()
        if parts and (jobs or len(kept) < len(stored)):
            rows = pd.concat(parts).sort_values(list(recipe.cases[0]), kind="stable")
            write_atomically(path, rows.to_csv(index=False, float_format="%.6g").encode())


@cache
def sweep(name: str) -> memagg.Results:
    """A stored sweep, by its folder's name."""
    return memagg.load_sweep(FOLDER / name)


def ends(name: str, layers: float, run: int) -> Floats:
    """The final positions of one stored run. ``Results.positions`` wants the model's index, and not K."""
    results = sweep(name)
    runs = results.runs()
    (model,) = runs.model[runs.layers == layers].unique()
    return results.positions(model, run)[-1]


def history(dim: int, min_points: int) -> pd.DataFrame:
    """What DBSCAN finds in the paper's protocol, for each K, run and time."""
    rows = sweep(f"paper-{dim}d").history()
    return rows[rows.min_points == min_points]


def statistics(dim: int, min_points: int, time: float) -> pd.DataFrame:
    """The statistics of the clusters at one time, by K."""
    rows = history(dim, min_points)
    return memagg.cluster_statistics(rows[rows.time == time])


def typical_ends(dim: int, min_points: int) -> dict[int, Floats]:
    """For each K, the final positions of its most typical run."""
    rows = history(dim, min_points)
    results = sweep(f"paper-{dim}d")
    return {
        layers: results.positions(runs.model.iloc[0], most_typical(runs))[-1]
        for layers, runs in rows[rows.time == rows.time.max()].groupby("layers")
    }
