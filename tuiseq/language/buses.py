"""Finds the buses of a text and of its set, to offer and explain them. It goes by tokens, so an error hides none."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.routing import (
    MASTER_NAME,
    OUTPUT,
    OWN_TRACK,
    READY_MADE,
    SEND,
    BusName,
    named_control,
    new_bus_name,
)
from tuiseq.disk.places import SET_FILE
from tuiseq.disk.reading import names_in, stamp
from tuiseq.disk.scores import is_score_name, read_bytes
from tuiseq.language import words
from tuiseq.language.words import Word
from tuiseq.notation.decoding import decode
from tuiseq.notation.reading import named_by, tokens_of
from tuiseq.notation.solfege.layout import NAMES
from tuiseq.notation.tokens import Tokens
from tuiseq.saved.set_reading import read_set
from tuiseq.score import Span
from tuiseq.score.tokens import Token
from tuiseq.settings.routing import connections, upstream
from tuiseq.wording import HintedError, as_people_sort, folded, in_brief

# Tokens are made only for the lines that have one of these words, so that a keystroke stays cheap.
_MAY_ROUTE = (*NAMES["bus"], SEND.name, OUTPUT.name)
_MOST_LINES = 500  # for each of them
_MOST_SCORES = 500  # beside a text, since a folder may hold a whole collection


class Route(NamedTuple):
    """An output or a send."""

    source: str | None  # a bus, or None for a track
    bus: str


class Routing(NamedTuple):
    """What one file says of buses."""

    effects: dict[str, list[str]]  # of each bus that it declares
    routes: list[Route]


class Buses:
    """The buses of a text's set. The other files count as they are saved, and are read only when they change."""

    def __init__(self, tokens: Tokens, path: Path) -> None:
        self._tokens, self._path = tokens, path

    def reachable(self, source: str | None) -> list[str]:
        """The buses that a track, or the bus `source`, can feed without making a circle. The master is left out."""
        if source == MASTER_NAME:
            return []
        feeds: dict[str, list[str]] = {}
        for one, bus in self._routes if source else ():
            feeds.setdefault(one or "", []).append(bus)
        closed = {MASTER_NAME, *(upstream(feeds, [source]) if source else ())}
        return [name for name in dict.fromkeys([*self._declared(), *READY_MADE]) if name not in closed]

    def outputs(self, parameter: BusName, source: str | None) -> list[Word]:
        """What may stand as the output of a track, of one drum, or of the bus `source`."""
        own = [Word(OWN_TRACK, "bus", "The drum stays with the rest of its voice")] * (parameter.default == OWN_TRACK)
        return [*own, *(Word(name, "bus", self.about(name)) for name in (MASTER_NAME, *self.reachable(source)))]

    def to_declare(self, typed: Span) -> list[Word]:
        """The names for a `Bus:` line: those that are fed but missing, then the ones that every set has."""
        here = routing_in(self._tokens, but=typed).effects
        there = {name for file, one in self._files.items() if file != self._path.name for name in one.effects}
        missing = (bus for _, bus in self._routes if bus not in (*there, MASTER_NAME, *READY_MADE))
        names = dict.fromkeys([*missing, MASTER_NAME, *READY_MADE])
        return [Word(name, "bus", self.about(name)) for name in names if name not in here]

    def about(self, name: str) -> str:
        """A line about a bus: where it is set up, its effects, and the files that feed it."""
        name = folded(name)
        homes = {file: one.effects[name] for file, one in self._files.items() if name in one.effects}
        home = next((file for file, effects in homes.items() if effects), next(iter(homes), ""))
        chain = f", with {in_brief(homes[home])}" if homes.get(home) else ""
        if name == MASTER_NAME:
            return f"The master, where all tracks and buses end{chain}"
        if name in READY_MADE and not chain:
            about = f"A ready-made bus, with a {READY_MADE[name].partition(':')[0]}"
        elif home:
            about = f"A bus of {self._called(home)}{chain}"
        else:
            about = f"No file has a line  Bus: {name}  yet"
        feeders = [file for file, one in self._files.items() if any(bus == name for _, bus in one.routes)]
        return f"{about}. Fed from {in_brief(map(self._called, feeders))}" if feeders else f"{about}. Nothing feeds it"

    def described(self, parameter: Parameter) -> str:
        """The help for a parameter. That of a send also tells of its bus."""
        named = named_control(parameter.name)
        return words.described(parameter) + (f". {self.about(named.bus)}" if named and named.bus else "")

    def _called(self, file: str) -> str:
        return "this file" if file == self._path.name else file

    def _declared(self) -> Iterator[str]:
        return (name for one in self._files.values() for name in one.effects)

    @property
    def _routes(self) -> Iterator[Route]:
        return (route for one in self._files.values() for route in one.routes)

    @cached_property
    def _files(self) -> dict[str, Routing]:
        others = [*(one for one in scores_beside(self._path) if one != self._path), self._path.parent / SET_FILE]
        return {self._path.name: routing_in(self._tokens), **{one.name: saved_routing(one) for one in others}}


