"""A MIDI file's changes in the tidier, the piano roll and ring tones."""

import re
from fractions import Fraction

from tests.midi_files import key, meta, meter, midi, note, tempo, track
from tests.sets import open_set
from tuiseq.export.exporting import encode
from tuiseq.export.from_set import piece_of
from tuiseq.export.tidying import tidied


def tidy(write, *events):
    return tidied(piece_of(open_set(write("a.mid", midi(track(*events)))), [], on_paper=True), [])


def test_the_tidier_ends_on_a_bar_line_of_the_last_metre(write):
    assert tidy(write, (4, meter(7, 8)), *note(60, 0.02, 9)).length == 11


def test_black_keys_are_spelled_in_the_key_that_holds(write):
    notes = (event for beat, pitch in enumerate([63, 64, 63, 64]) for event in note(pitch, beat))
    assert [tone.degree for tone in tidy(write, (0, key(1)), (2, key(-3)), *notes).tones] == [1, None, None, None]


def test_a_rolled_chord_has_its_syllable_on_top(write):
    chord = tidy(write, (0, meta(5, b"la")), *note(60, 0, 2), *note(67, 0.05, 2)).tones
    assert [(tone.start, [one.text for one in tone.marks.lyrics]) for tone in chord] == [(0, []), (0, ["la"])]


def test_the_roll_has_the_printed_bars(write):
    source = write("a.mid", midi(track((0, meter(1)), (1, meter(3)), (7, meter(2)), *note(60, 0, 11))))
    svg = encode(open_set(source), ".svg", "roll", [])[0].decode()
    found = re.findall(r'<text x="([\d.]+)" y="652"[^>]*>(\d+)<', svg)
    assert [(round((float(x) - 80) / 1130 * 13), int(bar)) for x, bar in found] == [
        (0, 0),
        (3, 1),
        (6, 2),
        (9, 3),
        (11, 4),
    ]
    assert re.findall(r">(\d/\d)<", svg) == ["3/4", "2/4"]


def ring_tone(write, *tempos):
    notes = (event for beat in range(16) for event in note(72, beat))
    source, warnings = write("a.mid", midi(track(*((beat, tempo(bpm)) for beat, bpm in tempos), *notes))), []
    return encode(open_set(source), ".rtttl", None, warnings)[0].decode().strip(), warnings


def test_a_ring_tone_keeps_strict_time_through_a_ritardando(write):
    text, warnings = ring_tone(write, *((12 + Fraction(n, 4), 117 - 3 * n) for n in range(16)))
    assert text == "A:d=4,o=5,b=120:" + ",".join("c" * 16)
    assert len(warnings) == 1
    assert "ritardandos" in warnings[0]


def test_a_ring_tone_keeps_a_fermata_that_its_lengths_can_say(write):
    assert ring_tone(write, (15, 60)) == ("A:d=4,o=5,b=120:" + "c," * 15 + "2c", [])
