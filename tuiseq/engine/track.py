"""One voice on its way to the mix: what makes its sound, an effect chain, and a fader."""

from collections.abc import Callable
from dataclasses import dataclass

from tuiseq.dsp.catalog import INSTRUMENTS, Patch
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.kernel import Audio, Samples
from tuiseq.engine.chain import Chain
from tuiseq.engine.clips import ClipPlayer
from tuiseq.engine.fader import SILENCE, Fader, peak_of, routing
from tuiseq.engine.settings import TrackSettings

QUIET = 3e-5  # -90 dBFS: about the last bit of 16


@dataclass(frozen=True)
class TrackSetup:
    settings: TrackSettings
    instrument: Patch | None
    audible: bool
    bpm: float
    feed: Callable[[int], Samples] | None = None  # sound from outside, so many frames at a time

    @property
    def routes(self) -> dict[str, float]:
        return routing(self.settings.gain, self.settings.pan) if self.audible else SILENCE


class Track:
    def __init__(self, setup: TrackSetup, rate: int, raw: bool, metered: bool) -> None:
        self._setup, self._rate, self._raw = setup, rate, raw
        self.instruments: list[Instrument] = []  # the last takes new notes; the others only finish theirs
        self._take_up(setup)
        self.clips = ClipPlayer(rate)
        self.chain = Chain(rate, setup.settings.effects, setup.bpm)
        self.fader = Fader(setup.routes, rate, metered)
        self.feed_open = True
        self._quiet_frames = 0

    @property
    def silent_from(self) -> int:
        """The frame by which every note has ended. Effects may ring for longer."""
        return max([self.clips.silent_from, *(instrument.silent_from for instrument in self.instruments)])

    def set(self, setup: TrackSetup, now: int) -> None:
        old, self._setup = self._setup, setup
        if setup == old:
            return
        if setup.bpm != old.bpm:
            self.stretch(now, old.bpm / setup.bpm)
        if setup.instrument and old.instrument and setup.instrument.type == old.instrument.type:
            self.instruments[-1].set(setup.instrument.values, setup.bpm)
        else:
            self._take_up(setup)
        self.chain.set(setup.settings.effects, setup.bpm)
        self.fader.set(setup.routes)

    def stretch(self, now: int, factor: float) -> None:
        for instrument in self.instruments:
            instrument.stretch(now, factor)

    def hush(self, now: int) -> None:
        self.feed_open = False
        for instrument in self.instruments:
            instrument.cut(now)
        self.chain.drop_tails()

    def is_idle(self, now: int) -> bool:
        """Whether a block can be skipped without changing any later one. An effect keeps time even in silence."""
        if self._setup.feed or self.chain.slots or now < self.instruments[-1].silent_from:
            return False
        return now >= self.silent_from and not self.fader.gliding and not self.instruments[-1].knobs.frames_left

    def process(self, block: Audio, now: int) -> None:
        """Add this track's sound to a block, and pass the block through its chain and fader."""
        if self._setup.feed:
            block += self._setup.feed(block.shape[1]) * self.feed_open
        for instrument in self.instruments:
            instrument.process(block, now)
        if len(self.instruments) > 1 and self.instruments[0].silent_from <= now:
            del self.instruments[0]
        self.clips.process(block, now)
        self.chain.process(block)
        self.fader.process(block)

    def has_died_away(self, block: Audio, now: int) -> bool:
        """Given each block that it made, whether a track that gets no more notes is over."""
        quiet = now >= self.silent_from and peak_of(block) < QUIET
        self._quiet_frames = self._quiet_frames + block.shape[1] if quiet else 0
        return self._quiet_frames > self.chain.gap_seconds() * self._rate

    def _take_up(self, setup: TrackSetup) -> None:
        if patch := setup.instrument:
            self.instruments.append(INSTRUMENTS[patch.type](self._rate, patch.values, setup.bpm, self._raw))
