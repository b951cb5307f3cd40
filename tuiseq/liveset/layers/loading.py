"""Turns a stored set into layers. Its tables are given to tracks here, and `resolving.py` finds its other names."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import MASTER_NAME
from tuiseq.liveset.layers.buses import bare_bus
from tuiseq.liveset.tracks.effects import EffectMark, chain_after, chain_names, identified, new_panel
from tuiseq.liveset.tracks.matching import Track, Tracks, playing_at
from tuiseq.liveset.tracks.pairing import unused
from tuiseq.liveset.tracks.tables import Tables
from tuiseq.saved.fields import panel_type
from tuiseq.saved.stored_set import StoredChannel, StoredSet, StoredVoice, bus_key
from tuiseq.settings.addresses import (
    GLOBALS,
    INSTRUMENT,
    LEVELS,
    LIVE_INPUT,
    MASTER,
    PLAY,
    UNRESOLVED,
    Address,
    Panel,
    bus_address,
    bus_identity,
    scene_address,
)
from tuiseq.settings.layers import (
    KNOBS,
    SET,
    Entry,
    Layer,
    Layers,
    buses_in,
    by_channel,
    chain_of,
    effect_patch,
    effect_values,
    scenes_of,
)
from tuiseq.settings.score_layer import digest, patch_digest

K = TypeVar("K")

EFFECT_SIGN = "#"  # in a voice's line, before the name of one of the score's effects
OVERRULED_SIGN = "!"  # after the digest of a line that has changed since. The digest of the set's own value follows


@dataclass(frozen=True)
class Loaded:
    """One version of the set's file as layers, and what its names were found to mean."""

    layers: Layers = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)  # the name of each track's table, by identity
    panels: Mapping[str, Mapping[str, Panel]] = field(default_factory=dict)  # of each channel, by their stored names
    digests: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # of each track, from its voice's line


def load(stored: StoredSet, tables: Tables, tracks: Tracks, before: Loaded) -> tuple[Loaded, dict[str, Track]]:
    """A stored set as layers, and the tracks with one more for each table whose voice is away.

    What the version `before` had too keeps its identity and its place. With that version's digests, so does an entry's
    memory of the score, and a value that was edited by hand is newer than the score.
    """
    tracks, at, old = dict(tracks), playing_at(tracks), before.layers.get(SET, {})
    names = {at[track.place]: table for table, track in tables.found.items() if track.playing}
    earlier = {
        table: identity for identity, table in before.tables.items() if identity not in names and identity in tracks
    }
    for table in (table for table, track in tables.found.items() if not track.playing):
        names[identity := earlier.get(table) or unused(table, tracks) if table != LIVE_INPUT else table] = table
        tracks.setdefault(identity, tables.found[table])
    layer = {Address(MASTER, GLOBALS, name): Entry(value) for name, value in stored.values.items()}
    layer |= {scene_address(name): Entry(place) for name, place in _places(stored.scenes, scenes_of(old)).items()}
    panels, digests, old_by_channel = dict[str, Mapping[str, Panel]](), {}, by_channel(old)
    # The table of a bus that a score had declared holds only settings, which wait if the score no longer does.
    made = (name for name in stored.buses if bus_key(name) not in stored.voices)
    layer |= {bus_address(name): Entry(place) for name, place in _places(made, buses_in(old)).items()}
    found = {
        bus_identity(name): (own, bus_key(name))
        for name, own in {MASTER_NAME: stored.master, **stored.all_buses}.items()
    }
    found |= {identity: (stored.tracks.get(table, StoredChannel()), table) for identity, table in names.items()}
    for identity, (own, key) in found.items():
        track, voice = tracks.get(identity) or bare_bus(identity), stored.voices.get(key)
        channel = _Channel(identity, track, voice, old_by_channel.get(identity, {}), before.digests.get(identity))
        layer |= channel.entries(own)
        tracks[identity], digests[identity] = channel.track, channel.digests
        panels |= {identity: channel.panels} if channel.track.score else {}
    layers = {SET: layer, KNOBS: _unresolved(stored.controllers)}
    for name, (play, values) in stored.scenes.items():
        layers[name] = ({} if play is None else {PLAY: Entry(play)}) | _unresolved(values)
    return Loaded(layers, names, panels, digests), tracks


