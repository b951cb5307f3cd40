"""Waits for what real parts do."""

import time


def wait_for(condition, seconds=60, explain=lambda: ""):
    """The condition's first true value. The time allowed is generous: it only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"it never happened\n{explain()}"
        time.sleep(0.02)
    return value
