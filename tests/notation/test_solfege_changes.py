"""Changes of metre, key and tempo, jumps, and the lengths of bars. Expected values are worked out by hand."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scores import read
from tuiseq.score.stretches import written_out
from tuiseq.theory.keys import Key
from tuiseq.theory.timing import Timing


def reading(text):
    return read(text, "solfege")


def score(text):
    found = reading(text)
    assert found.diagnostics == ()
    return found.score


def pitches(text, voice=0):
    return [note.pitch for note in score(text).voices[voice].notes]


def starts(text, voice=0):
    return [note.start for note in written_out(score(text)).voices[voice].notes]


def said(text):
    return [(one.severity, text[slice(*one.span)], one.message) for one in reading(text).diagnostics]


@pytest.mark.parametrize("sign", ["[Key: G]", "[K:G]", "[escala: Sol]", "[ Key signature : G major ]"])
def test_a_key_holds_from_its_place_in_its_own_voice(sign):
    found = score(f"fa4 | {sign} fa4\nInstrument: flute\nfa4 | fa4")
    assert [[note.pitch for note in voice.notes] for voice in found.voices] == [[65, 66], [65, 65]]
    assert [voice.keys for voice in found.voices] == [((4, Key(1)),), ()]


def test_a_repeat_goes_back_to_the_key_of_its_start_and_an_ending_to_that_before_the_first():
    text = "|: fa4 |1 [Key: G] fa4 :|2 fa4 |]"
    assert (pitches(text), score(text).voices[0].keys) == ([65, 66, 65, 65], ((4, Key(1)), (8, Key())))


@pytest.mark.parametrize(
    ("text", "meters"),
    [
        ("do4 | [Meter: 3/4] do3 | [M:6/8] do3", [(4, (3, 4)), (7, (6, 8))]),
        ("|: do4 | [Tempo: 2/4] do2 :| do2", [(4, (2, 4)), (6, (4, 4)), (10, (2, 4))]),
        ("|: do4 Fine | [Meter: 2/4] do2 :| do2 D.C.", [(4, (2, 4)), (6, (4, 4)), (10, (2, 4)), (14, (4, 4))]),
        ("|: do | do4 | [Meter: 2/4] do2 | do :|", [(5, (2, 4)), (9, (4, 4)), (13, (2, 4))]),
        ("do | do4 | do3 || [Meter: 4/4] do4 | do4", [(8, (4, 4))]),
        ("do4 | do3 || [Meter: 2/4] do | do2 | do2", [(8, (2, 4))]),
        ("do4 | re2 || [M:4/4] mi || [M:2/4] fa2 | sol2", [(6, (4, 4)), (7, (2, 4))]),
        ("do4 | [Meter: 4/4] do4 | do4 [Meter: 3/4]", []),
        ('do4 | [Meter: 2/4] do2 | do2\nInstrument: saw\n"c"3 [Meter: 3/4] "c"', [(4, (2, 4)), (8, (3, 4))]),
    ],
)
def test_where_the_metre_changes(text, meters):
    assert list(score(text).timing.meters) == meters


def test_a_sign_before_all_the_music_is_the_header():
    found = score('[Meter: 3/4] [Speed: 90]\nInstrument: saw\n"c" "c"')
    assert (found.meter, found.bpm, found.states_tempo, found.timing) == ((3, 4), 90, True, Timing())
    assert [note.start for note in written_out(found).voices[0].notes] == [0, 3]


def test_notes_among_patterns_keep_their_lengths_in_another_metre():
    assert starts('"c" | [Meter: 3/4] do re2 | "c c"') == [0, 4, 5, 7, 8.5]


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("do4 | [Speed: 60] do4", 6),
        ("slow = 60\ndo4 | [Speed: slow] do4", 6),
        ("do4 | [Q:1/2=30] do4\nInstrument: saw\ndo4 | [Velocidade: 60] do4", 6),
        ("|: do4 | [Speed: 60] do4 :| do4", 16),
        ("|: do4 [Speed: 60] :| do4", 8),
        ("do4 | [Speed: 60] do4\nInstrument: drums\n|: bd :|*8", 6),
        ("do2 fermata do2 | do4", 5),
        ("!fermata!do4 | do3 suspensão pausa", 6.5),
        ("do2 fermata do2\nInstrument: saw\ndo3 fermata do", 3),
        ("do4 Fine || [Speed: 60] do4 D.C.", 8),
    ],
)
def test_how_long_it_lasts(text, seconds):
    assert score(text).seconds == seconds


@pytest.mark.parametrize(
    ("sign", "after", "reached", "then"),
    [
        ("rit.", "a tempo", 80, 120),
        ("retardando", "[Speed: 60]", 60, 60),
        ("rall.", "[Speed: 150]", 80, 150),
        ("accel.", "A Tempo", 180, 120),
        ("acelerando", "[Speed: 140]", 140, 140),
    ],
)
def test_a_gradual_change_moves_steadily_to_its_goal(sign, after, reached, then):
    found = score(f"do4 | {sign} do4 | do4 | {after} do4")
    beats = [4 + Fraction(n, 2) for n in range(16)]
    wanted = [120 + (reached - 120) * float(beat - 4) / 8 for beat in beats]
    assert [found.tempo_at(beat) for beat in beats] == pytest.approx(wanted, abs=1.1)
    assert (found.tempo_at(3), found.tempo_at(12)) == (120, then)


def test_each_pass_of_a_repeat_slows_down_alike():
    found = score("|: rit. do4 | do4 :|")
    assert found.steady(Fraction(16)) == 2 * found.steady(Fraction(8)) > 19


def test_a_speed_in_a_section_is_not_scaled_by_the_sections_own():
    timing = score("Section: a\nSpeed: 90\ndo4 | [Speed: 45] do4").timing_of("a")
    assert timing.tempos == ((4, 60),)  # half of the file's 120, so half of the scene's 90


@pytest.mark.parametrize(
    ("text", "played"),
    [
        ("do4 Fine || re4 D.C. |]", "do re do"),
        ("do4 Fim || re4 da capo ao fim", "do re do"),
        ("do4 | re4 !D.C.!", "do re do re"),
        ("do4 | segno re4 !fine! || mi4 D.S. al Fine |]", "do re mi re"),
        ("|: do4 :| Fine |: re4 D.C. :|", "do do re re do"),
        ("|: do4 |1 re4 :|2 mi4 Fine || fa4 D.C.", "do re do mi fa do mi"),
        ("|: do4 | sinal re4 :| mi4 dal segno", "do re do re mi re mi"),
        ("do | re3 Fine || mi | fa3 D.C.", "do re mi fa do re"),
    ],
)
def test_the_order_of_playing(text, played):
    assert pitches(text) == pitches(played)


def test_a_jump_in_one_voice_takes_the_others_along():
    text = 'do4 Fine || re4 D.C.\nInstrument: saw\n|: mi2 :|*3\nInstrument: saw\nfa8\nInstrument: saw\n"c"'
    assert [starts(text, voice) for voice in (1, 2, 3)] == [[0, 2, 4, 8, 10], [0, 8], [0, 4, 8]]
    assert [note.duration for note in score(text).voices[2].notes] == [8, 4]


def test_repeats_and_jumps_go_back_to_their_printed_bar_numbers():
    found = score("Meter: 2/4\n|: do | do2 |1 do :|2 do2 Fine || do2 | do D.C.")
    assert [found.barring.printed(note.start) for note in found.voices[0].notes] == [0, 1, 2, 0, 1, 3, 4, 5, 0, 1, 3]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("do4 | re mi fa | sol4 | la4 |]", "re mi fa", "this bar has 3 quarter notes, but 4/4 has 4"),
        ("Meter: 6/8\ndo3 | re3 mi/2 | sol3", "re3 mi/2", "this bar has 7 eighth notes, but 6/8 has 6"),
        ("do4 | re4 mi4 | sol4", "re4 mi4", "has 8 quarter"),
        ("Meter: 3/4\ndo re mi fa | sol3 | la3", "do re mi fa", "has 4 quarter"),
        ("do4 | re4 mi |]", "re4 mi", "has 5 quarter"),
        ("|: do4 | re3 :|", "do4", "played before it, this bar has 7"),
        ("do4 | re2 | [Meter: 3/4] mi3 | fa3", "re2", "has 2 quarter"),
        ("do4 | [Meter: 3/4] mi3 | fa3\nInstrument: saw\ndo4 | re2 sol2 | fa3", "re2 sol2", "but 3/4 has 3"),
        ("sol | do4 | re3\nInstrument: saw\ndo4 | re4", "sol", "this bar has 1 quarter note,"),
        ("Section: a\nsol | do4 | re3", "sol", "this bar has 1 quarter note,"),
    ],
)
def test_a_bar_of_the_wrong_length_gets_one_warning_at_its_place(text, place, words):
    ((severity, written, message),) = said(text)
    assert (severity, written) == ("warning", place)
    assert words in message


@pytest.mark.parametrize(
    "text",
    [
        "sol | do4 | re3 |]",
        "| do4 | re2 |",
        "|: sol | do4 | re3 :|: mi | fa4 | sol3 :|",
        "sol |: do4 |1 re3 sol :|2 re3 |]",
        "|: sol | do4 |1 re3 :|2 re4 || mi4 | fa4",
        "do4 | rest12 | re4",
        'do4 | "c"2 "d" | re4',
        "do4 | |: re mi :|*2 | fa4",
        "|: do re mi fa sol :| la si",
        "do4 | rest9 | do2\nInstrument: saw\ndo4 | do4 | [Meter: 3/4] do3 | [Meter: 2/4] do2 | do2",
        "do2 re2 - | re2 mi2 | fa2 | ",
    ],
)
def test_bars_that_are_right(text):
    assert said(text) == []


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("do [Meter: 3] re", "[Meter: 3]", "not a metre"),
        ("do [Key: H] re", "[Key: H]", "key"),
        ("do [Tempo: 90] re", "[Tempo: 90]", "not a metre"),
        ("do [Speed: 90 \nre", "[Speed: 90 ", "never closed"),
        ("do [Instrument: saw] re", "[Instrument: saw]", "cannot change"),
        ("do [Speed: 1] re", "[Speed: 1]", "50 times"),
        ("do [Speed: 90] re\nInstrument: saw\ndo [Speed: 80] re", "[Speed: 80]", "another voice"),
        ("do4 [M:2/4] re\nInstrument: saw\ndo4 [M:3/4] re", "[M:3/4]", "another voice"),
        ("do4 D.S.", "D.S.", "no segno"),
        ("do4 D.C. re4", "re4", "goes on after"),
        ("do4 D.C. re4 D.C", "D.C.", "at a later time"),
        ("Section: a\ndo4 D.C.", "D.C.", "sections"),
        ("sol | do4 | re4 D.C. |]", "D.C.", "whole bar"),
        ("do4 | re4 | mi4 |]\nInstrument: saw\ndo4 | mi4 |]", "]", "ends 1 bar before"),
        ("|: do4 | re4 :|\nInstrument: saw\ndo4 | mi4 |]", "]", "ends 2 bars before"),
        ("|: do4 | re4 :|*3\nInstrument: saw\n|: do4 | mi4 :|", ":|", "ends 2 bars before"),
        ("fa4 | fa4 |\nKey: G\nfa4", "Key", "also holds for the notes above"),
        ("do4 [3/4] re3", "[3/4]", "needs its name"),
        ("do4 D.C. al Coda", "D.C. al Coda", "not a note"),
        ("do4 Fine re4", "Fine", "does nothing"),
        ("|: do4 |1 re4 Fine :|2 mi4 || fa4 D.C.", "Fine", "not passed"),
        ("|: rit. do16 a tempo :|*2000", "a tempo", "100,000 times"),
    ],
)
def test_mistakes_are_named_at_their_place(text, place, words):
    ((_, written, message),) = said(text)
    assert written == place
    assert words in message


@pytest.mark.parametrize(("chords", "meant"), [("C F G", '"<C F G>"'), ("| C | F G | C |", '"<C [F G] C>"')])
def test_the_hint_for_a_song_books_chords_gives_each_its_bar(chords, meant):
    assert reading(f"Chords: {chords}\ndo").errors[0].hint.endswith(meant)


WORDS = """do re2 mi/2 rest [do mi] - (3 | | || |] |: :| :|*3 |1 :|2 [M:3/4] [M:5/8] [K:G] [Q:90] [L:1/8] rit. accel.
fermata . > ( ) { } {/ cresc. dim. !<)! p f segno Fine D.C. D.S. "c" "c"/2"""
LINES = ["\nLyrics: a-b _ * | c\n", "\nInstrument: saw\n", "\nSection: a\n", "\nSection: b\n"]


@given(st.lists(st.sampled_from([*WORDS.split(), *LINES]), max_size=16))
def test_any_row_of_signs_is_read_or_refused(words):
    found = reading(" ".join(words))
    assert bool(found.score) != bool(found.errors)
    for voice in written_out(found.score).voices if found.score else ():
        assert all(note.duration > 0 <= note.start for note in voice.notes)
        assert [note.start for note in voice.notes] == sorted(note.start for note in voice.notes)
