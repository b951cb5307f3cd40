"""The decorators that turn per-sample loops into machine code, and the types that those loops share.

Decorating is free: numba is imported, and a kernel compiled or loaded from its cache, on the kernel's first call.
"""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

import numpy as np
import platformdirs
from numpy.typing import NDArray

Audio: TypeAlias = NDArray[np.float32]  # shaped (2, frames), contiguous
Samples: TypeAlias = NDArray[np.float32]  # one channel
Scratch: TypeAlias = NDArray[np.float64]
Records: TypeAlias = NDArray[Any]  # an array with named fields
Record: TypeAlias = Any  # one element of such an array; kernels reach its fields as attributes

MAX_BLOCK = 8192  # the most frames that a kernel is asked for at once

P = ParamSpec("P")
R = TypeVar("R")

# No runtime: a kernel cannot allocate. Of fastmath only fused multiply-adds, since the rest would drop NaN checks
# and reorder sums, which makes the output depend on the block size.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_unregistered: list[Callable[..., Any]] = []
_compiling = threading.Lock()


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call this function. It stays plain Python for everyone else."""
    _unregistered.append(function)
    return function


class kernel(Generic[P, R]):
    """A function that runs as machine code, without the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return (self._compiled or self._compile())(*args, **kwargs)

    def _compile(self) -> Callable[P, R]:
        import numba
        from numba.extending import register_jitable

        with _compiling:
            while _unregistered:
                register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(_unregistered.pop())
            # numba reads the folder as it wraps a function; a program that embeds tuiseq keeps its own setting.
            theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
            try:
                compiled: Callable[P, R] = numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(
                    self._function
                )
            finally:
                numba.config.CACHE_DIR = theirs
        self._compiled = compiled
        return compiled


@cache
def cache_folder() -> Path:
    """Where compiled kernels are kept.

    numba notices a change to a kernel's own file only. What kernels share lives directly in this package, so a
    digest of those files names the folder.
    """
    shared = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return platformdirs.user_cache_path("tuiseq", appauthor=False) / "kernels" / hashlib.sha1(shared).hexdigest()[:12]


def fields(*names: str, whole: tuple[str, ...] = ()) -> np.dtype[Any]:
    """A record type for a kernel's state: these floats, and these whole numbers."""
    return np.dtype([(name, np.float64) for name in names] + [(name, np.int64) for name in whole], align=True)
