"""Runs the engine as fast as it goes, from the top to the end of the tails."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, islice

import numpy as np

from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio
from tuiseq.engine.channel import QUIET
from tuiseq.engine.clock import HALF
from tuiseq.engine.engine import Engine
from tuiseq.settings.channels import Mix
from tuiseq.settings.schedule import Schedule
from tuiseq.settings.timing import SetTime

LONGEST_TAIL_SECONDS = 30
_AHEAD = 2  # batches
_BATCH = 8  # blocks. The threads stall each other whenever both want the GIL, so the master takes many at once
_SETTLE_SECONDS = 0.05  # more than a cycle of any audible tone
_FADE_SECONDS = 0.5  # of a tail that is still sounding when its time is up


def passes_in_frames(engine: Engine, passes: int) -> int:
    """The frames of some passes of the bars that loop, of the song, or else of the longest file that plays."""
    conductor, sequencer = engine.conductor, engine.sequencer
    if looped := engine.bars.looped(engine.mix.practice):
        upbeat = engine.bars.upbeat(looped)
        first = _seconds_until(engine, max(looped.start, 0) if upbeat else looped.start, upbeat)
        return _in_frames(engine, passes * (_seconds_until(engine, looped.stop, upbeat) - first))
    if steps := conductor.song.once(conductor.place):
        return bars_in_frames(engine, passes * sum(step.bars for step in steps))
    scene, loops = conductor.place.scene, {name: player.loop for name, player in sequencer.players.items()}
    playing = (name for name, loop in loops.items() if engine.mix.plays_any(scene, loop.tracks))
    seconds = SetTime(_mix_of(engine).bpm_in(scene), loops).seconds_of_passes(passes, playing)
    return _in_frames(engine, Schedule(_mix_of(engine), loops, conductor.place, None, seconds).seconds)


def bars_in_frames(engine: Engine, bars: int) -> int:
    """The frames of the pickup and some bars."""
    return _in_frames(engine, _seconds_until(engine, bars)) if engine.sequencer.lead else 0


def _mix_of(engine: Engine) -> Mix:
    """The engine's settings, with the tempo of other gear if it follows that."""
    return replace(engine.mix, tempo=outside, tempo_maps={}) if (outside := engine.tempo.outside) else engine.mix


def _seconds_until(engine: Engine, bar: int, upbeat: Fraction = Fraction(0)) -> Fraction:
    """The time from the first note to a bar, or to its upbeat. The bar of the pickup starts before that note."""
    mix, files, place = _mix_of(engine), engine.sequencer.time.files, engine.conductor.place
    if bar < 0:
        time = SetTime(mix.bpm_in(place.scene), files)
        return _seconds_until(engine, 0) - time.bar_seconds
    schedule = Schedule(mix, files, place, bar)
    return schedule.seconds - schedule.seconds_from(schedule.length - upbeat)


def _in_frames(engine: Engine, seconds: Fraction) -> int:
    return math.floor(seconds / engine.sequencer.pace * engine.rate + HALF)


def run(
    engine: Engine, frames: int, tail_frames: int | None, block: int = MAX_BLOCK, overhang: int = 0
) -> Iterator[Audio]:
    """Play for some frames, then let the tails ring: for `tail_frames`, or until they fall silent.

    Before that, notes that are held get up to `overhang` frames to end by themselves.
    The engine's latency is taken off the front. Each block is valid until the next is asked for.
    """
    done = engine.now
    for audio in without_latency(_music_then_tail(engine, frames, tail_frames, block, overhang), engine.latency):
        engine.metronome.add_to(audio, done)
        done += audio.shape[1]
        yield audio


def without_latency(blocks: Iterable[Audio], late: int) -> Iterator[Audio]:
    """Yields some blocks without the first `late` frames of their audio."""
    for audio in blocks:
        if audio.shape[1] > late:
            yield audio[:, late:]
        late = max(0, late - audio.shape[1])


def _music_then_tail(
    engine: Engine, frames: int, tail_frames: int | None, block: int, overhang: int
) -> Iterator[Audio]:
    end = engine.conductor.last_frame = engine.sequencer.now + frames
    engine.start()
    while left := end - engine.sequencer.now:
        engine.land()  # here, where no thread is at work on the tracks or the master
        yield from _on_two_cores(engine, int(min(left, max(engine.frames_to_next_stop, 1))), block)
    overhang = int(min(overhang, engine.conductor.scene_end - end))
    held = [track.source.held_until for track in engine.tracks.values()]
    engine.dispatcher.takes_notes = False
    engine.metronome.plan(is_on=False)
    yield from _blocks(engine, min(max(held, default=0) - engine.now, overhang), block)
    engine.pause(ending=True)
    yield from _blocks(engine, engine.latency + (tail_frames or 0), block)
    if tail_frames is None:
        yield from _until_silent(engine, block)


def _on_two_cores(engine: Engine, frames: int, block: int) -> Iterator[Audio]:
    """Renders the tracks on one core and the master on another. The samples are the same as on one."""

    size = min(_BATCH * block, frames)
    bus, rooms = np.empty(2 * block, np.float32), cycle(np.empty((_AHEAD + 1, 2 * size), np.float32))

    def mixed(length: int) -> Audio:
        batch = next(rooms)[: 2 * length].reshape(2, length)
        for first in range(0, length, block):
            engine.mix_tracks(audio := bus[: 2 * min(block, length - first)].reshape(2, -1))
            batch[:, first : first + block] = audio
        return batch

    with ThreadPoolExecutor(1, "tracks") as tracks:
        batches = (tracks.submit(mixed, min(size, frames - start)) for start in range(0, frames, size))
        under_way = deque(islice(batches, _AHEAD))
        while under_way:
            under_way.extend(islice(batches, 1))
            audio = under_way.popleft().result()
            engine.output.process(audio)
            yield audio


def _blocks(engine: Engine, frames: int, block: int) -> Iterator[Audio]:
    for first in range(0, frames, block):
        yield engine.process(min(block, frames - first))


def _until_silent(engine: Engine, block: int) -> Iterator[Audio]:
    deadline = engine.now + LONGEST_TAIL_SECONDS * engine.rate
    patience = (engine.mixer.gap_seconds() + _SETTLE_SECONDS) * engine.rate
    notes_end = max((track.source.silent_from for track in engine.tracks.values()), default=0)
    last_sound = engine.now
    held_back: list[Audio] = []  # silence, which counts only if sound follows it
    for audio in _blocks(engine, deadline - engine.now, block):
        first = engine.now - audio.shape[1]
        fade = np.minimum((deadline - np.arange(first, engine.now)) / (_FADE_SECONDS * engine.rate), 1)
        audio = audio * fade.astype(np.float32)
        loud = np.flatnonzero(np.abs(audio).max(axis=0) >= QUIET)
        if len(loud):
            yield from held_back
            yield audio[:, : loud[-1] + 1]
            held_back, last_sound = [audio[:, loud[-1] + 1 :]], first + int(loud[-1])
        else:
            held_back.append(audio)
        if engine.now > max(last_sound, notes_end) + patience:
            return
