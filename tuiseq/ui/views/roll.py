"""The piano roll: pitch against time, scrolling past a line that marks what is heard."""

import math
from typing import NamedTuple

from tuiseq.liveset.part import Version
from tuiseq.score import pitch_name
from tuiseq.ui.rows import Row, runs
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour

GUTTER = 4
MOST_NOTES = 600  # of one voice, in sight at once
_HALVES = " ▀▄█"


class Layer(NamedTuple):
    """One voice."""

    version: Version
    lane: int
    cells_per_beat: float
    now: int  # cells from the top of its loop
    style: str
    fits: bool  # whether the range of pitches is chosen to show it


def cells_per_beat(width: int) -> int:
    return 8 if width >= 70 else 4


def layers_of(state: ScreenState, width: int) -> list[Layer]:
    """The selected track comes last, and so on top. Drums have no pitch to compare, and show only when selected."""
    status, layers = state.performance.status, []
    for index, channel in sorted(enumerate(state.channels), key=lambda pair: pair[1] is state.selected):
        instrument, chosen = state.instrument_of(channel), channel is state.selected
        if not chosen and (state.mix.track(channel.name).mute or (instrument and instrument.type == "drums")):
            continue
        if channel.part and status.lead and (heard := state.performance.heard(channel.part)):
            scale = cells_per_beat(width) * status.lead.bpm / status.positions.get(channel.part.key, status.lead).bpm
            fits = chosen or state.selected.part is None
            style = voice_colour(index) + ("" if fits else " dim")
            layers.append(Layer(heard[0], channel.lane, scale, int(heard[1] * scale + 1e-6), style, fits))
    return layers


def draw(layers: list[Layer], width: int, height: int) -> list[Row]:
    ranges = [found for layer in layers if layer.fits and (found := layer.version.timeline.range_of(layer.lane))]
    low, high = min((r[0] for r in ranges), default=60), max((r[1] for r in ranges), default=72)
    semitones = max(high - low + 1, 2 * height)
    top, per_half = (low + high + semitones) // 2, semitones / (2 * height)
    width = max(width - GUTTER, 1)
    playhead = width // 4
    halves, styles = [[0] * width for _ in range(height)], [["faint"] * width for _ in range(height)]
    for layer in layers:
        for first, last, pitch in _notes_in_sight(layer, playhead, width):
            y, half = divmod(math.floor((top - pitch) / per_half), 2)
            for x in range(first, last) if 0 <= y < height else ():
                halves[y][x] = (halves[y][x] if styles[y][x] == layer.style else 0) | 1 << half
                styles[y][x] = layer.style
    background = _bar_lines(layers[-1], playhead, width) if layers else [" "] * width
    background[playhead] = "┃"
    rows = []
    for y in range(height):
        if not halves[y][playhead]:
            styles[y][playhead] = "muted"
        characters = [_HALVES[cell] if cell else behind for cell, behind in zip(halves[y], background, strict=True)]
        label = pitch_name(top - math.ceil(2 * y * per_half)) if y % 2 == 0 else ""
        rows.append([(f"{label:<{GUTTER}}", "muted"), *runs(characters, styles[y])])
    return rows


def _notes_in_sight(layer: Layer, playhead: int, width: int) -> list[tuple[int, int, int]]:
    """The first column of each, the one after its last, and its pitch."""
    scale, beats, left = layer.cells_per_beat, float(layer.version.loop.beats), layer.now - playhead
    found = []
    for top in range(math.floor(left / scale / beats), math.floor((left + width) / scale / beats) + 1)[:width]:
        notes = layer.version.timeline.between(left / scale - top * beats, (left + width) / scale - top * beats)
        for start, end, pitch in notes[notes["lane"] == layer.lane][:MOST_NOTES][["start", "end", "pitch"]].tolist():
            first, last = (round((top * beats + beat) * scale) - left for beat in (start, end))
            found.append((max(first, 0), min(max(last - 1, first + 1), width), pitch))  # a gap parts repeated notes
    return found[:MOST_NOTES]


def _bar_lines(layer: Layer, playhead: int, width: int) -> list[str]:
    bar, left = float(layer.version.loop.bar) * layer.cells_per_beat, layer.now - playhead
    return ["│" if bar > 3 and (left + x) % bar < 1 else " " for x in range(width)]
