"""The experiments of "Nucleation": how chance starts a cluster in the plane."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import NDArray
from scipy import special, stats
from scipy.spatial import KDTree

import memagg
from memagg import Model, Run
from memagg.model import kinds_of
from memagg.torus import ball_volume, separation

from . import data, theory
from .data import Case, Floats, Recipe, Rows, cases
from .display import GREY

Seed = tuple[int, ...]

DT = 0.02
BACKGROUND_SIZE = 2  # a uniform crowd always has nuclei of this size
LASTING_SIZE = 14  # in the paper's plane; see lasting_size
CLUSTER_COUNT = 25  # an agent with this many in reach, itself included, is in a cluster

# Forward flux sampling: the first level of size, and how many runs must reach each further level.
FIRST_LEVEL = 4
ARRIVALS_WANTED = {5: 40, 6: 40, 7: 30, 8: 25, 9: 15, 10: 10, LASTING_SIZE: 8}
MOST_TRIALS = 4000
NO_RETURN_SIZE = 10  # a crowd with such a nucleus would not become uniform again


# Nuclei in a run


def counts_in_reach(run: Run) -> Floats:
    """The number of agents in reach of each agent, itself included."""
    model = run.model
    return np.rint(run.density * model.n_agents * ball_volume(model.radius, 2))


def nucleus_sizes(run: Run) -> NDArray[np.int64]:
    """For each agent, the number within R of it both now and at their resting points, itself included."""
    radius = run.model.radius
    pairs = KDTree(run.positions, boxsize=1).query_pairs(radius, output_type="ndarray")
    resting = run.positions + run.memory.sum(axis=0)
    gaps = separation(resting[pairs[:, 0]], resting[pairs[:, 1]])
    together = np.linalg.norm(gaps, axis=1) <= radius
    return 1 + np.bincount(pairs[together].ravel(), minlength=run.model.n_agents)


def lasting_size(model: Model) -> int:
    """The size from which a nucleus no longer dissolves: its members feel under 10⁻⁷ of a lone agent's G².

    >>> lasting_size(Model(layers=6))
    14
    """
    companions = np.log(1e-7) / np.log(theory.neighbour_factor(model))
    return int(np.ceil(1 + companions))


def with_nucleus(model: Model, size: int, seed: Seed) -> Run:
    """A stationary crowd, of which ``size`` agents rest in the middle, all within reach of one another."""
    run = memagg.simulate(model, 0, DT, seed, memory="moving")
    x = run.positions.copy()
    x[:size] = 0.5 + (x[:size] - 0.5) * model.radius / np.sqrt(2)
    y = run.memory.copy()
    y[:, :size] = 0
    return replace(run, positions=x, memory=y)


def _advance(run: Run, size: int, seed: Seed | None = None) -> Run:
    """Continue a run until its nucleus of this size may have changed. A large one changes slowly."""
    is_small = size < lasting_size(kinds_of(run.model)[0]) / 2
    interval = 4 if is_small else 20
    return memagg.simulate(run.model, run.time + interval, seed=seed, start=run, progress=False)


def follow_nucleus(model: Model, size: int, seed: Seed) -> tuple[bool, float]:
    """Does a nucleus dropped in the middle grow, and when is that decided? Those elsewhere are ignored."""
    lasting = lasting_size(model)
    dissolved = max(BACKGROUND_SIZE, lasting // 5)
    run = with_nucleus(model, size, seed)
    while dissolved < size < lasting:
        run = _advance(run, size)
        near = np.linalg.norm(run.positions - 0.5, axis=1) < 2 * model.radius
        size = nucleus_sizes(run)[near].max(initial=0)
    return bool(size >= lasting), run.time


# The paper's plane: dropped nuclei, and those that a start leaves


def drop_nucleus(layers: int, size: int, run: int) -> Rows:
    """Whether one dropped nucleus grew in the paper's plane, and when that was decided."""
    grew, time = follow_nucleus(Model(layers), size, (102, layers, size, run))
    return [{"grew": grew, "time": time}]


def shares_that_grew() -> pd.DataFrame:
    """The share of the dropped nuclei that grew, with a row for each size and a column for each K."""
    return data.table("dropped-nuclei").pivot_table("grew", "size", "layers")


