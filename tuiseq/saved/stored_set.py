"""What a `tuiseq.toml` holds, in the names that the user wrote. Every value in it has been checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import MASTER_NAME
from tuiseq.settings.addresses import ENABLED, INSTRUMENT

VERSION = 3
FINGERPRINT_DIGITS = 16
_BUS_KEY = re.compile(r"<bus ([\w-]+)>")


def bus_key(name: str) -> str:
    """The key, among the voices, of a bus that a score declares."""
    return f"<bus {name}>"


@dataclass(frozen=True)
class StoredChannel:
    """The table of a track, a bus or the master. Of each patch, only the `written` values are stored."""

    levels: Values = field(default_factory=dict)
    instrument: Patch | None = None
    effects: tuple[Patch, ...] = ()
    panels: Mapping[str, Values] = field(default_factory=dict)  # changes to the score's instrument and effects


class StoredScene(NamedTuple):
    play: tuple[str, ...] | None  # None is every track
    set: Mapping[str, Value]  # by address. These values can be checked only beside the scores


class StoredVoice(NamedTuple):
    """A line of `[voices]`: how tuiseq recognises a voice, and what its score said when the set was saved."""

    instrument: str
    fingerprint: str
    # Digests of the score. A key such as `gain` or `lowpass/q` is for that line, the type of the table's instrument
    # is for the score's instrument, and `#` with a panel's name is for that effect.
    digests: Mapping[str, str]

    @classmethod
    def parse(cls, text: str) -> "StoredVoice":
        found = re.fullmatch(rf"(.*?)(?: ([0-9a-f]{{{FINGERPRINT_DIGITS}}}))?((?: \S+=\S*)*)", text, re.DOTALL)
        assert found
        return cls(found[1], found[2] or "", dict(re.findall(r"([^ =]+)=(\S*)", found[3])))

    def __str__(self) -> str:
        return " ".join([self.instrument, *filter(None, [self.fingerprint]), *map("=".join, self.digests.items())])


@dataclass(frozen=True)
class StoredSet:
    values: Values = field(default_factory=dict)  # those above the first table, such as the tempo
    master: StoredChannel = StoredChannel()
    tracks: Mapping[str, StoredChannel] = field(default_factory=dict)
    scenes: Mapping[str, StoredScene] = field(default_factory=dict)
    controllers: Mapping[str, str] = field(default_factory=dict)  # by address
    voices: Mapping[str, StoredVoice] = field(default_factory=dict)  # by the names of tracks' tables, and by `bus_key`
    buses: Mapping[str, StoredChannel] = field(default_factory=dict)

    @property
    def track_names(self) -> list[str]:
        return list({**self.tracks, **{name: one for name, one in self.voices.items() if not _BUS_KEY.fullmatch(name)}})

    @property
    def all_buses(self) -> dict[str, StoredChannel]:
        """The buses that have a table, or only a line among the voices."""
        names = (found[1] for found in map(_BUS_KEY.fullmatch, self.voices) if found and found[1] != MASTER_NAME)
        return {**dict.fromkeys(names, StoredChannel()), **self.buses}

    def as_document(self) -> dict[str, Any]:
        """The set as plain tables and lists, which `set_from` reads."""
        tables = {
            "master": _channel(self.master),
            "tracks": {name: _channel(track) for name, track in self.tracks.items()},
            "buses": {name: _channel(bus) for name, bus in self.buses.items()},
            "scenes": {name: _scene(scene) for name, scene in self.scenes.items()},
            "midi": dict(self.controllers),
            "voices": {name: str(voice) for name, voice in self.voices.items()},
        }
        return {"version": VERSION, **self.values, **{name: table for name, table in tables.items() if table}}


def _channel(channel: StoredChannel) -> dict[str, Any]:
    instrument = {INSTRUMENT: _patch(channel.instrument)} if channel.instrument else {}
    effects = {"effects": list(map(_patch, channel.effects))} if channel.effects else {}
    turned = {f"{panel}/{name}": value for panel, values in channel.panels.items() for name, value in values.items()}
    return {**instrument, **channel.levels, **turned, **effects}


def _patch(patch: Patch) -> dict[str, Any]:
    bypass = {} if patch.enabled else {ENABLED.name: False}
    return {"type": patch.type, **bypass, **{name: patch.values[name] for name in patch.written}}


def _scene(scene: StoredScene) -> dict[str, Any]:
    return ({} if scene.play is None else {"play": list(scene.play)}) | ({"set": dict(scene.set)} if scene.set else {})
