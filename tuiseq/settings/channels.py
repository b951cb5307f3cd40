"""Finished settings: every value of every channel, as the engine is given them."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import named_control
from tuiseq.settings.addresses import CUE, ENABLED, LEVELS, MASTER, Panel, bus_identity, controls_of, is_bus
from tuiseq.settings.practice import Practice
from tuiseq.settings.routing import Switches, connections, faders_open, feeds_of, upstream
from tuiseq.settings.song import NO_SCENE, Song
from tuiseq.settings.tempo import TempoMap
from tuiseq.theory.barring import Barring
from tuiseq.theory.keys import Key

_NO_SECTIONS = (levels.NO_SECTION, levels.SECTION.default)


@dataclass(frozen=True)
class ChannelSettings:
    """All that is set on one track, on a bus or on the master."""

    panels: Mapping[Panel, Patch]  # the levels, any instrument, the effects in order, and the master's `GLOBALS`
    save: Hashable = 0  # stands for the score's save and the choice of its sections that these go with
    resting: bool = False
    in_scenes: Mapping[str, Mapping[Panel, Patch]] = field(default_factory=dict)  # the panels that each one changes
    rests_in: frozenset[str] = frozenset()  # the scenes that leave the track out
    launched_in: frozenset[str] = frozenset()  # the scenes in which its section was launched by hand
    _order: tuple[Panel, ...] = field(init=False, repr=False)  # two mappings are equal in any order, and chains are not

    def __post_init__(self) -> None:
        object.__setattr__(self, "_order", tuple(self.panels))

    @property
    def levels(self) -> Values:
        return self.panels[LEVELS].values

    @property
    def instrument(self) -> Patch | None:
        return next((patch for panel, patch in self.panels.items() if panel.is_instrument), None)

    @property
    def effects(self) -> dict[Panel, Patch]:
        return {panel: patch for panel, patch in self.panels.items() if panel.is_effect}

    @property
    def panel_names(self) -> dict[Panel, str]:
        """What each panel is called in an address, such as `delay-2`."""
        return dict(zip(self.panels, panel_names(panel.type for panel in self.panels), strict=True))

    @property
    def section(self) -> str | None:
        """The section that a track plays, if any."""
        return None if (name := self.levels.get(levels.SECTION.name)) in (None, *_NO_SECTIONS) else str(name)

    @property
    def muted(self) -> bool:
        """Whether the fader is shut. A mute that moves leaves notes out instead."""
        return self.levels.get(levels.MUTE.name) is True

    @property
    def switches(self) -> Switches:
        return Switches(self.muted, bool(self.levels.get(levels.SOLO.name)), self.resting)

    @property
    def buses_fed(self) -> set[str]:
        """The identities of the buses that it feeds in any scene."""
        return {bus_identity(way.bus) for own in self.variants() for way in connections(own.levels)}

    def value(self, panel: Panel, parameter: str) -> Value:
        patch = self.panels[panel]
        if panel == LEVELS and parameter not in patch.values and (named := named_control(parameter)):
            return named.parameter.default
        return patch.enabled if parameter == ENABLED.name else patch.values[parameter]

    def in_scene(self, scene: str) -> "ChannelSettings":
        if scene not in self.in_scenes and scene not in self.rests_in:
            return self
        return ChannelSettings({**self.panels, **self.in_scenes.get(scene, {})}, self.save, scene in self.rests_in)

    def variants(self) -> list["ChannelSettings"]:
        """The settings outside the scenes, and in each scene that changes a value."""
        return [self, *map(self.in_scene, self.in_scenes)]

    def with_changes(self, before: "ChannelSettings", after: "ChannelSettings") -> "ChannelSettings":
        """These settings, with each value and panel that differs between two others changed to the second's."""
        panels = {
            panel: own for panel, own in self.panels.items() if panel in after.panels or panel not in before.panels
        }
        for panel, patch in after.panels.items():
            if (old := before.panels.get(panel)) is None:
                panels = {own: panels[own] for own in panels if not (own.is_instrument and panel.is_instrument)}
                panels[panel] = patch
            elif old != patch and panel in panels:
                values = {name: after.value(panel, name) for name in {**old.values, **patch.values}}
                changes = {name: value for name, value in values.items() if value != before.value(panel, name)}
                changes |= {ENABLED.name: patch.enabled} if patch.enabled != old.enabled else {}
                panels[panel] = with_values(panels[panel], changes)
        return ChannelSettings(panels, self.save, self.resting if before.resting == after.resting else after.resting)


