"""The layers of a set that is open. This is the order in which they win:

    a scene, over its sections' lines, over unsaved edits, over options, over `tuiseq.toml`, over the score,
    over the defaults

A track and an effect keep their identities through every edit and rename, so their entries stay where they are.
Only an address without a panel, such as `lead/cutoff`, moves, when its track gets another instrument.
"""

import copy
import threading
from collections.abc import Callable, Container
from dataclasses import replace
from typing import Self

from tuiseq.catalog.parameters import Parameter, Value
from tuiseq.catalog.routing import MASTER_NAME, OWN_TRACK, READY_MADE, BusName
from tuiseq.liveset.layers.buses import Declarations, buses_of
from tuiseq.liveset.layers.faults import Fault
from tuiseq.liveset.layers.finishing import Finisher
from tuiseq.liveset.layers.loading import Loaded
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.layers.resolving import Resolver
from tuiseq.liveset.layers.sections import is_overruled
from tuiseq.liveset.layers.set_lines import NO_LINES
from tuiseq.liveset.layers.short_addresses import short_addresses, unresolved, with_new_instruments
from tuiseq.liveset.tracks.matching import Track, Tracks
from tuiseq.liveset.tracks.names import Folder, Names, bound_to
from tuiseq.liveset.tracks.spelling import Speller
from tuiseq.settings.addresses import (
    INSTRUMENT,
    LEVELS,
    LIVE_INPUT,
    MASTER,
    PLACE,
    UNRESOLVED,
    Address,
    TrackName,
    is_bus,
    name_of_bus,
)
from tuiseq.settings.channels import Mix
from tuiseq.settings.layers import SET, Edits, Entry, Layer, Layers, combined, difference, only, overlaid
from tuiseq.settings.practice import Practice
from tuiseq.settings.routing import downstream, feeds_of
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import HintedError


