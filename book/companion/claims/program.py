"""What the authors' program computes, and the paper's protocol with that program's order of updates.

The program moves an agent by its updated velocity, and ``memagg`` by the old one. The engine has only its own
order, so the other is compiled here. ``book/data/authors/NOTICE.txt`` says how the numbers were made.
"""

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import memagg
from memagg.chance import PAPER_CALIBRATED, PAPER_SETTINGS
from memagg.particles import noise
from memagg.seeds import as_seed, noise_keys
from memagg.torus import ball_volume

from .. import data
from ..data import Floats, Recipe, Rows, cases

Indices = NDArray[np.int64]

FOLDER = data.FOLDER / "authors"
AGENTS = 400
PAPER_STEP = 0.001
TIMES = 20, 50, 100, 1000  # the stored protocol has these too


def inputs(dim: int, layers: int) -> tuple[Floats, Floats]:
    """The start (N, d), and the normal deviates (steps, N, d), that the authors' program was given."""
    rng = np.random.RandomState(10 * dim + layers)
    start = rng.random_sample((AGENTS, dim))
    if dim == 1:
        start.sort(axis=0)
    return start, rng.standard_normal((1000, AGENTS, dim))


def positions(dim: int, layers: int) -> Floats:
    """Where the authors' program left the agents after those steps, of 0.01 each."""
    rows = pd.read_csv(FOLDER / "particles.csv")
    rows = rows[(rows.dim == dim) & (rows.layers == layers)]
    return rows[["x1", "x2"]].to_numpy()[:, :dim]


def densities(radius: float) -> pd.DataFrame:
    """The authors' mean field at the points ``x``, in the columns ``t0``, ``t1`` and ``t20``."""
    rows = pd.read_csv(FOLDER / "mean_field.csv")
    return rows[rows.radius == radius]


@numba.njit
def _sort_again(order: Indices, keys: Floats) -> None:
    """Insertion sort, which is quick because one step changes the order little."""
    for place in range(1, len(order)):
        agent = order[place]
        while place > 0 and keys[order[place - 1]] > keys[agent]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = agent


@numba.njit
def _count(x: Floats, order: Indices, radius: float) -> Indices:
    """The agents within the radius of each, itself included. ``order`` sorts the first coordinate."""
    n = len(order)
    # A second lap of the torus spares the loops a wrap-around.
    along = np.empty(2 * n)
    across = np.empty(2 * n)
    for place, agent in enumerate(order):
        along[place] = x[0, agent]
        along[place + n] = x[0, agent] + 1
        across[place] = across[place + n] = x[1, agent] if len(x) == 2 else 0.0

    found = np.zeros(2 * n, np.int64)
    end = 0
    for i in range(n):
        while along[end] <= along[i] + radius:
            end += 1
        ahead = 0
        for j in range(np.uint64(i + 1), np.uint64(end)):  # unsigned indices let the loop vectorise
            gap = abs(across[j] - across[i])
            is_near = (along[j] - along[i]) ** 2 + min(gap, 1 - gap) ** 2 <= radius**2
            found[j] += is_near
            ahead += is_near
        found[i] += ahead

    counts = np.empty(n, np.int64)
    for place, agent in enumerate(order):
        counts[agent] = 1 + found[place] + found[place + n]
    return counts


@numba.njit
def _advance(x: Floats, y: Floats, normals: Floats, kicks: Floats, radius: float, dt: float) -> None:
    """Step x (d, N) and y (K, d, N) in place, once for each (d, N) row of ``normals``."""
    layers, dim, n = y.shape
    order = np.argsort(x[0])
    for normal in normals:
        _sort_again(order, x[0])
        counts = _count(x, order, radius)
        for axis in range(dim):
            for k in range(layers - 1):
                for i in range(n):
                    y[k, axis, i] += dt * (y[k + 1, axis, i] - y[k, axis, i])
            for i in range(n):
                y[-1, axis, i] += kicks[counts[i]] * normal[axis, i] - dt * y[-1, axis, i]
            for i in range(n):
                moved = x[axis, i] + dt * y[0, axis, i]
                x[axis, i] = moved - np.floor(moved)


