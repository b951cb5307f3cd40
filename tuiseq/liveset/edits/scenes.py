"""The edits that keep, rename and delete scenes, and that carry them along when tracks come and go."""

from collections.abc import Collection, Mapping, Sequence, Set

from tuiseq.catalog.levels import MUTE, NAME, NO_SECTION, NUMBER, SECTION, SET_PARAMETERS, SOLO
from tuiseq.liveset.edits.controls import without
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.score.song import with_scene_renamed
from tuiseq.settings.addresses import (
    ENABLED,
    GLOBALS,
    LEVELS,
    MASTER,
    OPENING_SCENE,
    PLACE,
    PLAY,
    SONG,
    TEMPO,
    UNRESOLVED,
    Address,
    TrackName,
    is_bus,
    parameter_at,
    scene_address,
    section_address,
)
from tuiseq.settings.channels import ChannelSettings
from tuiseq.settings.layers import (
    KNOBS,
    SET,
    Edits,
    Entry,
    Layer,
    Layers,
    by_channel,
    combined,
    difference,
    overlaid,
    scenes_of,
)


def rename_scene(layers: Layers, scenes: Sequence[str], old: str, new: str | None) -> Edits:
    """Renames a scene, or with None deletes it. All that names it follows. A faulty song raises `HintedError`."""
    layer, own_layer, was = layers.get(SET, {}), layers.get(old, {}), scene_address(old)
    own: dict[Address, Entry | None] = {was: None} if was in layer else {}
    if SONG in layer:
        song = with_scene_renamed(layer[SONG].value, scenes, old, new)
        own[SONG] = Entry(song) if song else None
    if OPENING_SCENE in layer and layer[OPENING_SCENE].value == old:
        own[OPENING_SCENE] = Entry(new) if new else None
    edits: Edits = {SET: own, KNOBS: {was: None}, old: dict.fromkeys(own_layer)}
    if new is None:
        return edits
    pad = {scene_address(new): Entry(entry.value)} if (entry := layers.get(KNOBS, {}).get(was)) else {}
    place = {scene_address(new): layer[was]} if was in layer else {}
    choices = {
        new if name == old else name: {
            at: entry._replace(value=new)
            for at, entry in layers.get(name, {}).items()
            if at == section_address(at.channel) and entry.value == old
        }
        for name in (SET, *scenes)
    }
    return combined(edits, {SET: place, KNOBS: pad, new: own_layer}, choices)


def forget_tracks(stack: LayerStack, tracks: Set[str]) -> Edits:
    """Takes some tracks that have just been deleted out of the settings and the scenes."""

    def stays(name: str) -> bool:
        return not (isinstance(name, TrackName) and set(name.tracks) <= tracks) or bool(stack.names.members(name))

    scenes = stack.mix.song.scenes if tracks else ()
    plays = {scene: stack.layer(scene)[PLAY].value for scene in scenes if PLAY in stack.layer(scene)}
    edits = {scene: {PLAY: Entry(tuple(filter(stays, names)))} for scene, names in plays.items()}
    return combined(without(stack, [SET, *scenes], lambda address: address.channel in tracks), edits)


class Original:
    """The settings of a track and its part in every scene, taken before the files change."""

    def __init__(self, stack: LayerStack, track: str) -> None:
        scenes, score = stack.mix.song.scenes, stack.score_of(track)
        self._effects, self._rests_in = list(score.effects), stack.mix.channel(track).rests_in
        self._layers = {
            name: {
                address: entry
                for address, entry in stack.layer(name).items()
                if address.channel == track and address.parameter != NUMBER.name
                if not stack.is_hidden(name, address, entry)
            }
            for name in (SET, *scenes)
        }

    def copied_to(self, stack: LayerStack, copy: str) -> Edits:
        """The edits that give these settings to another track."""
        pairs = zip(self._effects, stack.score_of(copy).effects, strict=False)
        panels = {old: new for old, new in pairs if old.type == new.type}
        return {
            name: {
                Address(copy, panels.get(at.panel, at.panel), at.parameter): Entry(
                    entry.value, temporary=entry.temporary
                )
                for at, entry in layer.items()
            }
            for name, layer in self._layers.items()
        }

    def plays_in(self, scene: str) -> bool:
        return scene not in self._rests_in


