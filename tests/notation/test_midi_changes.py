"""A MIDI file's changes of metre and key, and its lyrics."""

import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from tests.midi_files import key, meta, meter, midi, note, track
from tests.notation.test_midi import read
from tuiseq.score import Key
from tuiseq.score.marks import Syllable

C_SCALE, E_SCALE = (60, 62, 64, 65, 67, 69, 71, 72), (64, 66, 68, 69, 71, 73, 75, 76)


def tune(*pitches, channel=0):
    return [event for beat, pitch in enumerate(pitches) for event in note(pitch, beat, channel=channel)]


@pytest.mark.parametrize(
    ("stated", "opening", "pickup", "changes"),
    [
        ([(0, 4, 4), (8, 3, 4), (11, 4, 4)], (4, 4), 0, [(8, (3, 4)), (11, (4, 4))]),
        ([(0, 1, 4), (1, 3, 4), (7, 2, 4)], (3, 4), 1, [(7, (2, 4))]),
        ([(0, 3, 8), (1.5, 4, 4)], (4, 4), 1.5, []),
        ([(1, 3, 4)], (3, 4), 1, []),
        ([(0, 2, 4), (2, 4, 4), (22, 2, 4)], (4, 4), 2, [(22, (2, 4))]),
        ([(0, 4, 4), (4, 3, 4)], (4, 4), 0, [(4, (3, 4))]),
        ([(0, 2, 4), (4, 3, 4)], (2, 4), 0, [(4, (3, 4))]),
        ([(0, 2, 4), (2, 6, 8)], (2, 4), 0, [(2, (6, 8))]),
        ([(0, 3, 4), (3, 4, 4), (11, 3, 4)], (3, 4), 0, [(3, (4, 4)), (11, (3, 4))]),
        ([(0, 2, 4), (2, 3, 4), (5, 4, 4)], (2, 4), 0, [(2, (3, 4)), (5, (4, 4))]),
        ([(0, 4, 4), (6, 3, 4)], (4, 4), 0, [(6, (3, 4))]),
        ([(1 / 96, 3, 4), (6 + 5 / 96, 2, 4)], (3, 4), 0, [(6, (2, 4))]),
        ([(0, 3, 4), (1, 3, 4), (6, 3, 4), (7, 0, 4), (8, 255, 1), (9, 3, 128), (24, 5, 4)], (3, 4), 0, []),
    ],
)
def test_metres_and_the_pickup(stated, opening, pickup, changes):
    reading = read(midi(track(*((beat, meter(*own)) for beat, *own in stated)), track(*note(60, 0, 24))))
    score = reading.score
    assert (score.meter, score.pickup, list(score.timing.meters)) == (opening, pickup, changes)
    assert (score.timing.length, reading.diagnostics) == (24, ())


def test_a_change_inside_a_bar_starts_a_bar():
    barring = read(midi(track((6, meter(3)), *note(60, 0, 12)))).score.barring
    assert list(barring.lines(Fraction(0), Fraction(13))) == [0, 4, 6, 9, 12]


def test_a_flood_of_changes_is_left_out():
    flood = [(n / 4, sign) for n in range(6000) for sign in (meter(3 + n % 2), key(1 + n % 2))]
    reading = read(midi(track(*flood, *note(60, 0, 1500))))
    assert (reading.score.timing.meters, reading.score.voices[0].keys) == ((), ())
    assert reading.diagnostics[0].message.endswith("its 5,998 changes of metre, its 5,999 changes of key")


def keys_of(*tracks):
    score = read(midi(*(track(*events) for events in tracks))).score
    return score.key.fifths, [[(beat, own.fifths) for beat, own in voice.keys] for voice in score.voices]


def test_each_pitched_voice_has_the_changes_of_key():
    signs = (0, key(0)), (4, key(0)), (8, key(4))
    assert keys_of(signs, tune(*C_SCALE, *E_SCALE), tune(60), tune(36, channel=9)) == (0, [[(8, 4)], [(8, 4)], []])


