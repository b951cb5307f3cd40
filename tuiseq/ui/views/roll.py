"""The piano roll: pitch against time, scrolling past a line that marks what is heard."""

import math
from fractions import Fraction
from typing import NamedTuple

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.liveset.events.timeline import Timeline
from tuiseq.playback.playhead import Coming
from tuiseq.score import USUAL_VELOCITY, Key
from tuiseq.theory.barring import Barring
from tuiseq.theory.drums import SHORT_NAMES
from tuiseq.ui.rows import StyledRow, runs
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour

GUTTER, DRUM_GUTTER = 4, 7
SOFT = 70  # a velocity under which a note is drawn dim
MOST_NOTES = 600  # of one voice, in sight at once
_HAIR = 1e-6  # beats
_HALVES = " ▀▄█"
_SHOWN = ["start", "end", "pitch", "velocity"]
_DRUM_NAMES = {35: "bd2", 40: "sd2", 41: "ft", 43: "ft2", 44: "ph", 48: "mt2"}
_DRUM_NAMES |= {pitch: name for name, pitch in SHORT_NAMES.items()}

PitchRows = dict[int, tuple[int, int]]  # for each pitch, its row and its half of the row: 1 is the upper, 2 the lower


class Leg(NamedTuple):
    """What a voice plays from one boundary up to the next."""

    timeline: Timeline | None  # None while it rests
    lane: int
    since: float = -math.inf  # the beat of the boundary
    top: float = 0  # the beat from which the timeline counts


class RollVoice(NamedTuple):
    """What the roll needs in order to draw one voice."""

    legs: tuple[Leg, ...]
    barring: Barring
    cells_per_beat: float
    now: int  # the playhead, in cells from the start of the music
    style: str
    in_focus: bool  # whether the roll's range of pitches is chosen to fit this voice
    drums: bool = False


def cells_per_beat(width: int) -> int:
    return 8 if width >= 70 else 4


def shown_voices(state: ScreenState, width: int) -> list[RollVoice]:
    """The voices to draw, with the selected one last and so on top. Drums show only when they are selected."""
    status, voices = state.performance.status, []
    for track in sorted(state.channels, key=lambda one: one is state.selected):
        instrument, chosen = state.instrument_of(track), track is state.selected
        drums = bool(instrument and plays_drums(instrument))
        switches = state.settings_of(track).switches
        if not (track.part and status.lead and (sounding := state.performance.sounding(track.part))):
            continue
        if (not chosen and (drums or switches.muted)) or track.identity not in sounding.version.loop.tracks:
            continue  # in the last case, its save has yet to land
        lane = sounding.version.loop.tracks.index(track.identity)
        legs = [Leg(sounding.timeline if chosen or not switches.resting else None, lane)]
        legs += (_leg(state, track.identity, one) for one in state.performance.coming(track.part))
        own_bpm = status.positions.get(track.part.identity, status.lead).bpm
        scale = cells_per_beat(width) * status.lead.bpm / own_bpm
        in_focus = chosen or state.selected.part is None
        style = voice_colour(track.number) + ("" if in_focus and not (chosen and switches.resting) else " dim")
        barring, now = (
            state.performance.barring_of(status.positions.get(track.part.identity)),
            int(sounding.beat * scale + 1e-6),
        )
        if any(leg.timeline for leg in legs):
            voices.append(RollVoice(tuple(legs), barring, scale, now, style, in_focus, drums))
    return voices


def _leg(state: ScreenState, track: str, coming: Coming) -> Leg:
    tracks, is_brought_in = coming.version.loop.tracks, not coming.top and track in state.performance.status.brought_in
    if track not in tracks or not (is_brought_in or state.mix.plays_any(coming.scene, [track])):
        return Leg(None, 0, coming.beat)
    return Leg(coming.version.timeline_in(coming.scene), tracks.index(track), coming.beat, coming.top)


