"""Sheet music, engraved by verovio from the MusicXML."""

import re
from html import escape
from importlib.resources import files

import verovio

from tuiseq.export.piece import Piece
from tuiseq.export.staff.loading import load
from tuiseq.export.staff.musicxml import to_musicxml
from tuiseq.score import InputError

MOST_NOTES = 50_000
_A4 = {"pageWidth": 2100, "pageHeight": 2970, "pageMarginLeft": 130, "pageMarginRight": 105, "pageMarginTop": 190}
_LAYOUT = {"scale": 75, "spacingSystem": 10, "multiRestStyle": "block", "header": "none", "footer": "none"}
_ALL_STAVES = {"condense": "none", "systemDivider": "none"}  # later systems have no names to tell them by
_LYRICS = {"lyricWordSpace": 2.2, "lyricLineThickness": 0.15}
_OUTPUT = {"xmlIdSeed": 1, "smuflTextFont": "none"}
_MUSIC_TEXT = re.compile('<tspan font-family="Leipzig" font-size="[0-9]+px">([^<]*)')
_HALF_NOTE = re.compile('<text x="(?P<x>[0-9]+)" y="(?P<y>[0-9]+)"(?P<between>(?:(?!</text>).)*?)\ueca3', re.DOTALL)
_SIGNS = str.maketrans("\ueca5\uecb7\uea64\uea66", "♩.♭♯")


def to_pages(piece: Piece, warnings: list[str], part: str | None = None) -> list[str]:
    """An SVG for each page of A4."""
    if sum(len(line.tones) for line in piece.lines) > MOST_NOTES:
        raise InputError.of(f"sheet music takes {MOST_NOTES:,} notes at most", "export it as .musicxml or .mid")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # verovio sets its default path only for the thread that imported it.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(_A4 | _LAYOUT | _ALL_STAVES | _LYRICS | _OUTPUT)
    if not load(toolkit, to_musicxml(piece, warnings, part)):
        raise InputError.of("verovio could not engrave this", "export it as .musicxml, for another program")
    pages = (toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount()))
    pages = (_MUSIC_TEXT.sub(_as_unicode, _HALF_NOTE.sub(_with_half_note, page)) for page in pages)
    return [_with_heading(page, piece, number) for number, page in enumerate(pages, 1)]


def _with_half_note(found: re.Match[str]) -> str:
    """Draws the half note of a metronome mark, which text fonts lack."""
    head = '<ellipse rx="72" ry="46" transform="translate(80 -55) rotate(-25)"/>'
    stem = '<path d="M148 -75V-400" stroke-width="16"/>'
    look = f'transform="translate({found["x"]} {found["y"]})" fill="none" stroke="black" stroke-width="24"'
    return f'<g {look}>{head}{stem}</g><text x="{int(found["x"]) + 170}" y="{found["y"]}"{found["between"]}'


def _as_unicode(found: re.Match[str]) -> str:
    """Replaces text in a music font, which viewers lack: a tempo's note, and the accidental of a chord."""
    text = "".join(found[1].split()).translate(_SIGNS) or "\N{NO-BREAK SPACE}"  # an empty span would lose the place
    return f'<tspan font-size="450px">{text}'


def _with_heading(page: str, piece: Piece, number: int) -> str:
    """Adds a heading to a page, since verovio's own omits the composer."""
    if number == 1:
        title_size = min(40, 2400 // max(len(piece.title), 1))
        heading = _text(piece.title, 50, 4, "middle", title_size) + _text(piece.composer, 95, 6.2, "end", 22)
    else:
        heading = _text(f"{piece.title}, page {number}", 95, 4, "end", 20)
    return f"{page.rpartition('</svg>')[0]}{heading}</svg>\n"


def _text(text: str, x: float, y: float, anchor: str, size: int) -> str:
    font = f'font-family="Times, serif" font-size="{size}"'
    return f'<text x="{x}%" y="{y}%" text-anchor="{anchor}" {font}>{escape(text)}</text>'
