"""Gathers the buses that scores declare and the ready-made ones, and gives each its lowest layer."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import MAX_BUSES, READY_MADE, TOO_MANY_BUSES
from tuiseq.liveset.checks.advice import Advice
from tuiseq.liveset.tracks.matching import Save, Track, Tracks
from tuiseq.score.model import BUS, Voice
from tuiseq.score.music.tree import stack
from tuiseq.settings.addresses import MASTER, bus_identity, is_bus
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.wording import quote

_READY_MADE = {
    bus_identity(name): Voice(name, Patch(BUS), stack(), effects=(ALL_EFFECTS.parse(spec),))
    for name, spec in READY_MADE.items()
}


class Declarations(NamedTuple):
    files: Mapping[str, str]  # the file whose lines each declared bus has, by its identity. The master may be one
    errors: list[Advice]


@cache
def bare_bus(identity: str) -> Track:
    """A bus of which no score says anything."""
    return Track(identity, 0, None, score=ScoreLayer(identity))


def buses_of(saves: Mapping[str, Save], known: Tracks, before: Declarations) -> tuple[dict[str, Track], Declarations]:
    """The master and the buses, as some saves have them. One that is `known` and no longer declared is remembered.

    Any number of files may name a bus, but only one may give it lines. Where two do, the one that did `before` goes on.
    """
    declaring, errors = dict[str, list[str]](), []
    for file, name, bus in ((file, *pair) for file, save in saves.items() for pair in save.score.buses.items()):
        if bus_identity(name) in declaring or len(declaring) < MAX_BUSES:
            declaring.setdefault(bus_identity(name), []).append(file)
        else:
            errors.append(Advice(file, bus.span, "error", TOO_MANY_BUSES))
    voices, numbers, files = dict(_READY_MADE), dict[str, int](), {}
    for identity, own in declaring.items():
        buses = {
            file: bus for file in own for name, bus in saves[file].score.buses.items() if bus_identity(name) == identity
        }
        with_lines = [file for file, bus in buses.items() if bus.has_lines] or own[:1]
        winner = files[identity] = before.files[identity] if before.files.get(identity) in with_lines else with_lines[0]
        voices[identity], numbers[identity] = buses[winner].voice, max(saves[file].number for file in own)
        for file in (file for file in with_lines if file != winner):
            problem = f"{quote(winner)} sets up the bus {quote(voices[identity].name)} already"
            errors.append(Advice(file, buses[file].span, "error", problem, "it belongs to the set, so keep only one"))
    tracks = {
        identity: (known.get(identity) or bare_bus(identity)).with_voice(
            identity, voices.get(identity), numbers.get(identity, 0)
        )
        for identity in dict.fromkeys([MASTER, *declaring, *voices, *filter(is_bus, known)])
    }
    return tracks, Declarations(files, errors)


def with_set_lines(master: Track, lines: ScoreLayer) -> Track:
    """The master, with the lines that the scores have for the whole set."""
    if master.score is None or master.score.set_lines is lines.set_lines:
        return master
    return master._replace(score=replace(master.score, set_lines=lines.set_lines))
