"""Real tracks: simulated films, the colloids' and the termites' fits, and a movie of the dish."""

import html
from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd

import memagg
from memagg.torus import ball_volume
from memagg.tracks.controls import recent_speed
from memagg.tracks.fit import TrackFit
from memagg.tracks.response import FittedResponse, free_estimate

from .data import FOLDER, Floats, Recipe, Rows, cases
from .display import GREY, PALETTE

# Simulated films

RADIUS = 0.12


def arena(layers: int, animals: int = 20, dim: int = 2, calming: float = 0.3) -> memagg.Model:
    """Animals with ε = 1 and a radius of 0.12. Alone, each has G = 0.03."""
    response = FittedResponse(alone=0.03, calming=calming, in_ball=animals * ball_volume(RADIUS, dim))
    return memagg.Model(layers, dim=dim, n_agents=animals, radius=RADIUS, response=response)


def film(model: memagg.Model, frames: int, dt: float, error: float, seed: tuple[int, ...]) -> Floats:
    """(frames, animals, d) positions, unwrapped, each with a tracking error of this standard deviation."""
    times = dt * np.arange(frames)
    paths = memagg.simulate(model, times[-1], dt / 200, seed, memory="moving", record=times).paths
    return paths + error * np.random.default_rng(seed).standard_normal(paths.shape)


def as_table(paths: Floats) -> pd.DataFrame:
    """A row for each frame and animal."""
    frame, animal = np.indices(paths.shape[:2])
    coordinates = dict(zip("xyz", paths.reshape(frame.size, -1).T))
    return pd.DataFrame({"frame": frame.ravel(), "animal": animal.ravel(), **coordinates})


def damaged(paths: Floats, damage: str, rng: np.random.Generator) -> pd.DataFrame:
    """A film that is "whole", or has "gaps" for 35% of its rows, or is in "pieces" of six frames."""
    rows = as_table(paths)
    if damage == "gaps":
        return rows[rng.random(len(rows)) > 0.35]
    if damage == "pieces":
        piece = (rows.frame + rows.animal) // 6
        return rows.assign(animal=rows.animal + paths.shape[1] * piece)
    return rows


def failures(fit: TrackFit) -> list[str]:
    """The names of the controls that a fit fails."""
    checks = fit.checks()
    return checks.index[~checks.passed].tolist()


def refit(layers: int, damage: str, run: int) -> Rows:
    """The fit of 12 animals in 300 frames, whose tracking error is a fifth of a step. Values are ratios."""
    dt = 0.2 if layers else 0.05  # without memory, agents would cross the radius within a few such frames
    seed = 193, layers, round(100 * dt), run
    paths = film(arena(layers, animals=12), frames=300, dt=dt, error=0, seed=seed)
    error = 0.2 * np.diff(paths, axis=0).std()
    rng = np.random.default_rng((*seed, 1))
    seen = paths + error * rng.standard_normal(paths.shape)
    fit = memagg.fit_tracks(damaged(seen, damage, rng), dt, RADIUS, box=1)
    row = {"found": fit.layers, "failed": " + ".join(failures(fit)) or "none"}
    for name, truth in {"epsilon": 1, "amplitude": 0.03, "calming": 0.3, "tracking_error": error}.items():
        row[name] = getattr(fit, name) / truth
        row[f"{name}_se"] = fit.errors[name] / truth
    return [row]


# Colloids

FRAME_RATE = 24  # per second
PIXELS_PER_MICRON = 2.85


def without_drift(rows: pd.DataFrame) -> pd.DataFrame:
    """The colloids' tracks, less the running sum of each frame's mean step."""
    changes = rows.sort_values("frame").groupby("particle")[["frame", "x", "y"]].diff()
    steps = changes.loc[changes.frame == 1, ["x", "y"]]
    drift = steps.groupby(rows.frame).mean().cumsum()
    drift = drift.reindex(rows.frame, fill_value=0).to_numpy()
    return rows.assign(x=rows.x - drift[:, 0], y=rows.y - drift[:, 1])


