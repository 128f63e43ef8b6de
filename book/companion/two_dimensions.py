"""The experiments of "Two dimensions": the map's tiles, a smooth weight, and three dimensions."""

import base64

import numpy as np

import memagg
from memagg.torus import ball_volume

from . import data
from .data import Floats, Recipe, Rows, cases

END = 1000
DT = 0.02
LEVELS = 256  # the map keeps one byte for each coordinate
BELL_RADIUS = 0.067  # the perceived density then fluctuates as much as under the paper's top-hat
SPACE_RADIUS = (ball_volume(0.05, 2) / ball_volume(1, 3)) ** (1 / 3)  # for the plane's number of neighbours


def as_text(positions: Floats) -> str:
    """Positions in the unit square, rounded to a byte each, as text for a table's cell."""
    return base64.b64encode((positions * LEVELS).astype(np.uint8).tobytes()).decode()


def from_text(text: str) -> Floats:
    """The positions that :func:`as_text` wrote, each within 1/512."""
    levels = np.frombuffer(base64.b64decode(text), np.uint8)
    return (levels.reshape(-1, 2) + 0.5) / LEVELS


def tile(layers: int, steepness: float) -> Rows:
    """Where one run of the paper's agents ends, from rest."""
    model = memagg.Model(layers, response=memagg.Exponential(steepness))
    seed = 131, layers, round(100 * steepness)
    end = memagg.simulate(model, END, DT, seed, progress=False)
    return [{"positions": as_text(end.positions)}]


def tiles() -> dict[tuple[int, float], Floats]:
    """The stored end states, by K and steepness."""
    rows = data.table("map").itertuples()
    return {(row.layers, row.steepness): from_text(row.positions) for row in rows}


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
    "map": Recipe(tile, cases(layers=range(1, 13), steepness=np.arange(1, 3.1, 0.25).tolist())),
    "smooth": Recipe(smooth_outcome, cases(layers=[1, 2, 4, 6, 8, 12, 16], run=range(10))),
    "three-dimensions": Recipe(space_outcome, cases(layers=range(1, 11), run=range(10))),
}
