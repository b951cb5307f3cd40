import random
from fractions import Fraction
from pathlib import Path

import pytest

from tests.midi_files import END, GM, control, duet, meta, midi, note, off, on, port, program, tempo, track
from tuiseq.disk.scores import ReadOptions, read_data
from tuiseq.score import Key
from tuiseq.score.as_json import reading_as_json

TUNE = [*note(60, 0), *note(62, 1)]
TUNE_READ = [(0, 1, 60), (1, 1, 62)]


def read(data, name="a.mid"):
    return read_data(data, Path(name), ReadOptions())


def score_of(*events):
    return read(midi(track(*events))).score


def notes_of(score):
    return [(one.start, one.duration, one.pitch) for voice in score.voices for one in voice.notes]


def test_each_track_channel_and_program_is_a_voice():
    first = track((0, meta(3, b"Solo")), (0, program(73)), *note(72, 0, velocity=37))
    second = track(*note(36, 0, channel=9), *note(40, 0, channel=1), (1, program(33, 1)), *note(41, 1, channel=1))
    score = read(midi(track((0, meta(3, b"Air"))), first, second)).score
    assert score.title == "Air" and score.voices[0].notes[0].velocity == 37
    assert [(voice.lines["name"], voice.instrument.spec, voice.notes[0].pitch) for voice in score.voices] == [
        ("Solo", "gm:program=flute", 72),
        ("acoustic grand piano", "gm:program=acoustic-grand-piano", 40),
        ("electric bass finger", "gm:program=electric-bass-finger", 41),
        ("drums", "gm:bank=128,program=0", 36),
    ]


def test_tempo_changes_give_the_times_in_seconds():
    report = reading_as_json(read(midi(track((0, tempo(90)), (1, tempo(30))), track(*TUNE, *note(64, 2)))))
    assert (report["format"], report["bpm"]) == ("midi", 90)
    assert [one["start"] for one in report["voices"][0]["notes"]] == pytest.approx([0, 2 / 3, 8 / 3])


def test_time_code_counts_seconds_whatever_the_tempo():
    score = read(midi(track((0, tempo(30)), *TUNE), division=0xE804)).score
    assert score.seconds == 2


def test_metre_pickup_and_key():
    signs = (0, meta(0x58, b"\1\2\x18\x08")), (1, meta(0x58, b"\3\2")), (0, meta(0x59, b"\xfd\1"))
    reading = read(midi(track(*signs, *note(60, 0, 7))))
    assert (reading.score.meter, reading.score.pickup, reading.score.key) == ((3, 4), 1, Key(-3, True))
    assert not reading.diagnostics
    assert score_of(*(event for n, pitch in enumerate((66, 61, 69, 62)) for event in note(pitch, n))).key == Key(2)


@pytest.mark.parametrize(
    ("stated", "pitches", "key"),
    [
        (b"\1\0", (62, 67, 71, 67, 71, 69, 67, 64, 64, 64, 71, 64), Key(1)),
        (b"\0\0", (57, 57, 57, 60, 64, 67, 71, 69), Key()),
        (b"\0\0", (60, 62, 64, 66, 67, 69, 71, 72, 74, 76, 79, 72), Key()),
        (b"\0\0", (64, 66, 68, 69, 71, 73, 75, 76), Key(4)),
        (None, (57, 57, 57, 60, 64, 67, 71, 69), Key(0, True)),
    ],
)
def test_a_stated_key_holds_unless_it_is_a_c_major_that_the_notes_belie(stated, pitches, key):
    notes = [event for beat, pitch in enumerate(pitches) for event in note(pitch, beat)]
    assert score_of(*([(0, meta(0x59, stated))] if stated else []), *notes).key == key


def test_the_patterns_of_type_2_play_one_after_another():
    patterns = track(*note(60, 0), (2, meta(1, b"end"))), track((0, tempo(60)), *note(62, 0)), track(*note(64, 0))
    score = read(midi(*patterns, kind=2)).score
    assert notes_of(score) == [(0, 1, 60), (2, 1, 62), (3, 1, 64)]
    assert score.seconds == 3


