"""Experiments on whole crowds that are too long for a page. Each returns table rows."""

import memagg
from memagg.torus import ball_volume

from .data import Recipe, Rows, cases

SETTINGS = {1: (20, 40), 2: (12, 14)}  # min_points: the paper's, and the calibrated one


def variant(dim: int, layers: int, steepness: float, counts_itself: bool) -> memagg.Model:
    """The paper's model under another reading of G. Not to count oneself is to shift G by one agent."""
    model = memagg.Model(layers, dim, response=memagg.Exponential(steepness))
    if counts_itself:
        return model
    own = 1 / (model.n_agents * ball_volume(model.radius, dim))
    return memagg.Model(layers, dim, response=lambda s: model.response(s - own))


def outcome(dim: int, layers: int, steepness: float, counts_itself: bool, t_end: int, run: int) -> Rows:
    """The paper's protocol at a coarser step, and what DBSCAN finds at the scorecard's times."""
    times = [t for t in (100, 500, 1000, 5000, 10_000) if t <= t_end]
    dt = 0.005 if layers <= 1 else 0.02 if t_end <= 1000 else 0.04
    model = variant(dim, layers, steepness, counts_itself)
    frames = memagg.simulate(model, t_end, dt, (106, run), record=times, progress=False).frames
    rows = []
    for time, x in zip(times, frames):
        for min_points in SETTINGS[dim]:
            found = memagg.find_clusters(x, min_points=min_points)
            rows.append(
                {"time": time, "min_points": min_points, "clusters": found.count, "outliers": found.outliers}
            )
    return rows


READINGS = cases(steepness=[1.8, 1.9, 2.0, 2.1], counts_itself=True) + cases(
    steepness=2.0, counts_itself=False
)
TABLES = {
    "readings-1d": Recipe(
        outcome,
        [
            case
            for reading in READINGS
            for case in cases(dim=1, layers=range(7), **reading, t_end=1000, run=range(40))
        ]
        + cases(
            dim=1, layers=[4, 5], steepness=[1.75, 1.85, 1.95], counts_itself=True, t_end=1000, run=range(40)
        ),
    ),
    "readings-2d": Recipe(
        outcome,
        [
            case
            for reading in READINGS
            for layers, t_end in ((range(5), 1000), (range(5, 9), 10_000))
            for case in cases(dim=2, layers=layers, **reading, t_end=t_end, run=range(20))
        ],
    ),
}
