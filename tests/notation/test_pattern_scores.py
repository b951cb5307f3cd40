"""Patterns in solfège and DJ: their words, where they stand, how long a pass is, and their limits."""

import tracemalloc
from fractions import Fraction

import pytest

from tests.scores import about, notes_of, pitches_of, places, read, written
from tuiseq.score.as_json import reading_as_json
from tuiseq.score.stretches import PlayedVoice

BEAT = '"bd*4, ~ sd ~ <sd!3 [sd sd ht lt]>, hh(X.x.X.x.X.x.X.xx)"'


def played(text, notation="solfege", bars=None, field="pitch"):
    reading = read(text, notation)
    assert not reading.errors, reading.describe()
    return [[note[field] for note in voice["notes"]] for voice in reading_as_json(reading, bars)["voices"]]


@pytest.mark.parametrize(
    ("key", "words", "pitches"),
    [
        ("D", "do Sol fa fan sib la3 do4", [61, 79, 66, 65, 70, 57, 61]),
        ("D", "c f#3 bb2 c4 c5# cb", [60, 54, 46, 60, 73, 59]),
        ("C", "fs4 ef3 cs bf css5 aff2 es4 ff", [66, 51, 61, 70, 74, 43, 65, 64]),
        ("C", "c \\\n  e\\\n  g", [60, 64, 67]),
        ("Am", "0 7 -1 2b 2# x", [69, 81, 67, 71, 73, 69]),
        ("D dorian", "0 .. 7", [62, 64, 65, 67, 69, 71, 72, 74]),
        ("A minor pentatonic", "0 .. 5", [69, 72, 74, 76, 79, 81]),
        ("E blues", "0 .. 6", [64, 67, 69, 70, 71, 74, 76]),
        ("A harmonic minor", "5 6", [77, 80]),
        ("B", "0", [71]),
        ("C", "Am", [57, 60, 64]),
        ("D", "F", [57, 60, 65]),
        ("C", "G7", [55, 59, 62, 65]),
        ("C", "Bbmaj7", [57, 58, 62, 65]),
        ("C", "Esus4 Bdim C5", [57, 59, 64, 59, 62, 65, 55, 60]),
        ("C", "C9", [55, 58, 60, 64, 74]),
        ("C", "bd sd rim cp hh oh lt mt ht cr rd tb cb sh", [36, 38, 37, 39, 42, 46, 45, 47, 50, 49, 51, 54, 56, 70]),
        ("D", "kick snare clap hat crash ride cowbell shaker bd:3 x 41", [36, 38, 39, 42, 49, 51, 56, 70, 36, 36, 41]),
    ],
)
def test_both_notations_give_a_word_one_meaning(key, words, pitches):
    assert played(f'Key: {key}\n"{words}"') == [pitches]
    assert played(f"key(name:'{key}' pattern(\"{words}\"))", "dj") == [pitches]


@pytest.mark.parametrize(("text", "notation"), [("bd hh [sd cr]", "solfege"), ("[bd hh chord([sd cr])]", "dj")])
def test_named_drums_need_no_pattern_and_no_instrument(text, notation):
    reading = read(text, None)
    assert (reading.notation, reading.score.voices[0].instrument.spec) == (notation, "drums")
    assert pitches_of(reading) == [36, 42, 38, 49]


def test_e_sharp_is_no_electric_snare():
    assert [read(f'"{word}"', "solfege").score.voices[0].instrument.spec for word in ("es4", "es")] == [
        "piano",
        "drums",
    ]


def test_a_beat_with_accents_and_a_fill_is_one_short_line():
    assert len(BEAT) < 120 and read(BEAT, None).score.seconds == 8
    notes = notes_of(read(BEAT, None))
    assert [pitch for start, _, pitch in notes if start >= 7.5 and pitch not in (36, 42)] == [38, 38, 50, 45]
    assert played(BEAT, field="velocity")[0].count(127) == 16


