import random
from itertools import pairwise

import pytest

from tuiseq.disk import places
from tuiseq.notation.reading import named_by, tokens_of

EXAMPLES = sorted(path for path in places.bundled("scores").rglob("*") if named_by(path.name))
FILLER = {"solfege": "do re mi fa\n", "dj": "c d e f\n", "rtttl": "c,d,e,f,\n"}


def all_tokens(text, notation):
    return tokens_of(text, notation).between(0, len(text))


def token_at(marked, notation):
    """The token that starts at the mark."""
    text, at = marked.replace("¦", ""), marked.index("¦")
    return next(token for token in tokens_of(text, notation).between(at, at) if token.span.start == at)


def require_in_order(text, notation):
    edges = [0, *(edge for token in all_tokens(text, notation) for edge in token.span), len(text)]
    assert all(a <= b for a, b in pairwise(edges)), text


@pytest.mark.parametrize(
    ("notation", "text", "kinds"),
    [
        ("solfege", "mf >Sol#3/2 rest | xx % c", "keyword operator note length rest sign unknown comment"),
        ("solfege", "Title: 100% me", "header joiner text"),
        ("solfege", "Key: D harmonic minor", "header joiner tonic scale"),
        ("solfege", "Effect: delay:wet=5 % c", "header joiner effect sign field joiner value comment"),
        ("solfege", "pan: sine(0 50 4)", "header joiner wave sign value value number sign"),
        ("solfege", '"a:2*2 ~ b(3)"', "quote note joiner index operator factor rest note sign argument sign quote"),
        ("solfege", '"bd [s', "quote note sign note"),
        ("solfege", 'riff = "0 ~" % c', "name sign quote note rest quote comment"),
        ("solfege", 'theme = do2 "0"4 mf', "name sign note length quote note quote length keyword"),
        ("solfege", "sweep = sine(3 9 8)", "name sign wave sign value value number sign"),
        ("solfege", "depth = 40% % c", "name sign value comment"),
        ("solfege", "Section: a, first verse % c", "header joiner section sign section comment"),
        ("solfege", "Song: a@4 b@8!2", "header joiner section operator factor section operator factor operator factor"),
        ("solfege", "Song: a b@4\nSection: a b", "header joiner section operator factor header joiner section"),
        ("solfege", 'Chords: "<i V7/B>"', "header joiner quote sign value value sign quote"),
        ("solfege", 'Key: "A-minor C"', "header joiner quote value value quote"),
        ("solfege", "Key: A2 minor", "header joiner tonic scale"),
        ("solfege", "Speed: saw(90 99 8)", "header joiner wave sign value value number sign"),
        ("solfege", '"bVII C/E/2"', "quote note note operator factor quote"),
        ("solfege", "Effect: shift:by=-1/4", "header joiner effect sign field joiner value"),
        ("dj", "sections(verse:P Q)", "keyword sign section joiner name name sign"),
        ("dj", "shift(by:~1/4", "keyword sign field joiner value"),
        ("dj", "local A = [a#3 rest] in A end", "keyword name sign sign note rest sign keyword name keyword"),
        ("dj", "stretch(factor:~1 xx", "keyword sign field joiner number unknown"),
        ("dj", "wave('a b.wav", "keyword sign quote file"),
        ("dj", "key(name:'D dorian'", "keyword sign field joiner quote tonic scale quote"),
        ("rtttl", "a b:o=5:8c#.,p", "name sign field joiner value sign length note sign rest"),
        ("rtttl", "a:o", "name sign field"),
    ],
)
def test_kinds(notation, text, kinds):
    assert [token.kind for token in all_tokens(text, notation)] == kinds.split()


@pytest.mark.parametrize(
    ("notation", "marked", "instrument", "drums"),
    [
        ("solfege", "¦do", "", False),
        ("solfege", "Instrumento: violino\n¦do\nInstrument: drums", "violin", False),
        ("solfege", 'Instrument: saw\nInstrument: bateria\n"¦bd"', "drums", True),
        ("solfege", 'Instrument: trumpet\n"¦36"\nbank: 128', "gm", True),
        ("solfege", 'Instrument: midi:wrong=1,channel=10\n"¦36"', "midi", True),
        ("dj", 'instrument(name:drums [pattern("¦bd', "drums", True),
        ("dj", 'instrument(name:gm bank:128 pattern("¦36"))', "gm", True),
        ("dj", "[instrument(name:drums [bd]) ¦a]", "", False),
    ],
)
def test_a_note_knows_its_instrument(notation, marked, instrument, drums):
    scope = token_at(marked, notation).scope
    assert (scope.instrument, scope.drums) == (instrument, drums)


@pytest.mark.parametrize(
    ("notation", "marked", "panel", "parameter"),
    [
        ("solfege", "Instrument: saw\nEffect: lowpass\nattack: ¦5", "saw", "attack"),
        ("solfege", 'Effect: delay\nEffect: reverb\nwet: "0 ¦50', "reverb", "wet"),
        ("solfege", "Effect: delay:wet=x\ntime: ¦5", "delay", "time"),
        ("solfege", "Effect: delay:wet=sine(1,2,3),time=¦5", "delay", "time"),
        ("solfege", "Instrument: saw\n¦pan: 5", "", "pan"),
        ("dj", "twin_delay(left_time:sine(1 ¦2", "twin-delay", "left_time"),
        ("dj", "instrument(name:saw attack:¦5", "saw", "attack"),
        ("dj", "instrument(name:saw pan:¦5", "", "pan"),
        ("dj", "instrument(name:'saw:attack=¦5'", "saw", "attack"),
    ],
)
def test_a_value_knows_its_panel_and_its_parameter(notation, marked, panel, parameter):
    scope = token_at(marked, notation).scope
    assert (scope.panel, scope.parameter.name) == (panel, parameter)


