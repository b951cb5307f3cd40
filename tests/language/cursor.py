"""A text with `¦` where the cursor is."""

from pathlib import Path

from tuiseq.language.document import Document


def at_cursor(marked, notation="solfege"):
    return Document(Path("score"), marked.replace("¦", "").split("\n"), notation), marked.index("¦")


def rewritten(document, span, text):
    return document.text[: span.start] + text + document.text[span.end :]
