"""The notes that each effect gives, worked out by hand. At 60 beats a minute, seconds are beats."""

from pathlib import Path

import mido
import numpy as np
import pytest

import tuiseq
from tests.measure import RATE, amplitude_at, hz_of, peak_hz, rms
from tests.scores import about, notes_of, pitches_of, places, read, written
from tuiseq.score.stretches import written_out

RUN = "do re mi fa"


def played(music, *effects, key="C"):
    return read(f"Speed: 60\nKey: {key}\n{music}\n" + "".join(f"Effect: {one}\n" for one in effects), "solfege")


@pytest.mark.parametrize(
    ("music", "effect", "pitches"),
    [
        (RUN, "transpose:semitones=-3", [57, 59, 61, 62]),
        (RUN, "transpose:degrees=2", [64, 65, 67, 69]),
        ("do do# mi si", "scale:key=C minor", [60, 60, 63, 70]),
        ("mi4", "scale:key=<Cm D-major-pentatonic>", [63, 64]),
        ("do2 do2", "scale:key=A B", [59, 59]),
        ("do re", "harmony", [60, 64, 67, 62, 65, 69]),
        ("si", "harmony:kind=seventh", [71, 74, 77, 81]),
        ("si", "harmony:kind=fifth", [71, 77]),
        ("[do mi sol]4", "arp:rate=1/8", [60, 64, 67, 60, 64, 67, 60, 64]),
        ("[do mi sol]4", "arp:rate=1/8,mode=down", [67, 64, 60, 67, 64, 60, 67, 64]),
        ("[do mi sol]4", "arp:rate=1/8,mode=updown", [60, 64, 67, 64, 60, 64, 67, 64]),
        ("[do mi]4", "arp:rate=1/4,octaves=2", [60, 64, 72, 76]),
        ("[do mi sol]2 [re fa la]2", "arp:rate=1/4", [60, 64, 62, 65]),
        (RUN, "backwards", [65, 64, 62, 60]),
        ("do4 re4", "backwards:bars=2", [62, 60]),
        (RUN, "rotate", [60, 62, 64, 65, 62, 64, 65, 60, 64, 65, 60, 62, 65, 60, 62, 64]),
        (RUN, "speed", [60, 62, 64, 65] * 2),
        (RUN, "thin:chance=100", []),
        ("do4", "transpose:semitones=12,every=3", [60, 60, 72]),
    ],
)
def test_pitches(music, effect, pitches):
    assert pitches_of(played(music, effect)) == pitches


@pytest.mark.parametrize(
    ("music", "effect", "notes"),
    [
        ("do4", "euclid:hits=3", [(0, 0.5, 60), (1.5, 0.5, 60), (3, 0.5, 60)]),
        ("do2 rest2", "euclid:hits=3,turn=2", [(0, 0.5, 60), (1, 0.5, 60)]),
        ("do2 re2", "rhythm:pattern=x ~ [~ x] x", [(0, 1, 60), (2.5, 0.5, 62), (3, 1, 62)]),
        ("do3 rest", "ratchet:times=3", [(0, 1, 60), (1, 1, 60), (2, 1, 60)]),
        ("do re2 rest", "backwards", [(1, 2, 62), (3, 1, 60)]),
        ("do2 re2", "speed:factor=1/2", [(0, 4, 60), (4, 4, 62)]),
        ("do rest3", "canon:copies=2,semitones=7", [(0, 1, 60), (0.5, 1, 67), (1, 1, 74)]),
        ("do/2 re/2 rest3", "swing:amount=75,rate=1/8", [(0, 0.75, 60), (0.75, 0.25, 62)]),
        ("[do mi sol]4", "strum:time=125", [(0, 4, 60), (0.125, 3.875, 64), (0.25, 3.75, 67)]),
        ("[do mi]4", "strum:time=-250", [(0, 4, 64), (0.25, 3.75, 60)]),
    ],
)
def test_times(music, effect, notes):
    assert notes_of(played(music, effect)) == about(*notes)


def test_effects_of_chance():
    long = '"0 1 2 3 4 5 6 7"64'
    assert 200 < len(notes_of(played(long, "thin"))) < 312
    bars = np.reshape(pitches_of(played(long, "shuffle")), (64, 4, 2))
    assert all(sorted(bar.tolist()) == [[60, 62], [64, 65], [67, 69], [71, 72]] for bar in bars)
    assert len({bar.tobytes() for bar in bars}) > 15
    notes = written_out(played(long, "humanize:time=20,velocity=10").score).voices[0].notes
    errors = [float(note.start - round(2 * note.start) / 2) for note in notes]
    assert -0.0201 < min(errors) < -0.015 and 0.015 < max(errors) < 0.0201
    assert {note.velocity for note in notes} == set(range(90, 111))


