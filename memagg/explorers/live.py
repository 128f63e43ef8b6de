"""The model, running in the reader's browser. These need no kernel, online or in a notebook."""

import json
from collections.abc import Mapping

from .. import _checks, seeds
from ..seeds import SeedLike
from . import page

OPENING_SEED = 4  # its three runs are typical ones


def _seed(seed: SeedLike) -> int:
    """A seed for the script, which takes 31 bits."""
    parts = seeds.as_seed(seed)
    if len(parts) == 1 and parts[0] < 2**31:
        return parts[0]
    return int(seeds.generator(parts).integers(2**31))


class Live:
    """A playground in the page, with running plots and the predicted gain. The address holds its state.

    Args:
        layers: K at the start, from 0 to 10.
        dim: 1 or 2.
        seed: The script has its own generator, so its runs differ from those of :func:`~memagg.simulate`.
        simple: Show only the agents, and one slider for the steepness.
    """

    def __init__(self, layers: int = 1, dim: int = 2, seed: SeedLike = 0, *, simple: bool = False) -> None:
        self.layers = _checks.whole("layers", layers, 0, 10)
        self.dim = _checks.whole("dim", dim, 1, 2)
        self.seed = _seed(seed)
        self.simple = simple

    def _repr_html_(self) -> str:
        script = "simple" if self.simple else "live"
        scene = page.Scene(script, "Live simulation", layers=self.layers, dim=self.dim, seed=self.seed)
        return scene._repr_html_()


def opening() -> page.Scene:
    """One, four and eight layers side by side, from one start."""
    return page.Scene("opening", "Short, moderate and long memory side by side", seed=OPENING_SEED)


def follow(layers: int = 4, *, cluster: bool = True) -> page.Scene:
    """One agent's trail, resting point and 1 to 8 ``layers``: near a ``cluster``, or else alone."""
    layers = _checks.whole("layers", layers, 1, 8)
    return page.Scene("follow", "Follow one agent", layers=layers, crowd="cluster" if cluster else "none")


def heap(layers: int = 6, critical: Mapping[int, float] | None = None) -> page.Scene:
    """Drop a nucleus of resting agents into a moving crowd with 4 to 8 ``layers``.

    ``critical`` maps K to a theory's critical size, which the scene draws as a dashed line.
    """
    sizes = {
        _checks.whole("Each K in critical", k, 0): _checks.number("Each size in critical", size)
        for k, size in dict({} if critical is None else critical).items()
    }
    layers = _checks.whole("layers", layers, 4, 8)
    return page.Scene("heap", "Drop a nucleus", layers=layers, critical=json.dumps(sizes))
