"""What is in the rack. Every panel and control follows from a declaration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from tuiseq.dsp.catalog import EFFECTS, INSTRUMENTS, Patch
from tuiseq.dsp.parameters import Choice, Drawbars, Number, Parameter, Value
from tuiseq.engine import settings
from tuiseq.ui.state import MASTER, Channel, ScreenState


@dataclass(frozen=True)
class Control:
    parameter: Number | Choice
    value: Value
    set: Callable[[Value], None]
    upright: bool = False  # a drawbar


@dataclass(frozen=True)
class Panel:
    kind: Literal["strip", "instrument", "effect"]
    title: str
    controls: list[Control]
    patch: Patch | None = None
    slot: int = 0  # an effect's place in the chain

    @property
    def enabled(self) -> bool:
        return self.patch is None or self.patch.enabled

    @property
    def heading(self) -> str:
        return f"{'●' if self.enabled else '○'} {self.slot + 1} {self.title}" if self.kind == "effect" else self.title


def panels_of(state: ScreenState, channel: Channel) -> list[Panel]:
    """In the order in which a musician reaches for them: the levels, the instrument, the effects.

    Only those of the selected channel may be set.
    """
    is_master = channel.name == MASTER
    current = state.mix.master if is_master else state.mix.track(channel.name)
    levels: tuple[Number | Choice, ...] = (
        (settings.INPUT, settings.INPUT_GAIN, settings.OUTPUT_GAIN) if is_master else (settings.GAIN, settings.PAN)
    )
    strip = [Control(p, getattr(current, p.name), partial(_set_level, state, p.name)) for p in levels]
    panels = [Panel("strip", "master" if is_master else "levels", strip)]
    if instrument := state.instrument_of(channel):
        controls = _controls(INSTRUMENTS[instrument.type].parameters, instrument, partial(_set_instrument, state))
        panels.append(Panel("instrument", instrument.type, controls, instrument))
    for slot, effect in enumerate(current.effects):
        controls = _controls(EFFECTS[effect.type].parameters, effect, partial(set_effect, state, slot))
        panels.append(Panel("effect", effect.type, controls, effect, slot))
    return panels


def _controls(parameters: tuple[Parameter, ...], patch: Patch, store: Callable[[Patch, str], None]) -> list[Control]:
    def set_value(name: str, value: Value) -> None:
        store(patch.with_value(name, value), name)

    def set_digit(name: str, index: int, level: Value) -> None:
        digits = str(patch.values[name])
        set_value(name, f"{digits[:index]}{level}{digits[index + 1 :]}")

    controls = []
    for parameter in parameters:
        name, value = parameter.name, patch.values[parameter.name]
        if isinstance(parameter, Drawbars):
            bars = enumerate(zip(parameter.bars(), str(value), strict=True))
            controls += [Control(bar, int(digit), partial(set_digit, name, n), True) for n, (bar, digit) in bars]
        else:
            controls.append(Control(parameter, value, partial(set_value, name)))
    return controls


def _set_level(state: ScreenState, name: str, value: Value) -> None:
    state.change_selected(name, **{name: value})


def _set_instrument(state: ScreenState, patch: Patch, gesture: str) -> None:
    as_written = patch == state.selected.written and not state.selected.sampled
    state.change_selected(("instrument", gesture), instrument=None if as_written else patch)


def set_effect(state: ScreenState, slot: int, patch: Patch, gesture: str = "") -> None:
    effects = state.settings.effects
    state.change_selected(gesture and (slot, gesture), effects=(*effects[:slot], patch, *effects[slot + 1 :]))
