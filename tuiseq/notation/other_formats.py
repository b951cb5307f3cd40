"""Knows by sight some notations that tuiseq does not read, so that it can say which one a file is."""

import re

from tuiseq.score import Diagnostic, Span

_LOOKED_AT = 20_000
_COMPOSER_NOTE = r"(?:32|16|[1248])\.?(?:#?[a-g][1-3]|-)"
_NOTE = r"\d{0,2}[a-gp][#b.]{0,2}\d?\.?"

_THEN = "then play x.mid, or write it as a score:  tuiseq export x.mid -o x.solfege"
_FROM_A_PROGRAM = f"open it in MuseScore or another notation program, and export it as MIDI; {_THEN}"
# The formats that come in through MIDI, each with its name and the way.
_ABC = "ABC notation", f"turn it into MIDI:  abc2midi x.abc -NFER -o x.mid  and {_THEN}"
_MUSICXML, _COMPRESSED = ("MusicXML", _FROM_A_PROGRAM), ("compressed MusicXML", _FROM_A_PROGRAM)
_MUSESCORE = "a MuseScore file", f"open it in MuseScore, and export it as MIDI; {_THEN}"
_BY_ENDING = {".abc": _ABC, ".musicxml": _MUSICXML, ".xml": _MUSICXML, ".mxl": _COMPRESSED}
_BY_ENDING |= {".mscz": _MUSESCORE, ".mscx": _MUSESCORE}
SHEET_MUSIC_ENDINGS = tuple(_BY_ENDING)
# What no score of tuiseq's has. These are sought in a file's first bytes, without the zeros of UTF-16.
_MARK = rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?"
_TUNE = rb"(?:X:[ \t]*\d+|%abc\b|T:)(?:[^\r\n]*+[\r\n]++(?=[ \t]*[A-Za-z+]:|%)){1,99}?K:"
_BY_CONTENT = (
    (rb"\APK\x03\x04.*\.mscx", _MUSESCORE),
    (rb"\APK\x03\x04(?!.*epub).*(?:musicxml|META-INF/container\.xml)", _COMPRESSED),
    (rb"\A%b\s*(?=<[?!sm]).*<score-(?:part|time)wise" % _MARK, _MUSICXML),
    (rb"\A%b\s*(?=<[?!m]).*<museScore" % _MARK, _MUSESCORE),
    (rb"(?:\A%b|[\r\n])%b" % (_MARK, _TUNE), _ABC),
)
# What marks out a text that could not be read, its name, and what to do.
_FORMATS = (
    (r"(?m)^(?:%abc|X: *\d+ *$|[TML]:.*\n(?:[A-Z%].*\n){0,20}K: *[A-G])", *_ABC),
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
    (r"<score-(?:part|time)wise", *_MUSICXML),
    (r'(?m)^[ \t]*\\(?:version +"|relative\b|score *\{)', "LilyPond", "solfège is the nearest of tuiseq's notations"),
)


def sheet_music_format(data: bytes, file_name: str) -> tuple[str, str] | None:
    """The message and the hint for a file that is ABC, MusicXML or MuseScore's, by its content or else by its name."""
    start = data[:_LOOKED_AT]
    start = start + data[-_LOOKED_AT:] if start.startswith(b"PK") else start.replace(b"\0", b"")  # a zip's list is last
    is_likely = b"K:" in start or b"<score-" in start or b"<museScore" in start or start.startswith(b"PK")
    by_content = (found for pattern, found in _BY_CONTENT if is_likely and re.search(pattern, start, re.DOTALL))
    by_ending = (found for ending, found in _BY_ENDING.items() if file_name.lower().endswith(ending))
    found = next(by_content, None) or next(by_ending, None)
    return found and (_not_read(found[0]), found[1])


def _not_read(name: str) -> str:
    return f"this is {name}, which tuiseq does not read"


def other_format(text: str) -> Diagnostic | None:
    """The error that names the notation of a text which could not be read, if it is one of these."""
    for pattern, name, hint in _FORMATS:
        found = re.search(pattern, text[:_LOOKED_AT])
        # Notes without commas under an RTTTL header are RTTTL with a mistake.
        if found and not ("Composer" in name and re.search(r"(?i)\b[dob]=\d+:", text[:_LOOKED_AT])):
            span = Span(*found.span(found.lastindex or 0))
            return Diagnostic("error", span, _not_read(name), hint)
    return None
