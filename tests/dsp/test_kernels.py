import gc

import numpy as np

from tuiseq.disk.audio.dither import Dither
from tuiseq.dsp.jit.kernel import kernel
from tuiseq.engine.warm_up import warm_up_all


def test_warming_up_compiles_every_kernel_in_exactly_one_form():
    """A second form would be compiled while the music plays, and at every start."""
    warm_up_all()
    Dither(0).rounded(np.zeros((1, 16), np.float32))  # which only a render needs
    kernels = [found for found in gc.get_objects() if type(found) is kernel]
    assert {found._function: len(found._compiled.signatures) for found in kernels} == {k._function: 1 for k in kernels}
