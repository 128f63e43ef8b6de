"""The model, running in the reader's browser."""

from .. import _checks
from . import page


class Live:
    """400 agents on a canvas, with dt = 0.01. It needs no kernel, so it is the same online and in a notebook.

    Args:
        layers: K at the start, from 0 to 10.
        dim: 1 or 2.
        seed: The script has its own generator, so its runs differ from those of :func:`~memagg.simulate`.
    """

    def __init__(self, layers: int = 1, dim: int = 2, seed: int = 0) -> None:
        self.layers, self.dim = _checks.whole("layers", layers, 0, 10), _checks.whole("dim", dim, 1, 2)
        self.seed = _checks.whole("seed", seed, 0, 2**31 - 1)

    def _repr_html_(self) -> str:
        return (
            f'<memagg-live data-layers="{self.layers}" data-dim="{self.dim}" data-seed="{self.seed}" '
            'data-steepness="2" role="group" aria-label="Live simulation">'
            "The live simulation needs JavaScript; in a notebook, run this cell again.</memagg-live>"
        ) + page.assets("swarm.js", "live.js")
