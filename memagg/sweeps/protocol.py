"""The paper's protocols."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..chance import CALIBRATED, PAPER_AGENTS, PAPER_CALIBRATED, PAPER_SETTINGS, setting
from ..model import Exponential, Model


class Protocol(NamedTuple):
    """What the paper simulates in one dimension or two."""

    layers: range
    t_end: float
    calibrated: int  # the min_points that finds a cluster in under 1% of uniform samples of 400


PROTOCOLS = {1: Protocol(range(7), 1e3, PAPER_CALIBRATED[1]), 2: Protocol(range(9), 1e4, PAPER_CALIBRATED[2])}


def paper_models(
    dim: int, layers: Sequence[float], steepness: Sequence[float], n_agents: int, length: float | None
) -> list[Model]:
    """Every pair of steepness and K. With a ``length``, ε is set so that each K remembers that long."""
    if length is not None and 0 in layers:
        raise ValueError("length needs at least one layer; leave 0 out of layers.")
    return [
        Model(
            layers=K,
            dim=dim,
            n_agents=n_agents,
            response=Exponential(c),
            epsilon=1.0 if length is None else length / K,
        )
        for c in steepness
        for K in layers
    ]


def calibrated(n_agents: int, dim: int) -> int:
    """The min_points with a chance level of about 1% at the paper's eps."""
    return setting(n_agents, dim, None, CALIBRATED)[1]


def extras(dim: int, n_agents: int, t_end: float) -> dict[str, Any]:
    """What a sweep of the paper's size keeps beside its final positions."""
    if n_agents != PAPER_AGENTS:
        return {}
    times = [digit * 10**power for power in range(12) for digit in (1, 2, 5)]
    _, min_points = PAPER_SETTINGS[dim]
    return {
        "track": [time for time in times if time < t_end] + [t_end],
        "dbscan": [(None, min_points), (None, calibrated(n_agents, dim))],
        "speeds": dim == 2,
    }
