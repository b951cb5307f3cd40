import subprocess

import pytest
import soundfile

from tests.dsp.bending import cents_from, line
from tests.liveset.test_general_midi import REAL_BANK
from tests.measure import RATE, decibels, envelope, rms
from tests.midi_files import TICKS, control, midi, note, program, track
from tests.requirements import require
from tuiseq import render

RANGE = 13  # semitones
REACH = RANGE * 127 / 128  # FluidSynth's wheel stops this short of its range


def wheel(semitones):
    value = round(8192 + 8192 * semitones / REACH)
    return bytes([0xE0, value & 127, value >> 7])


def both_players(write, number, pitch, semitones):
    """A note of two seconds that is bent steadily all the while, from FluidSynth and from tuiseq.

    The wheel moves in steps, so each has the value of its own middle.
    """
    steps = 4 * TICKS
    setup = [(0, one) for one in (program(number), control(101, 0), control(100, 0), control(6, RANGE))]
    moves = [(step / TICKS, wheel(semitones * (step + 0.5) / steps)) for step in range(steps)]
    path = write("a.mid", midi(track(*sorted([*setup, *moves, *note(pitch, 0, 4)], key=lambda event: event[0]))))
    subprocess.run(["fluidsynth", "-niq", "-R0", "-C0", "-Ofloat", "-Ftheirs.wav", REAL_BANK, path], check=True)
    write("bank.sf2", REAL_BANK.read_bytes())
    score = f'Instrument: gm:program={number}\nfile: bank.sf2\nnumbers: midi\n"{pitch}"\npitch: ramp(0 {semitones} 1)'
    return soundfile.read("theirs.wav")[0][: 2 * RATE].T, render(write("a.solfege", score))[: 2 * RATE].T


@pytest.mark.parametrize(("number", "pitch"), [(0, 60), (56, 67), (73, 79)])
@pytest.mark.parametrize("semitones", [-12, 2, 12])
def test_a_bent_note_has_the_pitch_and_the_level_that_it_has_in_fluidsynth(write, number, pitch, semitones):
    require("fluidsynth", files=[REAL_BANK])
    theirs, ours = both_players(write, number, pitch, semitones)
    pitches = line((0, pitch), (2, pitch + semitones))
    cents = cents_from(ours, pitches, 0.25) - cents_from(theirs, pitches, 0.25)
    their_unbent, our_unbent = both_players(write, number, pitch, 0)
    levels = decibels(envelope(ours[0], 0.1) / envelope(theirs[0], 0.1) * rms(their_unbent) / rms(our_unbent))
    assert abs(cents).max() < 2
    assert abs(levels).max() < 0.5
