"""The editor's support for sections, names, and the set's key, chords and tempo."""

import random
from itertools import pairwise
from pathlib import Path

import pytest

from tests.language.cursor import at_cursor, rewritten
from tests.scores import pitches_of, read
from tuiseq.language.document import Document
from tuiseq.language.nudging import nudged
from tuiseq.language.voices import parted

SONG = """Speed: 124
Key: A minor
Chords: "<i VI III VII>"
Song: intro@4 verse@8 chorus@8!2

beat = "bd*4, [~ hh]*4" % the groove
spare = "beat*2"

Instrument: drums:kit=909
beat
Section: intro
"~"
Section: chorus
"beat, ~ cp ~ cp"

Instrument: acid
depth = 400
sweep = sine(depth 3000 8)
numbers: chords
Section: verse
"0 0 3 0"
Section: chorus
"0*8"
cutoff: sweep

Instrument: pad
numbers: chords
"x"
Section: chorus
Chords: "<VI VII i i>"
"""


def offered(marked, notation="solfege", asked=True):
    document, at = at_cursor(marked, notation)
    return [word.text for word in document.completions(at, asked)[1]]


def test_a_definition_and_its_use_have_the_colour_of_names():
    document = Document(Path("score"), ['riff = "0" % c', "riff4"], "solfege")
    assert document.colours(0)[:2] == [(0, 4, "name"), (5, 6, "sign")]
    assert document.colours(1) == [(0, 4, "name"), (4, 5, "number")]


@pytest.mark.parametrize(
    ("marked", "first"),
    [
        ("Sec¦", "Section"),
        ("Instrumento: violino\nCan¦", "Cancao"),
        ("Cho¦", "Chords"),
        ("voi¦", "voicing"),
        ("numbers: ch¦", "chords"),
        ("Effect: free¦", "freeze"),
        ("Effect: shift\nwh¦", "when"),
        ("Effect: shift:when=of¦", "off"),
        ("Speed: si¦", "sine"),
        ('riff = "0"\ndo rif¦', "riff"),
        ('"<rif¦>"\nriff = "0"', "riff"),
        ("depth = 4\npan: de¦", "depth"),
        ('depth = 4\npan: "0 de¦"', "depth"),
        ("depth = 4\nEffect: lowpass:cutoff=de¦", "depth"),
        ('prog = "i"\nChords: pr¦', "prog"),
        ("home = Am\nKey: ho¦", "home"),
        ('beat = "bd cow¦"\nInstrument: drums\nbeat', "cowbell"),
    ],
)
def test_the_first_completion(marked, first):
    assert offered(marked)[0] == first


@pytest.mark.parametrize(
    ("notation", "marked", "names"),
    [
        ("solfege", "Song: intro@4 verse\nSection: verse, drop\nSection: ¦", ["verse", "drop", "intro"]),
        ("solfege", "form = intro@4\nSong: form\nSection: a, in¦", ["intro"]),
        ("solfege", "Song: drop@4 ¦\nSection: verse, drop", ["verse", "drop"]),
        ("solfege", "Section: verse\nSection: ve¦", ["verse"]),
        ("solfege", "Song: verse@¦\nSection: verse", []),
        ("solfege", 'riff = "0 rif¦"', []),
        ("solfege", "depth = 4\nKey: D¦", []),
        ("solfege", 'Chords: "<Am¦>"', []),
        ("dj", "[sections(verse:a drop:b) sections(ve¦", ["verse"]),
        ("dj", "[sections(verse:a) sections(ve¦:b)]", ["verse"]),
        ("dj", "[sect¦]", ["sections"]),
    ],
)
def test_what_pops_up(notation, marked, names):
    assert offered(marked, notation, asked=False) == names


def test_the_chords_of_the_key_are_offered_first():
    assert offered('Key: Am\nChords: "<¦>"')[:7] == ["i", "iidim", "III", "iv", "v", "VI", "VII"]
    assert offered('Instrument: saw\n"¦"')[:7] == ["I", "ii", "iii", "IV", "V", "vi", "viidim"]
    assert "Am7" in offered('Chords: "A¦"')


def test_the_effect_of_another_section_is_not_offered():
    assert "feedback" in offered("Section: a\nEffect: delay\n¦")
    assert "feedback" not in offered("Section: a\nEffect: delay\nSection: b\n¦")


