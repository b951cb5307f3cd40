"""Marks and lyrics, as they sound and as they are kept for paper."""

import pytest

from tests.notation.test_solfege_changes import pitches, said, score
from tuiseq.score.marks import Grace, Marks, Syllable


def heard(text):
    return [(note.start, note.duration, note.pitch) for note in score(text).voices[0].notes]


def printed(text):
    return score(text).as_printed().voices[0].notes


def sung(text):
    syllables = (note.marks and note.marks.lyrics[note.marks.verse] for note in score(text).voices[0].notes)
    return " ".join(one.text + "-" * one.goes_on + "_" * one.is_held if one else "." for one in syllables)


def test_one_note_goes_an_octave_down_or_up():
    assert pitches("sol_ sol Sol' sol#_2 do__ Doo’ [sol_ do]") == [55, 67, 91, 56, 36, 84, 55, 60]


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (".do do. .[mi sol]2", [(0, 0.5, 60), (1, 1.5, 60), (2.5, 1, 64), (2.5, 1, 67)]),
        ("destacado do - do re", [(0, 1, 60), (2, 1, 62)]),
        ("(do re re) mi", [(0, 1 + 1 / 16, 60), (1, 1, 62), (2, 1, 62), (3, 1, 64)]),
        ("{re}do {mi re}do/2", [(0, 0.25, 62), (0.25, 0.75, 60), (1, 0.125, 64), (1.125, 0.125, 62), (1.25, 0.25, 60)]),
        ("{/la}[do sol]", [(0, 1, 60), (0, 0.125, 69), (0.125, 0.875, 67)]),
    ],
)
def test_what_is_heard(text, notes):
    assert heard(text) == notes


def test_paper_has_the_written_lengths_and_the_marks():
    notes = printed("Key: G\n(.do {/fa si_}re - re) fermata mi")
    assert [(note.start, note.duration) for note in notes] == [(0, 1), (1, 2), (3, 1)]
    assert [note.marks for note in notes] == [
        Marks(staccato=True, starts_slur=True),
        Marks(ends_slur=True, graces=(Grace(4, 2), Grace(-3, -2)), slashed=True),
        Marks(fermata=True),
    ]


def test_a_grace_note_keeps_its_own_spelling():
    assert printed("{mib}re#")[0].marks.graces == (Grace(0, 1),)


def test_a_rest_keeps_its_fermata():
    assert score("|: do fermata rest :|").voices[0].fermatas == (1, 3)


@pytest.mark.parametrize(
    ("text", "velocities"),
    [
        ("(do re >mi) fa", [100, 85, 127, 100]),
        ("p cresc. do do do f do", [55, 70, 85, 100]),
        ("!p! !<(! do2 do !<)! !f! do do", [55, 85, 100, 100]),
        ("p !<(! do do !<)! rest f do", [55, 70, 100]),
        ("f dim. do do do", [100, 85, 70]),
        ("p crescendo do do !<)! do mp do", [55, 85, 85, 70]),
        ("f cresc. do do p do", [100, 127, 55]),
        ("p cresc. do do dim. do do", [55, 85, 85, 55]),
        ("p |: cresc. do do :| do", [55, 85, 55, 85, 85]),
    ],
)
def test_velocities(text, velocities):
    assert [note.velocity for note in score(text).voices[0].notes] == velocities


def test_a_hairpin_is_marked_from_its_first_note_to_the_note_of_its_dynamic():
    marks = [note.marks for note in printed("p cresc. rest do re f mi dim. fa sol")]
    ends = Marks(ends_hairpin=True)
    first, stated = Marks(starts_hairpin="crescendo", states_dynamic=True), ends._replace(states_dynamic=True)
    assert marks == [first, None, stated, Marks(starts_hairpin="diminuendo"), ends]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("do re rest mi - mi [fa]\nLyrics: Hap-py birth-day", "Hap- py birth- day"),
        ("do re mi fa sol la\nw: a _ b - c *", "a_ . b-_ . c ."),
        ("do2 re2 | mi2 fa2 | sol4\nLetra: não | | é % a remark", "não . . . é"),
        ("do4 | re4 | mi4\nLetra: a | b | c", "a b c"),
        ('do re mi\nLyrics: "of~the well\\-known 5%', '"of the well-known 5%'),
        ("do re\nLyrics:\nmi fa\nLyrics: a b\nsol\nLyrics: c", ". . a b c"),
        ("|: do re :| mi\nLyrics: a b e\nLyrics: c _", "a b c_ . e"),
        ("|: do4 |1 re4 :|2 mi4 |]\nLyrics: a b\nLyrics: c * d", "a b c d"),
        ("tune = do re\ntune tune\nLyrics: a b c d", "a b c d"),
        ("do re\nLyrics: 1. a b", "1. a b"),
        ("{re}do mi\nLyrics: a b", ". a b"),
    ],
)
def test_syllables_find_their_notes(text, words):
    assert sung(text) == words


def test_the_highest_note_of_a_chord_has_every_verse():
    low, high, last = printed("[do mi] re\nLyrics: o-ver\nLyrics: and out")
    assert low.marks is None
    assert high.marks.lyrics == (Syllable("o", goes_on=True, starts_line=True), Syllable("and", starts_line=True))
    assert last.marks.lyrics == (Syllable("ver", follows=True), Syllable("out"))


def test_names_from_before_the_marks_keep_their_meaning():
    assert pitches("fine = do\ndim = re\nfermata = mi\nsol_ = fa\nw = la\nfine dim fermata sol_") == [60, 62, 64, 65]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("do fermata | re", "fermata", "this fermata stands before no note"),
        ("do .", ".", "this staccato dot stands before no note"),
        (".rest do", ".", "before no note"),
        ("(do re", "(", "never closed"),
        ("do re)", ")", "no slur"),
        ("(do (re mi)", "(", "inside another"),
        ("(do rest)", ")", "ends on a note"),
        ("{re do", "{", "never closed"),
        ("{}do", "{", "1 to 16 notes"),
        ("{re | mi}do", "|", "among grace notes"),
        ("do {re}", "{", "before no note"),
        ("cresc. f do", "cresc.", "before no note"),
        ("cresc. oops do", "oops", "not a note"),
        ("do !<)! re", "!<)!", "no hairpin"),
        ("[do fermata mi]", "fermata", "inside a chord"),
        ("do re\nLyrics: a b c d", "c d", "has 2"),
        ("do (re mi) fa\nLyrics: a b c", "a b c", "end 1 note before"),
        ("Lyrics: a\ndo", "a", "no notes above"),
        ("do\nBus: hall\nLyrics: a", "Lyrics", "a bus has no notes"),
    ],
)
def test_mistakes_are_named_at_their_place(text, place, words):
    ((_, written, message),) = said(text)
    assert written == place
    assert words in message
