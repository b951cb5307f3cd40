"""A track's gain, pan and pitch over time, including moving values and a MIDI file's controllers."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from operator import attrgetter

from tuiseq.catalog.general_midi import MIDI_OUT, plays_drums
from tuiseq.catalog.levels import GAIN, GLIDE, PAN, PITCH, has_own_glide
from tuiseq.catalog.routing import OUTPUT, drum_control, named_control
from tuiseq.catalog.values import standing
from tuiseq.export.piece import UNTOUCHED, Bend
from tuiseq.notation.midi.channels import Mixing
from tuiseq.notation.midi.levels import decibels_of, pan_of
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving
from tuiseq.score import Level, Score, Voice
from tuiseq.score.notes import Note
from tuiseq.settings.addresses import LEVELS, Panel, bus_identity, is_bus
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.theory.barring import Barring
from tuiseq.theory.drums import names_of_drum

_STEP = Fraction(1, 8)  # beats between two readings of a moving gain or pan
_FINEST = 10**6  # parts of a bar, on which a moving value may leap


def fader_of(
    score: Score, voice: Voice, heard: ChannelSettings, starts: Sequence[Fraction], beats: Fraction
) -> Iterator[Level]:
    """Yields a voice's gain and pan, in order, over its first `beats` beats. `starts` are the starts of its notes.

    The fader has no effect on external gear, so a `midi` track takes its levels from its `cc7` and `cc10`.
    """
    is_gear = heard.instrument is not None and heard.instrument.type == MIDI_OUT
    panel, names = (MIDI_OUT, ("cc7", "cc10")) if is_gear else (LEVELS.type, (GAIN.name, PAN.name))
    values = heard.panels[Panel(panel)].values
    readers = [_reader(_in_play(score, voice, heard, panel, name), score.barring, starts) for name in names]
    written = _looped(_changing(voice.levels, attrgetter("gain", "pan")), voice.length or score.one_pass, beats)
    times, on_top = {Fraction(0), *written}, UNTOUCHED
    if any(isinstance(values[name], Moving) for name in names):
        times |= {*starts, *(n * _STEP for n in range(math.ceil(beats / _STEP)))}
    for time in sorted(time for time in times if time < beats):
        gain, pan = (read(time) for read in readers)
        if is_gear:
            mixing = Mixing(**{name: int(value) for name, value in (("volume", gain), ("pan", pan)) if value >= 0})
            gain, pan = decibels_of(mixing), pan_of(mixing)
        on_top = written.get(time, on_top)
        yield Level(time, gain + on_top.gain, pan + on_top.pan)


def bends_of(
    score: Score, voice: Voice, heard: ChannelSettings, starts: Sequence[Fraction], beats: Fraction, step: Fraction
) -> Iterator[Bend]:
    """Yields a voice's pitch, as `fader_of` does its gain. A wave is read every `step` beats, and at each leap."""
    pitch = _in_play(score, voice, heard, LEVELS.type, PITCH.name)
    read, written = _reader(pitch, score.barring, starts), _looped(voice.levels, voice.length or score.one_pass, beats)
    times, on_top = {Fraction(0), *written}, UNTOUCHED
    if isinstance(pitch, Mover):
        leaps = ((bar, share) for bar in range(math.ceil(score.barring.position(beats))) for share in pitch.jumps(bar))
        times |= {
            *starts,
            *(score.barring.beat_of(bar + Fraction(share).limit_denominator(_FINEST)) for bar, share in leaps),
        }
        if pitch.moving.kind not in ("pattern", "square", "random"):
            times |= {n * step for n in range(math.ceil(beats / step))}
    for time in sorted(time for time in times if time < beats):
        on_top = written.get(time, on_top)
        yield Bend(time, read(time) + on_top.pitch)


def glide_of(
    score: Score, voice: Voice, heard: ChannelSettings, starts: Sequence[Fraction]
) -> Callable[[Fraction], float]:
    """A function that gives the `glide` of a note that starts on a beat. An instrument with one voice has its own."""
    glide = 0 if has_own_glide(heard.instrument) else _in_play(score, voice, heard, LEVELS.type, GLIDE.name)
    return _reader(glide, score.barring, starts)


def with_drum_gains(
    score: Score, voice: Voice, heard: ChannelSettings, starts: Sequence[Fraction]
) -> Callable[[Note], float]:
    """A function that gives the gain of a note, with that of its drum if the voice sets one."""
    readers = {
        named.drum: _reader(_in_play(score, voice, heard, LEVELS.type, name), score.barring, starts)
        for name in heard.levels
        if (named := named_control(name)) and named.drum and named.parameter == drum_control(named.drum, GAIN.name)
    }
    is_kit = bool(readers and heard.instrument and plays_drums(heard.instrument))

    def gain_of(note: Note) -> float:
        read = readers.get(names_of_drum(note.pitch)[0] if is_kit else note.sample.word if note.sample else "")
        return note.gain * math.pow(10, read(note.start) / 20) if read else note.gain

    return gain_of


def gain_of_buses(mix: Mix, track: str, scene: str) -> float:
    """The dB that the faders of the buses add on a track's way to the master, as a scene starts."""
    passed: dict[str, float] = {}
    levels = standing(mix.channel(track, scene).levels)
    while is_bus(bus := bus_identity(str(levels[OUTPUT.name]))) and bus not in passed:
        levels = standing(mix.channel(bus, scene).levels)
        passed[bus] = float(levels[GAIN.name])
    return sum(passed.values())


def _changing(levels: Sequence[Level], key: Callable[[Level], object]) -> list[Level]:
    return [next(run) for _, run in groupby(levels, key)]


def _looped(levels: Sequence[Level], one_pass: Fraction, beats: Fraction) -> dict[Fraction, Level]:
    """The levels of every pass that starts within `beats`, by their beats from the first."""
    tops = [n * one_pass for n in range(math.ceil(beats / one_pass))] if levels else []
    return {top + level.beat: level for top in tops for level in levels if level.beat < one_pass}


def _in_play(score: Score, voice: Voice, heard: ChannelSettings, panel: str, name: str) -> float | Mover:
    """A control's number or, if it moves, what moves it, with the chance that it has when it plays."""
    value = heard.panels[Panel(panel)].values[name]
    return (
        Mover(value, seed_for(score.seed, voice.identity, panel, name)) if isinstance(value, Moving) else float(value)
    )


def _reader(value: float | Mover, barring: Barring, starts: Sequence[Fraction]) -> Callable[[Fraction], float]:
    """A function that gives a value as it stands on a beat."""
    if not isinstance(value, Mover):
        return lambda beat: value
    mover, is_by_note = value, value.moving.kind == "random"

    def at(beat: Fraction) -> float:
        if is_by_note and starts:
            beat = starts[max(bisect_right(starts, beat) - 1, 0)]
        return float(mover.at(*barring.moment(beat)))

    return at
