"""What makes a channel's sound: its instruments, its clips, and any sound from outside."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import instrument_class
from tuiseq.dsp.instrument import Instrument, level_at
from tuiseq.dsp.instruments.sampler import EDGE_SECONDS
from tuiseq.dsp.jit.kernel import Audio, Samples
from tuiseq.engine.clips import ClipPlayer, Stored
from tuiseq.engine.loop_player import DueNote
from tuiseq.engine.polyphony import StartedNote
from tuiseq.settings.addresses import CUE, LIVE_INPUT
from tuiseq.theory.drums import names_of_drum

Feed = Callable[[int], Samples]  # returns the next frames of a live input, given their number


class SharedInput:
    """Gives the live input to its channel, and then the same frames to that channel's copy in the cue."""

    def __init__(self, feed: Feed | None) -> None:
        self._feed, self.is_open = feed, True
        self._last: Samples = np.zeros(0, np.float32)

    def feeds(self) -> dict[str, Feed]:
        """Returns the feed of each of the two channels, if there is a live input."""
        if (feed := self._feed) is None:
            return {}
        return {LIVE_INPUT: partial(self._take, feed), CUE + LIVE_INPUT: lambda frames: self._last}

    def _take(self, feed: Feed, frames: int) -> Samples:
        self._last = feed(frames) * self.is_open
        return self._last


class Source:
    def __init__(self, rate: int, raw: bool, feed: Feed | None) -> None:
        self._rate, self._raw, self.feed = rate, raw, feed
        self.instruments: list[Instrument] = []  # all but the newest only finish their notes
        self.instrument: Instrument | None = None  # the one that takes new notes
        self.clips = ClipPlayer(rate)

    @property
    def silent_from(self) -> int:
        """The frame by which every note has ended."""
        return max([self.clips.silent_from, *(instrument.silent_from for instrument in self.instruments)])

    @property
    def held_until(self) -> int:
        return max([self.clips.held_until, *(instrument.held_until for instrument in self.instruments)])

    def is_idle(self, now: int) -> bool:
        if self.feed or (
            (newest := self.instrument)
            and (now < newest.silent_from or newest.knobs.frames_left or newest.bend.frames_left)
        ):
            return False
        return (not self.clips.playing and len(self.instruments) == bool(self.instrument)) or now >= self.silent_from

    def set(self, patch: Patch | None, bpm: float) -> None:
        """An instrument of the same type glides to its new values. Any other takes over from the next note."""
        if patch and (newest := self.instrument) and newest.name == patch.type:
            newest.set(standing(patch.values, newest.values), bpm)
        elif patch:
            self.instrument = instrument_class(patch.type)(self._rate, standing(patch.values), bpm, self._raw)
            self.instruments.append(self.instrument)
        else:
            self.instrument = None

    def start(self, note: DueNote, frame: int, may_slip: bool) -> StartedNote | None:
        """Starts a note or a clip. `may_slip` says that the engine is following an outside beat."""
        instrument, clip, times = self.instrument, note.playback, (frame, note.frames, note.missed)
        if clip and clip.role is None:
            gain, edge = note.gain * level_at(note.velocity), round(EDGE_SECONDS * self._rate) if may_slip else 0
            follows = bool(clip.by_tempo)
            return self.clips, *self.clips.start(
                clip.sound, *times, gain, clip.cut, clip.soft, note.side, edge, follows
            )
        if instrument is None:
            return None
        how = note.pitch, note.gain, note.velocity, note.side
        if clip and clip.role and isinstance(clip.sound, Stored):
            begun = instrument.play(clip.sound.audio, clip.role, frame, note.frames, note.missed, *how)
            if begun:
                return instrument, *begun
        if note.missed and not instrument.resumes_notes:
            return None
        begun = instrument.start(frame, note.frames, *how, note.seed)
        if note.missed:
            instrument.join(note.missed)
        return instrument, *begun

    def drum_of(self, note: DueNote) -> str:
        """The name under which the drum or the sample of a note has its controls. Any other note has none."""
        if role := note.playback and note.playback.role:
            return role.word
        is_drum = self.instrument and plays_drums(Patch(self.instrument.name, self.instrument.values))
        return names_of_drum(self.instrument.drum_of(note.pitch))[0] if self.instrument and is_drum else ""

    def choke_others(self, note: DueNote, frame: int, others: Iterable["Source"]) -> None:
        """Cuts off the notes of this note's choke groups on other sources that have the same instrument."""
        if (own := self.instrument) and (groups := own.chokes(note.pitch, note.velocity)):
            for instrument in (source.instrument for source in others):
                if instrument and instrument.name == own.name:
                    instrument.choke(frame, groups)

    def let_go(self, now: int, spare_tails: bool = True) -> None:
        """Releases every note. With `spare_tails`, recordings that have outlasted their event ring on."""
        for instrument in self.instruments:
            instrument.stop(now, spare_tails)
        self.clips.stop(now, spare_tails)

    def stop_samples(self, now: int, spare_tails: bool) -> None:
        for instrument in self.instruments:
            instrument.stop_samples(now, spare_tails)

    def process(self, block: Audio, now: int, groups: Sequence[Audio] = ()) -> None:
        """Adds the notes and the clips to a block. A drum with a strip goes to that strip's block in `groups`."""
        for instrument in self.instruments:
            instrument.process(block, now, groups)
        if self.instruments and (oldest := self.instruments[0]) is not self.instrument and oldest.silent_from <= now:
            del self.instruments[0]
        if self.clips.playing:
            self.clips.process(block, now)
