"""From a tree to the notes, patterns and clips of a score."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from operator import attrgetter, truediv
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.notation import limits
from tuiseq.notation.beats import fraction
from tuiseq.notation.changing import counted, with_identities, with_its_pass
from tuiseq.notation.context import MAX_EFFECTS, SoundFinder
from tuiseq.notation.dj.instruments import DEFAULT, Instruments, Player
from tuiseq.notation.dj.tree import BAR, ONE, ZERO, Audio, Bars, Bounce, Changed, Copies, Effected, Group, Part, Tone
from tuiseq.notation.pattern_words import Tuning, names_a_drum, tuned
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.score import AUDIO, Clip, Filtered, Key, Note, Recording, Report, Score, Span, Stretched, Voice
from tuiseq.score.model import PLAIN, Phrase, PlacedPhrase, make_note
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, TOO_MANY_NOTE_EFFECTS, NoteEffect
from tuiseq.score.patterns import NotePattern, PlacedPattern
from tuiseq.score.stretches import written_out
from tuiseq.theory import drums
from tuiseq.theory.drums import is_drums

BPM = Fraction(60)  # so that a second is a beat
_DEFAULT, _KIT = Player(DEFAULT), Player(drums.INSTRUMENT)
_START = attrgetter("start")


class _Setting(NamedTuple):
    """What the parts around a note do to it."""

    scale: Fraction = ONE
    semitones: int = 0
    pitch: int | None = None
    player: Player | None = None
    until: Fraction | None = None
    key: Key = Key()
    echoed: Fraction = ZERO  # the time by which echoes have delayed it
    uses: tuple[Span, ...] = ()
    stretches: bool = False


def _after(start: Fraction, offset: Fraction | int, scale: Fraction) -> Fraction:
    """start + offset · scale, with one reduction and not two."""
    if start is ZERO and scale is ONE:
        return offset if isinstance(offset, Fraction) else Fraction(offset)
    (a, b), (c, d), (e, f) = start.as_integer_ratio(), offset.as_integer_ratio(), scale.as_integer_ratio()
    return limits.bounded(Fraction(a * d * f + c * e * b, b * d * f))


@dataclass
class _Voice:
    notes: list[Note] = field(default_factory=list)
    clips: list[Clip] = field(default_factory=list)
    # Each with its time, but for echoes.
    patterns: list[tuple[Fraction, PlacedPattern]] = field(default_factory=list)
    phrases: list[tuple[Fraction, PlacedPhrase]] = field(default_factory=list)


class _NoteEffects:
    """The panels of each voice. Effects that are written alike share one."""

    def __init__(self, sounds: SoundFinder) -> None:
        self._sounds = sounds
        self.specs: dict[Player, dict[str, NoteEffect]] = defaultdict(dict)
        self.phrases: dict[tuple[Effected, Player | None, Key], dict[Player, Phrase]] = {}

    def panel_of(self, player: Player, part: Effected) -> str:
        if part.spec not in (own := self.specs[player]):
            if len(own) == MAX_EFFECTS:
                raise Problem(f"a voice has {MAX_EFFECTS} different effects at most", span=part.span)
            chain = [*((spec, effect.span) for spec, effect in own.items()), (part.spec, part.span)]
            own[part.spec] = self._sounds.note_effects(chain)[-1]
        return own[part.spec].panel


class Expansion:
    def __init__(
        self, instruments: Instruments, report: Report, seed: int, bounces: dict[Bounce, Filtered] | None = None
    ) -> None:
        self._instruments, self._report, self._seed = instruments, report, seed
        self._bounces = {} if bounces is None else bounces
        self._effects = _NoteEffects(instruments.sounds)
        self._voices: dict[Player, _Voice] = {}
        self._tuned: dict[tuple[int, Tuning, SamplerWords | None], NotePattern] = {}
        self._key, self._shown = Key(), 0

    def score(self, part: Part) -> Score:
        voices = []
        for player, voice in self._voices_of(part, _Setting()).items():
            effects = self._effects.specs[player]
            voices.append(
                replace(
                    voice,
                    samples=self._instruments.samples.get(player.instrument, ()),
                    stand_in=player.instrument == DEFAULT and self._instruments.any_unknown,
                    lines=dict(player.lines),
                    effects=tuple(map(ALL_EFFECTS.parse, effects)),
                    moving=self._instruments.moving_in(player),
                    note_effects=tuple(effects.values()),
                )
            )
        return Score(
            "dj",
            "",
            BPM,
            part.length,
            tuple(voices) or (Voice(DEFAULT, INSTRUMENTS.patch(DEFAULT), ()),),
            key=self._key,
            seed=self._seed,
        )

    def _voices_of(self, part: Part, setting: _Setting) -> dict[Player, Voice]:
        """From its own beat 0, with no more than their notes, clips, patterns and phrases."""
        outer, self._voices = self._voices, {}
        self._add(part, ZERO, 1.0, setting)
        own, self._voices = self._voices, outer
        patterns = iter(counted(reached for voice in own.values() for reached in voice.patterns))
        return {
            player: Voice(
                player.instrument.partition(":")[0],
                Patch(player.instrument)
                if player.instrument == AUDIO or player.instrument in self._instruments.samples
                else INSTRUMENTS.parse(player.instrument),
                self._sampled(player, sorted(voice.notes, key=lambda note: truediv(*note.start.as_integer_ratio()))),
                tuple(voice.clips),
                patterns=tuple(sorted(islice(patterns, len(voice.patterns)), key=_START)),
                phrases=tuple(sorted(counted(voice.phrases), key=_START)),
            )
            for player, voice in own.items()
        }

    def _sampled(self, player: Player, notes: list[Note]) -> tuple[Note, ...]:
        if (sampler := self._instruments.sampler_of(player)) is None:
            return tuple(notes)
        for note in {note.pitch: note for note in notes if not (note.bounced or note.sample)}.values():
            sampler.check_plain(None, note.span, self._report)
        return tuple(notes)

    def _voice(self, player: Player) -> _Voice:
        return self._voices.get(player) or self._voices.setdefault(player, _Voice())

    def _sound_of(self, tone: Tone, player: Player | None) -> tuple[int, Player]:
        """A drum that no instrument is named for plays on the drums."""
        if tone.drum and self._instruments.drums_named and (player is None or is_drums(player.instrument)):
            return tone.drum, player or _KIT
        return tone.pitch, player or _DEFAULT

    def _add(self, part: Part, start: Fraction, gain: float, setting: _Setting) -> None:
        scale = setting.scale
        if isinstance(part, Tone):
            pitch, player = self._sound_of(part, setting.player)
            pitch = pitch + setting.semitones if setting.pitch is None else setting.pitch
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, part.span, self._report)
            length = scale if part.length is ONE else _after(ZERO, part.length, scale)
            note = Note(start, length, pitch, part.span.through(setting.uses), gain)
            if part.drum == part.pitch and (sampler := self._instruments.sampler_of(player)):
                note = note._replace(sample=sampler.check_plain(part.drum, part.span, self._report))
            self._add_note(note, player, setting.until)
        elif not part.size.sounds or (setting.until is not None and start >= setting.until):
            return
        elif isinstance(part, Group):
            self._add_group(part, start, gain, setting)
        elif isinstance(part, Bars):
            self._add_pattern(part, start, gain, setting)
        elif isinstance(part, Effected):
            self._add_phrases(part, start, gain, setting)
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
                if part.echoes and part.size.patterns:
                    setting = setting._replace(echoed=setting.echoed + step)
        elif isinstance(part, Audio):
            self._add_clip(Player(AUDIO), start, part, part.recording, gain, setting)
        else:
            self._add_bounce(part, start, gain, setting)

    def _add_group(self, group: Group, start: Fraction, gain: float, setting: _Setting) -> None:
        """With a short cut for a plain note on a whole beat, which is most of any long score."""
        scale, semitones, plain = setting.scale, setting.semitones, setting.pitch is None and setting.until is None
        (a, b), (c, d), notes = start.as_integer_ratio(), scale.as_integer_ratio(), None
        plain, uses = plain and b * d < 1 << 60, setting.uses
        for offset, level, member in group.members:
            if plain and type(member) is Tone and type(offset) is int and member.length is ONE and not member.drum:
                if (pitch := member.pitch + semitones) not in limits.PITCHES:
                    limits.refuse_pitch(pitch, member.span, self._report)
                notes = notes or self._voice(setting.player or _DEFAULT).notes
                span = member.span.through(uses) if uses else member.span
                beat = fraction(a * d + offset * c * b, b * d)
                notes.append(make_note((beat, scale, pitch, span, gain * level, *PLAIN)))
            else:
                self._add(member, _after(start, offset, scale), gain * level, setting)

    def _add_pattern(self, part: Bars, start: Fraction, gain: float, setting: _Setting) -> None:
        player = setting.player or (_KIT if names_a_drum(part.pattern) else _DEFAULT)
        tuning = Tuning(setting.key, is_drums(player.instrument), setting.semitones, pitch=setting.pitch)
        sampler = self._instruments.sampler_of(player)
        if (key := (part.offset, tuning, sampler)) not in self._tuned:
            self._tuned[key] = tuned(part.pattern, part.offset, tuning, self._report, sampler)
        length = part.length * setting.scale
        heard = length if setting.until is None else min(length, setting.until - start)
        if heard:
            notes, cycle, self._key = self._tuned[key], BAR * setting.scale, setting.key
            placed = PlacedPattern(start, heard, notes, cycle, gain=gain, cuts=heard < length, uses=setting.uses)
            self._voice(player).patterns.append((start - setting.echoed, placed))

    def _add_phrases(self, part: Effected, start: Fraction, gain: float, setting: _Setting) -> None:
        length, moved = part.length * setting.scale, (setting.semitones, setting.pitch)
        heard = length if setting.until is None else min(length, setting.until - start)
        for player, phrase in self._phrases_of(part, setting.player, setting.key).items() if heard else ():
            placed = PlacedPhrase(start, heard, phrase, length, 0, 1, gain, heard < length, *moved, setting.uses)
            self._voice(player).phrases.append((start - setting.echoed, placed))

    def _phrases_of(self, part: Effected, player: Player | None, key: Key) -> dict[Player, Phrase]:
        effects = self._effects
        if (part, player, key) not in effects.phrases:
            voices = self._voices_of(part.part, _Setting(player=player, key=key))
            effects.phrases[part, player, key] = {
                own: Phrase(voice, part.length, effects.panel_of(own, part), key, len(effects.phrases))
                for own, voice in voices.items()
            }
            if any(phrase.depth > MAX_NOTE_EFFECTS for phrase in effects.phrases[part, player, key].values()):
                raise Problem(TOO_MANY_NOTE_EFFECTS, span=part.span)
        return effects.phrases[part, player, key]

    def _add_note(self, note: Note, player: Player, until: Fraction | None) -> None:
        if until is not None:
            if note.start >= until:
                return
            note = note._replace(duration=min(note.duration, until - note.start))
        self._voice(player).notes.append(note)

    def _add_clip(
        self, player: Player, start: Fraction, part: Audio | Bounce, what: Recording, gain: float, setting: _Setting
    ) -> None:
        length, until, span = part.length * setting.scale, setting.until, part.span.through(setting.uses)
        if setting.stretches:
            if max(length, part.length) > limits.MAX_FILTERED_SECONDS:
                minutes = limits.MAX_FILTERED_SECONDS // 60
                raise Problem(f"audio is stretched from or to {minutes} minutes at most", span=part.span)
            what = Stretched(what, length)
        heard = length if until is None else min(length, until - start)
        self._voice(player).clips.append(Clip(start, heard, what, span, gain, heard < length))

    def _add_bounce(self, part: Bounce, start: Fraction, gain: float, setting: _Setting) -> None:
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
        self._add_clip(Player(voices[0].instrument.spec), start, part, recipe, gain, setting)
        self._shown += sum(len(voice.notes) for voice in voices) * bool(part.size.patterns)
        if self._shown > limits.MAX_NOTES // 10:
            raise Problem("patterns give too many notes under these filters", "use smaller numbers", part.span)
        for voice in voices:
            for note in voice.notes:
                first, last = _heard_at(note, recipe, part.length)
                if first < last:
                    shown = Note(
                        start + first * setting.scale,
                        (last - first) * setting.scale,
                        note.pitch,
                        note.span.through(setting.uses),
                        note.gain * gain,
                        True,
                        note.velocity,
                        note.dynamic,
                    )
                    self._add_note(shown, Player(voice.instrument.spec), setting.until)


def _changed(outer: _Setting, change: Changed) -> _Setting:
    pitch = change.pitch + outer.semitones if outer.pitch is None and change.pitch is not None else outer.pitch
    scale = outer.scale if change.scale is ONE else _after(ZERO, change.scale, outer.scale)
    player, key = change.instrument or outer.player, change.key or outer.key
    semitones, uses = outer.semitones + change.semitones, outer.uses + change.uses
    return _Setting(
        scale, semitones, pitch, player, outer.until, key, outer.echoed, uses, outer.stretches or change.stretches
    )


def _heard_at(note: Note, recipe: Filtered, length: Fraction) -> tuple[Fraction, Fraction]:
    """Where in a filter's result a note of its passage starts and ends."""
    first, last = note.start, note.start + note.duration
    if recipe.filter == "reverse":
        return length - last, length - first
    if recipe.filter == "cut":
        return max(first - recipe.amounts[0], ZERO), min(last - recipe.amounts[0], length)
    return first, last
