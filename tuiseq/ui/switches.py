"""A channel's switches and their lamps.

Mute and solo act at once, or on the boundary. On a track that rests, both bring it in until the next scene.
"""

from textual.app import App

from tuiseq.catalog.parameters import Value
from tuiseq.liveset.track_list import TrackRow
from tuiseq.playback.messages import Switch
from tuiseq.settings.addresses import LEVELS, MASTER
from tuiseq.settings.layers import Edits
from tuiseq.ui.cue import HELD, is_held, toggle_cue
from tuiseq.ui.dialogs import reporting
from tuiseq.ui.state import ScreenState

Lamp = tuple[str, str]  # a letter and its style
WAITING = "accent reverse bold"
CUE_LAMP = "cue"


def lamps_of(state: ScreenState, track: TrackRow) -> dict[str, Lamp]:
    """The lamps of a channel, by their switches. That of the cue shows `H` while a save of its file is held."""
    if track.identity == MASTER:
        return {}
    settings, waiting = state.settings_of(track), waiting_switches(state, track)
    mute = ("-", "muted") if settings.resting else ("m", "faint")
    if settings.muted or settings.levels["mute"]:
        mute = ("M", "error reverse bold") if settings.muted else ("~", "error")
    solo = ("S", "warning reverse bold") if settings.switches.solo else ("s", "faint")
    lamps = {name: (lamp[0], WAITING) if name in waiting else lamp for name, lamp in (("mute", mute), ("solo", solo))}
    if state.has_cue and track.is_a_track:
        is_cued = track.identity in state.liveset.cued
        lamps[CUE_LAMP] = ("C", "secondary reverse bold") if is_cued else ("c", "faint")
        lamps |= {CUE_LAMP: ("H", HELD if is_cued else "warning")} if is_held(track) else {}
    return lamps


def waiting_switches(state: ScreenState, track: TrackRow) -> set[str]:
    """Which of `mute` and `solo` have been switched, and are waiting for the boundary to take effect."""
    if (held := state.performance.status.switching.get(track.identity)) is None:
        return set()
    wanted = state.settings_of(track).switches
    differs = {"mute": (held.muted, held.resting) != (wanted.muted, wanted.resting), "solo": held.solo != wanted.solo}
    return {switch for switch, waits in differs.items() if waits}


class Switchboard:
    def __init__(self, state: ScreenState) -> None:
        self._state = state
        self._before_mutes: dict[str, Value | None] = {}  # by track, the mute's value before `m` set it
        self._in_for_solos: set[str] = set()  # the resting tracks that a solo has brought in

    def click(self, app: App[object], track: TrackRow, switch: str) -> None:
        """Selects the channel whose lamp was clicked, and toggles that switch."""
        if self._state.select_track(track.identity):
            with reporting(app):
                toggle_cue(self._state) if switch == CUE_LAMP else self.toggle(switch, waits=False)

    def toggle(self, switch: str, waits: bool) -> None:
        """Toggles the selected track's mute or solo. If it is waiting, a toggle that does not wait just ends that."""
        state, track = self._state, self._state.selected
        if track.identity == MASTER:
            return
        edits: Edits = {}
        brings_in = None
        if waits or switch not in waiting_switches(state, track):
            edits, brings_in = self._toggle_solo(track) if switch == "solo" else self._toggle_mute(track)
        back = None if brings_in is None else Switch(track.identity, waits=False, brings_in=not brings_in)
        state.change(edits, command=Switch(track.identity, waits, brings_in), undo_command=back)
        if brings_in:
            state.say(f"{track.label} joins in until the next scene. C keeps what you hear.")

    def _toggle_solo(self, track: TrackRow) -> tuple[Edits, bool | None]:
        """The edits that toggle solo, and whether the track joins the scene (True), leaves it (False) or neither."""
        state, settings, name = self._state, self._state.settings_of(track), track.identity
        edits = state.with_level("solo", not settings.switches.solo)
        if settings.resting and not settings.switches.solo:
            self._in_for_solos.add(name)
            return edits, True
        leaves = name in self._in_for_solos and self._is_brought_in(track)
        self._in_for_solos.discard(name)
        return edits, False if leaves else None

    def _toggle_mute(self, track: TrackRow) -> tuple[Edits, bool | None]:
        state, settings = self._state, self._state.settings_of(track)
        if settings.muted:
            # If the mute was a pattern or a wave before, that takes over again.
            written = state.settings.score_of(track.identity).written(LEVELS).get("mute", False)
            unmuted = self._before_mutes.pop(track.identity, None) or (written is not True and written)
            return state.with_level("mute", unmuted), settings.resting or None
        if settings.resting or self._is_brought_in(track):
            return {}, settings.resting
        self._before_mutes[track.identity] = settings.levels["mute"]
        return state.with_level("mute", True), None

    def _is_brought_in(self, track: TrackRow) -> bool:
        state, identity = self._state, track.identity
        return identity in state.performance.status.brought_in and state.mix.channel(identity, state.scene).resting
