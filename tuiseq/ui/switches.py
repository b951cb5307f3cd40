"""Mute and solo: at once, or on the boundary."""

from dataclasses import replace

from tuiseq.dsp.parameters import Value
from tuiseq.engine.settings import Mix
from tuiseq.liveset.scene_edits import with_player
from tuiseq.playback.messages import Switch
from tuiseq.ui.state import MASTER, Channel, ScreenState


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

    def toggle(self, switch: str, waits: bool) -> None:
        """Of the selected track. If that one is waiting, a key that acts at once only ends the wait."""
        state, channel = self._state, self._state.selected
        if channel.name == MASTER:
            return
        if not waits and switch in waiting_switches(state, channel):
            mix = state.mix
        else:
            mix = self._soloed(channel) if switch == "solo" else self._muted(channel)
        state.change(mix, forth=Switch(channel.name, waits))

    def _soloed(self, channel: Channel) -> Mix:
        state, heard = self._state, self._state.heard(channel)
        mix = state.mix.with_track(channel.name, replace(state.mix.track(channel.name), solo=not heard.solo))
        return self._cast(mix, channel, plays=True) if heard.resting and not heard.solo else mix

    def _muted(self, channel: Channel) -> Mix:
        """A track that rests joins the scene instead, and leaves it again with the next press."""
        state, heard = self._state, self._state.heard(channel)
        if heard.muted or heard.resting:
            written = channel.voice.lines.get("mute", False)  # a mute that moved takes over again
            unmuted = self._before_mutes.pop(channel.name, None) or (written is not True and written)
            mix = state.with_line("mute", unmuted) if heard.muted else state.mix
            return self._cast(mix, channel, plays=True) if heard.resting else mix
        as_kept = state.liveset.settings.kept_program.cast(state.scene)
        if state.cast.playing is not None and channel.part and not as_kept.plays_any([channel.name]):
            return self._cast(state.mix, channel, plays=False)
        self._before_mutes[channel.name] = state.heard(channel).lines["mute"]
        return state.with_line("mute", True)

    def _cast(self, mix: Mix, channel: Channel, plays: bool) -> Mix:
        state = self._state
        state.say(f"{channel.label} {'joins' if plays else 'leaves'} the scene {state.scene}.")
        return with_player(mix, state.liveset.settings.directory, state.scene, channel.name, plays)
