"""Turns layers into a stored set. Every name in it is spelt from an identity."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.parameters import Value
from tuiseq.disk.scores import joins_by_name
from tuiseq.liveset.layers.buses import bare_bus
from tuiseq.liveset.layers.loading import EFFECT_SIGN, OVERRULED_SIGN
from tuiseq.liveset.layers.resolving import SCENE_PREFIX, without_bar
from tuiseq.liveset.tracks.effects import chain_names
from tuiseq.liveset.tracks.matching import Track, Tracks
from tuiseq.liveset.tracks.names import Names
from tuiseq.liveset.tracks.spelling import Speller
from tuiseq.notation.reading import is_midi_name
from tuiseq.saved.stored_set import StoredChannel, StoredScene, StoredSet, StoredVoice, bus_key
from tuiseq.score.model import BUS
from tuiseq.score.song import MAX_SCENES
from tuiseq.settings.addresses import (
    GLOBALS,
    INSTRUMENT,
    LEVELS,
    MASTER,
    PLAY,
    SCENES,
    UNRESOLVED,
    Address,
    Panel,
    TrackName,
    bus_identity,
    is_bus,
    name_of_bus,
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
    scenes_of,
)
from tuiseq.settings.score_layer import digest, patch_digest


def mentioned_in(layers: Layers) -> dict[str, set[Panel]]:
    """The channels that some layers have an entry for or name, each with the panels that they set."""
    found = defaultdict[str, set[Panel]](set)
    for layer in layers.values():
        for address, entry in layer.items():
            found[address.channel].add(address.panel)
            for name in entry.value if address == PLAY else [entry.value]:
                for track in name.tracks if isinstance(name, TrackName) else ():
                    found[track].add(LEVELS)
    return found


def store(
    layers: Layers, tracks: Tracks, names: Names, tables: Mapping[str, str], kept: Collection[str] = ()
) -> StoredSet:
    """The layers in the words of the set's file, for the tracks that have a name in `tables`.

    A track gets a table if it has settings, if it needs one to play, or if it is among those that are `kept`.
    """
    layer, in_use = layers.get(SET, {}), mentioned_in(layers)
    entries = by_channel(layer)
    made = [bus_identity(name) for name in buses_in(layer)]
    buses = list(dict.fromkeys([*made, *filter(is_bus, in_use)]))
    tracks = {**{bus: bare_bus(bus) for bus in buses}, **tracks}
    panels = {one: _panel_names(tracks[one], chain_of(entries.get(one, {}), one)) for one in (MASTER, *tables, *buses)}
    speller = Speller(names, tables, panels)
    channels = {one: _Channel(one, tracks[one], entries.get(one, {}), panels[one], speller) for one in panels}
    of_scores = [*[MASTER] * bool((own := tracks[MASTER].score) and own.voice), *(b for b in buses if b not in made)]
    return StoredSet(
        {address.parameter: entry.value for address, entry in layer.items() if address.panel == GLOBALS},
        channels[MASTER].table,
        {
            name: table
            for one, name in tables.items()
            if (table := channels[one].table) != StoredChannel()
            or one in kept
            or (tracks[one].playing and joins_by_name(name))
        },
        {name: stored_scene(layers.get(name, {}), speller) for name in _with_tables(layers, names)},
        {text: str(knob) for text, knob in _spelt(layers.get(KNOBS, {}), speller)},
        {
            name: StoredVoice(*mark, channels[one].digests(in_use.get(one, ())))
            for one, name in tables.items()
            if (mark := tracks[one].mark)
        }
        | {bus_key(name_of_bus(b)): StoredVoice(BUS, "", channels[b].digests(in_use.get(b, ()))) for b in of_scores},
        {name_of_bus(bus): channels[bus].table for bus in buses if bus in made or bus in entries},
    )


def _with_tables(layers: Layers, names: Names) -> list[str]:
    """The scenes that get a table. If one that a section makes needs it, those before it do, to keep their keys."""
    own = layers.get(SET, {})
    needed = {*scenes_of(own), *(name for name, layer in layers.items() if layer and name not in (SET, KNOBS))}
    scenes = names.scenes(own)
    last = max((number for number, name in enumerate(scenes) if name in needed), default=-1)
    return [*scenes[: last + 1], *sorted(needed.difference(scenes))][:MAX_SCENES]


def knob_text(address: Address, speller: Speller, old: str = "") -> str | None:
    """The spelling of any address, also of a scene or of one drawbar. None if its panel is not stored."""
    if address.panel in (SCENES, UNRESOLVED):
        return SCENE_PREFIX * (address.panel == SCENES) + address.parameter
    parameter, bar = without_bar(address.parameter)
    text = speller.address(address._replace(parameter=parameter), without_bar(old)[0] if bar else old)
    return text and text + bar


def _panel_names(track: Track, chain: Collection[Panel]) -> dict[str, Panel]:
    """A channel's effects by their stored names: the score's, the set's, and then those that the score has lost."""
    names = {mark.name: panel for panel, mark in track.effects.items() if mark.is_there or not track.score}
    names |= chain_names(chain, names)
    for panel, mark in track.effects.items():
        if panel not in names.values():
            names |= chain_names([panel], names) if mark.name in names else {mark.name: panel}
    return names


