"""The set's key and chords, and what a pattern's numbers count."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import tuiseq
from tests.measure import RATE, hz_of, part, peak_hz, sine
from tests.scores import places, read
from tests.songs import checked, pitches, played, voices_of
from tuiseq.catalog.levels import KEY
from tuiseq.score.stretches import PlayedVoice, possible_pitches
from tuiseq.theory.chords import read_chord
from tuiseq.theory.key_names import read_key

FOLLOWS = "Instrument: saw\nnumbers: chords\n"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f'Chords: Am\n{FOLLOWS}"-1 0 1 2 3"', [52, 57, 60, 64, 69]),
        (f'Chords: "G7"\n{FOLLOWS}"3 4 -1 x"', [65, 67, 53, 55, 59, 62, 65]),
        (f'Chords: "Cadd9"\n{FOLLOWS}"-1 0 1 2 3"', [55, 60, 64, 67, 74]),
        (f'Chords: "C/E"\n{FOLLOWS}"0 1 2 3 x"', [64, 67, 72, 76, 52, 55, 60, 64]),
        (f'Chords: "F/G"\n{FOLLOWS}"0 1 2 3"', [55, 57, 60, 65]),
        (f'Chords: "Am F"\n{FOLLOWS}"0@3 0"', [57, 65]),
        (f'Key: D minor\n{FOLLOWS}"0 1 2 1#"', [62, 65, 69, 66]),
        (f'Chords: Am\n{FOLLOWS}"c do 0"', [60, 60, 57]),
        (f'Chords: Am\n{FOLLOWS}"0 x"\nlowest: c3', [57, 48, 52, 57]),
        ('"C"\nvoicing: open', [55, 64, 72]),
        ('"0 2"\nadd: "1 -1"', [62, 62]),
        ('Instrument: drums\n"36 bd"\nadd: 2', [38, 36]),
        ('"36 100"\nnumbers: midi', [36, 100]),
        ('Key: A2 minor\n"0 2 x la"', [45, 48, 45, 69]),
        ('Key: "C D"\n"0 [0 I]"', [60, 62, 57, 62, 66]),
        ('"c c"\nvelocity: "100 0"', [60]),
    ],
)
def test_the_pitches_of_one_bar(text, wanted):
    assert pitches(text, 1) == wanted


@pytest.mark.parametrize(
    ("key", "numerals", "names"),
    [
        ("A minor", "i iidim III iv V7 VI VII", "Am Bdim C Dm E7 F G"),
        ("C", "Imaj7 ii7 viidim viim7b5 bVII bVI #iv i9 V/B Vsus4", "Cmaj7 Dm7 Bdim Bm7b5 Bb Ab F#m Cm9 G/B Gsus4"),
        ("Eb", "IV vi", "Ab Cm"),
        ("E minor pentatonic", "iv VI", "Am C"),
    ],
)
def test_a_numeral_is_the_chord_on_its_degree(key, numerals, names):
    assert [read_chord(word, read_key(key)).name for word in numerals.split()] == names.split()
    assert pitches(f'Key: {key}\n"{numerals}"') == pitches(f'"{names}"')


@pytest.mark.parametrize(("key", "names"), [("F", "Bb3 C#4 Eb4"), ("B", "A#3 C#4 D#4"), ("Gb", "Bb3 Db4 Eb4")])
def test_a_key_spells_pitches(key, names):
    assert [read_key(key).spelled(pitch) for pitch in (58, 61, 63)] == names.split()


def test_a_spelling_across_c_keeps_its_own_octave():
    assert [read_key("Gb").spelled(59), read_key("C#").spelled(60)] == ["Cb4", "B#3"]


def test_a_pass_lasts_as_long_as_the_chords():
    assert pitches(f'Key: Am\nChords: "<i VI III VII>"\n{FOLLOWS}"0"') == [57, 65, 60, 55]


@pytest.mark.parametrize(
    ("effect", "wanted"),
    [
        ("speed:factor=2", [57, 57, 65, 65]),
        ("freeze", [57, 65]),
        ("shift:by=1", [57, 65]),
        ("backwards:bars=2", [57, 65]),
        ("canon:delay=1/1,semitones=12", [57, 65, 77]),
    ],
)
def test_a_note_that_an_effect_moves_takes_the_chord_where_it_starts(effect, wanted):
    assert pitches(f'Chords: "<Am F>"\n{FOLLOWS}"0"\nEffect: {effect}', 2) == wanted


def test_a_note_that_is_played_early_keeps_its_chord():
    assert set(pitches(f'Chords: "Am F"\n{FOLLOWS}"~ 0"\nEffect: humanize:time=100', 16)) == {65}


def test_an_arpeggio_follows_chords_in_dj_too(write, cli):
    write("set/a.dj", 'instrument(name:saw numbers:chords arp(rate:1/4 pattern("x")))')
    write("set/tuiseq.toml", 'version = 3\ntempo = 240\nchords = "<Am G7>"')
    assert [note[2] for note in voices_of(checked(cli, "set")["a.dj"])[0]] == [57, 60, 64, 57, 55, 59, 62, 65]


def test_the_sets_key_moves_degrees_and_numerals_but_no_fixed_note(write):
    write("tuiseq.toml", 'version = 3\nkey = "D minor"\n[tracks."song.solfege"]')
    assert pitches('Key: G\n"0 2 fa c i"') == [62, 65, 66, 60, 57, 62, 65]
    assert pitches('Key: A2 minor\n"0"') == [38]


def test_the_chords_of_one_file_hold_for_another_in_the_same_key_and_time(write, cli):
    write("set/pad.solfege", 'Speed: 240\nKey: Am\nChords: "<i VI>"\n"~"')
    write("set/bass.solfege", f'Speed: 480\n{FOLLOWS}"0"')
    assert voices_of(checked(cli, "set", "--bars", 2)["bass.solfege"]) == [
        [(0, 0.5, 57), (0.5, 0.5, 57), (1, 0.5, 65), (1.5, 0.5, 65)]
    ]


def test_all_files_get_the_same_chords_by_chance(write, cli):
    for name in ("a", "b"):
        write(f"set/{name}.solfege", f'Seed: {ord(name)}\n{FOLLOWS}"0"')
    write("set/song.solfege", 'Chords: "[C | F | G | Am]"')
    first, second = (voices_of(checked(cli, "set", "--bars", 16)[f"{name}.solfege"]) for name in "ab")
    assert len({note[2] for note in first[0]}) == 4
    assert first == second


def test_two_scores_that_disagree_get_an_error_that_names_both(write, cli):
    write("set/a.solfege", 'Chords: "<Am F>"\n"0"')
    write("set/b.solfege", '"0"\nChords: "<C G>"')
    (found,) = checked(cli, "set", code=1)["b.solfege"]["diagnostics"]
    assert (found["line"], found["message"]) == (2, "'b.solfege' and 'a.solfege' disagree on Chords")


def test_the_sets_own_chords_win_over_a_scores(write):
    write("tuiseq.toml", 'version = 3\nchords = "Dm"\n[tracks."song.solfege"]')
    assert pitches(f'Chords: Am\n{FOLLOWS}"0"') == [62]


def test_add_picks_slices(write):
    soundfile.write("four.wav", np.hstack([sine(hz, 0.25) for hz in (300, 400, 500, 600)]), RATE)
    write("a.solfege", 'Speed: 240\nInstrument: sampler:file=four.wav,slices=4\n"0 1"\nadd: "<0 3>"')
    audio = tuiseq.render("a.solfege")[:, 0]
    assert [round(peak_hz(part(audio, at, at + 0.2)), -1) for at in (0, 0.5, 1, 1.5)] == [300, 400, 600, 300]


def test_a_sampler_plays_the_tones_of_the_chords(write):
    soundfile.write("c.wav", sine(hz_of(60), 1), RATE)
    write("a.solfege", 'Speed: 240\nChords: "<Am F>"\nInstrument: sampler:file=c.wav\nnumbers: chords\n"0 1"')
    audio = tuiseq.render("a.solfege")[:, 0]
    heard = [peak_hz(part(audio, at + 0.1, at + 0.4)) for at in (0, 0.5, 1, 1.5)]
    assert heard == pytest.approx([hz_of(pitch) for pitch in (57, 60, 65, 69)], rel=0.005)


def test_a_sample_that_is_called_like_a_numeral_still_plays(write):
    Path("samples").mkdir()
    for name in ("samples/v.wav", "own.wav"):
        soundfile.write(name, sine(500, 0.1), RATE)
    assert len(played('Instrument: sampler:file=own.wav\n"v V7"')[0]) == 1 + 4


@pytest.mark.parametrize(
    ("text", "severity", "says"),
    [
        ('"31 2"', "warning", "numbers: midi"),
        ('"64"', "error", "numbers: midi"),
        ('"200"\nnumbers: midi', "error", "too high"),
        ('Chords: "<Am f>"\n"0"', "error", "did you mean 'F'?"),
        ('Chords: Am F\n"0"', "error", "a pattern stands in quotes"),
        ('"0 2" + "<0 3>"', "error", 'add: "<0 3>"'),
        ('"0 + 2"', "error", 'add: "<0 3>"'),
        ('"c"\nEffect: echo\ngain: -6', "error", "move the line up, above the echo"),
    ],
)
def test_a_likely_mistake_gets_one_hint_that_helps(text, severity, says):
    reading = read(text, "solfege")
    assert len(places(reading, severity)) == len(reading.diagnostics) == 1
    assert says in reading.diagnostics[0].hint or says in reading.diagnostics[0].message


LINES = st.sampled_from(
    ['add: "<0 1 -2>*3"', "add: sine(-3 5 3)", 'numbers: "<key chords>"', "voicing: open", "lowest: ramp(48 60 3)", ""]
)
EFFECTS = st.sampled_from(
    [
        *("shift:by=3/8", 'shift:by="<-1/4 1/3>*2"', "freeze:bar=3,bars=3/4", "freeze:bars=2,every=2", "arp"),
        *('backwards:when="0 1 1"', 'ratchet:when="<1 0>"', "canon:copies=9", "speed:factor=3/2", "harmony", "swing"),
    ]
)


@given(
    st.sampled_from(['"0 [2 x] <V7 4?>"', '"x/2, 3(3,8)"', 'do "x 1"2']),
    LINES,
    st.lists(EFFECTS, max_size=2),
    st.data(),
)
@settings(max_examples=80)
def test_any_stretch_equals_its_halves(music, line, effects, data):
    text = f'Key: "<Am C>/2"\nChords: "<i [VI V7]>"\n{FOLLOWS}{music}\n{line}\n' + "".join(
        f"Effect: {e}\n" for e in effects
    )
    score, launched = read(text, "solfege").score, data.draw(st.integers(0, 3))
    voice, whole = score.voices[0], PlayedVoice(score, score.voices[0], launched=launched)
    cuts = [Fraction(n, 12) for n in sorted(data.draw(st.sets(st.integers(0, 300), min_size=3, max_size=3)))]
    halves = [note for half in pairwise(cuts) for note in PlayedVoice(score, voice, launched=launched).notes(*half)]
    assert sorted(note[:4] for note in halves) == sorted(note[:4] for note in whole.notes(cuts[0], cuts[2]))
    assert {note.pitch for note in halves} <= set(possible_pitches(voice, 0, whole.effects, whole.tuner))


def test_a_key_keeps_its_octave_when_it_is_turned():
    assert [KEY.nudge("A2-minor", 1), KEY.nudge("A-minor", -1)] == ["Bb2-minor", "Ab-minor"]
