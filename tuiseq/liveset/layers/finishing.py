"""Adds the layers up to the `Mix` that the engine is given. Only what a change has touched is worked out again."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, TypeVar

from tuiseq.catalog import levels
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import READY_MADE
from tuiseq.liveset.layers.buses import bare_bus
from tuiseq.liveset.layers.faults import Fault
from tuiseq.liveset.layers.last_results import LastResults
from tuiseq.liveset.layers.resolving import Resolver
from tuiseq.liveset.layers.sections import in_all_scenes
from tuiseq.liveset.layers.set_lines import SetLines
from tuiseq.liveset.tracks.matching import Track, Tracks, track_name
from tuiseq.liveset.tracks.names import Folder, Listing, Names, label_of
from tuiseq.liveset.tracks.spelling import Speller
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Moving
from tuiseq.score.diagnostics import Severity
from tuiseq.score.song import entries_of, known_scene
from tuiseq.settings import addresses
from tuiseq.settings.addresses import (
    LIVE_INPUT,
    MASTER,
    PLAY,
    SCENES,
    SOURCE,
    UNRESOLVED,
    Address,
    Panel,
    TrackName,
    bus_identity,
    is_bus,
    name_of_bus,
    section_address,
)
from tuiseq.settings.channels import ChannelSettings, Mix, with_values
from tuiseq.settings.layers import KNOBS, SET, Entry, Layer, Layers, buses_in, by_channel
from tuiseq.settings.routing import downstream
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.settings.song import NO_SCENE, Song, SongPosition, SongStep
from tuiseq.settings.tempo import TempoMap
from tuiseq.settings.written_time import WrittenTime
from tuiseq.theory.barring import Barring
from tuiseq.wording import HintedError, quote

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Scene:
    playing: frozenset[str] | None  # None is every track
    entries: Mapping[str, Layer]  # by channel
    faults: list[Fault]


class Finisher:
    def __init__(self, opening: str | None, hides_panels: bool) -> None:
        """`opening` is a scene to start in. Where options hide panels, a scene that names one has no fault."""
        self._opening, self._hides_panels = opening, hides_panels
        self._last = LastResults()
        self._plain: dict[str, tuple[ChannelSettings, ScoreLayer, Layer]] = {}
        self._song, self._own_buses = Song(), list[str]()
        self._of_sections = set[str]()  # the scenes that sections have ever made

    def names(self, tracks: Tracks, layer: Layer, folder: Folder, bound: dict[str, TrackName]) -> Names:
        """The names of the tracks under the set's own layer. It is the same object for as long as they stay so."""
        entries = by_channel(layer)
        self._own_buses = own = [bus_identity(name) for name in buses_in(layer)]
        others = {identity: track for identity, track in tracks.items() if identity not in own}
        made = {
            identity: self._cached("plain", identity, _plain, track, entries.get(identity, {}), identity in own)
            for identity, track in {**others, **{bus: tracks.get(bus) or bare_bus(bus) for bus in own}}.items()
        }
        self._plain = {
            identity: (settings, score, entries.get(identity, {}))
            for identity, (settings, listing) in made.items()
            if settings and (score := (tracks.get(identity) or bare_bus(identity)).score)
            if listing.playing or identity in (MASTER, LIVE_INPUT)
        }
        listings = {identity: listing for identity, (_, listing) in made.items()}
        return self._cached("names", "", lambda *given: Names(listings, folder, bound), listings, folder, id(bound))

    def speller(self, names: Names) -> Speller:
        """Spells names as the tracks and panels stand now."""
        return self._cached("speller", "", _speller, names)

    def mix(self, layers: Layers, names: Names, is_whole_folder: bool, lines: SetLines) -> tuple[Mix, list[Fault]]:
        """The finished settings, and the faults of the scenes, song and knobs. `names` must be the latest."""
        own, faults = layers.get(SET, {}), list[Fault]()
        self._song = song = self._song_of(own, names, faults)
        scenes = {
            name: self._cached("scene", name, self._scene, name, layers.get(name, {}), names) for name in song.scenes
        }
        in_scenes, rests_in = self._cached("by channel", "", _by_channel, scenes, list(names.playing))
        channels = {}
        for identity, (plain, score, entries) in self._plain.items():
            given = plain, score, {SET: entries, **in_scenes.get(identity, {})}, song.scenes * bool(score.sections)
            resting = rests_in.get(identity, frozenset())
            channels[identity] = self._cached("channel", identity, self._channel, *given, resting, names)

        channels = self._without_idle_buses(channels)
        faults = [*(fault for scene in scenes.values() for fault in scene.faults), *faults]
        if not is_whole_folder and all(scenes[step.scene].playing == frozenset() for step in song.steps):
            # The song is that of other scores, and would keep these silent from start to end.
            song = Song(song.scenes, (), song.opening if song.opening.step is None else SongPosition())
        faults += self._cached("knobs", "", self._knob_faults, layers.get(KNOBS, {}), names, song.scenes)
        self._last.keep_only(lambda at: not at[1] or at[1] in (scenes if at[0] == "scene" else names.listings))
        quantize, seed = (_value(own, at) for at in (addresses.QUANTIZE, addresses.SEED))
        tempo, maps, barrings = self._cached("time", "", _time, channels[MASTER], song.scenes, seed, lines.times)
        quantize = quantize or levels.QUANTIZE.default
        return Mix(tempo, quantize, seed, song, channels, maps, lines.home_key, barrings), faults

    def _without_idle_buses(self, channels: dict[str, ChannelSettings]) -> dict[str, ChannelSettings]:
        """Leaves out each ready-made bus that nothing feeds or declares. One that is only fed comes last."""
        ready_made = (bus for bus in map(bus_identity, READY_MADE) if bus not in self._own_buses)
        idle = {bus for bus in ready_made if not self._plain[bus][1].save}
        feeds = {one: self._cached("feeds", one, attrgetter("buses_fed"), own) for one, own in channels.items()}
        in_use = downstream(feeds, channels.keys() - idle)
        return {one: channels[one] for one in sorted(channels, key=idle.__contains__) if one in in_use}

    def _cached(self, kind: str, name: str, make: Callable[..., T], *given: object) -> T:
        return self._last.of((kind, name), given, lambda: make(*given))

    def _scene(self, name: str, layer: Layer, names: Names) -> _Scene:
        """Works out one scene. While its `play` has a mistake, the tracks that played before play on."""
        faults, playing, resolver = list[Fault](), None, Resolver(names)
        if PLAY in layer:
            playing = set[str]()
            for text in layer[PLAY].value:
                with _noting(faults, ("scenes", name, "play"), text):
                    playing.update(names.members(resolver.player(text)))
            if faults and (before := self._last.last(("scene", name))):
                playing.update(names.playing if before.playing is None else before.playing)
        entries = {}
        for address, entry in layer.items():
            if address.panel == UNRESOLVED or (address != PLAY and self._lacks_panel(address, entry.spelling, names)):
                # A value for another instrument than the score's only waits, as after a switch of git branches.
                severity: Severity = "error" if address.panel == UNRESOLVED else "warning"
                with _noting(faults, ("scenes", name, "set", entry.spelling), severity=severity):
                    self._require(resolver, names, name, address, entry)
            elif address != PLAY:
                entries[address] = entry
                if address == section_address(address.channel) and entry.spelling and address.channel in names.playing:
                    with _noting(faults, ("scenes", name, "set", entry.spelling), entry.value):
                        (names.parameter_at(address) or levels.SECTION).check(entry.value)
        return _Scene(None if playing is None else frozenset(playing), by_channel(entries), faults)

    def _knob_faults(self, layer: Layer, names: Names, scenes: tuple[str, ...]) -> list[Fault]:
        """The faults of the learnt knobs. They are only warnings, since the music is the same without them."""
        faults, resolver = list[Fault](), Resolver(names)
        for address, entry in layer.items():
            with _noting(faults, ("midi", entry.spelling)):
                if address.panel == SCENES:
                    known_scene(address.parameter, scenes)
                elif address.panel == UNRESOLVED or self._lacks_panel(address, entry.spelling, names):
                    self._require(resolver, names, KNOBS, address, entry)
        return [fault._replace(severity="warning") for fault in faults]

    def _lacks_panel(self, address: Address, spelling: str, names: Names) -> bool:
        """Whether an entry names an instrument that does not play. One for an effect that is out waits for it."""
        return bool(spelling) and not (self._hides_panels or address.panel.is_effect) and names.lacks_panel(address)

    def _require(self, resolver: Resolver, names: Names, layer: str, address: Address, entry: Entry) -> None:
        """Raises what is wrong with an entry that has no effect. One whose track is only away has no fault."""
        if address.panel != UNRESOLVED:
            problem = f"{quote(names.split(entry.spelling)[0])} has no panel {quote(address.panel.type)}"
            raise HintedError(problem, f"its {address.parameter} is kept, and works whenever that instrument plays")
        if self._hides_panels and names.find(names.split(address.parameter)[0]):
            try:
                names.address(address.parameter)
            except HintedError:
                return  # its panel may be one that the option has replaced
        resolver.entry(layer, address.parameter, entry)

    def _channel(
        self,
        plain: ChannelSettings,
        score: ScoreLayer,
        entries: Mapping[str, Layer],
        scenes: Sequence[str],
        rests_in: frozenset[str],
        names: Names,
    ) -> ChannelSettings:
        def with_sources(panels: Mapping[Panel, Patch]) -> dict[Panel, Patch]:
            return {panel: self._with_source(patch, names) for panel, patch in panels.items()}

        own = in_all_scenes(plain, score, entries, scenes, rests_in)
        in_scenes = {scene: with_sources(panels) for scene, panels in own.in_scenes.items()}
        return replace(own, panels=with_sources(own.panels), in_scenes=in_scenes)

    def _with_source(self, patch: Patch, names: Names) -> Patch:
        """An effect with the tracks that its `source` means now, if it has one."""
        source = patch.values.get(SOURCE)
        if not source or not (found := source if isinstance(source, TrackName) else names.find(str(source))):
            return patch
        followed = found.tracks if is_bus(found.tracks[0]) else tuple(names.members(found))
        return with_values(patch, {SOURCE: TrackName.of(self.speller(names).track(found), followed)})

    def _song_of(self, layer: Layer, names: Names, faults: list[Fault]) -> Song:
        """Reads the song, which is the scores' unless the set has one. While it has a mistake, it plays as it was."""
        score, entry, scenes = self._plain[MASTER][1], layer.get(addresses.SONG), names.scenes(layer)
        is_the_sets = entry is not None and not score.overrules(*addresses.SONG[1:], entry)
        text, path = str(entry.value if entry and is_the_sets else score.value(addresses.SONG) or ""), ("song",)
        steps, wrong = list[SongStep](), list[Fault]()
        self._of_sections |= {*names.listings[MASTER].sections}
        try:
            for step in entries_of(text, scenes):
                scenes += [step.scene] * (step.scene not in scenes and step.scene in names.unopened_scenes)
                with _noting(wrong, path, step.scene):
                    steps += [SongStep(known_scene(step.scene, scenes), step.bars)] * step.times
        except HintedError as error:
            wrong.append(Fault(path, " ".join(text.split())[slice(*error.place or (0, 0))], error))
        faults += (fault._replace(in_a_score=not is_the_sets) for fault in wrong)
        if self._song.steps and wrong:
            # A slip in a section's name takes its scene away, but the song must not skip that.
            lost = {fault.word for fault in wrong} & self._of_sections
            scenes = list(dict.fromkeys([*(one for one in self._song.scenes if one in lost or one in scenes), *scenes]))
            steps = [step for step in self._song.steps if step.scene in scenes]
        place = SongPosition(steps[0].scene if steps else NO_SCENE)
        if (scene := _value(layer, addresses.OPENING_SCENE)) is not None:
            with _noting(faults, ("scene",), scene):
                place = SongPosition(scene and known_scene(scene, scenes), None)
        place = SongPosition(self._opening, None) if self._opening in scenes else place
        return Song(tuple(scenes), tuple(steps), place)


