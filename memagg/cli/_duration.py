"""How long a sweep will take, judged from its first steps on this machine."""

import math
import time
import warnings
from pathlib import Path
from typing import Any

from ..identity import describe
from ..model import Model
from ..sweeps.runner import sweep
from ..sweeps.store import Store
from ..sweeps.task import end_of

_TRIAL_MOVES = 2_000_000  # agents times steps: some hundredths of a second for each model
_UNITS = {"day": 86_400, "hour": 3_600, "minute": 60}


def seconds_per_step(model: Model, options: dict[str, Any]) -> float:
    """The processor time of one early step. ``options`` are those of :func:`~memagg.sweep`."""
    dt = options["dt"]
    start = {name: options[name] for name in ("seed", "nucleus", "memory")}
    steps = max(1, _TRIAL_MOVES // model.n_agents)
    sweep(model, 1, dt, dt, progress=False, **start)  # loads the compiled code, which must not be timed
    before = time.process_time()
    sweep(model, 1, steps * dt, dt, progress=False, **start)
    return (time.process_time() - before) / steps


def times_left(models: list[Model], runs: int, t_end: float, folder: Path | None) -> list[list[float]]:
    """For each model, the simulated time that each of its runs still lacks in this store, if any."""
    store = Store(folder) if folder else None
    if store is None or not store.manifest.exists():
        return [[t_end] * runs for _ in models]
    settings, _ = store.read_manifest()
    left = []
    for records in store.load(settings, [describe(model) for model in models]):
        reached = [end_of(records[run], settings) if run in records else 0 for run in range(runs)]
        left.append([max(0, t_end - end) for end in reached])
    return left


def seconds_left(models: list[Model], options: dict[str, Any], folder: Path | None, cores: int) -> float:
    """The time to finish a sweep on idle cores. It errs on the long side, since clusters freeze."""
    costs = []
    with warnings.catch_warnings(action="ignore"):  # the sweep itself will give them
        for model, times in zip(models, times_left(models, options["runs"], options["t_end"], folder)):
            pace = seconds_per_step(model, options) if any(times) else 0
            costs += [pace * each / options["dt"] for each in times]
    return max(sum(costs) / cores, *costs)  # one run cannot be shared between cores


def in_words(seconds: float) -> str:
    """A rough duration.

    >>> [in_words(seconds) for seconds in (12, 70, 1_500, 11_000, 400_000)]
    ['under a minute', 'about 2 minutes', 'about 25 minutes', 'about 4 hours', 'about 5 days']
    """
    if seconds < 60:
        return "under a minute"
    unit = next((name for name, size in _UNITS.items() if seconds >= 2 * size), "minute")
    count = math.ceil(seconds / _UNITS[unit])
    return f"about {count:,} {unit}{'s' * (count != 1)}"
