"""Tests of the theories of birth and growth away from the paper's setting.

``TRIED`` holds the settings that were in view while the theories were fixed. The predictions for
``BLIND`` were stored, in the table ``predictions``, before any of them was run.
``heaps.fitted_wait`` was fitted to both, and its predictions for ``BLIND_AGAIN`` were then stored in
the same way.
"""

from typing import NamedTuple

import numpy as np

import memagg
from memagg import Model

from . import growth, heaps, nucleation
from .data import Case, Recipe, Rows, cases
from .nucleation import DT


class Setting(NamedTuple):
    """A model in the plane: K, c, N and R."""

    layers: int
    steepness: float
    n_agents: int
    radius: float

    @property
    def model(self) -> Model:
        return Model(self.layers, 2, self.n_agents, self.radius, memagg.Exponential(self.steepness))

    def seed(self, experiment: int, *rest: int) -> tuple[int, ...]:
        numbers = self.layers, round(100 * self.steepness), self.n_agents, round(1000 * self.radius)
        return experiment, *numbers, *rest


def predict(**values: float) -> Rows:
    """What the theories say."""
    model = Setting(**values).model  # type: ignore[arg-type]
    return [
        {
            "gain": heaps.wave_gain(model),
            "critical": heaps.critical_size(model),
            "wait": heaps.mean_wait(model),
            "fitted": heaps.fitted_wait(model),
            "half": growth.half_time(model),
        }
    ]


def wait(run: int, **values: float) -> Rows:
    """The time from a moving start to the first lasting heap. A run is given up at t = 10,000."""
    setting = Setting(**values)  # type: ignore[arg-type]
    model = setting.model
    now = memagg.simulate(model, 0, DT, setting.seed(130, run), memory="moving")
    born = False
    while not born and now.time < 10_000:
        now = memagg.simulate(model, now.time + 5 + now.time // 20, start=now, progress=False)
        born = nucleation.heap_sizes(now).max() >= nucleation.lasting_size(model)
    return [{"time": now.time, "born": born}]


def staircase(run: int, **values: float) -> Rows:
    """Drop twelve heaps, each one smaller than the last if that grew, and one larger if it dissolved."""
    setting = Setting(**values)  # type: ignore[arg-type]
    size = nucleation.lasting_size(setting.model) // 2 + run % 2
    rows = []
    for drop in range(12):
        grew, _ = nucleation.follow_heap(setting.model, size, setting.seed(131, run, drop))
        rows.append({"drop": drop, "size": size, "grew": grew})
        size += -1 if grew else 1
    return rows


def half_capture(run: int, **values: float) -> Rows:
    """The time from dropping a lasting heap until half of the agents have that many in reach."""
    setting = Setting(**values)  # type: ignore[arg-type]
    model = setting.model
    lasting = nucleation.lasting_size(model)
    now = nucleation.with_heap(model, lasting, setting.seed(132, run))
    times = [0.0]
    shares = [0.0]
    while shares[-1] < 0.5 and now.time < 30_000:
        now = memagg.simulate(model, now.time + 5 + now.time // 10, start=now, progress=False)
        times.append(now.time)
        shares.append(float(np.mean(nucleation.neighbours(now) >= lasting)))
    return [{"time": np.interp(0.5, shares[-2:], times[-2:], right=np.nan)}]


def _each(settings: list[Setting], runs: int) -> list[Case]:
    return [case for setting in settings for case in cases(**setting._asdict(), run=range(runs))]


TRIED = [
    Setting(8, 2.46, 400, 0.045),
    Setting(7, 2.23, 300, 0.049),
    Setting(7, 2.36, 800, 0.057),
    Setting(6, 2.02, 400, 0.068),
    Setting(4, 1.88, 800, 0.059),
    Setting(4, 1.73, 400, 0.07),
    Setting(2, 1.45, 400, 0.05),
    Setting(2, 1.49, 600, 0.05),
    Setting(8, 2.21, 800, 0.071),
    Setting(6, 1.92, 300, 0.048),
    Setting(6, 1.75, 200, 0.05),
    Setting(5, 2.0, 400, 0.05),
]
# Drawn at random for each K, with 1.2 < c < 2.8, 200 ≤ N ≤ 700 and 0.03 < R < 0.07. A draw was kept if its
# w was in 0.1 to 0.62, its gain below 0.9, and a rough guess of its wait in 100 to 4,000.
BLIND = [
    Setting(2, 1.35, 350, 0.066),
    Setting(3, 1.71, 650, 0.043),
    Setting(3, 1.58, 350, 0.057),
    Setting(4, 1.7, 450, 0.069),
    Setting(4, 1.79, 450, 0.057),
    Setting(5, 1.87, 450, 0.066),
    Setting(5, 1.89, 350, 0.06),
    Setting(6, 2.02, 250, 0.058),
    Setting(6, 2.26, 500, 0.049),
    Setting(7, 2.26, 300, 0.059),
    Setting(8, 2.48, 400, 0.042),
    Setting(9, 2.35, 650, 0.067),
    Setting(2, 1.3, 500, 0.035),
    Setting(3, 1.45, 200, 0.065),
    Setting(3, 1.61, 500, 0.065),
    Setting(4, 1.98, 600, 0.032),
    Setting(4, 1.66, 250, 0.056),
    Setting(5, 1.87, 550, 0.066),
    Setting(5, 1.74, 200, 0.056),
    Setting(6, 2.07, 350, 0.048),
    Setting(7, 2.3, 600, 0.055),
    Setting(8, 2.27, 400, 0.067),
    Setting(9, 2.57, 650, 0.051),
]
# Drawn likewise, away from all of those, with a fitted wait of 60 to 4,000.
BLIND_AGAIN = [
    Setting(2, 1.37, 250, 0.068),
    Setting(3, 1.58, 450, 0.054),
    Setting(4, 1.96, 550, 0.042),
    Setting(4, 1.86, 550, 0.042),
    Setting(5, 1.96, 650, 0.057),
    Setting(5, 1.9, 300, 0.043),
    Setting(6, 2.29, 400, 0.042),
    Setting(7, 2.08, 200, 0.064),
    Setting(8, 2.41, 500, 0.047),
    Setting(9, 2.56, 500, 0.046),
]
TABLES = {
    "predictions": Recipe(predict, [setting._asdict() for setting in BLIND + BLIND_AGAIN]),
    "trial-waits": Recipe(wait, _each(TRIED, 12) + _each(BLIND + BLIND_AGAIN, 20)),
    "trial-heaps": Recipe(staircase, _each(BLIND + BLIND_AGAIN, 4)),
    "trial-growth": Recipe(half_capture, _each(BLIND + BLIND_AGAIN, 6)),
}
