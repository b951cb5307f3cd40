"""Where the music is, in a text that may have been edited since the save that sounds."""

from dataclasses import replace

from tuiseq.language.moves import moves_between
from tuiseq.liveset.part import Part
from tuiseq.liveset.track_list import TrackRow
from tuiseq.score import Span
from tuiseq.settings.addresses import CUE
from tuiseq.ui.buses import place_of_bus
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import voice_colour

MOST_LIT = 64  # notes


def lit_style(channel: TrackRow) -> str:
    return f"{voice_colour(channel.number)} reverse bold"


def lit_in(state: ScreenState, part: Part, text: str) -> dict[Span, TrackRow]:
    """The spans that sound now, with their tracks. Each note comes after the names that led to it.

    For a file with a cued track, they are those that the headphones play.
    """
    own = [one for one in state.channels if one.part and one.part.identity == part.identity]
    cued = [one for one in own if one.identity in state.liveset.cued]
    in_headphones = state.performance.sounding(replace(part, identity=CUE + part.identity)) if cued else None
    if not (heard := in_headphones or state.performance.sounding(part)):
        return {}
    moves = moves_between(heard.version.reading.source.text, text)
    playing = {one.identity: one for one in state.channels if one.part and not state.settings_of(one).resting}
    if in_headphones:  # there a cued track never rests, and a held save may have a voice that has no row yet
        rows = {CUE + one.identity for one in own}
        playing = {CUE + one.identity: one for one in (*playing.values(), *cued)}
        playing |= {track: cued[0] for track in heard.version.loop.tracks if track not in rows}
    lanes = heard.version.loop.lanes
    found = ((moves.moved(span), lanes[lane].track) for span, lane in heard.timeline.sounding(heard.beat, MOST_LIT))
    return {span: playing[track] for span, track in found if span and track in playing}


def place_of(state: ScreenState, channel: TrackRow, text: str) -> int | None:
    """The offset in the text of what a track plays now or next, or else of its first note, or of a bus."""
    if channel.part is None:
        return place_of_bus(channel, text)
    if not ((version := channel.part.version) and channel.voice):
        return None
    nodes = channel.voice.in_section(state.settings_of(channel).section).music.walk()
    starts = [node.offset for node in nodes if node.offset is not None]
    if (heard := state.performance.sounding(channel.part)) and heard.version is version:
        rows = heard.timeline.between(heard.beat, heard.beat + 2 * float(version.loop.bar))
        starts[:0] = rows[rows["lane"] == channel.voice_index]["span_start"][:1].tolist()
    moves = moves_between(version.reading.source.text, text)
    return next((span.start for start in starts if (span := moves.moved(Span(start, start + 1)))), None)
