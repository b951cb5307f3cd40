"""The notes of any stretch of a voice. All that plays, shows, checks or exports a score asks here."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction

from tuiseq.catalog.levels import MAX_BARS as MAX_BARS
from tuiseq.catalog.levels import MAX_SECONDS as MAX_SECONDS
from tuiseq.catalog.patch import Patch
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving, Value, extremes_of
from tuiseq.score.diagnostics import TooMuchMusic
from tuiseq.score.harmony import AS_WRITTEN, Harmony, Tuner
from tuiseq.score.model import WHOLE_SET, Clip, Clips, Score, Voice
from tuiseq.score.music.on_bars import OnBars, VoiceTime
from tuiseq.score.music.tree import FixedNotes, Launched, LoopedMusic, stack
from tuiseq.score.note_effect import NoteEffect, Surroundings, chained, sped_up, with_leaps
from tuiseq.score.notes import ACCENT_VELOCITY, USUAL_VELOCITY, Note, in_range

MAX_NOTES = 1_000_000
LONGEST = f"{MAX_SECONDS // 3600} hours of music"
NOTE_LINES: dict[str, Value] = {"velocity": USUAL_VELOCITY, "length": 100, "octave": 0, "mute": False}

Lines = Mapping[str, Value]


class PlayedVoice:
    """A voice that goes round for ever: through its note effects, then its lines. Times are beats from the very top."""

    def __init__(
        self,
        score: Score,
        voice: Voice,
        lines: Lines | None = None,
        effects: Sequence[NoteEffect] | None = None,
        tempo: float | None = None,
        tuner: Tuner | None = None,
        launched: int = 0,
    ) -> None:
        """`lines`, `effects` and `tuner` replace the voice's own. Its music starts again on the bar `launched`."""
        self._barring, self._names = score.barring, (score.seed, voice.identity)
        self._take_lines(voice.lines if lines is None else lines, {})
        self.effects = effects = voice.note_effects if effects is None else effects
        self.tuner = tuner = tuner or tuner_for(score, voice, score.harmony, voice.lines, voice.instrument)
        chain = [effect for effect in effects if effect.panel not in voice.phrase_panels]
        key, bpm = score.key_in_use if effects else score.key, Fraction(str(tempo)) if tempo else score.bpm
        length = voice.length or score.one_pass
        where = Surroundings(score.barring, bpm, key, score.seed, voice.identity, tuner=tuner, loop=length)
        where = where._replace(first_bar=-bool(score.pickup), keys=voice.keys)
        self._written = _looped(voice, score.time_of(voice), sped_up(where, chain), effects, launched)
        self._changed = chained(self._written, chain, where) if chain else None
        self._has_bounced = bool(chain) and self._written.has_bounced
        self._clips, self.changes_key, self.key_at = voice.clips, bool(voice.keys), where.key_at

    def under(self, lines: Lines, landed: Mapping[str, Fraction]) -> "PlayedVoice":
        """A copy with other lines, which shares the note effects' work. `landed` has the bar where each ramp starts."""
        other = copy(self)
        other._take_lines(lines, landed)
        return other

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        """The notes that start from one beat up to another, in the order of their starts."""
        if self._changed is None:
            return self._under_lines(self._written.notes(first, last))
        found = [note for note in self._changed.sounding(first, last) if note.start >= first]
        if self._has_bounced:
            found = sorted(found + _bounced(self._written.notes(first, last)), key=lambda note: note.start)
        return self._under_lines(found)

    def held(self, beat: Fraction) -> list[Note]:
        """The notes that started before a beat, and sound on it."""
        longer = self._most_lengthened
        if self._changed is None:
            found = self._written.held(beat, longer)
        else:
            found = list(self._changed.sounding(max(beat - (longer - 1) * self._barring.longest, Fraction(0)), beat))
            found += _bounced(self._written.held(beat)) if self._has_bounced else []
        return [note for note in self._under_lines(found) if note.start + note.duration > beat > 0]

    def clips(self, first: Fraction, last: Fraction) -> list[Clip]:
        """The clips that sound between two beats, or start there."""
        return [
            clip._replace(start=start) if top else clip
            for _, top, _ in (self._written.passes(first, last) if self._clips else ())
            for clip in self._clips
            if (start := top + clip.start) < last and (start >= first or start + clip.duration > first)
            if not self._line("mute", start)
        ]

    def _take_lines(self, lines: Lines, landed: Mapping[str, Fraction]) -> None:
        self._lines = {name: lines[name] for name, usual in NOTE_LINES.items() if lines.get(name, usual) != usual}
        self.movers = {
            name: Mover(value, seed_for(*self._names, name), landed.get(name, Fraction(0)))
            for name, value in self._lines.items()
            if isinstance(value, Moving)
        }
        self._most_lengthened = math.ceil(max([100, *map(float, extremes_of(self._lines.get("length", 100)))]) / 100)

    def _line(self, name: str, beat: Fraction) -> float:
        if (mover := self.movers.get(name)) is None:
            return float(self._lines.get(name, NOTE_LINES[name]))
        return float(mover.at(*self._barring.moment(beat)))

    def _under_lines(self, notes: list[Note]) -> list[Note]:
        lines, value = self._lines, self._line
        if "mute" in lines:
            notes = [note for note in notes if not value("mute", note.start)]
        if not lines.keys() - {"mute"}:
            return notes
        changed = []
        for start, duration, pitch, span, gain, bounced, velocity, dynamic, side, sample, _, marks in notes:
            if "velocity" in lines:
                if not (force := value("velocity", start)):
                    continue
                velocity = min(max(round(velocity * force / USUAL_VELOCITY), 1), ACCENT_VELOCITY)
            if "length" in lines:
                duration = Fraction(
                    duration.numerator * round(100 * value("length", start)), duration.denominator * 10_000
                )
            if "octave" in lines:
                pitch = in_range(pitch + 12 * int(value("octave", start)))
            changed.append(
                Note(start, duration, pitch, span, gain, bounced, velocity, dynamic, side, sample, None, marks)
            )
        return changed