def colloids() -> pd.DataFrame:
    """The spheres' tracks in microns, without their drift."""
    rows = without_drift(pd.read_csv(FOLDER / "colloids/positions.csv.gz"))
    return rows.assign(x=rows.x / PIXELS_PER_MICRON, y=rows.y / PIXELS_PER_MICRON)


def colloid_fit(stride: int) -> Rows:
    """The fit of every so many frames, in microns and seconds."""
    rows = colloids()
    fit = memagg.fit_tracks(rows[rows.frame % stride == 0], dt=1 / FRAME_RATE, radius=10, layers=range(3))
    row = {"found": fit.layers, "failed": " + ".join(failures(fit)) or "none"}
    for name in "epsilon", "amplitude", "calming":
        row[name] = getattr(fit, name)
        row[f"{name}_se"] = fit.errors[name]
    return [row]


# Termites

CENTRE = 935, 541  # of the dish, in pixels
WALL = 425  # the radius of the circle on which they run
RING = 2 * np.pi * WALL
FRAMES = 2800
RADII = 30, 50, 100, 200, 500


def dish_paths() -> Floats:
    """The termites' (frames, animals, 2) positions from the centre, with NaN for gaps."""
    rows = pd.read_csv(FOLDER / "termites/positions.csv.gz")
    axes = [rows.pivot(index="frame", columns="animal", values=axis) for axis in "xy"]
    return np.stack(axes, axis=-1) - CENTRE


def arcs(paths: Floats) -> Floats:
    """Positions from the centre, as (frames, animals, 1) lengths of arc along the wall."""
    return WALL * np.arctan2(paths[..., 1:], paths[..., :1])


def on_wall(lengths: Floats) -> Floats:
    """Lengths of arc, as positions from the centre."""
    return WALL * np.concatenate([np.cos(lengths / WALL), np.sin(lengths / WALL)], axis=-1)


def moving_termites() -> Floats:
    """The paths of all but the fifth, which never moves."""
    return np.delete(dish_paths(), 4, axis=1)


@cache
def termite_fit() -> TrackFit:
    """With one layer, and neighbours within 100 pixels."""
    return memagg.fit_tracks(arcs(moving_termites()), dt=1, radius=100, box=RING, layers=1)


def in_annulus(fit: TrackFit, inner: float, outer: float, rng: np.random.Generator) -> Iterator[Floats]:
    """Frame after frame of seven agents with one layer, which bounce between two circular walls."""
    substeps = 5
    dt = 1 / substeps
    x = on_wall(rng.uniform(0, RING, (7, 1)))
    velocity = np.zeros_like(x)
    while True:
        for _ in range(substeps):
            others = np.sum(np.linalg.norm(x[:, None] - x, axis=2) < fit.radius, axis=1, keepdims=True) - 1
            kick = fit.amplitude * np.exp(-fit.calming * others) * rng.normal(0, np.sqrt(dt), x.shape)
            velocity += (kick - velocity * dt) / fit.epsilon
            x = x + velocity * dt
            distance = np.linalg.norm(x, axis=1, keepdims=True)
            outward = x / distance
            beyond = distance - distance.clip(inner, outer)
            x = x - 2 * beyond * outward
            velocity -= 2 * (beyond != 0) * np.sum(velocity * outward, axis=1, keepdims=True) * outward
        yield x


@cache
def ring_film(animals: str, run: int) -> Floats:
    """Lengths of arc of the "termites", or of their fitted model on a "ring", in a "corridor" or in a "dish".

    The termites spend nine tenths of their time in the corridor, and all of it between the dish's walls.
    "termites in the corridor" has a gap wherever they leave it.
    """
    paths = moving_termites()
    distance = np.linalg.norm(paths, axis=2, keepdims=True)
    walls = {"corridor": np.nanquantile(distance, [0.05, 0.95]), "dish": np.nanquantile(distance, [0, 1])}
    if animals == "termites":
        return arcs(paths)
    if animals == "termites in the corridor":
        inner, outer = walls["corridor"]
        return np.where((inner < distance) & (distance < outer), arcs(paths), np.nan)
    fit = termite_fit()
    seed = 192, run
    if animals == "ring":
        return RING * film(fit.model(RING), FRAMES, dt=1, error=fit.tracking_error / RING, seed=seed)
    rng = np.random.default_rng(seed)
    inner, outer = walls[animals]
    paths = np.array(list(islice(in_annulus(fit, inner, outer, rng), FRAMES)))
    return arcs(paths + rng.normal(0, fit.tracking_error, paths.shape))


