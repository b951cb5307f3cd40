"""What the widgets share: the performance, the selected track, and the history of changes."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from textual.worker import Worker

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import ENABLED, NO_SCENE, Address, Cast, Place
from tuiseq.engine.settings import LEVELS, LIVE_INPUT, MASTER, Heard, Lane, MasterSettings, Mix, TrackSettings
from tuiseq.liveset.edits.controls import with_control
from tuiseq.liveset.edits.scenes import following_panels
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.part import Part
from tuiseq.liveset.tracks.numbering import Numbering, on_opening, with_numbers
from tuiseq.pattern.moving import Moving
from tuiseq.playback.messages import Launch
from tuiseq.playback.performance import Performance
from tuiseq.score import AUDIO, Reading
from tuiseq.ui.history import Change, History, Order
from tuiseq.ui.source.draft import Draft


@dataclass(frozen=True)
class Channel:
    """A line of the track list."""

    name: str
    label: str
    part: Part | None = None
    lane: int = 0
    written: Patch | None = None  # the instrument that the score asks for; None where only audio is played
    sampled: bool = False  # the score's instrument is a folder of samples
    number: int = 0  # its key. The master has 0

    @property
    def voice(self) -> Lane:
        """All that the score asks for."""
        return self.part.version.loop.lanes[self.lane] if self.part and self.part.version else Lane(self.name)


class ScreenState:
    def __init__(self, performance: Performance) -> None:
        self.performance, self.liveset = performance, performance.liveset
        self.history = History(performance)
        self.drafts: dict[str, Draft] = {}  # each file that the editor pane has shown, by its key
        self.editing: Draft | None = None  # the one that it shows
        self.typed: Reading | None = None  # of that one's text
        self.lending = False  # the pane leaves the next key to the screen
        self.scrolled_to: int | None = None  # the place in the score that the user has brought into view
        self.selections = 0  # how often a track has been selected
        self.note: tuple[str, str, float] | None = None  # the last notification, with its severity and time
        self.signal: int | None = None  # that asked tuiseq to end
        self.is_discarding = False  # the user has quit, and wants nothing that is still unsaved
        self.remark = "", 0.0  # for the footer, and when it was made
        self.news = ""  # shows until the next key
        self.exports: dict[Worker[str], Path] = {}  # that are being written
        self._said = {""}
        self._selected: Channel | None = None
        self._numbering = Numbering()
        self._channels: list[Channel] = []
        self._channels_of: object = None
        self._heard: dict[str, tuple[Lane, TrackSettings, Cast, Heard]] = {}

    @property
    def mix(self) -> Mix:
        return self.liveset.mix

    @property
    def scene(self) -> str:
        return self.performance.place.scene

    @property
    def cast(self) -> Cast:
        return self.mix.program.cast(self.scene)

    @property
    def channels(self) -> list[Channel]:
        """The tracks by their numbers, then the master. A file that has never read well has one line."""
        parts, mix = self.liveset.parts, self.mix
        if (parts, mix) != self._channels_of:
            tracks = self._tracks()
            numbers = self._numbering.follow(list(tracks), mix)
            self._channels = [
                replace(tracks[name], number=numbers[name]) for name in sorted(tracks, key=numbers.__getitem__)
            ]
            self._channels_of, self._channels = (parts, mix), [*self._channels, Channel(MASTER, "master")]
        return self._channels

    @property
    def selected(self) -> Channel:
        """For one that has gone, another of its file, or else the one above it."""
        channels, chosen = self.channels, self._selected
        if chosen is None:
            return channels[0]
        kin = (one for one in channels if one.part and chosen.part and one.part.key == chosen.part.key)
        above = (one for one in reversed(channels) if 0 < one.number <= chosen.number)
        return next(chain((one for one in channels if one.name == chosen.name), kin, above), channels[0])

    def select(self, index: int) -> None:
        self._selected, self.scrolled_to = self.channels[index], None
        self.selections += 1

    def select_file(self, path: Path) -> None:
        """Its first track, unless one of them is selected."""
        if tracks := self.tracks_of(path):
            self.select(self.channels.index(self.selected if self.selected in tracks else tracks[0]))

    def tracks_of(self, path: Path) -> list[Channel]:
        name = self.liveset.paths.name_of(path)
        return [channel for channel in self.channels if channel.part and channel.part.name == name]

    def voices_of(self, path: Path) -> list[Channel]:
        """Its tracks in the order of the score, and not of their numbers."""
        return sorted(self.tracks_of(path), key=lambda one: one.lane)

    @property
    def shown_part(self) -> Part | None:
        """The file of the selected track. With the master selected, the first."""
        return self.selected.part or self.channels[0].part

    @property
    def settings(self) -> TrackSettings | MasterSettings:
        name = self.selected.name
        return self.mix.master if name == MASTER else self.mix.track(name)

    def heard(self, channel: Channel) -> Heard:
        written, settings, cast = channel.voice, self.mix.track(channel.name), self.cast
        cast = cast.with_guests(self.performance.status.guests)
        known = self._heard.get(channel.name)
        if not (known and known[0] is written and known[1] is settings and known[2] == cast):  # each frame asks
            known = self._heard[channel.name] = written, settings, cast, written.heard(settings, cast)
        return known[3]

    def value_now(self, channel: Channel, panel: str, name: str, value: Value) -> Value:
        """Where a control is at the moment that is heard."""
        if not isinstance(value, Moving):
            return value
        for part in [channel.part] if channel.part else self.liveset.parts.values():
            heard = self.performance.heard(part)
            if heard and (now := heard.timeline.value_at(channel.name, panel, name, heard.beat)) is not None:
                return now
        return value.first

    def with_line(self, name: str, value: Value) -> Mix:
        """Of the selected track."""
        return self._with_control((self.selected.name, LEVELS, name), value)

    def set_control(self, address: Address, value: Value) -> None:
        """Of the selected track. Turns that follow each other are undone together, and switches one by one."""
        is_turned = address[2] not in (ENABLED, "mute", "name")
        self.change(self._with_control(address, value), is_turned and (self.scene, address))

    def _with_control(self, address: Address, value: Value) -> Mix:
        channel = self.selected
        if channel.name != address[0]:  # a save has taken the track away
            return self.mix
        return with_control(self.mix, channel.voice, self.scene, address, value, channel.sampled)

    def instrument_of(self, channel: Channel) -> Patch | None:
        """As the set has it, whatever the scene."""
        return channel.written and (
            self.mix.track(channel.name).instrument or (None if channel.sampled else channel.written)
        )

    @property
    def unsaved(self) -> bool:
        settings = self.liveset.settings
        are_chosen = any(self.mix.track(name).number for name in self._numbers)
        return settings.unsaved or (are_chosen and not self._opens_as_numbered(settings.saved))

    def keep_numbers(self, always: bool = False) -> None:
        """Writes them into the settings, unless opening the set would give the same."""
        if always or not self._opens_as_numbered(self.mix):
            numbers = self._numbers
            self.performance.change_mix(lambda mix: with_numbers(mix, numbers))

    def renumber(self, numbers: Mapping[str, int]) -> None:
        self._selected = self.selected
        self.keep_numbers(always=True)
        self.change(with_numbers(self.mix, {name: n for name, n in numbers.items() if name in self._numbers}))

    def change_files(self, change: FileChange, settle: Callable[[Mix], Mix] = lambda mix: mix) -> None:
        """The tracks that stay keep their numbers, also when the set is opened again."""
        self._selected = self.selected
        self.history.do_to_files(change, settle)
        self.keep_numbers()

    def save(self) -> str:
        """Returns what the user should know about the version that was replaced."""
        self.keep_numbers()
        self.history.end_gesture()
        if self.liveset.settings.file_is_anothers and self.performance.place == Place():
            self.performance.send(Launch(Place(NO_SCENE, None)))  # or the others' song would start, and may mute this
        return self.liveset.settings.save()

    def say(self, text: str) -> None:
        self.remark = text, time.monotonic()

    def say_once(self, text: str) -> None:
        """Shows a sentence that is too long for the footer, unless the user has seen it in this run."""
        if text not in self._said:
            self._said.add(text)
            self.news = text

    def change(self, after: Mix, gesture: object = None, forth: Order = None, back: Order = None) -> None:
        self.history.do(Change(self.mix, after, forth, back), gesture)

    def change_selected(self, **changes: Any) -> None:
        """Change fields of the selected track's settings, or of the master's."""
        before, name, settings = self.mix, self.selected.name, replace(self.settings, **changes)
        if isinstance(settings, MasterSettings):
            mix = replace(before, master=settings)
        else:
            mix = before.with_track(name, settings)
        self.change(following_panels(before, mix, self.liveset.settings.directory, name))

    def _opens_as_numbered(self, mix: Mix) -> bool:
        return self._numbers.items() <= on_opening(list(self._tracks()), mix).items()

    def _tracks(self) -> dict[str, Channel]:
        """In the order of their files."""
        found = []
        for part in self.liveset.parts.values():
            found += _channels_of(part, self.mix) or [Channel(part.key, part.label(0), part)]
        found += [Channel(LIVE_INPUT, "input")] * bool(self.performance.supervisor.device.input)
        return {channel.name: channel for channel in found}

    @property
    def _numbers(self) -> dict[str, int]:
        """Of the tracks that can have settings."""
        return {one.name: one.number for one in self.channels[:-1] if one.part is None or one.part.version}


def _channels_of(part: Part, mix: Mix) -> list[Channel]:
    if part.version is None:
        return []
    pairs = enumerate(zip(part.version.loop.lanes, part.version.score.voices, strict=True))
    return [
        Channel(
            lane.track,
            part.label(n, mix),
            part,
            n,
            None if voice.instrument.type == AUDIO else lane.instrument,
            bool(voice.samples),
        )
        for n, (lane, voice) in pairs
    ]
