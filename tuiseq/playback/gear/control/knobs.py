"""Applies the MIDI knobs and pads that the set has learnt to its controls."""

import logging
import queue
import threading
import time
from collections.abc import Sequence

from tuiseq.catalog.musical import Bars, Tempo
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Number, Switch, Value
from tuiseq.liveset.layers.resolving import without_bar
from tuiseq.liveset.layers.storing import knob_text
from tuiseq.pattern.moving import Moving
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.gear.control.remote import PAUSE_SECONDS, Remote
from tuiseq.playback.gear.midi_bytes import PEDALS
from tuiseq.playback.gear_messages import ControllerEvent
from tuiseq.playback.history import History
from tuiseq.saved.controllers import Controller
from tuiseq.settings.addresses import SCENES, Address
from tuiseq.settings.layers import KNOBS

NEAR = 1.5 / 127  # a knob this near to a control's value picks it up
QUICKEST = 32  # the largest step of a turning knob; a longer leap is a button, which sweeps past no value
_NO_KNOBS = (0, 32, *range(120, 128))  # bank select and channel mode messages, which a keyboard sends by itself


def controller_among(touches: Sequence[ControllerEvent], takes_pads: bool) -> Controller | None:
    """Returns the first controller that was touched. One that sent 127 and then 0 is taken for a button."""
    knobs = [one for one in touches if one.kind == "note" or one.number not in _NO_KNOBS]
    first = next((one for one in knobs if takes_pads or (one.kind == "cc" and one.number != PEDALS[0])), None)
    if first is None:
        return None
    is_button = takes_pads and first.kind == "cc" and [t.value for t in touches if t[:3] == first[:3]][:2] == [127, 0]
    return Controller("button" if is_button else first.kind, first.number, first.channel)


class MidiMappings:
    def __init__(self, feeder: Feeder, history: History) -> None:
        self._feeder, self._remote, self._liveset = feeder, Remote(feeder, history), feeder.liveset
        self.touches: queue.SimpleQueue[ControllerEvent | None] = queue.SimpleQueue()  # None ends the thread
        self.learning: list[ControllerEvent] | None = None  # while it is a list, touches go there instead
        self._positions: dict[tuple[str, int, int], int] = {}  # where each knob was last
        self._held: dict[Address, Value] = {}  # the last value of each control that a knob has picked up
        threading.Thread(target=self._work, name="knobs", daemon=True).start()

    def _work(self) -> None:
        while first := self.touches.get():
            waiting = [first, *(self.touches.get() for _ in range(self.touches.qsize()))]
            try:
                self.obey([touch for touch in waiting if touch])
            except Exception:  # a save may have changed the track meanwhile
                logging.getLogger(__name__).exception("a knob failed")
            if None in waiting:
                return
            time.sleep(PAUSE_SECONDS)

    def obey(self, touches: Sequence[ControllerEvent]) -> None:
        settings = self._liveset.settings
        wired = [(address, Controller.parse(entry.value)) for address, entry in settings.layer(KNOBS).items()]
        if (learning := self.learning) is not None:
            learning += touches
            wired = []
        values: dict[Address, Value] = {}
        for touch in touches:
            before, self._positions[touch[:3]] = self._positions.get(touch[:3]), touch.value
            for target, controller in (one for one in wired if one[1].sends(*touch[:3])):
                mix, control = settings.mix, target._replace(parameter=without_bar(target.parameter)[0])
                if target.panel == SCENES:
                    if target.parameter in mix.song.scenes and _is_hit(controller, before, touch.value):
                        self._remote.launch(target.parameter)
                elif target.channel in mix.channels and target.panel in mix.channel(target.channel).panels:
                    now = values[control] if control in values else self._remote.value_of(control)
                    if (new := self._turned(target, now, controller, before, touch.value)) != now:
                        values[control] = new
        self._remote.set(self._remote.after_bringing_in(values))

    def _turned(
        self, target: Address, value: Value, controller: Controller, before: int | None, position: int
    ) -> Value:
        """Returns the value of a control after a touch. `target` may be one drawbar of it."""
        settings, (name, ending) = self._liveset.settings, without_bar(target.parameter)
        parameter, bar = settings.parameter_at(target._replace(parameter=name)), int(ending[1:] or 1) - 1
        text = knob_text(target, settings.speller, settings.layer(KNOBS)[target].spelling)
        assert parameter
        slider = parameter.bars()[bar] if isinstance(parameter, Drawbars) else parameter
        if isinstance(value, Moving) or isinstance(slider, Label):
            self._feeder.remark = f"{text} moves by itself; ~ on it stops that."
            return value
        now = new = int(str(value)[bar]) if isinstance(parameter, Drawbars) else value
        if controller.kind != "cc":
            new = _next_after(slider, now) if _is_hit(controller, before, position) else now
        elif self._held.get(target) == now or _picks_up(slider, now, before, position):
            new = self._held[target] = _at(slider, position)
        else:
            self._held.pop(target, None)
            way = "up" if _share(position) < slider.fraction(now) else "down"
            self._feeder.remark = f"{text}: turn the knob {way} to meet {slider.show(now)}"
            return value
        self._feeder.remark = f"{text}: {slider.show(new)}"
        return f"{str(value)[:bar]}{new}{str(value)[bar + 1 :]}" if isinstance(parameter, Drawbars) else new


def _is_hit(controller: Controller, before: int | None, position: int) -> bool:
    return controller.kind == "note" or position == 127 or (before or 0) < 64 <= position


def _share(position: int) -> float:
    """Scales a knob's position to the range 0 to 1, with 64 exactly in the middle, as a pan knob needs."""
    return position / 128 if position <= 64 else 0.5 + (position - 64) / 126


def _picks_up(slider: Number | Choice | Switch, now: Value, before: int | None, position: int) -> bool:
    """Whether a knob has reached a control's value, so that nothing jumps. A button always picks up a switch."""
    if _at(slider, position) == now or (isinstance(slider, Switch) and position in (0, 127)):
        return True
    before = position if before is None or abs(before - position) > QUICKEST else before
    low, high = sorted((_share(position), _share(before)))
    return low - NEAR <= slider.fraction(now) <= high + NEAR


def _at(slider: Number | Choice | Switch, position: int) -> Value:
    if not isinstance(slider, Number) or slider.scale != "linear" or isinstance(slider, Bars | Tempo):
        return slider.at_fraction(_share(position))
    value = float(slider.between(slider.low, slider.high, _share(position)))
    return slider.check(min(max(float(f"{value:.3g}"), slider.low), slider.high))


def _next_after(slider: Number | Choice | Switch, now: Value) -> Value:
    """Returns the option that a pad steps on to, wrapping round. A pad does not change a number."""
    if isinstance(slider, Number):
        return now
    return slider.at_fraction(0) if slider.fraction(now) == 1 else slider.nudge(now, 1)
