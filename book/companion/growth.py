"""The theory and the experiments of "Growth": how a cluster in the plane catches the other agents."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import memagg
from memagg import Model, Run
from memagg.sweeps.protocol import PROTOCOLS
from memagg.torus import ball_volume, wrap

from . import birth, data, theory
from .birth import DT, SETTING_COLUMNS, Setting
from .data import Floats, Recipe, Rows, cases

MIN_POINTS = PROTOCOLS[2].calibrated

DISC_RADIUS = 0.15
DISC_NOISE = 0.25
DISC_DT = 0.05
DISC_END = 330
DISC_SETTLED = 30  # an agent that has been in the disc for this long counts as caught

ZONE_DISTANCES = np.arange(0, 0.3, 0.01)
ZONE_TIMES = (
    10,
    20,
    35,
    50,
    75,
    100,
    150,
    200,
    300,
    500,
    700,
    1000,
    1400,
    2000,
    3000,
    4000,
    5500,
    7500,
    10_000,
)


# The theory


def history(model: Model) -> pd.DataFrame:
    """The expected ``outliers`` and ``clusters`` over the time since the first nucleation.

    A step lasts until one more agent is caught. The clusters that nucleate during one step stay alike, so
    we follow the expected number of each such cohort, and its one size.
    """
    n_agents = model.n_agents
    noise = memagg.effective_model(model).response
    w = theory.neighbour_factor(model)
    first_size = birth.lasting_size(model)
    densities = np.linspace(0.5, 1, 11)  # below these, nucleation is negligible
    log_rates = np.log([theory.nucleation_rate(model, density) + 1e-300 for density in densities])

    numbers = np.array([1.0])
    sizes = np.array([float(first_size)])
    outliers = n_agents - numbers @ sizes
    time = 0.0
    rows = {}
    while outliers > n_agents / 50:
        rows[time] = outliers, numbers.sum()
        density = outliers / n_agents
        zones = theory.zone_radius(sizes, model.radius, w)
        catching = outliers * theory.capture_rate(model.layers, zones, noise(density))
        nucleating = np.exp(np.interp(density, densities, log_rates))
        step = 1 / (numbers @ catching + nucleating * first_size)
        sizes = np.append(sizes + catching * step, first_size)
        numbers = np.append(numbers, nucleating * step)
        outliers = n_agents - numbers @ sizes
        time += step
    return pd.DataFrame.from_dict(rows, orient="index", columns=["outliers", "clusters"])


def half_time(model: Model) -> float:
    """The time from the first nucleation until half of the agents are caught."""
    caught = model.n_agents - history(model).outliers
    return float(np.interp(model.n_agents / 2, caught, caught.index))


# One quiet disc


def catch_in_disc(layers: int, run: int) -> Rows:
    """How many of 1,000 independent agents a quiet disc catches, and the total time that they spend free."""
    seed = 133, layers, run
    rng = np.random.default_rng(seed)
    free = Model(layers, n_agents=1000, response=lambda s: DISC_NOISE)
    start = memagg.simulate(free, t_end=0, seed=seed, memory="moving")
    x = start.positions - 0.5  # the disc is centred on 0
    y = start.memory.copy()
    outside = x[:, 0] ** 2 + x[:, 1] ** 2 > DISC_RADIUS**2
    last_free = np.full(len(x), np.nan)  # stays NaN for those that never leave the disc
    for step in range(round(DISC_END / DISC_DT)):
        kick = DISC_NOISE * np.sqrt(DISC_DT) * rng.standard_normal(x.shape)
        x += y[0] * DISC_DT
        x -= np.rint(x)
        y[:-1] += (y[1:] - y[:-1]) * DISC_DT
        y[-1] += kick * outside[:, None] - y[-1] * DISC_DT
        outside = x[:, 0] ** 2 + x[:, 1] ** 2 > DISC_RADIUS**2
        last_free[outside] = step * DISC_DT
    watched = DISC_END - DISC_SETTLED
    return [{"caught": (last_free < watched).sum(), "time": np.nansum(last_free.clip(max=watched))}]


def disc_totals() -> pd.DataFrame:
    """The stored agents ``caught`` and ``time`` spent free, summed over the runs of each K."""
    return data.table("disc").groupby("layers")[["caught", "time"]].sum()


# The quiet zone of a real cluster


def noise_profile(run: Run, centre: Floats, outliers: int) -> Floats:
    """The mean G² that a passer-by would feel at each of ``ZONE_DISTANCES``, over a free agent's."""
    model: Any = run.model
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    places = wrap(centre + ZONE_DISTANCES[:, None, None] * circle)
    neighbours = [
        KDTree(x, boxsize=1).query_ball_point(places, model.radius, return_length=True) for x in run.frames
    ]
    density = (1 + np.array(neighbours)) / (model.n_agents * ball_volume(model.radius, 2))
    felt = model.response(density) ** 2
    free = memagg.effective_model(model).response(outliers / model.n_agents) ** 2
    return felt.mean(axis=(0, 2)) / free