@pytest.mark.parametrize(
    ("marked", "about"),
    [
        ('riff = "0 7" % c\nri¦ff4', '"0 7"'),
        ("gain = 3\ndo\npan: ga¦in", "3"),
        ('Key: Am\n"V¦I"', "Plays F (A3 C4 F4)"),
        ('Key: Am\nspare = "V¦I"\ndo', "F in A minor: A3 C4 F4"),
        ('Key: Am\nChords: "<i V¦I>"', "F in A minor: A3 C4 F4"),
        ('Key: Am\nSection: a\nKey: C\nChords: "<i V¦7>"', "G7 in C major: G3 B3 D4 F4"),
        ('home = "<Am C>"\nKey: home\nChords: ¦i', "Am in A minor: A3 C4 E4"),
        ("Chords: ¦C/E", "The chord of E3 G3 C4 E4"),
        ('numbers: midi\n"¦45"', "Plays A2"),
        ('Chords: Am\nnumbers: chords\n"¦1"', "Plays C4"),
        ('Chords: "<Am F>"\nnumbers: chords\n"¦0"', "Plays A3 under Am, F4 under F"),
        ('numbers: chords\n"¦0"', "Plays C4 while the set has no chords"),
        ('"¦0"\nadd: "<1 2>"', "Plays D4 at first, and moves with add"),
        ('¦do\nadd: "<1 2>"', "Plays C4"),
        ('"0"\nSection: a\nKey: D\n"¦0"', "Plays D4"),
        ('"¦0"\nInstrument: saw\ndo\nSection: a\nKey: D', "Plays C4; D4 in a"),
        ('riff = "¦0"\nInstrument: saw\nriff\nInstrument: sine\noctave: -1\nriff', "Plays C4; C3 on sine"),
        ("theme = ¦fa\nKey: D\nSection: a\ntheme", "Plays F#4"),
        ("Section: ver¦se\ndo", "A section: what it holds plays only in the scene verse"),
        ("Song: a@¦4\nSection: a\ndo", "How long the scene lasts: 1 to 9999; 1 by default"),
        ("So¦ng: a\nSection: a\ndo", "The set's scenes in a row, each with its bars: intro@4 verse@8"),
    ],
)
def test_help(marked, about):
    document, at = at_cursor(marked)
    assert not document.check().errors
    assert document.help(at)[2] == about


@pytest.mark.parametrize(
    ("notation", "marked", "up", "down"),
    [
        ("solfege", '"¦VII"', "I", "VI"),
        ("solfege", '"¦C/E"', "C#/F", "B/D#"),
        ("solfege", 'Chords: "<¦i VI>"', "ii", "vii"),
        ("solfege", 'Chords: "<V7/B¦>"', "VI7/C#", "IV7/A"),
        ("solfege", "Chords: A¦m", "A#m", "G#m"),
        ("solfege", "Song: a@¦1!2", "2", "1"),
        ("solfege", "Song: a2@4!2¦", "3", "1"),
        ("solfege", "Effect: shift:by=1¦/4", "3/8", "3/16"),
        ("solfege", "Effect: shift\nby: ¦-1/4", "-3/16", "-3/8"),
        ("solfege", 'Effect: shift\nby: "<0 ¦1>"', "3/2", "3/4"),
        ("solfege", "Effect: shift:by=¦0.25", "0.375", "0.1875"),
        ("dj", "shift(by:~1/¦4 a)", "~3/16", "~3/8"),
        ("solfege", "depth = ¦0", "1", "-1"),
        ("solfege", "depth = ¦1000\nEffect: lowpass:cutoff=depth", "1120", "891"),
        ("solfege", "theme = do ¦re", "mi", "do"),
        ("solfege", 'riff = "0 ¦7"', "8", "6"),
        ("solfege", 'riff2 = "0"\nriff29¦', "10", "8"),
        ("solfege", "Key: A2¦ minor", "Bb2", "G#2"),
        ("solfege", "Key: ¦Re m", "Re#", "Do#"),
        ("solfege", 'Key: "<¦A2-minor C>"', "Bb2-minor", "G#2-minor"),
        ("solfege", 'Speed: "<¦90 99>"', "91", "89"),
    ],
)
def test_nudging(notation, marked, up, down):
    document, at = at_cursor(marked, notation)
    assert [nudged(document, at, by)[1] for by in (1, -1)] == [up, down]


