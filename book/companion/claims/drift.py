"""How far a cluster on the line moves, and how much its width changes."""

import numpy as np
import pandas as pd

import memagg
from memagg.torus import centre, separation

from ..data import Recipe, Rows, cases

TIMES = 300, 1000


def drift(layers: int, run: int) -> Rows:
    """Each cluster's centre and width at two times. A cluster keeps its ``label``.

    The width is the root mean square distance of the members from their centre.
    """
    dt = 0.01 if layers == 1 else 0.04
    whole = memagg.simulate(memagg.Model(layers, dim=1), TIMES[-1], dt, (112, layers, run), record=TIMES)
    followed = memagg.follow_clusters(whole, min_points="calibrated")
    rows = []
    for time, x, labels in zip(TIMES, whole.frames, followed):
        for label in np.unique(labels[labels >= 0]):
            members = x[labels == label]
            middle = centre(members)
            width = np.sqrt(np.mean(separation(members, middle) ** 2))
            rows.append({"time": time, "label": label, "x": middle[0], "width": width})
    return rows


def changes(clusters: pd.DataFrame) -> pd.DataFrame:
    """For each run of that table, the median cluster's ``shift`` over R, and relative change of ``width``."""
    before, after = (clusters[clusters.time == time] for time in TIMES)
    both = before.merge(after, on=["layers", "run", "label"], suffixes=("_before", "_after"))
    moved = separation(both.x_after.to_numpy(), both.x_before.to_numpy())
    both["shift"] = np.abs(moved) / memagg.Model(layers=0, dim=1).radius
    both["width"] = np.abs(both.width_after / both.width_before - 1)
    return both.groupby(["layers", "run"])[["shift", "width"]].median().reset_index()


TABLES = {"drift": Recipe(drift, cases(layers=range(1, 5), run=range(8)))}
