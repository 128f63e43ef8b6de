"""One run of a sweep. It needs no disk, so it can be done on any machine."""

import threading
import zlib
from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .._version import __version__
from ..clusters import find_clusters
from ..model import Model
from ..particles.clock import steps_at
from ..particles.engine import Engine, from_grid, to_grid
from .plan import Spec

Record = dict[str, NDArray[Any]]


def summarise(positions: Floats, eps: float | None, min_points: int | None) -> list[int]:
    """The number of clusters and of outliers, and the smallest and largest size (0 without a cluster)."""
    found = find_clusters(positions, eps, min_points)
    sizes = found.sizes.tolist() or [0]
    return [found.count, found.outliers, min(sizes), max(sizes)]


def checksum(positions: Floats) -> int:
    """The CRC-32 of (N, d) positions as they are stored."""
    return zlib.crc32((positions * 2**32).astype("<u4").tobytes())


def compute(model: Model, settings: Spec, index: int, stop: threading.Event | None = None) -> Record:
    """Simulate run number ``index``. Once ``stop`` is set, give up and return nothing."""
    dt = settings["dt"]
    engine = Engine(model, dt, (settings["seed"], index), tally=settings["speeds"])
    x, nucleus = engine.uniform, settings["nucleus"]
    x[:, :nucleus] = to_grid(0.5 + (from_grid(x[:, :nucleus]) - 0.5) * model.radius / np.sqrt(model.dim))
    first = engine.state(0, x, np.zeros((int(model.layers), *x.shape)))
    saved, tracked = (steps_at(name, settings[name], dt) for name in ("record", "track"))
    frames, history, checksums = [], [], []
    for state in engine.walk(first, sorted(saved + tracked)):
        if stop is not None and stop.is_set():
            return {}
        if state.step in saved:
            frames.append(state.x.T.view(np.uint32))
        if state.step in tracked:
            positions = from_grid(state.x)
            history.append([summarise(positions, *each) for each in settings["dbscan"]])
            checksums.append(checksum(positions))
    record: Record = {"positions": np.ascontiguousarray(frames), "version": np.array(__version__)}
    if tracked:
        record |= {"history": np.array(history, np.int32), "checksums": np.array(checksums, np.uint32)}
    if settings["speeds"]:
        record["speeds"] = engine.tally[:, : len(np.trim_zeros(engine.tally[0], "b"))].astype(np.float32)
    return record


def compute_packed(model: bytes, settings: Spec, index: int) -> Record:
    """For another process: cloudpickle carries a G that was typed at the prompt, which pickle cannot."""
    return compute(cloudpickle.loads(model), settings, index)
