"""Runs as a short process, and lists the MIDI ports as JSON. Their libraries print, and may hang."""

import json
import os

from tuiseq.playback.gear.process.ports import MidiSystem, PortError
from tuiseq.playback.gear_messages import Side

SIDES: tuple[Side, ...] = ("output", "input")


def _answer() -> object:
    try:
        system = MidiSystem()
    except PortError as error:
        return str(error)
    ports = [{"name": name, "direction": side, "api": system.name} for side in SIDES for name in system.names(side)]
    system.close()
    return ports


if __name__ == "__main__":
    print("\n" + json.dumps(_answer()), flush=True)
    os._exit(0)
