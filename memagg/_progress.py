"""Progress bars that stay out of short runs and out of the built book."""

import os
from typing import Any

from tqdm import tqdm


def progress_bar(show: bool | None, **options: Any) -> tqdm:
    """``show=None`` waits two seconds before it appears, and never does if MEMAGG_QUIET is set."""
    quiet = bool(os.environ.get("MEMAGG_QUIET")) if show is None else not show
    return tqdm(disable=quiet, delay=0 if show else 2, leave=bool(show), **options)
