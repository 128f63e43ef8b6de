"""How far old clusters move, and how much their shapes change."""

from itertools import pairwise

import numpy as np
import pandas as pd

import memagg
from memagg.torus import centre, separation

from .data import Recipe, Rows, cases


def drift(dim: int, layers: int, run: int) -> Rows:
    """Each cluster's size, centre and shape, late in a run from rest. ``label`` follows it through time."""
    times = 100, 300, 1000, 3000, 10_000
    dt = 0.01 if layers == 1 else 0.04
    whole = memagg.simulate(memagg.Model(layers, dim), times[-1], dt, (112, layers, run), record=times)
    rows = []
    for time, x, labels in zip(times, whole.frames, memagg.follow_clusters(whole, min_points="calibrated")):
        for label in np.unique(labels[labels >= 0]):
            middle = centre(x[labels == label])
            offsets = separation(x[labels == label], middle)
            axes = np.sqrt(np.linalg.eigvalsh(offsets.T @ offsets / len(offsets)))
            place = {"x": middle[0], "y": middle[1] if dim == 2 else 0.0}
            shape = {"width": np.linalg.norm(axes), "aspect": axes.max() / axes.min()}
            rows.append({"time": time, "label": label, "members": len(offsets)} | place | shape)
    return rows


def changes(clusters: pd.DataFrame) -> pd.DataFrame:
    """From the table of :func:`drift`: how each cluster changes from one time ``until`` the next.

    ``joined``, ``width`` and ``aspect`` are relative changes, and ``shift`` is in units of R.
    """
    same = ["dim", "layers", "run", "label"]
    times = np.sort(clusters.time.unique())
    spans = []
    for then, now in pairwise(times):
        a, b = (clusters[clusters.time == time].set_index(same) for time in (then, now))
        a, b = a.align(b, join="inner")
        gap = np.linalg.norm(separation(b[["x", "y"]].to_numpy(), a[["x", "y"]].to_numpy()), axis=1)
        relative = (b[["members", "width", "aspect"]] / a[["members", "width", "aspect"]] - 1).abs()
        span = relative.rename(columns={"members": "joined"}).reset_index()
        radius = span.dim.map(lambda dim: memagg.Model(0, dim).radius)
        spans.append(span.assign(shift=gap / radius, until=now))
    return pd.concat(spans).sort_values("dim", kind="stable")


TABLES = {
    "drift": Recipe(drift, cases(dim=[1, 2], layers=range(1, 5), run=range(8))),
}
