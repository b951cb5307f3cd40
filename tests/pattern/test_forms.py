"""Each form of the mini-notation, and each way to get one wrong."""

from fractions import Fraction

import pytest

from tests.pattern.hits import drawn, hits
from tuiseq.pattern.measures import common_period, most_hits, period
from tuiseq.pattern.reader import read_pattern
from tuiseq.pattern.tree import hits_between
from tuiseq.wording import HintedError


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a b c", "abc"),
        ("a ~ b -", "a.b."),
        ("[a b] c", "abc_"),
        ("a b . c", "abc_"),
        ("a . b c . d", "a_bcd_"),
        ("<a b c>", "a b c a"),
        ("<a <b c>>", "a b a c"),
        ("<a@2 b>", "a _ b a _"),
        ("<a!2 b>", "a a b a"),
        ("<a b>*2 c", "abc_ abc_"),
        ("a*2 b", "aab_"),
        ("[a b]/2", "a b a"),
        ("a*1.5", "a_a _a_"),
        ("a*<2 3>", "a__a__ a_a_a_"),
        ("a*0 b", ".b"),
        ("a@3 b", "a__b"),
        ("a _ _ b", "a__b"),
        ("a _3 b", "a__b"),
        ("a _1.5 b", "a__b_"),
        ("[a b]_3 c", "a__b__c_"),
        ("a@2 _3 b", "a___b"),
        ("a _b", "a_b"),
        ("a \\\n b\\ \r\nc", "abc"),
        ("a(x. \\\n xx)", "a.aa"),
        ("a@1.5 b", "a__b_"),
        ("a!3 b", "aaab"),
        ("a ! ! b", "aaab"),
        ("{a b c}%4", "abca bcab"),
        ("{~ ~ ~, d e}", "ded ede"),
        ("a(3,8)", "a..a..a."),
        ("a(5,8)", "a.aa.aa."),
        ("a(7,16)", "a..a.a.a..a.a.a."),
        ("a(3,8,2)", "a.a..a.."),
        ("a(-3,8)", ".aa.aa.a"),
        ("a(<3 5>,8)", "a..a..a. a.aa.aa."),
        ("a(0,4)", "...."),
        ("[a b](3,8)", "a..a..b."),
        ("a(x..x .X..)", "a..a.a.."),
        ("0 .. 3", "0123"),
        ("3 .. 1", "321"),
        ("a?0 b?1", "a."),
        ("a\n\tb", "ab"),
        ("", "."),
    ],
)
def test_what_a_form_plays(text, wanted):
    bars = wanted.split()
    assert drawn(text, len(bars[0]), len(bars)).startswith(wanted)


def test_layers_sound_together_and_times_are_exact():
    third = Fraction(1, 3)
    assert hits("a, b*3", 10**12, 10**12 + third) == [(10**12, third, "b"), (10**12, 1, "a")]


def test_only_a_capital_in_a_grid_is_an_accent():
    assert [hit.accent for hit in hits_between(read_pattern("a(xX.x)").top, 0, 1, 0)] == [False, True, False]


def test_each_word_knows_its_place():
    text = "<bd  sd:2>*2 [f#3, -1](3,8)"
    assert [text[slice(*word.place)] for word in read_pattern(text).words] == ["bd", "sd:2", "f#3", "-1"]


@pytest.mark.parametrize(
    ("text", "bars"),
    [("a b", 1), ("<a b c>", 3), ("<a <b c>>", 4), ("<a b>, <c d e>", 6), ("{a b c}%4", Fraction(3, 4))],
)
def test_when_it_repeats(text, bars):
    assert period(read_pattern(text).top, common_period) == bars


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("a [b c", "[", "never closed"),
        ("<a b]", "]", "expected '>'"),
        ("a b>", ">", "nothing is open"),
        ("a*", "*", "needs a number"),
        ("*2", "*", "no step to work on"),
        ("a*b", "b", "expected a number"),
        ("a/0", "/0", "divides by zero"),
        ("a@0", "0", "above 0"),
        ("a@0.5 _0.25", "0.25", "above 0.5"),
        ("a?2", "2", "from 0 to 1"),
        ("a(3)", "(3", "its hits and its steps"),
        ("a(3,0)", "0", "steps from 1"),
        ("a(1.5,8)", "1.5", "whole number"),
        ("a,", ",", "a step on each side"),
        ("a .. 3", "..", "whole number"),
        ("0 .. 99999", "0 .. 99999", "too long"),
        ("a % b", "%", "comment cannot stand"),
        ("a & b", "&", "no meaning"),
        ("a*12345678901", "12345678901", "too large"),
        ("[" * 201 + "a" + "]" * 201, "[", "nested"),
        ("a" + "?" * 201, "?", "nested"),
        ("a " * 50_001, "a", "characters"),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_has_its_place(text, place, message):
    with pytest.raises(HintedError, match=message) as error:
        read_pattern(text)
    assert text[slice(*error.value.place)] == place


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("b a*4097", "a*4097"),
        ("<a!99 [a*100]*100>", "[a*100]*100"),
        ("a*<1 1 1 9999>", "a*<1 1 1 9999>"),
        ("[a | a*5000]", "a*5000"),
        ("a*4000, b*4000", "a*4000, b*4000"),
        ("a!999999999", "a!999999999"),
        ("[~*999999]*999999 a/0.00001", "a/0.00001"),
        ("a []!999999999", "a []!999999999"),
        ("<>*[1*99]*[99*99]", "<>*[1*99]*[99*99]"),
    ],
)
def test_a_flood_is_refused_in_whichever_bar_it_would_come(text, place):
    with pytest.raises(HintedError, match="4,096 notes") as error:
        most_hits(read_pattern(text).top)
    assert text[slice(*error.value.place)] == place


@pytest.mark.parametrize("text", ["a*4096", "[a*64]*64", "<a*4096 b*4096>", "[a*8192]/2", "a(4096,4096)"])
def test_the_limit_itself_is_allowed(text):
    assert most_hits(read_pattern(text).top) == len(hits(text)) == 4096
