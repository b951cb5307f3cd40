"""What the messages of a MIDI file do to the synthesizer that receives them."""

import pytest

from tests.midi_files import GM, GM2, GS, XG, control, gs, meta, midi, note, port, program, sysex, track, xg
from tests.notation.test_midi import notes_of, read, score_of

PIANO, FLUTE, TUBA = (f"gm:program={name}" for name in ("acoustic-grand-piano", "flute", "tuba"))


def at(beat, *messages):
    return [(beat, message) for message in messages]


def select(high, low, number, channel=0):
    return control(0, high, channel), control(32, low, channel), program(number, channel)


def rpn(number, value, channel=0):
    return control(101, 0, channel), control(100, number, channel), control(6, value, channel)


def voices_of(*tracks):
    return read(midi(*(track(*events) for events in tracks))).score.voices


@pytest.mark.parametrize(
    ("messages", "channel", "instrument"),
    [
        (select(8, 3, 73), 0, "gm:bank=8,program=flute"),
        ([program(73), control(0, 8)], 0, FLUTE),
        (select(121, 0, 73), 0, FLUTE),
        (select(127, 0, 25), 0, "gm:bank=128,program=25"),
        (select(0, 0, 25, 9), 9, "gm:bank=128,program=25"),
        ([GM, *select(8, 3, 73)], 0, FLUTE),
        ([GM, *select(127, 0, 73)], 0, FLUTE),
        ([GM, sysex("7e 7f 09 02"), *select(8, 0, 73)], 0, "gm:bank=8,program=flute"),
        ([GM2, *select(121, 2, 73)], 0, "gm:bank=2,program=flute"),
        ([GM2, control(32, 2), program(73)], 0, "gm:bank=2,program=flute"),
        ([GM2, *select(121, 0, 73, 9)], 9, FLUTE),
        ([GM2, *select(0, 0, 8, 9)], 9, "gm:bank=128,program=8"),
        ([GM2, *select(120, 0, 8, 10)], 10, "gm:bank=128,program=8"),
        ([GS, *select(127, 0, 73)], 0, "gm:bank=127,program=flute"),
        ([gs("00 00 7f 00"), *select(127, 2, 73)], 0, "gm:bank=127,program=flute"),
        ([GS, gs("40 11 15 02")], 0, "gm:bank=128,program=0"),
        ([gs("40 1a 15 01")], 10, "gm:bank=128,program=0"),
        ([GS, gs("40 10 15 00"), program(73, 9)], 9, FLUTE),
        ([GS, gs("40 12 00 08 49")], 1, "gm:bank=8,program=flute"),
        ([XG, *select(0, 3, 73)], 0, "gm:bank=3,program=flute"),
        ([XG, *select(126, 0, 1)], 0, "gm:bank=128,program=1"),
        ([XG, *select(127, 0, 8, 3)], 3, "gm:bank=128,program=8"),
        ([XG, program(8, 9)], 9, "gm:bank=128,program=8"),
        ([XG, *select(0, 0, 73, 9)], 9, FLUTE),
        ([XG, xg("08 02 07 02"), program(8, 2)], 2, "gm:bank=128,program=8"),
        ([XG, xg("08 09 07 00")], 9, PIANO),
        ([XG, xg("08 01 01 00 03 49")], 1, "gm:bank=3,program=flute"),
        *(([gs("40 11 15 01"), *select(8, 0, 73), reset], 0, PIANO) for reset in (GM, GM2, GS, XG)),
    ],
    ids=range(31),
)
def test_what_bank_select_means_in_each_mode(messages, channel, instrument):
    assert score_of(*at(0, *messages), *note(60, 1, channel=channel)).voices[0].instrument.spec == instrument


@pytest.mark.parametrize(
    ("messages", "pitch"),
    [
        (rpn(2, 64 + 7), 67),
        ([*rpn(2, 64 - 12), control(96, 0)], 49),
        ([*rpn(2, 66), control(121, 0), control(6, 90)], 62),
        ([*rpn(2, 66), control(101, 127), control(100, 127), control(6, 90)], 62),
        ([*rpn(2, 66), control(99, 0), control(98, 2), control(6, 90)], 62),
        (rpn(0, 12), 60),
        (rpn(2, 70, channel=1), 60),
        ([sysex("7f 7f 04 04 00 43"), *rpn(2, 65)], 64),
        ([gs("40 00 05 3e"), gs("40 11 16 4c")], 70),
        ([xg("00 00 06 42"), xg("08 00 08 34")], 50),
        ([sysex("7f 7f 04 04 00 43"), *rpn(2, 65), GS], 60),
        ([sysex("7f 7f 04 04 00 7f"), *rpn(2, 127)], 126),
    ],
    ids=range(12),
)
def test_tuning_moves_the_melody_and_not_the_drums(messages, pitch):
    score = score_of(*at(0, *messages, *rpn(2, 70, 9)), *note(60, 1), *note(36, 1, channel=9))
    assert notes_of(score) == [(1, 1, pitch), (1, 1, 36)]


def test_a_note_ends_with_its_own_key_after_a_change_of_tuning():
    assert notes_of(score_of(*note(60, 0, 2), *at(1, *rpn(2, 66)), *note(60, 3))) == [(0, 2, 60), (3, 1, 62)]


@pytest.mark.parametrize("half", [sysex("7f 7f 04 01 00 40"), gs("40 00 04 40"), xg("00 00 04 40")])
def test_the_master_volume_turns_every_channel_down_until_a_reset(half):
    voices = score_of(*note(60, 0, 2), *note(36, 0, 2, channel=9), (1, half), (3, GM), *note(60, 4)).voices
    assert [voice.levels for voice in voices] == [((0, 0, 0, 0), (1, -11.9, 0, 0), (3, 0, 0, 0))] * 2


