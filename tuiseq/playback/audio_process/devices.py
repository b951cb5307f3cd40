"""The sound devices that PortAudio knows."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tuiseq.playback.messages import Device, DeviceError
from tuiseq.wording import unknown

USUAL_PERIODS, MOST_PERIODS = 4, 32
INSTALL_PORTAUDIO = "sudo apt install libportaudio2 (Debian, Ubuntu), or the package portaudio elsewhere"


def portaudio() -> Any:
    """Returns the sounddevice module. Importing it starts PortAudio, which makes ALSA print to stderr."""
    try:
        import sounddevice
    except OSError as error:
        raise DeviceError(f"PortAudio is not installed. To get it: {INSTALL_PORTAUDIO}") from error
    except Exception as error:  # its own error class is out of reach when the import fails
        raise DeviceError(f"PortAudio did not start: {error}") from error
    return sounddevice


@contextmanager
def alsa_periods(blocks: float) -> Iterator[None]:
    """Gives a stream that is opened in this context one ALSA period for each block of its buffer.

    With fewer periods ALSA asks for blocks in bursts, and a save has to wait for the next burst.
    """
    set_periods: Callable[[int], object] = int
    with suppress(OSError, AttributeError):  # only Linux has this function
        set_periods = ctypes.CDLL("libportaudio.so.2").PaAlsa_SetNumPeriods
    set_periods(min(max(round(blocks), 1) + 1, MOST_PERIODS))
    try:
        yield
    finally:
        set_periods(USUAL_PERIODS)


def all_devices() -> list[Device]:
    sounddevice = portaudio()
    apis = sounddevice.query_hostapis()
    return [
        Device(
            index,
            found["name"],
            found["max_input_channels"],
            found["max_output_channels"],
            round(found["default_samplerate"]),
            found["default_low_output_latency"],
            index == sounddevice.default.device["output"],
            api["name"],
            index in (api["default_input_device"], api["default_output_device"]),
        )
        for index, found in enumerate(sounddevice.query_devices())
        for api in [apis[found["hostapi"]]]
    ]


def find_output(name: str | None) -> Device:
    outputs = [device for device in all_devices() if device.outputs]
    if not outputs:
        raise DeviceError("there is no output device. Plug one in, or start the sound server (PipeWire, PulseAudio)")
    if name is None:
        default = next((device for device in outputs if device.default), outputs[0])
        # MME lists the Sound Mapper first, which Windows moves to whatever becomes the default.
        return next(device for device in outputs if device.api == "MME") if default.api == "MME" else default
    return _by_name(name, outputs, "output device")


def find_input(name: str) -> Device:
    inputs = [device for device in all_devices() if device.inputs]
    if not inputs:
        raise DeviceError("there is no input device")
    if name == "default":  # only ALSA has a device of this name
        return next((device for device in inputs if device.index == portaudio().default.device["input"]), inputs[0])
    return _by_name(name, inputs, "input device")


def _by_name(name: str, devices: list[Device], kind: str) -> Device:
    """Finds a device by a part of its name, or by words of its name and its API: `WASAPI`, `speakers wasapi`."""
    # Windows lists each device once for each host API, so several matches are no error: the first is taken.
    wanted = name.casefold()
    exact = [device for device in devices if wanted in (device.name.casefold(), device.full_name.casefold())]
    partial = [device for device in devices if wanted in device.name.casefold()]
    by_words = [device for device in devices if all(word in device.full_name.casefold() for word in wanted.split())]
    if not by_words:
        raise DeviceError(str(unknown(kind, name, dict.fromkeys(device.name for device in devices))))
    return (exact or partial or [device for device in by_words if device.api_default] or by_words)[0]
