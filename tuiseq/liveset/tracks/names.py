"""Finds what a name means, such as `bass.solfege` or `song.dj:2/lowpass/q`.

Scenes, ducks, knobs and OSC all ask here.
"""

import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.levels import GLIDE, NO_SECTION, SECTION
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.routing import MASTER_NAME, named_control
from tuiseq.disk.names import file_named
from tuiseq.disk.places import DELETED
from tuiseq.disk.reading import names_in
from tuiseq.disk.scores import ReadOptions, joins_by_name, read_score
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.score.model import Score
from tuiseq.settings.addresses import (
    LEVELS,
    LIVE_INPUT,
    MASTER,
    Address,
    Panel,
    TrackName,
    bus_identity,
    controls_of,
    is_bus,
    name_of_bus,
    parameter_at,
    section_address,
)
from tuiseq.settings.layers import Layer, scenes_of
from tuiseq.theory.drums import drum_called
from tuiseq.wording import HintedError, did_you_mean, folded, quote

BUS_PREFIX = "bus:"  # tells a bus from a track of the same name
_WITHOUT_FILES = {MASTER_NAME: MASTER, LIVE_INPUT: LIVE_INPUT}
_MOST_READ = 100  # scores that were not opened, in search of a scene
_VOICE_SUFFIX = re.compile(r":[\w-]+$")


class Listing(NamedTuple):
    """All about one channel that a name may depend on. An edit of its notes leaves this the same."""

    file: str
    voice_index: int | None
    playing: bool
    label: str  # as the track list shows it
    voice_name: str
    named_panels: tuple[tuple[str, Panel], ...]  # in the order of the rack
    sections: tuple[str, ...] = ()  # of the master, all that any score names
    has_own_glide: bool = False

    @property
    def panels(self) -> dict[str, Panel]:
        return dict(self.named_panels)

    @property
    def instrument(self) -> Panel | None:
        return next((panel for _, panel in self.named_panels if panel.is_instrument), None)


class Folder(NamedTuple):
    """The files around a set's tracks, since a name may be that of a score that does not play."""

    path: Path
    files: Mapping[str, bool]  # those of the set, and whether each has been read
    find_unopened: Callable[[], list[str]] = list  # those that would play too, had the whole folder been opened


def stem_of(file: str) -> str:
    name = PurePosixPath(file).name
    return "stdin" if name == "-" else name.partition(".")[0] or name


def label_of(file: str, voice_name: str = "") -> str:
    """What the list calls a track that has no name. `voice_name` tells it from the other voices of its file."""
    return f"{stem_of(file)} {voice_name}" if voice_name else stem_of(file)


