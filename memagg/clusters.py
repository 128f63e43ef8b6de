"""DBSCAN on the torus, and what it finds by chance."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree
from sklearn.cluster import DBSCAN

from . import _checks, torus
from ._checks import Floats

PAPER_SETTINGS = {1: (0.025, 20), 2: (0.05, 12), 3: (0.05, 12)}  # (eps, min_points); the paper has no 3-D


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


def setting(dim: int, eps: Any, min_points: Any) -> tuple[float, int]:
    """A checked DBSCAN setting, with the paper's values in place of None."""
    usual_eps, usual_points = PAPER_SETTINGS[dim]
    return (
        _checks.below_half("eps", usual_eps if eps is None else eps),
        _checks.whole("min_points", usual_points if min_points is None else min_points, 1),
    )


def find_clusters(positions: ArrayLike, eps: float | None = None, min_points: int | None = None) -> Clusters:
    """Cluster points on the unit torus with scikit-learn's DBSCAN.

    A core point has at least ``min_points`` points within distance ≤ ``eps``, itself included.
    A cluster is a chain of core points and all that they reach. Memory grows with the pairs in reach.

    Args:
        positions: Shape (N, d), or (N,) in one dimension.
        eps: By default the paper's: 0.025 in one dimension, otherwise 0.05.
        min_points: By default the paper's: 20 in one dimension, otherwise 12. See :func:`chance_level`.

    >>> found = find_clusters([0.98, 0.0, 0.02, 0.5], eps=0.03, min_points=3)
    >>> found.labels, found.count, found.outliers
    (array([ 0,  0,  0, -1]), 1, 1)
    """
    x = torus.as_positions(positions)
    eps, min_points = setting(x.shape[1], eps, min_points)
    n, labels = len(x), np.full(len(x), -1)
    if n:
        tree = KDTree(x, boxsize=1.0)
        if n > 5000:
            _checks.fits_in_memory("The pairs within eps", 48 * tree.count_neighbors(tree, eps), "lower eps")
        i, j = tree.query_pairs(eps, output_type="ndarray").astype(np.int32).T
        rows, columns = (np.concatenate([*pair, np.arange(n, dtype=np.int32)]) for pair in ((i, j), (j, i)))
        # The tree has decided who is in reach, so every listed pair gets the same token distance.
        graph = csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(n, n))
        if np.diff(graph.indptr).max() >= min_points:
            labels = DBSCAN(eps=2, min_samples=min_points, metric="precomputed").fit_predict(graph)
    sizes = np.bincount(labels + 1)[1:]
    order = np.argsort(-sizes, kind="stable")
    labels = np.append(np.argsort(order), -1)[labels]
    members = np.split(x[np.argsort(labels)], np.cumsum(np.bincount(labels + 1))[:-1])[1:]
    return Clusters(labels, sizes[order], np.reshape([torus.centre(m) for m in members], (-1, x.shape[1])))


def _most_in_reach(n_agents: Any, dim: int, eps: float, samples: Any, seed: Any) -> NDArray[np.int64]:
    """For each uniform sample, the largest number of points within eps of one of them."""
    shape = _checks.whole("n_agents", n_agents, 1, 10**7), dim
    rng = np.random.default_rng(_checks.whole("seed", seed, 0))
    trees = (KDTree(rng.random(shape), boxsize=1.0) for _ in range(_checks.whole("samples", samples, 1)))
    return np.array([tree.query_ball_point(tree.data, eps, return_length=True).max() for tree in trees])


def chance_level(
    n_agents: int, dim: int, eps: float | None = None, min_points: int | None = None,
    *, samples: int = 1000, seed: int = 0,
) -> float:  # fmt: skip
    """The share of uniform random samples in which :func:`find_clusters` reports a cluster.

    >>> chance_level(400, dim=1, samples=100)  # the paper's 1-D setting
    1.0
    """
    dim = _checks.whole("dim", dim, 1, 3)
    eps, min_points = setting(dim, eps, min_points)
    return float((_most_in_reach(n_agents, dim, eps, samples, seed) >= min_points).mean())


def calibrate_min_points(
    n_agents: int, dim: int, eps: float | None = None, false_alarm: float = 0.01,
    *, samples: int = 2000, seed: int = 0,
) -> int:  # fmt: skip
    """The smallest ``min_points`` whose :func:`chance_level` is at most ``false_alarm``.

    The level is estimated from ``samples`` uniform samples, so near a tie the answer can be off by one.
    """
    dim = _checks.whole("dim", dim, 1, 3)
    if _checks.number("false_alarm", false_alarm) >= 1:
        raise ValueError(f"false_alarm must be a share below 1, such as 0.01; got {false_alarm}.")
    if _checks.whole("samples", samples, 1) * false_alarm < 5:
        raise ValueError(
            f"samples must be at least {np.ceil(5 / false_alarm):.0f} to resolve this false_alarm."
        )
    most = _most_in_reach(n_agents, dim, setting(dim, eps, None)[0], samples, seed)
    return int(np.sort(most)[-1 - int(false_alarm * len(most))]) + 1
