"""The grid of sections: a column for each track, and a row for each scene."""

from collections.abc import Mapping
from typing import NamedTuple

from rich.cells import cell_len
from textual.geometry import Region

from tuiseq.liveset.track_list import TrackRow
from tuiseq.settings.addresses import section_address
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.scenes.keys import LAUNCH_KEYS
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour

HINT = "w W launch · y copies"
NARROWEST, WIDEST = 7, 14  # columns of a track
_WAITING = "warning reverse bold"
_OWN_NOTES, _REST = "own", "-"


class Column(NamedTuple):
    track: TrackRow
    sections: Mapping[str, str | None]  # that each scene gives it. None is its own notes, or a rest
    rests_in: frozenset[str]
    playing: str | None  # the scene whose cell is heard
    waiting: str | None  # the scene whose cell was launched by hand, and waits for the boundary


class Grid(NamedTuple):
    scenes: tuple[str, ...]
    columns: tuple[Column, ...]
    playing: str
    waiting: str | None
    selected: TrackRow


Target = tuple[str | None, Column | None]  # what a click is on


def has_sections(state: ScreenState) -> bool:
    return any(track.voice and track.voice.sections for track in state.channels)


def grid_of(state: ScreenState) -> Grid:
    waiting, scenes = state.performance.status.waiting, state.mix.song.scenes
    columns = tuple(_column(state, track, scenes) for track in state.channels if track.voice)
    return Grid(scenes, columns, state.scene, waiting and waiting.scene, state.selected)


def _column(state: ScreenState, track: TrackRow, scenes: tuple[str, ...]) -> Column:
    assert track.voice and track.part
    settings, voice, landing = state.mix.channel(track.identity), track.voice, state.performance.scene_at_boundary
    sections, rests_in = {}, set(settings.rests_in)
    for scene in scenes:
        sections[scene] = None if scene in rests_in or not voice.sections else settings.in_scene(scene).section
        if scene in settings.launched_in:  # the cell goes on showing what the scene has by itself
            entry = state.settings.layer(scene).get(section_address(track.identity))
            own = str(entry.covers if entry and entry.covers else scene)
            sections[scene] = own if own in voice.sections else None
            rests_in = rests_in | {scene} if voice.first_section and not sections[scene] else rests_in - {scene}

    def row_of(section: str | None, scene: str) -> str | None:
        rows = (one for one in (scene, section, *scenes) if one in sections and sections[one] == section)
        return next((one for one in rows if one is not None and (one not in rests_in or one == scene)), None)

    heard, wanted = state.performance.sounding(track.part), settings.in_scene(landing)
    lanes = heard.version.loop.tracks if heard else []
    now = heard.timeline.sections[lanes.index(track.identity)] if heard and track.identity in lanes else None
    is_waiting = track.part.identity in state.performance.status.landing_in or landing != state.scene
    was_resting = (
        is_waiting and state.scene in settings.launched_in and state.scene in rests_in and now == voice.first_section
    )
    is_new = was_resting or wanted.section != now
    playing = None if state.settings_of(track).resting or was_resting else row_of(now, state.scene)
    by_hand = landing in settings.launched_in or landing == state.scene
    waiting = row_of(None if wanted.resting else wanted.section, landing) if is_waiting and is_new and by_hand else None
    return Column(track, sections, frozenset(rests_in), playing, waiting)


def draw(grid: Grid, width: int, height: int) -> tuple[list[StyledRow], list[tuple[Region, Target]]]:
    """The rows, and the places that take a click. The selected track and the scene that plays stay in sight."""
    gutter = min(max(map(cell_len, grid.scenes), default=0) + 6, width // 3)
    each = min(max((width - gutter) // max(len(grid.columns), 1), NARROWEST), WIDEST)
    chosen = next((n for n, column in enumerate(grid.columns) if column.track is grid.selected), 0)
    columns = [grid.columns[n] for n in _window(len(grid.columns), max((width - gutter) // each, 1), chosen)]
    focus = next(
        (one.waiting for one in grid.columns[chosen : chosen + 1] if one.waiting), grid.waiting or grid.playing
    )
    numbers = _window(len(grid.scenes), height - 1, grid.scenes.index(focus) if focus in grid.scenes else 0)

    more = "‹" * (columns[:1] != list(grid.columns[:1])) + "›" * (columns[-1:] != list(grid.columns[-1:]))
    more += "↑" * (numbers.start > 0) + "↓" * (numbers.stop < len(grid.scenes))
    rows: list[StyledRow] = [[(fitted(f" {more}", gutter), "muted")]]
    places: list[tuple[Region, Target]] = []
    for x, column in enumerate(columns):
        style = f"bold {voice_colour(column.track.number)}" + " underline band" * (column.track is grid.selected)
        rows[0] += [(fitted(f"{column.track.number} {column.track.short_label}", each - 1), style), (" ", "")]
        places.append((Region(gutter + x * each, 0, each, 1), (None, column)))
    for y, number in enumerate(numbers, 1):
        scene = grid.scenes[number]
        mark, style = (
            ("»", _WAITING) if scene == grid.waiting else ("▶", "success bold") if scene == grid.playing else (" ", "")
        )
        key = LAUNCH_KEYS[number] if number < len(LAUNCH_KEYS) else ""
        rows.append([(f"{key:>3}", "accent"), (fitted(mark + scene, gutter - 4), style), (" ", "")])
        places.append((Region(0, y, gutter, 1), (scene, None)))
        for x, column in enumerate(columns):
            text, style = _cell(column, scene)
            rows[-1] += [(fitted(text, each - 1), style), (" ", "")]
            places.append((Region(gutter + x * each, y, each - 1, 1), (scene, column)))
    return rows, places


def _cell(column: Column, scene: str) -> tuple[str, str]:
    section, colour = column.sections[scene], voice_colour(column.track.number)
    text = section or (_REST if scene in column.rests_in else _OWN_NOTES)
    if scene == column.waiting:
        return f"»{text}", _WAITING
    if scene == column.playing:
        return f"▶{text}", f"{colour} reverse bold"
    return f" {text}", f"{colour} band" if section else "faint" if scene in column.rests_in else "muted"


def _window(count: int, room: int, wanted: int) -> range:
    """The indexes that fit in some room, with one of them as near to its middle as can be."""
    first = max(min(wanted - room // 2, count - room), 0)
    return range(first, min(first + max(room, 0), count))
