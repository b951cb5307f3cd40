"""Runs as a process, which ends with code 0 once the system's default output has another name than the one given.

PortAudio sees the devices only as it starts, and the audio process cannot restart it while it plays.
"""

import select
import sys
from contextlib import suppress

import sounddevice

POLL_SECONDS = 1.5


def _default_has_changed(name: str) -> bool:
    sounddevice._terminate()
    sounddevice._initialize()
    with suppress(sounddevice.PortAudioError):  # there is no default output
        return bool(sounddevice.query_devices(kind="output")["name"] != name)
    return False


if __name__ == "__main__":
    # Standard input ends when the parent does.
    while not select.select([sys.stdin], [], [], POLL_SECONDS)[0]:
        if _default_has_changed(sys.argv[1]):
            sys.exit(0)
    sys.exit(1)
