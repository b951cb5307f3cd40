"""Binds the pages of sheet music into one PDF, in which they stay vectors and their text stays text."""

import json

import typst

from tuiseq.export.piece import Piece
from tuiseq.export.staff.sheet import to_pages

# The pages and the title come in as data, so nothing that a score says is read as Typst's markup.
_DOCUMENT = b"""
#set document(title: sys.inputs.title, author: sys.inputs.composer, date: none)
#set page(paper: "a4", margin: 0pt)
#for svg in json(bytes(sys.inputs.pages)) { page(image(bytes(svg), format: "svg", width: 100%, height: 100%)) }
"""
# verovio makes room for Times. The last one comes with Typst, so it is always there.
_FONTS = "Times, Times New Roman, Liberation Serif, Libertinus Serif"


def to_pdf(piece: Piece, warnings: list[str], part: str | None = None) -> bytes:
    pages = [page.replace('"Times, serif"', f'"{_FONTS}"') for page in to_pages(piece, warnings, part)]
    inputs = {"title": piece.title, "composer": piece.composer, "pages": json.dumps(pages)}
    return typst.compile(_DOCUMENT, format="pdf", sys_inputs=inputs)