def quiet_radius(profile: Floats) -> float:
    """The distance at which a noise profile first gets back to one half.

    If it never does, this is the last distance, which is only a lower bound. Take medians, and not means.
    """
    return float(np.interp(0.5, np.maximum.accumulate(profile), ZONE_DISTANCES))


def measure_zones(layers: int, run: int) -> Rows:
    """A row for each cluster at each time, from rest, until nearly all agents are caught.

    A run with no cluster at t = 500 ends there, with one row that has no members.
    """
    state = memagg.simulate(Model(layers), 0, DT, (107, layers, run))
    rows: Rows = []
    for time in ZONE_TIMES:
        snapshots = np.arange(time - 5, time + 1)
        state = memagg.simulate(state.model, time, start=state, record=snapshots, progress=False)
        found = memagg.find_clusters(state, min_points=MIN_POINTS)
        shared = {"time": time, "outliers": found.outliers}
        if time >= 500 and not found.count:
            return [shared | {"members": 0, "quiet": 0.0}]
        for members, centre in zip(found.sizes, found.centres):
            quiet = quiet_radius(noise_profile(state, centre, found.outliers))
            rows.append(shared | {"members": members, "quiet": quiet})
        if found.outliers < 20:
            break
    return rows


def median_zones() -> pd.DataFrame:
    """The median ``members`` and ``quiet`` radius of the stored clusters, by K and by class of size."""
    zones = data.table("zones").query("members > 0")
    size_classes = pd.cut(zones.members, np.geomspace(13, 400, 8))
    return zones.groupby(["layers", size_classes])[["members", "quiet"]].median()


# The time to catch half of the agents, at the settings of "Nucleation"


def predict(**values: Any) -> Rows:
    """The theory's time to catch half of the agents, at the setting with these values."""
    return [{"time": half_time(Setting(**values).model)}]


def predicted_half_times() -> pd.Series:
    """The stored rows of ``predict``, by setting."""
    return data.table("predicted-growth").set_index(SETTING_COLUMNS).time


def catch_half(run: int, **values: Any) -> Rows:
    """The time from dropping a lasting nucleus until half of the agents have that many in reach."""
    setting = Setting(**values)
    model = setting.model
    lasting = birth.lasting_size(model)
    state = birth.with_nucleus(model, lasting, setting.seed(132, run))
    times = [0.0]
    shares = [0.0]
    while shares[-1] < 0.5 and state.time < 30_000:
        interval = 5 + state.time // 10
        state = memagg.simulate(model, state.time + interval, start=state, progress=False)
        times.append(state.time)
        shares.append(float(np.mean(birth.counts_in_reach(state) >= lasting)))
    return [{"time": np.interp(0.5, shares[-2:], times[-2:], right=np.nan)}]


def measured_half_times() -> pd.DataFrame:
    """The mean of the stored rows of ``catch_half`` with its 95% interval, by setting."""
    return data.table("trial-growth").groupby(SETTING_COLUMNS).time.apply(birth.mean_of_runs).unstack()


# The paper's protocol in the plane


def protocol_outliers() -> pd.DataFrame:
    """The median and the quartiles of the outliers, by K and time, in the runs with a cluster at t = 500."""
    rows = data.history(dim=2, min_points=MIN_POINTS)
    started = rows.query("time == 500 and clusters > 0")[["layers", "run"]]
    outliers = rows.merge(started).groupby(["layers", "time"]).outliers
    return pd.DataFrame(
        {"estimate": outliers.median(), "low": outliers.quantile(0.25), "high": outliers.quantile(0.75)}
    )


def protocol_sizes(time: int) -> pd.DataFrame:
    """The mean size of a cluster at one time with its 95% interval, by K."""
    sizes = data.statistics(dim=2, min_points=MIN_POINTS, time=time)["size"]
    return sizes.rename(columns={"mean": "estimate"})


TABLES = {
    "disc": Recipe(catch_in_disc, cases(layers=[1, 2, 4, 6], run=range(6))),
    "zones": Recipe(
        measure_zones, cases(layers=range(2, 6), run=range(10)) + cases(layers=[6, 7], run=range(30))
    ),
    "predicted-growth": Recipe(predict, [setting._asdict() for setting in birth.SETTINGS]),
    "trial-growth": Recipe(catch_half, birth.cases_at_settings(runs=6)),
}
