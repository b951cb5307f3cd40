"""Asks a new process about devices: PortAudio lists them only as it starts, and may hang or print as it does."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from tuiseq.playback import devices
from tuiseq.playback.devices import Device, DeviceError
from tuiseq.playback.messages import DeviceOptions, Side
from tuiseq.playback.process import CHILD_OPTIONS, module_command

PATIENCE_SECONDS = 20
_held: list[object] = []  # PortAudio would call back into a stream that had been freed


def list_devices() -> list[Device]:
    """Raises `DeviceError` if there is no PortAudio."""
    answer = _ask(None)
    if not isinstance(answer, list):
        raise DeviceError(answer or "the sound system does not answer")
    return [Device(**found) for found in answer]


def can_open_any(options: DeviceOptions, sides: Iterable[Side]) -> bool:
    return _ask({"options": asdict(options), "sides": list(sides)}) is True


def _ask(question: object) -> object:
    command = [*module_command(__name__), json.dumps(question)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_SECONDS, **CHILD_OPTIONS
        )
        return json.loads(done.stdout.splitlines()[-1])
    except (OSError, subprocess.TimeoutExpired, ValueError, IndexError):
        return None


def _answer(question: dict[str, Any] | None) -> object:
    if question:
        return any(_opens(DeviceOptions(**question["options"]), side) for side in question["sides"])
    try:
        return [asdict(device) for device in devices.all_devices()]
    except DeviceError as error:
        return str(error)


def _opens(options: DeviceOptions, side: Side) -> bool:
    from tuiseq.playback.live_input import LiveInput
    from tuiseq.playback.outputs import open_output

    with suppress(DeviceError):
        if side == "input" and options.input:
            _held.append(LiveInput(options.input, options.fallback_rate, options.block))
        else:
            _held.append(open_output(options))
    return bool(_held)


if __name__ == "__main__":
    print("\n" + json.dumps(_answer(json.loads(sys.argv[1]))), flush=True)
    os._exit(0)
