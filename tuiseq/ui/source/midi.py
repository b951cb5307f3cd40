"""A MIDI file has no text, so the score view lists its parts, and `e` offers to convert it to solfège."""

import asyncio
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from textual.app import App

from tuiseq.disk.writing import free_beside, write_whole
from tuiseq.liveset.edits.midi_handover import handover
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.liveset.track_list import TrackRow
from tuiseq.score import Score
from tuiseq.ui.dialogs import Prompt, complain, typed_path
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.source.lights import lit_style
from tuiseq.ui.state import ScreenState
from tuiseq.wording import printable

_ENDING = ".solfege"
_MOST_NAMED = 3  # metres or keys


def sounding_in(state: ScreenState, part: Part) -> set[int]:
    """The indexes of the file's voices that are playing a note now."""
    sounding = state.performance.sounding(part)
    return set(sounding.timeline.between(sounding.beat, sounding.beat)["lane"].tolist()) if sounding else set()


def summary(state: ScreenState, part: Part, sounding: set[int], width: int, height: int) -> list[StyledRow]:
    rows: list[StyledRow] = [[(fitted(f" {one.with_hint}", width), one.severity)] for one in part.reading.diagnostics]
    if part.version is None:
        return rows
    score = part.version.score
    offer: StyledRow = [(" Press ", ""), ("e", "accent bold"), (" to write it as solfège, and edit that.", "")]
    rows = [[(fitted(f" {_about(score)}", width), "bold")], offer, *rows, []]
    tracks, room = state.voices_of(part.path), max(height - len(rows), 1)
    first = max(state.selected.voice_index - room + 1, 0) if state.selected in tracks else 0
    shown = tracks[first : first + room]
    return rows + [_voice(score, one, one.voice_index in sounding, one is state.selected) for one in shown]


def _about(score: Score) -> str:
    minutes, seconds = divmod(round(score.seconds), 60)
    tempos = sorted({round(bpm) for bpm in (score.bpm, *(change.bpm for change in score.timing.tempos))})
    meters = ("{}/{}".format(*meter) for meter in (score.meter, *(change.meter for change in score.timing.meters)))
    changes = max((voice.keys for voice in score.voices), key=len)
    keys = (key.name for key in (score.key, *(change.key for change in changes)))
    facts = [score.title, score.composer, f"{minutes}:{seconds:02}", _in_turn(meters), _in_turn(keys)]
    facts += [f"{tempos[0]} to {tempos[-1]} bpm"] * (len(tempos) > 1)
    return printable(" · ".join(filter(None, facts)))


def _in_turn(names: Iterable[str]) -> str:
    """The first few different names, in the order in which they come."""
    different = list(dict.fromkeys(names))
    return ", ".join(different[:_MOST_NAMED] + ["…"] * (len(different) > _MOST_NAMED))


def _voice(score: Score, track: TrackRow, sounds: bool, is_selected: bool) -> StyledRow:
    voice = score.voices[track.voice_index]
    name = fitted(voice.name, 22), lit_style(track) if sounds else "bold" * is_selected
    notes = f" {len(voice.notes):>6,} notes  "
    return [(f"{track.number:>3} ", "faint"), name, (notes, "muted"), (voice.instrument.spec, "muted")]


async def convert(app: App[object], state: ScreenState, part: Part) -> bool:
    """Offers to write a MIDI file as solfège. Returns whether the new score now plays in its place."""
    home = state.liveset.paths.home
    offered = free_beside((home if os.access(home, os.W_OK) else Path()) / (part.path.stem + _ENDING))
    advice = f"{part.path.name} has no text to edit. A new score will play in its place; the MIDI file is kept."
    if not (path := await Prompt("Write it as solfège", advice, _new_name, str(offered)).ask()):
        return False
    warnings: list[str] = []
    data = await asyncio.to_thread(_as_solfege, part, warnings)
    state.liveset.paths.typed.add(path)
    state.change_files(*handover(part.path, path, data, state.liveset))
    state.select_file(path)
    state.say(f"{path.name} plays in place of {part.path.name}.")
    if warnings:
        complain(app, printable("; ".join(warnings)), "warning")
    return True


def _new_name(text: str) -> Path:
    path = typed_path(text)
    path = path if path.suffix.lower() == _ENDING else path.with_name(path.name + _ENDING)
    if os.path.lexists(path):
        raise ValueError(f"there is a {path.name} already")
    return path


def _as_solfege(part: Part, warnings: list[str]) -> bytes:
    from tuiseq.export.exporting import encode

    with tempfile.TemporaryDirectory(prefix="tuiseq-take-") as folder:
        write_whole(copy := Path(folder, part.path.name), part.version.content if part.version else b"")
        return encode(LiveSet([copy]), _ENDING, None, warnings)[0]