@pytest.mark.parametrize(
    ("text", "pitches"),
    [
        ('|: "<0 1 2>" :| la', [60, 62, 69, 64, 60, 69, 62, 64, 69]),
        ('"<0 1>" "<0 1>"', [60, 60, 62, 62]),
        ('"<0 1 2>"2 "4"', [60, 62, 67, 64, 60, 67, 62, 64, 67]),
        ("“0\n  1” % 2", [60, 62]),
        ('"{0 1 2}%2"', [60, 62, 64, 60, 62, 64]),
        ('Unit: 1/16\nfaster octaveUp "0 1"', [72, 74]),
    ],
)
def test_each_time_that_it_is_reached_it_plays_its_next_bar(text, pitches):
    assert played(text) == [pitches]


def test_a_pattern_fills_a_bar_of_the_metre_and_its_voice_loops_by_itself():
    reading = read('Meter: 3/4\nSpeed: 60\n"0 1"\nInstrument: sine\nla6', "solfege")
    assert notes_of(reading) == about((0, 1.5, 60), (0, 6, 69), (1.5, 1.5, 62), (3, 1.5, 60), (4.5, 1.5, 62))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('pattern("c e")', [(0, 2, 60), (2, 2, 64)]),
        ('pattern(bars:2 "<c e>")', [(0, 4, 60), (4, 4, 64)]),
        ('[a stretch(factor:0.25 transpose(semitones:2 pattern("c e")))]', [(0, 1, 69), (1, 0.5, 62), (1.5, 0.5, 66)]),
        ('local P = pattern("<c e>") in duration(seconds:2.0 [P P]) end', [(0, 1, 60), (1, 1, 64)]),
        ('[pattern("<c e>") pattern("<c e>")]', [(0, 4, 60), (4, 4, 60), (8, 4, 64), (12, 4, 64)]),
        ('repeat(amount:2 pattern("<c e>"))', [(0, 4, 60), (4, 4, 64)]),
        ('bourdon(note:a motif("c ~ e ~"))', [(0, 1, 69), (2, 1, 69)]),
    ],
)
def test_dj_transformations_apply_to_a_pattern(text, wanted):
    assert notes_of(read(text, "dj")) == about(*wanted)


@pytest.mark.parametrize(
    ("text", "bars"),
    [
        ('"0 1? [2 | 3]"', 1),
        ('"<0 1>"\nInstrument: sine\n"<0 1 2>"', 6),
        ('"0"\ngain: sine(-9 0 8)', 8),
        ('do\nvelocity: "<50 60 70>"', 3),
        ('"<0 1>"\ngain: ramp(-9 0 5)', 6),
        ('"<0!6 1>, <0!10 1>"', 64),
        ('"<0 1>" do400', 202),
        ('"<c4!64 d4!16 e4!16>"', 96),
        ('"<0!70 1>, <0!10 1>"', 71),
        ('"<0 1>/40"', 80),
        ('"<<0 1>!64 2>"', 130),
        ('"0"\ngain: "<0!99 -6>"', 100),
        ('"0"\ngain: ramp(-9 0 90)', 90),
    ],
)
def test_a_pass_lasts_until_it_would_repeat(text, bars):
    assert read(text, "solfege").score.seconds == 2 * bars


@pytest.mark.parametrize("text", ['"<c4!64 d4!16 e4!16>"', '"<c4 <d4 e4>>/40"', '"<c4!70 [d4 e4]>"'])
def test_a_pass_reaches_every_written_step(text):
    assert set(played(text)[0]) == {60, 62, 64}


def test_a_pass_that_would_last_over_six_hours_is_refused():
    assert "6 hours" in read('"<0!999 1>/99"', "solfege").errors[0].message


def test_bars_takes_the_notes_that_start_in_them_whole():
    assert played('"<0@3 1>"', bars=2, field="duration") == [[6]]
    assert played("do re mi fa sol", bars=3) == [[60, 62, 64, 65, 67, 60, 62, 64, 65]]