@pytest.mark.parametrize(
    ("message", "pan"),
    [(gs("40 11 1c 00"), 0), (xg("08 00 0e 00"), 0), (gs("40 11 1c 01"), -100), (control(10, 0), -100)],
)
def test_a_random_pan_plays_in_the_centre(message, pan):
    assert score_of((0, message), *note(60, 1)).voices[0].lines.get("pan", 0) == pan


def test_a_reset_ends_the_notes_and_puts_the_pedal_and_the_mixer_back():
    before = at(0, control(64, 127), control(7, 50), control(10, 0))
    voice = score_of(*before, *note(60, 0), *note(62, 0, 9), (2, XG), *note(64, 3)).voices[0]
    assert [one.duration for one in voice.notes] == [2, 2, 1]
    assert (voice.lines, voice.levels, voice.cuts) == ({"gain": -12}, ((0, 0, -100, 0), (2, 12, 0, 0)), (2,))


def test_a_reset_does_not_undo_what_other_tracks_send_on_its_tick():
    tracks = [*at(0, GM, program(73)), *note(60, 0)], [*at(0, GM, program(58, 1)), *note(40, 0, channel=1)], at(0, GS)
    assert [voice.instrument.spec for voice in voices_of(*tracks)] == [FLUTE, TUBA]


def test_sostenuto_holds_only_the_keys_that_were_down():
    pedal = (0.5, control(66, 127)), (2.5, control(66, 100)), (4, control(66, 0))
    score = score_of(*note(48, 0), *note(60, 2), *pedal, (1, control(64, 127)), (1.5, control(64, 0)))
    assert notes_of(score) == [(0, 4, 48), (2, 1, 60)]


def test_a_note_sounds_until_both_pedals_have_risen():
    pedals = (0.5, control(66, 127)), (2, control(64, 127)), (3, control(66, 0)), (5, control(64, 0))
    assert notes_of(score_of(*note(48, 0), *pedals)) == [(0, 5, 48)]


@pytest.mark.parametrize(("controller", "beats", "cuts"), [(120, 2, (2,)), (123, 5, ())])
def test_only_all_sound_off_ends_what_the_pedal_holds(controller, beats, cuts):
    pedal = (0, control(64, 127)), (5, control(64, 0))
    voice = score_of(*pedal, *note(60, 0), *note(62, 0, 3), (2, control(controller, 0)), *note(64, 3)).voices[0]
    assert ([one.duration for one in voice.notes], voice.cuts) == ([beats, beats, 2], cuts)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([port(0), program(73)], [port(1), program(58)]),
        ([program(73), port(0)], [program(58), port(1)]),
        ([program(73)], [port(3), program(58)]),
        ([meta(9, b"Synth A"), program(73)], [meta(9, b"Synth B"), program(58)]),
    ],
)
def test_each_port_has_its_own_channels(first, second):
    pedal = (0, control(64, 127)), (4, control(64, 0))
    voices = voices_of([*at(0, *first), *pedal, *note(79, 1)], [*at(0, *second, control(7, 50)), *note(79, 1)])
    assert [(voice.instrument.spec, voice.notes[0].duration, voice.lines.get("gain")) for voice in voices] == [
        (FLUTE, 3, None),
        (TUBA, 1, -12),
    ]


def test_a_track_may_change_its_port():
    events = *at(0, program(73), port(1), program(58)), *note(40, 0), (2, port(0)), *note(79, 3)
    assert [(voice.instrument.spec, voice.notes[0].pitch) for voice in score_of(*events).voices] == [
        (FLUTE, 79),
        (TUBA, 40),
    ]


def test_a_track_without_a_port_or_notes_serves_the_others():
    setup = at(0, sysex("7f 7f 04 04 00 41"), program(73))
    voices = voices_of(setup, [(0, port(1)), *note(60, 1)], [(0, port(2)), *note(60, 1)])
    assert [(voice.instrument.spec, voice.notes[0].pitch) for voice in voices] == [(FLUTE, 61), (PIANO, 61)]


def test_a_reset_on_one_port_leaves_the_others():
    voices = voices_of(*([*at(0, port(n), program(73)), *at(1, GM) * n, *note(60, 2)] for n in (0, 1)))
    assert [voice.instrument.spec for voice in voices] == [FLUTE, PIANO]


@pytest.mark.parametrize(
    ("messages", "named"),
    [
        ([control(2, 80)], "the breath controller"),
        ([control(67, 127)], "the soft pedal"),
        ([control(79, 0), control(74, 90)], "sound controllers"),
        ([control(16, 1)], "controller 16"),
        ([control(126, 1)], "mono mode"),
        ([sysex("7f 7f 08 02 00 01 45 45 20 00")], "the tuning of single keys"),
        ([b"\xd0\x40"], "aftertouch"),
        ([control(99, 1), control(98, 32), control(6, 9)], "edits of the sound (NRPN)"),
        ([gs("40 01 30 04"), xg("02 01 00 01 00")], "reverb and chorus"),
        ([gs("40 11 02 05"), sysex("7d 01"), sysex("")], "other system exclusive messages"),
    ],
)
def test_what_is_left_out_is_named(messages, named):
    (warning,) = read(midi(track(*at(0, *messages), *note(60, 1)))).diagnostics
    assert warning.message.partition(": ")[2] == named


def test_what_is_played_or_at_rest_is_not_named():
    messages = GM, GS, *rpn(0, 12), *rpn(1, 64), control(38, 0), control(74, 64), control(67, 0), control(66, 127)
    assert not read(midi(track(*at(0, *messages), *note(60, 1)))).diagnostics
