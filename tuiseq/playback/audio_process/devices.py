"""The sound devices that PortAudio knows."""

from typing import Any

from tuiseq.dsp.parameters import unknown
from tuiseq.playback.messages import Device, DeviceError

INSTALL_PORTAUDIO = "sudo apt install libportaudio2 (Debian, Ubuntu), or the package portaudio elsewhere"


def portaudio() -> Any:
    """The sounddevice module. Importing it starts PortAudio, which makes ALSA print to stderr."""
    try:
        import sounddevice
    except OSError as error:
        raise DeviceError(f"PortAudio is not installed. To get it: {INSTALL_PORTAUDIO}") from error
    except Exception as error:  # its own error class is out of reach when the import fails
        raise DeviceError(f"PortAudio did not start: {error}") from error
    return sounddevice


def all_devices() -> list[Device]:
    sounddevice = portaudio()
    return [
        Device(
            index,
            found["name"],
            found["max_input_channels"],
            found["max_output_channels"],
            round(found["default_samplerate"]),
            found["default_low_output_latency"],
            index == sounddevice.default.device["output"],
        )
        for index, found in enumerate(sounddevice.query_devices())
    ]


def find_output(name: str | None) -> Device:
    outputs = [device for device in all_devices() if device.outputs]
    if not outputs:
        raise DeviceError("there is no output device. Plug one in, or start the sound server (PipeWire, PulseAudio)")
    if name is None:
        return next((device for device in outputs if device.default), outputs[0])
    return _by_name(name, outputs, "output device")


def find_input(name: str) -> Device:
    inputs = [device for device in all_devices() if device.inputs]
    if not inputs:
        raise DeviceError("there is no input device")
    if name == "default":  # only ALSA has a device of this name
        return next((device for device in inputs if device.index == portaudio().default.device["input"]), inputs[0])
    return _by_name(name, inputs, "input device")


def _by_name(name: str, devices: list[Device], kind: str) -> Device:
    # Windows lists each device once for each host API, so several matches are no error: the first is taken.
    exact = [device for device in devices if device.name.casefold() == name.casefold()]
    partial = [device for device in devices if name.casefold() in device.name.casefold()]
    if not partial:
        raise DeviceError(str(unknown(kind, name, dict.fromkeys(device.name for device in devices))))
    return (exact or partial)[0]
