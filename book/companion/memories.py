"""The experiments of "Other memories". Each returns table rows.

They run the chapter's own stepper. It has one source: the notebook's cells that are tagged ``stepper``.
"""

import json
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

import memagg
from memagg import Mixture, Model
from memagg._checks import Floats
from memagg.explorers.page import Scene
from memagg.torus import separation

from .data import Recipe, Rows, cases, table

NOTEBOOK = Path(__file__).parents[1] / "other-memories.ipynb"
DT = 0.05
LAYERS = range(1, 7)  # among which a learner chooses
DAYS = 120
RELAYS = {  # and knobs that shorten the glide of six layers to about 0.4, 0.3, 0.23 and 0.17
    "weak": [0.95, 0.9, 0.85, 0.8],
    "saturating": [0.15, 0.1, 0.07, 0.05],
    "dead_zone": [0.004, 0.008, 0.012, 0.015],
}
# The memory, its layers and its knob. All but the first and the last two won their family's trials.
ENTRANTS = {
    "four layers": ("paper", 4, 1),
    "two layers": ("paper", 2, 1),
    "quick layers": ("paper", 6, 0.25),
    "senses": ("senses", 6, 0),
    "saturation": ("saturating", 6, 0.05),
    "dead zone": ("dead_zone", 6, 0.004),
    "brake": ("brake", 5, 5),
    "adapting senses": ("senses", 6, 2),
    "learners": ("learners", 0, 0),
    "three layers": ("paper", 3, 1),
}


@cache
def chapter() -> ModuleType:
    """The functions that the chapter shows, as a module."""
    module = ModuleType("other_memories")
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if "stepper" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), vars(module))
    return module


def scene() -> Scene:
    """The race's senses and brake beside four layers, live in the page."""
    _, layers, crowded = ENTRANTS["brake"]
    about = "Four layers, a memory in the senses and a brake, side by side"
    return Scene("rivals", about, senses=ENTRANTS["senses"][1], layers=layers, brake=least_count(crowded))


def label(entrant: str) -> str:
    """An entrant of the race with its settings, for an axis."""
    memory, layers, knob = ENTRANTS[entrant]
    if memory == "learners":
        return entrant
    if memory == "paper":
        return f"$K={layers}$" if knob == 1 else rf"$K={layers}$, $\varepsilon={knob}$"
    return f"{entrant}, ${'M' if memory == 'senses' else 'K'}={layers}$"


def least_count(density: float) -> int:
    """How many must be in an agent's reach, itself included, for it to perceive more than this density."""
    return int(density * 400 * np.pi * 0.05**2) + 1


def company(x: Floats) -> Floats:
    """The size of each agent's cluster, which is 0 for an outlier."""
    found = memagg.find_clusters(x, min_points="calibrated")
    return np.append(found.sizes, 0)[found.labels]


def live_a_day(layers: np.ndarray, length: int, seed: tuple[int, ...], dt: float = DT) -> Floats:
    """Each agent's company at ten times of one day, (10, N), if agent i has ``layers[i]`` layers."""
    kinds, counts = np.unique(layers, return_counts=True)
    crowd = Mixture([Model(kind, n_agents=count) for kind, count in zip(kinds, counts)])
    day = memagg.simulate(crowd, length, dt, seed, record=np.linspace(0, length, 11)[1:])
    sizes = np.empty((10, len(layers)))
    order = np.argsort(layers, kind="stable")  # a mixture is sorted by kind
    sizes[:, order] = [company(x) for x in day.frames]
    return sizes


def learning(day: int, habit: int, run: int) -> Rows:
    """The crowd's mean chance of each K on every tenth day. ``day`` is a day's length.

    With ``habit`` 0 all K start equally likely. Otherwise that K starts with the chance 3/4.
    """
    rng = np.random.default_rng((301, day, habit, run))
    first = [0.75 if layers == habit else 0.05 for layers in LAYERS] if habit else [1 / 6] * 6
    habits = np.tile(first, (400, 1))
    rows = []
    for today in range(DAYS + 1):
        layers = chapter().choose(habits, rng)
        reward = live_a_day(layers, day, (302, day, habit, run, today)).mean(axis=0) / 400
        if today % 10 == 0:
            shares = {f"K{kind}": share for kind, share in zip(LAYERS, habits.mean(axis=0))}
            rows.append({"days": today, "score": 400 * reward.mean()} | shares)
        habits = chapter().reinforce(habits, layers, reward)
    return rows


def imposed_wave(layers: int, present: float, run: int) -> Rows:
    """The gain of sensory layers: the wave that 10,000 agents form, over the fixed one that they see."""
    page = chapter()
    rng = np.random.default_rng((303, layers, round(present), run))
    height = 0.04
    blur = memagg.gain(Model(0)) / 4  # the weight's transform, since g₀ = 2cŴ
    y = rng.random((1, 2, 10_000))
    s = np.ones((10_000, layers))
    amplitudes = []
    for _ in range(round(120 / DT)):
        wave = np.cos(2 * np.pi * y[0, 0])
        amplitudes.append(2 * wave.mean())
        kicks = np.sqrt(DT) * rng.standard_normal(y[0].shape)
        page.step(y, s, 1 + blur * height * wave, kicks, DT, page.senses, page.linear, float(present))
    return [{"gain": np.mean(amplitudes[round(20 / DT) :]) / height}]


