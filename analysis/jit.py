"""The one way that a numba kernel is declared: serial, free of the GIL, and safely cached."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])


@functools.cache
def _cache_folder() -> str | None:
    """Return a writable folder named after the sources of all kernels, if there is one.

    numba does not notice a change to a callee in another file, so any change starts a new cache.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"@kernel" in source:
            digest.update(source)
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
    folder = _cache_folder()
    config: Any = numba.config
    # numba reads the folder while decorating, so other users of numba keep their own setting.
    previous, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        return cast(_Function, numba.njit(nogil=True, cache=folder is not None, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = previous
