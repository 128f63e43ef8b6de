"""What the capture rate describes, simulated: agents that ignore each other, and one quiet disc."""

import numpy as np

import memagg

from .data import Recipe, Rows, cases

RADIUS = 0.15
NOISE = 0.25
DT = 0.05
END = 330
SETTLED = 30  # an agent that has been in the disc for this long counts as caught


def captures(layers: int, run: int) -> Rows:
    """How many of 1,000 agents are caught, and the total time that they spend free."""
    seed = 133, layers, run
    rng = np.random.default_rng(seed)
    free = memagg.Model(layers, n_agents=1000, response=lambda s: NOISE)
    start = memagg.simulate(free, t_end=0, seed=seed, memory="moving")
    x = start.positions - 0.5  # the disc is round 0
    y = start.memory.copy()
    outside = x[:, 0] ** 2 + x[:, 1] ** 2 > RADIUS**2
    last_free = np.full(len(x), np.nan)  # stays so for those that never leave
    for step in range(round(END / DT)):
        kick = NOISE * np.sqrt(DT) * rng.standard_normal(x.shape)
        x += y[0] * DT
        x -= np.rint(x)
        y[:-1] += (y[1:] - y[:-1]) * DT
        y[-1] += kick * outside[:, None] - y[-1] * DT
        outside = x[:, 0] ** 2 + x[:, 1] ** 2 > RADIUS**2
        last_free[outside] = step * DT
    watched = END - SETTLED
    return [{"caught": (last_free < watched).sum(), "time": np.nansum(last_free.clip(max=watched))}]


TABLES = {"disc": Recipe(captures, cases(layers=[1, 2, 4, 6], run=range(6)))}
