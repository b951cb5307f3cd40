"""The forms that make and change music: audio, merges, repeats and filters."""

import math
from fractions import Fraction
from typing import Literal

from tuiseq.catalog.patch import Patch
from tuiseq.notation import limits
from tuiseq.notation.dj import tree
from tuiseq.notation.dj.fields import Fields, members_of
from tuiseq.notation.dj.forms import Reader, form
from tuiseq.notation.dj.settings import only_part, read_effect
from tuiseq.notation.dj.tree import ZERO, Audio, Bounce, Copies, Part, Size, UnderEffect
from tuiseq.notation.dj.values import Atom, Pair, Record, number_of, refusal
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.score import Filtered, RawSamples, Score, Span
from tuiseq.wording import folded

DUCK = "duck"
_LOUDEST_ECHO = 1e6
_NO_PASSAGE = Score("dj", "", Fraction(60), ZERO, ())


class TooShort(Problem):
    """A fade that outlasts its music. It is not reported if a wrong part was left out of that music."""


@form("Notes as music")
def partition(reader: Reader, fields: Fields) -> Part:
    return reader.partition(fields[1])


@form("Raw samples, at 44,100 Hz")
def samples(reader: Reader, fields: Fields) -> Part:
    items = members_of(fields[1])
    if items not in reader.raw_samples:
        reader.raw_samples[items] = RawSamples(tuple(float(number_of(value)) for value in reader.values_in(items)))
        if any(abs(value) > 1 for value in reader.raw_samples[items].values):
            reader.report.warn(fields.record.span, "some of these samples are outside ~1.0 to 1.0")
    raw = reader.raw_samples[items]
    return (
        Audio(Fraction(items.size, raw.rate), tree.ONE_CLIP, raw, fields.record.span) if items.size else tree.rest(ZERO)
    )


@form("An audio file, by its path from the score's folder")
def wave(reader: Reader, fields: Fields) -> Part:
    name = fields.word(1, "a file's name in quotes")
    with as_problem(name.span):
        file = reader.sounds.audio_file(name.name)
    return Audio(file.seconds, tree.ONE_CLIP, file, fields.record.whole) if file.seconds else tree.rest(ZERO)


@form("Parts together, each with a weight: [0.5#A 0.5#B]")
def merge(reader: Reader, fields: Fields) -> Part:
    weights, parts = [], []
    for member in reader.values_in(members_of(fields[1])):
        if not isinstance(member, Pair) or isinstance(member.parts[0], Atom):
            raise refusal(member, "a weight and its music", "write: merge([0.5#First 0.5#Second])")
        weight, *music = member.parts  # more than one for a sharp: `0.5#c#4`
        weights.append(float(number_of(weight, "a weight")))
        parts.append(
            reader.music(music[0] if len(music) == 1 else Pair(music, Span(music[0].span.start, member.span.end)))
        )
    if (total := sum(map(abs, weights))) > 1 + 1e-9:
        reader.report.warn(fields.record.span, f"these weights add up to {total:g}", "above 1 the sum may be too loud")
    return tree.together(parts, weights)


@form("So many times, or repeated and cut to a length", "amount", "seconds")
def repeat(reader: Reader, fields: Fields) -> Part:
    part = reader.music(fields[1])
    if "amount" in fields and "seconds" in fields:
        raise Problem("give a number of times or a length, not both", span=fields.record.span)
    if "amount" in fields or ("seconds" not in fields and fields.record.label != "loop"):
        return tree.repeated(part, fields.whole("amount"))
    seconds = fields.amount("seconds")
    times = math.ceil(seconds / part.length) if part.length else 0
    return Copies(seconds, part.size.wrapped(times), part, times, part.length, cuts=True)


