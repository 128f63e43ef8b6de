"""Waves and heaps together: the paper's agents in a wider box, and which of the two comes first."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

import memagg
from memagg import Model, Run
from memagg.torus import wrap

from . import nucleation
from .data import Recipe, Rows, cases

Floats = NDArray[np.float64]

END = 1500
GATHERED = 0.5  # the amplitude of the longest wave
LOOK = 10  # the time between two looks at a run
STEP = 0.5  # of the control, whose field changes over tens of time units


def wide(side: float, layers: int = 8) -> Model:
    """The paper's agents in a square of this side, at equal density, rescaled to the unit square."""
    return Model(
        layers, n_agents=round(400 * side**2), radius=0.05 / side, response=lambda s: np.exp(-2 * s) / side
    )


def modes(dim: int, reach: int) -> NDArray[np.int64]:
    """The wave vectors with 0 < |n| ≤ reach, one of each pair ±n."""
    grid = product(range(-reach, reach + 1), repeat=dim)
    return np.array([n for n in grid if n > (0,) * dim and np.linalg.norm(n) <= reach])


def strongest_wave(x: Floats, reach: int = 1) -> float:
    """The largest amplitude among those modes."""
    phases = np.exp(2j * np.pi * x @ modes(x.shape[1], reach).T)
    return float(2 * np.abs(phases.mean(axis=0)).max())


def looks(now: Run) -> Iterator[Run]:
    """A run, at every tenth time unit."""
    while now.time < END:
        now = memagg.simulate(now.model, now.time + LOOK, start=now, progress=False)
        yield now


def gathering(side: float, run: int) -> Rows:
    """Eight layers from a moving start: when the first heap lasts, and when the crowd has gathered."""
    start = memagg.simulate(wide(side), 0, nucleation.DT, (120, round(100 * side), run), memory="moving")
    born = np.nan
    for now in looks(start):
        if np.isnan(born) and nucleation.heap_sizes(now).max() >= nucleation.lasting_size(wide(side)):
            born = now.time
        if strongest_wave(now.positions) > GATHERED:
            return [{"born": born, "gathered": now.time}]
    return [{"born": born, "gathered": np.nan}]


def _transition(layers: int) -> tuple[Floats, Floats]:
    """The exact step of (x, y¹ … y^K) at G = 1, by Van Loan's method: its matrix, and its noise's root."""
    size = layers + 1
    drift = np.eye(size, k=1) - np.diag([0, *np.ones(layers)])
    noise = np.diag(np.eye(size)[-1])
    blocks = linalg.expm(STEP * np.block([[-drift, noise], [0 * noise, drift.T]]))
    matrix = blocks[size:, size:].T
    variances, axes = linalg.eigh(matrix @ blocks[:size, size:])
    return matrix, axes * np.sqrt(variances.clip(min=0))


def waves_alone(side: float, run: int) -> Rows:
    """The control. Agents feel G_eff of the modes up to |n| = 2, so there are noisy waves and no heaps."""
    model = wide(side)
    seed = 121, round(100 * side), run
    rng = np.random.default_rng(seed)
    start = memagg.simulate(model, 0, seed=seed, memory="moving")
    state = np.concatenate([[start.positions], start.memory])
    densities = np.linspace(0, 4, 201)
    noise = memagg.effective_model(model).response(densities)
    wave_vectors = 2 * np.pi * modes(2, 2).T
    matrix, root = _transition(int(model.layers))
    for step in range(1, round(END / STEP) + 1):
        angles = (wrap(state[0]) @ wave_vectors).astype(np.float32)  # single precision is much faster here
        basis = np.hstack([np.cos(angles), np.sin(angles)])
        felt = np.interp(1 + 2 * basis @ basis.mean(axis=0), densities, noise)
        kicks = felt[:, None] * rng.standard_normal(state.shape)
        state = np.tensordot(matrix, state, 1) + np.tensordot(root, kicks, 1)
        if step * STEP % LOOK == 0 and strongest_wave(state[0]) > GATHERED:
            return [{"gathered": step * STEP}]
    return [{"gathered": np.nan}]


def first_sign(model: Model, seed: tuple[int, ...]) -> Rows:
    """When the first heap lasts, and how strong the long waves were before it had half of that size.

    ``wave`` is the largest amplitude up to |n| = 4, in units of 2/√N, its size among independent agents.
    """
    lasting = nucleation.lasting_size(model)
    now = memagg.simulate(model, 0, nucleation.DT, seed, memory="moving")
    before = now
    while now.time < 1000:
        now = memagg.simulate(model, now.time + min(1 + now.time // 20, LOOK), start=now, progress=False)
        size = nucleation.heap_sizes(now).max()
        if size >= lasting:
            wave = strongest_wave(before.positions, 4) * np.sqrt(model.n_agents) / 2
            return [{"born": now.time, "wave": wave}]
        if size < lasting / 2:
            before = now
    return [{"born": np.nan, "wave": np.nan}]


def first_on_grid(dim: int, layers: int, steepness: float, run: int) -> Rows:
    """That, for 400 agents in the paper's box."""
    model = Model(layers, dim, response=memagg.Exponential(steepness))
    return first_sign(model, (122, dim, layers, round(100 * steepness), run))


def first_in_wide_box(side: float, run: int) -> Rows:
    """That, for eight layers in a wider box."""
    return first_sign(wide(side), (123, round(100 * side), run))


SIDES = [1.88, 2.0, 1.75, 1.62, 1.5, 1.25]
STEEPNESSES = [2.5, 2.25, 2.0, 1.75, 1.5, 1.25]
TABLES = {
    "wide-box": Recipe(gathering, cases(side=SIDES, run=range(20))),
    "waves-alone": Recipe(waves_alone, cases(side=[2.0, 1.88, 1.75, 1.62], run=range(10))),
    "first-on-grid": Recipe(
        first_on_grid,
        cases(dim=[2, 1], layers=range(1, 9), steepness=STEEPNESSES, run=range(3))
        + cases(dim=[2, 1], layers=5, steepness=2.0, run=range(3, 30)),
    ),
    "first-in-wide-box": Recipe(first_in_wide_box, cases(side=1.75, run=range(30))),
}
