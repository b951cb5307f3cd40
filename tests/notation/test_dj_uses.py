"""The place where a variable is used lights with its notes."""

import pytest

from tests.scores import notes_of, read
from tests.sets import open_set


def lit(write, text, beat):
    (part,) = open_set(write("a.dj", text)).parts.values()
    return {span.start for span, _ in part.version.timelines[""].sounding(beat, 64)}


@pytest.mark.parametrize(
    ("marked", "beat"),
    [
        ("local R = [a ¦b] in [R ¦R] end", 3.5),
        ("local R = [¦a b] in {Flatten [c ¦R R]} end", 1.5),
        ("local R = [¦a#3 b] in {Reverse {Append ¦R R}} end", 3.5),
        ("local R = stretch(factor:2.0 [¦a]) S = [R ¦R] in [S ¦S] end", 7),
        ('local P = pattern("bd ¦sd") in [P ¦P] end', 7),
        ('local P = "bd ¦sd" in [pattern(P) pattern(¦P)] end', 7),
        ("local R = backwards([¦a b c d]) in [R ¦R] end", 7.5),
        ("local R = [¦a b] S = [c d] in backwards({Flatten [¦R S]}) end", 3.5),
        ("local R = [¦a] M = ¦reverse(¦R) in [M ¦M] end", 1.5),
        ("local A = 0.5#¦c B = 0.5#[silence d] in merge([¦A B]) end", 0.5),
    ],
)
def test_the_use_that_sounds_and_no_other(write, marked, beat):
    places = {at - n for n, at in enumerate(at for at, sign in enumerate(marked) if sign == "¦")}
    assert lit(write, marked.replace("¦", ""), beat) == places


def test_a_phrase_that_is_used_twice_is_still_one_phrase():
    named, repeated = "local R = rotate([c d e f]) in [R R] end", "repeat(amount:2 rotate([c d e f]))"
    assert notes_of(read(named, "dj")) == notes_of(read(repeated, "dj"))


def test_a_long_chain_of_names_adds_no_depth():
    names = " ".join(f"A{n + 1} = partition(A{n})" for n in range(6000))
    text = f"local A0 = stretch(factor:1.0 [a b]) {names} in [{' '.join(f'A{n}' for n in range(0, 6000, 100))}] end"
    assert len(notes_of(read(text, "dj"))) == 120
