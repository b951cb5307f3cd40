"""Expands a tree of music into the notes, patterns and clips of a score."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from operator import attrgetter, truediv
from typing import NamedTuple

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.levels import NUMBERS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import named_control
from tuiseq.notation import limits
from tuiseq.notation.beats import fraction
from tuiseq.notation.changing import counted, with_identities, with_its_pass
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.notation.dj.filters import DUCK
from tuiseq.notation.dj.instruments import DEFAULT, Instruments, VoiceSetup
from tuiseq.notation.dj.tree import BAR, ONE, ZERO, Audio, Bars, Bounce, Changed, Copies, Group, Part, Tone, UnderEffect
from tuiseq.notation.patches import idle_drum_lines, moving_in, read_instrument
from tuiseq.notation.pattern_words import WordContext, names_a_drum, tuned
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.note_effects.catalog import written_effects
from tuiseq.score import AUDIO, Clip, Filtered, Key, Note, Recording, Report, Score, Span, Stretched, Voice
from tuiseq.score.harmony import possible_values
from tuiseq.score.model import Clips
from tuiseq.score.music.patterns import NotePattern, PlacedPattern
from tuiseq.score.music.phrases import Phrase, PlacedPhrase
from tuiseq.score.music.tree import FixedNotes, Music, Sequence, stack
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS, NoteEffect
from tuiseq.score.notes import PLAIN, make_note
from tuiseq.score.source import Spliced
from tuiseq.score.stretches import written_out
from tuiseq.settings.routing import connections
from tuiseq.theory import drums

BPM = Fraction(60)  # so that a second is a beat
_START = attrgetter("start")


class _Inherited(NamedTuple):
    """What the parts around a note do to it."""

    scale: Fraction = ONE
    semitones: int = 0
    pitch: int | None = None
    setup: VoiceSetup | None = None
    until: Fraction | None = None
    key: Key = Key()
    echoed: Fraction = ZERO  # the time by which echoes have delayed it
    uses: tuple[Span, ...] = ()
    stretches: bool = False


def _after(start: Fraction, offset: Fraction | int, scale: Fraction) -> Fraction:
    """Works out `start + offset * scale`, and saves time by reducing the fraction only once."""
    if start is ZERO and scale is ONE:
        return offset if isinstance(offset, Fraction) else Fraction(offset)
    (a, b), (c, d), (e, f) = start.as_integer_ratio(), offset.as_integer_ratio(), scale.as_integer_ratio()
    return limits.bounded(Fraction(a * d * f + c * e * b, b * d * f))


@dataclass
class _Voice:
    notes: list[Note] = field(default_factory=list)
    clips: list[Clip] = field(default_factory=list)
    # Each with the time at which it is reached. An echo has its original's time, so that it plays the same bar.
    patterns: list[tuple[Fraction, PlacedPattern]] = field(default_factory=list)
    phrases: list[tuple[Fraction, PlacedPhrase]] = field(default_factory=list)

    def take(self, other: "_Voice") -> None:
        for name, members in vars(other).items():
            getattr(self, name).extend(members)


class _NoteEffects:
    """The note effects of each voice. Effects that are written alike share one panel."""

    def __init__(self) -> None:
        self.chains: dict[VoiceSetup, dict[str, tuple[Patch, NoteEffect]]] = defaultdict(dict)  # by how each is written
        self.phrases: dict[tuple[UnderEffect, VoiceSetup | None, Key], dict[VoiceSetup, Phrase]] = {}

    def panel_of(self, setup: VoiceSetup, part: UnderEffect) -> str:
        own, spec = self.chains[setup.without_ducks or setup], part.effect.spec
        if spec not in own:
            if len(own) == MAX_EFFECTS:
                raise Problem(f"a voice has {MAX_EFFECTS} different effects at most", span=part.span)
            chain = [*((patch, effect.span) for patch, effect in own.values()), (part.effect, part.span)]
            own[spec] = part.effect, written_effects(chain)[-1]
        return own[spec][1].panel


class Expansion:
    def __init__(
        self, instruments: Instruments, report: Report, seed: int, bounces: dict[Bounce, Filtered] | None = None
    ) -> None:
        self._instruments, self._report, self._seed = instruments, report, seed
        self._bounces, self._is_bounced = {} if bounces is None else bounces, bounces is not None
        self._effects = _NoteEffects()
        self._voices: dict[VoiceSetup, _Voice] = {}
        self._tuned: dict[tuple[int, WordContext, SamplerWords | None], NotePattern] = {}
        self._key, self._shown = Key(), 0
        self._default = instruments.setup_for(read_instrument(DEFAULT, ""))
        self._kit = instruments.setup_for(read_instrument(drums.INSTRUMENT, ""))

    def score(self, part: Part) -> Score:
        return self.score_of(self.voices(part).values(), part.length)

    def score_of(self, voices: Iterable[Voice], length: Fraction) -> Score:
        voices = tuple(voices) or (Voice(DEFAULT, self._default.instrument, stack()),)
        return Score("dj", "", BPM, length, voices, key=self._key, seed=self._seed)

    def voices(self, part: Part) -> dict[VoiceSetup, Voice]:
        voices = {}
        for setup, music in self._music_of(part, _Inherited()).items():
            has_phrases = any(music.find(PlacedPhrase))
            effects = self._effects.chains[setup.without_ducks or setup].values() if has_phrases else ()
            voices[setup] = Voice(
                setup.instrument.type,
                setup.instrument,
                music,
                samples=self._instruments.samples.get(setup.instrument.spec, ()),
                stand_in=setup.instrument.spec == DEFAULT and bool(self._instruments.unknown),
                lines=setup.lines,
                effects=(*(patch for patch, _ in effects), *setup.ducks),
                moving=moving_in([setup.instrument.values, setup.lines, *(duck.values for duck in setup.ducks)]),
                note_effects=tuple(effect for _, effect in effects),
                places=setup.places,
            )
            for warning in idle_drum_lines(voices[setup]):
                self._report.warn(*warning)
        return voices

    def _music_of(self, part: Part, outer: _Inherited) -> dict[VoiceSetup, Music]:
        """Expands a part from beat 0 into the music of each of its voices."""
        before, self._voices = self._voices, {}
        self._add(part, ZERO, 1.0, outer)
        own, self._voices = self._voices, before
        patterns = iter(counted(reached for voice in own.values() for reached in voice.patterns))
        return {
            setup: stack(
                FixedNotes(
                    self._sampled(setup, sorted(voice.notes, key=lambda n: truediv(*n.start.as_integer_ratio())))
                ),
                Clips(tuple(voice.clips)),
                Sequence(tuple(sorted(islice(patterns, len(voice.patterns)), key=_START))),
                Sequence(tuple(sorted(counted(voice.phrases), key=_START))),
            )
            for setup, voice in own.items()
        }

    def _sampled(self, setup: VoiceSetup, notes: list[Note]) -> tuple[Note, ...]:
        if (sampler := setup.sampler) is None:
            return tuple(notes)
        for note in {note.pitch: note for note in notes if not (note.bounced or note.sample)}.values():
            sampler.check_plain(None, note.span, self._report)
        return tuple(notes)

    def _voice(self, setup: VoiceSetup) -> _Voice:
        return self._voices.get(setup) or self._voices.setdefault(setup, _Voice())

    def _sound_of(self, tone: Tone, setup: VoiceSetup | None) -> tuple[int, VoiceSetup]:
        """A tone's pitch and its voice. A drum that no instrument is named for plays on the drums."""
        if tone.drum and self._instruments.drums_named and (setup is None or plays_drums(setup.instrument)):
            return tone.drum, setup or self._kit
        return tone.pitch, setup or self._default

    def _add(self, part: Part, start: Fraction, gain: float, outer: _Inherited) -> None:
        scale = outer.scale
        if isinstance(part, Tone):
            pitch, setup = self._sound_of(part, outer.setup)
            pitch = pitch + outer.semitones if outer.pitch is None else outer.pitch
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, part.span, self._report)
            length = scale if part.length is ONE else _after(ZERO, part.length, scale)
            note = Note(start, length, pitch, part.span.through(outer.uses), gain)
            if part.drum == part.pitch and (sampler := setup.sampler):
                note = note._replace(sample=sampler.check_plain(part.drum, part.span, self._report))
            self._add_note(note, setup, outer.until)
        elif not part.size.sounds or (outer.until is not None and start >= outer.until):
            return
        elif isinstance(part, Group):
            self._add_group(part, start, gain, outer)
        elif isinstance(part, Bars):
            self._add_pattern(part, start, gain, outer)
        elif isinstance(part, UnderEffect):
            (self._add_ducked if part.effect.type == DUCK else self._add_phrases)(part, start, gain, outer)
        elif isinstance(part, Changed):
            self._add(part.part, start, gain, _changed(outer, part))
        elif isinstance(part, Copies):
            if part.cuts:
                end = _after(start, part.length, scale)
                outer = outer._replace(until=end if outer.until is None else min(end, outer.until))
            step, gain = part.every * scale, gain * part.gain
            for _ in range(part.times):
                self._add(part.part, start, gain, outer)
                start, gain = limits.bounded(start + step), gain * part.decay
                if part.echoes and part.size.patterns:
                    outer = outer._replace(echoed=outer.echoed + step)
        elif isinstance(part, Audio):
            self._add_clip(self._instruments.setup_for(Patch(AUDIO)), start, part, part.recording, gain, outer)
        else:
            self._add_bounce(part, start, gain, outer)

    def _add_group(self, group: Group, start: Fraction, gain: float, outer: _Inherited) -> None:
        """Adds a group's members. Plain notes on whole beats take a short cut, as they are most of a long score."""
        scale, semitones, plain = outer.scale, outer.semitones, outer.pitch is None and outer.until is None
        (a, b), (c, d), notes = start.as_integer_ratio(), scale.as_integer_ratio(), None
        plain, uses = plain and b * d < 1 << 60, outer.uses
        for offset, level, member in group.members:
            if plain and type(member) is Tone and type(offset) is int and member.length is ONE and not member.drum:
                if (pitch := member.pitch + semitones) not in limits.PITCHES:
                    limits.refuse_pitch(pitch, member.span, self._report)
                notes = notes or self._voice(outer.setup or self._default).notes
                span = member.span.through(uses) if uses else member.span
                beat = fraction(a * d + offset * c * b, b * d)
                notes.append(make_note((beat, scale, pitch, span, gain * level, *PLAIN)))
            else:
                self._add(member, _after(start, offset, scale), gain * level, outer)

    def _add_pattern(self, part: Bars, start: Fraction, gain: float, outer: _Inherited) -> None:
        setup = outer.setup or (self._kit if names_a_drum(part.pattern) else self._default)
        numbers = frozenset(possible_values(setup.lines.get(NUMBERS.name, NUMBERS.default)))
        context = WordContext(outer.key, plays_drums(setup.instrument), outer.semitones, 0, outer.pitch, numbers)
        if (asked := (part.offset, context, setup.sampler)) not in self._tuned:
            written = Spliced.at(part.pattern.text, part.offset)
            self._tuned[asked] = tuned(part.pattern, written, context, self._report, setup.sampler)
        length = part.length * outer.scale
        heard = length if outer.until is None else min(length, outer.until - start)
        if heard:
            notes, cycle, self._key = self._tuned[asked], BAR * outer.scale, outer.key
            placed = PlacedPattern(start, heard, notes, cycle, gain=gain, cuts=heard < length, uses=outer.uses)
            self._voice(setup).patterns.append((start - outer.echoed, placed))

    def _add_ducked(self, part: UnderEffect, start: Fraction, gain: float, outer: _Inherited) -> None:
        if self._is_bounced:
            problem = "a duck inside a filter or another effect is bounced with it, and cannot hear the set"
            raise Problem(problem, "put the duck on the outside", part.span)
        before, self._voices = self._voices, {}
        self._add(part.part, start, gain, outer)
        inside, self._voices = self._voices, before
        for setup, voice in inside.items():
            self._voice(self._instruments.with_duck(setup, part.effect)).take(voice)
        if len(self._voices) > limits.MAX_VOICES or any(len(setup.ducks) > MAX_EFFECTS for setup in self._voices):
            raise Problem(limits.TOO_MANY_VOICES, span=part.span)

    def _add_phrases(self, part: UnderEffect, start: Fraction, gain: float, outer: _Inherited) -> None:
        length, moved = part.length * outer.scale, (outer.semitones, outer.pitch)
        heard = length if outer.until is None else min(length, outer.until - start)
        for setup, phrase in self._phrases_of(part, outer.setup, outer.key).items() if heard else ():
            placed = PlacedPhrase(start, heard, phrase, length, 0, 1, gain, heard < length, outer.uses, *moved)
            self._voice(setup).phrases.append((start - outer.echoed, placed))

    def _phrases_of(self, part: UnderEffect, setup: VoiceSetup | None, key: Key) -> dict[VoiceSetup, Phrase]:
        effects = self._effects
        if (part, setup, key) not in effects.phrases:
            voices = self._music_of(part.part, _Inherited(setup=setup, key=key))
            effects.phrases[part, setup, key] = {
                own: Phrase(music, part.length, effects.panel_of(own, part), key, len(effects.phrases))
                for own, music in voices.items()
            }
            if any(phrase.depth > MAX_NOTE_EFFECTS for phrase in effects.phrases[part, setup, key].values()):
                raise Problem(TOO_MANY_NOTE_EFFECTS, span=part.span)
        return effects.phrases[part, setup, key]

    def _add_note(self, note: Note, setup: VoiceSetup, until: Fraction | None) -> None:
        if until is not None:
            if note.start >= until:
                return
            note = note._replace(duration=min(note.duration, until - note.start))
        self._voice(setup).notes.append(note)

    def _add_clip(
        self, setup: VoiceSetup, start: Fraction, part: Audio | Bounce, what: Recording, gain: float, outer: _Inherited
    ) -> None:
        length, until, span = part.length * outer.scale, outer.until, part.span.through(outer.uses)
        if outer.stretches:
            if max(length, part.length) > limits.MAX_FILTERED_SECONDS:
                minutes = limits.MAX_FILTERED_SECONDS // 60
                raise Problem(f"audio is stretched from or to {minutes} minutes at most", span=part.span)
            what = Stretched(what, length)
        heard = length if until is None else min(length, until - start)
        self._voice(setup).clips.append(Clip(start, heard, what, span, gain, heard < length))

    def _add_bounce(self, part: Bounce, start: Fraction, gain: float, outer: _Inherited) -> None:
        if part not in self._bounces:
            passage = Expansion(self._instruments, self._report, self._seed, self._bounces).score(part.part)
            changing = with_its_pass(with_identities(passage))
            if changing.length > passage.one_pass:
                hint = 'pattern(bars:8 "…") gives it more; or put the effect on the track, where it keeps changing'
                self._report.warn(
                    part.span, "this is bounced, so what is in it does not change from pass to pass", hint
                )
            passage = written_out(replace(changing, length=passage.length))
            self._bounces[part] = replace(part.recipe, passage=passage)
        recipe = self._bounces[part]
        voices = recipe.passage.voices
        routing = self._routing_of(voices, part.span)
        self._add_clip(self._setup_of_bounced(voices[0], routing), start, part, recipe, gain, outer)
        self._shown += sum(len(voice.notes) for voice in voices) * bool(part.size.patterns)
        if self._shown > limits.MAX_NOTES // 10:
            raise Problem("patterns give too many notes under these filters", "use smaller numbers", part.span)
        for voice in voices:
            setup = self._setup_of_bounced(voice, routing)
            for note in voice.notes:
                first, last = _heard_at(note, recipe, part.length)
                if first < last:
                    shown = Note(
                        start + first * outer.scale,
                        (last - first) * outer.scale,
                        note.pitch,
                        note.span.through(outer.uses),
                        note.gain * gain,
                        True,
                        note.velocity,
                        note.dynamic,
                    )
                    self._add_note(shown, setup, outer.until)

    def _routing_of(self, voices: Iterable[Voice], span: Span) -> dict[str, Value]:
        """The output and the sends of some bounced voices, which the track that plays their audio takes over."""
        first, *others = ({way.control: one.lines[way.control] for way in connections(one.lines)} for one in voices)
        if any(other != first for other in others) or any((named := named_control(n)) and named.drum for n in first):
            problem = "this is bounced to one piece of audio, so all in it must have the same output and sends"
            raise Problem(problem, "filter each part by itself", span)
        return first

    def _setup_of_bounced(self, voice: Voice, routing: Values) -> VoiceSetup:
        setup = self._instruments.setup_for(voice.instrument, routing)
        setup.places.update({line: span for line, span in voice.places.items() if line[0] in routing})
        return setup


def _changed(outer: _Inherited, change: Changed) -> _Inherited:
    pitch = change.pitch + outer.semitones if outer.pitch is None and change.pitch is not None else outer.pitch
    scale = outer.scale if change.scale is ONE else _after(ZERO, change.scale, outer.scale)
    setup, key = change.setup or outer.setup, change.key or outer.key
    semitones, uses = outer.semitones + change.semitones, outer.uses + change.uses
    return _Inherited(
        scale, semitones, pitch, setup, outer.until, key, outer.echoed, uses, outer.stretches or change.stretches
    )


def _heard_at(note: Note, recipe: Filtered, length: Fraction) -> tuple[Fraction, Fraction]:
    """Where in a filter's result a note of its passage starts and ends."""
    first, last = note.start, note.start + note.duration
    if recipe.filter == "reverse":
        return length - last, length - first
    if recipe.filter == "cut":
        return max(first - recipe.amounts[0], ZERO), min(last - recipe.amounts[0], length)
    return first, last