def test_they_act_in_order_and_follow_the_key():
    assert pitches_of(played("la4", "harmony", "arp:rate=1/4", key="Am")) == [69, 72, 76, 69]
    assert pitches_of(played("la2 rest2", "arp:rate=1/2", "harmony", key="Am")) == [69, 72, 76]
    assert pitches_of(played("do4", "scale:key=C minor", "harmony")) == [60, 63, 67]


def test_a_note_belongs_to_the_word_that_caused_it():
    reading = played('"Am [C f]"', "arp", "canon")
    words = {(written(reading, note.span), note.pitch % 12) for note in written_out(reading.score).voices[0].notes}
    assert words == {("Am", 9), ("Am", 0), ("Am", 4), ("C", 0), ("C", 4), ("C", 7), ("f", 5)}


def test_in_dj_it_acts_on_its_own_part_and_keeps_its_length():
    assert notes_of(read("[c backwards([d e]) f]", "dj")) == [(0, 1, 60), (1, 1, 64), (2, 1, 62), (3, 1, 65)]
    assert pitches_of(
        read("[transpose(semitones:2 ratchet([c])) stretch(factor:0.5 harmony(kind:octave [d]))]", "dj")
    ) == [62, 62, 62, 74]
    assert pitches_of(read("transpose(degrees:1 [c e])", "dj")) == [62, 65]


@pytest.mark.parametrize(
    ("text", "notation", "place", "words"),
    [
        ("do\nEffect: arpp", "solfege", (2, 9), "arp"),
        ("do\nEffect: arp\nmode: sideways", "solfege", (3, 7), "updown"),
        ("do\nEffect: rhythm\npattern: x y", "solfege", (3, 12), "made of x"),
        ("do\nEffect: rhythm\npattern: x.xx.y", "solfege", (3, 15), "not 'y'"),
        ('"0*64"\nEffect: ratchet:times=16\nEffect: ratchet:times=16', "solfege", (3, 9), "4,096"),
        ("do\n" + "Effect: thin\n" * 17, "solfege", (18, 9), "16 note effects"),
        ("arp(reverse([c]))", "dj", (1, 1), "this is audio"),
    ],
)
def test_errors_name_the_cause_and_the_place(text, notation, place, words):
    reading = read(text, notation)
    assert (places(reading), words in reading.describe()) == ([place], True), reading.describe()


def test_on_the_master_it_reaches_a_ring_tone_and_spares_the_drums(write, cli):
    write("set/a.rtttl", "a:d=1,o=4,b=120:a")
    write("set/b.solfege", '"bd"')
    cli("export", "set", "--fx", "transpose:semitones=3", "--fx", "ratchet", "-o", "a.mid")
    assert sorted(m.note for m in mido.MidiFile("a.mid") if m.type == "note_on" and m.velocity) == [36, 36, 72, 72]
    audio = tuiseq.render("set/a.rtttl", instrument="sine", fx=["transpose:semitones=3"])
    assert peak_hz(audio[: RATE // 2, 0]) == pytest.approx(hz_of(72), abs=1)


def test_a_wide_layer_has_a_side_for_each(write):
    audio = tuiseq.render(write("a.solfege", "Instrument: sine\nla4\nEffect: transpose:semitones=7,layer=wide"))[:RATE]
    for side, (own, other) in enumerate([(69, 76), (76, 69)]):
        assert amplitude_at(audio[:, side], hz_of(own)) > 100 * amplitude_at(audio[:, side], hz_of(other))
    assert rms(audio[:, 0]) == pytest.approx(rms(audio[:, 1]), rel=0.02)


def test_sheet_music_spells_a_moved_note_anew_and_leaves_the_feel_out(write, cli):
    write("a.solfege", "Key: C\ndo/2 do/2 do3\nEffect: transpose:semitones=2\nEffect: swing:rate=1/8")
    cli("export", "a.solfege", "-o", "a.abc")
    write("a.solfege", "Key: D\nre/2 re/2 re3")
    cli("export", "a.solfege", "-o", "b.abc")
    assert Path("a.abc").read_text() == Path("b.abc").read_text()


def test_a_ring_tones_key_is_the_one_that_it_ends_in(write):
    """With neither C nor C sharp, it would fit G major too."""
    audio = tuiseq.render(write("a.rtttl", "a:d=2,o=4,b=120:f#,g,a,e,d"), instrument="sine", fx=["transpose:degrees=4"])
    assert peak_hz(audio[: RATE // 2, 0]) == pytest.approx(hz_of(73), abs=1)