class Names:
    def __init__(self, listings: Mapping[str, Listing], folder: Folder, bound: dict[str, TrackName]) -> None:
        """`bound` has the names that are settled. Each that is found is added, and goes on meaning the same voices."""
        self.listings, self.folder, self.bound = listings, folder, bound
        playing = (pair for pair in listings.items() if pair[1].playing and not is_bus(pair[0]))
        order = {file: number for number, file in enumerate(folder.files)}
        self.playing = dict(sorted(playing, key=lambda pair: (order.get(pair[1].file, 0), pair[1].voice_index)))
        self.buses = [identity for identity, one in listings.items() if one.playing and is_bus(identity)]
        self._places = {track_name(one.file, one.voice_index or 0): track for track, one in self.playing.items()}

    def find(self, name: str) -> TrackName | None:
        """The tracks that a name means. One that is out of its file is found for as long as the file is there."""
        if name in _WITHOUT_FILES:
            return TrackName.of(name, (_WITHOUT_FILES[name],))
        name = str(name)
        plain = name.removesuffix(":1")
        known = (self.bound[one] for one in (name, plain) if one in self.bound)
        found = next((one for one in known if self._is_in_the_set(one.tracks[0])), None)
        if tracks := found.tracks if found else (self._places[plain],) if plain in self._places else ():
            whole_file = found.whole_file if found and str(found) == name else name == plain and self._is_file(name)
            found = TrackName.of(name, tracks, whole_file)
        else:
            found = self._by_label(name)
        if found:
            self.bound[name] = found
        return found or self._bus_called(name)

    def members(self, name: str) -> list[str]:
        """The tracks that a name stands for and that play. A name that has been found keeps its meaning."""
        found = name if isinstance(name, TrackName) else self.find(name)
        tracks = [track for track in found.tracks if track in self.listings] if found else []
        if found and found.whole_file:
            files = {self.listings[track].file for track in tracks}
            return [track for track, one in self.playing.items() if one.file in files]
        return [track for track in tracks if track in self.playing]

    def require(self, name: str, *others: str) -> TrackName | None:
        """Like `find`, but raises unless the name may be that of a score that does not play. `others` are for hints."""
        if (found := self.find(name)) or self._is_elsewhere(name):
            return found
        if joins_by_name(name) and os.path.lexists(file_named(self.folder.path, name)):
            raise HintedError(f"{quote(name)} is not in the set", f'give it a table: [tracks."{name}"]')
        raise _missing(f"there is no track {quote(name)}", name, [*self.choices, *others])

    @property
    def choices(self) -> list[str]:
        """The names to offer in a hint."""
        return list(
            dict.fromkeys([*(one.label for one in self.playing.values()), *self._places, *map(name_of_bus, self.buses)])
        )

    def afresh(self) -> "Names":
        """The same tracks, where each name means what it would in a new run."""
        return Names(self.listings, self.folder, {})

    def address(self, text: str, panels: Mapping[str, Mapping[str, Panel]] | None = None) -> Address | None:
        """The control that a text means, or None while its track does not play. Raises `HintedError`.

        `panels` gives each channel's panels by the names that they had when the text was saved.
        """
        track, rest = self.split(text)
        if not rest:
            raise HintedError(
                f"{quote(text)} is not the address of a control", "write track/parameter, or track/panel/parameter"
            )
        found = self.require(track, MASTER_NAME)
        if not (found and (listing := self.listings.get(channel := found.tracks[0]))):
            return None
        saved, (panel, _, name) = (panels or {}).get(channel), rest.rpartition("/")
        among = listing.panels if saved is not None or self._is_there(channel) else {}
        if panel:
            instrument = Panel(panel) if saved is not None and panel in INSTRUMENTS.by_name else None
            own = (saved or {}).get(panel) or among.get(panel) or instrument
            among = {panel: own} if own else {}
        # An instrument's own `glide` wins over the track's.
        for own in sorted(
            among.values(), key=lambda one: name == GLIDE.name and listing.has_own_glide and one == LEVELS
        ):
            if any(parameter.name == name for parameter in controls_of(channel, own)):
                return Address(channel, own, name)
        if LEVELS in among.values() and (address := self._of_send_or_drum(channel, name)):
            return address
        if not self._is_there(channel):
            return None
        if not among:
            raise _missing(f"{quote(track)} has no panel {quote(panel)}", panel, listing.panels)
        raise _no_parameter(panel or track, name, channel, among, hints_at_effects=not panel)

    def parameter_at(self, address: Address) -> Parameter | None:
        """The declaration of a control. A track's `section` has that track's sections as its options."""
        if address == section_address(address.channel) and (listing := self.listings.get(address.channel)):
            return replace(SECTION, options=(NO_SECTION, *listing.sections))
        return parameter_at(address)

    def scenes(self, layer: Layer) -> list[str]:
        """The set's scenes in the order of their keys: those that its own layer has, and then the scores' sections."""
        return list(dict.fromkeys([*scenes_of(layer), *self.listings[MASTER].sections]))

    @cached_property
    def unopened_scores(self) -> dict[str, Score]:
        paths = {name: file_named(self.folder.path, name) for name in self.unopened[:_MOST_READ]}
        return {name: score for name, path in paths.items() if (score := read_score(path, ReadOptions()).score)}

    @cached_property
    def unopened_scenes(self) -> set[str]:
        """The scenes that the scores which were not opened would make."""
        return {scene for score in self.unopened_scores.values() for scene in score.scenes}

    def lacks_panel(self, address: Address) -> bool:
        return self._is_there(address.channel) and address.panel not in self.listings[address.channel].panels.values()

    def split(self, address: str) -> tuple[str, str]:
        """An address as its track's name and the rest. A file's name may hold slashes too."""
        cuts = list(dict.fromkeys(address.rsplit("/", parts)[0] for parts in (1, 2)))
        track = next((cut for cut in cuts if self.find(cut) or self._is_elsewhere(cut, by_file=True)), None)
        track = track or next((cut for cut in cuts if "." in cut.rpartition("/")[2]), cuts[-1])
        return track, address[len(track) + 1 :]

    def for_tracks(self, tracks: Collection[str]) -> tuple[TrackName, ...]:
        """Names for some tracks that play, with one name for a file of which every voice is meant."""
        names: dict[str, TrackName] = {}
        for track, one in self.playing.items():
            if track in tracks:
                whole = set(self.members(TrackName.of(one.file, (track,), True))).issubset(tracks)
                text = one.file if whole else f"{one.file}:{(one.voice_index or 0) + 1}"
                names.setdefault(text, TrackName.of(text, (track,), whole))
        return tuple(names.values())

    @cached_property
    def unopened(self) -> list[str]:
        """The files of the folder's set that do not play, because only some were named."""
        return self.folder.find_unopened()  # only when asked for, since the folder may hold thousands of scores

    def _is_there(self, channel: str) -> bool:
        return channel in self.playing or channel in self.buses or channel in _WITHOUT_FILES.values()

    def _bus_called(self, name: str) -> TrackName | None:
        """The bus that a name means. With its prefix, it also means one that has left its score."""
        bus = bus_identity(folded(name.removeprefix(BUS_PREFIX)))
        is_known = bus in self.buses or (name.startswith(BUS_PREFIX) and bus in self.listings)
        return TrackName.of(name, (bus,)) if is_known else None

    def _of_send_or_drum(self, channel: str, name: str) -> Address | None:
        if not (
            (named := named_control(name)) and parameter_at(address := Address(channel, LEVELS, named.parameter.name))
        ):
            return None
        if named.bus and bus_identity(named.bus) not in (MASTER, *self.listings) and not self._is_elsewhere(named.bus):
            raise _missing(f"there is no bus {quote(named.bus)}", named.bus, [*map(name_of_bus, self.buses)])
        has_samples = self.listings[channel].instrument == Panel(SAMPLER)
        return address if named.bus or has_samples or drum_called(named.drum) is not None else None

    def _is_in_the_set(self, track: str) -> bool:
        return track in self.listings and self.listings[track].file in self.folder.files

    def _by_label(self, name: str) -> TrackName | None:
        """The tracks that the list shows under a name, or else those that it names loosely and in any case."""
        if tracks := tuple(track for track, one in self.playing.items() if one.label == name):
            return TrackName.of(name, tracks)
        lower = name.lower()
        files = tuple(
            track for track, one in self.playing.items() if lower in (one.file.lower(), stem_of(one.file).lower())
        )
        tracks = tuple(track for track, one in self.playing.items() if lower in _loose_names(one))
        if not (files or tracks) or any(lower in (file.lower(), stem_of(file).lower()) for file in self.unopened):
            return None
        return TrackName.of(name, files or tracks, whole_file=bool(files))

    def _is_file(self, name: str) -> bool:
        return name in self.folder.files or bool(re.search(r"\.\w+$", name))

    def _is_elsewhere(self, name: str, by_file: bool = False) -> bool:
        """Whether a name may be that of a score that has not been read yet, was not opened, or was deleted.

        With `by_file`, a name does not count just because a `name:` line in such a score may say anything.
        """
        files = self.folder.files
        file = name if name in files else _VOICE_SUFFIX.sub("", name)
        if file in files:
            return not files[file]
        if file in self._deleted or file in self.unopened:
            return True
        if self._is_file(file):
            return not joins_by_name(file) and os.path.lexists(file_named(self.folder.path, file))
        return not by_file and (bool(self.unopened) or not all(files.values()))

    @cached_property
    def _deleted(self) -> set[str]:
        """The names of the files in `deleted/`, with their endings and without."""
        return {own for name in names_in(self.folder.path / DELETED) for own in (name, name.partition(".")[0])}


