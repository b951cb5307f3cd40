"""Asks a new process about devices and ports. PortAudio lists them only as it starts, and both may hang or print."""

import json
import subprocess
from collections.abc import Callable, Iterable
from dataclasses import asdict

from tuiseq.playback.messages import Device, DeviceError, DeviceOptions, Side
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command

PATIENCE_SECONDS = 20


def list_devices() -> list[Device]:
    """Raises `DeviceError` if there is no PortAudio."""
    answer = _ask(None)
    if not isinstance(answer, list):
        raise DeviceError(answer or "the sound system does not answer")
    return [Device(**found) for found in answer]


def list_ports() -> list[dict[str, str]]:
    """Of MIDI. Raises `DeviceError` if there is no MIDI system."""
    answer = _answer_of("tuiseq.playback.gear.process.port_report")
    if not isinstance(answer, list):
        raise DeviceError(answer or "the MIDI system does not answer")
    return answer


def can_open_any(options: DeviceOptions, sides: Iterable[Side]) -> bool:
    return _ask({"options": asdict(options), "sides": list(sides)}) is True


def wait_for_another_default(name: str, still_wanted: Callable[[], bool]) -> bool:
    """Whether the system's default output changed from this one. `still_wanted` is asked in a loop, and waits."""
    command = [*module_command("tuiseq.playback.audio_process.default_watch"), name]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **CHILD_OPTIONS) as watch:
        while still_wanted():
            if watch.poll() is not None:
                return watch.returncode == 0
        watch.kill()
    return False


def _ask(question: object) -> object:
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
