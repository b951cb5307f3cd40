"""Makes and deletes buses, and finds where one is written."""

import re
from functools import partial
from itertools import count

from tuiseq.language.moves import moves_between
from tuiseq.liveset.edits.buses import add_bus, free_bus_name, remove_bus
from tuiseq.liveset.part import Part
from tuiseq.liveset.track_list import TrackRow
from tuiseq.settings.addresses import bus_identity
from tuiseq.settings.routing import connections
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.state import ScreenState


async def new_bus(state: ScreenState) -> None:
    offered = next(free for n in count(1) if bus_identity(free := f"bus{n}") not in state.mix.channels)
    advice = "Its name, in one word. A track feeds it by its output, or by a send."
    if name := await Prompt("A new bus", advice, partial(free_bus_name, state.settings), offered).ask():
        state.change(add_bus(state.settings, name))
        state.select_track(bus_identity(name))
        state.say(f"Added the bus {name}: a track's output or send feeds it.")


def delete_bus(state: ScreenState, bus: TrackRow) -> None:
    if part := bus.declared_in:
        return state.say(f"{bus.label} is written in {part.name}: e edits it there.")
    if files := [part.name for part in state.liveset.parts.values() if _feeds(part, bus.label)]:
        return state.say(f"{bus.label} is fed by a line in {', '.join(files)}: delete that first.")
    state.change(remove_bus(state.settings, bus.identity))
    state.select_track(state.selected.identity)
    return state.say(f"Deleted {bus.label}; u brings it back.")


def place_of_bus(bus: TrackRow, text: str) -> int | None:
    """The offset of a bus's name in the score that declares it or, if none does, of its table in tuiseq.toml."""
    if (part := bus.declared_in) is None:
        table = re.search(rf"""(?mi)^[ \t]*\[+ *buses *\. *["']?{re.escape(bus.label)}["']? *[].]""", text)
        return table.start() if table else None
    if not (part.version and (declared := part.version.score.buses.get(bus.label))):
        return None
    span = moves_between(part.version.reading.source.text, text).moved(declared.span)
    return span.start if span else None


def _feeds(part: Part, bus: str) -> bool:
    score = part.version.score if part.version else None
    voices = [*score.voices, *(one.voice for one in score.buses.values())] if score else []
    return any(way.bus == bus for voice in voices for one in voice.versions for way in connections(one.lines))
