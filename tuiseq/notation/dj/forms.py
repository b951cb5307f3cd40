"""A form is what a record means. It declares its fields and its number of parts, and returns a part of the tree."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from tuiseq.notation.context import SoundFinder
from tuiseq.notation.dj.fields import Fields
from tuiseq.notation.dj.instruments import Instruments
from tuiseq.notation.dj.tree import Part
from tuiseq.notation.dj.values import Items, Value
from tuiseq.score import RawSamples, Report, Span


class Reader(Protocol):
    """What a form may ask of the interpreter."""

    report: Report
    sounds: SoundFinder
    instruments: Instruments
    raw_samples: dict[Items, RawSamples]
    section: str | None  # the scene that the music is read for
    sections: dict[str, Span]  # the names that have been met

    def music(self, value: Value) -> Part: ...

    def partition(self, value: Value) -> Part: ...

    def values_in(self, items: Items) -> list[Value]: ...


Meaning = Callable[[Reader, Fields], Part]


@dataclass(frozen=True)
class Form:
    meaning: Meaning
    help: str
    fields: tuple[str, ...]
    parts: int
    of_notes: bool  # it belongs in a partition; the others are music
    takes_others: bool  # it accepts fields that it does not declare


FORMS: dict[str, Form] = {}


def form(
    help: str, *fields: str, parts: int = 1, of_notes: bool = False, takes_others: bool = False
) -> Callable[[Meaning], Meaning]:
    def register(meaning: Meaning) -> Meaning:
        FORMS[meaning.__name__] = Form(meaning, help, fields, parts, of_notes, takes_others)
        return meaning

    return register
