"""How the inner loops are compiled.

There is no ``fastmath``: every operation is rounded as IEEE 754 prescribes, in the order written,
so a seed gives the same run whatever the processor's vector width.

Whatever is used here beyond numba's documented interface is optional: without it only time is lost.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

Array = Any  # numba types these itself
Axes = tuple[int, ...]  # range(d) as a tuple: its length is known at compile time, so loops over it unroll
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_COMPILED = "_jit", "counting", "lanes", "line", "neighbours", "noise", "stepping", "tables", "weighing"
_SOURCES = zlib.crc32(b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _COMPILED))


def _if_known(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that this numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _inlined(counts_references: bool) -> Decorator:
    """The decorator for a function that only compiled code calls."""
    savings = _if_known(_nrt=counts_references, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    options: Any = {"error_model": "numpy", "forceinline": True, **savings}
    return numba.njit(**options)


# Counting references to arrays takes a large share of a short step, so only those that make arrays do it.
inner = _inlined(counts_references=False)
allocating = _inlined(counts_references=True)


class _ForgivingCache:
    """numba's cache on disk, except that a damaged or full one costs a compilation and nothing more."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, *arguments: Any, **options: Any) -> Any:
        with suppress(Exception):  # unpickling fails in many ways
            code = self._cache.load_overload(signature, *arguments, **options)
            # numba writes the index before the code, so after a kill it can point to code for other types.
            if code is None or code.signature.args == tuple(signature):
                return code
        with suppress(Exception):
            self._cache.flush()  # an empty index, which the next save can read
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments, **options)


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the result on disk where that is possible."""
    # numba's cache watches only the function's own file, so name it after all the files that it inlines.
    function.__qualname__ += f"_{_SOURCES:08x}"
    compiled: Any = numba.njit(error_model="numpy", nogil=True)(function)
    # There is no cache if neither the package's folder nor the user's is writable (RuntimeError), and
    # numba's own stays as it is if it goes by another name (AttributeError).
    with suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        compiled._cache = _ForgivingCache(compiled._cache)
    return compiled


def require_compiler() -> None:
    """The vector instructions have no counterpart in plain Python."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise RuntimeError("memagg cannot simulate while NUMBA_DISABLE_JIT is set; unset it and start again.")
