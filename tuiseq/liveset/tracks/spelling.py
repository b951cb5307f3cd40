"""Spells the names of tracks and the addresses of controls from their identities."""

import re
from collections.abc import Mapping

from tuiseq.catalog.levels import GLIDE
from tuiseq.catalog.routing import MASTER_NAME
from tuiseq.liveset.tracks.names import BUS_PREFIX, Names, bound_to
from tuiseq.settings.addresses import LEVELS, LIVE_INPUT, MASTER, Address, Panel, TrackName, is_bus, name_of_bus
from tuiseq.wording import HintedError


class Speller:
    """Spells names so that they mean the same once the tracks' tables have these names. A user's spelling stays."""

    def __init__(self, names: Names, tables: Mapping[str, str], panels: Mapping[str, Mapping[str, Panel]]) -> None:
        """`tables` has the name of each track's table, and `panels` each channel's panels by their names."""
        self._names, self._tables, self._panels = names, tables, panels
        self._then = Names(names.listings, names.folder, bound_to(tables, names.folder.files))
        self._addresses: dict[tuple[Address, str], str | None] = {}

    def track(self, name: str, of_one: bool = False) -> str:
        """The spelling of a name for some tracks or, in an address, for `of_one` track."""
        if not isinstance(name, TrackName) or (track := name.tracks[0]) not in self._names.listings:
            return str(name)
        if is_bus(track):
            found = self._then.find(name) if name else None
            return str(name) if found and found.tracks == (track,) else BUS_PREFIX + name_of_bus(track)
        listing, whole_file = self._names.listings[track], name.whole_file and not of_one
        was_label = name and not re.search(r"\.\w+(:[\w-]+)?$", name) and re.fullmatch(r"[\w -]+", listing.label)
        is_renamed = str(name) == listing.voice_name and listing.voice_name not in listing.label
        for text in [listing.label] * bool(was_label and is_renamed) + [str(name)] + [listing.label] * bool(was_label):
            found = self._then.find(text) if text else None
            if found and (found.tracks[0] == track if of_one else self._is_same(found, name)):
                return text
        table = (
            listing.file if whole_file else self._tables.get(track, MASTER_NAME if track == MASTER else listing.file)
        )
        is_first_of_file = listing.voice_index == 0 and track not in (MASTER, LIVE_INPUT) and not whole_file
        return table + ":1" * (is_first_of_file and (not of_one or name.endswith(":1")))

    def address(self, address: Address, old: str = "") -> str | None:
        """The spelling of a control's address, as near to an `old` one as can be. None if its panel is not stored."""
        if (address, old) not in self._addresses:
            self._addresses[address, old] = self._address(address, old)
        return self._addresses[address, old]

    def _address(self, address: Address, old: str) -> str | None:
        channel, panel, parameter = address
        if channel not in self._names.listings:  # its file was deleted, or it is a bus that was
            return old or None
        was, rest = self._names.split(old) if old else ("", "")
        track = self.track(TrackName.of(was, (channel,)), of_one=True)
        name = next((name for name, own in self._panels.get(channel, {}).items() if own == panel), None)
        if panel.is_effect and name is None:
            return f"{track}/{rest}" if rest else None
        full = parameter if panel == LEVELS and parameter != GLIDE.name else f"{name or panel.type}/{parameter}"
        try:
            return (
                f"{track}/{rest if rest and self._then.address(f'{track}/{rest}', self._panels) == address else full}"
            )
        except HintedError:
            return f"{track}/{full}"

    def _is_same(self, one: TrackName, other: TrackName) -> bool:
        members = self._names.members(one)
        return members == self._names.members(other) and (bool(members) or one.tracks == other.tracks)
