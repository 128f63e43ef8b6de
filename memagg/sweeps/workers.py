"""Hands runs to local threads, an executor or Dask, and collects them as they finish."""

import os
import queue
import threading
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import cloudpickle

from ..model import Model
from .plan import Spec
from .task import Record, compute, compute_packed

Job = tuple[int, int]  # a model's place in the list, and a run's index


def local_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def finished(
    models: list[Model], settings: Spec, jobs: list[Job], executor: Any, workers: int
) -> Generator[tuple[Job, Record]]:
    """Yield runs as they finish. Closing the generator abandons the rest."""
    pending: dict[Future[Record], Job] = {}
    done: queue.SimpleQueue[Future[Record]] = queue.SimpleQueue()
    stop, local = threading.Event(), executor is None
    # The compiled loops release the GIL, so threads use every core and need no `if __name__` guard.
    pool = ThreadPoolExecutor(workers) if local else executor
    if hasattr(pool, "get_executor"):  # a Dask client
        pool = pool.get_executor(pure=False)
    packed = [] if local else [cloudpickle.dumps(model) for model in models]
    try:
        for model, index in jobs:
            if local:
                future = pool.submit(compute, models[model], settings, index, stop)
            else:
                future = pool.submit(compute_packed, packed[model], settings, index)
            pending[future] = model, index
            future.add_done_callback(done.put)
        while pending:
            try:
                future = done.get(timeout=0.2)  # an endless wait would block Ctrl-C on Windows
            except queue.Empty:
                continue
            yield pending.pop(future), future.result()
    finally:
        stop.set()
        for future in pending:
            future.cancel()
        if local:
            pool.shutdown(wait=False)
