"""Cuts Oz text into lexemes."""

import re
from typing import TypeAlias

from tuiseq.score import Report, Span
from tuiseq.wording import quote

Lexeme: TypeAlias = tuple[str, str, Span]  # kind, text, place. A sign or a keyword is its own kind.

END_OF_TEXT = "the end of the file"
KEYWORDS = {"local", "in", "end", "fun", "proc", "declare", "if", "case", "for"}
LEXEME = re.compile(
    r"""(?P<word>[^\W\d]\w*(?:(?<=List)\.\w+)?|`[^`\n]*`)
    |(?P<comment>%.*|/\*(?s:.*?)\*/)
    |(?P<open_comment>/\*(?s:.*))
    |(?P<sign>[][(){}:|\#=+*/~-])
    |(?P<number>[0-9]+(?:\.[0-9]*(?:[eE]~?[0-9]+)?)?(?![\w.]))
    |(?P<text>'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|["“”„](?:[^"“”„\\]|\\\s)*+["“”„](?![^\s)\]]))
    |(?P<open_text>['"“”„].*)
    |(?P<junk>[\w.]+|\S)""",
    re.VERBOSE,
)


def lex(text: str, report: Report) -> tuple[list[Lexeme], list[str]]:
    """Returns the lexemes and the comments, and reports whatever is neither."""
    lexemes: list[Lexeme] = []
    comments = []
    add, new = lexemes.append, tuple.__new__  # this loop is most of the time that a large file takes
    for match in LEXEME.finditer(text):
        kind, word, span = match.lastgroup, match[0], new(Span, match.span())
        if kind == "word":
            add((word if word in KEYWORDS else "atom" if word[0].islower() else "variable", word, span))
        elif kind == "sign":
            add((word, word, span))
        elif kind == "number" or kind == "text":
            add((kind, word, span))
        elif kind == "comment":
            comments.append(word)
        elif kind == "open_comment":
            report.error(Span(span.start, span.start + 2), "this comment is never closed", "end it with */")
        else:
            report.error(span, *_explain(word))
            if word not in ",;":
                add(("junk", word, span))
    end = len(text.rstrip())
    return lexemes + [(END_OF_TEXT, "", Span(end, end))] * 2, comments


def _explain(junk: str) -> tuple[str, str]:
    if junk[0] in "'\"“”„":
        return "this text is never closed", f"end it with {junk[0]}"
    if junk in ",;":
        return f"{quote(junk)} has no place here", "spaces alone separate things: [a b c]"
    lacks_a_zero = re.fullmatch(r"\.[0-9]{1,9}", junk)
    return f"{quote(junk)} has no meaning here", f"did you mean '0{junk}'?" if lacks_a_zero else ""
