"""From a tree to the notes and clips of a score."""

from dataclasses import replace
from fractions import Fraction
from operator import truediv
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.dj.instruments import DEFAULT, Instruments
from tuiseq.notation.dj.tree import ONE, ZERO, Audio, Bounce, Changed, Copies, Group, Part, Tone
from tuiseq.score import AUDIO, Clip, Filtered, Note, Recording, Report, Score, Span, Voice

BPM = Fraction(60)  # so that a second is a beat


class _Setting(NamedTuple):
    """What the parts around a note do to it."""

    scale: Fraction = ONE
    semitones: int = 0
    pitch: int | None = None
    instrument: str = DEFAULT
    until: Fraction | None = None


def _after(start: Fraction, offset: Fraction | int, scale: Fraction) -> Fraction:
    """start + offset · scale, with one reduction and not two."""
    if start is ZERO and scale is ONE:
        return offset if isinstance(offset, Fraction) else Fraction(offset)
    (a, b), (c, d), (e, f) = start.as_integer_ratio(), offset.as_integer_ratio(), scale.as_integer_ratio()
    return limits.bounded(Fraction(a * d * f + c * e * b, b * d * f))


class Expansion:
    def __init__(self, instruments: Instruments, report: Report, bounces: dict[Bounce, Filtered] | None = None) -> None:
        self._instruments, self._report = instruments, report
        self._bounces = {} if bounces is None else bounces
        self._voices: dict[str, tuple[list[Note], list[Clip]]] = {}

    def score(self, part: Part) -> Score:
        self._add(part, ZERO, 1.0, _Setting())
        voices = tuple(
            Voice(
                instrument.partition(":")[0],
                instrument,
                tuple(sorted(notes, key=lambda note: truediv(*note.start.as_integer_ratio()))),
                tuple(clips),
                self._instruments.samples.get(instrument, ()),
                stand_in=instrument == DEFAULT and self._instruments.any_unknown,
            )
            for instrument, (notes, clips) in self._voices.items()
        )
        return Score("dj", "", BPM, part.length, voices or (Voice(DEFAULT, DEFAULT, ()),))

    def _voice(self, instrument: str) -> tuple[list[Note], list[Clip]]:
        return self._voices.get(instrument) or self._voices.setdefault(instrument, ([], []))

    def _add(self, part: Part, start: Fraction, gain: float, setting: _Setting) -> None:
        scale = setting.scale
        if isinstance(part, Tone):
            pitch = part.pitch + setting.semitones if setting.pitch is None else setting.pitch
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, part.span, self._report)
            length = scale if part.length is ONE else _after(ZERO, part.length, scale)
            self._add_note(Note(start, length, pitch, part.span, gain), setting.instrument, setting.until)
        elif not part.size.sounds or (setting.until is not None and start >= setting.until):
            return
        elif isinstance(part, Group):
            self._add_group(part, start, gain, setting)
        elif isinstance(part, Changed):
            self._add(part.part, start, gain, _changed(setting, part))
        elif isinstance(part, Copies):
            if part.cuts:
                end = _after(start, part.length, scale)
                setting = setting._replace(until=end if setting.until is None else min(end, setting.until))
            step, gain = part.every * scale, gain * part.gain
            for _ in range(part.times):
                self._add(part.part, start, gain, setting)
                start, gain = limits.bounded(start + step), gain * part.decay
        elif isinstance(part, Audio):
            self._add_clip(AUDIO, start, part.length, part.recording, part.span, gain, setting.until)
        else:
            self._add_bounce(part, start, gain, setting.until)

    def _add_group(self, group: Group, start: Fraction, gain: float, setting: _Setting) -> None:
        """With a short cut for a plain note on a whole beat, which is most of any long score."""
        scale, semitones, plain = setting.scale, setting.semitones, setting.pitch is None and setting.until is None
        (a, b), (c, d), notes = start.as_integer_ratio(), scale.as_integer_ratio(), None
        plain = plain and b * d < 1 << 60
        for offset, level, member in group.members:
            if plain and type(member) is Tone and type(offset) is int and member.length is ONE:
                if (pitch := member.pitch + semitones) not in limits.PITCHES:
                    limits.refuse_pitch(pitch, member.span, self._report)
                notes = notes or self._voice(setting.instrument)[0]
                notes.append(Note(Fraction(a * d + offset * c * b, b * d), scale, pitch, member.span, gain * level))
            else:
                self._add(member, _after(start, offset, scale), gain * level, setting)

    def _add_note(self, note: Note, instrument: str, until: Fraction | None) -> None:
        if until is not None:
            if note.start >= until:
                return
            note = note._replace(duration=min(note.duration, until - note.start))
        self._voice(instrument)[0].append(note)

    def _add_clip(
        self,
        voice: str,
        start: Fraction,
        length: Fraction,
        what: Recording,
        span: Span,
        gain: float,
        until: Fraction | None,
    ) -> None:
        heard = length if until is None else min(length, until - start)
        self._voice(voice)[1].append(Clip(start, heard, what, span, gain, heard < length))

    def _add_bounce(self, part: Bounce, start: Fraction, gain: float, until: Fraction | None) -> None:
        if part not in self._bounces:
            passage = Expansion(self._instruments, self._report, self._bounces).score(part.part)
            self._bounces[part] = replace(part.recipe, passage=passage)
        recipe = self._bounces[part]
        voices = recipe.passage.voices
        self._add_clip(voices[0].instrument, start, part.length, recipe, part.span, gain, until)
        for voice in voices:
            for note in voice.notes:
                first, last = _heard_at(note, recipe, part.length)
                if first < last:
                    shown = Note(start + first, last - first, note.pitch, note.span, note.gain * gain, True)
                    self._add_note(shown, voice.instrument, until)


def _changed(outer: _Setting, change: Changed) -> _Setting:
    pitch = change.pitch + outer.semitones if outer.pitch is None and change.pitch is not None else outer.pitch
    scale = outer.scale if change.scale is ONE else _after(ZERO, change.scale, outer.scale)
    return _Setting(
        scale, outer.semitones + change.semitones, pitch, change.instrument or outer.instrument, outer.until
    )


def _heard_at(note: Note, recipe: Filtered, length: Fraction) -> tuple[Fraction, Fraction]:
    """Where in a filter's result a note of its passage starts and ends."""
    first, last = note.start, note.start + note.duration
    if recipe.filter == "reverse":
        return length - last, length - first
    if recipe.filter == "cut":
        return max(first - recipe.amounts[0], ZERO), min(last - recipe.amounts[0], length)
    return first, last
