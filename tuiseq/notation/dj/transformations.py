"""The forms that make and change notes."""

from tuiseq.notation.dj import tree, vocabulary
from tuiseq.notation.dj.fields import Fields, members_of
from tuiseq.notation.dj.forms import Reader, form
from tuiseq.notation.dj.settings import only_part, read_effect
from tuiseq.notation.dj.tree import ONE, Bars, Changed, Part, Size, Tone, UnderEffect
from tuiseq.notation.dj.values import Atom, Record, Value, refusal
from tuiseq.notation.dj.vocabulary import NOTE_NAMES, RESTS
from tuiseq.notation.pattern_words import names_a_drum, pattern_in
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.score.song import check_section_name
from tuiseq.score.source import Spliced
from tuiseq.theory.drums import COMMON, ONLY_DRUMS
from tuiseq.theory.key_names import read_key


def _notes(reader: Reader, fields: Fields) -> Part:
    return _not_audio(reader.partition(fields[1]), fields.record)


def _not_audio(part: Part, record: Record) -> Part:
    if part.size.audio:
        hint = "put it inside the filter, around the notes"
        raise Problem(f"{record.label} changes notes, and this is audio", hint, record.span)
    return part


def note_effect(reader: Reader, record: Record, name: str) -> Part:
    """Puts a part under a note effect, whose parameters are the record's fields."""
    part, effect = _not_audio(reader.partition(only_part(record)), record), read_effect(record, name)
    size = part.size.wrapped()._replace(patterns=part.size.patterns + 1)
    return UnderEffect(part.length, size, part, effect, record.span) if part.size.sounds and part.length else part


def is_plain_transposition(record: Record) -> bool:
    """Whether a `transpose` only moves by a fixed number of semitones, which needs no note effect."""
    named = {vocabulary.FIELDS.get(name, name): value for name, value in record.fields.items() if isinstance(name, str)}
    semitones = named.get("semitones")
    moves = isinstance(semitones, Record) or (isinstance(semitones, Atom) and not semitones.name.isalpha())
    return not moves and not named.keys() & {"degrees", "every", "chance", "layer"}


@form("Scales every length. Audio keeps its pitch, and follows the tempo", "factor", of_notes=True)
def stretch(reader: Reader, fields: Fields) -> Part:
    return tree.scaled(reader.partition(fields[1]), fields.amount("factor"))


@form("Scales notes or audio to this total, which is beats at a set's tempo", "seconds", of_notes=True)
def duration(reader: Reader, fields: Fields) -> Part:
    part, seconds = reader.partition(fields[1]), fields.amount("seconds")
    return tree.scaled(part, seconds / part.length) if part.length else part


@form("Moves every pitch", "semitones", of_notes=True)
def transpose(reader: Reader, fields: Fields) -> Part:
    part = _notes(reader, fields)
    return Changed(part.length, part.size.wrapped(), part, semitones=fields.whole("semitones", signed=True))


@form("The rhythm, on one pitch", "note", of_notes=True)
def bourdon(reader: Reader, fields: Fields) -> Part:
    part, one = _notes(reader, fields), reader.partition(fields["note"])
    if not one.size.sounds:
        return tree.rest(part.length)
    if not isinstance(one, Tone):
        raise refusal(fields["note"], "one note")
    return Changed(part.length, part.size.wrapped(), part, pitch=one.pitch)


@form("Silence as long as the part, or so many rests", "amount", of_notes=True)
def mute(reader: Reader, fields: Fields) -> Part:
    if "amount" in fields:
        if 1 in fields:
            raise Problem("give a number of rests or a part to silence, not both", span=fields.record.span)
        return tree.rest(fields.amount("amount"))
    return tree.rest(reader.partition(fields[1]).length)


@form("A note or a chord, so many times", "note", "amount", parts=0, of_notes=True)
def drone(reader: Reader, fields: Fields) -> Part:
    return tree.repeated(_chord_of(reader, fields["note"]), fields.whole("amount"))


