"""What is in the rack. Every panel and control follows from a declaration."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import DRUM_BANK, GM, MIDI_OUT, NAMES
from tuiseq.catalog.levels import (
    BARS,
    GAIN,
    MASTER_PARAMETERS,
    MUTE,
    NAME,
    PAN,
    PITCH_PARAMETERS,
    SECTION,
    SET_PARAMETERS,
    VOICE_PARAMETERS,
)
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Number, Parameter, Switch, Value
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import shifted
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.liveset.track_list import TrackRow
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.moving import Moving
from tuiseq.score import AUDIO
from tuiseq.settings.addresses import GLOBALS, LEVELS, LIVE_INPUT, MASTER, Address, Panel, section_address
from tuiseq.ui.state import ScreenState
from tuiseq.wording import printable


@dataclass(frozen=True)
class Control:
    parameter: Parameter
    value: Value  # as it was set, which may be a pattern or a wave
    now: Value  # the value at this moment
    address: Address
    set: Callable[[Value], None] = field(compare=False)
    bar: int | None = None  # which drawbar of its parameter it is
    in_scene: bool = False  # the playing scene sets it, so a turn changes that scene

    @property
    def slider(self) -> Number | Choice | Switch | Label:
        """The parameter that the control shows and turns. For drawbars, that is one bar's."""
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
            # A moving value stops when one of its extremes reaches the end of the range, so that it keeps its depth.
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
class RackPanel:
    kind: Literal["strip", "instrument", "effect"]
    title: str
    identity: Panel
    controls: list[Control]
    enabled: bool = True
    number: int = 0  # an effect's place in the chain
    in_score: bool = False  # it is an effect that the score names
    playing: str = ""  # the name of `gm`'s program, or of `midi`'s port

    @property
    def heading(self) -> str:
        if self.kind != "effect":
            return f"{self.title}: {self.playing}" if self.playing else self.title
        title = "♪ " * is_note_effect(self.title) + self.title + " (score)" * self.in_score
        return f"{'●' if self.enabled else '○'} {self.number + 1} {title}"


def panels_of(state: ScreenState, track: TrackRow) -> list[RackPanel]:
    """A track's panels, in the order in which a musician reaches for them: levels, instrument, effects."""
    name, settings, score = track.identity, state.settings_of(track), state.settings.score_of(track.identity)
    stack, scene = state.settings, state.scene

    def is_set_by_scene(address: Address) -> bool:
        return bool(scene) and (address in stack.layer(scene) or stack.in_section(scene, address) is not None)

    def controls(panel: Panel, parameters: tuple[Parameter, ...]) -> list[Control]:
        found = []
        for parameter in parameters:
            address = Address(name, panel, parameter.name)
            is_of_performance = parameter.name == SECTION.name or panel == GLOBALS
            value = state.performance.value_of(address) if is_of_performance else settings.value(panel, parameter.name)
            now, turn = state.value_now(track, panel, parameter.name, value), partial(state.set_control, address)
            bars = range(len(parameter.bars())) if isinstance(parameter, Drawbars) else [None]
            found += [Control(parameter, value, now, address, turn, bar, is_set_by_scene(address)) for bar in bars]
        return found

    if name == MASTER:
        strip = controls(LEVELS, MASTER_PARAMETERS) + controls(GLOBALS, SET_PARAMETERS)
    else:
        strip = controls(LEVELS, _levels_of(state, track, score.takes_instrument))
    panels = [RackPanel("strip", "master" if name == MASTER else LEVELS.type, LEVELS, strip)]
    if (patch := settings.instrument) and (plain := state.instrument_of(track)):
        found = controls(own := Panel(patch.type), INSTRUMENTS[patch.type].shown(plain.values, patch.values))
        program = _port_name(state, patch) if patch.type == MIDI_OUT else _program_name(track, patch, found)
        panels.append(RackPanel("instrument", patch.type, own, found, patch.enabled, playing=program))
    for number, (own, patch) in enumerate(settings.effects.items()):
        found = controls(own, ALL_EFFECTS[patch.type].parameters)
        panels.append(RackPanel("effect", patch.type, own, found, patch.enabled, number, own in score.effects))
    return panels


def _port_name(state: ScreenState, patch: Patch) -> str:
    gear = state.performance.gear
    return printable(dict(gear.report.outputs).get(str(patch.values["port"]), "")) if gear else ""


def _program_name(track: TrackRow, patch: Patch, controls: list[Control]) -> str:
    if not (patch.type == GM and track.part and track.part.version):
        return ""
    selection = selection_of({control.parameter.name: control.now for control in controls})
    found = track.part.version.loop.programs.get(selection)
    if isinstance(found, Patch):
        return found.type if selection.bank == DRUM_BANK else f"{NAMES[selection.program]} on {found.type}"
    return found.name if found else ""


def _levels_of(state: ScreenState, track: TrackRow, plays_notes: bool) -> tuple[Parameter, ...]:
    if plays_notes:
        voice, section = track.voice, state.settings.names.parameter_at(section_address(track.identity))
        unused = () if voice and voice.has_relative_words else PITCH_PARAMETERS
        own = tuple(parameter for parameter in VOICE_PARAMETERS if parameter not in unused)
        return (*own, section) if section and voice and voice.sections else own
    if track.identity == LIVE_INPUT:
        return GAIN, PAN
    is_file = track.part is not None and track.part.reading.notation == AUDIO
    return GAIN, PAN, *[BARS] * is_file, MUTE, NAME
