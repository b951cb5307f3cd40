"""A MIDI file's pitch bends and fine tuning."""

import math
from bisect import bisect_right
from fractions import Fraction

import numpy as np
import pytest

from tests.midi_files import GM, GS, TICKS, XG, bend, control, gs, midi, note, program, sysex, track, xg
from tests.notation.test_midi import read
from tests.notation.test_midi_synthesizer import at, rpn, voices_of
from tuiseq.engine.loop import A_MOVE
from tuiseq.liveset.events.level_curve import LevelCurve
from tuiseq.score import Level

HALF_UP, LOW, MORE, LESS, RESET = bend(4096), 38, control(96, 0), control(97, 0), control(121, 0)


def bend_of(voice, beat):
    """The semitones by which a voice is bent on a beat."""
    index = bisect_right([level.beat for level in voice.levels], beat) - 1
    return voice.lines.get("pitch", 0) + (voice.levels[index].pitch if voice.levels else 0)


def glides(levels, number=0, length=8, step=8):
    """The start, the end and the bend of each glide that the engine is given for a stretch, at 120 beats a minute."""
    curve, events = LevelCurve("a", levels, Fraction(length), Fraction(step), 120).curve(number)
    moves = events[events["playback"] == A_MOVE][["start", "end", "pitch"]].tolist()
    return [(round(start, 6), round(end, 6), curve.rows[int(row)][2]) for start, end, row in moves]


@pytest.mark.parametrize(
    ("messages", "semitones"),
    [
        ([HALF_UP], 1),
        ([bend(-8192)], -2),
        ([bend(8191)], 2),
        ([*rpn(0, 12), HALF_UP], 6),
        ([HALF_UP, *rpn(0, 12)], 6),
        ([*rpn(0, 1), control(LOW, 50), HALF_UP], 0.75),
        ([*rpn(0, 1), control(LOW, 50), *rpn(0, 4), HALF_UP], 2),
        ([*rpn(0, 2), *[MORE] * 10, HALF_UP], 1.05),
        ([*rpn(0, 2), *[LESS] * 10, HALF_UP], 0.95),
        ([*rpn(0, 0), LESS, HALF_UP], 0),
        ([*rpn(0, 127), bend(8191)], 48),
        ([*rpn(0, 2), control(101, 127), control(100, 127), control(6, 12), HALF_UP], 1),
        (rpn(1, 32), -0.5),
        ([*rpn(1, 96), control(LOW, 82)], 0.51),
        ([*rpn(1, 96)[:2], control(LOW, 82), control(6, 96)], 0.51),
        ([*rpn(1, 64), *[MORE] * 82], 0.01),
        ([*rpn(1, 32), HALF_UP], 0.5),
        ([sysex("7f 7f 04 03 00 20")], -0.5),
        ([sysex("7f 7f 04 03 00 20"), *rpn(1, 48)], -0.75),
        ([gs("40 00 00 00 04 04 0f")], 0.079),  # 442 Hz
        ([xg("00 00 00 00 03 0b 01")], -0.079),
        ([gs("40 21 10 4c"), HALF_UP], 6),
        ([gs("40 22 10 4c"), HALF_UP], 1),
        ([xg("08 00 23 4c"), HALF_UP], 6),
        ([xg("08 00 23 3e"), HALF_UP], -1),
        ([bend(4096, channel=1)], 0),
        ([*rpn(1, 32), HALF_UP, RESET], -0.5),
        ([*rpn(0, 12), RESET, HALF_UP], 6),
        *(([*rpn(0, 12), *rpn(1, 32), sysex("7f 7f 04 03 00 20"), reset, HALF_UP], 1) for reset in (GM, GS, XG)),
        ([HALF_UP, GM], 0),
    ],
    ids=range(32),
)
@pytest.mark.parametrize("beat", [0, 2], ids=["before the note", "in a note"])
def test_what_bends(messages, semitones, beat):
    reading = read(midi(track(*at(beat, *messages), *note(60, 1, 2), *note(60, 4))))
    assert bend_of(reading.score.voices[0], 4) == pytest.approx(semitones, abs=1e-9)
    assert not reading.diagnostics


def test_the_master_tuning_may_share_its_message_with_the_volume():
    (voice,) = voices_of([*at(0, gs("40 00 00 00 05 0f 04 40")), *note(60, 1)])
    assert voice.lines == {"pitch": 0.5, "gain": -11.9}