def draw(voices: list[RollVoice], width: int, height: int, key: Key = Key()) -> list[StyledRow]:
    """Draws some voices. The pitches at the left are spelt as `key` has them."""
    focused = [voice for voice in voices if voice.in_focus]
    drums = bool(focused) and all(voice.drums for voice in focused)
    voices, gutter = (focused, DRUM_GUTTER) if drums else (voices, GUTTER)
    width = max(width - gutter, 1)
    playhead = width // 4
    in_sight = [_notes_in_sight(voice, playhead, width) for voice in voices]
    legs = (leg for voice in focused for leg in _legs_in_sight(voice, playhead, width))
    pitches = {pitch for leg, _ in legs if leg.timeline for pitch in leg.timeline.pitches_of(leg.lane)}
    places, labels = _drum_rows(pitches, height) if drums else _pitch_rows(pitches, height, key)
    halves, styles = [[0] * width for _ in range(height)], [["faint"] * width for _ in range(height)]
    for voice, notes in zip(voices, in_sight, strict=True):
        for first, last, pitch, velocity in notes:
            y, half = places.get(pitch, (-1, 0))
            style = voice.style + " dim" * (velocity < SOFT)
            if drums:  # a hit, which is taller when it is harder
                last, half = first + 1, 3 if velocity > USUAL_VELOCITY and len(places) <= height else half
            for x in range(first, last) if 0 <= y < height else ():
                halves[y][x] = (halves[y][x] if styles[y][x] == style else 0) | half
                styles[y][x] = style
    background = _bar_lines(voices[-1], playhead, width) if voices else [" "] * width
    background[playhead] = "┃"
    rows = []
    for y in range(height):
        if not halves[y][playhead]:
            styles[y][playhead] = "muted"
        characters = [_HALVES[cell] if cell else behind for cell, behind in zip(halves[y], background, strict=True)]
        rows.append([(f"{labels[y]:<{gutter}}", "muted"), *runs(characters, styles[y])])
    return rows


def _pitch_rows(pitches: set[int], height: int, key: Key) -> tuple[PitchRows, list[str]]:
    """A row holds two pitches or more. Its label is one that is played, or else one of the key."""
    low, high = min(pitches, default=60), max(pitches, default=72)
    semitones = max(high - low + 1, 2 * height)
    top, per_half = (low + high + semitones) // 2, semitones / (2 * height)
    halves = {pitch: divmod(math.floor((top - pitch) / per_half), 2) for pitch in range(128)}
    labels = [""] * height
    for y in range(0, height, 2):
        own = [top - step for step in range(math.ceil(2 * y * per_half), math.ceil(2 * (y + 1) * per_half))]
        labels[y] = key.spelled(max(own, key=lambda pitch: (pitch in pitches, key.nearest(pitch) == pitch)))
    return {pitch: (y, 1 << half) for pitch, (y, half) in halves.items()}, labels


def _drum_rows(pitches: set[int], height: int) -> tuple[PitchRows, list[str]]:
    """Gives each drum a row, with the kick at the bottom. If there are too many, two share each row."""
    drums, each = sorted(pitches, reverse=True), 1 if len(pitches) <= height else 2
    drums = drums[-each * height :]
    first = (height - math.ceil(len(drums) / each)) // 2
    places, labels = {}, [""] * height
    for number, pitch in enumerate(drums):
        y = first + number // each
        places[pitch] = y, 2 if each == 1 else 1 << number % 2
        labels[y] = f"{labels[y]} {_DRUM_NAMES.get(pitch, pitch)}".strip()
    return places, labels


def _notes_in_sight(voice: RollVoice, playhead: int, width: int) -> list[tuple[int, int, int, int]]:
    """For each note in sight: its first column, the column after its last, its pitch and its velocity."""
    scale, left, found = voice.cells_per_beat, voice.now - playhead, []
    for (timeline, lane, since, top), until in _legs_in_sight(voice, playhead, width):
        if timeline is None:
            continue
        notes = timeline.between(max(left / scale, since) - top, min((left + width) / scale, until) - top)
        for start, end, pitch, velocity in notes[notes["lane"] == lane][:MOST_NOTES][_SHOWN].tolist():
            first, last = round((top + start) * scale) - left, round(min(top + end, until) * scale) - left
            if since - _HAIR <= top + start < until - _HAIR and first < width and (first >= 0 or not voice.drums):
                # A note ends one cell early, so that repeated notes do not merge.
                found.append((max(first, 0), min(max(last - 1, first + 1), width), int(pitch), velocity))
    return found


def _legs_in_sight(voice: RollVoice, playhead: int, width: int) -> list[tuple[Leg, float]]:
    """Each leg that starts before the right edge, with the beat on which it ends."""
    edge, ends = (voice.now - playhead + width) / voice.cells_per_beat, [leg.since for leg in voice.legs[1:]]
    return [pair for pair in zip(voice.legs, [*ends, math.inf], strict=True) if pair[0].since < edge]


def _bar_lines(voice: RollVoice, playhead: int, width: int) -> list[str]:
    left, scale, row = voice.now - playhead, Fraction(voice.cells_per_beat), [" "] * width
    if voice.barring.shortest * scale > 3:
        for beat in voice.barring.lines((left - 1) / scale, (left + width) / scale):
            if 0 <= (x := math.ceil(beat * scale) - left) < width:
                row[x] = "│"
    return row