def early_nucleus(layers: int, start: str, run: int) -> Rows:
    """The largest nucleus at t = 30, when empty layers have filled, and whether a nucleus then lasts."""
    state = memagg.simulate(Model(layers), 30, DT, (103, layers, run), memory=start)
    first_size = size = nucleus_sizes(state).max()
    while size > BACKGROUND_SIZE and (size < LASTING_SIZE or state.time < 100):
        state = _advance(state, size)
        size = nucleus_sizes(state).max()
    return [{"size": first_size, "grew": bool(size >= LASTING_SIZE)}]


def early_nuclei(start: str) -> pd.DataFrame:
    """The stored rows of ``early_nucleus`` for the start "resting" or "moving"."""
    rows = data.table("early-nuclei")
    return rows[rows.start == start]


# The paper's plane: the mean nucleation time


def await_nucleus(layers: int, start: str, dt: float, limit: int, run: int) -> Rows:
    """When a lasting nucleus is ``born``, and the ``time`` at which it is a cluster or the run gives up."""
    state = memagg.simulate(Model(layers), 0, dt, (101, layers, run), memory=start)
    born = np.nan
    while state.time < limit and counts_in_reach(state).max() < CLUSTER_COUNT:
        interval = max(2, round(state.time / 100))
        state = memagg.simulate(state.model, min(state.time + interval, limit), start=state, progress=False)
        if np.isnan(born) and nucleus_sizes(state).max() >= LASTING_SIZE:
            born = state.time
    clustered = bool(counts_in_reach(state).max() >= CLUSTER_COUNT)
    return [{"born": born, "time": state.time, "clustered": clustered}]


def mean_nucleation_time(time: pd.Series, born: pd.Series) -> pd.Series:
    """1/J with its 95% interval, from the ``time`` of each run, which ended with a nucleus if ``born``.

    A nucleus needs time to reach the size at which we see it, so the clock starts at the earliest birth.
    From then on the time is exponential, and its mean is the time watched over the number of births.
    """
    watched = (time - time[born].min()).sum()
    births = born.sum() - 1
    most, fewest = stats.chi2.ppf([0.975, 0.025], 2 * births) / 2
    return pd.Series({"estimate": watched / births, "low": watched / most, "high": watched / fewest})


def direct_times(dt: float = DT) -> pd.DataFrame:
    """The mean nucleation time from plain runs with this step, for each K at which some nucleated."""
    rows = data.table("nucleation-times")
    times = {}
    for layers, runs in rows[rows.dt == dt].groupby("layers"):
        born = runs.born.notna()
        if born.sum() > 1:
            times[layers] = mean_nucleation_time(runs.born.fillna(runs.time), born)
    return pd.DataFrame(times).T


def _first_crossings(layers: int, seeds: Iterator[Seed], wanted: int) -> tuple[list[Run], float]:
    """States in which a uniform crowd has just made a nucleus of the first level, and the time taken."""
    crossings: list[Run] = []
    elapsed = 0.0
    while len(crossings) < wanted:
        state = memagg.simulate(Model(layers), 0, DT, next(seeds), memory="moving")
        size = 0
        was_uniform = True
        while size < NO_RETURN_SIZE and len(crossings) < wanted:
            state = _advance(state, size)
            size = nucleus_sizes(state).max()
            if was_uniform and size >= FIRST_LEVEL:
                crossings.append(state)
                was_uniform = False
            elif size <= BACKGROUND_SIZE:
                was_uniform = True
        elapsed += state.time
    return crossings, elapsed


def _climb(state: Run, level: int, seed: Seed) -> Run | None:
    """Continue a state with new noise. Return it if its nucleus reaches ``level`` before it dissolves."""
    size = nucleus_sizes(state).max()
    while BACKGROUND_SIZE < size < level:
        state = _advance(state, size, seed)
        size = nucleus_sizes(state).max()
    return state if size >= level else None


