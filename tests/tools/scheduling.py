"""A pytest plugin that says which tests are quick, and in what order and groups the workers get them."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BOOK_FOLDERS = [ROOT / name for name in ("book", "tests/book", "tests/build", "tests/workbench")]


def is_quick(item):
    """The package's tests are, unless they are marked slow or need a browser."""
    is_books = any(folder in item.path.parents for folder in BOOK_FOLDERS)
    return not (is_books or item.get_closest_marker("slow") or "browser" in getattr(item, "fixturenames", ()))


def pytest_ignore_collect(collection_path, config):
    """With --quick the book's tests are not even imported."""
    if config.option.quick and any(collection_path.is_relative_to(folder) for folder in BOOK_FOLDERS):
        return True


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    if config.option.quick:
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)

    # A group goes to one worker, in order. A notebook's cells need that, and a module's tests then share
    # their fixtures. A long module may name smaller groups of its own.
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))

    # Short files go last, so that no worker is left alone with a long one at the end.
    if hasattr(config, "workerinput"):
        long = {item.path for item in items if not is_quick(item)}
        items.sort(key=lambda item: (item.path not in long, item.path.suffix == ".ipynb"))
