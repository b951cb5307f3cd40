"""What the headphones play: copies of the cued tracks and of their buses, with the saves that the room has not had."""

from collections.abc import Mapping
from dataclasses import replace

from tuiseq.catalog.levels import MUTE
from tuiseq.catalog.patch import Patch
from tuiseq.engine.loop import Loop
from tuiseq.liveset.layers.last_results import LastResults
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part, Version
from tuiseq.settings.addresses import CUE, LEVELS, MASTER, Panel
from tuiseq.settings.channels import ChannelSettings, Mix, with_values
from tuiseq.settings.routing import downstream
from tuiseq.settings.song import NO_SCENE
from tuiseq.settings.timing import SetTime


class Headphones:
    """The engine plays these copies beside the set, on the same clocks. Each has `CUE` before its identity."""

    def __init__(self, room: LiveSet) -> None:
        self._room, self._last = room, LastResults()
        self._draft: LiveSet | None = None  # the set with every save, for as long as the room's has one held
        self.channels: Mapping[str, ChannelSettings] = {}
        self.versions: Mapping[str, Version] = {}

    @property
    def held(self) -> list[Part]:
        """The files whose last save has not been released to the room."""
        return [part for part in self._room.parts.values() if part.is_held]

    def added_to(self, mix: Mix) -> Mix:
        return replace(mix, channels={**mix.channels, **self.channels}) if self.channels else mix

    def rewind_ramps(self) -> bool:
        return bool((draft := self._draft) and draft.ramps.rewind())

    def refresh(self) -> None:
        """Catches up with the room's set, which has just been refreshed."""
        room, cued, held = self._room, self._room.cued, {part.identity for part in self.held}
        self._draft = draft = room.drafted(self._draft) if held else None
        liveset = draft or room
        versions = {part.identity: part.version for part in liveset.parts.values() if part.version}
        files = [file for file, one in versions.items() if not cued.isdisjoint(one.loop.tracks)]
        # A save is held as a whole, so all of its tracks are heard, as the room would have them.
        beside = {track for file in files if file in held for track in versions[file].loop.tracks}
        # The moving values of the buses come with the lead.
        files += filter(None, [SetTime(liveset.mix.tempo, liveset.loops).lead_name] if cued else [])
        in_room = room.loops
        self.versions = {
            CUE + file: self._copy_of(file, versions[file], in_room.get(file, versions[file].loop)) for file in files
        }
        lanes = [track for file in files for track in versions[file].loop.tracks]
        self.channels = _channels(liveset.mix, room.mix.song.scenes, cued, beside, lanes) if cued else {}

    def _copy_of(self, file: str, version: Version, in_room: Loop) -> Version:
        return self._last.of(file, (version, in_room.bpm), lambda: replace(version, loop=_cued(version.loop, in_room)))


def _cued(loop: Loop, in_room: Loop) -> Loop:
    """A loop for the headphones. Its revision is negative, so that no other has it, and its tempo is the room's."""
    lanes = (one._replace(track=CUE + one.track, kit_with=tuple(CUE + t for t in one.kit_with)) for one in loop.lanes)
    return replace(
        loop,
        bpm=in_room.bpm,
        lanes=tuple(lanes),
        revision=-loop.revision,
        same_music_as=-loop.same_music_as,
        scenes={scene: _cued(variant, in_room) for scene, variant in loop.scenes.items()},
        keys={CUE + track: keys for track, keys in loop.keys.items()},
        buses={},
        is_cued=True,
    )


def _channels(
    mix: Mix, scenes: tuple[str, ...], cued: frozenset[str], beside: set[str], lanes: list[str]
) -> dict[str, ChannelSettings]:
    """The settings of the copies. `lanes` are all the tracks of the copied loops, of which the others rest."""
    playing = [track for track in mix.channels if track in cued or track in beside]
    reached = downstream({name: own.buses_fed for name, own in mix.channels.items()}, playing)
    found = {
        track: ChannelSettings({LEVELS: own.panels[LEVELS]}, own.save, rests_in=frozenset([NO_SCENE, *scenes]))
        for track in lanes
        for own in [mix.channel(track)]
    }
    found |= {track: _unmuted(mix.channel(track)) if track in cued else mix.channel(track) for track in playing}
    found |= {
        bus: replace(_unmuted(mix.channel(bus)), save=0) for bus in (*mix.buses, MASTER) if bus in (*reached, MASTER)
    }
    return {CUE + identity: own for identity, own in found.items()}


def _unmuted(own: ChannelSettings) -> ChannelSettings:
    """A channel's settings, with which it is muted in no scene and rests in none. A mute that moves stays."""

    def opened(panels: Mapping[Panel, Patch]) -> Mapping[Panel, Patch]:
        is_muted = LEVELS in panels and panels[LEVELS].values.get(MUTE.name) is True
        return {**panels, LEVELS: with_values(panels[LEVELS], {MUTE.name: False})} if is_muted else panels

    in_scenes = {scene: opened(panels) for scene, panels in own.in_scenes.items()}
    return replace(own, panels=opened(own.panels), in_scenes=in_scenes, rests_in=frozenset())
