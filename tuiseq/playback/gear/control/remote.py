"""What a knob or an OSC message can do to a set that plays. It needs no screen, and `u` on one takes it back."""

from collections.abc import Mapping

from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.parameters import Value
from tuiseq.liveset.edits.controls import set_value
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.history import History
from tuiseq.playback.messages import Launch, Switch
from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.settings.layers import combined
from tuiseq.settings.song import Place

PAUSE_SECONDS = 0.025  # between two changes. What comes meanwhile is taken together, so a flood costs what a key does


class Remote:
    def __init__(self, feeder: Feeder, history: History) -> None:
        self._feeder, self._history, self._settings = feeder, history, feeder.liveset.settings

    def value_of(self, address: Address) -> Value:
        """The value of a control. A track that rests in the scene counts as muted."""
        if self._is_mute_of_resting(address) and address.channel not in self._feeder.status.brought_in:
            return True
        return self._settings.mix.channel(address.channel, self._feeder.place.scene).value(*address[1:])

    def after_bringing_in(self, values: Mapping[Address, Value]) -> dict[Address, Value]:
        """Brings the tracks that rest in, or sends them away, as the key for the mute does. Returns what is left."""
        brought_in = [address for address in values if self._is_mute_of_resting(address)]
        for address in brought_in:
            forth, back = (
                Switch(address.channel, waits=False, brings_in=bool(values[address]) == way) for way in (False, True)
            )
            self._history.do({}, forth=forth, back=back)
        return {address: value for address, value in values.items() if not (address in brought_in and value)}

    def set(self, values: Mapping[Address, Value]) -> None:
        """Turns that follow each other closely are undone together, and switches one by one."""
        edits = (set_value(self._settings, *pair, self._feeder.place.scene) for pair in values.items())
        is_switched = any(isinstance(value, bool) for value in values.values())
        self._history.do(combined(*edits), gesture=None if is_switched else Remote)

    def launch(self, scene: str) -> None:
        self._history.do(
            {}, forth=Launch(Place(scene, None)), back=Launch(self._feeder.status.waiting or self._feeder.place)
        )

    def _is_mute_of_resting(self, address: Address) -> bool:
        return (
            address[1:] == (LEVELS, MUTE.name)
            and self._settings.mix.channel(address.channel, self._feeder.place.scene).resting
        )
