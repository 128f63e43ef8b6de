"""DBSCAN on the torus, in one frame and through time."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree
from sklearn.cluster import DBSCAN

from . import _checks, torus
from ._checks import Floats
from ._machine import fits_in_memory
from .chance import CALIBRATED, MinPoints, checked_eps, setting, warn_of_radius
from .chance import PAPER_SETTINGS as PAPER_SETTINGS
from .chance import calibrate_min_points as calibrate_min_points
from .chance import chance_level as chance_level
from .particles.run import Run

PAIR_BYTES = 80  # the peak of a search, for each pair within eps


@dataclass(frozen=True, eq=False)
class Clusters:
    """What :func:`find_clusters` found. Clusters are numbered from 0, largest first.

    Attributes:
        labels: Each point's cluster, or −1 for an outlier; shape (N,).
        sizes: The number of points in each cluster.
        centres: Each cluster's mean position, taken across the seam; shape (count, d).
    """

    labels: NDArray[np.int64] = field(repr=False)
    sizes: NDArray[np.int64]
    centres: Floats = field(repr=False)

    @property
    def count(self) -> int:
        """The number of clusters."""
        return len(self.sizes)

    @property
    def outliers(self) -> int:
        """The number of points in no cluster."""
        return len(self.labels) - int(self.sizes.sum())


def _dbscan(x: Floats, eps: float, min_points: int, box: Floats) -> NDArray[np.int64]:
    """scikit-learn's labels, from the pairs in reach."""
    n = len(x)
    tree = KDTree(x, boxsize=box)
    if n > 2000:
        fits_in_memory("The pairs within eps", PAIR_BYTES * tree.count_neighbors(tree, eps), "lower eps")
    i, j = tree.query_pairs(eps, output_type="ndarray").astype(np.int32).T
    own = np.arange(n, dtype=np.int32)
    rows = np.concatenate([i, j, own])
    columns = np.concatenate([j, i, own])
    # The tree has decided who is in reach, so every listed pair gets the same token distance.
    graph = csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    if np.diff(graph.indptr).max() < min_points:
        return np.full(n, -1)
    return DBSCAN(eps=2, min_samples=min_points, metric="precomputed").fit_predict(graph)


def _clusters(x: Floats, eps: float, min_points: int, sides: Floats) -> Clusters:
    """``x`` is in fractions of each side, and ``eps`` in fractions of the shortest."""
    shape = sides / sides.min()
    labels = _dbscan(x * shape % shape, eps, min_points, shape) if len(x) else np.full(0, -1)
    sizes = np.bincount(labels + 1)[1:]
    order = np.argsort(-sizes, kind="stable")
    labels = np.append(np.argsort(order), -1)[labels]  # renumbered by size
    ends = np.cumsum(np.bincount(labels + 1))[:-1]
    _, *members = np.split(x[np.argsort(labels)], ends)
    centres = np.reshape([torus.centre(each) for each in members], (-1, len(sides)))
    return Clusters(labels, sizes[order], centres * sides)


def _sides(box: Any, dim: int) -> Floats:
    """One length for each axis, which may be infinite."""
    given = np.array(box, dtype=object)
    is_open = given == np.inf
    sides = _checks.finite_array("box", np.where(is_open, 1, given) if np.any(is_open) else box)
    if sides.shape not in {(), (dim,)} or (sides <= 0).any():
        raise ValueError(f"box must be one length above 0, or {dim} of them; got {box!r:.60}.")
    return np.full(dim, np.where(is_open, np.inf, sides))


def _looks_padded(x: Floats, is_periodic: NDArray[np.bool_]) -> bool:
    """Do these points of the unit box leave a band across a periodic axis empty, and fill the rest?

    One large cluster can look just the same, so this may only lead to a warning.
    """
    ordered = np.sort(x, axis=0)
    second, widest = np.sort(np.diff(ordered, axis=0, prepend=ordered[-1:] - 1), axis=0)[-2:]
    by_chance = (np.log(len(x)) + 10) / len(x)  # uniform points leave a wider gap once in e¹⁰ samples
    filled = second < by_chance * (1 - widest)
    banded = widest > np.maximum(3 * second, by_chance)
    return bool(filled.all() and banded[is_periodic].any())


def _clusters_in_box(points: Floats, eps: Any, min_points: Any, box: Any) -> Clusters:
    n, dim = points.shape
    sides = _sides(box, dim)
    is_open = np.isinf(sides)
    if eps is None and is_open.any():
        raise ValueError("box is open, so it gives no scale; pass eps, in the units of positions.")
    reach = checked_eps(dim, None) * sides.min() if eps is None else _checks.number("eps", eps)
    if reach >= sides.min() / 2:
        raise ValueError(f"eps must be below {sides.min() / 2:g}, half the side of the periodic box.")

    # An open axis becomes a periodic one, with a margin that no pair and no cluster can cross.
    low, high = (points.min(axis=0), points.max(axis=0)) if n else np.zeros((2, dim))
    origin = np.where(is_open, low - reach, 0)
    arena = np.where(is_open, np.maximum(high - low, reach), sides)
    sides = np.where(is_open, arena + 3 * reach, sides)
    x = torus.wrap((points - origin) / sides)

    unit = sides.min()
    volume = float(f"{np.prod(arena / unit):.3g}")  # rounded, so that similar frames share a calibration
    eps, least = setting(n, dim, None if eps is None else reach / unit, min_points, volume=volume)
    if min_points in (None, CALIBRATED) and n > 1 and _looks_padded(x, ~is_open):
        _checks.warn(
            "The points fill only a part of box, and min_points is judged against the whole of it. "
            "If they are not periodic, pass box=np.inf; if they are one cluster, give min_points as a number."
        )
    found = _clusters(x, eps, least, sides)
    return replace(found, centres=found.centres + origin)


