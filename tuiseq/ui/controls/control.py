"""One control of a channel, with its value and the way to set it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from tuiseq.catalog.levels import PAN, SECTION
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Number, Parameter, Switch, Value
from tuiseq.catalog.routing import READY_MADE, BusName, named_control, send_to
from tuiseq.catalog.values import shifted
from tuiseq.liveset.track_list import TrackRow
from tuiseq.pattern.moving import Moving
from tuiseq.settings.addresses import GLOBALS, Address, Panel
from tuiseq.ui.state import ScreenState

PAN_STEPS = 5  # for each column that a pan is pulled, since its own steps are small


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

    def turn(self, steps: float) -> None:
        """Sets the control some steps away from the value that it had when it was read."""
        self.set(self.nudged(self.value, steps) if steps else self.value)

    def pull(self, columns: int, rows: int) -> None:
        """Follows the mouse, which has moved so far from where its button went down. Only numbers are pulled."""
        if isinstance(self.slider, Number):
            self.turn(columns * (PAN_STEPS if is_pan(self) else 1))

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


def controls_of(state: ScreenState, track: TrackRow, panel: Panel, parameters: Iterable[Parameter]) -> list[Control]:
    """The controls for some parameters of a channel's panel, as the playing scene has them."""
    settings, stack, scene, found = state.settings_of(track), state.settings, state.scene, []
    for declared in parameters:
        address = Address(track.identity, panel, name := declared.name)
        parameter = (isinstance(declared, BusName) and stack.parameter_at(address, scene)) or declared
        is_of_performance = name == SECTION.name or panel == GLOBALS
        value = state.performance.value_of(address) if is_of_performance else settings.value(panel, name)
        now, turn = state.value_now(track, panel, name, value), partial(state.set_control, address)
        in_scene = bool(scene) and (address in stack.layer(scene) or stack.in_section(scene, address) is not None)
        bars = range(len(parameter.bars())) if isinstance(parameter, Drawbars) else [None]
        found += [Control(parameter, value, now, address, turn, bar, in_scene) for bar in bars]
    return found


def sends_of(state: ScreenState, track: TrackRow) -> dict[str, Parameter]:
    """A channel's sends by the names of their buses: those that close no circle, and any other that is turned up."""
    named = (named_control(name) for name, value in state.settings_of(track).levels.items() if value)
    buses = [*state.settings.buses_for(track.identity, state.scene), *(one.bus for one in named if one and one.bus)]
    return {bus: send_to(bus) for bus in sorted(buses, key=lambda bus: bus not in READY_MADE)}


def is_pan(control: Control) -> bool:
    """Whether a control is the pan of a channel or of a drum."""
    slider = control.slider
    return isinstance(slider, Number) and slider.name.rpartition("_")[2] == PAN.name and slider.low == PAN.low


def rounded(value: Value) -> Value:
    return value if isinstance(value, str | int) else float(f"{value:.3g}")
