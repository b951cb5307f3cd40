"""Holds every channel, connects each to the buses that it feeds, and runs them in that order."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

import numpy as np

from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.channel import Channel, ChannelSetup, Wiring
from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.routes import Inlet, drain
from tuiseq.engine.source import Feed
from tuiseq.settings.addresses import CUE, MASTER, bus_identity, is_bus, master_of
from tuiseq.settings.routing import downstream

Edge = tuple[str, str]  # a channel, and a bus that it feeds
_End = tuple[str, dict[tuple[str, int], Inlet], int]  # a bus, its inlets, and the frames that the way to it may take
Tap = Callable[[Mapping[Edge, Audio], int], None]  # is given what went along each edge in a block, and its frames


class Mixer:
    def __init__(self, rate: int, raw: bool, metered: bool, inputs: Mapping[str, Feed]) -> None:
        self._rate, self._raw, self._metered, self._inputs = rate, raw, metered, inputs
        self._glide_frames = round(GLIDE_SECONDS * rate)
        self.channels: dict[str, Channel] = {}  # the tracks and the buses, each before all that it feeds
        self.outputs: dict[str, Channel] = {}  # the master and the cue, which `mix` leaves to its caller
        self.latencies = {MASTER: 0}  # the frames by which the sound is late as it enters each bus
        self.feeds: dict[str, list[str]] = {}
        self.next_stop: float = math.inf  # the frame on which `set` must be called again
        self._leaving: set[str] = set()  # the channels that were removed, and whose tails still ring
        # By bus, and then by their delay and, if they are tapped, by the channel that feeds them.
        self._inlets: dict[str, dict[tuple[str, int], Inlet]] = {MASTER: {}, CUE: {}}
        self._wirings: dict[str, Wiring] = {}
        self._tap: Tap | None = None
        self._samples = np.zeros(2 * MAX_BLOCK, np.float32)
        self._block = self._samples.reshape(2, -1)

    def set(self, setups: Mapping[str, ChannelSetup], now: int) -> None:
        """Brings the channels up to date. One that is not among the `setups` rings out, and then goes."""
        for name, setup in setups.items():
            among = self.outputs if name in (MASTER, CUE) else self.channels
            if channel := among.get(name):
                channel.set(setup, now)
            else:
                among[name] = Channel(setup, self._rate, self._raw, self._metered, now, self._inputs.get(name))
        for name in self.channels.keys() - setups.keys() - self._leaving:
            self.channels[name].leave(now)
        self._leaving = self.channels.keys() - setups.keys()
        wirings = {name: channel.wiring for name, channel in self.channels.items()}
        if wirings != self._wirings or now >= self.next_stop:
            self._wirings = wirings
            self._connect(now)

    def tap(self, tap: Tap) -> None:
        """Shows a function all that each channel gives to each bus. Call it before the first block."""
        self._tap = tap
        self._connect(0)

    def buses_of(self, note: DueNote) -> Collection[str]:
        """The buses that the sound of a note reaches, if it starts now."""
        return downstream(self.feeds, self.channels[note.track].buses_of(note))

    def gap_seconds(self) -> float:
        """Returns the longest silence after which the sound of any channel may still reach the master's output."""
        gaps = dict[str, float]()
        for name, channel in (*self.channels.items(), (MASTER, self.outputs[MASTER])):
            gaps[name] = gaps.get(name, 0) + channel.chain.gap_seconds()
            gaps |= {bus: max(gaps.get(bus, 0), gaps[name]) for bus in self.feeds.get(name, ())}
        return gaps[MASTER]

    def mix(self, outputs: Mapping[str, Audio], frames: int, now: int) -> None:
        """Runs the tracks and the buses for a block, and adds what reaches each output to that output's block."""
        if (block := self._block).size != 2 * frames:
            block = self._block = self._samples[: 2 * frames].reshape(2, frames)
        tapped: dict[Edge, Audio] = {}
        for name, channel in list(self.channels.items()):
            is_fed = name in self._inlets and self._gather(name, block, now, tapped)
            if name in self._leaving:
                channel.process(block, now)
                if channel.has_died_away(block, now) and not self._is_fed(name, now):
                    del self.channels[name], self._wirings[name]
                    self._inlets.pop(name, None)
                block.fill(0)
            elif is_fed or not channel.is_idle(now):
                channel.process(block, now, empties=True)
        for name, audio in outputs.items():
            self._gather(name, audio, now, tapped)
        if self._tap:
            self._tap(tapped, frames)

    def _gather(self, bus: str, block: Audio, now: int, tapped: dict[Edge, Audio]) -> bool:
        """Adds all that was poured into a bus to a block. Returns whether there was anything."""
        is_fed = False
        for (channel, _), inlet in self._inlets[bus].items():
            if now < inlet.silent_from:
                drain(inlet.buffer, own := np.zeros_like(block) if self._tap else block, inlet.delay)
                if self._tap:
                    block += own
                    tapped[channel, bus] = tapped.get((channel, bus), 0) + own
                is_fed = True
        return is_fed

    def _is_fed(self, bus: str, now: int) -> bool:
        is_wanted = any(bus in self.feeds.get(name, ()) for name in self.channels)
        return is_wanted or any(bus in channel.feeding(now) for channel in self.channels.values())

    def _connect(self, now: int) -> None:
        """Decides which routes are open, the order of the buses, and how long each route must wait."""
        channels, known = self.channels, {*self.channels, *self.outputs}
        sounding = [(name, bus) for name, channel in channels.items() for bus in channel.feeding(now)]
        named = ((name, bus_identity(bus, name)) for name, one in channels.items() for bus, _ in one.wiring.buses)
        wanted = sorted((edge for edge in named if edge[1] in known), key=lambda edge: edge not in sounding)
        allowed = _without_circles(wanted)
        # A route that would close a circle with one that is fading out waits until that has gone.
        at_once = _without_circles([*sounding, *(edge for edge in wanted if edge in allowed)])
        self.next_stop = now + self._glide_frames if allowed - at_once else math.inf

        def target_of(name: str, bus_name: str, is_send: bool) -> str | None:
            """An output to a bus that is missing, or in a circle, goes to the master so that the music goes on."""
            bus, only = bus_identity(bus_name, name), self._wirings[name].only_feeds
            if (name, bus) not in allowed:
                return None if is_send or only is not None else master_of(name)
            return bus if (name, bus) in at_once and (only is None or bus in only) else None

        targets = {name: {way: target_of(name, *way) for way in one.wiring.buses} for name, one in channels.items()}
        self.feeds = {name: [bus for bus in own.values() if bus is not None] for name, own in targets.items()}
        before_it = _as_graph((bus, name) for name, bus in at_once if is_bus(name))
        order = sorted(channels, key=lambda name: len(downstream(before_it, [name])) if is_bus(name) else 0)
        self.channels, self.latencies = {name: channels[name] for name in order}, dict.fromkeys(known, 0)
        for name in order:
            late = self.latencies[name] + channels[name].wiring.most_latency
            self.latencies |= {bus: max(self.latencies[bus], late) for bus in self.feeds[name]}
        for name, channel in self.channels.items():
            owner = name if self._tap else ""
            ends = {way: self._end_of(name, bus) for way, bus in targets[name].items() if bus is not None}
            channel.connect(partial(_inlet_at, ends, owner), now)

    def _end_of(self, channel: str, bus: str) -> _End:
        return bus, self._inlets.setdefault(bus, {}), self.latencies[bus] - self.latencies[channel]


def _inlet_at(
    ends: Mapping[tuple[str, bool], _End], owner: str, name: str, is_send: bool, latency: int
) -> Inlet | None:
    if (end := ends.get((name, is_send))) is None:
        return None
    bus, inlets, frames = end
    key = owner, max(frames - latency, 0)
    return inlets.get(key) or inlets.setdefault(key, Inlet(bus, key[1]))


def _as_graph(edges: Iterable[Edge]) -> dict[str, list[str]]:
    graph: dict[str, list[str]] = {}
    for first, second in edges:
        graph.setdefault(first, []).append(second)
    return graph


def _without_circles(edges: Iterable[Edge]) -> set[Edge]:
    """Returns the edges, but for each one that would close a circle with the edges before it."""
    kept, graph = set[Edge](), dict[str, list[str]]()
    for channel, bus in edges:
        if not is_bus(channel) or channel not in downstream(graph, [bus]):
            kept.add((channel, bus))
            graph.setdefault(channel, []).append(bus)
    return kept
