"""Asks a new process about devices: PortAudio lists them only as it starts, and may hang or print as it does."""

import json
import os
import subprocess
import sys
from dataclasses import asdict

from tuiseq.playback import devices
from tuiseq.playback.devices import Device, DeviceError
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.process import CHILD_OPTIONS, module_command

PATIENCE_SECONDS = 20


def list_devices() -> list[Device]:
    """Raises `DeviceError` if there is no PortAudio."""
    answer = _ask(None)
    if not isinstance(answer, list):
        raise DeviceError(answer or "the sound system does not answer")
    return [Device(**found) for found in answer]


def can_open(options: DeviceOptions) -> bool:
    return _ask(asdict(options)) is True


def _ask(question: object) -> object:
    command = [*module_command(__name__), json.dumps(question)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_SECONDS, **CHILD_OPTIONS
        )
        return json.loads(done.stdout.splitlines()[-1])
    except (OSError, subprocess.TimeoutExpired, ValueError, IndexError):
        return None


def _answer(question: dict[str, object] | None) -> object:
    from tuiseq.playback.outputs import open_output

    try:
        if question is None:
            return [asdict(device) for device in devices.all_devices()]
        options = DeviceOptions(**question)  # type: ignore[arg-type]
        if options.input:
            devices.find_input(options.input)
        return bool(open_output(options))
    except DeviceError as error:
        return str(error)


if __name__ == "__main__":
    print("\n" + json.dumps(_answer(json.loads(sys.argv[1]))), flush=True)
    os._exit(0)
