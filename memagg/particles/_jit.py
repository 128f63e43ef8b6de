"""How the inner loops are compiled.

There is no ``fastmath``: every operation is rounded as IEEE 754 prescribes, in the order written,
so a seed gives the same run whatever the processor's vector width.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

Array = Any  # numba types these itself
Axes = tuple[int, ...]  # range(d) as a tuple: its length is known at compile time, so loops over it unroll

_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))

inner: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.njit(  # type: ignore[call-overload]
    error_model="numpy", forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the result on disk where that is possible."""
    # numba's cache watches only the function's own file, so name it after all the files that it inlines.
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return numba.njit(error_model="numpy", nogil=True, cache=True)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return numba.njit(error_model="numpy", nogil=True)(function)