class _Channel:
    """Writes one table, and the digests that go with it."""

    def __init__(
        self, identity: str, track: Track, entries: Layer, panels: Mapping[str, Panel], speller: Speller
    ) -> None:
        self._track, self._entries = track, entries
        self._names = {panel: name for name, panel in panels.items() if panel in track.effects}
        self._names |= {address.panel: address.panel.type for address in entries if address.panel.is_instrument}
        values = defaultdict[Panel, dict[str, Value]](dict)
        for (_, panel, name), entry in entries.items():
            values[panel][name] = _plain(entry.value, speller)
        chosen = values[LEVELS].pop(INSTRUMENT, None)
        self.table = StoredChannel(
            values[LEVELS],
            INSTRUMENTS.patch(chosen, values.pop(Panel(str(chosen)), {})) if chosen else None,
            tuple(effect_patch(panel, values[panel]) for panel in chain_of(entries, identity)),
            {self._names[panel]: own for panel, own in values.items() if panel in self._names},
        )

    def digests(self, in_use: Collection[Panel]) -> dict[str, str]:
        """What the score says of each setting, and its effects of the types that are `in_use`."""
        track, chosen, types = self._track, self.table.instrument, {panel.type for panel in in_use}
        if is_midi_name(track.file):  # nobody writes its lines, and another release may work out other values
            return {}
        effects = {
            panel: mark
            for panel, mark in track.effects.items()
            if panel in in_use or (mark.is_there and panel.type in types) or not track.score
        }
        found = {EFFECT_SIGN + self._names[panel]: mark.digest for panel, mark in effects.items()}
        lines = {address[1:]: self._line(address, entry) for address, entry in self._entries.items()}
        for (_, panel, name), entry in self._entries.items():
            if (line := lines[panel, name]) is None or (panel != LEVELS and panel not in self._names):
                continue
            is_of_chosen = chosen and panel.type == chosen.type and track.mark and track.mark.instrument != chosen.type
            if is_of_chosen and line == lines[LEVELS, INSTRUMENT]:
                continue
            field, own = name if panel == LEVELS else f"{self._names[panel]}/{name}", digest(entry.value)
            if chosen and field == INSTRUMENT:
                field, own = chosen.type, patch_digest(chosen)
            is_overruled = track.score and track.score.overrules(panel, name, entry)
            found[field] = line + OVERRULED_SIGN + own if is_overruled else line
        return dict(sorted(found.items(), key=lambda pair: "" if pair[0].startswith(EFFECT_SIGN) else pair[0]))

    def _line(self, address: Address, entry: Entry) -> str | None:
        score = self._track.score
        return score.line(*address[1:]) if score and entry.score_line is None else entry.score_line


def stored_scene(layer: Layer, speller: Speller) -> StoredScene:
    play = tuple(dict.fromkeys(map(speller.track, layer[PLAY].value))) if PLAY in layer else None
    return StoredScene(play, dict(_spelt(layer, speller)))


def _spelt(layer: Layer, speller: Speller) -> Iterator[tuple[str, Value]]:
    for address, entry in layer.items():
        if address != PLAY and (text := knob_text(address, speller, entry.spelling)):
            yield text, _plain(entry.value, speller)


def _plain(value: Value, speller: Speller) -> Value:
    return speller.track(value) if isinstance(value, TrackName) else value
