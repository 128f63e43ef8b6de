"""``sweep``: checks a request, and computes the runs that its store lacks."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks
from .._machine import fits_in_memory, local_cores, memory_limit
from .._progress import progress_bar
from ..chance import MinPoints, setting, warn_of_radius
from ..identity import Description, as_stored, describe
from ..model import AnyModel, Mixture, Model, as_any_model, kinds_of
from ..particles._accuracy import warn_of_step
from ..particles._jit import require_compiler
from ..particles.clock import last_step, time_of
from ..particles.engine import check_size, make_scheme, working_bytes
from ..seeds import SeedLike
from ..theory.effective import effective_model, warn_if_effective
from . import plan
from .plan import Settings
from .results import Results
from .store import Store, is_flawed
from .task import Record, as_requested, end_of
from .workers import Job, finished


def _checked_models(models: Any, dt: float) -> list[AnyModel]:
    if _checks.is_unordered(models) and len(models) > 1:
        _checks.warn("models is a set, so the models are numbered in no fixed order; pass a list.")
    models = _checks.listed("models", models) if isinstance(models, Iterable) else [models]
    if not models:
        raise ValueError("models is empty; give at least one Model.")
    for model in models:
        make_scheme(as_any_model(model, "Each of models"), dt)
        check_size(model)
        warn_if_effective(model)
        warn_of_step(model, dt)
    return list(models)


def _local_workers(workers: Any, models: list[AnyModel], runs: int) -> int:
    """As many as asked for, or as the cores and the memory allow."""
    each = max(map(working_bytes, models))
    if workers is None:
        return max(1, min(local_cores(), memory_limit() // 2 // each))
    workers = _checks.whole("workers", workers, 1, 4096)
    at_once = min(workers, runs * len(models))
    fits_in_memory(f"{at_once} runs at once", at_once * each, "lower workers")
    return workers


def _warn_of_defaults(models: list[AnyModel], settings: Settings) -> None:
    """Warn now, and not once the runs are done, if DBSCAN's defaults do not suit these models."""
    if any(eps is None for eps, _ in settings["dbscan"]):
        for radius, dim in dict.fromkeys((model.radius, model.dim) for model in models):
            warn_of_radius(radius, dim, None)
    if settings["track"]:
        for agents, dim in dict.fromkeys((model.n_agents, model.dim) for model in models):
            for eps, min_points in settings["dbscan"]:
                setting(agents, dim, eps, min_points)


def _jobs(stored: list[dict[int, Record]], settings: Settings, runs: int, t_end: float) -> list[Job]:
    """The runs that are missing or too short, going round the models so that a partial sweep is balanced."""
    jobs = [Job(place, index, each.get(index)) for index in range(runs) for place, each in enumerate(stored)]
    return [job for job in jobs if job.earlier is None or end_of(job.earlier, settings) < t_end]


def _open(
    folder: Store, wanted: Settings, described: list[Description], runs: int
) -> tuple[Settings, list[dict[int, Record]]]:
    """Check that the request can be met in this store, and only then enter it in the manifest."""
    settings, models = folder.merged(wanted, described)
    stored = folder.load(settings, described, listed=models)
    jobs = _jobs(stored, settings, runs, wanted["t_end"])
    if wanted["speeds"]:  # a run's tallies cover all its time, and cannot be taken back to an earlier one
        ends = [end_of(each[index], settings) for each in stored for index in each if index < runs]
        if max(ends, default=0) > wanted["t_end"]:
            raise folder.mismatch("t_end", max(ends), wanted["t_end"])
    for job in jobs:
        if job.earlier and "memory" not in job.earlier:
            raise folder.error(
                f"was made with t_end = {end_of(job.earlier, settings)}, not {wanted['t_end']}, "
                "by a memagg that kept no layers to carry a run on from. "
                "Repeat its parameters to resume it, or use a new folder"
            )
    for place, model in enumerate(described):
        if is_flawed(stored[place], settings, model):
            folder.warn_of_flaw(model)
            if any(job.place == place for job in jobs):
                raise folder.error(
                    "is affected by a faulty start, so no sound run may join it; use a new folder"
                )
    if folder.read_only:
        if jobs:
            raise folder.error(f"is read-only, and lacks {len(jobs)} of these runs; extend a copy of it")
    elif not folder.manifest.exists() or (settings, models) != folder.read_manifest():
        folder.write_manifest(settings, models)
    return settings, stored


def _with_stored_numbers(model: AnyModel, stored: Description) -> AnyModel:
    """The model with the store's last digits, so that its new runs have the bits of an unbroken sweep."""

    def renumbered(kind: Model, numbers: Any) -> Model:
        changes = {name: numbers[name] for name in ("layers", "radius")}
        for name in "alpha", "epsilon":
            if rates := numbers[name]:
                changes[name] = rates[0] if len(set(rates)) == 1 else rates
        return replace(kind, **changes)

    kinds = list(map(renumbered, kinds_of(model), stored.get("kinds", [stored])))
    return Mixture(kinds) if isinstance(model, Mixture) else kinds[0]


def _as_in_store(
    folder: Store, models: list[AnyModel], described: list[Description]
) -> tuple[list[AnyModel], list[Description]]:
    """The models and their descriptions, in the store's own spelling where it has another."""
    stored = as_stored(described, folder.read_manifest()[1])
    respelt = [
        model if spelling is own else _with_stored_numbers(model, spelling)
        for model, own, spelling in zip(models, described, stored)
    ]
    return respelt, stored


