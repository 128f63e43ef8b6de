"""``sweep``: checks a request, and computes the runs that its store lacks."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._progress import progress_bar
from ..clusters import setting
from ..model import Model, as_model
from ..particles.clock import steps_at, time_of
from ..particles.engine import check_size, make_scheme
from .plan import describe
from .results import Results
from .store import Store
from .workers import finished, local_cores


def _times(name: str, times: ArrayLike, dt: float, last: int) -> list[float]:
    return [time_of(step, dt) for step in sorted(set(steps_at(name, times, dt, 0, last)))]


def sweep(
    models: Model | Iterable[Model],
    runs: int = 100,
    t_end: float = 1e4,
    dt: float = 1e-3,
    seed: int = 0,
    store: str | os.PathLike[str] | None = None,
    executor: Any = None,
    *,
    record: ArrayLike = (),
    track: ArrayLike = (),
    dbscan: Sequence[tuple[float | None, int | None]] = ((None, None),),
    speeds: bool = False,
    nucleus: int = 0,
    workers: int | None = None,
    progress: bool | None = None,
) -> Results:
    """Simulate each model ``runs`` times, going round the models so that a partial sweep is balanced.

    Run number i is ``simulate(model, t_end, dt, seed=(seed, i))``, wherever and whenever it is computed.

    Args:
        models: One model or several.
        runs: Runs per model. Asking for more, or adding models to the list, extends a store.
        t_end: The time to reach.
        dt: The time step.
        seed: A whole number.
        store: A folder in which each finished run is kept, so that the same call resumes.
        executor: A ``concurrent.futures`` executor or a Dask client. By default, this machine's cores.
        record: Times at which to keep the positions. The end is always kept.
        track: Times at which to keep cluster statistics only, for :meth:`Results.history`.
        dbscan: The pairs ``(eps, min_points)`` to track with; None stands for the paper's value.
        speeds: Sample speed against neighbour count at every hundredth step, for :meth:`Results.speeds`.
        nucleus: Start this many agents at the centre, all within reach of one another.
        workers: How many local cores to use; by default all.
        progress: Show a bar. By default only for a sweep that takes over two seconds.

    >>> results = sweep([Model(layers=K, dim=1) for K in (0, 1)], runs=3, t_end=0.1)
    >>> len(results.to_dataframe())
    6
    """
    models = list(models) if isinstance(models, Iterable) else [models]
    if not models:
        raise ValueError("models is empty; give at least one Model.")
    runs, dt = _checks.whole("runs", runs, 1, 100_000), _checks.number("dt", dt)
    for model in models:
        make_scheme(as_model(model, "Each of models"), dt)
        check_size(model)
    last = steps_at("t_end", _checks.number("t_end", t_end, zero=True), dt)[0]
    if executor is not None and (workers is not None or not hasattr(executor, "submit")):
        raise TypeError("executor must be a concurrent.futures executor or a Dask client, without workers.")
    workers = local_cores() if workers is None else _checks.whole("workers", workers, 1, 4096)
    if not np.iterable(dbscan) or not len(dbscan) or any(np.asarray(pair).shape != (2,) for pair in dbscan):
        raise ValueError(f"dbscan must list pairs (eps, min_points), such as [(0.05, 12)]; got {dbscan!r}.")
    if speeds and any(model.weight is not None for model in models):
        raise ValueError("speeds are binned by neighbour count, which needs the top-hat; leave weight unset.")
    settings: dict[str, Any] = {
        "t_end": time_of(last, dt),
        "dt": dt,
        "seed": _checks.whole("seed", seed, 0),
        "record": sorted({*_times("record", record, dt, last), time_of(last, dt)}),
        "track": _times("track", track, dt, last),
        "dbscan": [[None if a is None else b for a, b in zip(pair, setting(1, *pair))] for pair in dbscan],
        "speeds": bool(speeds),
        "nucleus": _checks.whole("nucleus", nucleus, 0, min(model.n_agents for model in models)),
    }
    size = 4 * runs * len(settings["record"]) * sum(model.n_agents * model.dim for model in models)
    _checks.fits_in_memory("The recorded positions", size, "lower runs, or move times from record to track")
    specs = [describe(model) for model in models]
    if len({spec["folder"] for spec in specs}) < len(specs):
        raise ValueError("models lists one model twice, which would only repeat its runs; remove one.")

    folder = None if store is None else Store(store)
    with folder.writing(settings, specs) if folder else nullcontext():
        stored = [folder.load(settings, spec) if folder else {} for spec in specs]
        records = [{index: record for index, record in each.items() if index < runs} for each in stored]
        jobs = [(place, i) for i in range(runs) for place, each in enumerate(records) if i not in each]
        total = runs * len(models)
        with (
            progress_bar(progress, total=total, initial=total - len(jobs), unit="run", smoothing=0) as bar,
            closing(finished(models, settings, jobs, executor, workers)) as results,
        ):
            for (place, index), result in results:
                if folder:
                    folder.save(settings, specs[place], index, result)
                records[place][index] = result
                bar.update()
    return Results(settings, specs, records)