class LayerStack:
    """The layers of one set. Any thread may call its methods and read its attributes, which never change in place."""

    def __init__(self, options: Options, folder: Folder, is_whole_folder: bool) -> None:
        self.lock = threading.RLock()
        buses, self.declarations = buses_of({}, {}, Declarations({}, []))
        self.tracks: Tracks = {**buses, LIVE_INPUT: Track(LIVE_INPUT, 0, None, score=ScoreLayer(LIVE_INPUT))}
        self.saved = Loaded()  # from `tuiseq.toml`
        self.edits: Edits = {}  # that are not saved
        self.kept: Layers = {}  # `layers` as they were at the last save, or when a scene was last made with C
        self.set_lines = NO_LINES  # what the scores say of the whole set
        self._practice = Practice()
        self._options, self._folder, self._is_whole_folder = options, folder, is_whole_folder
        self._bound: dict[str, TrackName] = {}
        self._finisher = Finisher(options.scene, options.hides_panels)
        self._resolved_for: Names | None = None
        self.layers: Layers  # all of them stacked, but for the scores and the playing scene
        self.names: Names
        self.mix: Mix
        self.faults: list[Fault]
        self._update()

    @property
    def lasting(self) -> Layers:
        """The layers as a save would store them: with the edits, and without the options."""
        with self.lock:
            edits = only(self.edits, lambda layer, at, entry: not (entry and entry.temporary))
            # The file cannot remember a line of a section or of the set, so what such a line has overruled is left out.
            hidden = only(
                edits,
                lambda layer, at, e: e and (layer != SET or at.channel == MASTER) and self.is_hidden(layer, at, e),
            )
            return overlaid(self.saved.layers, edits, {layer: dict.fromkeys(own) for layer, own in hidden.items()})

    @property
    def speller(self) -> Speller:
        with self.lock:
            return self._finisher.speller(self.names)

    def layer(self, name: str = SET) -> Layer:
        return self.layers.get(name, {})

    def score_of(self, channel: str) -> ScoreLayer:
        return ((track := self.tracks.get(channel)) and track.score) or ScoreLayer(channel)

    def parameter_at(self, address: Address, scene: str = NO_SCENE) -> Parameter | None:
        """The declaration of a control. An output has the buses that it can feed as its options."""
        if not isinstance(parameter := self.names.parameter_at(address), BusName):
            return parameter
        own = (OWN_TRACK,) * (parameter.default == OWN_TRACK)
        # The ready-made ones come last: they are all wet, and an arrow key should not have to pass through them.
        buses = sorted(self.buses_for(address.channel, scene), key=READY_MADE.__contains__)
        upstream = tuple(name for name in map(name_of_bus, self.names.buses) if name not in buses)
        return replace(parameter, options=(*own, MASTER_NAME, *buses), upstream=upstream)

    def buses_for(self, channel: str, scene: str = NO_SCENE) -> list[str]:
        """The names of the buses, ready-made ones among them, that a channel can feed without closing a circle."""
        feeds = feeds_of(
            {bus: self.mix.channel(bus, scene).levels for bus in self.mix.buses} if is_bus(channel) else {}
        )
        return [name_of_bus(bus) for bus in self.names.buses if channel not in downstream(feeds, [bus])]

    def in_section(self, scene: str, address: Address) -> Value | None:
        """The value that a score states for a control under the section that plays in a scene, if it states one."""
        return self.score_of(address.channel).in_section(self._section_of(address.channel, scene), *address[1:])

    def is_hidden(self, layer: str, address: Address, entry: Entry) -> bool:
        """Whether a line of a score has changed since an entry was set, and so plays in its place."""
        score = self.score_of(address.channel)
        if entry.score_line is None or layer == SET:
            return score.overrules(*address[1:], entry)
        return is_overruled(score, self._section_of(address.channel, layer), address, entry)

    def ending_launches(self, but_in: str | None = None) -> Edits:
        """The edits that take back the sections that were launched by hand, but for those in one scene."""
        launched = only(self.edits, lambda layer, at, entry: entry and entry.launched and layer != but_in)
        return {layer: {at: entry and entry.beneath for at, entry in own.items()} for layer, own in launched.items()}

    def apply(self, edits: Edits) -> Edits:
        """Lays some edits over those that are unsaved. Returns the edits that take them back."""
        with self.lock:
            before, names, edits = self.layers, self.names, Resolver(self.names).resolved(edits)
            after = overlaid({SET: self.layer()}, {SET: edits.get(SET, {})})[SET]
            edits = {
                name: {at: e and self._stamped(name, at, e, after) for at, e in own.items()}
                for name, own in edits.items()
            }
            self.edits = combined(self.edits, edits)
            if any(at.parameter == PLACE and entry is None for at, entry in edits.get(SET, {}).items()):
                self._forget_removed_effects()
            self._update()
            # No key may leave the set with an error, so a value that does not fit a new instrument waits for the old.
            self._follow_instruments(
                names, lambda name, at, text: at not in edits.get(name, ()) and self._fits(name, at, text)
            )
            return only(_entries_at(edits, before), lambda name, at, entry: entry != edits[name][at])

    def for_later(self, edits: Edits) -> Callable[[], Edits]:
        """Keeps some edits for an undo. Their short addresses follow each instrument that changes until then."""
        with self.lock:
            then, texts = self.names, short_addresses(self.names, self.speller, _entries_at(edits, self.layers), edits)
        return lambda: unresolved(edits, texts, with_new_instruments(then, self.names))

    def set_tracks(self, tracks: Tracks, folder: Folder) -> None:
        with self.lock:
            before, self.tracks, self._folder = self.names, tracks, folder
            self._update()
            self._follow_instruments(before, lambda *_: True)

    def resolved(self, loaded: Loaded) -> Loaded:
        """A version of the file with its names looked up as a new run would."""
        with self.lock:
            names = Names(self.names.listings, self._folder, bound_to(loaded.tables, self._folder.files))
            return replace(loaded, layers=Resolver(names, loaded.panels).resolved(loaded.layers))

    def replace_saved(self, loaded: Loaded, tracks: Tracks, written: Edits | None = None) -> None:
        """Puts a new version of the file in the place of the old. Where it differs, it wins over an unsaved edit.

        If it is the result of a save, `written` has the edits that went into it, and the others stay.
        """
        with self.lock:
            old, self.tracks = self.saved, tracks
            names = self._names(overlaid(loaded.layers, self._over(loaded.layers), self.edits))
            if written is not None:  # the names are spelt anew, but a score may still use an old one
                then = names.afresh()
                self._bound = {text: name for text, name in self._bound.items() if not then.find(text)}
            self._bound = self._bound | bound_to(loaded.tables, self._folder.files)
            names = Names(names.listings, self._folder, self._bound)
            layers = Resolver(names, loaded.panels).resolved(loaded.layers)
            self.saved = replace(loaded, layers=layers)
            if written is None:
                self.saved = replace(loaded, layers=(layers := _with_last_good(layers, old.layers)))
                changes = difference(old.layers, layers)
                self.edits = only(self.edits, lambda name, at, _: at not in changes.get(name, ()))
                self.kept = overlaid(self.kept, changes)
            else:
                options = self._over(layers)[SET]

                def stays(name: str, at: Address, entry: Entry | None) -> bool:
                    is_option = (entry and entry.temporary) or (name == SET and at in options)
                    return bool(is_option) or written.get(name, {}).get(at, ()) != entry

                self.edits = only(self.edits, stays)
                self.kept = overlaid(layers, {SET: options}, self.edits)
            self._update()

    def set_practice(self, practice: Practice) -> None:
        """Changes the aids for practising, which are in no layer: they are neither saved nor undone."""
        with self.lock:
            self._practice, self.mix = practice, replace(self.mix, practice=practice)

    def copy(self) -> Self:
        """Returns a stack with the same layers, which from now on follows other saves."""
        with self.lock:
            other = copy.copy(self)
            other.lock, other._bound = threading.RLock(), dict(self._bound)
        other._finisher = Finisher(self._options.scene, self._options.hides_panels)
        return other

    def take_layers(self, original: "LayerStack", own_files: Container[str]) -> None:
        """Takes over the layers of the stack that this is a copy of, and its identities outside some files."""
        with original.lock:
            self.saved, self.edits, self.kept, self._resolved_for = original.saved, original.edits, original.kept, None
            files = {**original.declarations.files, **self.declarations.files}
            theirs = {one: own for one, own in original.tracks.items() if files.get(one, own.file) not in own_files}
        self.tracks = {**self.tracks, **theirs}

    def keep(self) -> None:
        """Marks all that has been turned so far as part of the set, and not of the next scene that is kept."""
        with self.lock:
            self.kept = {**{scene: {} for scene in self.mix.song.scenes}, **self.layers}

    def rename_kept(self, old: str, new: str) -> None:
        """Lets a scene that was renamed go back to how it was kept under its old name."""
        with self.lock:
            self.kept = {**self.kept, new: self.kept[old]} if old in self.kept else self.kept

    def _follow_instruments(self, before: Names, may_move: Callable[[str, Address, str], bool]) -> None:
        """Looks up again the short addresses of each track whose instrument has just changed."""
        if before is self.names or not (changed := with_new_instruments(before, self.names)):
            return
        versions = self.saved.layers, self.edits, self.kept
        of_changed = (only(layers, lambda name, at, entry: at.channel in changed) for layers in versions)
        found = short_addresses(self.names, self._finisher.speller(before), *of_changed)
        texts = {key: text for key, text in found.items() if may_move(*key, text)}
        self.saved = replace(self.saved, layers=unresolved(self.saved.layers, texts, changed))
        self.edits, self.kept = unresolved(self.edits, texts, changed), unresolved(self.kept, texts, changed)
        self._resolved_for = None
        self._update()

    def _fits(self, name: str, address: Address, text: str) -> bool:
        """Whether a text means a control that takes the value at an address, and that its layer does not set yet."""
        try:
            found = Resolver(self.names).entry(name, text, self.layer(name).get(address))
        except HintedError:
            return False
        return found is not None and found[0] not in self.layer(name)

    def _forget_removed_effects(self) -> None:
        """An effect that was added and removed again leaves no edits behind, or they would pile up."""
        beneath = self.saved.layers, self.kept, self._over(self.saved.layers)
        self.edits = only(
            self.edits,
            lambda name, at, entry: entry or not at.panel.is_effect or any(at in one.get(name, ()) for one in beneath),
        )

    def _over(self, saved: Layers) -> Edits:
        tracks = (
            one for one, track in self.tracks.items() if track.playing and track.score and track.score.takes_instrument
        )
        return self._options.over(saved.get(SET, {}), tracks)

    def _names(self, layers: Layers) -> Names:
        return self._finisher.names(self.tracks, layers.get(SET, {}), self._folder, self._bound)

    def _update(self) -> None:
        options = self._over(self.saved.layers)
        names = self._names(layers := overlaid(self.saved.layers, options, self.edits))
        if names is not self._resolved_for:  # a track or a panel has come, which a name may have been waiting for
            self._resolved_for, resolver = names, Resolver(names)
            self.saved = replace(self.saved, layers=resolver.resolved(self.saved.layers))
            self.edits, self.kept = resolver.resolved(self.edits), resolver.resolved(self.kept)
            names = self._names(layers := overlaid(self.saved.layers, options, self.edits))
        mix, self.faults = self._finisher.mix(layers, names, self._is_whole_folder, self.set_lines)
        self.layers, self.names, self.mix = layers, names, replace(mix, practice=self._practice)

    def _stamped(self, layer: str, address: Address, entry: Entry, after: Layer) -> Entry:
        """A new entry with what the score says now. If an option added its panel, it is as temporary as the option."""
        channel, panel, name = address
        owner = after.get(Address(channel, panel, PLACE) if panel.is_effect else Address(channel, LEVELS, INSTRUMENT))
        is_of_option = owner and owner.temporary and (panel.is_effect or panel.type == owner.value)
        if entry.temporary or (is_of_option and not entry.spelling):  # an address from the file outlasts the option
            return entry._replace(temporary=True)
        is_new = layer == SET and entry.score_line is None
        return entry._replace(score_line=self.score_of(channel).line(panel, name)) if is_new else entry

    def _section_of(self, channel: str, scene: str) -> str | None:
        return scene if channel == MASTER else self.mix.channel(channel, scene).section


def _entries_at(edits: Edits, layers: Layers) -> Edits:
    """What some layers hold at each address of some edits, with None where they hold nothing."""
    return {name: {at: layers.get(name, {}).get(at) for at in own} for name, own in edits.items()}


def _with_last_good(layers: Layers, old: Layers) -> Layers:
    """Where a scene's value has been mistyped, the one before it holds until that is mended."""
    result = dict(layers)
    for name, layer in layers.items():
        if mistyped := {address.parameter for address in layer if address.panel == UNRESOLVED}:
            result[name] = {
                **{at: e for at, e in old.get(name, {}).items() if e.spelling in mistyped and at.panel != UNRESOLVED},
                **layer,
            }
    return result
