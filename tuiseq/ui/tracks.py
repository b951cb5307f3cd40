"""The list of tracks, with a meter for each."""

import time
from functools import partial
from pathlib import Path

from textual.geometry import Region

from tuiseq.liveset.edits.controls import chosen_instrument, set_instrument
from tuiseq.liveset.track_list import TrackRow
from tuiseq.settings.addresses import MASTER, is_bus
from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.instrument_picker import instrument_picker, patch_for, short_name
from tuiseq.ui.keys import key, pane_key
from tuiseq.ui.meters import SILENT_DB, MeterLevels, loudness_of, meter
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour
from tuiseq.ui.switches import Switchboard, lamps_of, waiting_switches

NUMBER_SECONDS = 0.7  # two digits that follow each other this closely are one number
# What Textual calls Alt with each digit, unless the terminal reports keys by the Kitty protocol.
_WITH_ALT = ["º", "inverted_exclamation_mark", "trade_mark_sign", "pound_sign", "cent_sign", "infinity"]
_WITH_ALT += ["section_sign", "pilcrow_sign", "bullet", "ª"]


def kind_of(state: ScreenState, track: TrackRow) -> str:
    """What plays on a channel, in a word or two."""
    if instrument := state.instrument_of(track):
        return short_name(instrument)
    return "bus" if is_bus(track.identity) else "samples" * bool(track.voice and track.voice.samples)


def colour_of(state: ScreenState, track: TrackRow) -> str:
    """The style of a channel's name."""
    settings, is_blank = state.settings_of(track), track.part and track.part.is_blank
    if _is_broken(track):
        return "error"
    if settings.muted or settings.resting or is_blank:
        return "muted"
    return "" if track.identity == MASTER else "italic" if is_bus(track.identity) else voice_colour(track.number)


def _is_broken(track: TrackRow) -> bool:
    file = track.identity != MASTER and track.file
    return bool(file and file.reading.errors and not file.is_blank)


