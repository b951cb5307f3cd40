"""The piano roll: pitch against time, scrolling past a line that marks what is heard."""

import math
from typing import NamedTuple

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.liveset.arrange.timeline import Timeline
from tuiseq.score import USUAL_VELOCITY, pitch_name
from tuiseq.theory.drums import SHORT_NAMES
from tuiseq.ui.rows import Row, runs
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour

GUTTER, DRUM_GUTTER = 4, 7
SOFT = 70  # a velocity under which a note is drawn dim
MOST_NOTES = 600  # of one voice, in sight at once
_HALVES = " ▀▄█"
_SHOWN = ["start", "end", "pitch", "velocity"]
_DRUM_NAMES = {35: "bd2", 40: "sd2", 41: "ft", 43: "ft2", 44: "ph", 48: "mt2"}
_DRUM_NAMES |= {pitch: name for name, pitch in SHORT_NAMES.items()}

Places = dict[int, tuple[int, int]]  # for each pitch, its row and which half of that


class Layer(NamedTuple):
    """One voice."""

    timeline: Timeline
    bar: float  # beats
    lane: int
    cells_per_beat: float
    now: int  # cells from the very top
    style: str
    fits: bool  # whether the range of pitches is chosen to show it
    drums: bool = False


def cells_per_beat(width: int) -> int:
    return 8 if width >= 70 else 4


def layers_of(state: ScreenState, width: int) -> list[Layer]:
    """The selected track comes last, and so on top. Drums have no pitch to compare, and show only when selected."""
    status, layers = state.performance.status, []
    for channel in sorted(state.channels, key=lambda one: one is state.selected):
        instrument, chosen = state.instrument_of(channel), channel is state.selected
        drums = bool(instrument and plays_drums(instrument))
        switches = state.settings_of(channel).switches
        silent = switches.muted or switches.resting
        if not chosen and (drums or silent):
            continue
        if channel.part and status.lead and (heard := state.performance.sounding(channel.part)):
            tracks = [lane.track for lane in heard.version.loop.lanes]
            if channel.identity not in tracks:  # its save has yet to land
                continue
            own_bpm = status.positions.get(channel.part.identity, status.lead).bpm
            scale = cells_per_beat(width) * status.lead.bpm / own_bpm
            fits = chosen or state.selected.part is None
            style = voice_colour(channel.number) + ("" if fits and not switches.resting else " dim")
            bar, now = float(heard.version.loop.bar), int(heard.beat * scale + 1e-6)
            layers.append(Layer(heard.timeline, bar, tracks.index(channel.identity), scale, now, style, fits, drums))
    return layers


def draw(layers: list[Layer], width: int, height: int) -> list[Row]:
    focused = [layer for layer in layers if layer.fits]
    drums = bool(focused) and all(layer.drums for layer in focused)
    layers, gutter = (focused, DRUM_GUTTER) if drums else (layers, GUTTER)
    width = max(width - gutter, 1)
    playhead = width // 4
    in_sight = [_notes_in_sight(layer, playhead, width) for layer in layers]
    pitches = {pitch for layer in focused for pitch in layer.timeline.pitches_of(layer.lane)}
    places, labels = (_drum_rows if drums else _pitch_rows)(pitches, height)
    halves, styles = [[0] * width for _ in range(height)], [["faint"] * width for _ in range(height)]
    for layer, notes in zip(layers, in_sight, strict=True):
        for first, last, pitch, velocity in notes:
            y, half = places.get(pitch, (-1, 0))
            style = layer.style + " dim" * (velocity < SOFT)
            if drums:  # a hit, which is taller when it is harder
                last, half = first + 1, 3 if velocity > USUAL_VELOCITY and len(places) <= height else half
            for x in range(first, last) if 0 <= y < height else ():
                halves[y][x] = (halves[y][x] if styles[y][x] == style else 0) | half
                styles[y][x] = style
    background = _bar_lines(layers[-1], playhead, width) if layers else [" "] * width
    background[playhead] = "┃"
    rows = []
    for y in range(height):
        if not halves[y][playhead]:
            styles[y][playhead] = "muted"
        characters = [_HALVES[cell] if cell else behind for cell, behind in zip(halves[y], background, strict=True)]
        rows.append([(f"{labels[y]:<{gutter}}", "muted"), *runs(characters, styles[y])])
    return rows


def _pitch_rows(pitches: set[int], height: int) -> tuple[Places, list[str]]:
    low, high = min(pitches, default=60), max(pitches, default=72)
    semitones = max(high - low + 1, 2 * height)
    top, per_half = (low + high + semitones) // 2, semitones / (2 * height)
    halves = {pitch: divmod(math.floor((top - pitch) / per_half), 2) for pitch in range(128)}
    labels = [pitch_name(top - math.ceil(2 * y * per_half)) if y % 2 == 0 else "" for y in range(height)]
    return {pitch: (y, 1 << half) for pitch, (y, half) in halves.items()}, labels


def _drum_rows(pitches: set[int], height: int) -> tuple[Places, list[str]]:
    """A row for each, with the kick at the bottom. If they are too many, two share one."""
    drums, each = sorted(pitches, reverse=True), 1 if len(pitches) <= height else 2
    drums = drums[-each * height :]
    first = (height - math.ceil(len(drums) / each)) // 2
    places, labels = {}, [""] * height
    for number, pitch in enumerate(drums):
        y = first + number // each
        places[pitch] = y, 2 if each == 1 else 1 << number % 2
        labels[y] = f"{labels[y]} {_DRUM_NAMES.get(pitch, pitch)}".strip()
    return places, labels


def _notes_in_sight(layer: Layer, playhead: int, width: int) -> list[tuple[int, int, int, int]]:
    """The first column of each, the one after its last, its pitch and its velocity."""
    scale, left, found = layer.cells_per_beat, layer.now - playhead, []
    notes = layer.timeline.between(left / scale, (left + width) / scale)
    for start, end, pitch, velocity in notes[notes["lane"] == layer.lane][:MOST_NOTES][_SHOWN].tolist():
        first, last = round(start * scale) - left, round(end * scale) - left
        if first < width and (first >= 0 or not layer.drums):
            # A gap parts repeated notes.
            found.append((max(first, 0), min(max(last - 1, first + 1), width), int(pitch), velocity))
    return found


def _bar_lines(layer: Layer, playhead: int, width: int) -> list[str]:
    bar, left = layer.bar * layer.cells_per_beat, layer.now - playhead
    return ["│" if bar > 3 and (left + x) % bar < 1 else " " for x in range(width)]
