"""The keys that select and turn a control, in the rack or in the open mixer."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from tuiseq.catalog.general_midi import MIDI_OUT
from tuiseq.catalog.levels import BARS
from tuiseq.catalog.parameters import Choice, Label, Number, Switch, Value, can_move
from tuiseq.catalog.routing import BusName, as_line
from tuiseq.catalog.values import as_typed, read_value, wave_of
from tuiseq.pattern.moving import WAVES
from tuiseq.score import InputError
from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.ui.controls.control import Control, rounded
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.keys import key
from tuiseq.ui.learning import learn
from tuiseq.ui.state import ScreenState

FINE, COARSE = 0.1, 5
SWING, WAVE_BARS = 0.15, 2  # of the wave that `~` gives: the share of the slider to either side, and its length


class Surface(Protocol):
    """A widget that has controls in columns, and one of them selected."""

    @property
    def control(self) -> Control | None: ...

    @property
    def heading(self) -> str:
        """The name of the selected column."""

    def step_column(self, by: int) -> None: ...

    def step_control(self, by: int) -> None: ...


class ControlKeys:
    KEY_GROUP = "Controls"

    def __init__(self, state: ScreenState, surface: Callable[[], Surface]) -> None:
        """`surface` returns the widget that has the keys at the moment."""
        self._state, self._surface = state, surface
        self._before_waves: dict[Address, tuple[Value, Value]] = {}  # each wave from `~`, and the value before it

    @property
    def _control(self) -> Control:
        if (control := self._surface().control) is None:
            raise InputError.of(f"{self._state.selected.label} has no fader", "it has no voice that plays")
        return control

    @key("tab l", "Select the next panel, or the mixer's strip", 1)
    @key("shift+tab h", "Select the panel or the strip before", -1)
    def step_column(self, by: int) -> None:
        self._surface().step_column(by)

    @key("down", "Select the next control", 1)
    @key("up", "Select the control before", -1)
    def step_control(self, by: int) -> None:
        self._surface().step_control(by)

    @key("right", "Turn the control up or down", 1, shown_as="← →")
    @key("left", "", -1)
    @key(".", "Turn it in fine steps", FINE, shown_as=", .")
    @key("comma", "", -FINE)
    @key(">", "Turn it in coarse steps", COARSE, shown_as="< >")
    @key("<", "", -COARSE)
    def adjust(self, steps: float) -> None:
        control = self._control
        if isinstance(control.parameter, Label):
            self._state.say(f"Enter types a {control.parameter.name}.")
        control.turn(steps)

    @key("enter", "Type a value, a pattern or a wave")
    async def type_value(self) -> None:
        control = self._control
        parameter, advice = control.parameter, f"{control.parameter.help}: {control.parameter.allowed}"
        if can_move(parameter):
            low, high = map(as_typed, _swing_of(control))
            waves = f", sine({low} {high} 4), or {', '.join(list(WAVES)[1:])}"
            advice += f"\nTo move it: <{low} {high}>" + waves * (not isinstance(parameter, BusName))
        if (control.address.panel.type, parameter.name) == (MIDI_OUT, "port") and (
            gear := self._state.performance.gear
        ):
            advice = "\n    ".join([f"{parameter.help}. Now there is:", *(gear.report.offered[:12] or ["no other"])])
        title = f"{self._surface().heading} {as_line(parameter.name)}"
        typed = await Prompt(title, advice, partial(read_value, parameter), as_typed(control.value)).ask()
        now = self._surface().control  # a save may have changed what is selected
        if typed is not None and now and now.parameter == parameter:
            now.set(typed)

    @key("~", "Put a wave on the control, or take it off")
    def toggle_wave(self) -> None:
        control = self._control
        if not can_move(control.parameter):
            self._state.say(f"The {control.parameter.name} cannot move; Enter types a value.")
        elif control.moves:
            wave, before = self._before_waves.pop(control.address, ("", 0))
            control.set(before if wave == control.value else rounded(control.now))
        else:
            kind = "square" if isinstance(control.parameter, Switch | Choice) else "sine"
            wave = wave_of(control.parameter, kind, *_swing_of(control), WAVE_BARS)
            self._before_waves[control.address] = wave, control.value
            control.set(wave)

    @key("d", "Reset the control to its default")
    def reset(self) -> None:
        control = self._control
        control.set(control.with_slider_at(control.now, control.slider.default))

    @key("ctrl+l", "Learn a MIDI knob or pad")
    async def learn(self) -> None:
        control = self._control
        address = control.address
        is_learnable = not isinstance(control.parameter, Label) and address[1:] != (LEVELS, BARS.name)
        effect = address.panel if address.panel.is_effect else None
        await learn(self._state, address if is_learnable else None, control.bar, effect)


def _swing_of(control: Control) -> tuple[Value, Value]:
    """The low and the high end of a wave around a control's present value."""
    slider, now = control.slider, control.on_slider(control.now)
    if isinstance(slider, Number):
        middle = min(max(slider.fraction(now), SWING), 1 - SWING)
        # A level swings only downwards, so that a wave never makes anything louder.
        middle = max(slider.fraction(now) - SWING, SWING) if slider.unit == "dB" else middle
        ends = slider.at_fraction(middle - SWING), slider.at_fraction(middle + SWING)
    else:
        others = () if isinstance(slider, Label) else (slider.nudge(now, 1), slider.nudge(now, -1))
        ends = now, next((other for other in others if other != now), now)
    return control.with_slider_at(control.now, ends[0]), control.with_slider_at(control.now, ends[1])