class TrackTable(Canvas):
    KEY_GROUP = "Tracks"
    DEFAULT_CLASSES = "framed"

    def __init__(self, state: ScreenState, switchboard: Switchboard) -> None:
        super().__init__(state)
        self._meters = MeterLevels(state.performance)
        self._top = 0
        self._typed = 0, 0.0, 0  # the last number, when its last digit came, and which keystroke that was
        self._known: list[TrackRow] = []
        self._switchboard = switchboard

    @key("j", "Select the next track", 1)
    @key("k", "Select the track before", -1)
    @pane_key("ctrl+n ctrl+pagedown", "Edit the next track", 1, shown_as="Ctrl+N")
    @pane_key("ctrl+b ctrl+pageup", "Edit the track before", -1, shown_as="Ctrl+B")
    def step(self, by: int) -> None:
        self.state.step(by)

    @key("1", "Select a track by its number, or 1 2 for 12", 1, shown_as="1 … 9")
    @key("0", "Select the master", 0)
    def type_digit(self, digit: int) -> None:
        (number, when, presses), state = self._typed, self.state
        is_in_a_row = number and time.monotonic() - when < NUMBER_SECONDS and state.key_presses == presses + 1
        longer = 10 * number + digit if is_in_a_row else None
        number = longer if longer and any(track.number == longer for track in state.channels) else digit
        self.select(number)
        self._typed = number, time.monotonic(), state.key_presses

    for _number in range(2, 10):
        key(str(_number), "", _number)(type_digit)

    @key(f"alt+0 {_WITH_ALT[0]}", "Select track 10 to 19", 10, shown_as="Alt+0 … Alt+9")
    def select(self, number: int) -> None:
        if number in (numbers := [track.number for track in self.state.channels]):
            self.state.select(numbers.index(number))
        else:
            self.state.say(f"There is no track {number}.")

    for _number in range(1, 10):
        key(f"alt+{_number} {_WITH_ALT[_number]}", "", 10 + _number)(select)

    @key("m", "Mute the track", "mute")
    @key("s", "Solo the track", "solo")
    @key("M", "Mute it on the boundary", "mute", True)
    @key("S", "Solo it on the boundary", "solo", True)
    @pane_key("ctrl+t", "Mute the track", "mute")
    def toggle(self, switch: str, waits: bool = False) -> None:
        self._switchboard.toggle(switch, waits)

    @key("i", "Choose the track's instrument")
    async def choose_instrument(self) -> None:
        track = self.state.selected
        if not self.state.settings.score_of(track.identity).takes_instrument:
            return self.state.say(f"No instrument plays on {track.label}.")
        patches = chosen_instrument(self.state.settings, track.identity), self.state.instrument_of(track)
        folder = track.part.path.parent if track.part else Path()
        answer = await instrument_picker(track.label, *patches, folder).ask()
        if answer and (patch := patch_for(answer, *patches)) != patches[0]:
            self.state.change(set_instrument(self.state.settings, track.identity, patch))
        return None

    def wheel(self, up: int) -> None:
        self.step(-up)

    def tick(self) -> None:
        state = self.state
        if state.channels is not self._known:
            known = {track.identity for track in self._known or state.channels}
            resting = (one for one in state.channels if one.identity not in known and state.settings_of(one).resting)
            if new := next(resting, None):
                state.say(f"The new track {new.label} rests in {state.scene}: m brings it in.")
            self._known = state.channels
        super().tick()

    def depends_on(self) -> object:
        state = self.state
        status = state.performance.status
        in_scene = state.scene, status.switching, status.brought_in
        levels, lamps = (self._meters.follow(), loudness_of(status)), (state.cue_lamps, self._unsaved_files())
        return levels, state.selected, state.channels, state.mix, in_scene, lamps

    def _unsaved_files(self) -> list[str]:
        return [identity for identity, draft in self.state.drafts.items() if draft.unsaved]

    def draw(self, width: int, height: int) -> list[StyledRow]:
        *tracks, master = channels = self.state.channels
        room = max(height - 1, 1)
        if (selected := self.state.selected_among(channels)) is not master:
            index = tracks.index(selected)
            self._top = min(max(self._top, index - room + 1), index)
        self._top = max(0, min(self._top, len(tracks) - room))
        shown = list(enumerate(tracks))[self._top : self._top + room]
        self.set_titles("Tracks", f"{self._top + 1}–{self._top + room} of {len(tracks)}" * (len(tracks) > room))
        rows = []
        for y, (index, track) in enumerate([*shown, (-1, master)]):
            rows.append(self._row(track, width))
            self.spots.append(button(Region(0, y, width, 1), partial(self.state.select, index)))
            for n, switch in enumerate(lamps_of(self.state, track)):
                press = partial(self._switchboard.click, self.app, track, switch)
                self.spots.append(button(Region(width - self._lamps_width + 1 + 2 * n, y, 1, 1), press))
        return rows

    @property
    def _lamps_width(self) -> int:
        return 6 if self.state.has_cue else 4

    def _row(self, track: TrackRow, width: int) -> StyledRow:
        state = self.state
        selected, waiting, file = track is state.selected, waiting_switches(state, track), track.file
        meter_width, kind_width = max(5, (width - 16) // 3), 9 if width >= 30 + self._lamps_width else 0
        number_width = len(str(max(one.number for one in state.channels[-2:]))) + 1
        label_width = width - number_width - meter_width - kind_width - self._lamps_width - 2
        label = track.short_label if len(state.liveset.parts) == 1 else track.label
        label = "✗ " * _is_broken(track) + "» " * bool(waiting) + label
        label += "*" * bool(file and file.identity in self._unsaved_files())
        label += " (bus)" * (is_bus(track.identity) and not kind_width and len(label) + 6 <= label_width)
        lamps = [piece for lamp in lamps_of(state, track).values() for piece in ((" ", ""), lamp)]
        row = [
            ("▸" if selected else " ", "accent bold"),
            (f"{track.number:<{number_width}}", "muted"),
            (fitted(label, label_width) + " ", f"bold {'accent' if waiting else colour_of(state, track)}"),
            (fitted(kind_of(state, track), kind_width), "muted"),
            *meter(self._meters.levels.get(track.identity, SILENT_DB), meter_width),
            *lamps,
            (" " * (self._lamps_width - len(lamps)), ""),
        ]
        if track.identity == MASTER and (lufs := loudness_of(state.performance.status)) is not None:
            room, text = label_width + kind_width - len(label), f"{lufs:.1f} LUFS"
            if len(text) < room:
                row[2:4] = [(label, row[2][1]), (f"{text:>{room}} ", "muted")]
            elif len(text := f"{lufs:.0f} LUFS") < room + self._lamps_width:  # it takes the place of the lamps
                row[2:4], row[-1] = [(f"{label} ", row[2][1])], (text.rjust(room + self._lamps_width), "muted")
        return [(text, f"{style} band") for text, style in row] if selected else row
