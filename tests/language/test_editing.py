import random
from pathlib import Path

import pytest

from tests.language.cursor import at_cursor, rewritten
from tests.scores import notes_of, read
from tuiseq.disk import places
from tuiseq.language.document import Document, notation_of
from tuiseq.language.moves import Moves
from tuiseq.language.nudging import nudged
from tuiseq.language.typing_aids import closer_for, indent_for, stepped_over, toggled
from tuiseq.language.voices import parted
from tuiseq.score import Span


@pytest.mark.parametrize(
    ("notation", "marked", "up", "down"),
    [
        ("solfege", "r¦e2", "mi2", "do2"),
        ("solfege", "re2¦", "re3", "re1"),
        ("solfege", "si¦", "Do", "la"),
        ("solfege", "¦Doo#", "Ree", "sii"),
        ("solfege", "¦do", "re", "si_"),
        ("solfege", "¦Si2", "Do'2", "La2"),
        ("solfege", ".¦si_", ".do", ".la_"),
        ("solfege", '"¦do"', '"re"', '"si3"'),
        ("solfege", '"0¦ 2"', '"1 2"', '"-1 2"'),
        ("solfege", '"0 ¦-1"', '"0 0"', '"0 -2"'),
        ("solfege", '"¦c"', '"c#"', '"b3"'),
        ("solfege", '"¦Bbmaj7"', '"Bmaj7"', '"Amaj7"'),
        ("solfege", '"¦sd*2"', '"rim*2"', '"bd*2"'),
        ("solfege", '"¦snare"', '"rim"', '"bd"'),
        ("solfege", '"sd*¦2"', '"sd*3"', '"sd*1"'),
        ("solfege", '"sd(3¦,8)"', '"sd(4,8)"', '"sd(2,8)"'),
        ("solfege", '"sd?0.2¦5"', '"sd?0.26"', '"sd?0.24"'),
        ("solfege", "Speed: 12¦0", "Speed: 121", "Speed: 119"),
        ("solfege", "gain: ¦0", "gain: 1", "gain: -1"),
        ("solfege", "dó ¦Ré2", "dó Mi2", "dó Do2"),
        ("solfege", "octave: ¦4", "octave: 4", "octave: 3"),
        ("solfege", "mute: o¦ff", "mute: on", "mute: off"),
        ("solfege", "Effect: lowpass:cutoff=¦1k", "Effect: lowpass:cutoff=1120", "Effect: lowpass:cutoff=891"),
        ("solfege", "pan: sine(¦0 50 4)", "pan: sine(2 50 4)", "pan: sine(-2 50 4)"),
        ("solfege", "pan: sine(0 50 ¦4)", "pan: sine(0 50 5)", "pan: sine(0 50 3)"),
        ("solfege", "Key: C ¦dorian", "Key: C phrygian", "Key: C major"),
        (
            "solfege",
            "Instrument: organ:drawbars=80¦4000000",
            *(f"Instrument: organ:drawbars=80{n}000000" for n in "53"),
        ),
        ("solfege", '"¦fs4"', '"g4"', '"f4"'),
        ("dj", "[¦c]", "[c#4]", "[b3]"),
        ("dj", "[a#¦3]", "[b3]", "[a3]"),
        ("dj", "stretch(factor:0.5¦ a)", "stretch(factor:0.6 a)", "stretch(factor:0.4 a)"),
        ("dj", "transpose(semi:¦0 a)", "transpose(semi:1 a)", "transpose(semi:~1 a)"),
        ("dj", "instrument(name:saw gain:¦~1 a)", *(f"instrument(name:saw gain:{n} a)" for n in ("0", "~2"))),
        ("rtttl", "a:o=5:8¦b.", "a:o=5:8c.6", "a:o=5:8a#."),
        ("rtttl", "a:o=5:¦8b", "a:o=5:16b", "a:o=5:4b"),
        ("rtttl", "a:b=9¦0:c", "a:b=91:c", "a:b=89:c"),
        ("toml", "gain = ¦0", "gain = 1", "gain = -1"),
    ],
)
def test_nudging(notation, marked, up, down):
    document, at = at_cursor(marked, notation)
    assert [rewritten(document, *nudged(document, at, by)) for by in (1, -1)] == [up, down]


@pytest.mark.parametrize("marked", ["% 1¦2", "Title: No¦ 5", "do ¦ re", "gain: 0 % 1¦2"])
def test_what_cannot_be_nudged(marked):
    assert nudged(*at_cursor(marked), 1) is None


@pytest.mark.parametrize(
    ("notation", "lines", "comments"),
    [
        ("dj", ["  a", "", "    b"], ["  % a", "", "  %   b"]),
        ("solfege", ["% a", "b"], ["% % a", "% b"]),
        ("toml", [""], ["# "]),
    ],
)
def test_comments_go_on_and_off(notation, lines, comments):
    assert toggled(lines, notation) == comments and toggled(comments, notation) == lines


