"""What a channel's strip holds."""

from dataclasses import dataclass

from tuiseq.catalog.levels import BUS_PARAMETERS, GAIN, OUTPUT_GAIN, PAN
from tuiseq.catalog.routing import OUTPUT, READY_MADE
from tuiseq.liveset.track_list import TrackRow
from tuiseq.settings.addresses import LEVELS, MASTER, is_bus, name_of_bus
from tuiseq.ui.controls.control import Control, controls_of, sends_of
from tuiseq.ui.state import ScreenState
from tuiseq.ui.switches import Lamp, lamps_of
from tuiseq.ui.tracks import colour_of, kind_of

FADER = GAIN.name  # the row of the faders, also where the master's control has another name


@dataclass(frozen=True)
class Strip:
    track: TrackRow
    kind: str
    colour: str
    controls: dict[str, Control]  # by the rows, which have the names of a track's controls, from the top down
    lamps: dict[str, Lamp]

    @property
    def moves(self) -> bool:
        return any(control.moves for control in self.controls.values())


def send_buses(state: ScreenState) -> list[str]:
    """The names of the buses that have a row of sends. The ready-made ones are first."""
    return sorted(map(name_of_bus, state.settings.names.buses), key=lambda bus: bus not in READY_MADE)


def strip_of(state: ScreenState, track: TrackRow) -> Strip:
    controls = {}
    if track.identity == MASTER:
        controls = {FADER: controls_of(state, track, LEVELS, [OUTPUT_GAIN])[0]}
    elif track.identity in state.mix.channels:
        own, gain = sends_of(state, track), BUS_PARAMETERS[0] if is_bus(track.identity) else GAIN
        sends = (own[bus] for bus in send_buses(state) if bus in own)
        controls = {one.parameter.name: one for one in controls_of(state, track, LEVELS, [gain, PAN, *sends, OUTPUT])}
    return Strip(track, kind_of(state, track), colour_of(state, track), controls, lamps_of(state, track))