@pytest.mark.parametrize(
    ("text", "notation"), [('Key: D\n% "x"\n"0 <Am\n f#3>*2"', "solfege"), ('/* é */ pattern("0 <Am\n f#3>*2")', "dj")]
)
def test_a_note_keeps_the_word_that_wrote_it_in_any_bar(text, notation):
    reading = read(text, notation)
    notes = PlayedVoice(reading.score, reading.score.voices[0]).notes(Fraction(4 * 10**9), Fraction(4 * 10**9 + 4))
    assert [written(reading, note.span) for note in notes] == ["0", "Am", "Am", "Am", "f#3"]


@pytest.mark.parametrize(
    ("text", "notation", "place", "said"),
    [
        ('do\n"0 C4"', "solfege", (2, 4), "did you mean 'c4'"),
        ('"bd snre"', "solfege", (1, 5), "did you mean 'snare'"),
        ('"Am Fmaj8"', "solfege", (1, 5), "did you mean 'Fmaj"),
        ('"0 Fs4"', "solfege", (1, 4), "did you mean 'fs4'"),
        ('"0 \\ 1"', "solfege", (1, 4), "may only end a line"),
        ('"0\n [1 2"', "solfege", (2, 2), "never closed"),
        ('do "0 1\nInstrument: sine\n"2"', "solfege", (1, 4), "never closed"),
        ("bd*4", "solfege", (1, 1), "stands in quotes"),
        ('"0 99"', "solfege", (1, 4), "too high"),
        ('do - "0"', "solfege", (1, 6), "tie"),
        ('Key: D dorien\n"0"', "solfege", (1, 6), "dorian"),
        ('Seed: -1\n"0"', "solfege", (1, 7), "whole number"),
        ('[a\n pattern("c <e")]', "dj", (2, 13), "never closed"),
        ("pattern([a b])", "dj", (1, 9), "pattern"),
        ('pattern(bars:~1 "c")', "dj", (1, 14), "bars"),
    ],
)
def test_an_error_has_its_place_and_says_what_to_do(text, notation, place, said):
    reading = read(text, notation)
    assert places(reading) == [place] and said in reading.describe()


@pytest.mark.parametrize(
    ("text", "notation"),
    [
        ('"<0!99 [0*999]*999>"', "solfege"),
        ('"Cmaj7*2000"', "solfege"),
        ('"' + "[" * 50_000 + '"', "solfege"),
        ('"0' + "*2" * 150 + '"', "solfege"),
        ('|: |: "0" :|*999 :|*999', "solfege"),
        ('"0*4096"9999', "solfege"),
        ('Instrument: sine\n"0*4096"\n' * 9, "solfege"),
        ('do\ngain: "[0*999]*999"', "solfege"),
        ('repeat(amount:99 stretch(factor:0.01 pattern("c*64")))', "dj"),
        ('chord([pattern("c*3000") pattern("e*3000")])', "dj"),
        ('repeat(amount:999999999 pattern("c"))', "dj"),
        ('pattern(bars:999999999 "c")', "dj"),
        ('echo(delay:0.01 repeat:99 pattern("c*99"))', "dj"),
    ],
    ids=lambda value: value[:30],
)
def test_a_flood_is_refused_before_its_memory_is_spent(text, notation):
    read('"0"\ngain: 0', "solfege")  # so that no import is counted
    tracemalloc.start()
    reading = read(text, notation)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(reading.errors) == 1 and peak < 30e6


def test_a_bounced_pattern_gives_its_first_pass_and_says_so():
    text = 'lowpass(cutoff:900 pattern("<c e>"))'
    assert played(text, "dj", bars=2) == [[60, 60]] and places(read(text, "dj"), "warning") == [(1, 1)]
    assert not read(text.replace('("', '(bars:2 "'), "dj").diagnostics


@pytest.mark.parametrize(
    ("text", "held"),
    [('"<0@2 1>, 2*4"', [60]), ('"0 1"', []), ('"0 1"\nlength: 150', [62]), ('la "0 1"', [62]), ('"0*1.5"', [60])],
)
def test_what_is_held_over_a_bar_line(text, held):
    score = read(text, "solfege").score
    assert [note.pitch for note in PlayedVoice(score, score.voices[0]).held(Fraction(4))] == held