def scores_beside(path: Path) -> list[Path]:
    """The scores of a file's folder in the set's order, with that file among them even if it is not saved yet."""
    names = {*islice(filter(is_score_name, names_in(path.parent)), _MOST_SCORES), path.name}
    return [path.parent / name for name in sorted(names, key=as_people_sort)]


def saved_routing(path: Path) -> Routing:
    """What a score or a `tuiseq.toml` on the disk says of buses. One that cannot be read says nothing."""
    return _saved_routing(path.absolute(), stamp(path))


@lru_cache(2 * _MOST_SCORES)
def _saved_routing(path: Path, version: object) -> Routing:
    with suppress(OSError):
        if notation := named_by(path.name):
            return routing_in(tokens_of(decode(read_bytes(path)), notation))
        if stored := read_set(read_bytes(path), path.name)[0]:
            channels = [*((None, track) for track in stored.tracks.values()), *stored.buses.items()]
            routes = [Route(name, one.bus) for name, channel in channels for one in connections(channel.levels)]
            return Routing({name: [one.type for one in bus.effects] for name, bus in stored.buses.items()}, routes)
    return Routing({}, [])


def routing_in(tokens: Tokens, but: Span | None = None) -> Routing:
    """What a text says of buses, without the word at one place."""
    text, effects, routes, first_bus = tokens.text, dict[str, list[str]](), [], len(tokens.text)
    for kind, span, scope in _after(_MAY_ROUTE, tokens, 0):
        named = named_control(scope.parameter.name) if scope.parameter else None
        with suppress(HintedError):
            if kind == "bus" and span != but:
                effects[new_bus_name(scope.bus)], first_bus = [], min(first_bus, span.start)
            elif kind in ("header", "field") and named and named.bus:
                routes.append(Route(scope.bus, new_bus_name(named.bus)))
            elif kind == "value" and isinstance(scope.parameter, BusName):
                routes.append(Route(scope.bus, new_bus_name(text[slice(*span)])))
    for kind, span, scope in _after(NAMES["effect"], tokens, first_bus):
        if kind == "effect" and scope.bus in effects:
            effects[scope.bus].append(text[slice(*span)])
    return Routing(effects, routes)


def _after(cues: Iterable[str], tokens: Tokens, start: int) -> Iterator[Token]:
    """The tokens from each of some words to the end of its line, from an offset on."""
    # A search that ignores case is many times slower. Only the dotted I would grow longer in small letters.
    text = tokens.text.replace("İ", "I").lower()
    searches = (re.compile(f"{cue.lower()}.{{0,200}}").finditer(text, start) for cue in cues)
    spans = sorted(found.span() for search in searches for found in islice(search, _MOST_LINES))
    return (one for span in spans for one in tokens.between(*span))
