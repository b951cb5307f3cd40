"""Runs as a short process, and answers one question of `device_search` as JSON."""

import json
import os
import sys
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from tuiseq.playback.audio_process import devices
from tuiseq.playback.audio_process.live_input import LiveInput
from tuiseq.playback.audio_process.outputs import open_output
from tuiseq.playback.gear_messages import Side
from tuiseq.playback.messages import DeviceError, DeviceOptions

_open_streams: list[object] = []  # kept alive, since PortAudio would call back into one that had been freed


def _answer(question: dict[str, Any] | None) -> object:
    if question:
        return any(_opens(DeviceOptions(**question["options"]), side) for side in question["sides"])
    try:
        return [asdict(device) for device in devices.all_devices()]
    except DeviceError as error:
        return str(error)


def _opens(options: DeviceOptions, side: Side) -> bool:
    with suppress(DeviceError):
        if side == "input" and options.input:
            _open_streams.append(LiveInput(options.input, options.fallback_rate, options.block_frames))
        else:
            _open_streams.append(open_output(options))
    return bool(_open_streams)


if __name__ == "__main__":
    print("\n" + json.dumps(_answer(json.loads(sys.argv[1]))), flush=True)
    os._exit(0)
