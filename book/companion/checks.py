"""A chapter's claims, as checks that fail a test but never stop a reader."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from IPython import get_ipython

# pytest sets the first for nbval's kernels, and the book's build sets the second.
STRICT_VARIABLES = "PYTEST_VERSION", "MEMAGG_STRICT"


def is_strict() -> bool:
    """Must a false claim fail? It must everywhere but in a reader's notebook."""
    in_notebook = hasattr(get_ipython(), "kernel")
    return not in_notebook or any(name in os.environ for name in STRICT_VARIABLES)


@contextmanager
def check(claim: str) -> Iterator[None]:
    """Run the statements that support a claim of the text.

    A reader who has changed the chapter may have made the claim false, or its statements meaningless.
    That reader is told so, and the notebook runs on.
    """
    try:
        yield
    except Exception as error:
        if is_strict():
            error.add_note(f"The claim was: {claim}")
            raise
        print(f"This no longer holds, perhaps because you changed something: {claim}")
        if not isinstance(error, AssertionError):
            print(f"Its code stopped at {type(error).__name__}: {error}")


def whole_layers(layers: float, least: int = 1) -> int:
    """The nearest K that a chapter's own code can take. A reader who chose another is told so."""
    nearest = max(least, round(layers))
    if nearest != layers:
        print(f"This chapter needs a whole number of layers from {least}, so it goes on with K = {nearest}.")
    return nearest
