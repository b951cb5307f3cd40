"""Keeps each port name that the set asks for connected to a real port, while ports come and go."""

import time
from collections.abc import Callable, Collection

from tuiseq.playback.gear.process.echoes import Echoes
from tuiseq.playback.gear.process.midi_in import MidiInput
from tuiseq.playback.gear.process.midi_out import MidiOutput
from tuiseq.playback.gear.process.ports import MidiSystem, Port, PortError, fits
from tuiseq.playback.gear_messages import GearStatus, Side

RETRY_SECONDS = 2  # between two tries to find a MIDI system that is missing
MOST_AT_ONCE = 64  # messages from one input, so that a flood holds no note back
DRAIN_SECONDS = 0.05  # for the last messages to get out


class Patchbay:
    def __init__(
        self, inputs: dict[str, MidiInput], takes_clock: bool, again: bool, on_open: Callable[[str], None]
    ) -> None:
        self.outputs: dict[str, MidiOutput] = {}
        self.wanted: tuple[str, ...] = ()  # the names of the outputs that the set uses now
        self._offered: tuple[str, ...] = ()
        self.inputs, self._takes_clock, self._again, self._on_open = inputs, takes_clock, again, on_open
        self._polled: dict[str, Port] = {}
        self._echoes = Echoes()
        self._system: MidiSystem | None = None
        self._system_problem, self._retry_at = "", 0.0
        self._problems: dict[tuple[Side, str], str] = {}

    def output(self, name: str) -> MidiOutput:
        if name not in self.outputs:
            self.outputs[name] = MidiOutput(self._record_sent)
            self.scan()
        return self.outputs[name]

    def report(self) -> GearStatus:
        problems = (why for (side, name), why in self._problems.items() if side == "input" or name in self.wanted)
        return GearStatus(
            problems=tuple(dict.fromkeys(problems)),
            outputs=tuple((name, one.port.name) for name, one in self.outputs.items() if one.port),
            inputs=tuple(port.name for port in self._polled.values()),
            offered=self._offered,
        )

    def scan(self) -> None:
        """Opens and closes ports to match the system's. An unwanted output stays until its last note is over."""
        kept = {name: one for name, one in self.outputs.items() if not one.is_idle}
        self.outputs = {name: self.outputs.get(name) or MidiOutput(self._record_sent) for name in (*self.wanted, *kept)}
        for name, port in self._ports("output", self.outputs).items():
            if port is not (output := self.outputs[name]).port:
                output.port = port
                if port:
                    output.panic(range(16)) if self._again else output.silence()
                    self._on_open(name)
        self._again = False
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
                    self.inputs[name].receive(message, now)

    def close(self) -> None:
        for output in self.outputs.values():
            output.silence()
        if self._system:
            time.sleep(DRAIN_SECONDS)
            self._system.close()

    def _record_sent(self, port: str, message: bytes) -> None:
        if self.inputs:
            self._echoes.record_sent(port, message, time.perf_counter())

    def _ports(self, side: Side, wanted: Collection[str]) -> dict[str, Port | None]:
        found: dict[str, Port | None] = dict.fromkeys(wanted)
        if not (system := self._found_system() if wanted else self._system):
            self._problems |= {(side, name): self._system_problem for name in wanted}
            return found
        names = system.names(side)
        self._offered = tuple(names) if side == "output" else self._offered
        system.close_others(side, [name for name in names if any(fits(one, name) for one in wanted)])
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
                self._system_problem, self._retry_at = str(error), time.monotonic() + RETRY_SECONDS
        return self._system
