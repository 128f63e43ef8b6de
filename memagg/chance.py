"""DBSCAN's settings, and what they find in pure noise."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from . import _checks, seeds, torus
from .seeds import SeedLike
from .weight import count_within

PAPER_AGENTS = 400
PAPER_SETTINGS = {1: (0.025, 20), 2: (0.05, 12), 3: (0.05, 12)}  # (eps, min_points); the paper has no 3-D
PAPER_CALIBRATED = {1: 40, 2: 14}  # what calibrate_min_points gives for the paper's agents and eps
CALIBRATED = "calibrated"
RADIUS_FACTOR = 1.4  # how far a model's radius may be from the default eps, either way, without a warning
MinPoints = int | str | None


def checked_eps(dim: int, eps: Any) -> float:
    """eps, with the paper's value in place of None."""
    return _checks.below_half("eps", PAPER_SETTINGS[dim][0] if eps is None else eps)


def checked_min_points(min_points: Any) -> MinPoints:
    """A whole number, None or the word that asks for calibration."""
    if isinstance(min_points, str) and min_points != CALIBRATED:
        raise TypeError(f'min_points must be a whole number or "{CALIBRATED}"; got {min_points!r:.60}.')
    if min_points is None or isinstance(min_points, str):
        return min_points
    return _checks.whole("min_points", min_points, 1)


def _core_points(n: int, dim: int, eps: float, min_points: Any) -> Any:
    """The mean number of core points among n uniform points. It bounds the chance level."""
    return n * bdtrc(np.minimum(min_points - 2, n - 1), n - 1, torus.ball_volume(eps, dim))


@lru_cache(maxsize=64)
def _calibrated(n: int, dim: int, eps: float) -> int:
    if n == PAPER_AGENTS and dim in PAPER_CALIBRATED and eps == PAPER_SETTINGS[dim][0]:
        return PAPER_CALIBRATED[dim]
    if n <= 10_000:
        return calibrate_min_points(max(n, 1), dim, eps, samples=500)
    candidates = np.arange(2, n + 2)  # sampling would take minutes, so use the bound
    return int(candidates[np.argmax(_core_points(n, dim, eps, candidates) <= 0.01)])


def _warn_of_min_points(n: int, dim: int, eps: float, usual: int) -> None:
    """Warn if the default ``min_points`` cannot tell n gathered points from n uniform ones."""
    if n < usual:
        fault = "can find no cluster"
    elif _core_points(n, dim, eps, usual) > 1:
        fault = "finds clusters in pure noise"
    else:
        return
    _checks.warn(
        f"The default min_points = {usual} is the paper's. Among {n:,} points it {fault}. "
        f'Give find_clusters min_points="{CALIBRATED}" (in a sweep, dbscan=[(None, "{CALIBRATED}")]), '
        "or a number."
    )


def warn_of_radius(radius: float, dim: int, eps: float | None) -> None:
    """Warn if ``eps`` is left at its default, for agents whose clusters have quite another scale."""
    usual, _ = PAPER_SETTINGS[dim]
    if eps is None and max(radius / usual, usual / radius) > RADIUS_FACTOR:
        _checks.warn(
            f"The default eps = {usual:g} is the paper's radius, but this model's radius is {radius:g}, "
            f"so clusters may be missed or joined. Give find_clusters eps={radius:g} "
            f'(in a sweep, dbscan=[({radius:g}, "{CALIBRATED}")]).'
        )


def setting(
    n: int, dim: int, eps: Any, min_points: Any, warn: bool = True, volume: float = 1.0
) -> tuple[float, int]:
    """A checked DBSCAN setting for n points in this volume, with a warning if the default means nothing."""
    eps = checked_eps(dim, eps)
    min_points = checked_min_points(min_points)
    # Chance depends on the share of the volume that is in reach. This eps has that share of the unit box.
    scaled = min(eps / volume ** (1 / dim), 0.5 - 1e-9)
    if isinstance(min_points, str):
        return eps, _calibrated(n, dim, scaled)
    if min_points is not None:
        return eps, min_points
    _, usual = PAPER_SETTINGS[dim]
    if warn and n:
        _warn_of_min_points(n, dim, scaled, usual)
    return eps, usual


def _most_in_reach(n_agents: Any, dim: int, eps: float, samples: Any, seed: Any) -> NDArray[np.int64]:
    """For each uniform sample, the largest number of points within eps of one of them."""
    shape = _checks.whole("n_agents", n_agents, 1, 10**7), dim
    rng = seeds.generator(seeds.as_seed(seed))
    samples = _checks.whole("samples", samples, 1)
    return np.array([count_within(rng.random(shape), eps).max() for _ in range(samples)])


def chance_level(
    n_agents: int,
    dim: int,
    eps: float | None = None,
    min_points: MinPoints = None,
    *,
    samples: int = 1000,
    seed: SeedLike = 0,
) -> float:
    """The share of uniform random samples in which :func:`find_clusters` reports a cluster.

    >>> chance_level(400, dim=1, samples=100)  # the paper's 1-D setting
    1.0
    """
    dim = _checks.whole("dim", dim, 1, 3)
    eps, least = setting(_checks.whole("n_agents", n_agents, 1, 10**7), dim, eps, min_points, warn=False)
    return float((_most_in_reach(n_agents, dim, eps, samples, seed) >= least).mean())


def calibrate_min_points(
    n_agents: int,
    dim: int,
    eps: float | None = None,
    false_alarm: float = 0.01,
    *,
    samples: int = 2000,
    seed: SeedLike = 0,
) -> int:
    """The smallest ``min_points`` whose :func:`chance_level` is at most ``false_alarm``.

    The level is estimated from ``samples`` uniform samples, so near a tie the answer can be off by one.
    """
    dim = _checks.whole("dim", dim, 1, 3)
    if _checks.number("false_alarm", false_alarm) >= 1:
        raise ValueError(f"false_alarm must be a share below 1, such as 0.01; got {false_alarm}.")
    if _checks.whole("samples", samples, 1) * false_alarm < 5:
        raise ValueError(
            f"samples must be at least {np.ceil(5 / false_alarm):.0f} to resolve this false_alarm."
        )
    most = _most_in_reach(n_agents, dim, checked_eps(dim, eps), samples, seed)
    return int(np.sort(most)[-1 - int(false_alarm * len(most))]) + 1
