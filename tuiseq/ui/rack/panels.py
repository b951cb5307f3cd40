"""What is in the rack. Every panel and control follows from a declaration."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from tuiseq.dsp.catalog import INSTRUMENTS, Patch, panel_names
from tuiseq.dsp.general_midi import DRUM_BANK, GM, NAMES
from tuiseq.dsp.instruments.gm import selection_of
from tuiseq.dsp.parameters import Choice, Drawbars, Label, Number, Parameter, Switch, Value
from tuiseq.dsp.processor import Values
from tuiseq.dsp.values import shifted
from tuiseq.engine import settings
from tuiseq.engine.scenes import ENABLED
from tuiseq.engine.settings import LEVELS, LIVE_INPUT
from tuiseq.note_effects.catalog import ALL_EFFECTS, is_note_effect
from tuiseq.pattern.moving import Moving
from tuiseq.score import AUDIO
from tuiseq.ui.state import MASTER, Channel, ScreenState

Store = Callable[[str, Value], None]


@dataclass(frozen=True)
class Control:
    parameter: Parameter
    value: Value  # which may move
    now: Value  # where it is
    set: Callable[[Value], None]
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
    controls: list[Control]
    patch: Patch | None = None
    switch: Callable[[bool], None] | None = None  # an effect, on or off
    number: int = 0  # an effect's place in the chain
    slot: int | None = None  # its place among the set's effects; None for one that the score names
    playing: str = ""  # the name of `gm`'s program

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
    """In the order in which a musician reaches for them: the levels, the instrument, the effects.

    Only those of the selected channel may be set.
    """
    name, master, cast = channel.name, state.mix.master, state.cast

    def setter(panel: str, parameter: str, store: Store) -> Callable[[Value], None]:
        address = name, panel, parameter
        return partial(state.set_in_scene, address) if address in cast.written else partial(store, parameter)

    def controls(panel: str, parameters: tuple[Parameter, ...], values: Values, store: Store) -> list[Control]:
        found, in_scene = [], cast.values.get(name, {}).get(panel, {})
        for parameter in parameters:
            value = in_scene.get(parameter.name, values[parameter.name])
            now, turn = state.value_now(channel, panel, parameter.name, value), setter(panel, parameter.name, store)
            bars = range(len(parameter.bars())) if isinstance(parameter, Drawbars) else [None]
            found += [Control(parameter, value, now, turn, bar, parameter.name in in_scene) for bar in bars]
        return found

    # Values are stored over the set's own, so that those of a scene never leak into them.
    plain, heard = channel.voice.heard(state.mix.track(name)), state.heard(channel)
    if name == MASTER:
        strip = controls(LEVELS, settings.MASTER_PARAMETERS, master.levels, partial(_set_master, state))
        effects, shown = master.effects, master.under(cast).effects
    else:
        lines = {**plain.lines, settings.BARS.name: state.mix.track(name).bars or 0}
        strip = controls(LEVELS, _lines_of(channel), lines, state.set_line)
        effects, shown = plain.effects, heard.effects
    panels, written = [Panel("strip", "master" if name == MASTER else LEVELS, strip)], channel.voice.effects
    if patch := state.instrument_of(channel):
        store = partial(_store_in, patch, partial(_set_instrument, state))
        found = controls(patch.type, INSTRUMENTS[patch.type].parameters, patch.values, store)
        panels.append(Panel("instrument", patch.type, found, patch, playing=_program_name(channel, patch, found)))
    for number, (panel, patch) in enumerate(zip(panel_names(p.type for p in effects), effects, strict=True)):
        if (slot := number - len(written) if number >= len(written) else None) is None:
            store = partial(_store_in, patch, partial(_set_score_effect, state, panel, written[number]))
        else:
            store = partial(_store_in, patch, partial(_set_effect, state, slot))
        found = controls(panel, ALL_EFFECTS[patch.type].parameters, patch.values, store)
        panels.append(Panel("effect", patch.type, found, shown[number], setter(panel, ENABLED, store), number, slot))
    return panels


def _program_name(channel: Channel, patch: Patch, controls: list[Control]) -> str:
    if not (patch.type == GM and channel.part and channel.part.version):
        return ""
    selection = selection_of({control.parameter.name: control.now for control in controls})
    found = channel.part.version.loop.programs.get(selection)
    if isinstance(found, Patch):
        return found.type if selection.bank == DRUM_BANK else f"{NAMES[selection.program]} on {found.type}"
    return found.name if found else ""


def _store_in(patch: Patch, store: Callable[[Patch, str], None], name: str, value: Value) -> None:
    if name == ENABLED:
        store(replace(patch, enabled=bool(value)), "")
    else:
        store(patch.with_value(name, value), name)


def _lines_of(channel: Channel) -> tuple[Parameter, ...]:
    if channel.written:
        return settings.TRACK_PARAMETERS
    if channel.name == LIVE_INPUT:
        return settings.GAIN, settings.PAN
    is_file = channel.part is not None and channel.part.reading.notation == AUDIO
    return settings.GAIN, settings.PAN, *[settings.BARS] * is_file, settings.MUTE, settings.NAME


def _set_master(state: ScreenState, name: str, value: Value) -> None:
    state.change_selected(name, **{name: value})


def _set_instrument(state: ScreenState, patch: Patch, gesture: str) -> None:
    as_written = patch == state.selected.written and not state.selected.sampled
    state.change_selected(("instrument", gesture), instrument=None if as_written else patch)


def _set_effect(state: ScreenState, slot: int, patch: Patch, gesture: str) -> None:
    effects = state.settings.effects
    state.change_selected(gesture and (slot, gesture), effects=(*effects[:slot], patch, *effects[slot + 1 :]))


def _set_score_effect(state: ScreenState, panel: str, written: Patch, patch: Patch, gesture: str) -> None:
    """The set keeps only what differs from the score, so that a save can still change the rest."""
    as_written = {"enabled": True, **written.values}
    differs = {name: v for name, v in {"enabled": patch.enabled, **patch.values}.items() if v != as_written[name]}
    changed = {**state.mix.track(state.selected.name).score_effects, panel: differs}
    state.change_selected(gesture and (panel, gesture), score_effects={name: v for name, v in changed.items() if v})