def test_the_pedal_holds_notes_until_it_rises_or_they_are_struck_again():
    score = score_of((0, control(64, 127)), *TUNE, *note(60, 2), (4, control(64, 0)), *note(65, 4))
    assert notes_of(score) == [(0, 2, 60), (1, 3, 62), (2, 2, 60), (4, 1, 65)]
    assert [one.duration for one in score.voices[0].printed] == [1] * 4


def test_volume_and_pan_are_lines_and_their_changes_are_levels():
    still = score_of((0, control(7, 127)), (0.5, control(7, 50)), (0.5, control(10, 0)), *note(60, 1)).voices[0]
    assert (still.lines, still.levels) == ({"gain": -12, "pan": -100}, ())
    moving = score_of(*note(60, 0, 4), (1, control(11, 64)), (2, control(10, 127)), (3, control(121, 0))).voices[0]
    assert (moving.lines, moving.levels) == ({}, ((0, 0, 0, 0), (1, -11.9, 0, 0), (2, -11.9, 100, 0), (3, 0, 100, 0)))


def test_the_gain_is_that_of_most_notes():
    voice = score_of((0, control(7, 50)), *TUNE, (2, control(7, 100)), *note(64, 2)).voices[0]
    assert (voice.lines, voice.levels) == ({"gain": -12}, ((0, 0, 0, 0), (2, 12, 0, 0)))


def test_a_full_piece_is_turned_down_as_a_whole():
    chord = track(*(event for pitch in range(20, 110) for event in note(pitch, 0)))
    score = read(midi(chord, track((0, control(7, 50, 1)), *note(60, 2, channel=1)))).score
    assert [voice.lines["gain"] for voice in score.voices] == [-10, -22]


def test_what_is_left_out_is_said_once():
    bends = [(beat, b"\xe0\0\x50") for beat in (0, 1)]
    others = (0, control(91, 0)), (0, control(1, 9)), (0.5, meta(5, b"la"))
    (warning,) = read(midi(track(*TUNE, *bends, *others))).diagnostics
    left_out = "the modulation wheel, lyrics that fit no part's notes"
    assert warning.message == f"tuiseq leaves out some of this MIDI file: {left_out}"


@pytest.mark.parametrize(
    ("events", "wanted"),
    [
        ([(0, on(60)), (1, on(60)), (2, off(60)), (3, on(60)), (4, off(60))], [(0, 1, 60), (1, 1, 60), (3, 1, 60)]),
        ([(0, on(60)), (1, on(60)), (1, off(60)), (2, off(60))], [(0, 1, 60), (1, 1, 60)]),
        ([(0, on(60)), (1, on(60)), (2, off(60)), (3, off(60))], [(0, 1, 60), (1, 2, 60)]),
        ([(0, on(60)), (0, on(60)), (1, off(60)), (2, off(60))], [(0, 2, 60)]),
        ([(0, on(60)), *note(62, 2)], [(0, 3, 60), (2, 1, 62)]),
        ([(0, on(60)), (2, control(123, 0)), *note(62, 3)], [(0, 2, 60), (3, 1, 62)]),
        ([(0, on(60)), (0, off(60)), (1, off(60)), (1, off(9))], [(0, Fraction(1, 16), 60)]),
        ([(0, on(60)), (1, on(60, 0))], [(0, 1, 60)]),
        ([(0, on(60)), (1, b"\x3c\0"), (1, meta(1, b"x")), (1, b"\x3e\x40"), (2, b"\x3e\0")], TUNE_READ),
    ],
)
def test_every_note_gets_an_end(events, wanted):
    assert notes_of(score_of(*events)) == wanted


def with_length(data, length):
    return data[:4] + length.to_bytes(4) + data[8:]


