"""The table of notations, and the one way in to all of them."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Protocol, cast

from tuiseq.notation.changing import with_identities, with_its_pass
from tuiseq.notation.context import Context
from tuiseq.notation.decoding import decode
from tuiseq.notation.limits import MAX_BYTES
from tuiseq.notation.other_formats import other_format, sheet_music_format
from tuiseq.notation.problem import Problem
from tuiseq.notation.tokens import Tokens
from tuiseq.score import MIDI, Diagnostic, Reading, Report, Score, Source, Span, TooManyErrors


class Notation(Protocol):
    """What a notation's package offers."""

    def read(self, text: str, report: Report, context: Context) -> Score | None: ...

    def recognizes(self, text: str) -> bool: ...

    def tokens_of(self, text: str) -> Tokens: ...


# Each is a package of this name, with the endings of its files. A text whose name says nothing goes to the first that
# recognizes it and reads it.
NOTATIONS = {"rtttl": (".rtttl", ".rtx"), "solfege": (".solfege", ".musical"), "dj": (".dj", ".oz")}
EXTENSIONS = tuple(extension for extensions in NOTATIONS.values() for extension in extensions)
MIDI_EXTENSIONS = (".mid", ".midi", ".kar", ".rmi")
_LONGEST_WRAPPER = 4096  # bytes before a MIDI file's own start


def is_midi_name(file_name: str) -> bool:
    return file_name.lower().endswith(MIDI_EXTENSIONS)


def ending_of(notation: str) -> str:
    return (MIDI_EXTENSIONS if notation == MIDI else NOTATIONS[notation])[0]


def is_midi(data: bytes, file_name: str) -> bool:
    """Whether the data is a MIDI file, even a damaged one. Plain text is none, whatever the file is called."""
    start = data[:_LONGEST_WRAPPER]
    return b"MThd\0" in start or (is_midi_name(file_name) and "\0" in decode(start))


def named_by(file_name: str) -> str | None:
    """The notation that the ending of a file's name stands for."""
    return next((name for name, extensions in NOTATIONS.items() if file_name.lower().endswith(extensions)), None)


def _package(notation: str) -> Notation:
    return cast(Notation, import_module(f"tuiseq.notation.{notation}"))


def tokens_of(text: str, notation: str) -> Tokens:
    """What a notation's reader says of the words of a text, which may have errors."""
    return _package(notation).tokens_of(text)


def read(data: bytes, name: str, context: Context, notation: str | None = None) -> Reading:
    """Reads a score. Bad input gives diagnostics, never an exception."""
    if b"MThd\0" not in data[:_LONGEST_WRAPPER] and (other := sheet_music_format(data, "" if notation else name)):
        return Reading.refusal(name, *other)
    if len(data) > MAX_BYTES:
        return Reading.refusal(name, f"the file is larger than {MAX_BYTES // 1_000_000} MB", "split it into parts")
    if is_midi(data, name):
        return _read_midi(data, name, context)
    source = Source(name, decode(data))
    if "\0" in source.text:
        return Reading.refusal(name, "this is not a text file", "save a score as plain text, in UTF-8")
    first = None
    for candidate in [notation] if notation else _likely_notations(source):
        reading = _read_as(candidate, source, context, partial(_package(candidate).read, source.text))
        if reading.score:
            return reading
        first = first or reading
    if refusal := other_format(source.text):
        return Reading(source, first.notation if first else None, None, (refusal,))
    if is_midi_name(name) and not notation:
        return _read_midi(data, name, context)
    message = "this does not look like a score" if source.text.strip() else "the file is empty"
    hint = f"name the notation with --format, or end the file's name in {', '.join(EXTENSIONS)}"
    return first or Reading(source, None, None, (Diagnostic("error", Span(0, 0), message, hint),))


def _likely_notations(source: Source) -> Iterable[str]:
    named = named_by(source.name)
    return [named] if named else (name for name in NOTATIONS if _package(name).recognizes(source.text))


def _read_midi(data: bytes, name: str, context: Context) -> Reading:
    from tuiseq.notation import midi

    return _read_as(MIDI, Source(name, ""), context, partial(midi.read, data))


def _read_as(
    notation: str, source: Source, context: Context, reader: Callable[[Report, Context], Score | None]
) -> Reading:
    report = Report()
    try:
        with _without_collection():
            score = reader(report, context)
            if score and not report.failed:
                score = with_its_pass(with_identities(score))
                score = score if context.seed is None else replace(score, seed=context.seed)
    except Problem as problem:
        problem.report(report, Span(0, 0))
        score = None
    except TooManyErrors:
        score = None
    return Reading(source, notation, None if report.failed else score, report.diagnostics)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pauses the garbage collector, which would walk the growing list of notes again and again for nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
