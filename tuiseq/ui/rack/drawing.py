"""How a panel looks, and where its controls are."""

from dataclasses import dataclass, field

import numpy as np
from rich.cells import cell_len
from textual.geometry import Region

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.catalog.parameters import Label
from tuiseq.dsp.classes import effect_class
from tuiseq.dsp.effect import WHEN
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.note_effects.picture import picture_of
from tuiseq.settings.addresses import MASTER
from tuiseq.ui import plotting
from tuiseq.ui.controls.control import Control
from tuiseq.ui.controls.drawing import reading, scene_mark, short_reading, travel, value_colour
from tuiseq.ui.meters import MASTER_INPUT, SILENT_DB, meter
from tuiseq.ui.rack.note_picture import draw_picture
from tuiseq.ui.rack.panels import RackPanel
from tuiseq.ui.rows import StyledRow, clipped, fitted, width_of

SLIDER, VALUE, BAR = 8, 9, 3  # widths
LONGEST_NAME, LONGEST_DRUM, DRUM_SLIDER = 18, 12, 6
CURVE_DB = -36, 18
EQ_CURVE_DB, EQ_CURVE_WIDTH = (-20, 20), 30
_METERED = {"input_gain": MASTER_INPUT, "output_gain": MASTER}
_DRUM_COLUMNS = {"gain": 14, "pan": 4, "tune": 4, "decay": 5, "output": 7}  # with their widths
_BAR_STYLES = ("warning", "warning", "", "", "muted", "", "muted", "muted", "")  # brown, white and black


@dataclass
class Drawing:
    rows: list[StyledRow] = field(default_factory=list)
    places: dict[int, Region] = field(default_factory=dict)  # the area of each control in sight, by its index
    travels: dict[int, Region] = field(default_factory=dict)  # the area of each one's slider or drawbar, if any

    @property
    def width(self) -> int:
        return width_of(self.rows[0])


def draw_panel(panel: RackPanel, selected: int | None, height: int, levels: dict[str, float]) -> Drawing:
    drawing, room = Drawing(), max(height - 2, 3)
    bars = [control for control in panel.controls if control.bar is not None]
    left = _drawbars(drawing, bars, selected, room) if bars else _picture(panel, room)
    if panel.drums:
        right, hidden = _drums(drawing, panel, selected, room)
    else:
        right, hidden = _sliders(drawing, panel, len(bars), selected, room, 1 + width_of(left[0]), levels)
    frame, width = "faint" if selected is None else "accent bold", width_of(left[0]) + width_of(right[0])
    corners, side, line = ("╭╮╰╯", "│", "─") if selected is None else ("┏┓┗┛", "┃", "━")
    title = clipped(panel.heading, width - 2)
    top = [(f"{corners[0]} ", frame), (title, "bold" if panel.enabled else "muted"), (" ", "")]
    more = f" {hidden} more " if hidden else ""
    drawing.rows = [
        [*top, (line * (width + 1 - width_of(top)) + corners[1], frame)],
        *([(side, frame), *a, *b, (side, frame)] for a, b in zip(left, right, strict=True)),
        [(corners[2] + line * (width - len(more) - 1), frame), (more, "muted"), (line + corners[3], frame)],
    ]
    return drawing


def _drawbars(drawing: Drawing, bars: list[Control], selected: int | None, room: int) -> list[StyledRow]:
    lines = plotting.bars(np.array([max(float(bar.on_slider(bar.now)) / 8, 0.5 / room / 4) for bar in bars]), room - 2)
    rows = [[(f" {2 * block}", style) for block, style in zip(line, _BAR_STYLES, strict=True)] for line in lines]
    style = "bold success" if bars[0].moves else "bold"
    positions = [f"{bar.on_slider(bar.now):>2} " for bar in bars]
    rows.append([(text, f"reverse {style}" if n == selected else style) for n, text in enumerate(positions)])
    rows.append([(f"{bar.slider.name[:-1]:>{BAR - 1}} ", "muted") for bar in bars])
    rows[-2:] = [[(" ", ""), *row[:-1], (row[-1][0][:-1], row[-1][1])] for row in rows[-2:]]
    for n in range(len(bars)):
        drawing.places[n], drawing.travels[n] = Region(2 + BAR * n, 1, BAR, room), Region(2 + BAR * n, 1, BAR, room - 1)
    return [[*row, (" ", "")] for row in rows]


