"""The drums of one voice that have levels of their own."""

from collections.abc import Callable

import numpy as np

from tuiseq.catalog.patch import Values
from tuiseq.catalog.routing import OWN_TRACK, drum_control, named_control
from tuiseq.dsp.instrument import NoteSettings
from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.engine.fader import SILENCE, Fader, balance
from tuiseq.engine.routes import FindInlet, Inlet, Routes

Glide = Callable[[Fader, dict[str, float]], None]  # takes a fader to new gains, at a time that the caller knows
Reroute = Callable[[Routes, dict[Inlet, float]], None]
_OF_A_STRIP = ("gain", "pan", "output")  # the others are given to each note as it starts


class _Strip:
    """One drum's sound, which either joins its track before the effects, or leaves for a bus at the track's level."""

    def __init__(self, rate: int, group: int) -> None:
        self.group, self.routes = group, Routes()
        self.staying, self.leaving = Fader(SILENCE, rate, metered=False), Fader(SILENCE, rate, metered=True)
        self._room, self._copy = np.zeros((2, 2 * MAX_BLOCK), np.float32)

    @property
    def gliding(self) -> bool:
        return self.staying.gliding or self.leaving.gliding

    def empty_block(self, frames: int) -> Audio:
        (block := self._room[: 2 * frames].reshape(2, frames)).fill(0)
        return block

    def process(self, audio: Audio, track: Audio, now: int, top: int) -> None:
        if self.routes.open_at(now):
            np.copyto(copy := self._copy[: audio.size].reshape(audio.shape), audio)
            self.leaving.process(copy)
            self.routes.pour(copy, now, top)
        else:
            self.leaving.skip(audio.shape[1])
        self.staying.process(audio)
        track += audio


class Drums:
    """A drum gets its strip with its first setting, and keeps it, so that a hit which rings never changes strips."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self.strips: dict[str, _Strip] = {}
        self.names = frozenset[str]()  # of the drums that have any setting
        self._levels: Values = {}

    def set(
        self,
        levels: Values,
        track: tuple[float, float] | None,
        find: FindInlet,
        glide: Glide,
        reroute: Reroute,
    ) -> None:
        """Follows a channel's levels. `track` is the gain and the pan of the whole track, or None if that is silent."""
        self._levels, named = levels, [found for found in map(named_control, levels) if found and found.drum]
        self.names = frozenset(one.drum for one in named)
        new = dict.fromkeys(
            one.drum for one in named if one.parameter.name.endswith(_OF_A_STRIP) and one.drum not in self.strips
        )
        self.strips |= {drum: _Strip(self._rate, group) for group, drum in enumerate(new, len(self.strips) + 1)}
        for drum, strip in self.strips.items():
            gain, pan, output = float(self._value(drum, "gain")), float(self._value(drum, "pan")), self.output_of(drum)
            inlet = None if output == OWN_TRACK else find(output, False, 0)
            staying = balance(gain, pan) if output == OWN_TRACK else SILENCE
            leaving = balance(gain + track[0], min(max(pan + track[1], -100), 100)) if track else SILENCE
            if drum in new:  # no note sounds on it yet
                strip.staying.set(staying, at_once=True)
                strip.leaving.set(leaving, at_once=True)
                strip.routes.set({inlet: 1.0} if inlet else {}, 0, 0)
            glide(strip.staying, staying)
            glide(strip.leaving, leaving)
            reroute(strip.routes, {inlet: 1.0} if inlet else {})

    def output_of(self, drum: str) -> str:
        return str(self._value(drum, "output"))

    def note_settings(self, drum: str, glide: float) -> NoteSettings:
        group = self.strips[drum].group if drum in self.strips else 0
        return NoteSettings(glide, float(self._value(drum, "tune")), float(self._value(drum, "decay")), group)

    def _value(self, drum: str, name: str) -> float | str:
        parameter = drum_control(drum, name)
        return self._levels.get(parameter.name, parameter.default)
