"""Lists and probes sound devices and MIDI ports, each time in a new process.

PortAudio finds devices only as it starts, and both it and the MIDI library may hang or print to the terminal.
"""

import json
import subprocess
from collections.abc import Callable, Iterable
from dataclasses import asdict

from tuiseq.playback.gear_messages import Side
from tuiseq.playback.messages import Device, DeviceError, DeviceOptions
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command

PATIENCE_SECONDS = 20


def list_devices() -> list[Device]:
    """Lists the sound devices. Raises `DeviceError` if there is no PortAudio."""
    answer = _ask_about_devices(None)
    if not isinstance(answer, list):
        raise DeviceError(answer or "the sound system does not answer")
    return [Device(**found) for found in answer]


def list_ports() -> list[dict[str, str]]:
    """Lists the MIDI ports. Raises `DeviceError` if there is no MIDI system."""
    answer = _answer_of("tuiseq.playback.gear.process.port_report")
    if not isinstance(answer, list):
        raise DeviceError(answer or "the MIDI system does not answer")
    return answer


def can_open_any(options: DeviceOptions, sides: Iterable[Side]) -> bool:
    return _ask_about_devices({"options": asdict(options), "sides": list(sides)}) is True


def wait_for_another_default(name: str, still_wanted: Callable[[], bool]) -> bool:
    """Returns True once the system's default output is no longer `name`, or False once `still_wanted` returns False.

    `still_wanted` is called in a loop, so it should pause before it returns.
    """
    command = [*module_command("tuiseq.playback.audio_process.default_watch"), name]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **CHILD_OPTIONS) as watch:
        while still_wanted():
            if watch.poll() is not None:
                return watch.returncode == 0
        watch.kill()
    return False


def _ask_about_devices(question: object) -> object:
    return _answer_of("tuiseq.playback.audio_process.device_report", json.dumps(question))


def _answer_of(module: str, *arguments: str) -> object:
    command = [*module_command(module), *arguments]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_SECONDS, **CHILD_OPTIONS
        )
        return json.loads(done.stdout.splitlines()[-1])
    except (OSError, subprocess.TimeoutExpired, ValueError, IndexError):
        return None
