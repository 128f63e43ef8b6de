"""Progress bars that stay out of short runs and out of the built book, and never cost a run."""

import os
import sys
import threading
from contextlib import suppress
from typing import Any

from tqdm import tqdm


class _Bar(tqdm):
    _lock = threading.RLock()  # tqdm's own lock would fix multiprocessing's start method
    _instances = type(tqdm._instances)()  # the bars that this lock guards
    monitor_interval = 0  # leaves no thread behind


def _stream() -> Any:
    """Standard error, except in a notebook: there it is pink, and even an erased bar would leave a strip."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return sys.stdout if in_notebook else sys.stderr


class _Screen:
    """The bar's stream, which may be missing, closed, full or a broken pipe."""

    def __getattr__(self, name: str) -> Any:
        return getattr(_stream(), name)

    def write(self, text: str) -> None:
        with suppress(OSError, ValueError, AttributeError):
            _stream().write(text)
            _stream().flush()

    def flush(self) -> None:
        """Each write has flushed already."""


def progress_bar(show: bool | None, **options: Any) -> tqdm:
    """``show=None`` waits two seconds before it appears, and never does if MEMAGG_QUIET is set."""
    quiet = bool(os.environ.get("MEMAGG_QUIET")) if show is None else not show
    return _Bar(disable=quiet, delay=0 if show else 2, leave=bool(show), file=_Screen(), **options)
