"""Tells of the lines that a save has changed, and that are not heard because the set has its own value."""

from collections.abc import Iterator, Mapping

from tuiseq.catalog.levels import KEY
from tuiseq.disk.places import SET_FILE
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.liveset.tracks.matching import Tracks
from tuiseq.settings.addresses import GLOBALS, MASTER, Address
from tuiseq.settings.layers import SET


def unheard_lines(liveset: LiveSet, parts: Mapping[str, Part], tracks: Tracks) -> Iterator[str]:
    """A warning for each such line. `parts` and `tracks` are as they were before the save."""
    yield from _of_headers(liveset, parts)
    stack = liveset.settings
    for channel, track in stack.tracks.items():
        if not (track.score and channel in tracks and (old := tracks[channel].score) and old is not track.score):
            continue
        now, before = ({SET: {GLOBALS: one.written(GLOBALS)}, **one.sections} for one in (track.score, old))
        for layer, panel, values in ((layer, *pair) for layer, panels in now.items() for pair in panels.items()):
            for name in (name for name in values if values[name] != before.get(layer, {}).get(panel, {}).get(name)):
                entry = stack.layer(layer).get(address := Address(channel, panel, name))
                if entry and entry.value != values[name] and not stack.is_hidden(layer, address, entry):
                    owner = f"The scene {layer}" if layer else "The set"
                    text = f"{owner} has its own {name}, {entry.value}, which wins over the score's."
                    yield f"{text} To hear the score's, delete it in {SET_FILE}."


def _of_headers(liveset: LiveSet, parts: Mapping[str, Part]) -> Iterator[str]:
    before = {part.identity: part.version.score for part in parts.values() if part.version}
    tempo, key = liveset.mix.tempo, liveset.mix.channel(MASTER).value(GLOBALS, KEY.name)
    for part in liveset.parts.values():
        if (score := part.version and part.version.score) and (old := before.get(part.identity)):
            if tempo and score.states_tempo and score.bpm not in (old.bpm, tempo):
                text = f"{part.name} asks for {float(score.bpm):g} bpm, but the set's tempo of {tempo:g} holds."
                yield f"{text} T changes that, or clears it."
            if key != KEY.default and score.states_key and score.key != old.key and not score.harmony.moving:
                yield f"{part.name} asks for {score.key.name}, but the set's key holds. It is on the master."
