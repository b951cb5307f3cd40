"""Waits for what real parts do."""

import os
import time

PATIENCE_SECONDS = float(os.environ.get("TUISEQ_PATIENCE", "60"))  # lower it to see failures sooner


def wait_for(condition, seconds=PATIENCE_SECONDS, explain=lambda: "", pause=0.02):
    """Returns the condition's first true value. The time allowed is generous: it only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"it never happened\n{explain()}"
        time.sleep(pause)
    return value
