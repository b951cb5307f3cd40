"""What a piece takes from its set besides notes: keys, chords, bars and tempo marks."""

from pathlib import Path

import pytest

from tests.sets import open_set
from tuiseq.export.from_set import piece_of
from tuiseq.export.transposing import Transposition
from tuiseq.theory.keys import Key


def piece(path, **options):
    return piece_of(open_set(Path(path), **options), [], on_paper=True)


def marks(found):
    return [(beat, bpm or kind) for beat, kind, bpm in found.directions]


@pytest.mark.parametrize("fifths", range(-7, 8))
def test_a_transposed_key_has_at_most_six_accidentals_and_spells_its_tonic(fifths):
    key = Key(fifths)
    for semitones in range(-11, 12):
        moved = Transposition(semitones).key(key)
        assert (moved.pitch_of(0) - key.pitch_of(0) - semitones) % 12 == 0
        assert abs(moved.fifths) <= 6 or not semitones
        assert Transposition(semitones).degree(4 * fifths % 7, key) == 4 * moved.fifths % 7


def test_keys_spelling_and_chords_follow_a_transposition(write):
    path = write("a.solfege", 'Key: G\nChords: "<G D/F#>"\n[sol si Re]4 | [Key: D] fa do# sib la')
    found = piece(path, fx=["transpose:semitones=1"])
    assert (found.key, found.lines[0].keys) == (Key(-4), ((4, Key(-3)),))
    assert "".join("CDEFGAB"[tone.degree] for tone in found.tones) == "ACEGDCB"
    assert [(beat, chord.name) for beat, chord in found.chords] == [(0, "Ab"), (4, "Eb/G")]


def test_one_transposed_track_has_a_key_of_its_own(write):
    found = piece(write("a.solfege", "Key: C\ndo4\nInstrument: flute\ndo4\nEffect: transpose:semitones=2"))
    assert (found.key, [line.keys for line in found.lines]) == (Key(), [(), ((0, Key(2)),)])


def test_a_transposition_that_comes_and_goes_keeps_the_key(write):
    assert piece(write("a.solfege", "Key: G\nsol4\nEffect: transpose:semitones=1,every=2")).key == Key(1)


def test_scenes_change_the_key_the_metre_and_the_tempo(write):
    text = "Key: C\nSong: a@1 b@2 a@1\nSection: a\ndo4\nSection: b\nKey: D\nSpeed: 90\n[Meter: 3/4] re3 | re3"
    found = piece(write("a.solfege", text))
    assert found.lines[0].keys == ((4, Key(2)), (10, Key()))
    assert found.barring.changes == ((4, (3, 4)), (10, (4, 4)))
    assert marks(found) == [(0, 120), (4, 90), (10, 120)]


def test_a_ritardando_is_a_word_and_the_sets_tempo_scales_the_marks(write):
    path = write("a.solfege", "Speed: 100\ndo4 | rit. re4 | a tempo mi4 | [Speed: 80] fermata fa4")
    assert marks(piece(path, bpm=50)) == [(0, 50), (4, "rit."), (8, "a tempo"), (12, 40)]


def test_another_files_pickup_is_the_pieces(write):
    write("set/a.solfege", 'Meter: 3/4\nChords: "<C G>"\ndo3 | re3 | mi3 | fa3')
    write("set/b.solfege", "Meter: 3/4\nsol | Do3 | si2")
    found = piece("set")
    assert (found.pickup, [line.tones[0].start for line in found.lines]) == (1, [1, 0])
    assert [beat for beat, _ in found.chords] == [1, 4, 7, 10]
