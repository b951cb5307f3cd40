"""Makes the sound of each clip of one file, and keeps it for as long as the file's saves go on using it."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tuiseq.disk.audio import decoding
from tuiseq.disk.audio.edges import seam_frames, with_seams
from tuiseq.disk.audio.spool import store
from tuiseq.dsp.instruments.sine import Sine
from tuiseq.dsp.time_stretch import stretched
from tuiseq.engine import offline
from tuiseq.engine.clips import Sound, Stored
from tuiseq.engine.engine import Engine
from tuiseq.engine.loop import A_NOTE, Loop
from tuiseq.liveset.sounds.clip_filters import Passage, filtered
from tuiseq.notation.limits import MAX_FILTERED_SECONDS
from tuiseq.score import AudioFile, Filtered, InputError, RawSamples
from tuiseq.settings.channels import Mix

STREAMED_SECONDS = 60  # a render decodes a longer file as it goes
_LONGEST = f"{MAX_FILTERED_SECONDS // 60} minutes"


@dataclass(frozen=True)
class Target:
    """The engine that the sounds are for."""

    rate: int
    raw: bool = False
    live: bool = False

    @property
    def trim(self) -> float:
        """The gain of a DJ score's audio. It is the sine's, so that the two keep their written balance."""
        return 1 if self.raw else Sine.trim


class MadeSound(NamedTuple):
    sound: Sound
    body: int  # frames, without the tail
    key: Hashable  # the same for the same content


class ClipMaker:
    def __init__(self, target: Target) -> None:
        self.target = target
        self._kept: dict[Hashable, MadeSound] = {}
        self._used: set[Hashable] = set()

    def forget_unused(self) -> None:
        """Forgets the sounds that have not been asked for since the last call."""
        self._kept, self._used = {key: made for key, made in self._kept.items() if key in self._used}, set()

    def file(self, file: AudioFile, semitones: int = 0, in_memory: bool = False) -> MadeSound:
        # No more than the longest filter, which a sample played many octaves down would pass.
        slowest = MAX_FILTERED_SECONDS / max(float(file.seconds), 1)
        rate = self.target.rate * (min(2 ** (-semitones / 12), slowest) if semitones else 1)
        body = decoding.frames_in(file, rate)
        seam = 0 if self.target.raw else seam_frames(body, self.target.rate)
        if not self.target.live and file.seconds > STREAMED_SECONDS and not (semitones or in_memory):
            return MadeSound(decoding.StreamedFile(file, self.target.rate, seam), body, (file, 0))
        return self._cached((file, semitones), lambda: (store(decoding.decoded(file, rate, seam)), body))

    def samples(self, raw: RawSamples) -> MadeSound:
        audio = decoding.sanitized(np.array([raw.values]))
        key = hashlib.sha1(audio.tobytes()).digest()
        return self._cached(key, lambda: (store(decoding.resampled(audio, raw.rate, self.target.rate)), None))

    def sample(self, file: AudioFile, rate: int, seconds: float | None) -> MadeSound:
        """A sound for the sampler, which fades what it cuts, and takes the sound's length for the sample's."""
        whole = self._cached((file, "sample", rate), lambda: (store(decoding.decoded(file, rate)), None))
        return self.stretched(whole, seconds, seam=False) if seconds else whole

    def stretched(self, made: MadeSound, seconds: float, seam: bool = True) -> MadeSound:
        """A sound whose body is stretched to so many seconds. Its tail is stretched by as much."""
        if max(seconds, made.body / self.target.rate) > MAX_FILTERED_SECONDS + 1:
            raise InputError.of(f"audio is stretched from or to {_LONGEST} at most")
        sound, rate, body = made.sound, self.target.rate, round(seconds * self.target.rate)
        if body == made.body or not made.body:
            return made
        assert isinstance(sound, Stored)
        has_tail = sound.frames > made.body + seam_frames(made.body, rate)
        audio = sound.audio if has_tail else sound.audio[:, : made.body]

        def make() -> tuple[Stored, int]:
            blocks = stretched(audio, round(audio.shape[1] * body / made.body), rate)
            return store(with_seams(blocks, seam_frames(body, rate) * (seam and not self.target.raw))), body

        return self._cached((made.key, body, seam), make)

    def bounce(self, recipe: Filtered, mix: Mix, passage: Loop, inner: list[MadeSound]) -> MadeSound:
        """The sound of a passage through a filter. `inner` has the sounds of the passage's own clips."""
        playbacks = [
            (made.key, each.cut, each.soft, each.role) for made, each in zip(inner, passage.playbacks, strict=True)
        ]
        about = recipe.filter, recipe.amounts, recipe.effect, passage.length, passage.lanes, playbacks, mix
        stretch, origins = passage.stretch(0), [getattr(one, "origin", one) for one in passage.programs.values()]
        key = hashlib.sha1(
            repr((about, origins, recipe.passage.seed, stretch.curves)).encode() + stretch.events.tobytes()
        ).digest()
        return self._cached(key, lambda: self._bounce(recipe, mix, passage, inner))

    def _cached(self, key: Hashable, make: Callable[[], tuple[Stored, int | None]]) -> MadeSound:
        if key not in self._kept:
            sound, body = make()
            self._kept[key] = MadeSound(sound, sound.frames if body is None else body, key)
        self._used.add(key)
        return self._kept[key]

    def _bounce(self, recipe: Filtered, mix: Mix, loop: Loop, inner: list[MadeSound]) -> tuple[Stored, int]:
        tempo = mix.tempo
        rate, raw, bpm = self.target.rate, self.target.raw, tempo or float(loop.bpm)
        beats = max(loop.length, abs(recipe.amounts[1])) if recipe.filter == "cut" else loop.length
        if beats * 60 / bpm > MAX_FILTERED_SECONDS + 1:
            raise InputError.of(f"at {bpm:g} bpm a filter is given more than {_LONGEST}")
        engine = Engine(rate, mix, {"passage": loop}, raw=raw)
        written = body = offline.passes_in_frames(engine, 1)
        if tempo:  # samples keep their speed, so at a fast tempo they outlast their beats
            events = loop.stretch(0).events
            for start, which in events[events["playback"] > A_NOTE][["start", "playback"]].tolist():
                if not loop.playbacks[which].cut:
                    body = max(body, round(start * 60 / bpm * rate) + inner[which].body)
        blocks = offline.run(engine, written, body - written if raw or body > written else None)
        dry = store(block / np.float32(self.target.trim) for block in blocks)
        result, body = filtered(recipe, Passage(dry.audio, body, rate, bpm, raw))
        return store(result), body
