"""The mixer's one kind of channel: a source, an input stage, a chain of effects, a fader, and routes to buses.

A track, a bus, the master and the cue are each a channel.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from tuiseq.catalog.patch import Values
from tuiseq.catalog.routing import OUTPUT, OWN_TRACK, named_control
from tuiseq.catalog.values import standing
from tuiseq.dsp.instrument import NoteSettings, Send
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.dsp.knobs import GLIDE_SECONDS
from tuiseq.engine.chain import Chain
from tuiseq.engine.drums import Drums
from tuiseq.engine.fader import SILENCE, Fader, balance, peak_of, rotation
from tuiseq.engine.loop import CUTS, SWELL, Programs
from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.motion import Motion, Move
from tuiseq.engine.polyphony import StartedNote
from tuiseq.engine.routes import FindInlet, Inlet, Routes
from tuiseq.engine.source import Feed, Source
from tuiseq.pattern.moving import Moving, extremes_of
from tuiseq.settings.addresses import LEVELS
from tuiseq.settings.channels import ChannelSettings
from tuiseq.settings.routing import connections

QUIET = 3e-5  # -90 dBFS: about the last bit of 16
_PLAIN_NOTE = NoteSettings()
_NO_SWELL: Values = {"gain": 0, "pan": 0, "pitch": 0}


@dataclass(frozen=True)
class ChannelSetup:
    settings: ChannelSettings
    bpm: float
    audible: bool = True
    swells: bool = False  # its score has changes of volume, pan or pitch written into it
    programs: Programs = field(default_factory=dict)  # the SoundFont programs of a `gm` instrument
    send: Send | None = None  # sends the messages of a `midi` instrument
    only_feeds: frozenset[str] | None = None  # the buses that a solo leaves it, if it takes any away


class Wiring(NamedTuple):
    """All that the mixer must know of a channel to connect it."""

    buses: tuple[tuple[str, bool], ...]  # the name of each that it may feed, and whether by a send
    latency: int  # frames
    most_latency: int  # with its bypassed effects too, so that switching one moves no other channel
    only_feeds: frozenset[str] | None


class Channel:
    def __init__(
        self, setup: ChannelSetup, rate: int, raw: bool, metered: bool, now: int, feed: Feed | None = None
    ) -> None:
        self._setup, self._rate, self._born = setup, rate, now
        self._top, self._empties = now, False  # of the block under way
        self._levels, self._swell = standing(setup.settings.levels), _NO_SWELL
        self._motion, self._glide_frames = Motion(rate), round(GLIDE_SECONDS * rate)
        self._quiet_frames, self._wheel, self._has_bent = 0, 0.0, False
        self._has_input_stage = False  # until it needs one, which saves most tracks a call in each block
        self._find: FindInlet = lambda bus, is_send, latency: None
        self._amounts: dict[Routes, dict[Inlet, float]] = {}  # the last that were planned
        self.source, self._routes, self._drums = Source(rate, raw, feed), Routes(), Drums(rate)
        self._set_source(now)
        # A score's own swells come before the effects, so that their tails do not fade with the notes.
        self.input = Fader(self._input_gains(), rate, metered and "input" in self._levels)
        self.chain = Chain(rate, setup.settings.effects, setup.bpm, raw)
        self.fader = Fader(self._fader_gains(), rate, metered)
        self._read_settings()
        self._follow_levels(now)

    @property
    def audible(self) -> bool:
        return self._setup.audible

    def set(self, setup: ChannelSetup, now: int) -> None:
        old, self._setup = self._setup, setup
        if setup == old:
            return
        for instrument in self.source.instruments if setup.bpm != old.bpm else ():
            instrument.stretch(now, old.bpm / setup.bpm)
        self._set_source(now)
        self.chain.set(setup.settings.effects, setup.bpm)
        self._levels = standing(setup.settings.levels, self._levels)
        if not setup.swells:  # or else the score's curve moves the input stage
            self._swell = _NO_SWELL
            self.input.set(self._input_gains())
        self.fader.set(self._fader_gains())
        self._read_settings()
        self._follow_levels(now)

    def connect(self, find: FindInlet, now: int) -> None:
        """Takes the mixer's present inlets. Call it whenever those, or the channel's `wiring`, have changed."""
        self._find = find
        self._route(now, None)

    def turn_wheel(self, semitones: float, now: int) -> None:
        """Bends the notes by a keyboard's wheel, on top of the channel's `pitch`."""
        self._wheel = semitones
        self._bend(now, None)

    def move(self, move: Move, frame: int) -> None:
        """Plans a glide of one panel's moving values, or a hit, for a frame of the coming block."""
        panels, is_new, instrument = self._setup.settings.panels, frame == self._born, self.source.instrument
        if move.panel == LEVELS:
            self._levels = move.applied(panels[LEVELS].values, self._levels)
            if "input" in self._levels:
                self._motion.plan(frame, move.frames, self.input.knobs_to_move(), self._input_gains(), is_new)
            self._motion.plan(frame, move.frames, self.fader.knobs_to_move(), self._fader_gains(), is_new)
            self._follow_levels(frame, move)
        elif move.panel == SWELL and self._setup.swells:
            self._swell, is_silent = move.values, frame >= self.source.silent_from
            self._motion.plan(frame, move.frames, self.input.knobs_to_move(), self._input_gains(), is_silent)
            self._follow_levels(frame, move)
        elif move.panel == CUTS:
            for one in self.source.instruments if not move.age else ():
                one.cut(frame, one.notes["start"] < frame)
        elif move.panel.is_effect:
            self.chain.move(move, frame, self._motion, is_new)
        elif instrument and move.panel in panels:
            self._motion.move(instrument, panels[move.panel].values, move, frame, frame >= instrument.silent_from)
            instrument.send_values(frame)

    def start(self, note: DueNote, frame: int, may_slip: bool) -> StartedNote | None:
        """Starts a note or a clip. `may_slip` says that the engine is following an outside beat."""
        if instrument := self.source.instrument:
            glide, drum = self._levels["glide"], self._drums.names and self.source.drum_of(note)
            plain = NoteSettings(float(glide)) if glide else _PLAIN_NOTE
            instrument.note_settings = self._drums.note_settings(drum, plain.glide) if drum else plain
        return self.source.start(note, frame, may_slip)

    def buses_of(self, note: DueNote) -> list[str]:
        """The identities of the buses that a note which starts now goes straight into."""
        drum = self._drums.names and self.source.drum_of(note)
        leaves = drum and drum in self._drums.strips and self._drums.output_of(drum) != OWN_TRACK
        routes = self._drums.strips[drum].routes if drum and leaves else self._routes
        return [inlet.bus for inlet, amount in self._amounts.get(routes, {}).items() if amount]

    def feeding(self, now: int) -> list[str]:
        """The identities of the buses that it pours into, also by routes that are fading out."""
        every = self._routes, *(strip.routes for strip in self._drums.strips.values())
        return [inlet.bus for routes in every for inlet in routes.open_at(now)]

    def take_peak(self) -> float:
        """Returns the highest level since the last call."""
        peak = max(self.fader.take_peak(), instrument.take_peak() if (instrument := self.source.instrument) else 0)
        for strip in self._drums.strips.values():
            peak = max(peak, strip.leaving.take_peak())
        return peak

    def leave(self, now: int) -> None:
        """Ends the notes and the live input of a channel that was removed, since the user can no longer mute it."""
        self.source.let_go(now)
        self.source.stop_samples(now, spare_tails=False)
        if self.source.feed:
            self.set(replace(self._setup, audible=False), now)

    def hush(self, now: int) -> None:
        """Silences every note and tail."""
        for instrument in self.source.instruments:
            instrument.cut(now)
        self.chain.drop_tails()

    def is_idle(self, now: int) -> bool:
        """Whether a block can be skipped without changing any later one. An effect keeps time even in silence."""
        if self.chain.slots or self._motion.planned or not self.source.is_idle(now):
            return False
        strips = self._drums.strips.values()
        return not (self.fader.gliding or self.input.gliding or (strips and any(one.gliding for one in strips)))

    def process(self, block: Audio, now: int, empties: bool = False) -> None:
        """Adds the source's sound to a block, passes that through the rest of the channel, and pours it out."""
        self._top, self._empties = now, empties
        if feed := self.source.feed:
            block += feed(block.shape[1])
        if self._motion.planned:
            self._motion.run(self._sound, block, now)
        else:
            self._sound(block, now)

    def has_died_away(self, block: Audio, now: int) -> bool:
        """Whether a channel that gets no more notes has fallen silent for good. Call it with every block."""
        quiet = now >= self.source.silent_from and peak_of(block) < QUIET
        self._quiet_frames = self._quiet_frames + block.shape[1] if quiet else 0
        return self._quiet_frames > self.chain.gap_seconds() * self._rate

    def _sound(self, block: Audio, now: int) -> None:
        if self._drums.strips:
            strips = self._drums.strips.values()
            self.source.process(block, now, groups := [strip.empty_block(block.shape[1]) for strip in strips])
            for strip, audio in zip(strips, groups, strict=True):
                strip.process(audio, block, now, self._top)
        else:
            self.source.process(block, now)
        if self._has_input_stage:
            self.input.process(block)
        if self.chain.slots:
            self.chain.process(block)
        self.fader.process(block)
        self._routes.pour(block, now, self._top, self._empties)

    def _set_source(self, now: int) -> None:
        setup, source = self._setup, self.source
        source.set(setup.settings.instrument, setup.bpm)
        for instrument in source.instruments:
            instrument.connect(setup.send if setup.audible and instrument is source.instrument else None, now)
        if source.instrument:
            source.instrument.programs = setup.programs

    def _read_settings(self) -> None:
        """Works out what follows from the settings alone, and stays while values move."""
        setup, levels = self._setup, self._setup.settings.levels
        buses = tuple(dict.fromkeys((one.bus, one.is_send) for one in connections(levels)))
        effects, latency_of = setup.settings.effects.values(), self.chain.latency_of
        latency = latency_of(patch for patch in effects if patch.enabled)
        self.wiring = Wiring(buses, latency, latency_of(effects), setup.only_feeds)
        named = [found for found in map(named_control, levels) if found]
        self._sends = {one.parameter.name: one.bus for one in named if one.bus}
        self._has_input_stage |= setup.swells or "input" in levels
        self._routes_move = any(isinstance(levels.get(name), Moving) for name in (OUTPUT.name, *self._sends))
        self._has_drums = bool(self._drums.names or self._drums.strips) or any(one.drum for one in named)
        self._reach = max(abs(float(value)) for value in extremes_of(levels.get("pitch", 0)))
        self._bent: float | None = None  # the last pitch that was planned

    def _input_gains(self) -> dict[str, float]:
        gain = float(self._levels.get("input_gain", 0)) + float(self._swell["gain"])
        return self._gains_at(gain, float(self._swell["pan"]), str(self._levels.get("input", "stereo")))

    def _fader_gains(self) -> dict[str, float]:
        gain = float(self._levels.get("gain", 0)) + float(self._levels.get("output_gain", 0))
        # On a track, a mute that moves leaves notes out. A bus has none, so there it shuts the fader.
        is_open = self._setup.audible and not (self._levels.get("mute") and "velocity" not in self._levels)
        return self._gains_at(gain, float(self._levels.get("pan", 0))) if is_open else SILENCE

    def _gains_at(self, gain: float, pan: float, side: str = "stereo") -> dict[str, float]:
        rotates = self.source.instrument and self.source.instrument.pans_by_rotation
        return rotation(gain, pan) if rotates else balance(gain, pan, side)

    def _follow_levels(self, frame: int, move: Move | None = None) -> None:
        """Brings all but the two faders in step with the levels, after an edit or along a move."""
        self._tell_pan(frame, move)
        # A score's own bend leaps where a pass opens, or the first note would scoop from the last one's.
        self._bend(frame, (move.frames or 0 if move.panel == SWELL else move.frames) if move else None)
        self._route(frame, move)

    def _route(self, frame: int, move: Move | None) -> None:
        levels, latency, is_new = self._levels, self.wiring.latency, frame == self._born
        if OUTPUT.name not in levels or (move and not (self._has_drums or self._routes_move)):
            return
        frames = self._motion.frames_of(move.frames, is_new) if move else self._glide_frames * (not is_new)

        def reroute(routes: Routes, amounts: dict[Inlet, float]) -> None:
            if amounts != self._amounts.get(routes):
                self._amounts[routes] = amounts
                self._motion.planned.append((frame, partial(routes.set, amounts, frame, frames)))

        def glide(fader: Fader, gains: dict[str, float]) -> None:
            if move:
                self._motion.plan(frame, frames, fader.knobs_to_move(), gains, is_new)
            else:
                fader.set(gains)

        amounts = {inlet: 1.0} if (inlet := self._find(str(levels[OUTPUT.name]), False, latency)) else {}
        for name, bus in self._sends.items():
            if (amount := float(levels[name]) / 100) and (inlet := self._find(bus, True, latency)):
                amounts[inlet] = amounts.get(inlet, 0) + amount
        reroute(self._routes, amounts)
        if self._has_drums:
            gain, pan = (float(levels[name]) + float(self._swell[name]) for name in ("gain", "pan"))
            self._drums.set(levels, (gain, pan) if self._setup.audible else None, self._find, glide, reroute)

    def _bend(self, frame: int, frames: int | None) -> None:
        """Plans the glide of every instrument to the channel's pitch."""
        semitones = float(self._levels.get("pitch", 0)) + float(self._swell["pitch"]) + self._wheel
        instruments = self.source.instruments if semitones != self._bent else ()
        self._bent, self._has_bent = semitones, self._has_bent or bool(semitones)
        for instrument in instruments:
            if self._has_bent:
                self._motion.plan(
                    frame, frames, instrument.bend, {"semitones": semitones}, frame >= instrument.silent_from
                )
            instrument.send_bend(frame, semitones, frames or 0, self._reach)

    def _tell_pan(self, frame: int, move: Move | None = None) -> None:
        """Tells the instrument how far its sound is panned, in step with the move or the edit that pans it."""
        instrument = self.source.instrument
        if not (instrument and instrument.take_pan(float(self._levels["pan"]) + float(self._swell["pan"]))):
            return
        is_silent = frame >= instrument.silent_from
        if move:
            self._motion.plan(frame, move.frames, instrument.knobs, instrument.controls(), is_silent)
        else:
            instrument.knobs.glide_to(instrument.controls(), 0 if is_silent else None)