def _plain(track: Track, entries: Layer, is_of_the_set: bool) -> tuple[ChannelSettings | None, Listing]:
    """A channel outside the scenes, if its score has been read, and its listing. The set may have made it, as a bus."""
    settings = track.score.finished(entries) if track.score else None
    panels = tuple((name, panel) for panel, name in settings.panel_names.items()) if settings else ()
    sections = tuple(track.score.sections) if track.score else ()
    if track.score and is_bus(track.score.channel):
        is_there, name = is_of_the_set or bool(track.score.voice), name_of_bus(track.score.channel)
        return settings, Listing(track.file, 0, is_there, name, name, panels)
    voice_name = track.score.voice.name if track.score and track.score.voice else ""
    label = (settings and settings.levels.get(levels.NAME.name)) or label_of(
        track.file, voice_name * track.has_siblings
    )
    about = track.file, track.voice_index, track.playing, str(label), voice_name, panels, sections
    return settings, Listing(*about, levels.has_own_glide(settings.instrument if settings else None))


def _speller(names: Names) -> Speller:
    tables = {track: track_name(one.file, one.voice_index or 0) for track, one in names.playing.items()}
    return Speller(names, tables, {channel: one.panels for channel, one in names.listings.items()})


def _by_channel(
    scenes: Mapping[str, _Scene], tracks: list[str]
) -> tuple[dict[str, dict[str, Layer]], dict[str, frozenset[str]]]:
    """For each channel, the entries that each scene has for it, and the scenes in which it rests."""
    values = defaultdict[str, dict[str, Layer]](dict)
    for name, scene in scenes.items():
        for channel, own in scene.entries.items():
            values[channel][name] = own
    chosen = {name: scene.playing for name, scene in scenes.items() if scene.playing is not None}
    return values, {
        track: frozenset(name for name, playing in chosen.items() if track not in playing) for track in tracks
    }


