"""The DJ filters that need samples. Each takes a bounced passage, and gives the result a block at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.dsp.classes import effect_class
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.engine.channel import QUIET
from tuiseq.engine.motion import Motion, Move
from tuiseq.engine.offline import LONGEST_TAIL_SECONDS
from tuiseq.liveset.events.curves import MovingPanel, RhythmPanel, rhythm_in
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, moving_among
from tuiseq.score import Filtered, Score
from tuiseq.settings.addresses import Panel

EDGE_SECONDS = 0.004  # of the fade where a filter cuts into a sound


@dataclass(frozen=True)
class Passage:
    audio: Audio
    body: int  # frames; what follows is the tail of its notes and effects
    rate: int
    bpm: float
    raw: bool

    def frames(self, beats: Fraction) -> int:
        return math.floor(beats * 60 * self.rate / Fraction(str(self.bpm)) + Fraction(1, 2))

    @property
    def edge(self) -> int:
        return 0 if self.raw else round(EDGE_SECONDS * self.rate)


def filtered(recipe: Filtered, passage: Passage) -> tuple[Iterator[Audio], int]:
    """The filter's result, and its frames without the tail."""
    audio, body, edge = passage.audio, passage.body, passage.edge
    if recipe.filter == "effect":
        return _through(recipe, passage), body
    if recipe.filter == "reverse":
        return _faded(audio[:, :body][:, ::-1], 0, body, edge, edge), body
    if recipe.filter == "clip":
        low, high = map(float, recipe.amounts)
        return (block.clip(low, high) for block in _blocks(audio, 0, audio.shape[1])), body
    first, second = map(passage.frames, recipe.amounts)
    if recipe.filter == "cut":
        return _faded(audio, first, second, edge, edge), second - first
    return _faded(audio, 0, body if second else audio.shape[1], first, second), body


def _blocks(audio: Audio, start: int, end: int) -> Iterator[Audio]:
    """The blocks of an interval, with silence wherever that is outside the audio."""
    for first in range(start, end, MAX_BLOCK):
        block = np.zeros((2, min(MAX_BLOCK, end - first)), np.float32)
        part = audio[:, max(first, 0) : max(first + block.shape[1], 0)]
        block[:, max(-first, 0) :][:, : part.shape[1]] = part
        yield block


def _faded(audio: Audio, start: int, end: int, rising: int, falling: int) -> Iterator[Audio]:
    for number, block in enumerate(_blocks(audio, start, end)):
        index = number * MAX_BLOCK + np.arange(block.shape[1])
        if rising:
            block *= np.minimum(index / rising, 1)
        if falling:
            block *= np.minimum((end - start - 1 - index) / falling, 1)
        yield block


def _planned(effect: Effect, patch: Patch, score: Score, passage: Passage) -> Motion:
    """Plans the effect's moving values and its pattern, from the top of the passage to its end."""
    motion, frames_per_beat = Motion(passage.rate), 60 * passage.rate / passage.bpm
    panel, moves, moving = Panel(patch.type), list[tuple[int, Move]](), moving_among(patch.values)
    if rhythm := rhythm_in(patch):
        _, hits = RhythmPanel(
            ("", panel), rhythm, seed_for(score.seed, patch.type), score.barring, score.one_pass
        ).curve(0)
        for first, last in hits[["start", "end"]].tolist():
            first, last = round(first * frames_per_beat), round(last * frames_per_beat)
            moves.append((first, Move(0, last - first, "", panel, {}, 0)))
    if moving:
        movers = {name: Mover(value, seed_for(score.seed, patch.type, name)) for name, value in moving.items()}
        curve, events = MovingPanel(("", panel), movers, score.barring, score.one_pass, passage.bpm).curve(0)
        for start, end, row in events[["start", "end", "pitch"]].tolist():
            first, values = round(start * frames_per_beat), dict(zip(curve.names, curve.rows[int(row)], strict=True))
            moves.append((first, Move(0, round(end * frames_per_beat) - first, "", panel, values)))
    for frame, move in sorted(moves, key=lambda planned: planned[0]):
        motion.move(effect, moving, move, frame, False)
    return motion


def _through(recipe: Filtered, passage: Passage) -> Iterator[Audio]:
    assert recipe.effect
    patch, frames = recipe.effect, passage.audio.shape[1]
    effect = effect_class(patch.type)(passage.rate, standing(patch.values), passage.bpm, passage.raw)
    motion = _planned(effect, patch, recipe.passage, passage)
    for number, block in enumerate(_blocks(passage.audio, 0, frames)):
        motion.run(lambda audio, now: effect.process(audio), block, number * MAX_BLOCK)
        yield block
    longest, quiet = 0 if passage.raw else LONGEST_TAIL_SECONDS * passage.rate, 0
    for number, block in enumerate(_blocks(passage.audio, frames, frames + longest)):
        effect.process(block)
        block *= np.minimum((longest - number * MAX_BLOCK - np.arange(block.shape[1])) / passage.rate, 1)
        yield block
        quiet = quiet + block.shape[1] if np.abs(block).max() < QUIET else 0
        if quiet > effect.gap_seconds() * passage.rate:
            return