@form("Its members together", of_notes=True)
def chord(reader: Reader, fields: Fields) -> Part:
    return _chord_of(reader, fields[1])


def _chord_of(reader: Reader, value: Value) -> Part:
    return tree.together([reader.partition(member) for member in reader.values_in(members_of(value))])


@form("A bar in quotes, which can keep changing", "bars", of_notes=True)
def pattern(reader: Reader, fields: Fields) -> Part:
    text, length = fields.word(1, 'a pattern in quotes, such as "bd*4"'), tree.BAR * fields.amount("bars", 1)
    read = pattern_in(Spliced.at(text.name, text.offset))
    reader.instruments.drums_named |= names_a_drum(read, ONLY_DRUMS & COMMON.keys())
    bars = Bars(length, Size(1, 1, patterns=1), read, text.offset)
    return tree.used(bars, text.span.uses) if length else tree.rest(length)


@form("The member that the scene names, or else the unnamed one", of_notes=True, takes_others=True)
def sections(reader: Reader, fields: Fields) -> Part:
    record = fields.record
    named = {name: value for name, value in record.fields.items() if isinstance(name, str)}
    if not named:
        raise Problem(f"{record.label} needs a member with a name", "write: sections(verse:A chorus:B)", record.span)
    for name in named:
        with as_problem(record.places[name]):
            reader.sections.setdefault(check_section_name(name), record.places[name])
    if chosen := named.get(reader.section or "") or record.fields.get(1):
        return reader.music(chosen)
    return tree.rest(reader.music(next(iter(named.values()))).length)


@form("The key of the patterns in it", "name", of_notes=True)
def key(reader: Reader, fields: Fields) -> Part:
    name, part = fields.word("name", "a key in quotes, such as 'D dorian'"), _notes(reader, fields)
    with as_problem(name.span):
        return Changed(part.length, part.size.wrapped(), part, key=read_key(name.name))


@form("Who plays it. More fields are its parameters", "name", of_notes=True, takes_others=True)
def instrument(reader: Reader, fields: Fields) -> Part:
    return _played_by(reader, fields, "name", _notes(reader, fields))


def _played_by(reader: Reader, fields: Fields, field: str, part: Part) -> Part:
    name = fields.word(field, "the name of an instrument")
    setup = reader.instruments.read_setup(name, fields.others, fields.record.places)
    return Changed(part.length, part.size.wrapped(), part, setup=setup)


def _one_note(reader: Reader, fields: Fields, pitch: int) -> Part:
    tone = tree.scaled(Tone(ONE, tree.ONE_NOTE, pitch, fields.record.whole), fields.amount("seconds", 1))
    return _played_by(reader, fields, "instrument", tone) if "instrument" in fields else tone


@form("One note, in semitones from a4", "height", "seconds", "instrument", parts=0, of_notes=True)
def sample(reader: Reader, fields: Fields) -> Part:
    return _one_note(reader, fields, NOTE_NAMES["a4"] + fields.whole("height", signed=True))


@form("One note, field by field", "name", "octave", "sharp", "seconds", "instrument", parts=0, of_notes=True)
def note(reader: Reader, fields: Fields) -> Part:
    letter = fields.word("name", "a letter from a to g")
    if letter.name in RESTS:
        return tree.rest(fields.amount("seconds", 1))
    if len(letter.name) != 1 or letter.name not in NOTE_NAMES:
        raise refusal(letter, "a letter from a to g")
    sharp = fields.word("sharp", "true or false").name if "sharp" in fields else "false"
    if sharp not in ("true", "false"):
        raise refusal(fields["sharp"], "true or false")
    return _one_note(reader, fields, NOTE_NAMES[letter.name] + 12 * (fields.whole("octave", 4) - 4) + (sharp == "true"))


@form("A rest", "seconds", parts=0, of_notes=True)
def silence(reader: Reader, fields: Fields) -> Part:
    return tree.rest(fields.amount("seconds", 1))
