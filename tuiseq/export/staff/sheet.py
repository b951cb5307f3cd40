"""Sheet music, engraved by verovio from the MusicXML."""

import re
from collections import defaultdict
from html import escape
from importlib.resources import files
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import verovio

from tuiseq.export.piece import Piece
from tuiseq.export.staff.elements import add
from tuiseq.export.staff.musicxml import to_musicxml
from tuiseq.score import InputError

MOST_NOTES = 50_000
_A4 = {"pageWidth": 2100, "pageHeight": 2970, "pageMarginLeft": 130, "pageMarginRight": 105, "pageMarginTop": 190}
_LAYOUT = {"scale": 75, "spacingSystem": 10, "multiRestStyle": "block", "header": "none", "footer": "none"}
_LYRICS = {"lyricWordSpace": 2.2, "lyricLineThickness": 0.15}
_OUTPUT = {"xmlIdSeed": 1, "smuflTextFont": "none"}
_MUSIC_TEXT = re.compile('<tspan font-family="Leipzig" font-size="[0-9]+px">([^<]*)')
_SIGNS = str.maketrans("\ueca5\uecb7\uea64\uea66", "♩.♭♯")
_ID = "{http://www.w3.org/XML/1998/namespace}id"


def to_pages(piece: Piece, warnings: list[str], part: str | None = None) -> list[str]:
    """An SVG for each page of A4."""
    if sum(len(line.tones) for line in piece.lines) > MOST_NOTES:
        raise InputError.of(f"sheet music takes {MOST_NOTES:,} notes at most", "export it as .musicxml or .mid")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # verovio sets its default path only for the thread that imported it.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(_A4 | _LAYOUT | _LYRICS | _OUTPUT)
    score = ElementTree.fromstring(to_musicxml(piece, warnings, part))
    for harmony in score.iter("harmony"):  # verovio would print the degrees a second time
        harmony[:] = [child for child in harmony if child.tag != "degree"]
    for number, measure in enumerate(score.iterfind("part[1]/measure")):
        measure.set("id", f"bar{number}")
    is_loaded = toolkit.loadData(ElementTree.tostring(score, "unicode"))
    if is_loaded and (keys := _later_keys(score)):
        is_loaded = toolkit.loadData(_with_keys(toolkit.getMEI(), keys))
    if not is_loaded:
        raise InputError.of("verovio could not engrave this", "export it as .musicxml, for another program")
    pages = (toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount()))
    return [_with_heading(_MUSIC_TEXT.sub(_as_unicode, page), piece, number) for number, page in enumerate(pages, 1)]


def _later_keys(score: Element) -> dict[str, dict[int, int]]:
    """The new signature of each staff whose key changes, by the id of the bar."""
    found, staves_above = defaultdict[str, dict[int, int]](dict), 0
    for part in score.iter("part"):
        staves = int(part.findtext("measure/attributes/staves", "1"))
        for number, measure in enumerate(part[1:], 1):
            for key in measure.iterfind("attributes/key"):
                for staff in [int(key.attrib["number"])] if "number" in key.attrib else range(1, staves + 1):
                    found[f"bar{number}"][staves_above + staff] = int(key.findtext("fifths", "0"))
        staves_above += staves
    return found if staves_above > 1 else {}


def _with_keys(mei: str, keys: dict[str, dict[int, int]]) -> str:
    """Puts changes of key into verovio's own format. From MusicXML, it gives all staves those of the first."""
    root = ElementTree.fromstring(re.sub(' xmlns="[^"]*"', "", mei, count=1))
    for parent in [element for element in root.iter() if element.tag in ("section", "ending")]:
        for change in parent.findall("scoreDef"):
            change[:] = [child for child in change if child.tag != "keySig"]
        for measure in parent.findall("measure"):
            if own := keys.get(measure.get(_ID, "")):
                place = [*parent].index(measure)
                if not place or (change := parent[place - 1]).tag != "scoreDef":
                    parent.insert(place, change := Element("scoreDef"))
                group = add(change, "staffGrp")
                for staff, fifths in own.items():
                    signature = f"{abs(fifths)}{'s' * (fifths > 0)}{'f' * (fifths < 0)}"
                    add(add(group, "staffDef", n=str(staff)), "keySig", sig=signature)
    return ElementTree.tostring(root, "unicode")


def _as_unicode(found: re.Match[str]) -> str:
    """Replaces text in a music font, which viewers lack: a tempo's note, and the accidental of a chord."""
    return f'<tspan font-size="450px">{"".join(found[1].split()).translate(_SIGNS)}'


def _with_heading(page: str, piece: Piece, number: int) -> str:
    """Adds a heading to a page, since verovio's own omits the composer, and resvg draws it off the page."""
    if number == 1:
        title_size = min(40, 2400 // max(len(piece.title), 1))
        heading = _text(piece.title, 50, 4, "middle", title_size) + _text(piece.composer, 95, 6.2, "end", 22)
    else:
        heading = _text(f"{piece.title}, page {number}", 95, 4, "end", 20)
    return f"{page.rpartition('</svg>')[0]}{heading}</svg>\n"


def _text(text: str, x: float, y: float, anchor: str, size: int) -> str:
    font = f'font-family="Times, serif" font-size="{size}"'
    return f'<text x="{x}%" y="{y}%" text-anchor="{anchor}" {font}>{escape(text)}</text>'