def copy_tracks(stack: LayerStack, originals: Mapping[str, Original]) -> Edits:
    """Gives each new track, by its identity, its original's settings and its part in every scene."""
    plays = {}
    for scene in (scene for scene in stack.mix.song.scenes if PLAY in stack.layer(scene)):
        joining = stack.names.for_tracks([copy for copy, original in originals.items() if original.plays_in(scene)])
        plays[scene] = {PLAY: Entry((*stack.layer(scene)[PLAY].value, *joining))}
    return combined(*(original.copied_to(stack, copy) for copy, original in originals.items()), plays)


def keep_scene(stack: LayerStack, playing: str, name: str, brought_in: Collection[str]) -> Edits:
    """Makes a scene of what is heard, and lets the other scenes sound as they did when one was last kept.

    So all that was turned since then moves into the new scene. The first scene has no others to spare.
    """
    names, places = stack.names, scenes_of(stack.layer())
    channels = {channel: stack.mix.channel(channel, playing) for channel in stack.mix.channels}
    heard = stack.mix.audible_in(playing, brought_in, through_buses=False)
    sounding, is_first = heard & names.playing.keys(), set(stack.mix.song.scenes) <= {name}
    back = {} if is_first else _turned_since_kept(stack)
    for address, entry in stack.layer().items():
        is_switch = address[1:] == (LEVELS, SOLO.name) or (
            is_first and address[1:] == (LEVELS, MUTE.name) and entry.value is True and not is_bus(address.channel)
        )
        back |= {address: None} if is_switch and address.channel in channels else {}
    back |= stack.ending_launches().get(SET, {})
    rest, own = overlaid({SET: stack.layer()}, {SET: back})[SET], stack.layer(playing) if playing else {}
    new: dict[Address, Entry] = {}
    for address in {**own, **back}:
        channel, panel, parameter = address
        if (
            channel in channels
            and panel in channels[channel].panels
            and parameter_at(address)
            and parameter not in (NAME.name, SECTION.name)
        ):
            value, score = channels[channel].value(panel, parameter), stack.score_of(channel)
            beneath = (
                rest[address].value
                if address in rest and not score.overrules(panel, parameter, rest[address])
                else score.value(address)
            )
            if (address in own or value != beneath) and (
                parameter != MUTE.name or channel in sounding or is_bus(channel)
            ):
                now = own.get(address) or stack.layer().get(address) or Entry(value)
                new[address] = Entry(now.value if isinstance(now.value, TrackName) else value, spelling=now.spelling)
    new = _as_sections_have_it(stack, channels, playing, name, sounding) | new
    new |= {address: entry for address, entry in own.items() if _is_waiting(stack, address)}
    others = part_of_unopened(stack, name if name in places else playing)
    # A track that has only sections rests by itself in a scene that has none for it.
    voices = {track: stack.score_of(track).voice for track in names.playing}
    would_play = {track for track, one in voices.items() if not (one and one.first_section) or name in one.sections}
    if not would_play <= sounding or PLAY in others:
        new[PLAY] = Entry((*names.for_tracks(sounding), *(others[PLAY].value if PLAY in others else names.unopened)))
    scenes = {playing: stack.kept[playing]} if playing and playing in stack.kept else {}
    scenes = {scene: _still_there(stack, layer, own) for scene, layer in scenes.items()} | {name: {**others, **new}}
    # The scenes that sections make get their places too, or a new scene would take the first of their keys.
    unplaced = [scene for scene in (*stack.mix.song.scenes, name) if scene not in places]
    numbered = enumerate(unplaced if name not in stack.mix.song.scenes else (), 1)
    place = {scene_address(scene): Entry(max(places.values(), default=0) + number) for number, scene in numbered}
    return combined({SET: {**back, **place}}, difference({scene: stack.layer(scene) for scene in scenes}, scenes))


