"""Gets the kernels ready. On the first run a second process compiles from the other end, which halves the wait."""

import os
import subprocess
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import BinaryIO

from tuiseq.dsp.kernel import kernel
from tuiseq.engine.warm_up import warm_up_steps
from tuiseq.playback.messages import Compiling
from tuiseq.playback.subprocesses import module_command, take_standard_input


def load_kernels(rate: int, report: Callable[[Compiling], None]) -> None:
    steps, helper = warm_up_steps(rate), None
    with ExitStack() as stack:
        for done, step in enumerate(steps):
            if kernel.cache_misses:
                report(Compiling(done, len(steps)))
                if helper is None and done < len(steps) // 4 and (os.cpu_count() or 1) > 1:
                    helper = stack.enter_context(subprocess.Popen(module_command(__name__), stdin=subprocess.PIPE))
                    stack.callback(helper.kill)
            step()


def _end_with_parent(pipe: BinaryIO) -> None:
    os.read(pipe.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=(take_standard_input(),), daemon=True).start()
    for later_step in reversed(warm_up_steps(48000)):
        later_step()
