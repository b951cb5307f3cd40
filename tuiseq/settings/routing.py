"""Which buses each channel feeds, and which channels the mutes and solos leave open."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from tuiseq.catalog.patch import Values
from tuiseq.catalog.routing import OUTPUT, OWN_TRACK, BusName, named_control
from tuiseq.pattern.moving import Moving, extremes_of
from tuiseq.settings.addresses import bus_identity, is_bus

Feeds: TypeAlias = Mapping[str, Collection[str]]  # by channel, the identities of the buses that it feeds


class Switches(NamedTuple):
    muted: bool
    solo: bool
    resting: bool  # the scene leaves the track out, so it starts no notes


class Connection(NamedTuple):
    control: str  # the one among a channel's levels that makes it
    bus: str  # its name
    is_send: bool


def connections(levels: Values) -> Iterator[Connection]:
    """Every way from a channel to a bus that its levels open at any time, its drums' outputs among them."""
    for name, value in levels.items():
        named = named_control(name)
        if named and named.bus:
            yield from [Connection(name, named.bus, True)] * bool(isinstance(value, Moving) or value)
        elif name == OUTPUT.name or (named and isinstance(named.parameter, BusName)):
            buses = dict.fromkeys(map(str, extremes_of(value)))
            yield from (Connection(name, bus, False) for bus in buses if not (named and bus == OWN_TRACK))


def feeds_of(levels: Mapping[str, Values]) -> dict[str, list[str]]:
    """The buses that each channel feeds, given its levels."""
    return {
        channel: list(dict.fromkeys(bus_identity(one.bus, channel) for one in connections(own)))
        for channel, own in levels.items()
    }


def downstream(feeds: Feeds, channels: Iterable[str]) -> set[str]:
    """Some channels, and every bus that their sound reaches."""
    found, waiting = set[str](), list(channels)
    while waiting:
        if (channel := waiting.pop()) not in found:
            found.add(channel)
            waiting += feeds.get(channel, ())
    return found


def upstream(feeds: Feeds, buses: Collection[str]) -> set[str]:
    """Some buses, and every channel whose sound reaches one of them."""
    return {*buses, *(one for one in feeds if not downstream(feeds, [one]).isdisjoint(buses))}


def faders_open(switches: Mapping[str, Switches], feeds: Feeds) -> dict[str, frozenset[str] | None]:
    """The channels that no mute or solo silences. The fader of a resting track is open too, for its tails.

    A solo keeps the buses after it. That of a bus also keeps the channels before it, but only their ways into it: each
    of those has the buses that it may feed, where the others have None.
    """
    soloed = [channel for channel, own in switches.items() if own.solo]
    buses = list(filter(is_bus, soloed))
    after, before = downstream(feeds, soloed), frozenset(upstream(feeds, buses) if buses else ())
    return {
        channel: before if soloed and channel not in after else None
        for channel, own in switches.items()
        if not own.muted and (not soloed or channel in after or channel in before)
    }
