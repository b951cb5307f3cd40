import unicodedata

import pytest

from tuiseq.notation.decoding import decode, encode_like
from tuiseq.score import InputError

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


@pytest.mark.parametrize("text", ["a\u2060b", "% “½", "│", "% õ", "% ─", "% к", "ú™"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_short_and_odd_text_in_unicode_is_not_taken_for_windows_text(text, encoding):
    assert decode(text.encode(encoding)) == text.replace("\u2060", " ")


def test_a_marked_file_with_a_stray_byte_still_starts_with_its_notes():
    assert decode(b"\xef\xbb\xbfdo re\n% \xff") == "do re\n% ÿ"


@pytest.mark.parametrize("form", SAVED)
def test_text_that_was_not_edited_gives_the_same_bytes(form):
    assert encode_like(TEXT, SAVED[form], "a") == SAVED[form]


COMMENTS = {
    "shift-jis": "% さくら、やよいの空は あ".encode("shift_jis"),
    "stray byte": "% Été à Ålesund ".encode() + b"\x81",
    "koi8": "% Калинка".encode("koi8-r"),
    "decomposed": unicodedata.normalize("NFD", "% Été\xa0!\u3000é").encode(),
}


@pytest.mark.parametrize("comment", COMMENTS)
@pytest.mark.parametrize("between", [b"\n", b"\r\n", b"\r", b" "], ids=["lf", "crlf", "cr", "same line"])
def test_an_edit_changes_only_its_own_bytes(comment, between):
    original = b"do re mi" + between + COMMENTS[comment] + b"\nfa\xc2\xa0sol\r\nla"
    edited = decode(original).replace("do re", "si re")
    assert encode_like(edited, original, "a") == original.replace(b"do re", b"si re")


def test_a_line_that_is_moved_keeps_its_bytes_and_a_new_one_ends_like_the_first():
    comment = COMMENTS["shift-jis"]
    read = decode(comment)
    assert encode_like(f"{read}\nre\ndo\n", b"do\r\n" + comment, "a") == comment + b"\r\nre\r\ndo\r\n"


def test_a_sign_that_the_encoding_lacks_is_refused_at_its_line():
    with pytest.raises(InputError, match="a:2: error: this file is not UTF-8 and cannot hold '♯'"):
        encode_like("% é\nfa♯", "% é\nfa".encode("cp1252"), "a")