@pytest.mark.parametrize(
    ("notation", "marked", "word", "spaces"),
    [
        ("dj", "local¦", "", 3),
        ("dj", "local\n   A = [a % ]¦", "", 6),
        ("dj", "local\n   A = [a\n      b]¦", "", 3),
        ("dj", "local\n   A = a¦", "in", 0),
        ("solfege", '"bd*4,¦', "", 3),
        ("solfege", '"bd*4,\n   ~ sd,¦', "", 3),
        ("solfege", '"bd*4,\n   ~ sd"¦', "", 3),
        ("toml", "effects = [¦", "", 3),
    ],
)
def test_indents(notation, marked, word, spaces):
    assert indent_for(*at_cursor(marked, notation), word) == " " * spaces


@pytest.mark.parametrize(
    ("notation", "marked", "opener", "closer"),
    [
        ("solfege", "do ¦", "(", ""),  # a triplet
        ("solfege", "do ¦", '"', '"'),
        ("solfege", '"bd¦"', "(", ")"),
        ("solfege", '"bd ¦"', "<", ">"),
        ("solfege", '"bd ¦', '"', ""),
        ("solfege", "¦do", "[", ""),
        ("solfege", "% ¦", "[", ""),
        ("dj", "wave(¦)", "'", "'"),
    ],
)
def test_pairs(notation, marked, opener, closer):
    assert closer_for(*at_cursor(marked, notation), opener) == closer


@pytest.mark.parametrize(
    "now",
    [
        "% a\ndo re\nmi ¦fa sol\nla si\n% b",
        "do re Do\nRe mi ¦fa sol Fa\nla",
        "la si\ndo re\n\nmi ¦fa sol",
        "mi ¦fa sol\ndo re\nla si",
        "do re\nla si\n   mi ¦fa Sol\n",
        "do re mi\n¦fa\nsol la si",
    ],
)
def test_a_note_is_followed_through_edits_on_both_sides(now):
    old, at = "do re\nmi fa sol\nla si", now.index("¦")
    assert Moves(old, now.replace("¦", "")).moved(Span(9, 11)) == (at, at + 2)


@pytest.mark.parametrize("now", ["do re\nmi sol", "do re\nmi faa sol", ""])
def test_a_note_that_is_gone_is_not_followed(now):
    assert Moves("do re\nmi fa sol", now).moved(Span(9, 11)) is None


@pytest.mark.parametrize(
    ("before", "after", "typed", "passed"),
    [
        ('"<[a', ']>" b', '"', 3),
        ("[[a", "]]", "]", 1),
        ("[f([a", ")]", "]", 0),
        ("[", ']"a"', '"', 0),
        ("", "a", "a", 0),
    ],
)
def test_a_closer_steps_over_the_one_that_is_there(before, after, typed, passed):
    assert stepped_over(before + after, len(before), typed) == passed


def test_places_are_those_of_the_editors_own_text():
    document = Document(Path("a"), ["Title: e\u0301\u2028🎹", "maisRa\u0301pido xx"], "solfege")
    span = document.check().errors[-1].span
    assert (document.place(span.start), document.place(span.end)) == ((1, 12), (1, 14))
    assert document.offset((1, 12)) == span.start and document.colours(1)[0] == (0, 11, "keyword")


def test_a_voice_is_taken_out_with_its_comment_and_the_headers_stay():
    text = "do\n% the bass\nInstrument: bass\nSpeed: 60\nre\nEffect: delay\ntime: 9\nInstrument: saw\nmi"
    alone, without = parted(text, 1, 3)
    assert alone == "Speed: 60\n% the bass\nInstrument: bass\nre\nEffect: delay\ntime: 9\n"
    assert notes_of(read(without, "solfege")) == [(0, 1, 60), (0, 1, 64)] and "time" not in without


@pytest.mark.parametrize("path", sorted(places.bundled("scores").rglob("*.[drst]*")), ids=lambda path: path.name)
def test_every_question_has_an_answer_anywhere_in_a_damaged_score(path):
    chance, whole = random.Random(path.name), path.read_text("utf-8")
    for _ in range(25):
        cut = chance.randrange(len(whole))
        text = whole[:cut] + "".join(chance.choices("\"'([{<:=%\n ,é🎹0-", k=2)) + whole[cut + chance.randrange(9) :]
        document, at = Document(path, text.split("\n"), notation_of(path)), cut + chance.randrange(3)
        spans = [document.completions(at)[0], document.help(at)[0], (nudged(document, at, 1) or [Span(at, at)])[0]]
        assert all(start <= at <= end <= len(text) for start, end in spans), (text, at)
        for start in range(0, len(whole), 37):
            moved = Moves(whole, text).moved(Span(start, start + 1)) if start < 200 else None
            assert moved is None or (text + "\n")[moved.start] == whole[start]
