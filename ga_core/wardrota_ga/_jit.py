"""How kernels are compiled.

Kernels allocate nothing: Python hands them their arrays. That lets numba's reference counting be switched off, which
otherwise costs more than the work in a small function that takes a tuple of arrays. Nor do they use negative
indexes (see `_indexing.py`).
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

from numba import config, njit
from numba.core.caching import UserProvidedCacheLocator

from ._compilers import EntryCompiler, Kernel

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_ENTRY = _OPTIONS | {"pipeline_class": EntryCompiler}
_PACKAGE = Path(__file__).parent
_SOURCES = {path.relative_to(_PACKAGE): path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py"))}
_ABOVE_THE_ENGINES = "__init__.py", "_warming.py"
_BUILDS_ON = {"_memetic": ("_patterns",), "_thesis": ("_patterns",)}  # a test holds the imports to this


def sources_of(folder: str) -> list[Path]:
    """What a kernel in a top-level folder may depend on: the shared modules, that folder, and those it builds on."""
    folders = (folder, *_BUILDS_ON.get(folder, ()))
    shared = [path for path in _SOURCES if len(path.parts) == 1 and path.name not in _ABOVE_THE_ENGINES]
    return shared + [path for path in _SOURCES if len(path.parts) > 1 and path.parts[0] in folders]


@cache
def _digest(folder: str) -> str:
    sources = [(path.as_posix(), _SOURCES[path]) for path in sources_of(folder)]
    return hashlib.sha256(repr(sources).encode()).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """A function that only other kernels may call. It has no machine code of its own."""
    return cast(Function, Kernel(function, _OPTIONS))


def inline(function: Function) -> Function:
    """A kernel in a hot loop."""
    return cast(Function, Kernel(function, _OPTIONS | {"forceinline": True}))


@cache
def _find_a_cache_folder() -> None:
    """numba reads only a cache that it could also write. On a read-only installation, it gets a private copy."""
    if config.CACHE_DIR or os.access(_PACKAGE, os.W_OK):
        return
    compiled = [
        path for path in _PACKAGE.rglob("*.nb?") if f"_{_digest(path.relative_to(_PACKAGE).parts[0])}-" in path.name
    ]
    if compiled:
        config.CACHE_DIR = tempfile.mkdtemp(prefix="wardrota-")
        atexit.register(shutil.rmtree, config.CACHE_DIR, ignore_errors=True)
        for path in compiled:
            folder = Path(config.CACHE_DIR, UserProvidedCacheLocator.get_suitable_cache_subpath(str(path.parent)))
            folder.mkdir(exist_ok=True)
            shutil.copy(path, folder)


def entry(function: Function) -> Function:
    """A kernel that Python calls; its machine code is kept on disk."""
    # numba would notice a change to this function's file only, not to the kernels that it calls.
    function.__qualname__ += "_" + _digest(function.__module__.split(".")[1])
    _find_a_cache_folder()
    try:
        return cast(Function, njit(cache=True, **_ENTRY)(function))
    except RuntimeError:  # numba found no folder that it may write, so each start compiles
        return cast(Function, njit(**_ENTRY)(function))
