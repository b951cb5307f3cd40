"""The number of each track, which is its key and its place in the list."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from tuiseq.engine.settings import Mix


class Numbering:
    """A track keeps its number while others come and go, and gets it back on its return if that is still free."""

    def __init__(self) -> None:
        self._now: dict[str, int] = {}
        self._earlier: dict[str, int] = {}
        self._chosen: dict[str, int] = {}

    def follow(self, tracks: Sequence[str], mix: Mix) -> dict[str, int]:
        chosen = _chosen_in(mix)
        newly = {key: number for key, number in chosen.items() if number != self._chosen.get(key)}
        self._now, self._chosen = _numbered(tracks, newly, self._now, chosen, self._earlier), chosen
        self._earlier |= self._now
        return self._now


def on_opening(tracks: Sequence[str], mix: Mix) -> dict[str, int]:
    return _numbered(tracks, _chosen_in(mix))


def with_numbers(mix: Mix, numbers: Mapping[str, int]) -> Mix:
    for key, number in numbers.items():
        mix = mix.with_track(key, replace(mix.track(key), number=number))
    return mix


def _chosen_in(mix: Mix) -> dict[str, int]:
    return {key: settings.number for key, settings in mix.tracks.items() if settings.number}


def _numbered(tracks: Sequence[str], *wishes: Mapping[str, int]) -> dict[str, int]:
    """The earlier wish wins. A track without one takes the lowest number that is left."""
    owners: dict[int, str] = {}
    left = dict.fromkeys(tracks)
    for wish in wishes:
        for key in [key for key in left if key in wish]:
            if owners.setdefault(wish[key], key) == key:
                del left[key]
    free = (number for number in count(1) if number not in owners)
    return {key: number for number, key in owners.items()} | dict(zip(left, free, strict=False))