def own_speed(animals: str, run: int, radius: int) -> Rows:
    """The power of an animal's recent speed in G, beside a response of any shape."""
    fit = memagg.fit_tracks(ring_film(animals, run), dt=1, radius=radius, box=RING, layers=1)
    free = free_estimate(fit._estimate)
    both = free.with_cause(recent_speed(free.film))
    failed = " + ".join(failures(fit)) or "none"
    return [{"power": both.best[-1], "power_se": both.errors()[-1], "failed": failed}]


# The movie, which needs neither a kernel nor a library

_COLOURS = *PALETTE, "#999933", GREY
_TOGGLE = (
    "const svg = this.previousElementSibling, paused = svg.animationsPaused();"
    "svg[paused ? 'unpauseAnimations' : 'pauseAnimations']();"
    "this.textContent = paused ? 'Pause' : 'Play'"
)
_RESPECT_REDUCED_MOTION = (
    "if (matchMedia('(prefers-reduced-motion: reduce)').matches)"
    " for (const button of document.querySelectorAll('.dish-movie button'))"
    " if (!button.previousElementSibling.animationsPaused()) button.click();"
)


def _dish(title: str, positions: Floats, place: int) -> str:
    dots = []
    for path, colour in zip(positions.transpose(1, 0, 2), _COLOURS):
        filled = pd.DataFrame(path).interpolate(limit_direction="both").to_numpy()
        values = ";".join(f"{x:.0f},{y:.0f}" for x, y in filled)
        motion = f'dur="30s" repeatCount="indefinite" calcMode="linear" values="{values}"'
        dots.append(f'<circle r="22" fill="{colour}"><animateMotion {motion}/></circle>')
    return (
        f'<g transform="translate({560 + 1120 * place} 640)">'
        '<circle r="510" fill="none" stroke="#888" stroke-width="5"/>'
        f'<text y="-550" font-size="64" text-anchor="middle" fill="currentColor">{html.escape(title)}</text>'
        f"{''.join(dots)}</g>"
    )


def movie(films: dict[str, Floats], caption: str, about: str) -> str:
    """HTML that plays the first 1,500 frames of each film, side by side, at 50 frames a second.

    It starts paused for a reader who has asked for reduced motion.
    """
    dishes = [_dish(title, films[title][:1501:4], place) for place, title in enumerate(films)]
    return (
        '<figure class="dish-movie" style="text-align: center">'
        f'<svg viewBox="0 0 {1120 * len(films)} 1170" role="img" aria-label="{html.escape(about)}" '
        f'style="display: block; margin: auto; max-width: 560px">{"".join(dishes)}</svg>'
        f'<button type="button" onclick="{_TOGGLE}">Pause</button>'
        f"<figcaption><p>{html.escape(caption)}</p></figcaption></figure>"
        f"<script>{_RESPECT_REDUCED_MOTION}</script>"
    )


TABLES = {
    "refits": Recipe(refit, cases(layers=range(4), damage=["whole", "gaps", "pieces"], run=range(20))),
    "colloids": Recipe(colloid_fit, cases(stride=[24, 16, 12, 8, 6, 4, 3, 2, 1])),
    "own-speed": Recipe(
        own_speed,
        cases(animals=["ring", "corridor", "dish"], run=range(3), radius=RADII)
        + cases(animals="termites", run=0, radius=RADII)
        + cases(animals="termites in the corridor", run=0, radius=100),
    ),
}
