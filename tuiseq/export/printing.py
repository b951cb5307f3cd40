"""Prints SVG pictures with Typst: as one PDF of vectors and text, or as a PNG each."""

import json

import typst

from tuiseq.export.piece import Piece

_PAGE_PPI, _PLOT_PPI = 190.5, 72
# The pictures and the title come in as data, so nothing that a score says is read as Typst's markup.
_PAGES = b"""
#set document(title: sys.inputs.title, author: sys.inputs.composer, date: none)
#set page(paper: "a4", margin: 0pt)
#for svg in json(bytes(sys.inputs.pages)) { page(image(bytes(svg), format: "svg", width: 100%, height: 100%)) }
"""
_PLOT = b"""
#set page(width: auto, height: auto, margin: 0pt)
#image(bytes(sys.inputs.svg), format: "svg", width: int(sys.inputs.width) * 1pt)
"""
# The last font of each list comes with Typst. verovio leaves lyrics the room that they take in Times.
_SERIF = "Times, Times New Roman, Liberation Serif, Libertinus Serif"
_SANS = "Helvetica, Arial, DejaVu Sans, Liberation Sans, Noto Sans, DejaVu Sans Mono"


def printed(pages: list[str], piece: Piece, as_pdf: bool) -> list[bytes]:
    pages = [page.replace('font-family="Times, serif"', f'font-family="{_SERIF}"') for page in pages]
    inputs = {"title": piece.title, "composer": piece.composer, "pages": json.dumps(pages)}
    return _files(typst.compile(_PAGES, format="pdf" if as_pdf else "png", ppi=_PAGE_PPI, sys_inputs=inputs))


def plot_as_png(svg: str, width: int) -> list[bytes]:
    inputs = {"svg": svg.replace('font-family="sans-serif"', f'font-family="{_SANS}"'), "width": str(width)}
    return _files(typst.compile(_PLOT, format="png", ppi=_PLOT_PPI, sys_inputs=inputs))


def _files(compiled: bytes | list[bytes]) -> list[bytes]:
    return [compiled] if isinstance(compiled, bytes) else compiled
