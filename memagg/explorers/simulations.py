"""Scenes of the paper's simulations, which compute in the reader's browser."""

import base64
import json
from collections.abc import Mapping
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, torus
from ..chance import PAPER_AGENTS
from ..clusters import find_clusters
from . import page

_MOST_LAYERS = 12
_STEEPEST = 4.0


def kymograph(layers: int = 5) -> page.Scene:
    """The paper's agents on the line, with 0 to 8 ``layers``: position against time, drawn as it runs."""
    layers = _checks.whole("layers", layers, 0, 8)
    shades = mpl.colormaps["magma"](np.linspace(0, 1, 64), bytes=True)
    return page.Scene("kymograph", "Position against time", layers=layers, shades=_as_text(shades))


def phase_map(ends: Mapping[tuple[int, float], ArrayLike]) -> page.Scene:
    """A map of end states over K and the steepness, with two thresholds. A click on a tile starts a crowd.

    The crowd is a new run, with the page's own noise, so it may end otherwise than its tile.

    The thresholds are where the longest wave has the gain 1: among infinitely many agents, and in the
    :func:`~memagg.effective_model` of the paper's 400.

    Args:
        ends: The (400, 2) positions of the paper's agents in the plane, for each pair (K, steepness) of an
            evenly spaced grid. K may be from 1 to 12, and the steepness up to 4.
    """
    layers, steepnesses = _grid(ends)
    tiles = [_tile(ends[pair]) for pair in product(layers, steepnesses)]
    chart = {"layers": layers, "steepnesses": steepnesses, "tiles": tiles}
    return page.Scene("map", "A map of end states, and one crowd that runs", chart=json.dumps(chart))


def _as_text(levels: Any) -> str:
    """An array of numbers from 0 to 255, in base 64."""
    return base64.b64encode(levels.astype(np.uint8).tobytes()).decode()


def _grid(ends: Any) -> tuple[list[int], list[float]]:
    """The values of K and of the steepness that the keys of ``ends`` combine."""
    if not isinstance(ends, Mapping) or not all(isinstance(key, tuple) and len(key) == 2 for key in ends):
        raise TypeError("ends must map pairs (K, steepness) to positions.")
    layers = sorted({_checks.whole("Each K in ends", k, 1, _MOST_LAYERS) for k, _ in ends})
    steepnesses = sorted({_checks.number("Each steepness in ends", c) for _, c in ends})
    for name, values in ("K", layers), ("the steepness", steepnesses):
        if len(values) < 2 or not np.allclose(np.diff(values), values[1] - values[0]):
            raise ValueError(f"ends needs two or more evenly spaced values of {name}; got {values}.")
    if steepnesses[-1] > _STEEPEST:
        raise ValueError(f"Each steepness in ends must be at most {_STEEPEST:g}; got {steepnesses[-1]:g}.")
    absent = [pair for pair in product(layers, steepnesses) if pair not in ends]
    if absent:
        raise ValueError(f"ends lacks (K, steepness) = {absent[0]}; give every pair of the grid.")
    return layers, steepnesses


def _tile(positions: ArrayLike) -> dict[str, Any]:
    """An end state for the script: centred on its largest cluster, with the members before the outliers."""
    x = torus.as_positions(positions)
    if x.shape != (PAPER_AGENTS, 2):
        raise ValueError(f"Each value of ends must have the shape ({PAPER_AGENTS}, 2); got {x.shape}.")
    found = find_clusters(x, min_points="calibrated")
    shift = 0.5 - found.centres[0] if found.count else np.zeros(2)
    members_first = np.argsort(found.labels < 0, kind="stable")
    return {
        "points": _as_text(256 * torus.wrap(x + shift)[members_first]),
        "members": PAPER_AGENTS - found.outliers,
        "clusters": found.count,
        "shift": shift.round(4).tolist(),
    }
