"""How the mixer's strips look, and which row holds what."""

from typing import NamedTuple

from rich.cells import cell_len

from tuiseq.catalog.levels import PAN
from tuiseq.catalog.routing import OUTPUT, send_to
from tuiseq.ui.controls.control import Control
from tuiseq.ui.controls.drawing import scene_mark, short_reading, travel, value_colour
from tuiseq.ui.meters import CLIPPING_DB, SILENT_DB
from tuiseq.ui.mixer import fader
from tuiseq.ui.mixer.strips import FADER, Strip
from tuiseq.ui.rows import StyledRow, fitted, width_of

GUTTER = 8  # columns, for the scale and the names of the rows
PEAK, LAMPS = "<peak>", "<lamps>"
EDGE = "│", "faint"
_ROOMY = 16  # rows, from which a strip's name has two
_NUMBER = 4  # columns, for the value of a pan or a send


class Rows(NamedTuple):
    """The rows that all strips share: the name, the fader, and then one for each of `below`."""

    head: int
    fader: int
    buses: tuple[str, ...]  # whose sends are in sight
    more: tuple[bool, bool]  # whether there are sends above those, and below

    @property
    def below(self) -> list[str]:
        return [FADER, PEAK, PAN.name, *(send_to(bus).name for bus in self.buses), OUTPUT.name, LAMPS]

    def y_of(self, row: str) -> int:
        return self.head + self.fader + self.below.index(row)


