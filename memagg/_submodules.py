"""Makes a package's modules its attributes, without importing them before they are asked for."""

import importlib
import importlib.util
from collections.abc import Callable
from typing import Any


def on_demand(package: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for this package."""

    def load(name: str) -> Any:
        module = f"{package}.{name}"
        if not name.isidentifier() or name.startswith("__") or importlib.util.find_spec(module) is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(module)

    return load
