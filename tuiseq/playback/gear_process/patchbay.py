"""Keeps each name that is asked for on its port, while ports come and go."""

import time
from collections.abc import Callable, Collection

from tuiseq.playback.gear.messages import OWN_PORT
from tuiseq.playback.gear_process.midi_in import Echoes, Input
from tuiseq.playback.gear_process.midi_out import Output
from tuiseq.playback.gear_process.ports import MidiSystem, Port, PortError, Side

RETRY_SECONDS = 2  # for a MIDI system that is missing
MOST_AT_ONCE = 64  # messages from one input, so that a flood holds no note back
DRAIN_SECONDS = 0.05  # for the last messages to get out


class Patchbay:
    def __init__(
        self, inputs: dict[str, Input], takes_clock: bool, again: bool, on_open: Callable[[str], None]
    ) -> None:
        self.outputs: dict[str, Output] = {}
        self.inputs, self._takes_clock, self._again, self._on_open = inputs, takes_clock, again, on_open
        self._polled: dict[str, Port] = {}
        self._echoes = Echoes()
        self._system: MidiSystem | None = None
        self._lack, self._retry_at = "", 0.0
        self._problems: dict[tuple[Side, str], str] = {}

    def output(self, name: str) -> Output:
        if name not in self.outputs:
            self.outputs[name] = Output(self._note_sent)
            self.look()
        return self.outputs[name]

    def problems(self, outputs: Collection[str]) -> tuple[str, ...]:
        """Of the inputs, and of these."""
        found = (why for (side, name), why in self._problems.items() if side == "input" or name in outputs)
        return tuple(dict.fromkeys(found))

    def in_words(self, outputs: Collection[str]) -> tuple[str, ...]:
        sent = (port for name, one in self.outputs.items() if name in outputs and (port := one.port))
        lines = [f"MIDI out: {port.name}" for port in sent] + [f"MIDI in: {p.name}" for p in self._polled.values()]
        return tuple(dict.fromkeys(line + " (virtual)" * line.endswith(f": {OWN_PORT}") for line in lines))

    def look(self) -> None:
        for name, port in self._ports("output", self.outputs).items():
            if port is not (output := self.outputs[name]).port:
                output.port = port
                if port:
                    output.panic(range(16)) if self._again else output.silence()
                    self._on_open(name)
        found = self._ports("input", self.inputs)
        for name, port in found.items():
            if port is not self._polled.get(name):
                self.inputs[name].lift_all()
        self._polled = {name: port for name, port in found.items() if port}

    def poll(self) -> None:
        for name, port in self._polled.items():
            for _ in range(MOST_AT_ONCE):
                if not (message := port.poll()):
                    break
                if not self._echoes.is_ours(message, now := time.perf_counter()):
                    self.inputs[name].hear(message, now)

    def close(self) -> None:
        for output in self.outputs.values():
            output.silence()
        if self._system:
            time.sleep(DRAIN_SECONDS)
            self._system.close()

    def _note_sent(self, message: bytes) -> None:
        if self.inputs:
            self._echoes.note_sent(message, time.perf_counter())

    def _ports(self, side: Side, wanted: Collection[str]) -> dict[str, Port | None]:
        found: dict[str, Port | None] = dict.fromkeys(wanted)
        if not (wanted and (system := self._found_system())):
            self._problems |= {(side, name): self._lack for name in wanted}
            return found
        system.close_lost(side, names := system.names(side))
        for name in wanted:
            try:
                found[name] = system.find(side, name, names)
                self._problems.pop((side, name), None)
            except PortError as error:
                self._problems[side, name] = str(error)
        return found

    def _found_system(self) -> MidiSystem | None:
        if self._system is None and time.monotonic() >= self._retry_at:
            try:
                self._system = MidiSystem(self._takes_clock)
            except PortError as error:
                self._lack, self._retry_at = str(error), time.monotonic() + RETRY_SECONDS
        return self._system
