"""What a reader says of each word of a text, for colours, help, completion and nudges."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias

from tuiseq.catalog.parameters import Parameter
from tuiseq.score.source import Span

Kind: TypeAlias = Literal[
    "comment",
    "text",  # a title or a composer
    "header",  # the name that starts a line, as in `Speed:` or `cutoff:`
    "field",  # the name of a setting inside a line or a record, as in `cutoff=` or `factor:`
    "joiner",  # a sign that belongs to the word before it, such as the colon of either of those
    "keyword",
    "name",  # one that the score gives: a definition, a variable or a tune
    "section",  # the name of one, which is also a scene's
    "bus",  # the name of one, on the line that starts it
    "note",  # or whatever else sounds: a chord, a degree, a drum or a sample
    "rest",
    "length",  # of the note or the rest that it touches
    "index",  # the 2 of the sample `hit:2`
    "number",
    "instrument",
    "effect",
    "tonic",
    "scale",
    "file",
    "value",  # of a parameter or a header
    "wave",
    "operator",  # a sign that changes the music, such as `*` or `>`
    "factor",  # the number after an operator
    "argument",  # what stands in the brackets of a rhythm
    "quote",
    "sign",  # any other
    "unknown",  # a word that means nothing yet
]
Syntax: TypeAlias = Literal["solfege", "dj", "rtttl", "pattern", "value"]


class Scope(NamedTuple):
    """What a word belongs to."""

    syntax: Syntax  # "value" is the syntax of the command line, which a line's value and DJ's quotes have too
    start: int = 0  # where its value or its pattern begins
    bracket: int = -1  # where the innermost bracket or `local` of DJ opens, if one is open
    quote: str = ""  # the one that it stands in
    instrument: str = ""  # of its voice, as the catalog names it; empty if the score names none
    drums: bool = False  # that instrument plays drums
    parameters: Mapping[str, Parameter] = MappingProxyType({})  # those that can be set here, the nearest panel first
    record: str = ""  # the label of the DJ record that it stands in
    field: str = ""  # the header or the field that it names, or whose value it is
    panel: str = ""  # the instrument or the effect that has `parameter`; empty for the voice's own controls
    parameter: Parameter | None = None  # the one that it names, or whose value it is
    wave: str = ""  # the one whose brackets it stands in
    sections: tuple[str, ...] = ()  # the names of the `Section:` line that it stands under
    bus: str | None = None  # the name of the one that it stands under, if it is in no voice


class Token(NamedTuple):
    kind: Kind
    span: Span
    scope: Scope