def bound_to(tables: Mapping[str, str], files: Collection[str]) -> dict[str, TrackName]:
    """What the names of tables mean. `tables` gives each by its track's identity."""
    return {table: TrackName.of(table, (track,), table in files or ":" not in table) for track, table in tables.items()}


def _loose_names(one: Listing) -> list[str]:
    numbered = f"{one.file}:{(one.voice_index or 0) + 1}"
    names = one.label, one.voice_name, f"{stem_of(one.file)} {one.voice_name}", numbered
    return [name.lower() for name in names]


def _no_parameter(
    owner: str, name: str, channel: str, panels: Mapping[str, Panel], hints_at_effects: bool
) -> HintedError:
    known = dict.fromkeys(parameter.name for panel in panels.values() for parameter in controls_of(channel, panel))
    problem = f"{quote(owner)} has no parameter {quote(name)}"
    effects = [kind for kind, effect in ALL_EFFECTS.by_name.items() if name in (p.name for p in effect.parameters)]
    if effects and hints_at_effects:  # its effect may just have been taken out
        problem += f", nor an effect that has one, such as {quote(effects[0])}"
    return _missing(problem, name, known)


def _missing(problem: str, name: str, known: Collection[str]) -> HintedError:
    choices = ", ".join(list(known)[:12]) + ", …" * (len(known) > 12)
    return HintedError(problem, did_you_mean(name, known, f"choose from {choices}"))