def test_data_for_an_nrpn_bends_nothing():
    (voice,) = voices_of([*at(0, *rpn(0, 2), control(99, 1), control(6, 9), control(LOW, 9), HALF_UP), *note(60, 1)])
    assert voice.lines == {"pitch": 1}


def test_a_bend_that_stands_still_is_a_line():
    (voice,) = voices_of([*at(0, HALF_UP), *note(60, 1)])
    assert (voice.lines, voice.levels) == ({"pitch": 1}, ())


def test_the_tuning_is_a_line_under_the_bends_even_if_every_note_is_scooped():
    scoops = [event for beat in (1, 2) for event in ((beat, bend(-4096)), (beat + 0.25, bend(0)), *note(60, beat))]
    (voice,) = voices_of([*at(0, *rpn(1, 80)), *scoops])
    assert voice.lines == {"pitch": 0.25}
    assert voice.levels == ((0, 0, 0, -1), (1.25, 0, 0, 0), (2, 0, 0, -1), (2.25, 0, 0, 0))


def test_bends_and_changes_of_volume_keep_their_own_times():
    (voice,) = voices_of([*note(60, 0, 4), (1, HALF_UP), (2, control(7, 50)), (3, bend(0))])
    assert voice.levels == ((0, 0, 0, 0), (1, 0, 0, 1), (2, -12, 0, 1), (3, -12, 0, 0))


def test_a_bend_does_not_shorten_the_fade_of_a_change_of_volume():
    (voice,) = voices_of([*note(60, 0, 4), (2 - 1 / TICKS, HALF_UP), (2, control(7, 50))])
    assert voice.levels == ((0, 0, 0, 0), (2, -12, 0, 1))


def test_a_bend_reaches_every_part_of_its_channel_and_the_drums():
    bends = [(1, HALF_UP), (1, bend(-4096, channel=9))]
    voices = voices_of([*note(60, 0, 2), (0.5, program(9)), *note(62, 0.5)], note(38, 0, 2, channel=9), bends)
    assert [(bend_of(voice, 0.75), bend_of(voice, 1)) for voice in voices] == [(0, 1), (0, 1), (0, -1)]


def test_a_wheel_at_rest_changes_no_voice():
    music = [*note(60, 0, 4), (2, control(7, 50))]
    assert voices_of([*music, *at(1, bend(0), *rpn(0, 12), *rpn(1, 64))]) == voices_of(music)


@pytest.mark.parametrize("ticks_apart", [1, 2, 5])
def test_a_vibrato_stays_smooth_and_in_tune(ticks_apart):
    """It is 6 Hz and half a semitone each way."""

    def vibrato(beat):
        return 0.5 * math.sin(2 * math.pi * 3 * beat)

    beats = [tick / TICKS for tick in range(0, 4 * TICKS, ticks_apart)]
    (voice,) = voices_of([*note(60, 0, 4), *((beat, bend(round(4096 * vibrato(beat)))) for beat in beats)])
    corners = [(0, 0)]
    for start, end, pitch in glides(voice.levels):
        corners += (start, corners[-1][1]), (end, pitch)
    times = np.linspace(0, 3.9, 4000)
    off = np.interp(times, *zip(*corners, strict=True)) - [*map(vibrato, times)]
    assert len(voice.levels) <= 4 * 64 + 1
    assert np.abs(off).max() < (0.07 if ticks_apart == 5 else 0.025)  # the chords of such an arc are that far off


@pytest.mark.parametrize("order", [1, -1])
def test_a_bend_that_is_reset_as_a_note_starts_is_over_by_then(order):
    later = (2 + 1 / TICKS, bend(41))  # thinning must not keep this one in place of the reset
    (voice,) = voices_of([*note(60, 0, 2), (1, HALF_UP), *[(2, bend(0)), note(62, 2)[0]][::order], later])
    assert glides(voice.levels)[:2] == [(0.98, 1, 1), (1.98, 2, 0)]


def test_so_is_one_on_the_first_beat_of_a_stretch():
    levels = [Level(Fraction(beat), 0, 0, pitch) for beat, pitch in ((0, 0), (1, 1), (4, 0), (7, 2))]
    assert glides(levels, 0, step=4) == [(0.98, 1, 1), (3.98, 4, 0)]
    assert glides(levels, 1, step=4) == [(2.98, 3, 2)]  # the last note of a render rings on as it was bent