def sensing_crowd(n_agents: int, layers: int, run: int) -> Rows:
    """The share of agents with sensory layers that are in clusters at t = 600."""
    page = chapter()
    frames = page.run(600, 0, page.senses, M=layers, N=n_agents, seed=(304, n_agents, layers, run))
    return [{"inside": np.mean(company(frames[-1]) > 0)}]


def glide(relay: str, knob: float, run: int) -> Rows:
    """The root mean square glide of 4,000 agents with six layers, whose noise was G_eff(1) and then stops."""
    page = chapter()
    rng = np.random.default_rng((305, run))
    noise = memagg.effective_model(Model(6)).response(1.0)
    y = np.zeros((7, 2, 4000))
    s = np.zeros((4000, 0))
    seen = np.full(4000, -np.log(noise) / 2)  # the density at which G has that value
    for on in 1, 0:
        y[0] = 0
        for _ in range(round(20 / DT)):
            kicks = on * np.sqrt(DT) * rng.standard_normal(y[0].shape)
            page.step(y, s, seen, kicks, DT, page.paper, getattr(page, relay), float(knob))
    return [{"glide": np.sqrt(2 * np.mean(y[0] ** 2))}]


def outliers(relay: str, knob: float, run: int) -> Rows:
    """Of the outliers at t = 300 with six layers, the share that is within R of where it was at t = 280."""
    page = chapter()
    frames = page.run(300, 6, relay=getattr(page, relay), knob=float(knob), seed=(308, run))
    moved = np.linalg.norm(separation(frames[-1], frames[-21]), axis=1)
    return [{"stuck": np.mean(moved[company(frames[-1]) == 0] < page.R)}]


def life(memory: str, layers: int, knob: float, dt: float, seed: tuple[int, ...]) -> Floats:
    """Each agent's company at t = 100, 200, ..., 1000, with the shape (10, 400).

    ``memory`` is "paper", whose knob is ε, or "learners", or the name of a rule or relay in the chapter.
    """
    page = chapter()
    if memory == "learners":  # as they are after their last day of that length
        learnt = (
            table("learning").query(f"day == 1000 and habit == 0 and days == {DAYS}").filter(like="K").mean()
        )
        habits = np.tile(learnt / learnt.sum(), (400, 1))
        return live_a_day(page.choose(habits, np.random.default_rng(seed)), 1000, seed, dt)
    if memory == "paper":
        model = Model(layers, epsilon=knob)
        frames = memagg.simulate(model, 1000, dt, seed, record=np.arange(100, 1001, 100)).frames
    else:
        changes = {
            "senses": {"K": 0, "M": layers, "rule": page.senses},
            "brake": {"K": layers, "rule": page.brake},
        }.get(memory, {"K": layers, "relay": getattr(page, memory)})
        frames = page.run(1000, knob=float(knob), dt=dt, seed=seed, **changes)[99::100]
    return np.array([company(x) for x in frames])


def trial(memory: str, layers: int, knob: float, run: int) -> Rows:
    """One life on the seeds for tuning: its score, and the share in clusters at t = 300."""
    sizes = life(memory, layers, knob, DT, (306, run))
    return [{"score": sizes.mean(), "inside": np.mean(sizes[2] > 0)}]


def race(entrant: str, run: int) -> Rows:
    """One life on fresh seeds, with half the step of the trials: a row for every 100 time units."""
    seed = (307, list(ENTRANTS).index(entrant), run)
    sizes = life(*ENTRANTS[entrant], DT / 2, seed)
    return [
        {
            "time": time,
            "company": now.mean(),
            "inside": np.mean(now > 0),
            "clusters": round(np.sum(1 / now[now > 0])),
        }
        for time, now in zip(range(100, 1001, 100), sizes)
    ]


TABLES = {
    "senses-gain": Recipe(imposed_wave, cases(layers=[1, 2, 4, 6], present=[0, 2], run=range(4))),
    "senses-crowds": Recipe(
        sensing_crowd,
        cases(n_agents=400, layers=[2, 4, 8, 10, 12, 16, 22, 32], run=range(6))
        + cases(n_agents=800, layers=[4, 6, 8, 12, 16], run=range(4))
        + cases(n_agents=1600, layers=[4, 6, 9], run=range(3)),
    ),
    "glides": Recipe(
        glide,
        cases(relay="linear", knob=0, run=0)
        + [case for relay, knobs in RELAYS.items() for case in cases(relay=relay, knob=knobs, run=0)],
    ),
    "memory-outliers": Recipe(
        outliers,
        [
            case
            for relay, knobs in RELAYS.items()
            for case in cases(relay=relay, knob=knobs[-1], run=range(6))
        ],
    ),
    "memory-trials": Recipe(
        trial,
        cases(memory="paper", layers=list(LAYERS), knob=[0.5, 1, 2, 4, 8], run=range(6))
        + cases(memory="paper", layers=[6, 8, 12], knob=[0.25, 0.35], run=range(6))
        + cases(memory="senses", layers=[2, 3, 4, 6, 8], knob=0, run=range(6))
        + cases(memory="brake", layers=[4, 5, 6, 7], knob=[2.5, 3.7, 5], run=range(4))
        + [
            case
            for relay, knobs in RELAYS.items()
            for case in cases(memory=relay, layers=6, knob=knobs, run=range(6))
        ],
    ),
    "learning": Recipe(
        learning,
        cases(day=[100, 1000], habit=0, run=range(2))
        + cases(day=1000, habit=4, run=range(2))
        + cases(day=3000, habit=0, run=range(2)),
    ),
    "memory-race": Recipe(race, cases(entrant=list(ENTRANTS), run=range(30))),
}