def forward_flux(layers: int, run: int) -> Rows:
    """One repeat of forward flux sampling. The nucleation rate is the product of ``share`` over its rows.

    The first row holds the flux, and its ``trials`` are the time spent in waiting for the first level.
    """
    seeds = ((104, layers, run, number) for number in count())
    rng = np.random.default_rng(next(seeds))
    states, elapsed = _first_crossings(layers, seeds, wanted=40)
    rows: Rows = [{"level": FIRST_LEVEL, "trials": elapsed, "share": (len(states) - 1) / elapsed}]
    for level, wanted in ARRIVALS_WANTED.items():
        arrived: list[Run] = []
        trials = 0
        while states and len(arrived) < wanted and trials < MOST_TRIALS:
            trials += 1
            end = _climb(states[rng.integers(len(states))], level, next(seeds))
            if end is not None:
                arrived.append(end)
        # If the trials stopped at a success, leaving that one out removes the bias.
        left_out = 1 if len(arrived) == wanted else 0
        share = (len(arrived) - left_out) / max(trials - left_out, 1)
        rows.append({"level": level, "trials": trials, "share": share})
        states = arrived
    return rows


def forward_flux_times() -> pd.DataFrame:
    """The mean nucleation time by forward flux sampling, by K, with a 95% interval from resampling."""
    repeats = data.table("splitting").groupby(["layers", "run"]).share.prod()
    times = {}
    for layers, rates in repeats.groupby("layers"):
        slowest, fastest = stats.bootstrap([rates], np.mean, method="percentile", rng=0).confidence_interval
        times[layers] = {"estimate": 1 / rates.mean(), "low": 1 / fastest, "high": 1 / slowest}
    return pd.DataFrame(times).T


# Other settings, to test the theory


class Setting(NamedTuple):
    """A model in the plane: K, c, N and R."""

    layers: int
    steepness: float
    n_agents: int
    radius: float

    @property
    def model(self) -> Model:
        response = memagg.Exponential(self.steepness)
        return Model(self.layers, dim=2, n_agents=self.n_agents, radius=self.radius, response=response)

    def seed(self, experiment: int, *indices: int) -> Seed:
        """A seed that no other setting, experiment or run shares."""
        numbers = self.layers, round(100 * self.steepness), self.n_agents, round(1000 * self.radius)
        return experiment, *numbers, *indices


SETTING_COLUMNS = list(Setting._fields)