def _warn_of_run(points: Any, eps: float | None) -> None:
    """Bare points have no radius, but a run has one that the default eps may not suit."""
    if isinstance(points, Run):
        warn_of_radius(points.model.radius, points.model.dim, eps)


def find_clusters(
    positions: ArrayLike | Run,
    eps: float | None = None,
    min_points: MinPoints = None,
    *,
    box: ArrayLike | None = None,
) -> Clusters:
    """Cluster points on the torus with scikit-learn's DBSCAN.

    A core point has at least ``min_points`` points within distance ≤ ``eps``, itself included.
    A cluster is a chain of core points and all that they reach. Memory grows with the pairs in reach.

    Args:
        positions: Shape (N, d), or (N,) in one dimension, or a :class:`Run`.
        eps: By default the paper's: 0.025 of the box in one dimension, otherwise 0.05. That is the
            paper's radius, so a run with quite another radius gets a warning.
        min_points: By default the paper's, which is meant for 400 agents: 20 in one dimension, otherwise 12.
            On the line it finds clusters in pure noise, and warns. ``"calibrated"`` takes the least that
            finds a cluster in at most about 1% of uniform samples.
        box: The side of the periodic box, or one for each axis, in the units of ``positions`` and ``eps``.
            By default 1. Give ``np.inf`` for an axis that is not periodic, or for all; the uniform samples
            of the calibration then fill the range of the points.

    >>> found = find_clusters([0.98, 0.0, 0.02, 0.5], eps=0.03, min_points=3)
    >>> found.labels, found.count, found.outliers
    (array([ 0,  0,  0, -1]), 1, 1)
    """
    _warn_of_run(positions, eps)
    if box is not None:
        return _clusters_in_box(torus.as_points(positions), eps, min_points, box)
    x = torus.as_positions(positions)
    n, dim = x.shape
    eps, least = setting(n, dim, eps, min_points)
    return _clusters(x, eps, least, np.ones(dim))


def as_frames(run: Any) -> Floats:
    """A run's frames, or a (T, N, d) array brought into the unit box."""
    if isinstance(run, Run):
        return run.frames
    frames = _checks.finite_array("run", run)
    if frames.ndim != 3 or frames.shape[2] not in (1, 2, 3):
        raise ValueError(
            "run must come from simulate(..., record=times), or have shape (T, N, d) with d = 1, 2 or 3; "
            f"got {frames.shape}. On a line, pass run[..., None]."
        )
    return torus.as_positions(frames.reshape(-1, frames.shape[2]), "run").reshape(frames.shape)


def _inherit(before: NDArray[np.int64], now: NDArray[np.int64], frames: Floats, eps: float) -> dict[int, int]:
    """The old label of each present cluster that has one. ``frames`` is the old frame and this one."""
    both = (before >= 0) & (now >= 0)
    pairs, counts = np.unique([before[both], now[both]], axis=1, return_counts=True)
    heirs: dict[int, int] = {}
    for place in np.argsort(-counts, kind="stable"):  # those that share the most members choose first
        old, new = pairs[:, place]
        if new in heirs or old in heirs.values():
            continue
        old_members = torus.wrap(frames[0, before == old])
        new_members = torus.wrap(frames[1, now == new])
        same_members = 2 * counts[place] > max(len(old_members), len(new_members))
        if same_members or KDTree(old_members, boxsize=1).query(new_members)[0].min() <= eps:
            heirs[new] = old
    return heirs


def follow_clusters(
    run: Run | ArrayLike, eps: float | None = None, min_points: MinPoints = None
) -> NDArray[np.int64]:
    """Label the clusters in each frame, so that a cluster keeps its label for as long as it lasts.

    A cluster lasts if it keeps some members and lies within ``eps`` of where it was, or if it moves further
    and the members that it keeps are the majority both before and after. When clusters merge or split, the
    label goes with the most members. No label is used again.

    Args:
        run: From ``simulate(..., record=times)``, or positions in the unit box with shape (T, N, d).
        eps: As in :func:`find_clusters`.
        min_points: Likewise.

    Returns:
        Shape (T, N), with −1 for an outlier.
    """
    _warn_of_run(run, eps)
    frames = as_frames(run)
    _, n, dim = frames.shape
    eps, least = setting(n, dim, eps, min_points)
    labels = np.full(frames.shape[:2], -1)
    unused = itertools.count()
    for t, x in enumerate(frames):
        found = find_clusters(x, eps, least)
        heirs = _inherit(labels[t - 1], found.labels, frames[t - 1 : t + 1], eps) if t else {}
        names = [heirs[new] if new in heirs else next(unused) for new in range(found.count)]
        labels[t] = np.array([*names, -1])[found.labels]
    return labels