@pytest.mark.parametrize(
    "data",
    [
        midi(track(*TUNE), kind=0),
        midi(track(*TUNE), kind=2),
        midi(track(*TUNE)) + b"\x1a" * 77 + b"MTrk rubbish",
        b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + midi(track(*TUNE)) + b"LIST\4\0\0\0INFO",
        bytes(128) + midi(track(*TUNE)),
        midi(b"XFIH\0\0\0\2ab", track(*TUNE), count=1),
        midi(track(), track(*TUNE), count=1),
        midi(track(*TUNE, end=b"")),
        midi(track(*TUNE, end=END + b"\x90junk")),
        *(midi(with_length(track(), length), track(*TUNE)) for length in (0, 2, 9, 2**32 - 1)),
        midi(track((0, on(60, 200)), (1, off(60)), (0, control(7, 255)), *note(62, 1))),
        midi(track(*TUNE, (0, meta(0x59, b"\x40\x09")), (0, meta(0x51, b"\1")), (0, meta(0x58, b"\0\xff\0\0")))),
        midi(track(*TUNE, (0, meta(0x51, bytes(3))), (0, meta(0x60, b"?")), (1, b"\xf8"), (9000, control(7, 0)))),
    ],
    ids=lambda data: f"{len(data)}",
)
def test_a_sloppy_file_plays_as_it_was_meant(data):
    reading = read(data, "a.kar")
    assert (notes_of(reading.score), reading.score.seconds, reading.diagnostics) == (TUNE_READ, 1, ())


def test_a_file_that_breaks_off_plays_and_says_where():
    reading = read(midi(track(*TUNE, *note(64, 2)), count=2)[:-10])
    assert notes_of(reading.score) == TUNE_READ
    assert reading.diagnostics[0].hint == "track 1 breaks off at byte 38; it ends at byte 40, with 1 of its 2 tracks"
    assert read(midi(track(*TUNE))[:-4]).diagnostics[0].hint == "track 1 breaks off at byte 38"


@pytest.mark.parametrize(
    ("data", "error"),
    [
        (b"MThd\0\0\0\6\0", "this is not a MIDI file, or its header is damaged"),
        (b"<html>Not found</html>", "this is not a MIDI file, or its header is damaged"),
        (b"RIFF\0\0\0\0sfbk", "this is a SoundFont, and not a score"),
        (bytes(50), "this is not a MIDI file, or its header is damaged"),
        (midi(track(*TUNE), division=0), "this MIDI file is damaged: its header gives a beat no ticks"),
        (
            midi(track(*[(0, GM)] * 300), *(track((0, port(n)), *TUNE) for n in range(250))),
            "this MIDI file has too many system exclusive messages",
        ),
        (midi(track((0, tempo(90)))), "there are no notes in this MIDI file"),
        (midi(track(*note(60, 50_000))), "the music lasts more than 6 hours"),
        (midi(*[track(*TUNE)] * 257), "the score has more than 256 voices"),
    ],
    ids=range(9),
)
def test_what_cannot_be_played_is_refused(data, error):
    assert [found.message for found in read(data).errors] == [error]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Flûte à bec", encoding) for encoding in ("utf-8", "cp1252", "utf-16")),
        ("Spår ett", "cp1252"),
        ("ピアノ右手", "cp932"),
        ("피아노 연주", "cp949"),
        ("钢琴主旋律", "gbk"),
        ("鋼琴主旋律", "cp950"),
        ("Скрипка соло", "cp1251"),
    ],
)
def test_names_in_any_encoding(name, encoding):
    assert score_of((0, meta(3, name.encode(encoding))), *TUNE).title == name


def test_a_name_is_one_harmless_line_and_karaoke_has_its_own():
    assert score_of((0, meta(3, b" a\x1b[2J\r\nb\0\0c")), *TUNE).title == "a\ufffd[2J b"
    score = score_of(*((0, meta(1, text)) for text in (b"@KMIDI KARAOKE FILE", b"@TSong", b"@TAnon")), *TUNE)
    assert (score.title, score.composer) == ("Song", "Anon")


def test_content_counts_and_not_the_name():
    assert (read(duet(), "-").notation, read(b"do re mi", "a.mid").notation) == ("midi", "solfege")


def test_no_damage_gives_anything_but_a_score_or_an_error():
    chance, read_well = random.Random(1), 0
    for _ in range(600):
        data = bytearray(duet())
        for _ in range(chance.randint(1, 4)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        reading = read(bytes(data))
        assert bool(reading.errors) != bool(reading.score)
        read_well += bool(reading.score)
    assert read_well > 400
