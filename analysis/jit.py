"""The one way that a numba kernel is declared: serial, free of the GIL, and safely cached."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(r"^from (analysis[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _source(module: str) -> str:
    """Return the text of a module of this package, or nothing if the name is not that of one."""
    path = Path(__file__).parent.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def sources_behind(module: str) -> list[str]:
    """Return a module's name and those of all the modules of this package that it imports, however indirectly."""
    found = [module]
    for name in found:
        for parent, names in _IMPORT.findall(_source(name)):
            candidates = [parent, *(f"{parent}.{child}" for child in re.findall(r"\w+", names))]
            found += [candidate for candidate in candidates if candidate not in found and _source(candidate)]
    return found


@functools.cache
def _cache_folder(module: str) -> str | None:
    """Return a writable folder named after all the sources that a module's kernels may use, if there is one.

    numba does not notice a change to a callee or a constant in another file, so any change starts a new cache.
    """
    digest = hashlib.sha256("".join(map(_source, sources_behind(module))).encode())
    roots = (
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_dir("weldwatch"),
        os.environ.get("WELDWATCH_DATA_DIR"),
    )
    for root in filter(None, roots):
        folder = Path(root) / "kernels" / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. Never parallel: numba's pool aborts when two threads enter it."""
    folder = _cache_folder(function.__module__)
    config: Any = numba.config
    # numba reads the folder while decorating, so other users of numba keep their own setting.
    previous, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        declare = numba.njit(nogil=True, cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True)
        return cast(_Function, declare(function))
    finally:
        config.CACHE_DIR = previous


def inner_kernel(function: _Function) -> _Function:
    """Compile `function` into the kernels that call it. Called from Python, it stays plain Python.

    It may neither make nor return an array, which spares it from counting references to those it is given.
    """
    return cast(_Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))
