"""Sheet music, engraved by verovio from the MusicXML."""

import re
from html import escape
from importlib.resources import files

import verovio

from tuiseq.export.piece import Piece
from tuiseq.export.staff.musicxml import to_musicxml
from tuiseq.score import InputError

MOST_NOTES = 50_000
_A4 = {"pageWidth": 2100, "pageHeight": 2970, "pageMarginLeft": 100, "pageMarginRight": 100, "pageMarginTop": 190}
_OPTIONS = {
    "scale": 75,
    "header": "none",
    "footer": "none",
    "xmlIdSeed": 1,
    "smuflTextFont": "none",
    "spacingSystem": 10,
}
_QUARTER_NOTE = re.compile('<tspan font-family="Leipzig" font-size="[0-9]+px">\ueca5(\\s*\uecb7)?')


def to_pages(piece: Piece, warnings: list[str]) -> list[str]:
    """An SVG for each page of A4."""
    if sum(len(line.tones) for line in piece.lines) > MOST_NOTES:
        raise InputError(f"error: sheet music takes {MOST_NOTES:,} notes at most; export it as .musicxml or .mid")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # Its default is set for the thread that imported it only.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(_A4 | _OPTIONS)
    if not toolkit.loadData(to_musicxml(piece, warnings).decode()):
        raise InputError("error: verovio could not engrave this; export it as .musicxml, for another program")
    pages = (toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount()))
    # The tempo's note is text in a music font, which viewers lack.
    pages = (_QUARTER_NOTE.sub(lambda note: '<tspan font-size="450px">♩' + "." * bool(note[1]), page) for page in pages)
    return [_with_heading(page, piece, number) for number, page in enumerate(pages, 1)]


def _with_heading(page: str, piece: Piece, number: int) -> str:
    """verovio's own heading leaves the composer out, and resvg draws it off the page."""
    first = [
        (piece.title, 50, 4, "middle", min(40, 2400 // max(len(piece.title), 1))),
        (piece.composer, 95, 6.2, "end", 22),
    ]
    texts = (
        f'<text x="{x}%" y="{y}%" text-anchor="{anchor}" font-family="Times, serif" font-size="{size}">'
        f"{escape(text)}</text>"
        for text, x, y, anchor, size in (
            first if number == 1 else [(f"{piece.title}, page {number}", 95, 4, "end", 20)]
        )
    )
    return f"{page.rpartition('</svg>')[0]}{''.join(texts)}</svg>\n"
