"""The set's tracks in the order of their numbers, as the screen lists them and as stems and exports have them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from tuiseq.liveset.layers.last_results import LastResults
from tuiseq.liveset.layers.live_settings import LiveSettings
from tuiseq.liveset.part import Part
from tuiseq.liveset.tracks.names import label_of
from tuiseq.liveset.tracks.numbering import Numbering, number_edits, numbered, numbers_in
from tuiseq.score import Voice
from tuiseq.settings.addresses import LIVE_INPUT, MASTER, name_of_bus
from tuiseq.settings.layers import Edits, Layers


@dataclass(frozen=True)
class TrackRow:
    """A row of the track list."""

    identity: str
    label: str
    part: Part | None = None
    voice_index: int = 0
    number: int = 0  # that selects it. The master has 0
    declared_in: Part | None = None  # the file that has the lines of a bus, or of the master

    @property
    def voice(self) -> Voice | None:
        return (
            self.part.version.score.voices[self.voice_index]
            if self.part and self.part.version and self.part.version.score.voices
            else None
        )

    @property
    def file(self) -> Part | None:
        """The file of a track, or the one that declares a bus or the master."""
        return self.part or self.declared_in

    @property
    def is_a_track(self) -> bool:
        """Whether it is a voice that plays or the live input, and not a bus or a file that has no voice."""
        return bool(self.voice) or self.identity == LIVE_INPUT

    @property
    def short_label(self) -> str:
        """The label without the file's name before it, which all the voices of that file share."""
        return self.voice.name if self.voice and self.label.endswith(f" {self.voice.name}") else self.label


class TrackList:
    def __init__(self, settings: LiveSettings, parts: Callable[[], Mapping[str, Part]]) -> None:
        self.has_input = False
        self._settings, self._parts, self._numbering, self._last = settings, parts, Numbering(), LastResults()

    @property
    def channels(self) -> list[TrackRow]:
        """The tracks by their numbers, the buses, and the master. A file that shows in no other row has one itself."""
        layers, names = self._settings.layers, self._settings.names
        chosen = self._last.of("numbers", layers, lambda: numbers_in(layers))
        given = self._parts(), names, chosen, self.has_input, self._settings.mix.buses, self._settings.declarations
        return self._last.of("channels", given, lambda: self._listed(chosen))

    @property
    def numbers(self) -> dict[str, int]:
        """The numbers of the tracks that can have settings."""
        return {one.identity: one.number for one in self.channels if one.is_a_track}

    @property
    def unsaved(self) -> bool:
        """Whether the settings ask for numbers, and opening the set again would give others."""
        are_chosen = not self.numbers.keys().isdisjoint(numbers_in(self._settings.layers))
        return are_chosen and not self._opens_as_numbered(self._settings.on_opening)

    def keeping(self, always: bool = False) -> Edits:
        """The edits that write the numbers into the settings. None, if opening the set would give the same."""
        return number_edits(self.numbers) if always or not self._opens_as_numbered(self._settings.layers) else {}

    def _opens_as_numbered(self, layers: Layers) -> bool:
        return self.numbers.items() <= numbered([one.identity for one in self._by_files()], numbers_in(layers)).items()

    def _listed(self, chosen: Mapping[str, int]) -> list[TrackRow]:
        tracks = {channel.identity: channel for channel in self._by_files()}
        numbers = self._numbering.follow(list(tracks), chosen)
        listed = [replace(tracks[track], number=numbers[track]) for track in sorted(tracks, key=numbers.__getitem__)]
        buses = enumerate(self._settings.mix.buses, max(numbers.values(), default=0) + 1)
        parts, files = self._parts(), self._settings.declarations.files
        return listed + [
            TrackRow(bus, name_of_bus(bus), number=number, declared_in=parts.get(files.get(bus, "")))
            for number, bus in (*buses, (0, MASTER))
        ]

    def _by_files(self) -> Iterator[TrackRow]:
        listings = self._settings.names.listings
        with_buses = {file for bus, file in self._settings.declarations.files.items() if bus != MASTER}
        for part in self._parts().values():
            tracks = part.version.loop.tracks if part.version else []
            for index, track in enumerate(tracks or [part.identity] * (part.name not in with_buses)):
                label = listings[track].label if tracks and track in listings else label_of(part.name)
                yield TrackRow(track, label, part, index)
        if self.has_input:
            yield TrackRow(LIVE_INPUT, "input")
