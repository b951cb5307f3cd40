import pytest

from tests.scores import about, notes_of, places, read, written


def dj(text):
    return read(text, "dj")


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("[a silence c#5 nil b0]", [(0, 1, 69), (2, 1, 73), (3, 1, 23)]),
        ("duree(secondes:2 [a etirer(b facteur:3.)])", [(0, 0.5, 69), (0.5, 1.5, 71)]),
        ("[duree(secondes:2 nil) a]", [(0, 1, 69)]),
        ("transpose(demitons:~2 bourdon(note:c [transpose(demitons:5 a) silence b]))", [(0, 1, 58), (2, 1, 58)]),
        ("drone(note:[c e] amount:2.0)", [(0, 1, 60), (0, 1, 64), (1, 1, 60), (1, 1, 64)]),
        ("note(name:f sharp:true octave:3 duration:1.5 instrument:none)", [(0, 1.5, 54)]),
        ("voix([silence(duree:0.5) echantillon(hauteur:~9 duree:2 instrument:none)])", [(0.5, 2, 60)]),
        ("accord([c [e g]])", [(0, 1, 60), (0, 1, 64), (1, 1, 67)]),
        ("partition([[c e] g]) % stretch", [(0, 1, 60), (1, 1, 64), (2, 1, 67)]),
        ("% dialect: en\npartition([[c e] g])", [(0, 1, 60), (0, 1, 64), (1, 1, 67)]),
        ("% dialect: fr\nstretch(factor:1 [[c e]])", [(0, 1, 60), (1, 1, 64)]),
        ("stretch(factor:1 {Flatten [[c e]]})", [(0, 1, 60), (1, 1, 64)]),
        ("[delay(time:10 partition([[c e]]))]", [(0, 1, 60), (1, 1, 64)]),
        ("local B = A A = a|nil A = [a] in {Reverse {Append B [b]}} end", [(0, 1, 71), (1, 1, 69)]),
        ("local X = 1 in etirer(1:a facteur:local X = 2 in (X+1)*X - 8/4 end) end", [(0, 4, 69)]),
        ("loop(seconds:2.5 [a b])", [(0, 1, 69), (1, 1, 71), (2, 0.5, 69)]),
        ("merge([0.5#c#4 0.5#[a b]])", [(0, 1, 61), (0, 1, 69), (1, 1, 71)]),
        ("renverser([a etirer(facteur:2 b)])", [(0, 2, 71), (2, 1, 69)]),
        ("couper(debut:0.5 fin:1.5 [a b c])", [(0, 0.5, 69), (0.5, 0.5, 71)]),
        ("fondu_enchaîne(durée:0.5 a b)", [(0, 1, 69), (0.5, 1, 71)]),
        ("[" * 200 + "a" + "]" * 200, [(0, 1, 69)]),
        ("reverse(" * 200 + "a" + ")" * 200, [(0, 1, 69)]),
    ],
)
def test_notes(text, notes):
    assert notes_of(dj(text)) == about(*notes)


def test_long_chains_are_not_nesting():
    appended = " ".join(f"A{n + 1} = {{Append A{n} [a]}}" for n in range(3000))
    assert len(notes_of(dj(f"local A0 = nil {appended} in A3000 end"))) == 3000
    assert len(notes_of(dj("a|" * 3000 + "nil"))) == 3000


def test_a_note_keeps_its_place_through_variables_repeats_and_filters():
    reading = dj("local T = [a c#5] in repeat(amount:2 reverse(T)) end")
    assert [written(reading, note.span) for note in reading.score.voices[0].notes] == ["c#5", "a"] * 2


DOUBLING = "local A0 = [a a] " + " ".join(f"A{n + 1} = [A{n} A{n}]" for n in range(60))


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [
        ("local Tune = a in Tuen end", "Tuen", "did you mean 'Tune'?"),
        ("[etire(facteur:2 a)]", "etire", "did you mean 'etirer'?"),
        ("stretch(factr:2 a)", "factr", "did you mean 'factor'?"),
        ("etirer(a)", "etirer", "'facteur:'"),
        ("etirer(facteur:~1 a)", "~1", "from 0 up"),
        ("transpose(demitons:1.5 a)", "1.5", "whole number"),
        ("transpose(demitons:-1 a)", "-", "~12"),
        ("transpose(demitons:99 a)", "a", "too high"),
        ("[a, b]", ",", "spaces alone"),
        ("[a ds]", "ds", "'d#4'"),
        ("[a [b c]", "[", "never closed"),
        ("partition([a b)", ")", "expected ']'"),
        ("local fun {F} a end in a end", "fun", "not a program"),
        ("local A = [a A] in A end", "A", "by itself"),
        ("local A = a A = b in A end", "A", "another value"),
        ("etirer(facteur:1/0 a)", "0", "divides by zero"),
        ("{Map [a]}", "Map", "no function"),
        ("wave('none.wav')", "'none.wav'", "no file"),
        ("fade(start:2.0 out:0.0 a)", "2.0", "longer than its music"),
        ("lowpass(cutoff:1 a)", "cutoff", "20 to 20000"),
        ("transpose(semitones:2 reverse(a))", "transpose", "this is audio"),
        ("reverse(duration(seconds:1801 a))", "reverse", "30 minutes"),
        ("duration(seconds:21601 a)", "duration", "6 hours"),
        ("repeat(amount:1000001 duration(seconds:0.001 a))", "repeat", "1,000,000 notes"),
        ("[" * 201 + "a" + "]" * 201, "[", "200 deep"),
        (DOUBLING + " in A60 end", "[A18 A18]", "1,000,000 notes"),
        (DOUBLING + " in {Flatten A60} end", "Flatten", "1,000,000 notes"),
    ],
)
def test_errors(text, at, words):
    reading = dj(text)
    assert [written(reading, error.span) for error in reading.errors] == [at] and words in reading.describe()


def test_reading_goes_on_after_an_error():
    reading = dj("local\nA = [a b\nB = [x c]\nC = etirer(facteur:b a)\nin [A B C D] end")
    assert places(reading) == [(2, 5), (3, 6), (4, 20), (5, 11)]


@pytest.mark.parametrize(
    "text",
    ["merge([0.8#a 0.8#b])", "instrument(nom:kazoo a)", "stretch(factor:1 [[a [b]]])", "local X = Y in a end", "nil"],
)
def test_what_is_odd_plays_with_a_warning(text):
    reading = dj(text)
    assert reading.score and len(places(reading, "warning")) == 1
