"""Prints pages of sheet music with Typst: as one PDF of vectors and text, or as a PNG each."""

import json

import typst

from tuiseq.export.piece import Piece

_PIXELS_IN_AN_INCH = 190.5
# The pages and the title come in as data, so nothing that a score says is read as Typst's markup.
_DOCUMENT = b"""
#set document(title: sys.inputs.title, author: sys.inputs.composer, date: none)
#set page(paper: "a4", margin: 0pt)
#for svg in json(bytes(sys.inputs.pages)) { page(image(bytes(svg), format: "svg", width: 100%, height: 100%)) }
"""
# verovio leaves lyrics the room that they take in Times. The last font comes with Typst, and is hardly wider.
_FONTS = "Times, Times New Roman, Liberation Serif, Libertinus Serif"


def printed(pages: list[str], piece: Piece, as_pdf: bool) -> list[bytes]:
    pages = [page.replace('font-family="Times, serif"', f'font-family="{_FONTS}"') for page in pages]
    inputs = {"title": piece.title, "composer": piece.composer, "pages": json.dumps(pages)}
    files = typst.compile(_DOCUMENT, format="pdf" if as_pdf else "png", ppi=_PIXELS_IN_AN_INCH, sys_inputs=inputs)
    return [files] if isinstance(files, bytes) else files