def _as_sections_have_it(
    stack: LayerStack, channels: Mapping[str, ChannelSettings], playing: str, name: str, sounding: Set[str]
) -> dict[Address, Entry]:
    """The entries with which a scene plays the sections that are heard, and has their tempo, key and chords."""
    found = {}
    for track in sounding:
        sections, heard = stack.score_of(track).sections, channels[track].section or NO_SECTION
        is_chosen_by_the_set = (entry := stack.layer().get(section_address(track))) and not entry.launched
        if sections and (heard != (name if name in sections else NO_SECTION) or is_chosen_by_the_set):
            found[section_address(track)] = Entry(heard)
    for address in (Address(MASTER, GLOBALS, parameter.name) for parameter in SET_PARAMETERS):
        stated = stack.in_section(playing, address), stack.in_section(name, address)
        if stated[0] != stated[1] and (value := channels[MASTER].value(*address[1:])):
            found[address] = Entry(value)
    for bus in (MASTER, *stack.mix.buses):  # no section can be chosen for one, so its lines are copied
        lines = (stack.score_of(bus).sections.get(scene, {}) for scene in (playing, name))
        for at in (Address(bus, panel, n) for own in lines for panel in own if panel != GLOBALS for n in own[panel]):
            if stack.in_section(playing, at) != stack.in_section(name, at):
                found[at] = Entry(channels[bus].value(*at[1:]))
    return found


def part_of_unopened(stack: LayerStack, scene: str) -> Layer:
    """What a scene says of the scores that were not opened. They are not heard, so a key must leave that as it is."""
    if not (scene and stack.names.unopened):
        return {}
    layer = stack.layer(scene)
    found = {
        at: e
        for at, e in layer.items()
        if at.panel == UNRESOLVED and not stack.names.find(stack.names.split(at.parameter)[0])
    }
    if PLAY in layer:
        found[PLAY] = Entry(tuple(name for name in layer[PLAY].value if not isinstance(name, TrackName)))
    return found


def _turned_since_kept(stack: LayerStack) -> dict[Address, Entry | None]:
    """The entries from before the turns. A new instrument or tempo stays, and a new effect is bypassed."""
    kept, now, back = stack.kept.get(SET, {}), stack.layer(), dict[Address, Entry | None]()
    by_kept = by_channel(kept)
    panels = {one: stack.score_of(one).finished(by_kept.get(one, {})).panels for one in stack.mix.channels}
    for address in stack.edits.get(SET, {}):
        channel, panel, parameter = address
        if kept.get(address) == now.get(address) or channel not in stack.mix.channels:
            continue
        if parameter == PLACE and address in now and address not in kept:
            back[address._replace(parameter=ENABLED.name)] = Entry(False)
        elif parameter_at(address) and parameter != NAME.name and address != TEMPO and panel in panels[channel]:
            back |= {address: kept.get(address)} if panel in stack.mix.channels[channel].panels else {}
    return back


def _is_waiting(stack: LayerStack, address: Address) -> bool:
    """Whether a scene's entry is for a panel that is commented out, or that an option has replaced for this run."""
    if address.panel == UNRESOLVED:
        return bool(stack.names.find(stack.names.split(address.parameter)[0]))
    return address != PLAY and stack.names.lacks_panel(address)


def _still_there(stack: LayerStack, kept: Layer, now: Layer) -> Layer:
    """A scene as it was kept, without what it set on the panels that keys have removed since."""
    return {at: entry for at, entry in kept.items() if at in now or not _is_waiting(stack, at)}