def _complete(
    models: list[AnyModel],
    wanted: Settings,
    runs: int,
    folder: Store | None,
    executor: Any,
    workers: int,
    progress: bool | None,
) -> Results:
    """Compute what is missing."""
    described = [describe(model) for model in models]
    if len({each["folder"] for each in described}) < len(described):
        raise ValueError("models lists one model twice, which would only repeat its runs; remove one.")
    with folder.locked() if folder else nullcontext():
        settings = wanted
        stored: list[dict[int, Record]] = [{} for _ in models]
        if folder:
            if folder.manifest.exists():
                models, described = _as_in_store(folder, models, described)
            settings, stored = _open(folder, wanted, described, runs)
        jobs = _jobs(stored, settings, runs, wanted["t_end"])
        target = plan.until(settings, wanted["t_end"])
        total = runs * len(models)
        with (
            progress_bar(progress, total=total, initial=total - len(jobs), unit="run", smoothing=0) as bar,
            closing(finished(models, target, jobs, executor, workers)) as results,
        ):
            for job, record in results:
                if folder:
                    folder.save(target, described[job.place], job.run, record)
                del record["memory"]
                stored[job.place][job.run] = record
                bar.update()
    records = [{i: as_requested(each[i], settings, wanted) for i in range(runs)} for each in stored]
    return Results(wanted, described, records)


def sweep(
    models: AnyModel | Iterable[AnyModel],
    runs: int = 100,
    t_end: float = 1e4,
    dt: float | None = 1e-3,
    seed: SeedLike | None = 0,
    store: str | os.PathLike[str] | None = None,
    executor: Any = None,
    *,
    memory: str | None = None,
    record: ArrayLike | None = (),
    track: ArrayLike | None = (),
    dbscan: Sequence[tuple[float | None, MinPoints]] = ((None, None),),
    speeds: bool = False,
    nucleus: int = 0,
    workers: int | None = None,
    progress: bool | None = None,
) -> Results:
    """Simulate each model ``runs`` times, going round the models so that a partial sweep is balanced.

    Run number i is ``simulate(model, t_end, dt, seed=(seed, i))``, wherever and whenever it is computed.

    Args:
        models: One :class:`Model` or :class:`Mixture`, or several.
        runs: Runs per model. Asking for more, or adding models to the list, extends a store.
        t_end: The time to reach. A later one carries a store's runs on from where they ended.
        dt: The time step. One that is too coarse for a model gets a warning, as in :func:`simulate`.
        seed: As in :func:`simulate`. To resume a store, give a number: a generator moves on with each use.
        store: A folder in which each finished run is kept, so that the same call resumes.
        executor: A ``concurrent.futures`` executor or a Dask client. By default, this machine's cores.
        memory: ``"resting"``, which is the default, or ``"moving"``, as in :func:`simulate`.
        record: Times at which to keep the positions. The end is always kept.
        track: Times at which to keep cluster statistics only, for :meth:`Results.history`.
        dbscan: The pairs ``(eps, min_points)`` to track with, as in :func:`find_clusters`.
            ``None`` is the paper's value, with a warning at the start if that does not suit a model.
        speeds: Sample speed against neighbour count at every hundredth step, for :meth:`Results.speeds`.
        nucleus: Start this many agents at rest at the centre, all within reach of one another.
        workers: How many local cores to use; by default as many as a CPU quota and the memory allow.
        progress: Show a bar. By default only for a sweep that takes over two seconds.

    >>> from memagg import Model
    >>> results = sweep([Model(layers=K, dim=1) for K in (0, 1)], runs=3, t_end=0.1)
    >>> len(results.to_dataframe(min_points="calibrated"))
    6
    """
    runs = _checks.whole("runs", runs, 1, 100_000)
    dt = _checks.number("dt", 1e-3 if dt is None else dt)
    models = _checked_models(models, dt)
    last = last_step(t_end, dt)
    if executor is None:
        require_compiler()
    elif workers is not None or not hasattr(executor, "submit"):
        raise TypeError("executor must be a concurrent.futures executor or a Dask client, without workers.")
    workers = _local_workers(workers, models, runs)
    settings: Settings = {
        "t_end": time_of(last, dt),
        "dt": dt,
        "seed": plan.checked_seed(seed),
        "record": sorted({*plan.checked_times("record", record, dt, last), time_of(last, dt)}),
        "track": plan.checked_times("track", track, dt, last),
        "dbscan": plan.checked_dbscan(dbscan),
        "speeds": _checks.flag("speeds", speeds),
        "nucleus": _checks.whole("nucleus", nucleus, 0, min(model.n_agents for model in models)),
    }
    if plan.checked_memory(memory):
        settings["memory"] = "moving"
    for model in models:
        if speeds and (model.weight is not None or len(kinds_of(model)) > 1):
            raise ValueError(
                "speeds are binned by neighbour count, which needs one kind and the top-hat weight."
            )
        if memory == "moving":
            effective_model(model)  # refuses now what a run would refuse
    _warn_of_defaults(models, settings)
    size = 4 * runs * len(settings["record"]) * sum(model.n_agents * model.dim for model in models)
    fits_in_memory("The recorded positions", size, "lower runs, or move times from record to track")
    folder = None if store is None else Store(store)
    return _complete(models, settings, runs, folder, executor, workers, progress)
