"""Hints for a word that is wrong. They speak the file's language, and never offer a note of another pitch."""

import re

from tuiseq.notation.solfege.layout import FIELDS
from tuiseq.notation.solfege.words import COMMANDS, DOUBLED, MARK_WORDS, is_word
from tuiseq.pattern.reader import ADD_HINT
from tuiseq.theory.chords import CHORDS
from tuiseq.theory.drums import DRUMS
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import folded, nearest, quote

_PORTUGUESE = re.compile(
    r"^[ \t]*(?:t[ií]tulo|compositor|nota|velocidade?|escala|tom|tonalidade|juntos|instrumento)[ \t]*:"
    r"|^[ \t]*(?:barramento|letra|compasso|andamento|sec?[cç][aã]o|acordes|can[cç][aã]o)[ \t]*:"
    r"|^[ \t]*tempo[ \t]*: *\d+/"
    r"|^[^%\n:]*\b(?:pausa|mais[lr]|sobeo|desceo)",
    re.IGNORECASE | re.MULTILINE,
)
_NAMES = "|".join([*DOUBLED, *DEGREES])
_RESTS = ("pausa", "rest")
_LONGEST_HABIT = 300  # characters
# Lines that are wrong as a whole. They get one error, and not one for each word.
_HABITS = [
    (r"""["”)]\s*(?:\+|\|\+|\.add\()""", "patterns are not added in this way", ADD_HINT),
    (r"^\s*(?://|--|#)|\s//(?:\s|$)", "this is not how a comment starts", "a comment starts with %"),
    (
        r"""^\s*(?:\$:|d\d+\s*\$|\.\w+\(|setcp[ms])|[a-z]\(["'`]|[")]\.\w+\(""",
        "there are no functions here",
        'a pattern stands alone, as "bd*4", with lines such as  gain: -6  under it. See docs/patterns.md',
    ),
    (
        r"^\s*(?:\w+\s*=\s*)?-?\d+\s[-~\d\s]*\d[~\s]*$",
        "numbers are notes only in a pattern",
        'put them in quotes: "0 2 4"',
    ),
    (
        r"^\s*\S+\s+send\s+\S+\s*:",
        "one drum has no sends",
        "give it a bus of its own, as in  sd output: snare,  and put the send under  Bus: snare",
    ),
    (r"^\s*(['`‘]).*['`’]\s*$", "these are the wrong quotes", 'a pattern stands in double quotes: "bd sd"'),
    (
        r"^\s*(?:velocity|length|octave|mute|cutoff|wet|pitch|glide|send|(?:\w+ )?(?:gain|pan|tune|output))\b[ =]",
        "this line lacks its colon",
        "a parameter is set as  name: value",
    ),
]
# Words of printed music that tuiseq does not have.
_OF_PRINT = {
    "ppp+|fff+|sfz?|fp|fz|rfz": "the dynamics are pp p mp mf f ff, and >do is an accent",
    "[0-9]{1,2}/(?:2|4|8|16)": "a change of metre looks like [Meter: 3/4], and a length touches its note: do3/4",
    "tempo|primo": "write  a tempo,  or the speed itself: [Speed: 90]",
    "tr|trill|trilo|mordent|turn": "write an ornament as grace notes: {do re}do",
    "poco|molto|sempre|subito": "leave it out. A rit. or a cresc. leads to the speed or the dynamic after it",
    "(?:.* )?coda": "there is no coda, so write the music out. A name saves the copying:  verse = do re mi",
    "adagio|largo|lento|andante|moderato|allegr(?:ett)?o|vivace|presto": "give it in beats a minute: [Speed: 90]",
}


def is_portuguese(text: str) -> bool:
    return bool(_PORTUGUESE.search(text[:20_000]))


def for_line(text: str, at: int) -> tuple[str, str, int] | None:
    """If a wrong word's line is a habit from another language: a message, a hint, and where that line ends."""
    first = text.rfind("\n", 0, at) + 1
    line = re.split("[\n%]", text[first : first + _LONGEST_HABIT])[0]
    found = ((message, hint, first + len(line)) for look, message, hint in _HABITS if re.search(look, line))
    return next(found, None) if first + len(line) > at else None


def for_word(word: str, portuguese: bool, on_drums: bool = False) -> str:
    if hint := next((hint for look, hint in _OF_PRINT.items() if re.fullmatch(look, folded(word).strip("!."))), ""):
        return hint
    tidied = re.sub(r"[^\w#/.♯♭♮']", "", word)
    if re.search(r"[~{}]|^<", word) or (re.search("[*@!?]", word) and not is_word(tidied)):
        return 'this belongs in a pattern, which stands in quotes: "bd*4"'
    if (chord := re.fullmatch(r"[A-G][#b]?((?:m|sus|dim|aug|add).*)", word)) and chord[1] in CHORDS:
        return f'a chord by its name belongs in a pattern, which stands in quotes: "{word}"'
    if drum := nearest(folded(word), DRUMS, cutoff=0.6 if on_drums else 0.85):
        return _offer(drum)
    *_, up, down = (names[not portuguese] for names in COMMANDS)
    general = f"the notes are do re mi fa sol la si, and {_RESTS[not portuguese]} is a silence"
    octaves = f"Do is an octave up, Do' two, and do_ one down; {up} and {down} move all later notes"
    plain = folded(word)
    if (name := plain.partition("=")[0]) in FIELDS:
        return f"a header has a colon, and a line of its own: {word[: len(name)]}: ..."
    if "=" in word:
        return 'a name is defined on a line of its own:  riff = "0 0 7 0"'
    if letter := re.fullmatch(r"([a-g])([#b]?)([0-9]?)", plain):
        name = list(DEGREES)["cdefgab".index(letter[1])] + letter[2]
        return {"": _offer(name), "4": _offer(name), "5": _offer(name.capitalize())}.get(letter[3], octaves)
    if re.search(r"['’`+^_<>]", word):
        return octaves
    if re.fullmatch(rf"(?:{_NAMES}){{2,8}}", plain) and len(plain) == len(word):
        return _offer(" ".join(word[name.start() : name.end()] for name in re.finditer(_NAMES, plain)))
    if is_word(tidied):
        return _offer(tidied)
    parts = re.fullmatch(r"([^\W\d]*)(.*)", word[:40], re.DOTALL)
    assert parts
    letters, rest = folded(parts[1]), parts[2]
    # A flat or a natural is kept only if it was written.
    signs = ["", *(sign for sign in ("b", "bb", "n") if len(letters) > 2 and sign in letters[2:])]
    notes = [name + sign for name in (*DEGREES, *DOUBLED) for sign in signs]
    others = {name.lower(): names[not portuguese] for names in (*COMMANDS, _RESTS) for name in names}
    if len(letters) > 3 and (meant := nearest(letters, filter(str.isalpha, MARK_WORDS), cutoff=0.75)):
        return _offer(MARK_WORDS[meant][portuguese])
    if not (meant := nearest(letters, [*notes, *others])):
        return general
    found = others.get(meant) or (meant.capitalize() if word[0].isupper() else meant)
    return _offer(found + rest) if is_word(found + rest) else general


def _offer(word: str) -> str:
    return f"did you mean {quote(word)}?"
