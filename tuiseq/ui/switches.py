"""Mute and solo: at once, or on the boundary. On a track that rests, both bring it in until the next scene."""

from tuiseq.catalog.parameters import Value
from tuiseq.liveset.track_list import TrackRow
from tuiseq.playback.messages import Switch
from tuiseq.settings.addresses import LEVELS, MASTER
from tuiseq.settings.layers import Edits
from tuiseq.ui.state import ScreenState


def waiting_switches(state: ScreenState, channel: TrackRow) -> set[str]:
    """Which of `mute` and `solo` are not yet heard as they are set."""
    if (held := state.performance.status.switching.get(channel.identity)) is None:
        return set()
    wanted = state.settings_of(channel).switches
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
        if channel.identity == MASTER:
            return
        edits: Edits = {}
        brings_in = None
        if waits or switch not in waiting_switches(state, channel):
            edits, brings_in = self._soloed(channel) if switch == "solo" else self._muted(channel)
        back = None if brings_in is None else Switch(channel.identity, waits=False, brings_in=not brings_in)
        state.change(edits, forth=Switch(channel.identity, waits, brings_in), back=back)
        if brings_in:
            state.say(f"{channel.label} joins in until the next scene. C keeps what you hear.")

    def _soloed(self, channel: TrackRow) -> tuple[Edits, bool | None]:
        """The edits, and whether the track is brought into the scene or leaves it again."""
        state, heard, name = self._state, self._state.settings_of(channel), channel.identity
        edits = state.with_level("solo", not heard.switches.solo)
        if heard.resting and not heard.switches.solo:
            self._in_for_solos.add(name)
            return edits, True
        leaves = name in self._in_for_solos and self._is_brought_in(channel)
        self._in_for_solos.discard(name)
        return edits, False if leaves else None

    def _muted(self, channel: TrackRow) -> tuple[Edits, bool | None]:
        state, heard = self._state, self._state.settings_of(channel)
        if heard.muted:
            # If the mute was a pattern or a wave before, that takes over again.
            written = state.settings.score_of(channel.identity).written(LEVELS).get("mute", False)
            unmuted = self._before_mutes.pop(channel.identity, None) or (written is not True and written)
            return state.with_level("mute", unmuted), heard.resting or None
        if heard.resting or self._is_brought_in(channel):
            return {}, heard.resting
        self._before_mutes[channel.identity] = heard.levels["mute"]
        return state.with_level("mute", True), None

    def _is_brought_in(self, channel: TrackRow) -> bool:
        state, identity = self._state, channel.identity
        return identity in state.performance.status.brought_in and state.mix.channel(identity, state.scene).resting