def _looped(
    voice: Voice, time: VoiceTime, where: Surroundings, effects: Sequence[NoteEffect], launched: int
) -> LoopedMusic | OnBars:
    """A voice's music as it goes round, before the note effects that act on all of it."""
    inner = where if time.is_the_files else where._replace(barring=time.own, tuner=where.tuner.within(time.in_file))
    given = voice.music, where.loop, inner, {effect.panel: effect for effect in effects}
    top = time.in_voice(time.real.top_of(launched)) - time.own.pickup
    music = Launched(*given, top) if top else LoopedMusic(*given)
    return music if time.is_the_files else OnBars(music, time, where)


def tuner_for(
    score: Score,
    voice: Voice,
    harmony: Harmony,
    lines: Lines,
    instrument: Patch | None,
    landed: Mapping[str, Fraction] | None = None,
) -> Tuner:
    """The tuner of a voice that plays with these lines, on this instrument."""
    return Tuner(
        harmony, lines, bool(instrument and has_slices(instrument)), score.barring, (score.seed, voice.identity), landed
    )


def has_slices(instrument: Patch) -> bool:
    return instrument.values.get("slices", 1) != 1


def _bounced(notes: list[Note]) -> list[Note]:
    return [note for note in notes if note.bounced]


def check_bars(bars: object) -> None:
    if bars is not None and (type(bars) is not int or not 1 <= bars <= MAX_BARS):
        raise ValueError(f"bars must be a whole number from 1 to {MAX_BARS}, not {bars!r}")


def written_out(score: Score, bars: int | None = None) -> Score:
    """One pass, or the notes that start in so many bars, as a score that does not change."""
    check_bars(bars)
    score = replace(score, voices=tuple(voice.in_section(None) for voice in score.voices)) if score.scenes else score
    if bars is None and not (score.changes or any(voice.lines for voice in score.voices)):
        return score
    score = score if bars is None or score.changes_time_in(WHOLE_SET) else score.steadied()
    length = score.length if bars is None else score.barring.top_of(bars)
    if score.steady(length) * 60 / score.bpm > MAX_SECONDS and bars:
        raise TooMuchMusic(LONGEST)
    notes = notes_until(score, [PlayedVoice(score, voice) for voice in score.voices], length)
    return replace(
        score, voices=tuple(map(with_fixed_notes, score.voices, notes)), length=length, set_lines={}, buses={}
    )


def with_fixed_notes(voice: Voice, notes: list[Note]) -> Voice:
    """The voice with the notes that it was found to play, and without all that has shaped those."""
    lines = {name: value for name, value in voice.lines.items() if name not in NOTE_LINES}
    done = {effect.panel for effect in voice.note_effects}
    effects = tuple(patch for patch in voice.effects if patch.type not in done)
    music = stack(FixedNotes(tuple(notes)), Clips(voice.clips))
    return replace(
        voice, music=music, lines=lines, effects=effects, note_effects=(), length=None, sections={}, skips_pickup=False
    )


def notes_until(
    score: Score, voices: Iterable[PlayedVoice], last: Fraction, first: Fraction = Fraction(0)
) -> list[list[Note]]:
    """The notes of each voice between two beats. They are made in pieces, so that too many are refused early."""
    step, count, found = 16 * score.stretch if score.changes else score.one_pass, 0, list[list[Note]]()
    for voice in voices:
        found.append([])
        for number in range(math.ceil(last / step)):
            found[-1] += (notes := voice.notes(max(number * step, first), min((number + 1) * step, last)))
            if (count := count + len(notes)) > MAX_NOTES:
                raise TooMuchMusic(f"{MAX_NOTES:,} notes")
    return found


def possible_pitches(
    voice: Voice, octave: Value, effects: Sequence[NoteEffect], tuner: Tuner = AS_WRITTEN
) -> list[int]:
    """Every pitch that a voice can ever play, under these note effects and this `octave` line."""
    pitches = voice.music.pitches({effect.panel: effect for effect in effects}, tuner)
    for effect in effects:
        pitches = pitches if effect.panel in voice.phrase_panels else with_leaps(pitches, effect)
    octaves = [int(one) for one in ([0, *octave.extremes] if isinstance(octave, Moving) else [octave])]
    return sorted({in_range(pitch + 12 * n) for pitch in pitches for n in range(min(octaves), max(octaves) + 1)})


def possible_velocities(voice: Voice, line: Value, effects: Sequence[NoteEffect]) -> range:
    """The velocities that a voice can ever play, under these note effects and this `velocity` line."""
    if effects:
        return range(1, ACCENT_VELOCITY + 1)
    written = voice.music.velocities() or {ACCENT_VELOCITY}
    scaled = [round(one * float(value) / USUAL_VELOCITY) for one in written for value in extremes_of(line)]
    return range(min(*scaled, ACCENT_VELOCITY), max(*scaled, 1) + 1)
