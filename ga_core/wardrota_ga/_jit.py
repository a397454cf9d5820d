"""How kernels are compiled.

Kernels allocate nothing: Python hands them their arrays. That lets numba's reference counting be switched off, which
otherwise costs more than the work in a small function that takes a tuple of arrays.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_SOURCE_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """A function that other kernels call."""
    return cast(Function, njit(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A kernel in a hot loop."""
    return cast(Function, njit(forceinline=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls; its machine code is kept on disk."""
    # numba would notice a change to this function's file only, not to the kernels that it calls.
    function.__qualname__ += f"_{_SOURCE_DIGEST}"
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable folder for the cache
        return kernel(function)
