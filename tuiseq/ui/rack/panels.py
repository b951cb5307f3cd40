"""What is in the rack. Every panel and control follows from a declaration."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, panel_names
from tuiseq.catalog.general_midi import DRUM_BANK, GM, MIDI_OUT, NAMES
from tuiseq.catalog.levels import BARS, GAIN, MASTER_PARAMETERS, MUTE, NAME, PAN, TRACK_PARAMETERS
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Number, Parameter, Switch, Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import shifted
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.engine.scenes import ENABLED
from tuiseq.engine.settings import LEVELS, LIVE_INPUT, MASTER
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.moving import Moving
from tuiseq.score import AUDIO
from tuiseq.ui.state import Channel, ScreenState
from tuiseq.wording import printable


@dataclass(frozen=True)
class Control:
    parameter: Parameter
    value: Value  # which may move
    now: Value  # where it is
    set: Callable[[Value], None] = field(compare=False)
    bar: int | None = None  # which drawbar of its parameter it is
    in_scene: bool = False  # the playing scene sets it, so a turn changes that scene

    @property
    def slider(self) -> Number | Choice | Switch | Label:
        """What is shown, and turned."""
        return self.parameter.bars()[self.bar or 0] if isinstance(self.parameter, Drawbars) else self.parameter

    @property
    def moves(self) -> bool:
        return isinstance(self.value, Moving)

    def on_slider(self, value: Value) -> Value:
        return value if self.bar is None else int(str(value)[self.bar])

    def with_slider_at(self, value: Value, position: Value) -> Value:
        return position if self.bar is None else f"{str(value)[: self.bar]}{position}{str(value)[self.bar + 1 :]}"

    def nudged(self, value: Value, steps: float) -> Value:
        if isinstance(value, Moving):
            # It stops where one of its values would meet an end, so that it is never squeezed flat.
            fits = (size for size in (steps, steps / max(abs(steps), 1)) if self._has_room(value, size))
            size = next(fits, 0)
            return shifted(self.parameter, value, lambda one: self.nudged(one, size)) if size else value
        if isinstance(slider := self.slider, Label):
            return value
        return self.with_slider_at(value, slider.nudge(self.on_slider(value), steps))

    def _has_room(self, moving: Moving, steps: float) -> bool:
        if isinstance(slider := self.slider, Label):
            return False
        places = {self.on_slider(one) for one in moving.extremes}
        moves = [abs(slider.fraction(slider.nudge(one, steps)) - slider.fraction(one)) for one in places]
        return bool(moves) and min(moves) > 0.6 * max(moves)


@dataclass(frozen=True)
class Panel:
    kind: Literal["strip", "instrument", "effect"]
    title: str
    name: str  # in an address
    controls: list[Control]
    patch: Patch | None = None
    switch: Callable[[bool], None] | None = field(default=None, compare=False)  # an effect, on or off
    number: int = 0  # an effect's place in the chain
    slot: int | None = None  # its place among the set's effects; None for one that the score names
    playing: str = ""  # the name of `gm`'s program, or of `midi`'s port

    @property
    def enabled(self) -> bool:
        return self.patch is None or self.patch.enabled

    @property
    def heading(self) -> str:
        if self.kind != "effect":
            return f"{self.title}: {self.playing}" if self.playing else self.title
        title = "♪ " * is_note_effect(self.title) + self.title + " (score)" * (self.slot is None)
        return f"{'●' if self.enabled else '○'} {self.number + 1} {title}"


def panels_of(state: ScreenState, channel: Channel) -> list[Panel]:
    """In the order in which a musician reaches for them: the levels, the instrument, the effects."""
    name, master, cast = channel.name, state.mix.master, state.cast

    def controls(panel: str, parameters: tuple[Parameter, ...], values: Values) -> list[Control]:
        found, in_scene = [], cast.values.get(name, {}).get(panel, {})
        for parameter in parameters:
            value, address = in_scene.get(parameter.name, values[parameter.name]), (name, panel, parameter.name)
            now, turn = state.value_now(channel, panel, parameter.name, value), partial(state.set_control, address)
            bars = range(len(parameter.bars())) if isinstance(parameter, Drawbars) else [None]
            found += [Control(parameter, value, now, turn, bar, parameter.name in in_scene) for bar in bars]
        return found

    if name == MASTER:
        strip, effects = controls(LEVELS, MASTER_PARAMETERS, master.levels), master.under(cast).effects
    else:
        heard = state.heard(channel)
        lines = {**heard.lines, BARS.name: state.mix.track(name).bars or 0}
        strip, effects = controls(LEVELS, _lines_of(channel), lines), heard.effects
    panels, written = [Panel("strip", "master" if name == MASTER else LEVELS, LEVELS, strip)], channel.voice.effects
    if patch := state.instrument_of(channel):
        shown = INSTRUMENTS[patch.type].shown(patch.values, cast.values.get(name, {}).get(patch.type, {}))
        found = controls(patch.type, shown, patch.values)
        program = _port_name(state, patch) if patch.type == MIDI_OUT else _program_name(channel, patch, found)
        panels.append(Panel("instrument", patch.type, patch.type, found, patch, playing=program))
    for number, (panel, patch) in enumerate(zip(panel_names(p.type for p in effects), effects, strict=True)):
        found, slot = controls(panel, ALL_EFFECTS[patch.type].parameters, patch.values), number - len(written)
        switch = partial(state.set_control, (name, panel, ENABLED))
        panels.append(Panel("effect", patch.type, panel, found, patch, switch, number, slot if slot >= 0 else None))
    return panels


def _port_name(state: ScreenState, patch: Patch) -> str:
    gear = state.performance.gear
    return printable(dict(gear.report.outputs).get(str(patch.values["port"]), "")) if gear else ""


def _program_name(channel: Channel, patch: Patch, controls: list[Control]) -> str:
    if not (patch.type == GM and channel.part and channel.part.version):
        return ""
    selection = selection_of({control.parameter.name: control.now for control in controls})
    found = channel.part.version.loop.programs.get(selection)
    if isinstance(found, Patch):
        return found.type if selection.bank == DRUM_BANK else f"{NAMES[selection.program]} on {found.type}"
    return found.name if found else ""


def _lines_of(channel: Channel) -> tuple[Parameter, ...]:
    if channel.written:
        return TRACK_PARAMETERS
    if channel.name == LIVE_INPUT:
        return GAIN, PAN
    is_file = channel.part is not None and channel.part.reading.notation == AUDIO
    return GAIN, PAN, *[BARS] * is_file, MUTE, NAME
