"""The response of filmed animals: as the fit assumes it, and with no shape assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .estimate import AMPLITUDE, Estimate
from .film import FEWEST_STEPS, Film

MOST_LEVELS = 20  # each costs a pass of the filter at every step of the search


@dataclass(frozen=True)
class FittedResponse:
    """G = alone × exp(−calming × others), as a function of the perceived density.

    At the density 1 the radius holds ``in_ball`` agents, the one at its centre included.
    """

    alone: float
    calming: float
    in_ball: float

    def __call__(self, density: Any) -> Any:
        others = density * self.in_ball - 1
        return self.alone * np.exp(-self.calming * others)


def _pool(counts: np.ndarray, steps: np.ndarray, fewest: float) -> list[int]:
    """The lowest count of each level, if every level is to hold at least the fewest steps."""
    lowest = []
    held = fewest
    for count, more in zip(counts, steps):
        if held >= fewest:
            lowest.append(count)
            held = 0
        held += more
    return lowest if held >= fewest or len(lowest) == 1 else lowest[:-1]


def levels(film: Film) -> np.ndarray:
    """Each row's level, from 0. Each number of neighbours has its own, unless it is rare or they are many."""
    counts, steps = np.unique(film.others[film.starts], return_counts=True)
    fewest = FEWEST_STEPS
    while len(lowest := _pool(counts, steps, fewest)) > MOST_LEVELS:
        fewest += fewest // 4
    return np.searchsorted(lowest[1:], film.others, side="right")


def free_estimate(estimate: Estimate) -> Estimate:
    """The fit again, with a weight for each level in place of the amplitude and the calming."""
    film = estimate.film
    level = levels(film)
    log_response = estimate.causes @ estimate.best[AMPLITUDE:]
    by_level = pd.Series(log_response[film.starts]).groupby(level[film.starts]).mean()
    causes = np.eye(len(by_level))[level]
    return Estimate(film, estimate.layers, causes, start=np.append(estimate.best[:AMPLITUDE], by_level))


def free_response(estimate: Estimate) -> pd.DataFrame:
    """The table of :meth:`TrackFit.response`."""
    film = estimate.film
    free = free_estimate(estimate)
    others = pd.Series(film.others[film.starts]).groupby(levels(film)[film.starts])
    response = np.exp(free.best[AMPLITUDE:]) * film.unit / np.sqrt(film.dt)
    # The jackknife cannot see the error of a level that only one animal meets.
    relative_error = np.maximum(free.errors(), free.step_errors())[AMPLITUDE:]
    table = pd.DataFrame({"G": response, "error": response * relative_error})
    table = table.assign(steps=others.size(), up_to=others.max(), mean=others.mean())
    return table.set_axis(pd.Index(others.min(), name="neighbours")).rename(
        columns={"mean": "mean_neighbours"}
    )