class _Channel:
    """Reads one table."""

    def __init__(
        self, identity: str, track: Track, voice: StoredVoice | None, old: Layer, old_digests: Mapping[str, str] | None
    ) -> None:
        self._identity, self._voice, self._old, self._old_digests = identity, voice, old, old_digests
        self.digests = voice.digests if voice else {}
        saved = [EffectMark(name[1:], own) for name, own in self.digests.items() if name.startswith(EFFECT_SIGN)]
        effects = identified(track.effects, saved)
        self.track = track._replace(effects={**effects, **track.effects})
        types = {panel.type for panel in effects}
        others = {panel: mark for panel, mark in track.effects.items() if mark.is_there and panel.type not in types}
        self.panels = {mark.name: panel for panel, mark in {**others, **effects}.items()}  # by their stored names

    def entries(self, table: StoredChannel) -> dict[Address, Entry]:
        found = dict(self._entry(LEVELS, name, value, name) for name, value in table.levels.items())
        found |= self._instrument(table.instrument) if table.instrument else {}
        old = chain_of(self._old, self._identity)
        chain = chain_after({panel: self._old_patch(panel) for panel in old}, table.effects)
        for panel, place in _places(chain, old).items():
            values = effect_values(self._identity, panel, chain[panel], place)
            found |= {address: Entry(value) for address, value in values.items()}
        self.panels |= chain_names(chain, self.panels)
        for name, turned in table.panels.items():
            panel = Panel(name) if name in INSTRUMENTS.by_name else self.panels.get(name) or self._missing_effect(name)
            found |= (self._entry(panel, own, value, f"{name}/{own}") for own, value in turned.items())
        return found

    def _instrument(self, patch: Patch) -> dict[Address, Entry]:
        panel, score, names = Panel(patch.type), self.track.score, list(patch.written)
        if patch.type not in self.digests and score:  # typed in by hand, it replaces the score's as a whole
            names += score.written(panel)
        # Where the score had another instrument, the digest of that stands for each parameter's.
        shared = patch.type if self._voice and self._voice.instrument != patch.type else None
        found = dict([self._entry(LEVELS, INSTRUMENT, patch.type, patch.type, patch_digest(patch))])
        for name in names:
            if shared and f"{patch.type}/{name}" not in self.digests:
                found |= [self._entry(panel, name, patch.values[name], shared, patch_digest(patch))]
            else:
                found |= [self._entry(panel, name, patch.values[name], f"{patch.type}/{name}")]
        return found

    def _entry(self, panel: Panel, name: str, value: object, stored_as: str, own: str = "") -> tuple[Address, Entry]:
        """An entry that remembers the score's line as the voice's digests have it, or else as it is now."""
        address, score, stored = Address(self._identity, panel, name), self.track.score, self.digests.get(stored_as)
        line, old = score.line(panel, name) if score else None, self._old.get(address)
        if old and self._old_digests is not None and stored == self._old_digests.get(stored_as):
            return address, Entry(value, old.score_line if old.value == value else line)
        saved_line, _, saved_value = (stored or "").partition(OVERRULED_SIGN)
        is_newer = stored is None or saved_value not in ("", own or digest(value))
        return address, Entry(value, line if is_newer else saved_line)

    def _missing_effect(self, name: str) -> Panel:
        """An identity for an effect that the score does not have now, so that its settings wait for it."""
        gone = (panel for panel, mark in self.track.effects.items() if mark.name == name and not mark.is_there)
        self.panels[name] = panel = next(gone, None) or new_panel(panel_type(name))
        self.track = self.track._replace(effects={panel: EffectMark(name), **self.track.effects})
        return panel

    def _old_patch(self, panel: Panel) -> Patch:
        return effect_patch(panel, {at.parameter: one.value for at, one in self._old.items() if at.panel == panel})


def _places(members: Iterable[K], old: Mapping[K, float]) -> dict[K, float]:
    """A rising number for each member: its old one where that fits, so that an unsaved neighbour stays beside it."""
    places, last = {}, -math.inf
    for member in members:
        places[member] = last = old[member] if old.get(member, last) > last else 1 if last == -math.inf else last + 1
    return places


def _unresolved(values: Mapping[str, object]) -> dict[Address, Entry]:
    return {Address(MASTER, UNRESOLVED, text): Entry(value, spelling=text) for text, value in values.items()}