# Drawn at random for each K, with 1.2 < c < 2.8, 200 ≤ N ≤ 700 and 0.03 < R < 0.07. A draw was kept if its
# w was in 0.1 to 0.62, its effective gain below 0.9, and a guess of its nucleation time in 60 to 4,000.
# No choice in the theories of nucleation and growth was made with these in view: their predictions were
# stored first. Whoever tunes a theory on them needs new settings to test it.
SETTINGS = [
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


def cases_at_settings(runs: int) -> list[Case]:
    """The cases of an experiment that is run so many times at each of ``SETTINGS``."""
    return [case for setting in SETTINGS for case in cases(**setting._asdict(), run=range(runs))]


def mean_of_runs(values: pd.Series) -> pd.Series:
    """The mean of independent runs, with its 95% interval."""
    low, high = stats.t.interval(0.95, len(values) - 1, values.mean(), values.sem())
    return pd.Series({"estimate": values.mean(), "low": low, "high": high})


def predict(**values: Any) -> Rows:
    """The theory's effective gain, critical size and mean nucleation time at one setting."""
    model = Setting(**values).model
    return [
        {
            "gain": theory.effective_gain(model),
            "critical": theory.critical_size(model),
            "time": 1 / theory.nucleation_rate(model),
        }
    ]


def predictions() -> pd.DataFrame:
    """The stored rows of ``predict``, by setting."""
    return data.table("predicted-nucleation").set_index(SETTING_COLUMNS)


def time_to_nucleate(run: int, **values: Any) -> Rows:
    """The time from a stationary start to the first lasting nucleus. A run gives up at t = 10,000."""
    setting = Setting(**values)
    model = setting.model
    state = memagg.simulate(model, 0, DT, setting.seed(130, run), memory="moving")
    born = False
    while not born and state.time < 10_000:
        interval = 5 + state.time // 20
        state = memagg.simulate(model, state.time + interval, start=state, progress=False)
        born = nucleus_sizes(state).max() >= lasting_size(model)
    return [{"time": state.time, "born": born}]


def times_at_settings() -> pd.DataFrame:
    """The measured mean nucleation time, by setting."""
    by_setting = data.table("trial-times").groupby(SETTING_COLUMNS)
    return by_setting.apply(lambda runs: mean_nucleation_time(runs.time, runs.born))


def staircase(run: int, **values: Any) -> Rows:
    """Drop twelve nuclei, each one smaller than the last if that grew, and one larger if it dissolved."""
    setting = Setting(**values)
    size = lasting_size(setting.model) // 2 + run % 2
    rows = []
    for drop in range(12):
        grew, _ = follow_nucleus(setting.model, size, setting.seed(131, run, drop))
        rows.append({"drop": drop, "size": size, "grew": grew})
        size += -1 if grew else 1
    return rows


def critical_sizes_at_settings() -> pd.DataFrame:
    """The measured critical size, by setting. After two drops, a staircase hovers round it."""
    drops = data.table("trial-sizes").query("drop >= 2")
    halfway_to_next = drops["size"] + np.where(drops.grew, -0.5, 0.5)
    by_run = drops.assign(size=halfway_to_next).groupby([*SETTING_COLUMNS, "run"])["size"].mean()
    return by_run.groupby(SETTING_COLUMNS).apply(mean_of_runs).unstack()


# Figures


def draw_glides() -> None:
    """Two agents with four layers that enter a quiet zone from the left."""
    layers_at_entry = {
        "caught": [[0.05, 0.04, 0.05, 0.03], [0.04, 0.03, -0.02, -0.1]],
        "coasts through": [[0.1, 0.12, 0.11, 0.09], [-0.01, 0.02, 0.03, 0.04]],
    }
    phi = special.gammainc(np.arange(1, 5)[:, None], np.linspace(0, 18, 31))
    _, ax = plt.subplots(figsize=(4.6, 2.1))
    ax.add_patch(Circle((0.15, 0), 0.15, color=GREY, alpha=0.2))
    for name, y in layers_at_entry.items():
        path = np.array(y) @ phi
        (line,) = ax.plot(*path, ".-", label=name)
        ax.plot(*path[:, -1], "x", color=line.get_color(), ms=12, mew=2)
    ax.text(0.15, -0.12, "quiet zone", ha="center")
    ax.set(aspect="equal", xlim=(-0.03, 0.65))
    ax.set_axis_off()
    ax.legend(loc="lower right")


def draw_comparison(ax: Axes, predicted: pd.Series, measured: pd.DataFrame, factor: float) -> None:
    """Measured against predicted values, with the diagonal and a band of this factor on either side."""
    ends = np.array([0.8 * predicted.min(), 1.2 * predicted.max()])
    ax.fill_between(ends, ends / factor, ends * factor, color=GREY, alpha=0.2, lw=0)
    ax.plot(ends, ends, "k", lw=1)
    measured = measured.loc[predicted.index]
    ax.errorbar(predicted, measured.estimate, theory.error_bars(measured), fmt="o", ms=3, lw=1)
    ax.set(xlabel="predicted", ylabel="measured")


TABLES = {
    "dropped-nuclei": Recipe(drop_nucleus, cases(layers=range(4, 9), size=range(3, 12), run=range(40))),
    "early-nuclei": Recipe(
        early_nucleus, cases(layers=range(5, 9), start=["resting", "moving"], run=range(500))
    ),
    "nucleation-times": Recipe(
        await_nucleus,
        cases(layers=[3, 4, 5], start="moving", dt=DT, limit=20_000, run=range(150))
        + cases(layers=5, start="moving", dt=0.005, limit=20_000, run=range(150))
        + cases(layers=6, start="moving", dt=DT, limit=20_000, run=range(60))
        + cases(layers=7, start="moving", dt=DT, limit=20_000, run=range(40)),
    ),
    "splitting": Recipe(forward_flux, cases(layers=range(5, 9), run=range(8))),
    "predicted-nucleation": Recipe(predict, [setting._asdict() for setting in SETTINGS]),
    "trial-times": Recipe(time_to_nucleate, cases_at_settings(runs=20)),
    "trial-sizes": Recipe(staircase, cases_at_settings(runs=4)),
}
