"""One voice on its way to the mix: what makes its sound, an effect chain, and a fader."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from tuiseq.catalog.patch import Values
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import instrument_class
from tuiseq.dsp.instrument import Instrument, level_at
from tuiseq.dsp.instruments.gm import GeneralMidi
from tuiseq.dsp.instruments.midi import Midi, Send
from tuiseq.dsp.instruments.sampler import EDGE_SECONDS, Sampler
from tuiseq.dsp.jit.kernel import Audio, Samples
from tuiseq.engine.chain import Chain
from tuiseq.engine.clips import ClipPlayer, Stored
from tuiseq.engine.fader import SILENCE, UNITY, Fader, peak_of, rotation, routing
from tuiseq.engine.loop_player import Cue
from tuiseq.engine.motion import Motion, Move
from tuiseq.engine.settings import CUTS, LEVELS, SWELL, Heard

QUIET = 3e-5  # -90 dBFS: about the last bit of 16
_NO_SWELL: Values = {"gain": 0, "pan": 0}


@dataclass(frozen=True)
class TrackSetup:
    heard: Heard
    audible: bool
    bpm: float
    feed: Callable[[int], Samples] | None = None  # sound from outside, so many frames at a time
    swells: bool = False
    send: Send | None = None  # for `midi`


class Track:
    def __init__(self, setup: TrackSetup, rate: int, raw: bool, metered: bool, now: int) -> None:
        self._setup, self._rate, self._raw, self._born = setup, rate, raw, now
        self._swell: Fader | None = None  # before the effects, so that their tails do not fade with the notes
        self.instruments: list[Instrument] = []  # the last takes new notes; the others only finish theirs
        self._swell_levels = _NO_SWELL
        self._take_up(setup)
        self._follow(setup, now)
        self.clips = ClipPlayer(rate)
        self.chain = Chain(rate, setup.heard.effects, setup.bpm, raw)
        self._levels = standing(setup.heard.lines)
        self.fader = Fader(self._routes(), rate, metered)
        self._limit_pan(now)
        self.feed_open = True
        self._motion = Motion(rate)
        self._quiet_frames = 0

    @property
    def silent_from(self) -> int:
        """The frame by which every note has ended. Effects may ring for longer."""
        return max([self.clips.silent_from, *(instrument.silent_from for instrument in self.instruments)])

    @property
    def audible(self) -> bool:
        return self._setup.audible

    @property
    def midi(self) -> Midi | None:
        """Its instrument, if it has one and that plays other gear."""
        return newest if self.instruments and isinstance(newest := self.instruments[-1], Midi) else None

    @property
    def _gm(self) -> GeneralMidi | None:
        return newest if self.instruments and isinstance(newest := self.instruments[-1], GeneralMidi) else None

    def set(self, setup: TrackSetup, now: int) -> None:
        old, self._setup = self._setup, setup
        if setup == old:
            return
        if setup.bpm != old.bpm:
            self.stretch(now, old.bpm / setup.bpm)
        patch, was = setup.heard.instrument, old.heard.instrument
        if patch and was and patch.type == was.type:
            self.instruments[-1].set(standing(patch.values, self.instruments[-1].values), setup.bpm)
        else:
            self._take_up(setup)
        self._follow(setup, now)
        self.chain.set(setup.heard.effects, setup.bpm)
        self._levels = standing(setup.heard.lines, self._levels)
        self.fader.set(self._routes())
        self._limit_pan(now)

    def start(self, cue: Cue, frame: int, may_slip: bool) -> tuple[Instrument | ClipPlayer, int, int] | None:
        """Returns what plays the note or the clip, its serial number there, and the frame at which it ends."""
        instrument, clip = self.instruments[-1], cue.playback
        if clip and clip.role is None:
            gain, edge = cue.gain * level_at(cue.velocity), round(EDGE_SECONDS * self._rate) if may_slip else 0
            times = frame, cue.frames, cue.missed
            return self.clips, *self.clips.start(clip.sound, *times, gain, clip.cut, clip.soft, cue.side, edge)
        if clip and clip.role and isinstance(instrument, Sampler) and isinstance(clip.sound, Stored):
            note = frame, cue.frames, cue.missed, cue.pitch, cue.gain, cue.velocity, cue.side
            return instrument, *instrument.play(clip.sound.audio, clip.role, *note)
        if cue.missed and not instrument.resumes_notes:
            return None
        begun = instrument.start(frame, cue.frames, cue.pitch, cue.gain, cue.velocity, cue.side, cue.dice)
        if cue.missed:
            instrument.join(cue.missed)
        return instrument, *begun

    def choke_others(self, cue: Cue, frame: int, others: Iterable["Track"]) -> None:
        """Let a note of this track cut off those that it would on its own, on other tracks of the same instrument."""
        own = self.instruments[-1]
        if groups := own.chokes(cue.pitch, cue.velocity):
            for instrument in (track.instruments[-1] for track in others):
                if instrument.name == own.name:
                    instrument.choke(frame, groups)

    def move(self, move: Move, frame: int) -> None:
        heard, is_new = self._setup.heard, frame == self._born
        if move.panel == LEVELS:
            self._levels = move.applied(heard.lines, self._levels)
            self._motion.plan(frame, move.frames, self.fader.will_move(), self._routes(), is_new)
            self._limit_pan(frame, move)
        elif move.panel == SWELL and self._swell:
            self._swell_levels, routes = move.values, self._routes_for(move.values)
            self._motion.plan(frame, move.frames, self._swell.will_move(), routes, frame >= self.silent_from)
            self._limit_pan(frame, move)
        elif move.panel == CUTS:
            for instrument in self.instruments if not move.age else ():
                instrument.cut(frame, instrument.notes["start"] < frame)
        elif heard.instrument and move.panel == heard.instrument.type:
            instrument = self.instruments[-1]
            self._motion.move(instrument, heard.instrument.values, move, frame, frame >= instrument.silent_from)
            if isinstance(instrument, Midi):
                instrument.send_values(frame)
        else:
            self.chain.move(move, frame, self._motion, is_new)

    def stretch(self, now: int, factor: float) -> None:
        for instrument in self.instruments:
            instrument.stretch(now, factor)

    def take_peak(self) -> float:
        return max(self.fader.take_peak(), midi.take_peak() if (midi := self.midi) else 0)

    def let_go(self, now: int, spare_tails: bool = True) -> None:
        """Of every note. Recordings that have outlasted their place may ring on too."""
        for instrument in self.instruments:
            instrument.stop(now, spare_tails)
        self.clips.stop(now, spare_tails)

    def stop_samples(self, now: int, spare_tails: bool) -> None:
        for instrument in self.instruments:
            if isinstance(instrument, Sampler):
                instrument.stop(now, spare_tails)

    def hush(self, now: int) -> None:
        self.feed_open = False
        for instrument in self.instruments:
            instrument.cut(now)
        self.chain.drop_tails()

    def is_idle(self, now: int) -> bool:
        """Whether a block can be skipped without changing any later one. An effect keeps time even in silence."""
        if self._setup.feed or self.chain.slots or self._motion.planned or now < self.instruments[-1].silent_from:
            return False
        gliding = self.fader.gliding or (self._swell and self._swell.gliding) or self.instruments[-1].knobs.frames_left
        return now >= self.silent_from and not gliding

    def process(self, block: Audio, now: int) -> None:
        """Add this track's sound to a block, and pass the block through its chain and fader."""
        if self._setup.feed:
            block += self._setup.feed(block.shape[1]) * self.feed_open
        if self._motion.planned:
            self._motion.run(self._sound, block, now)
        else:
            self._sound(block, now)

    def _sound(self, block: Audio, now: int) -> None:
        for instrument in self.instruments:
            instrument.process(block, now)
        if len(self.instruments) > 1 and self.instruments[0].silent_from <= now:
            del self.instruments[0]
        self.clips.process(block, now)
        if self._swell:
            self._swell.process(block)
        self.chain.process(block)
        self.fader.process(block)

    def has_died_away(self, block: Audio, now: int) -> bool:
        """Given each block that it made, whether a track that gets no more notes is over."""
        quiet = now >= self.silent_from and peak_of(block) < QUIET
        self._quiet_frames = self._quiet_frames + block.shape[1] if quiet else 0
        return self._quiet_frames > self.chain.gap_seconds() * self._rate

    def _take_up(self, setup: TrackSetup) -> None:
        if patch := setup.heard.instrument:
            self.instruments.append(
                instrument_class(patch.type)(self._rate, standing(patch.values), setup.bpm, self._raw)
            )

    def _follow(self, setup: TrackSetup, now: int) -> None:
        for midi in (one for one in self.instruments if isinstance(one, Midi)):
            midi.connect(setup.send if setup.audible and midi is self.midi else None, now)
        if gm := self._gm:
            gm.programs = setup.heard.programs or {}
        if setup.swells and not self._swell:
            self._swell = Fader(UNITY, self._rate, metered=False)
        elif self._swell and not setup.swells:
            self._swell_levels = _NO_SWELL
            self._swell.set(UNITY)

    def _routes(self) -> dict[str, float]:
        return self._routes_for(self._levels) if self._setup.audible else SILENCE

    def _routes_for(self, levels: Values) -> dict[str, float]:
        """In a SoundFont, pan adds to that of each zone, so a stereo sample keeps its far side."""
        return (rotation if self._gm else routing)(float(levels["gain"]), float(levels["pan"]))

    def _limit_pan(self, frame: int, move: Move | None = None) -> None:
        """Tell a SoundFont how far its sound is turned, in step with the move or the key that turns it."""
        if not (gm := self._gm) or gm.pan == (pan := float(self._levels["pan"]) + float(self._swell_levels["pan"])):
            return
        gm.pan, is_silent = pan, frame >= gm.silent_from
        if move:
            self._motion.plan(frame, move.frames, gm.knobs, gm.controls(), is_silent)
        else:
            gm.knobs.glide_to(gm.controls(), 0 if is_silent else None)
