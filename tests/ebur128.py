"""libebur128, an independent meter of loudness."""

import ctypes
import ctypes.util

import numpy as np

from tests.requirements import require

_INTEGRATED_AND_SHORT_TERM = 0b111


def reference_loudness(frames, rate):
    """Returns the integrated loudness of (frames, channels), and the short-term loudness at their end."""
    require(libraries=["ebur128"])
    library = ctypes.CDLL(ctypes.util.find_library("ebur128"))
    library.ebur128_init.restype = ctypes.c_void_p
    frames = np.ascontiguousarray(frames, np.float32)
    state = ctypes.c_void_p(library.ebur128_init(frames.shape[1], ctypes.c_ulong(rate), _INTEGRATED_AND_SHORT_TERM))
    integrated, short_term = ctypes.c_double(), ctypes.c_double()
    assert (
        library.ebur128_add_frames_float(state, ctypes.c_void_p(frames.ctypes.data), ctypes.c_size_t(len(frames))) == 0
    )
    assert library.ebur128_loudness_global(state, ctypes.byref(integrated)) == 0
    assert library.ebur128_loudness_shortterm(state, ctypes.byref(short_term)) == 0
    library.ebur128_destroy(ctypes.byref(state))
    return integrated.value, short_term.value
