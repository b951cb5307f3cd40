"""The number of each track, which selects it from the keyboard and gives its place in the list."""

from collections.abc import Mapping, Sequence
from itertools import count

from tuiseq.catalog.levels import NUMBER
from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.settings.layers import SET, Edits, Entry, Layers


class Numbering:
    """A track keeps its number while others come and go, and gets it back on its return if that is still free."""

    def __init__(self) -> None:
        self._now: dict[str, int] = {}
        self._earlier: dict[str, int] = {}
        self._chosen: Mapping[str, int] = {}

    def follow(self, tracks: Sequence[str], chosen: Mapping[str, int]) -> dict[str, int]:
        """The numbers of these tracks. `chosen` has those that the settings ask for."""
        newly = {track: number for track, number in chosen.items() if number != self._chosen.get(track)}
        self._now, self._chosen = numbered(tracks, newly, self._now, chosen, self._earlier), chosen
        self._earlier |= self._now
        return self._now


def numbered(tracks: Sequence[str], *preferences: Mapping[str, int]) -> dict[str, int]:
    """Numbers some tracks. The first mapping that has a track wins, and any other takes the lowest free number."""
    owners: dict[int, str] = {}
    left = dict.fromkeys(tracks)
    for preferred in preferences:
        for track in [track for track in left if track in preferred]:
            if owners.setdefault(preferred[track], track) == track:
                del left[track]
    free = (number for number in count(1) if number not in owners)
    return {track: number for number, track in owners.items()} | dict(zip(left, free, strict=False))


def numbers_in(layers: Layers) -> dict[str, int]:
    """The numbers that some settings ask for, by track."""
    return {at.channel: entry.value for at, entry in layers.get(SET, {}).items() if at[1:] == (LEVELS, NUMBER.name)}


def number_edits(numbers: Mapping[str, int]) -> Edits:
    return {SET: {Address(track, LEVELS, NUMBER.name): Entry(number) for track, number in numbers.items()}}
