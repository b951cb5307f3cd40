"""The mixer on the screen. It has the keys while it is open, and on a wide screen it also stands beside the rack."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from textual.geometry import Region

from tuiseq.catalog.routing import send_to
from tuiseq.liveset.track_list import TrackRow
from tuiseq.playback.messages import SPLIT
from tuiseq.settings.addresses import CUE, MASTER
from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.controls.control import Control
from tuiseq.ui.controls.drawing import about
from tuiseq.ui.cue import HELD
from tuiseq.ui.keys import key
from tuiseq.ui.meters import SILENT_DB, MeterLevels, loudness_of
from tuiseq.ui.mixer import drawing, fader
from tuiseq.ui.mixer.drawing import GUTTER, LAMPS
from tuiseq.ui.mixer.strips import FADER, Strip, send_buses, strip_of
from tuiseq.ui.rows import StyledRow, clipped
from tuiseq.ui.state import ScreenState
from tuiseq.ui.switches import Switchboard

NARROWEST, USUAL, WIDEST = 8, 9, 18  # columns of a strip
MASTER_WIDTH, CUE_WIDTH, FRAME = 11, 8, 2


class _Placed(NamedTuple):
    strip: Strip
    width: int
    selected: str | None  # the row that has the keys
    is_chosen: bool  # it is the selected channel's


class Mixer(Canvas):
    KEY_GROUP = "Mixer"
    DEFAULT_CLASSES = "framed"
    DEFAULT_CSS = "Mixer { height: 100%; }"

    def __init__(self, state: ScreenState, switchboard: Switchboard, show_in_rack: Callable[[str], None]) -> None:
        """`show_in_rack` is told the name of each control that the mouse selects, so that the keys there turn it."""
        super().__init__(state)
        self._switchboard, self._show_in_rack = switchboard, show_in_rack
        self._meters = MeterLevels(state.performance)
        self._row = FADER  # that is selected. It stays when another channel is
        self._first = self._first_send = 0  # of the strips and the sends in sight
        self._followed: object = None  # the selection that was last brought into sight
        self._wheeled: object = None  # the mouse's place and the selection, when the wheel last turned a control
        self._strips: tuple[object, dict[str, Strip]] = None, {}  # by identity, after what they were built from
        self._drawn: dict[str, tuple[object, list[StyledRow]]] = {}  # each strip without its meter, after its inputs

    @key("z", "Open the mixer, or close it")
    def toggle(self) -> None:
        self.state.is_mixing = not self.state.is_mixing

    @key("escape", "")
    def close(self) -> None:
        self.state.is_mixing = False

    @property
    def wanted_width(self) -> int:
        return FRAME + self._fixed_width + USUAL * (len(self.state.channels) - 1)

    @property
    def _fixed_width(self) -> int:
        return GUTTER + MASTER_WIDTH + CUE_WIDTH * self.state.has_cue

    @property
    def heading(self) -> str:
        return self.state.selected.label

    @property
    def control(self) -> Control | None:
        return self._strip(self.state.selected).controls.get(self._selected_row)

    @property
    def _selected_row(self) -> str:
        return self._row if self._row in self._strip(self.state.selected).controls else FADER

    def step_column(self, by: int) -> None:
        self.state.step(by)

    def step_control(self, by: int) -> None:
        if rows := list(self._strip(self.state.selected).controls):
            self._row = rows[(rows.index(self._selected_row) + by) % len(rows)]

    def _strip(self, track: TrackRow, afresh: bool = False) -> Strip:
        """A channel's strip. It is built again only when the set changes, or for a value that moves."""
        state, status = self.state, self.state.performance.status
        given = state.channels, state.mix, state.scene, status.switching, status.brought_in, state.cue_lamps
        if given != self._strips[0]:
            self._strips = given, {}
        known = self._strips[1].get(track.identity)
        if known is None or (afresh and known.moves):
            known = self._strips[1][track.identity] = strip_of(state, track)
        return known

    def depends_on(self) -> object:
        state, (width, height) = self.state, self.size
        self._arrange(width, height)
        levels, names = self._meters.follow(), [*(one.strip.track.identity for one in self._placed), CUE]
        self._levels = {
            name: (fader.eighths_of(levels.get(name, SILENT_DB), self._layout.fader), round(self._meters.held(name), 1))
            for name in names
        }
        self._readings = self._of_master(), self._of_cue()
        control = self.control if state.is_mixing else None
        hint = about(control, state.scene) if control else "" if state.is_mixing else "z opens it"
        self.set_titles("Mixer", clipped(hint, width - 4))
        return self._placed, self._layout, self._hidden, self._levels, self._readings

    def _arrange(self, width: int, height: int) -> None:
        """Chooses the strips and the sends in sight. They follow a new selection, and the mouse may scroll them."""
        state, buses = self.state, send_buses(self.state)
        (*tracks, master), selected, row = state.channels, state.selected, self._selected_row
        room, sends = width - self._fixed_width, drawing.room_for_sends(height)
        count = min(max(room // NARROWEST, 1), len(tracks))
        if (following := (selected.identity, state.selections, state.key_presses, width, height)) != self._followed:
            self._followed, rows = following, [send_to(bus).name for bus in buses]
            self._first = _holding(self._first, count, tracks.index(selected)) if selected in tracks else self._first
            self._first_send = _holding(self._first_send, sends, rows.index(row)) if row in rows else self._first_send
        self._first = max(min(self._first, len(tracks) - count), 0)
        self._first_send = max(min(self._first_send, len(buses) - sends), 0)
        self._layout = drawing.rows_for(height, buses, self._first_send)
        self._hidden = self._first, len(tracks) - count - self._first
        widths = (min(max((room + n) // count, NARROWEST), WIDEST) for n in range(count))
        self._placed = [
            _Placed(self._strip(track, afresh=True), own, row if is_chosen and state.is_mixing else None, is_chosen)
            for track, own in (*zip(tracks[self._first :], widths, strict=False), (master, MASTER_WIDTH))
            for is_chosen in [track is selected]
        ]

    def _of_master(self) -> StyledRow:
        taken = max((one.limiting for one in list(self.state.performance.recent)), default=0)
        lufs, decibels = loudness_of(self.state.performance.status), round(20 * math.log10(max(1 - taken, 1e-3)), 1)
        return [
            ("· LUFS", "muted") if lufs is None else (f"{lufs:.1f} LUFS", "bold"),
            (f"limit {decibels:.2g}", "warning bold") if decibels else ("limit 0", "muted"),
        ]

    def _of_cue(self) -> StyledRow:
        cued = sum(one.identity in self.state.liveset.cued for one in self.state.channels)
        held = len(self.state.performance.headphones.held)
        return [(f"{cued} cued", "" if cued else "muted"), (f"{held} held", HELD if held else "muted")]

    def draw(self, width: int, height: int) -> list[StyledRow]:
        layout, x, before, self._drawn = self._layout, GUTTER, self._drawn, {}
        selected = next(filter(None, (one.selected for one in self._placed)), None)
        columns = [drawing.draw_gutter(layout, selected, self._hidden)]
        self._add_scrolling_spots()
        for placed in self._placed:
            name, given = placed.strip.track.identity, (placed, layout)
            was, drawn = before.get(name, (None, []))
            self._drawn[name] = given, drawn if was == given else drawing.draw_strip(placed.strip, layout, *placed[1:])
            column = drawing.with_meter(self._drawn[name][1], layout, placed.width, *self._levels[name])
            if name == MASTER:
                gap = max(width - x - self._fixed_width + GUTTER, 0)
                columns.append([[(drawing.EDGE[0].ljust(gap) if gap > 2 else " " * gap, "faint")]] * len(column))
                column, x = drawing.with_readings(column, layout, placed.width, self._readings[0]), x + gap
            columns.append(column)
            self._add_spots(placed.strip, x, placed.width)
            x += placed.width
        if self.state.has_cue and (cue := self.state.performance.supervisor.device.cue):
            column = drawing.draw_plain((cue if cue == SPLIT else f"{cue[0]},{cue[1]}", "cue"), layout, CUE_WIDTH)
            column = drawing.with_meter(column, layout, CUE_WIDTH, *self._levels[CUE])
            columns.append(drawing.with_readings(column, layout, CUE_WIDTH, self._readings[1]))
        return [[piece for own in row for piece in own] for row in zip(*columns, strict=True)][:height]

    def _add_scrolling_spots(self) -> None:
        layout, page = self._layout, max(len(self._placed) - 2, 1)
        for x, by in ((0, -page), (GUTTER // 2, page)):
            self.spots.append(button(Region(x, 0, GUTTER // 2, 1), partial(self._scroll, by, 0)))
        for bus, by in zip((*layout.buses[:1], *layout.buses[-1:]), (-1, 1), strict=False):
            self.spots.append(
                button(Region(0, layout.y_of(send_to(bus).name), GUTTER, 1), partial(self._scroll, 0, by))
            )

    def _add_spots(self, strip: Strip, x: int, width: int) -> None:
        layout, track = self._layout, strip.track
        self.spots.append(button(Region(x, 0, width, layout.y_of(LAMPS) + 1), partial(self._select, track, None)))
        for row, region in self._regions(strip, x, width).items():
            control, select = strip.controls[row], partial(self._select, track, row)
            pull = partial(_pull_fader, control, layout.fader) if row == FADER else control.pull
            self.spots.append(button(region, select)._replace(pull=pull))
        for switch, at in zip(strip.lamps, drawing.lamp_columns(len(strip.lamps), width - 1), strict=True):
            press = partial(self._switchboard.click, self.app, track, switch)
            self.spots.append(button(Region(x + 1 + at, layout.y_of(LAMPS), 2, 1), press))

    def _regions(self, strip: Strip, x: int, width: int) -> dict[str, Region]:
        """The area of each of a strip's controls that is in sight. The fader's takes in its meter and its value."""
        layout = self._layout
        found = {row: Region(x, y, width, 1) for y, row in enumerate(layout.below, layout.head + layout.fader)}
        found[FADER] = Region(x, layout.head, width, layout.fader + 1)
        return {row: region for row, region in found.items() if row in strip.controls}

    def _select(self, track: TrackRow, row: str | None) -> None:
        if self.state.select_track(track.identity) and row and (control := self._strip(track).controls.get(row)):
            self._row = row
            self._show_in_rack(control.parameter.name)

    def _scroll(self, strips: int, sends: int) -> None:
        self._first, self._first_send, self._wheeled = self._first + strips, self._first_send + sends, None

    def wheel(self, up: int) -> None:
        """Turns the control under the mouse. Over the names of the sends it scrolls those, and elsewhere the strips."""
        x, y = self.pointer
        # A send may bring its bus and shift the strips, so the wheel keeps its control until the mouse moves.
        if self._wheeled != self._under_wheel:
            if not ((spot := self.spot_at(x, y)) and spot.pull):
                is_on_sends = x < GUTTER and y > self._layout.head + self._layout.fader
                return self._scroll(0, -up) if is_on_sends else self._scroll(-up, 0)
            spot.press(0, 0)
            self._wheeled = self._under_wheel
        return self.control.turn(up) if self.control else None

    @property
    def _under_wheel(self) -> object:
        state = self.state
        return self.pointer + self.content_region.offset, state.selected.identity, self._row, state.key_presses


def _pull_fader(control: Control, height: int, columns: int, rows: int) -> None:
    """Moves a fader by whole dB, so that its cap follows the mouse."""
    now = float(control.now)
    control.turn(round(fader.decibels_at(fader.share_of(now) - rows / height) - now) if rows else 0)


def _holding(first: int, count: int, index: int) -> int:
    """The first of some things in sight, moved no further than it takes to bring one of them in."""
    return min(max(first, index - count + 1), index)