def with_values(patch: Patch, values: Values) -> Patch:
    """A patch with some other values, among which `enabled` may stand."""
    every = {**patch.values, **values}
    return Patch(patch.type, every, bool(every.pop(ENABLED.name, patch.enabled))) if values else patch


def default_levels(channel: str) -> Patch:
    set_only = () if channel in (MASTER, CUE) else (levels.SOLO,) if is_bus(channel) else levels.SET_ONLY
    declared = (*controls_of(channel, LEVELS), *set_only)
    return Patch(LEVELS.type, {parameter.name: parameter.default for parameter in declared})


@dataclass(frozen=True)
class Mix:
    """The finished settings of a whole set. The engine is given a new one after each change, and glides to it."""

    tempo: float | None = None  # outside the scenes, or the first if it moves. None leaves each file at its own
    quantize: str = levels.QUANTIZE.default
    seed: int | None = None  # None leaves each file its own
    song: Song = field(default_factory=Song)
    channels: Mapping[str, ChannelSettings] = field(default_factory=dict)  # by identity
    tempo_maps: Mapping[str, TempoMap] = field(default_factory=dict)  # where a scene's tempo moves or differs
    home_key: Key = Key()  # of the numerals among the set's chords, while the set has no key
    barrings: Mapping[str, Barring] = field(default_factory=dict)  # by scene, where a score changes the metre
    practice: Practice = Practice()

    def tempo_in(self, scene: str) -> TempoMap | None:
        return self.tempo_maps.get(scene) or (TempoMap(self.tempo) if self.tempo else None)

    def bpm_in(self, scene: str) -> float | None:
        """The tempo with which a scene starts, if the set has one there."""
        return self.tempo_maps[scene].first if scene in self.tempo_maps else self.tempo

    def barring_in(self, scene: str, bar: Fraction) -> Barring:
        """The set's bars in a scene. Unless a score changes the metre, each has the beats of the lead's `bar`."""
        return self.barrings.get(scene) or Barring.of(bar)

    def channel(self, channel: str, scene: str = NO_SCENE) -> ChannelSettings:
        """The settings of a channel in a scene. One that the set does not have is at its defaults."""
        found = self.channels.get(channel)
        return found.in_scene(scene) if found else ChannelSettings({LEVELS: default_levels(channel)})

    def plays_any(self, scene: str, tracks: Iterable[str]) -> bool:
        return any(scene not in self.channel(track).rests_in for track in tracks)

    @property
    def buses(self) -> list[str]:
        return list(filter(is_bus, self.channels))

    def audible_in(self, scene: str, brought_in: Collection[str] = (), through_buses: bool = True) -> set[str]:
        """The channels that are heard in a scene: those that play there, unless a mute or a solo silences them.

        With `through_buses`, a channel that feeds only silent buses is not heard either.
        """
        own = {name: self.channel(name, scene) for name in self.channels}
        feeds = feeds_of({name: one.levels for name, one in own.items()})
        heard = faders_open({name: one.switches for name, one in own.items()}, feeds)
        # An output to a bus that is missing goes to the master.
        ways = {name: [bus if bus in own else MASTER for bus in feeds[name]] for name in heard}
        reaching = upstream(ways, [MASTER]) if through_buses else heard
        return {name for name in reaching if name in brought_in or not self.channel(name, scene).resting}

    def since(self, earlier: "Mix") -> "MixChange":
        changed = {name: one for name, one in self.channels.items() if one != earlier.channels.get(name)}
        gone, mix = frozenset(earlier.channels.keys() - self.channels.keys()), replace(self, channels=changed)
        keeps_time = (self.tempo_maps, self.barrings) == (earlier.tempo_maps, earlier.barrings)
        return MixChange(replace(mix, tempo_maps={}, barrings={}) if keeps_time else mix, gone, keeps_time)


@dataclass(frozen=True)
class MixChange:
    """A mix with only the channels that changed, so that a keystroke sends little data in a large set."""

    mix: Mix
    gone: frozenset[str] = frozenset()
    keeps_time: bool = False  # the tempo maps and the barrings are left out too, since a MIDI file's may be long

    def applied_to(self, earlier: Mix) -> Mix:
        kept = {name: one for name, one in earlier.channels.items() if name not in self.gone}
        mix = replace(self.mix, channels={**kept, **self.mix.channels})
        return replace(mix, tempo_maps=earlier.tempo_maps, barrings=earlier.barrings) if self.keeps_time else mix