@pytest.mark.parametrize(
    ("marked", "kind", "word"),
    [
        ("do ¦riff", "name", "riff"),
        ("¦riff4", "name", "riff"),
        ('¦riff24\nriff2 = "0"', "name", "riff2"),
        ("¦depth4", "unknown", "depth4"),  # only a pattern takes a length
        ('"<¦riff!3 0>"', "name", "riff"),
        ('"0*¦depth"', "name", "depth"),
        ("pan: ¦depth", "name", "depth"),
        ('pan: "0 ¦depth"', "name", "depth"),
        ("pan: sine(0 ¦depth 4)", "name", "depth"),
        ("Speed: ¦depth", "name", "depth"),
        ("Effect: lowpass:cutoff=¦depth", "name", "depth"),
        ("Effect: arp:mode=¦up", "value", "up"),
        ("Effect: arp\nmode: ¦up", "value", "up"),
        ("pan: ¦up", "name", "up"),
        ("name: ¦riff", "value", "riff"),
        ("Section: ¦riff", "section", "riff"),
        ("Song: ¦riff@4", "section", "riff"),
        ("¦do\ndo = re", "note", "do"),
        ("Key: home\nhome = A ¦minor", "scale", "minor"),
        ("Song: form\nform = ¦intro@4", "section", "intro"),
        ('"0 pair"\npair = ¦3 5', "note", "3"),
        ("one = ¦two\ntwo = one", "name", "two"),
    ],
)
def test_names(marked, kind, word):
    marked += '\nriff = "0 7"\ndepth = 40\nup = 5'
    token = token_at(marked, "solfege")
    assert (token.kind, marked.replace("¦", "")[slice(*token.span)]) == (kind, word)


def test_a_line_reaches_the_effects_of_its_own_section_only():
    text = "Instrument: saw\nEffect: delay\nSection: a\nEffect: reverb\nSection: {}\nwet: ¦5"
    assert token_at(text.format("b"), "solfege").scope.panel == "delay"
    assert token_at(text.format("a"), "solfege").scope.panel == "reverb"


def test_a_section_can_make_drums_of_its_instrument():
    text = 'Instrument: trumpet\n"{}36"\nSection: a\n"{}36"\nbank: 128'
    assert not token_at(text.format("¦", ""), "solfege").scope.drums
    assert token_at(text.format("", "¦"), "solfege").scope.drums


def test_a_definition_has_the_scope_of_its_first_use():
    text = "% depth\ndepth = ¦400\nsweep = sine(depth 900 8)\ndo\nEffect: lowpass:cutoff=sweep"
    assert token_at(text, "solfege").scope.parameter.name == "cutoff"
    assert token_at('beat = "¦36"\nInstrument: drums\nbeat4', "solfege").scope.drums


def test_an_instrument_holds_however_far_above_it_stands():
    assert token_at(f"Instrument: drums\n{FILLER['solfege'] * 5000}¦bd", "solfege").scope.drums


@pytest.mark.parametrize(("notation", "top"), [("solfege", ""), ("dj", "["), ("rtttl", "a::")])
def test_a_huge_text_gives_only_the_tokens_that_are_asked_for(notation, top):
    text = top + FILLER[notation] * 100_000
    start = len(top) + 50_000 * len(FILLER[notation])
    assert [token.span.start for token in tokens_of(text, notation).between(start, start)] == [start]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
class TestExamples:
    def test_every_word_is_known(self, path):
        text = path.read_text("utf-8")
        unknown = [token for token in all_tokens(text, named_by(path.name)) if token.kind == "unknown"]
        assert [text[slice(*token.span)] for token in unknown] == []

    def test_every_prefix_has_tokens_in_order(self, path):
        text = path.read_text("utf-8")
        for end in range(len(text)):
            require_in_order(text[:end], named_by(path.name))

    def test_a_damaged_text_has_tokens_in_order(self, path):
        chance, whole = random.Random(path.name), path.read_text("utf-8")
        for _ in range(40):
            cut, noise = chance.randrange(len(whole)), "".join(chance.choices("\"'“()[{<:=%|*~\n ,é0-", k=3))
            require_in_order(whole[:cut] + noise + whole[cut + chance.randrange(9) :], named_by(path.name))

    def test_a_stretch_has_the_same_tokens_as_the_whole(self, path):
        chance, text = random.Random(path.name), path.read_text("utf-8")
        whole = all_tokens(text, named_by(path.name))
        for _ in range(40):
            start, end = sorted(chance.choices(range(len(text)), k=2))
            inside = [token for token in whole if token.span.end >= start and token.span.start <= end]
            assert tokens_of(text, named_by(path.name)).between(start, end) == inside