def _picture(panel: RackPanel, room: int) -> list[StyledRow]:
    if panel.kind == "effect" and is_note_effect(panel.title):
        settings = tuple((control.parameter.name, control.now) for control in panel.controls)
        if picture := picture_of(panel.title, settings):
            return draw_picture(picture, room, "accent" if panel.enabled else "muted")
    if _is_eq(panel):  # its sliders leave no room for the curve beneath them
        return [[(" ", ""), *row] for row in _response(panel, EQ_CURVE_WIDTH, room, EQ_CURVE_DB)]
    return [[]] * room


def _is_eq(panel: RackPanel) -> bool:
    return panel.kind == "effect" and panel.title == "eq"


def _sliders(
    drawing: Drawing, panel: RackPanel, first: int, selected: int | None, room: int, x: int, levels: dict[str, float]
) -> tuple[list[StyledRow], int]:
    """Draws the controls from `first` on. Returns their rows, and how many controls did not fit."""
    controls = list(enumerate(panel.controls))[first:]
    names = min(max(cell_len(control.parameter.name) for _, control in controls), LONGEST_NAME) + 1
    width, rows = names + SLIDER + VALUE + 1, list[StyledRow]()
    shown = controls[max(0, (selected or 0) - first - room + 1) :][:room]
    for index, control in shown:
        parameter, y = control.parameter, len(rows) + 1
        drawing.places[index], drawing.travels[index] = Region(x, y, width, 1), Region(x + names + 1, y, SLIDER, 1)
        style = "bold" if index == selected else ""
        name = fitted(f" {parameter.name.replace('_', ' ')}", names), style and f"reverse {style}"
        rows.append([name, scene_mark(control), *_setting(control, panel.enabled, style)])
        if panel.kind == "strip" and parameter.name in _METERED:
            rows.append(
                [(" " * (names + 1), ""), *meter(levels.get(_METERED[parameter.name], SILENT_DB), SLIDER + VALUE)]
            )
    rows += [] if _is_eq(panel) else _response(panel, width, room - len(rows), CURVE_DB)
    return (rows + [[(" " * width, "")]] * room)[:room], len(controls) - len(shown)


def _setting(control: Control, enabled: bool, style: str) -> StyledRow:
    if isinstance(control.slider, Label):
        return [(fitted(str(control.value), SLIDER + VALUE, right=True), style)]
    shown = fitted(reading(control), VALUE, right=True)
    return [*travel(control, SLIDER, enabled), (shown, f"{style} {value_colour(control, enabled)}")]


def _drums(drawing: Drawing, panel: RackPanel, selected: int | None, room: int) -> tuple[list[StyledRow], int]:
    """Draws a row for each drum, and a column for each of its controls. Returns the rows, and how many did not fit."""
    names = min(max(map(cell_len, panel.drums)), LONGEST_DRUM) + 2
    rows: list[StyledRow] = [[(" " * names, ""), *((f"{name:>{n}} ", "muted") for name, n in _DRUM_COLUMNS.items())]]
    chosen = -1 if selected is None else selected % len(panel.drums)
    shown = list(enumerate(panel.drums))[max(0, chosen - room + 2) :][: room - 1]
    for number, drum in shown:
        row = [(fitted(f" {drum}", names - 1) + " ", "bold" * (number == chosen))]
        for column, (name, width) in enumerate(_DRUM_COLUMNS.items()):
            control = panel.controls[index := column * len(panel.drums) + number]
            drawing.places[index] = Region(1 + width_of(row), len(rows) + 1, width, 1)
            bar = travel(control, DRUM_SLIDER) if name == "gain" else []
            is_plain = control.value == control.slider.default
            style = ("reverse bold " if index == selected else "muted " * is_plain) + value_colour(control)
            text = fitted(short_reading(control), width - width_of(bar), right=True)
            row += [*bar, (text, style), scene_mark(control)]
        rows.append(row)
    return (rows + [[(" " * width_of(rows[0]), "")]] * room)[:room], len(panel.drums) - len(shown)


def _response(panel: RackPanel, width: int, height: int, span: tuple[int, int]) -> list[StyledRow]:
    """Draws an effect's frequency response, if it has one and there is room. `span` is the range in dB."""
    if panel.kind != "effect" or panel.title not in EFFECTS.by_name or height < 2:
        return []
    values = {control.parameter.name: control.now for control in panel.controls}
    gains = effect_class(panel.title).response(values, np.geomspace(20, 20000, 2 * width))
    if gains is None:
        return []
    lines = plotting.curve((20 * np.log10(gains + 1e-9) - span[0]) / (span[1] - span[0]), height - (height > 3))
    axis = [[(f"{'20':<{width // 2}}1k".ljust(width - 3) + "20k", "faint")]] * (height > 3)
    return [*([(line, "accent" if panel.enabled and values[WHEN.name] else "muted")] for line in lines), *axis]
