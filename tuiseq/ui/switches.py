"""Mute and solo: at once, or on the boundary. On a track that rests, both bring it in until the next scene."""

from tuiseq.catalog.parameters import Value
from tuiseq.playback.messages import Switch
from tuiseq.settings.addresses import LEVELS, MASTER
from tuiseq.settings.layers import Edits
from tuiseq.ui.state import Channel, ScreenState


def waiting_switches(state: ScreenState, channel: Channel) -> set[str]:
    """Which of `mute` and `solo` are not yet heard as they are set."""
    if (held := state.performance.status.switching.get(channel.name)) is None:
        return set()
    wanted = state.heard(channel).switches
    differs = {"mute": (held.muted, held.resting) != (wanted.muted, wanted.resting), "solo": held.solo != wanted.solo}
    return {switch for switch, waits in differs.items() if waits}


class Switchboard:
    def __init__(self, state: ScreenState) -> None:
        self._state = state
        self._before_mutes: dict[str, Value | None] = {}  # by channel
        self._in_for_solos: set[str] = set()

    def toggle(self, switch: str, waits: bool) -> None:
        """Of the selected track. If that one is waiting, a key that acts at once only ends the wait."""
        state, channel = self._state, self._state.selected
        if channel.name == MASTER:
            return
        edits: Edits = {}
        guest = None
        if waits or switch not in waiting_switches(state, channel):
            edits, guest = self._soloed(channel) if switch == "solo" else self._muted(channel)
        back = None if guest is None else Switch(channel.name, waits=False, guest=not guest)
        state.change(edits, forth=Switch(channel.name, waits, guest), back=back)
        if guest:
            state.say(f"{channel.label} joins in until the next scene. C keeps what you hear.")

    def _soloed(self, channel: Channel) -> tuple[Edits, bool | None]:
        """The edits, and whether the track becomes a guest of the scene, or ceases to be one."""
        state, heard, name = self._state, self._state.heard(channel), channel.name
        edits = state.with_level("solo", not heard.switches.solo)
        if heard.resting and not heard.switches.solo:
            self._in_for_solos.add(name)
            return edits, True
        leaves = name in self._in_for_solos and self._is_guest(channel)
        self._in_for_solos.discard(name)
        return edits, False if leaves else None

    def _muted(self, channel: Channel) -> tuple[Edits, bool | None]:
        state, heard = self._state, self._state.heard(channel)
        if heard.muted:
            written = (
                state.settings.score_of(channel.name).written(LEVELS).get("mute", False)
            )  # a mute that moved takes over again
            unmuted = self._before_mutes.pop(channel.name, None) or (written is not True and written)
            return state.with_level("mute", unmuted), heard.resting or None
        if heard.resting or self._is_guest(channel):
            return {}, heard.resting
        self._before_mutes[channel.name] = heard.levels["mute"]
        return state.with_level("mute", True), None

    def _is_guest(self, channel: Channel) -> bool:
        state = self._state
        return channel.name in state.performance.status.guests and state.mix.channel(channel.name, state.scene).resting
