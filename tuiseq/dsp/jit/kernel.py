"""The decorators that turn per-sample loops into machine code, and the types that those loops share.

Decorating is free: numba is imported, and a kernel compiled or loaded from its cache, on the kernel's first call.
"""

import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, SupportsFloat, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Audio: TypeAlias = NDArray[np.float32]  # shaped (2, frames), contiguous
Samples: TypeAlias = NDArray[np.float32]  # one channel
Scratch: TypeAlias = NDArray[np.float64]
Records: TypeAlias = NDArray[Any]  # an array with named fields
Record: TypeAlias = Any  # one element of such an array; kernels reach its fields as attributes

# Twice as many 32-bit floats fit in a vector. Wrap constants too: a plain number would widen the sum to 64 bits.
single = cast(Callable[[SupportsFloat], float], np.float32)

MAX_BLOCK = 32768  # the most frames that an instrument is asked for at once

P = ParamSpec("P")
R = TypeVar("R")

# Without numba's runtime, a kernel cannot allocate. Only fused multiply-adds are allowed of fastmath: the rest would
# drop NaN checks and reorder sums, which makes the output depend on the block size.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_unregistered: list[Callable[..., Any]] = []
_compiling = threading.Lock()


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call this function. It stays plain Python for everyone else."""
    _unregistered.append(function)
    return function


@inline
def counted(frame: int) -> float:
    """Convert a frame number to a float by way of 32 bits, since only AVX-512 vectorizes that from 64 bits."""
    return float(np.int32(frame))


class kernel(Generic[P, R]):
    """A function that runs as machine code, without the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None
        self._call: Callable[P, R] = self._first_call

    @property
    def is_at_hand(self) -> bool:
        """Whether the kernel is loaded or cached, so that a call would need no compiling."""
        from tuiseq.dsp.jit import cache as kernel_cache

        return bool(self._compiled) or kernel_cache.holds(self._function)

    if TYPE_CHECKING:

        def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...

    else:  # a method that passed the call on would take as long as a small kernel does
        __call__ = property(attrgetter("_call"))

    def _first_call(self, *args: P.args, **kwargs: P.kwargs) -> R:
        from tuiseq.dsp.jit import cache as kernel_cache

        with _compiling:
            folder = kernel_cache.folder_for(self._function)
            try:
                dispatcher = _dispatcher(self._function, folder)
                result: R = dispatcher(*args, **kwargs)
            except OSError:  # the cache's disk is full, and the kernel has not run yet
                dispatcher = _dispatcher(self._function, None)
                result = dispatcher(*args, **kwargs)
            if folder and dispatcher.stats.cache_misses:
                kernel_cache.seal(folder)
        self._compiled = self._call = dispatcher
        return result


def _dispatcher(function: Callable[..., Any], folder: Path | None) -> Any:
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(_unregistered.pop())
    # numba reads the folder as it wraps a function; a program that embeds tuiseq keeps its own setting.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=bool(folder), nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    # Before it looks in the cache, numba imports all that it could compile: a quarter of a second. Kernels that have
    # no runtime need none of it to load. Where numba has no such method, they just start more slowly.
    with suppress(AttributeError):
        dispatcher._cache.load_overload = dispatcher._cache._load_overload
    return dispatcher


def fields(*names: str, whole: tuple[str, ...] = ()) -> np.dtype[Any]:
    """Return a record type for a kernel's state: a float for each of `names`, and an integer for each of `whole`."""
    return np.dtype([(name, np.float64) for name in names] + [(name, np.int64) for name in whole], align=True)


def packing(layout: np.dtype[Any]) -> struct.Struct:
    """Return a struct that writes a record of `fields` as bytes, which is many times quicker than numpy."""
    return struct.Struct("=" + "".join("d" if layout[name] == np.float64 else "q" for name in layout.names or ()))