def test_a_scale_is_nudged_without_its_tonic():
    document, at = at_cursor("Key: A2 ¦dorian")
    assert rewritten(document, *nudged(document, at, 1)) == "Key: A2 phrygian"


@pytest.mark.parametrize(
    "marked",
    ["riff2¦", "riff¦2", '"riff2¦"', "pan: riff2¦", "riff1¦", "riff3¦ = do", "Section: a1¦", "Song: a¦1@4", "ri¦ff"],
)
def test_a_name_is_neither_nudged_nor_made_by_a_nudge(marked):
    assert nudged(*at_cursor(f'{marked}\nriff = "0"\nriff2 = "1"'), 1) is None


def set_lines(text):
    lines = read(text, "solfege").score.set_lines
    return [(scene, {name: line.value for name, line in own.items()}) for scene, own in lines.items()]


@pytest.mark.parametrize("number", range(3))
class TestPartedSong:
    def test_both_halves_read(self, number):
        assert [read(half, "solfege").diagnostics for half in parted(SONG, number, 3)] == [(), ()]

    def test_each_voice_is_in_one_half(self, number):
        alone, without = ([one.name for one in read(half, "solfege").score.voices] for half in parted(SONG, number, 3))
        assert [*without[:number], *alone, *without[number:]] == ["drums", "acid", "pad"]

    def test_the_set_keeps_its_lines_and_the_order_of_its_scenes(self, number):
        assert set_lines(parted(SONG, number, 3)[1]) == set_lines(SONG)

    def test_the_voice_alone_says_nothing_for_the_set(self, number):
        assert not any(lines for _, lines in set_lines(parted(SONG, number, 3)[0]))


def test_a_voice_takes_only_the_names_that_it_uses():
    alone, without = parted(SONG, 1, 3)
    assert (
        alone == "Speed: 124\nKey: A minor\n" + SONG[SONG.index("Instrument: acid") : SONG.index("\nInstrument: pad")]
    )
    assert "depth" not in without


def test_a_spare_name_stays_with_those_that_it_needs():
    assert 'beat = "bd*4, [~ hh]*4" % the groove\nspare = "beat*2"\n' in parted(SONG, 0, 3)[1]


def test_a_name_that_another_voice_uses_is_in_both_halves():
    alone, without = parted("theme = do tail\ntheme\nInstrument: saw\ntail = re\nmi theme", 1, 2)
    assert pitches_of(read(alone, "solfege")) == [64, 60, 62]
    assert pitches_of(read(without, "solfege")) == [60, 62]


def test_a_header_does_not_fall_under_the_section_above():
    without = parted("Instrument: saw\nfa\nSection: a\nre\nInstrument: sine\nKey: D\nmi", 1, 2)[1]
    assert without == "Key: D\nInstrument: saw\nfa\nSection: a\nre\n"


def test_a_voice_alone_has_the_first_of_a_moving_key_and_tempo():
    text = 'keys = "<D C>"\nKey: keys\nSpeed: ramp(90 120 8)\nfa\nInstrument: saw\nfa'
    assert parted(text, 1, 2)[0] == "Key: D major\nSpeed: 90\nInstrument: saw\nfa\n"


def test_every_question_has_an_answer_anywhere_in_a_damaged_song():
    chance = random.Random(0)
    for _ in range(400):
        at = chance.randrange(len(SONG))
        noise = "".join(chance.choices('"([<:=%@!/#\n ,é0-', k=chance.randrange(3)))
        text = SONG[:at] + noise + SONG[at + chance.randrange(4) :]
        document = Document(Path("score"), text.split("\n"), "solfege")
        document.check()
        spans = [document.completions(at)[0], document.help(at)[0], (nudged(document, at, 1) or [(at, at)])[0]]
        assert all(start <= at <= end <= len(text) for start, end in spans), (text, at)
        edges = [edge for token in document.tokens.between(0, len(text)) for edge in token.span]
        assert all(a <= b for a, b in pairwise(edges)), text
