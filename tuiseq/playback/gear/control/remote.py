"""The changes that a knob or an OSC message can make to a playing set. They need no screen, and can be undone."""

from collections.abc import Mapping
from dataclasses import replace

from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.parameters import Value
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.history import History
from tuiseq.playback.messages import Launch, Switch
from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.settings.song import SongPosition

PAUSE_SECONDS = 0.025  # between two changes; what comes meanwhile is batched, so a flood costs no more than typing


class Remote:
    def __init__(self, feeder: Feeder, history: History) -> None:
        self._feeder, self._history, self._settings = feeder, history, feeder.liveset.settings

    def value_of(self, address: Address) -> Value:
        """Returns the value of a control. A track that rests in the scene counts as muted."""
        if self._is_mute_of_resting(address) and address.channel not in self._feeder.status.brought_in:
            return True
        return self._feeder.value_of(address)

    def after_bringing_in(self, values: Mapping[Address, Value]) -> dict[Address, Value]:
        """Brings resting tracks in or out where their mutes are set, as a keystroke does. Returns the rest."""
        brought_in = [address for address in values if self._is_mute_of_resting(address)]
        for address in brought_in:
            switch = Switch(address.channel, waits=False, brings_in=not values[address])
            self._history.do({}, command=switch, undo_command=replace(switch, brings_in=not switch.brings_in))
        return {address: value for address, value in values.items() if not (address in brought_in and value)}

    def set(self, values: Mapping[Address, Value]) -> None:
        """Sets some controls. Turns that follow each other closely are undone together, and switches one by one."""
        is_switched = any(isinstance(value, bool) for value in values.values())
        self._history.do(self._feeder.set_values(values), gesture=None if is_switched else Remote)

    def launch(self, scene: str) -> None:
        before = self._feeder.status.waiting or self._feeder.place
        self._history.do({}, command=Launch(SongPosition(scene, None)), undo_command=Launch(before))

    def _is_mute_of_resting(self, address: Address) -> bool:
        is_mute = address[1:] == (LEVELS, MUTE.name)
        return is_mute and self._settings.mix.channel(address.channel, self._feeder.place.scene).resting