def _time(
    master: ChannelSettings, scenes: Sequence[str], seed: int | None, times: Mapping[str, WrittenTime | None]
) -> tuple[float | None, dict[str, TempoMap], dict[str, Barring]]:
    """The tempo outside the scenes, the map of each scene whose tempo moves or is another, and the uneven bars."""
    values = {scene: master.in_scene(scene).value(*addresses.TEMPO[1:]) for scene in (NO_SCENE, *scenes)}
    maps, barrings = {}, dict[str, Barring]()
    for scene, value in values.items():
        own = TempoMap(value, getattr(value, "seed", None) or seed_for(seed or 0, levels.TEMPO.name))
        if time := times.get(scene, times.get(NO_SCENE)):
            maps[scene] = replace(
                own, value=value or time.bpm, written=None if value and time.gives_way else time.tempo
            )
            barrings |= {scene: time.barring} if time.barring.changes else {}
        elif value and (isinstance(value, Moving) or value != values[NO_SCENE]):
            maps[scene] = own
    return maps[NO_SCENE].first if NO_SCENE in maps else float(values[NO_SCENE]) or None, maps, barrings


def _value(layer: Layer, address: Address) -> Any:
    return layer[address].value if address in layer else None


@contextmanager
def _noting(faults: list[Fault], path: tuple[str, ...], word: str = "", severity: Severity = "error") -> Iterator[None]:
    try:
        yield
    except HintedError as error:
        faults.append(Fault(path, str(word), error, severity))
