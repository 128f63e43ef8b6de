"""The experiments of "Two dimensions": the map's tiles, a smooth weight, and three dimensions."""

import base64
import json
import shutil
import subprocess

import numpy as np
import pandas as pd

import memagg
from memagg.explorers import page
from memagg.torus import ball_volume

from . import data
from .data import Floats, Recipe, Rows, cases

END = 1000
DT = 0.02
LEVELS = 2**16  # the map keeps two bytes for each coordinate, so that DBSCAN finds in a tile what the run had
EARLY = 20  # a time by which a test can tell one run from any other
RUNS = 5  # for each tile
RUNS_IN_PAPERS_ROW = 21
BELL_RADIUS = 0.067  # the perceived density then fluctuates as much as under the paper's top-hat
SPACE_RADIUS = (ball_volume(0.05, 2) / ball_volume(1, 3)) ** (1 / 3)  # for the plane's number of neighbours

# Follows the page's scripts, and prints the positions of each run at each time.
_RUN_IN_NODE = """
const [layers, steepness, runs, times] = JSON.parse(process.argv[2]);
const frames = Array.from({ length: runs }, (_, seed) => {
  const swarm = new Swarm({ layers, steepness, seed });
  return times.map((time) => {
    while (swarm.time < time) swarm.step();
    return [...swarm.x];
  });
});
console.log(JSON.stringify(frames));
"""


def as_text(positions: Floats) -> str:
    """Positions in the unit square, rounded to two bytes each, as text for a table's cell."""
    return base64.b64encode((positions * LEVELS).astype("<u2").tobytes()).decode()


def from_text(text: str) -> Floats:
    """The positions that :func:`as_text` wrote, each within half a level."""
    levels = np.frombuffer(base64.b64decode(text), "<u2")
    return (levels.reshape(-1, 2) + 0.5) / LEVELS


def pages_runs(layers: int, steepness: float, runs: int) -> Floats:
    """The page's own runs with the seeds 0, 1, ..., early and at the end, in the shape (runs, 2, 400, 2).

    Any browser repeats them. Its exp and log may differ in the last bit, but agents affect each other only
    through whole counts, so such a difference does not grow.
    """
    node = shutil.which("node")
    if node is None:
        raise RuntimeError("The map's tiles are runs of the page's script. Install Node.js to compute them.")
    script = "".join(page._modules("swarm", {}).values()) + _RUN_IN_NODE
    command = [node, "-", json.dumps([layers, steepness, runs, [EARLY, END]])]
    printed = subprocess.run(command, input=script, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return np.reshape(json.loads(printed.stdout), (runs, 2, -1, 2))


def tile(layers: int, steepness: float, runs: int) -> Rows:
    """How some runs of the paper's agents end, from rest. The most typical one keeps its positions."""
    frames = pages_runs(layers, steepness, runs)
    rows: Rows = []
    for run, (early, end) in enumerate(frames):
        found = memagg.find_clusters(end, min_points="calibrated")
        outcome = {"clusters": found.count, "outliers": found.outliers}
        rows.append({"run": run, "early_mean": early.mean(), **outcome})
    typical = data.most_typical(pd.DataFrame(rows))
    rows[typical]["positions"] = as_text(frames[typical, -1])
    return rows


def tiles() -> dict[tuple[int, float], Floats]:
    """The end states of the typical runs, by K and steepness."""
    rows = data.table("map").dropna().itertuples()
    return {(row.layers, row.steepness): from_text(row.positions) for row in rows}


def phase_map() -> page.Scene:
    """The map of the typical runs. It knows their seeds, so a click on a tile repeats that very run."""
    samples = [
        {
            "seed": int(runs.dropna().run.item()),
            "runs": len(runs),
            "fewest": int(runs.clusters.min()),
            "most": int(runs.clusters.max()),
        }
        for _, runs in data.table("map").groupby(["layers", "steepness"])
    ]
    scene = memagg.explorers.phase_map(tiles())
    scene.data["samples"] = json.dumps(samples)
    return scene


def bell(u: Floats) -> Floats:
    """A weight with no jump and no corner."""
    return (1 - u**2) ** 2


def smooth_outcome(layers: int, run: int) -> Rows:
    """What DBSCAN finds in the plane at the end, with the bell in place of the top-hat."""
    model = memagg.Model(layers, radius=BELL_RADIUS, weight=bell)
    end = memagg.simulate(model, END, DT, (111, run), progress=False)
    found = memagg.find_clusters(end, eps=0.05, min_points="calibrated")
    return [{"clusters": found.count, "outliers": found.outliers}]


def space_outcome(layers: int, run: int) -> Rows:
    """What DBSCAN finds in the unit cube at the end, if agents have as many neighbours as in the plane."""
    model = memagg.Model(layers, dim=3, radius=SPACE_RADIUS)
    end = memagg.simulate(model, END, DT, (132, layers, run), progress=False)
    found = memagg.find_clusters(end, eps=SPACE_RADIUS, min_points="calibrated")
    return [{"clusters": found.count, "outliers": found.outliers}]


TABLES = {
    "map": Recipe(
        tile,
        cases(layers=range(1, 13), steepness=[1.0, 1.25, 1.5, 1.75, 2.25, 2.5, 2.75, 3.0], runs=RUNS)
        + cases(layers=range(1, 13), steepness=2.0, runs=RUNS_IN_PAPERS_ROW),
    ),
    "smooth": Recipe(smooth_outcome, cases(layers=[1, 2, 4, 6, 8, 12, 16], run=range(10))),
    "three-dimensions": Recipe(space_outcome, cases(layers=range(1, 11), run=range(10))),
}