def advance(model: memagg.Model, x: Floats, y: Floats, normals: Floats, dt: float) -> None:
    """Step x (d, N) and y (K, d, N) in place, in the authors' order, for α = ε = 1 and the top-hat."""
    counts = np.arange(model.n_agents + 1)
    density = counts / (model.n_agents * ball_volume(model.radius, model.dim))
    _advance(x, y, normals, model.response(density) * np.sqrt(dt), model.radius, dt)


def authors_order(dim: int, layers: int, t_end: int, run: int) -> Rows:
    """A run of the paper's protocol in the authors' order, with the start and the noise of the stored run."""
    model = memagg.Model(layers, dim)
    seed = 0, run
    x = memagg.simulate(model, 0, seed=seed).positions.T.copy()
    y = np.zeros((layers, dim, AGENTS))
    keys = noise_keys(as_seed(seed), AGENTS)
    steps_per_time = round(1 / PAPER_STEP)
    rows = []
    for time in range(1, t_end + 1):
        steps = range((time - 1) * steps_per_time, time * steps_per_time)
        normals = np.array([noise.normals(keys, step, dim) for step in steps])
        advance(model, x, y, normals, PAPER_STEP)
        if time not in TIMES:
            continue
        for min_points in PAPER_SETTINGS[dim][1], PAPER_CALIBRATED[dim]:
            found = memagg.find_clusters(x.T, min_points=min_points)
            rows.append(
                {"time": time, "min_points": min_points, "clusters": found.count, "outliers": found.outliers}
            )
    return rows


def both_orders() -> pd.DataFrame:
    """The stored runs in the authors' order, beside their twins from the protocol, which end in ``_ours``."""
    ours = pd.concat(data.sweep(f"paper-{dim}d").history() for dim in (1, 2))
    same = ["dim", "layers", "run", "time", "min_points"]
    return data.table("authors-order").merge(
        ours[[*same, "clusters", "outliers"]], on=same, suffixes=("", "_ours")
    )


def compare(twins: pd.DataFrame) -> pd.DataFrame:
    """For each setting, time and statistic: its mean in both orders, and the error of the difference."""
    rows = []
    names = ["dim", "layers", "t_end", "time", "min_points"]
    for setting, runs in twins.groupby(names):
        for statistic in "clusters", "outliers":
            theirs = runs[statistic]
            ours = runs[f"{statistic}_ours"]
            found = {"theirs": theirs.mean(), "ours": ours.mean(), "error": (theirs - ours).sem()}
            rows.append(dict(zip(names, setting)) | {"statistic": statistic, "runs": len(runs)} | found)
    return pd.DataFrame(rows)


def summary(compared: pd.DataFrame) -> pd.DataFrame:
    """From :func:`compare`, the ends of the runs under calibrated DBSCAN, in words for a page."""
    is_calibrated = compared.min_points == compared.dim.map(PAPER_CALIBRATED)
    rows: dict[str, dict[str, str]] = {}
    for end in compared[is_calibrated & (compared.time == compared.t_end)].itertuples():
        space = "line" if end.dim == 1 else "plane"
        row = rows.setdefault(f"{space}, K = {end.layers}, t = {end.time}", {"runs": str(end.runs)})
        style = ".2f" if end.statistic == "clusters" else ".0f"
        row[end.statistic] = f"{end.ours:{style}} → {end.theirs:{style}} ± {end.error:{style}}"
    return pd.DataFrame.from_dict(rows, orient="index")


TABLES = {
    "authors-order": Recipe(
        authors_order,
        cases(dim=1, layers=[1, 4], t_end=100, run=range(20))
        + cases(dim=2, layers=[1, 4], t_end=100, run=range(20))
        + cases(dim=1, layers=[5, 6], t_end=1000, run=range(8)),
    ),
}
