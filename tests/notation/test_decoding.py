import unicodedata

import pytest

from tuiseq.notation.decoding import decode

TEXT = "Título: Été\n dó ré\n"
SAVED = {
    "utf-8": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + TEXT).encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "old mac": TEXT.replace("\n", "\r").encode(),
    "decomposed": unicodedata.normalize("NFD", TEXT).encode(),
    "non-breaking": TEXT.replace(" ", "\xa0").encode(),
    "dos": TEXT.encode("cp1252") + b"\x1a",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_text(form):
    assert decode(SAVED[form]) == TEXT
