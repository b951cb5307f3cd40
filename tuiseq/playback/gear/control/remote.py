"""What a knob or an OSC message can do to a performance. It needs no screen."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.parameters import Value
from tuiseq.engine.scenes import Place
from tuiseq.engine.settings import LEVELS, Mix
from tuiseq.liveset.addresses import Control
from tuiseq.liveset.edits.controls import value_at, with_control
from tuiseq.playback.messages import Launch, Switch

if TYPE_CHECKING:
    from tuiseq.playback.performance import Performance

PAUSE_SECONDS = 0.025  # between two changes. What comes meanwhile is taken together, so a flood costs what a key does


class Remote:
    def __init__(self, performance: "Performance") -> None:
        self._performance, self._settings = performance, performance.liveset.settings

    def value_of(self, control: Control) -> Value:
        """A track that rests in the scene counts as muted."""
        track = control.address[0]
        if self._is_left_out(control) and track not in self._performance.status.guests:
            return True
        lane = self._settings.directory.lane(track)
        return value_at(self._settings.mix, lane, self._performance.place.scene, control.address)

    def without_guests(self, values: Mapping[Control, Value]) -> dict[Control, Value]:
        """Brings the tracks that rest in, or sends them away, as the key for the mute does. Returns what is left."""
        guests = [control for control in values if self._is_left_out(control)]
        for control in guests:
            switch = Switch(control.address[0], waits=False, guest=not values[control])
            self._performance.change_mix(lambda mix: mix, switch)
        return {control: value for control, value in values.items() if not (control in guests and value)}

    def set(self, values: Mapping[Control, Value], tempo: float | None = None) -> None:
        directory, scene = self._settings.directory, self._performance.place.scene

        def change(mix: Mix) -> Mix:
            for (address, _), value in values.items():
                track = address[0]
                mix = with_control(mix, directory.lane(track), scene, address, value, directory.is_sampled(track))
            return replace(mix, tempo=tempo or mix.tempo)

        if values or tempo:
            self._performance.change_mix(change)

    def launch(self, scene: str) -> None:
        self._performance.change_mix(lambda mix: mix, Launch(Place(scene, None)))

    def _is_left_out(self, control: Control) -> bool:
        cast = self._settings.mix.program.cast(self._performance.place.scene)
        return control.address[1:] == (LEVELS, MUTE.name) and not cast.plays_any(control.address[:1])