@form("The music, and later copies that die away", "delay", "decay", "repeat")
def echo(reader: Reader, fields: Fields) -> Part:
    part, delay = reader.music(fields[1]), fields.amount("delay")
    decay, times = float(fields.amount("decay", 1)), fields.whole("repeat", 1) + 1
    if decay > 1 and (times - 1) * math.log(decay) > math.log(_LOUDEST_ECHO):
        raise refusal(fields["decay"], "a decay under which the copies stay bounded")
    gain = 1.0
    if any(folded(str(field)) == "delai" for field in fields.record.fields):
        gain = 1 / times if decay == 1 else (1 - decay) / (1 - decay**times)
    return Copies(
        part.length + (times - 1) * delay, part.size.wrapped(times), part, times, delay, gain, decay, echoes=True
    )


def _bounce(
    record: Record,
    part: Part,
    kind: Literal["reverse", "clip", "fade", "cut", "effect"],
    *amounts: Fraction,
    effect: Patch | None = None,
) -> Part:
    length = amounts[1] - amounts[0] if kind == "cut" else part.length
    if max(length, part.length) > limits.MAX_FILTERED_SECONDS:
        problem = f"{record.label} is given more than {limits.MAX_FILTERED_SECONDS // 60} minutes of audio"
        raise Problem(problem, "filter shorter parts, and repeat the result", record.span)
    if not length or not (part.size.sounds or kind == "clip"):
        return tree.rest(length)
    sounds, work, depth, audio, patterns = part.size
    size = Size(sounds + (not audio), work + sounds + 1, depth + 1, True, patterns)
    return Bounce(length, size, part, Filtered(_NO_PASSAGE, kind, amounts, effect), record.span)


@form("Backwards")
def reverse(reader: Reader, fields: Fields) -> Part:
    return _bounce(fields.record, reader.music(fields[1]), "reverse")


@form("Clamps the samples between two levels", "low", "high")
def clip(reader: Reader, fields: Fields) -> Part:
    part, low, high = reader.music(fields[1]), fields.number("low"), fields.number("high")
    if low > high:
        raise refusal(fields["high"], f"a level of at least {float(low):g}")
    return _bounce(fields.record, part, "clip", low, high)


@form("An interval, padded with silence", "start", "finish")
def cut(reader: Reader, fields: Fields) -> Part:
    part, start, finish = reader.music(fields[1]), fields.number("start"), fields.number("finish")
    if start > finish:
        raise refusal(fields["finish"], f"a time of at least {float(start):g}")
    return _bounce(fields.record, part, "cut", start, finish)


def _fade_time(fields: Fields, name: str, *parts: Part, default: int | None = None) -> Fraction:
    seconds, shortest = fields.amount(name, default), min(part.length for part in parts)
    if seconds > shortest + Fraction(1, 100_000):  # a length that was typed as a rounded decimal is forgiven
        problem = f"this fade of {float(seconds):g} s is longer than its music, which lasts {float(shortest):g} s"
        raise TooShort(problem, span=fields[name].span)
    return min(seconds, shortest)


@form("Fades in and out, over so many seconds", "start", "out", "finish")
def fade(reader: Reader, fields: Fields) -> Part:
    part, out = reader.music(fields[1]), "finish" if "finish" in fields else "out"
    if out != "out" and "out" in fields:
        raise Problem("the fade's end is given twice", span=fields["out"].span)
    return _bounce(fields.record, part, "fade", *(_fade_time(fields, n, part, default=0) for n in ("start", out)))


@form("Two parts, overlapped", "seconds", parts=2)
def crossfade(reader: Reader, fields: Fields) -> Part:
    first, second = reader.music(fields[1]), reader.music(fields[2])
    overlap = _fade_time(fields, "seconds", first, second)
    leaving = _bounce(fields.record, first, "fade", ZERO, overlap)
    coming = _bounce(fields.record, second, "fade", overlap, ZERO)
    entry = first.length - overlap
    return tree.group([(ZERO, 1.0, leaving), (entry, 1.0, coming)], entry + second.length)


def effect(reader: Reader, record: Record, name: str) -> Part:
    """Puts a part through an effect of sound, whose parameters are the record's fields."""
    part = reader.music(only_part(record))
    if name == DUCK:  # it must hear the rest of the set, so it is not bounced
        return UnderEffect(part.length, part.size.wrapped(), part, read_effect(record, name), record.span)
    return _bounce(record, part, "effect", effect=read_effect(record, name))
