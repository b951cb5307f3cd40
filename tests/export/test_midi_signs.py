"""The signatures, lyrics and chords of an exported MIDI file, as mido, music21 and tuiseq read them back."""

import io
import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import mido
import pytest

from tests.notation.test_midi import read
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.export.midi import to_midi
from tuiseq.export.piece import ChordSymbol, Line, Piece, Tone
from tuiseq.score import Key, TempoChange
from tuiseq.score.marks import Marks, Syllable
from tuiseq.theory.barring import Barring, beats_in
from tuiseq.theory.chords import CHORDS, Chord
from tuiseq.theory.timing import KeyChange, MeterChange

START = Fraction(0)


def line(beats, marks=(), **more):
    marks = dict(enumerate(marks))
    tones = [Tone(Fraction(n), Fraction(n + 1), 61 + n % 3, marks=marks.get(n, Marks())) for n in range(beats)]
    return Line("a", INSTRUMENTS.patch("flute"), tones, **more)


def piece(*lines, barring=None, **more):
    staves, tempos = [[one] for one in lines], (TempoChange(START, Fraction(120)),)
    return replace(Piece("Air", "", tempos, barring or Barring(), Key(), lines[0].tones[-1].end, staves), **more)


def events(data, kind):
    tracks = mido.MidiFile(file=io.BytesIO(data), charset="utf-8").tracks
    timed = (zip(accumulate(one.time for one in track), track, strict=True) for track in tracks)
    return [(tick / 960, one) for track in timed for tick, one in track if one.type == kind]


def test_a_short_bar_has_a_signature_of_its_own():
    barring = Barring((3, 4), Fraction(1, 2), (MeterChange(Fraction(11, 2), (6, 8)),))
    found = events(to_midi(piece(line(12), barring=barring), []), "time_signature")
    wanted = [(0, 1, 8), (0.5, 3, 4), (3.5, 2, 4), (5.5, 6, 8)]
    assert [(beat, one.numerator, one.denominator) for beat, one in found] == wanted


@pytest.mark.parametrize("seed", range(40))
def test_metres_pickup_keys_and_tempos_come_back(seed):
    chance, meters = random.Random(seed), [(2, 4), (3, 4), (4, 4), (6, 8), (5, 16)]
    meter = last = chance.choice(meters)
    pickup = beat = chance.choice([START, START, Fraction(1, 2), beats_in(meter) - Fraction(1, 4)])
    changes = []
    for _ in range(chance.randint(0, 4)):
        cut = chance.choice([0, 0, Fraction(1, 2), Fraction(1, 3)])
        beat += chance.randint(1, 2) * beats_in(last) - cut
        changes.append(MeterChange(beat, last := chance.choice([one for one in meters if cut or one != last])))
    rows = [(), (KeyChange(Fraction(4), Key(3)),), (KeyChange(START, Key(-2, True)), KeyChange(Fraction(9), Key()))]
    lines = [line(40, keys=chance.choice(rows)) for _ in range(chance.randint(1, 3))]
    tempos = tuple(TempoChange(Fraction(n, 4), Fraction(120 - n)) for n in range(0, 9, chance.choice([1, 9])))
    reading = read(to_midi(piece(*lines, barring=Barring(meter, pickup, tuple(changes)), tempos=tempos), []))
    score = reading.score
    assert (score.meter, score.pickup, list(score.timing.meters)) == (meter, pickup, changes)
    assert ((0, score.bpm), *score.timing.tempos) == tempos
    assert [{0: score.key} | dict(one.keys) for one in score.voices] == [{0: Key()} | dict(one.keys) for one in lines]
    assert not reading.diagnostics


SUNG = [
    Syllable("Can", goes_on=True, starts_line=True),
    Syllable("ção", follows=True, is_held=True),
    None,
    Syllable("歌", starts_line=True),
]


def test_the_verse_that_is_sung_is_written_as_karaoke_and_comes_back():
    data = to_midi(piece(line(4, [Marks(lyrics=(Syllable("no"), one), verse=1) for one in SUNG])), [])
    wanted = [(0, "Can"), (1, "ção "), (2, ""), (3, "\r"), (3, "歌 ")]
    assert [(beat, one.text) for beat, one in events(data, "lyrics")] == wanted
    assert [note.marks and note.marks.lyrics[0] for note in read(data).score.voices[0].notes] == SUNG


def test_music21_reads_the_bars_and_the_words():
    from music21 import converter

    barring = Barring((3, 4), Fraction(1), (MeterChange(Fraction(4), (2, 4)),))
    data = to_midi(piece(line(8, [Marks(lyrics=(one,)) for one in SUNG]), barring=barring), [])
    part = converter.parseData(data, format="midi").parts[0]
    assert [len(bar.notes) for bar in part.getElementsByClass("Measure")] == [1, 3, 2, 2]
    assert [note.lyric.strip() for note in part.flatten().notes if note.lyric] == ["Can", "ção", "歌"]


def test_chords_are_markers_and_xf_events():
    chords = Chord("Bbm7", 10, CHORDS["m7"]), Chord("D/F#", 2, CHORDS["maj"], 6), None
    data = to_midi(piece(line(4), chords=tuple(ChordSymbol(Fraction(n), one) for n, one in enumerate(chords))), [])
    assert [(beat, one.text) for beat, one in events(data, "marker")] == [(0, "Bbm7"), (1, "D/F#"), (2, "N.C.")]
    specific = [bytes(one.data).hex(" ") for _, one in events(data, "sequencer_specific")]
    assert specific[1:] == ["43 7b 01 27 0a 7f 7f", "43 7b 01 32 00 44 7f"]