def room_for_sends(height: int) -> int:
    return max((height - 5) // 3, 2)


def rows_for(height: int, buses: list[str], first: int) -> Rows:
    head, shown = 1 + (height >= _ROOMY), buses[first : first + room_for_sends(height)]
    return Rows(
        head, max(height - head - len(shown) - 5, 1), tuple(shown), (first > 0, first + len(shown) < len(buses))
    )


def draw_gutter(rows: Rows, selected: str | None, hidden: tuple[int, int]) -> list[StyledRow]:
    """Draws the scale and the names of the rows. `hidden` counts the strips out of sight, to the left and right."""
    left, right = f"‹{hidden[0]}" * bool(hidden[0]), f"{hidden[1]}›" * bool(hidden[1])
    drawn: list[StyledRow] = [[(f"{left:<{GUTTER // 2}}{right:>{GUTTER // 2}}", "accent bold")]]
    drawn += [[(" " * GUTTER, "")]] * (rows.head - 1)
    drawn += [[(f"{mark:>{GUTTER - 1}} ", "muted")] for mark in fader.scale(rows.fader)]
    arrows = {0: "↑" * rows.more[0], len(rows.buses) - 1: "↓" * rows.more[1]}
    sends = [(bus, arrows.get(n, "")) for n, bus in enumerate(rows.buses)]
    names = [("gain", ""), ("peak", ""), ("pan", ""), *sends, ("output", ""), ("", "")]
    for row, (name, arrow) in zip(rows.below, names, strict=True):
        label = fitted(name, GUTTER - 1, right=True), "accent bold" if row == selected else "muted"
        drawn.append([label, (arrow or " ", "accent bold")])
    return drawn


def draw_strip(strip: Strip, rows: Rows, width: int, selected: str | None, is_chosen: bool) -> list[StyledRow]:
    """Draws all of a strip but its meter and its peak, for which those rows end short. `selected` is a row."""
    track, room = strip.track, width - 1
    number = f"{track.number} "
    name = track.label if cell_len(track.label) <= room - len(number) * (rows.head == 1) else track.short_label
    style = f"bold {strip.colour}" + " reverse" * is_chosen
    if rows.head == 1:
        head = [[EDGE, (fitted(number + name, room), style)]]
    else:
        about = [(number, "bold"), (fitted(strip.kind, room - len(number)), "muted")]
        head = [[EDGE, *about], [EDGE, (fitted(name, room), style)]]
    drawn = head + _faders(strip.controls.get(FADER), rows, width, strip.colour)
    for row in rows.below:
        if control := strip.controls.get(row):
            drawn.append([EDGE, *_cell(row, control, room, row == selected)])
        else:
            drawn.append([EDGE] if row == PEAK else [EDGE, *_lamps(strip if row == LAMPS else None, room)])
    return drawn


def draw_plain(names: tuple[str, str], rows: Rows, width: int) -> list[StyledRow]:
    """Draws a strip that has no controls, as `draw_strip` would."""
    head = [[EDGE, (fitted(name, width - 1), style)] for name, style in zip(names, ("muted", "bold"), strict=True)]
    below = [[EDGE] if row == PEAK else [EDGE, (" " * (width - 1), "")] for row in rows.below]
    return [*head[-rows.head :], *_faders(None, rows, width, ""), *below]


def with_meter(drawn: list[StyledRow], rows: Rows, width: int, eighths: int, held: float) -> list[StyledRow]:
    """Completes a strip with its meter, and with its peak as a number."""
    drawn, is_silent = list(drawn), held <= SILENT_DB
    columns, rest = _meter_width(width), width - width_of(drawn[rows.head])
    bars = fader.meter(eighths, None if is_silent else fader.row_of(held, rows.fader), columns, rows.fader)
    for y, (bar, style) in enumerate(bars, rows.head):
        drawn[y] = [*drawn[y], (bar.ljust(rest), style)]
    peak = ("·", "faint") if is_silent else (f"{held + 0:+.1f}", "error bold" if held >= CLIPPING_DB else "muted")
    drawn[rows.y_of(PEAK)] = [EDGE, (f"{peak[0]:>{width - 1}}", peak[1])]
    return drawn


def with_readings(drawn: list[StyledRow], rows: Rows, width: int, readings: StyledRow) -> list[StyledRow]:
    """Puts a text on each of the rows under a strip's peak, where it has no controls."""
    first = rows.y_of(PEAK) + 1
    own = [[EDGE, (fitted(text, width - 1, right=True), style)] for text, style in readings]
    return [*drawn[:first], *own, *drawn[first + len(own) :]]


def lamp_columns(count: int, room: int) -> list[int]:
    """The column of each of a strip's lamps, counted from the one after its edge."""
    step = 3 if room >= 3 * count else 2
    return [(room - step * (count - 1) - 1) // 2 + step * n for n in range(count)]


def _meter_width(width: int) -> int:
    return 3 if width >= 11 else 2


def _faders(control: Control | None, rows: Rows, width: int, colour: str) -> list[StyledRow]:
    gap = " " * ((width - 5 - _meter_width(width)) // 2)
    return [
        [(f"{EDGE[0]}{gap}{text} ", style)] if style == EDGE[1] else [(EDGE[0] + gap, EDGE[1]), (f"{text} ", style)]
        for text, style in fader.fader(control, rows.fader, colour)
    ]


def _cell(row: str, control: Control, room: int, is_selected: bool) -> StyledRow:
    """Draws a control's value, after its slider if it is a pan or a send. What is at its default stands back."""
    is_plain, text = control.value == control.slider.default, short_reading(control)
    style = ("reverse bold " if is_selected else "muted " * (is_plain and row != FADER)) + value_colour(control)
    mark = [scene_mark(control)] * control.in_scene
    if row in (FADER, OUTPUT.name):
        room -= len(mark)
        text = text if cell_len(text) <= room else text.removesuffix(" dB")
        return [*mark, (fitted(text, room, right=True), "bold " * (row == FADER) + style)]
    if is_plain and row != PAN.name and not (is_selected or mark):
        return [("─" * (room - _NUMBER) + "·".rjust(_NUMBER), "faint")]
    length = room - max(_NUMBER, len(text) + len(mark))
    length -= row == PAN.name and length % 2 == 0  # a pan needs a middle
    bar = [(piece, "faint" if is_plain else own) for piece, own in travel(control, length)]
    return [*bar, *mark, (text.rjust(room - length - len(mark)), style)]


def _lamps(strip: Strip | None, room: int) -> StyledRow:
    row: StyledRow = []
    lamps = list(strip.lamps.values()) if strip else []
    for x, lamp in zip(lamp_columns(len(lamps), room), lamps, strict=True):
        row += [(" " * (x - width_of(row)), ""), lamp]
    return [*row, (" " * (room - width_of(row)), "")]