@pytest.mark.parametrize("order", [1, -1])
def test_a_transposing_instruments_keys_do_not_count(order):
    flute = (0, key(0)), (8, key(4)), *tune(*C_SCALE, *E_SCALE)
    clarinet = (0, key(2)), (8, key(6)), *tune(*C_SCALE, *E_SCALE, channel=1)
    assert keys_of(*[flute, clarinet][::order]) == (0, [[(8, 4)], [(8, 4)]])


def test_nor_does_the_key_of_one_that_comes_in_later():
    assert keys_of([(0, key(4))], tune(*E_SCALE), [(4, key(6)), *note(69, 4, channel=1)]) == (4, [[], []])


def test_a_track_whose_notes_bear_out_its_key_keeps_it():
    assert keys_of([(0, key(-1))], tune(*C_SCALE), [(0, key(4)), *tune(*E_SCALE, channel=1)]) == (-1, [[], [(0, 4)]])


def test_a_default_c_major_gives_way_to_a_key_before_the_first_note():
    assert keys_of([(0, key(0)), (1, key(-3))], note(63, 2)) == (-3, [[]])


def sung(score, voice=0):
    return [note.marks and note.marks.lyrics[0] for note in score.voices[voice].notes]


WORDS = [
    Syllable("Ma", goes_on=True, starts_line=True),
    Syllable("ñana", follows=True),
    Syllable("sale"),
    Syllable("sol", starts_line=True),
]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (5, ["Ma", "ñana ", "sale \r", "sol "]),
        (5, ["Ma-", "ñana", "sale\n", "sol"]),
        (1, ["\\Ma", "ñana", " sale", "/sol"]),
    ],
)
def test_lyrics_go_to_the_part_that_they_fit(kind, texts, encoding):
    words = [(0, meta(1, b"@KMIDI KARAOKE FILE")), (0, meta(1, b"Words"))] * (kind == 1)
    words += [(0.9 + beat, meta(kind, text.encode(encoding))) for beat, text in enumerate(texts)]
    running = [event for step in range(12) for event in note(48, step / 2, 0.5, channel=1)]
    melody = [event for beat in range(1, 5) for event in note(72, beat)]
    reading = read(midi(track(*words), track(*running), track(*melody, *note(60, 1))))
    assert (sung(reading.score, 1), reading.diagnostics) == ([WORDS[0], None, *WORDS[1:]], ())
    assert not any(sung(reading.score))


def test_a_syllable_without_a_note_joins_the_one_before_and_stays_plain_text():
    words = [(beat, meta(5, text)) for beat, text in ((0, b"a "), (0.5, b"b\x1b "), (1, b"c "), (2, b"-"))]
    wanted = [Syllable("a b\ufffd", starts_line=True), Syllable("c", is_held=True), None]
    assert sung(read(midi(track(*words, *tune(60, 62, 64)))).score) == wanted


def test_a_tune_from_abc2midi_keeps_its_pickup_changes_and_words(write):
    abc = "X:1\nT:Air\nM:3/4\nL:1/4\nQ:1/4=90\nK:G\nD|G2 A|B2 c|[M:2/4]d d|[K:D]f c|\nw:Hap-py birth-day to you\n"
    subprocess.run(["abc2midi", write("a.abc", abc), "-o", "a.mid"], check=True, capture_output=True)
    score = read(Path("a.mid").read_bytes()).score
    assert (score.meter, score.pickup, score.timing.meters) == ((3, 4), 1, ((7, (2, 4)),))
    assert (score.bpm, score.timing.tempos, score.key, score.voices[0].keys) == (90, (), Key(1), ((9, Key(2)),))
    assert [one.text + "-" * one.goes_on for one in sung(score) if one] == ["Hap-", "py", "birth-", "day", "to", "you"]
