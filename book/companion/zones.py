"""The quiet zone round a cluster in the plane, measured from snapshots alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import memagg
from memagg import Run
from memagg.torus import ball_volume, wrap

from .data import Recipe, Rows, cases

Floats = NDArray[np.float64]

DISTANCES = np.arange(0, 0.3, 0.01)
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_RINGS = DISTANCES[:, None, None] * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
TIMES = 10, 20, 35, 50, 75, 100, 150, 200, 300, 500, 700, 1000, 1400, 2000, 3000, 4000, 5500, 7500, 10_000


def noise_profile(run: Run, middle: Floats, outliers: int) -> Floats:
    """The mean G² that a passer-by would feel at each of ``DISTANCES``, as a share of a free agent's."""
    model: Any = run.model
    unit = model.n_agents * ball_volume(model.radius, 2)
    places = wrap(middle + _RINGS)
    others = [
        KDTree(x, boxsize=1).query_ball_point(places, model.radius, return_length=True) for x in run.frames
    ]
    felt = model.response((1 + np.array(others)) / unit) ** 2
    free = memagg.effective_model(model).response(outliers / model.n_agents) ** 2
    return felt.mean(axis=(0, 2)) / free


def quiet_radius(profile: Floats) -> float:
    """Where the noise's variance first gets back to half of a free agent's."""
    return float(np.interp(0.5, np.maximum.accumulate(profile), DISTANCES))


def zones_in_run(layers: int, run: int) -> Rows:
    """A row for each cluster at each time, from rest, until nearly all agents are caught.

    A run with no cluster at t = 500 ends there, with one row that has no members.
    """
    now = memagg.simulate(memagg.Model(layers), 0, 0.02, (107, layers, run))
    rows: Rows = []
    for time in TIMES:
        now = memagg.simulate(now.model, time, start=now, record=time - np.arange(6)[::-1], progress=False)
        found = memagg.find_clusters(now, min_points=14)
        shared = {"time": time, "outliers": found.outliers}
        for label, middle in enumerate(found.centres):
            quiet = quiet_radius(noise_profile(now, middle, found.outliers))
            rows.append(shared | {"members": np.sum(found.labels == label), "quiet": quiet})
        if time >= 500 and not found.count:
            return [shared | {"members": 0, "quiet": 0.0}]
        if found.outliers < 20:
            break
    return rows


TABLES = {
    "zones": Recipe(
        zones_in_run, cases(layers=range(2, 6), run=range(10)) + cases(layers=[6, 7], run=range(30))
    ),
}
