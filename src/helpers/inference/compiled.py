"""Compile hot loops with numba, and keep the machine code in the user's cache."""

import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from helpers import paths

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _cache_folder(package: Path) -> str:
    """A folder named after the package's sources.

    numba notices a change in a function's own file only, not in what it uses from others.
    """
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(package.glob("*.py"))))
    return str(paths.cache() / "compiled" / digest.hexdigest()[:16])


def compiled(function: Function) -> Function:
    """Compile on first use. The code releases the GIL, and divides by zero as NumPy does."""
    package = Path(str(sys.modules[function.__module__].__file__)).parent
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(package)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder can be written: compile in every run
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = before
