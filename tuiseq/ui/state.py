"""What the widgets share: the performance, the selected track, and the history of changes."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from textual.worker import Worker

from tuiseq.catalog.levels import TEMPO
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.liveset.edits.controls import set_value
from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.track_list import TrackRow as TrackRow
from tuiseq.liveset.tracks.numbering import number_edits
from tuiseq.pattern.moving import Moving
from tuiseq.playback.history import HistoryCommand
from tuiseq.playback.messages import Launch
from tuiseq.playback.performance import Performance
from tuiseq.score import Reading
from tuiseq.settings.addresses import ENABLED, GLOBALS, LEVELS, Address, Panel
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.layers import SET, Edits
from tuiseq.settings.song import NO_SCENE, SongPosition
from tuiseq.ui.source.draft import Draft


class Notification(NamedTuple):
    text: str
    severity: str
    until: float  # by `time.monotonic()`


class ScreenState:
    def __init__(self, performance: Performance) -> None:
        self.performance, self.liveset = performance, performance.liveset
        self.history, self.settings = performance.history, performance.liveset.settings
        self.drafts: dict[str, Draft] = {}  # each file that the editor pane has shown, by its identity
        self.editing: Draft | None = None  # the draft that the pane shows
        self.typed: Reading | None = None  # the reading of that draft's text
        self.passes_next_key = False  # the pane leaves the next key to the screen
        self.scrolled_to: int | None = None  # the place in the score that the user has brought into view
        self.selections = 0  # how often a track has been selected
        self.key_presses = 0
        self.notifications: list[Notification] = []
        self.is_mixing = False  # the mixer is open, in place of the rack
        self.signal: int | None = None  # that asked tuiseq to end
        self.is_discarding = False  # the user has quit, and wants nothing that is still unsaved
        self.remark = "", 0.0  # for the footer, and when it was made
        self.banner = ""  # shows until the next key
        self.exports: dict[Worker[str], Path] = {}  # that are being written
        self._said = {""}
        self._selected: TrackRow | None = None

    @property
    def mix(self) -> Mix:
        return self.liveset.mix

    @property
    def scene(self) -> str:
        return self.performance.place.scene

    @property
    def channels(self) -> list[TrackRow]:
        return self.liveset.track_list.channels

    @property
    def selected(self) -> TrackRow:
        """The selected row. If its track has gone, another of the same file, or else the row above."""
        return self.selected_among(self.channels)

    def selected_among(self, channels: list[TrackRow]) -> TrackRow:
        """The selected one of some rows. A reload may replace `channels` at any moment, so read that only once."""
        if (chosen := self._selected) is None:
            return channels[0]
        same_file = (one for one in channels if one.file and chosen.file and one.file.identity == chosen.file.identity)
        above = (one for one in reversed(channels) if 0 < one.number <= chosen.number)
        return next(chain((one for one in channels if one.identity == chosen.identity), same_file, above), channels[0])

    def select(self, index: int) -> None:
        self._selected, self.scrolled_to = self.channels[index], None
        self.selections += 1

    def step(self, by: int) -> None:
        channels = self.channels
        self.select_track(channels[(channels.index(self.selected_among(channels)) + by) % len(channels)].identity)

    def select_track(self, identity: str) -> bool:
        """Selects a channel, and returns whether the set still has it."""
        if is_there := identity in (identities := [one.identity for one in self.channels]):
            self.select(identities.index(identity))
        return is_there

    def select_file(self, path: Path) -> None:
        """Selects a file's first track or else its first bus, unless one of those is selected already."""
        name = self.liveset.paths.name_of(path)
        if tracks := [one for one in self.channels if one.file and one.file.name == name]:
            self.select_track((self.selected if self.selected in tracks else tracks[0]).identity)

    def tracks_of(self, path: Path) -> list[TrackRow]:
        name = self.liveset.paths.name_of(path)
        return [channel for channel in self.channels if channel.part and channel.part.name == name]

    def voices_of(self, path: Path) -> list[TrackRow]:
        """A file's tracks in the order of its score, and not of their numbers."""
        return sorted(self.tracks_of(path), key=lambda one: one.voice_index)

    @property
    def has_cue(self) -> bool:
        output = self.performance.output
        return bool(self.performance.supervisor.device.cue) and not (output and output.why_no_cue)

    @property
    def cue_lamps(self) -> object:
        """All that the cue's lamps depend on, beside the rows."""
        return self.has_cue, self.liveset.cued

    def settings_of(self, channel: TrackRow) -> ChannelSettings:
        """The settings of a channel in the playing scene."""
        own = self.mix.channel(channel.identity, self.scene)
        return (
            replace(own, resting=False)
            if own.resting and channel.identity in self.performance.status.brought_in
            else own
        )

    def value_now(self, channel: TrackRow, panel: Panel, name: str, value: Value) -> Value:
        """A control's value at the moment that is heard."""
        if not isinstance(value, Moving):
            return value
        if panel == GLOBALS and name == TEMPO.name:
            return self.performance.status.tempo or value.first
        for part in [channel.part] if channel.part else self.liveset.parts.values():
            heard = self.performance.sounding(part)
            if heard and (now := heard.timeline.value_at(channel.identity, panel, name, heard.beat)) is not None:
                return now
        return value.first

    def with_level(self, name: str, value: Value) -> Edits:
        """The edits that set one of the selected track's levels."""
        return set_value(self.settings, Address(self.selected.identity, LEVELS, name), value, self.scene)

    def set_control(self, address: Address, value: Value) -> None:
        """Sets a control. Turns that follow each other are undone together, and switches one by one."""
        if address.panel in self.mix.channel(address.channel).panels and address.channel in self.mix.channels:
            is_turned = address.parameter not in (ENABLED.name, "mute", "name", "section")
            self.change(self.performance.set_values({address: value}), is_turned and (self.scene, address))

    def instrument_of(self, channel: TrackRow) -> Patch | None:
        """The instrument as the set has it, whatever the scene."""
        return self.mix.channel(channel.identity).instrument

    @property
    def unsaved(self) -> bool:
        return self.settings.unsaved or self.liveset.track_list.unsaved

    def keep_numbers(self, always: bool = False) -> None:
        self.performance.edit(self.liveset.track_list.keeping(always))

    def renumber(self, numbers: Mapping[str, int]) -> None:
        self._selected = self.selected
        self.keep_numbers(always=True)
        self.change(number_edits({one: n for one, n in numbers.items() if one in self.liveset.track_list.numbers}))

    def change_files(self, change: FileChange, settle: Callable[[], Edits] = dict) -> None:
        """Adds, renames or deletes files. The other tracks keep their numbers, also when the set is opened again."""
        self._selected = self.selected
        self.history.do_to_files(change, settle)
        self.keep_numbers()

    def save(self) -> str:
        """Saves the set, and returns what the user should know about the version that was replaced."""
        self.keep_numbers()
        self.history.end_gesture()
        if self.liveset.settings.file_is_anothers and self.performance.place == SongPosition():
            self.performance.send(
                Launch(SongPosition(NO_SCENE, None))
            )  # or the others' song would start, and may mute this
        return self.liveset.settings.save()

    def say(self, text: str) -> None:
        self.remark = text, time.monotonic()

    def say_once(self, text: str) -> None:
        """Shows a sentence that is too long for the footer, unless the user has seen it in this run."""
        if text not in self._said:
            self._said.add(text)
            self.banner = text

    def change(
        self, edits: Edits, gesture: object = None, command: HistoryCommand = None, undo_command: HistoryCommand = None
    ) -> None:
        self._selected = self._selected and self.selected  # or a bus that this brings back would take the selection
        self.history.do(edits, gesture, command, undo_command)
        layer = self.settings.layer()
        if {layer[address].temporary for address in edits.get(SET, ()) if address in layer} == {True}:
            self.say("An option added this, so Ctrl+S will not save it; p keeps it as a preset.")
