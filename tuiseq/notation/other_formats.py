"""Knows by sight some notations that tuiseq does not read, so that it can say which one a file is."""

import re

from tuiseq.score import Diagnostic, Span

_LOOKED_AT = 20_000
_COMPOSER_NOTE = r"(?:32|16|[1248])\.?(?:#?[a-g][1-3]|-)"
_NOTE = r"\d{0,2}[a-gp][#b.]{0,2}\d?\.?"
# What marks each out, its name, and what to do.
_FORMATS = (
    (
        r"(?m)^(?:%abc|X: *\d+ *$|[TML]:.*\n(?:[A-Z%].*\n){0,20}K: *[A-G])",
        "ABC notation",
        "tuiseq writes ABC, but does not read it; solfège is the nearest of its notations",
    ),
    (
        rf"(?is)\A(?>.*?\b[dob] ?= ?\d++[\w\s=,]{{0,80}}+:).*?(?<![\w#])"
        rf"({_NOTE}\s{{0,9}}+[|;]\s{{0,99}}+(?:#\s[^\n]*+\s*+)?{_NOTE}(?!\w)|{_NOTE}v[\d-]*(?!\w))",
        "PTTTL, a polyphonic RTTTL",
        "save each of its voices as an .rtttl file of its own, without | ; and v, and play their folder",
    ),
    (
        rf"(?im)(?<![^\s:])(?<!, )(?:{_COMPOSER_NOTE}[ \t\n]+){{3}}{_COMPOSER_NOTE}(?!\S)"
        rf"|\A\s*(?:{_COMPOSER_NOTE}(?:\s+|\Z))+\Z",
        "Nokia Composer notation",
        "in RTTTL, 8#d2 is 8d#6, 8- is 8p, and commas part the notes:  name:d=4,o=5,b=120:8d#6,8p",
    ),
    (r"(?im)^BEGIN:[IE]MELODY", "iMelody", "tuiseq reads ring tones in RTTTL:  name:d=4,o=5,b=120:c,e,g"),
    (r"<score-(?:part|time)wise", "MusicXML", "tuiseq writes MusicXML, but does not read it"),
    (r'(?m)^[ \t]*\\(?:version +"|relative\b|score *\{)', "LilyPond", "solfège is the nearest of tuiseq's notations"),
)


def other_format(text: str) -> Diagnostic | None:
    """The error that names the notation of a text which could not be read, if it is one of these."""
    for pattern, name, hint in _FORMATS:
        found = re.search(pattern, text[:_LOOKED_AT])
        # Notes without commas under an RTTTL header are RTTTL with a mistake.
        if found and not ("Composer" in name and re.search(r"(?i)\b[dob]=\d+:", text[:_LOOKED_AT])):
            span = Span(*found.span(found.lastindex or 0))
            return Diagnostic("error", span, f"this is {name}, which tuiseq does not read", hint)
    return None
