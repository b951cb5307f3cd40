"""A channel of the mixer: a source, an input stage, a chain of effects and a fader. The master is one too."""

from dataclasses import dataclass, field

from tuiseq.catalog.patch import Values
from tuiseq.catalog.values import standing
from tuiseq.dsp.instrument import NoteSettings, Send
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.chain import Chain
from tuiseq.engine.fader import SILENCE, Fader, peak_of, rotation, routing
from tuiseq.engine.loop import CUTS, SWELL, Programs
from tuiseq.engine.motion import Motion, Move
from tuiseq.engine.source import Feed, Source
from tuiseq.pattern.moving import extremes_of
from tuiseq.settings.addresses import LEVELS
from tuiseq.settings.channels import ChannelSettings

QUIET = 3e-5  # -90 dBFS: about the last bit of 16

_NO_SWELL: Values = {"gain": 0, "pan": 0, "pitch": 0}


@dataclass(frozen=True)
class ChannelSetup:
    settings: ChannelSettings
    bpm: float
    audible: bool = True
    swells: bool = False  # its score has changes of volume and pan written into it
    programs: Programs = field(default_factory=dict)  # the SoundFont programs of a `gm` instrument
    send: Send | None = None  # sends the messages of a `midi` instrument


class Channel:
    def __init__(
        self, setup: ChannelSetup, rate: int, raw: bool, metered: bool, now: int, feed: Feed | None = None
    ) -> None:
        self._setup, self._rate, self._born = setup, rate, now
        self._levels, self._swell = standing(setup.settings.levels), _NO_SWELL
        self.source = Source(rate, raw, feed)
        self._set_source(now)
        # A score's own swells come before the effects, so that their tails do not fade with the notes.
        self.input = Fader(self._input_routes(), rate, metered and "input" in self._levels)
        self.chain = Chain(rate, setup.settings.effects, setup.bpm, raw)
        self.fader = Fader(self._fader_routes(), rate, metered)
        self._tell_pan(now)
        self._motion = Motion(rate)
        self._quiet_frames, self._wheel = 0, 0.0
        self._bend(now, None)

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
            self.input.set(self._input_routes())
        self.fader.set(self._fader_routes())
        self._tell_pan(now)
        self._bend(now, None)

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
                self._motion.plan(frame, move.frames, self.input.knobs_to_move(), self._input_routes(), is_new)
            self._motion.plan(frame, move.frames, self.fader.knobs_to_move(), self._fader_routes(), is_new)
            self._tell_pan(frame, move)
            self._bend(frame, move.frames)
        elif move.panel == SWELL and self._setup.swells:
            self._swell, is_silent = move.values, frame >= self.source.silent_from
            self._motion.plan(frame, move.frames, self.input.knobs_to_move(), self._input_routes(), is_silent)
            self._tell_pan(frame, move)
            self._bend(frame, move.frames)
        elif move.panel == CUTS:
            for one in self.source.instruments if not move.age else ():
                one.cut(frame, one.notes["start"] < frame)
        elif move.panel.is_effect:
            self.chain.move(move, frame, self._motion, is_new)
        elif instrument and move.panel in panels:
            self._motion.move(instrument, panels[move.panel].values, move, frame, frame >= instrument.silent_from)
            instrument.send_values(frame)

    def take_peak(self) -> float:
        """Returns the highest level since the last call."""
        return max(self.fader.take_peak(), instrument.take_peak() if (instrument := self.source.instrument) else 0)

    def hush(self, now: int) -> None:
        """Silences every note and tail, and shuts the live input."""
        self.source.feed_open = False
        for instrument in self.source.instruments:
            instrument.cut(now)
        self.chain.drop_tails()

    def is_idle(self, now: int) -> bool:
        """Whether a block can be skipped without changing any later one. An effect keeps time even in silence."""
        if self.chain.slots or self._motion.planned or not self.source.is_idle(now):
            return False
        return not (self.fader.gliding or self.input.gliding)

    def process(self, block: Audio, now: int) -> None:
        """Adds the source's sound to a block, and passes the block through the rest of the channel."""
        self.source.add_feed(block)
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
        self.source.process(block, now)
        self.input.process(block)
        self.chain.process(block)
        self.fader.process(block)

    def _set_source(self, now: int) -> None:
        setup, source = self._setup, self.source
        source.set(setup.settings.instrument, setup.bpm)
        for instrument in source.instruments:
            instrument.connect(setup.send if setup.audible and instrument is source.instrument else None, now)
        if source.instrument:
            source.instrument.programs = setup.programs

    def _input_routes(self) -> dict[str, float]:
        gain = float(self._levels.get("input_gain", 0)) + float(self._swell["gain"])
        return self._routes(gain, float(self._swell["pan"]), str(self._levels.get("input", "stereo")))

    def _fader_routes(self) -> dict[str, float]:
        gain = float(self._levels.get("gain", 0)) + float(self._levels.get("output_gain", 0))
        return self._routes(gain, float(self._levels.get("pan", 0))) if self._setup.audible else SILENCE

    def _routes(self, gain: float, pan: float, side: str = "stereo") -> dict[str, float]:
        rotates = self.source.instrument and self.source.instrument.pans_by_rotation
        return rotation(gain, pan) if rotates else routing(gain, pan, side)

    def _bend(self, frame: int, frames: int | None) -> None:
        """Plans the glide of every instrument to the channel's pitch, and gives the coming notes their `glide`."""
        if not self.source.instruments:
            return
        semitones = float(self._levels["pitch"]) + float(self._swell["pitch"]) + self._wheel
        reach = max(abs(float(one)) for one in extremes_of(self._setup.settings.levels["pitch"]))
        for instrument in self.source.instruments:
            instrument.note_settings = NoteSettings(float(self._levels["glide"]))
            is_silent = frame >= instrument.silent_from
            self._motion.plan(frame, frames, instrument.bend, {"semitones": semitones}, is_silent)
            instrument.send_bend(frame, semitones, frames or 0, reach)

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
