"""The dialog in which a knob or a pad is learnt."""

import time
from typing import NamedTuple

from textual.app import ComposeResult
from textual.events import Key
from textual.widgets import Label

from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.parameters import Choice, Switch
from tuiseq.liveset.edits.controls import set_controller
from tuiseq.liveset.layers.storing import knob_text
from tuiseq.playback.gear_messages import ControllerEvent
from tuiseq.saved.controllers import Controller
from tuiseq.settings.addresses import ENABLED, LEVELS, MASTER, SCENES, Address, Panel, parameter_at, scene_address
from tuiseq.settings.layers import KNOBS
from tuiseq.ui.dialogs import Dialog, hints, plain
from tuiseq.ui.scenes.keys import LAUNCH_KEYS
from tuiseq.ui.state import ScreenState

POLL_SECONDS = 0.05
RELEASE_SECONDS = 0.6  # the wait for a button's release, which tells a momentary button from a latching one
_HINTS = (("enter", "the control"), ("m", "mute"), ("b", "bypass"))


class Learnt(NamedTuple):
    address: Address
    controller: Controller | None  # None removes the assignment


class LearnDialog(Dialog[Learnt]):
    DEFAULT_CSS = "LearnDialog #address { margin: 1 0; text-style: bold; color: $text-accent; }"

    def __init__(self, state: ScreenState, touches: list[ControllerEvent], addresses: dict[str, Address]) -> None:
        """`addresses` holds what can be learnt, each under the key that chooses it. The first is chosen at first."""
        super().__init__("Learn a knob or a pad")
        self.box.can_focus = True  # keys wait until something has the focus
        self._state, self._touches, self._addresses = state, touches, addresses
        self._address, self._touched_at = next(iter(addresses.values())), 0.0

    def compose(self) -> ComposeResult:
        scenes = [key.upper() for key in self._addresses if key.upper() in LAUNCH_KEYS]
        others = [pair for pair in _HINTS if pair[0] in self._addresses]
        others += [("…".join(dict.fromkeys([scenes[0], scenes[-1]])), "a scene")] if scenes else []
        with self.box:
            yield Label(id="advice")
            yield Label(id="address")
            yield Label(hints(*others, ("x", "forget"), ("esc", "cancel")))

    def on_mount(self) -> None:
        self._show()
        self.set_interval(POLL_SECONDS, self._poll)

    def on_key(self, event: Key) -> None:
        if event.key in self._addresses:
            event.stop()
            self._address, self._touched_at = self._addresses[event.key], 0.0
            self._touches.clear()
            self._show()
        elif event.key in ("x", "delete", "backspace"):
            event.stop()
            self.action_answer(Learnt(self._address, None))

    def _show(self) -> None:
        settings, address = self._state.settings, self._address
        if address.panel != SCENES and settings.names.lacks_panel(address):  # a save has taken it away
            return self.action_answer(None)
        known = entry.value if (entry := settings.layer(KNOBS).get(address)) else None
        self._takes_pads = address.panel == SCENES or isinstance(parameter_at(address), Switch | Choice)
        advice = "Hit a pad or a button, or turn a knob, for" if self._takes_pads else "Turn a knob for"
        self.query_one("#advice", Label).update(advice)
        target = _text(self._state, address) + f"   (now {known})" * bool(known)
        return self.query_one("#address", Label).update(plain(target))

    def _poll(self) -> None:
        from tuiseq.playback.gear.control.knobs import controller_among

        if controller := controller_among(list(self._touches), self._takes_pads):
            self._touched_at = self._touched_at or time.monotonic()
            may_spring_back = self._takes_pads and controller.kind == "cc"
            if time.monotonic() >= self._touched_at + RELEASE_SECONDS * may_spring_back:
                self.action_answer(Learnt(self._address, controller))


async def learn(state: ScreenState, control: Address | None, bar: int | None, effect: Panel | None) -> None:
    """Assigns a knob or a pad to the selected control, the track's mute, the selected effect's bypass or a scene."""
    gear, track = state.performance.gear, state.selected.identity
    if not (gear and gear.options.midi_in):
        return state.say("There is no MIDI input: start with --midi-in NAME. tuiseq list ports shows the names.")
    if control and bar is not None:
        control = control._replace(parameter=f"{control.parameter}:{bar + 1}")
    offered = {"enter": control}
    offered |= {"m": Address(track, LEVELS, MUTE.name) if track != MASTER else None}
    offered |= {"b": Address(track, effect, ENABLED.name) if effect else None}
    addresses = {key: address for key, address in offered.items() if address and track in state.mix.channels}
    scenes = zip(LAUNCH_KEYS, state.mix.song.scenes, strict=False)
    addresses |= {key.lower(): scene_address(name) for key, name in scenes}
    if not addresses:
        return state.say("Select a track that plays first.")
    with gear.learning() as touches:
        learnt = await LearnDialog(state, touches, addresses).ask()
    if learnt:
        before = {address: _text(state, address) for address in state.settings.layer(KNOBS)}
        state.change(set_controller(state.settings, *learnt))
        left = [text for address, text in before.items() if address not in state.settings.layer(KNOBS)]
        then = f"It has left {left[0]}." if left and learnt.controller else "Ctrl+S keeps that."
        state.say(f"{_text(state, learnt.address)} is on {learnt.controller or 'nothing'}. {then}")
    return None


def _text(state: ScreenState, address: Address) -> str:
    entry = state.settings.layer(KNOBS).get(address)
    return knob_text(address, state.settings.speller, entry.spelling if entry else "") or address.parameter
