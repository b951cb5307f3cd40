"""Works out what each channel should play with, from the set's settings and the loops that have landed."""

from collections.abc import Collection, Container, Hashable, Mapping
from dataclasses import replace

from tuiseq.dsp.instrument import Send
from tuiseq.engine.channel import ChannelSetup
from tuiseq.engine.conductor import Conductor
from tuiseq.engine.held_settings import HeldSettings
from tuiseq.engine.sequencer import Sequencer
from tuiseq.engine.stand_ins import StandIns
from tuiseq.settings.addresses import CUE
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.routing import Switches, faders_open, feeds_of


class Setups:
    def __init__(self, sequencer: Sequencer, conductor: Conductor, unloaded: Container[str]) -> None:
        self._sequencer, self._conductor = sequencer, conductor
        self._held, self.stand_ins = HeldSettings(), StandIns(unloaded)

    def of(self, mix: Mix, without_files: Collection[str], send: Send | None) -> dict[str, ChannelSetup]:
        """Returns the setups of the tracks, the buses and the channels `without_files`, before mutes and solos."""
        sequencer, conductor, setups, saves = self._sequencer, self._conductor, {}, dict[str, int]()

        def settings(channel: str, save: Hashable) -> ChannelSettings:
            own = self._held.of(mix, channel, save, conductor.place.scene, conductor.scene_for_settings)
            return replace(own, resting=False) if own.resting and channel in conductor.brought_in else own

        for player in sequencer.players.values():
            bpm, loop = sequencer.bpm(player), player.whole
            for lane in player.loop.lanes:
                own = settings(lane.track, lane.save)
                setups[lane.track] = ChannelSetup(
                    own, bpm, True, lane.swells, loop.programs, None if loop.is_cued else send
                )
            saves |= {bus: max(save, saves.get(bus, 0)) for bus, save in loop.buses.items()}
        for name in dict.fromkeys([*without_files, *mix.buses, *saves]):
            setups[name] = ChannelSetup(settings(name, saves.get(name, 0)), sequencer.bpm(sequencer.lead))
        self._held.keep_only(setups)
        return self.stand_ins.for_all(setups)


def with_switches(setups: Mapping[str, ChannelSetup], switches: Mapping[str, Switches]) -> dict[str, ChannelSetup]:
    """Applies the mutes and solos of some of these channels. The room's solos do not reach the headphones."""
    room = {name: own for name, own in switches.items() if not name.startswith(CUE)}
    has_solo = any(own.solo for own in room.values())
    is_open = faders_open(room, feeds_of({name: setups[name].settings.levels for name in room}) if has_solo else {})
    is_open |= {name: None for name in setups if name not in room and not (name in switches and switches[name].muted)}
    return {
        name: setup
        if is_open.get(name, False) is None
        else replace(setup, audible=name in is_open, only_feeds=is_open.get(name))
        for name, setup in setups.items()
    }
