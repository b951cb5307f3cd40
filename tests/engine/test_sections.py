"""Sections and the set's harmony as they sound, when they change while the music plays. A bar lasts one second."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import tuiseq
from tests.liveset.heard import turn_control
from tests.measure import RATE, amplitude_at, hz_of, roughness
from tests.sets import engine_for, open_set, play

SONG = """Speed: 240
Song: verse@8 chorus@2
Instrument: sine
name: low
Section: verse
"<c3 d3 e3 f3>"
Section: chorus
"<g3 a3 b3>"
gain: -12
Instrument: sine
name: high
"a5/8"
"""
PITCHES = (48, 50, 52, 53, 55, 57, 59, 60, 62, 65, 81)


def bars(audio):
    tops = range(0, audio.shape[1] - RATE + 1, RATE)
    return [{p for p in PITCHES if amplitude_at(audio[0, at + RATE // 5 : at + RATE], hz_of(p)) > 0.01} for at in tops]


def send(liveset, engine):
    engine.set_mix(liveset.mix)
    liveset.refresh()
    for name, loop in liveset.loops.items():
        engine.load(name, loop)


def test_a_launched_section_starts_from_its_top_on_the_boundary_and_the_others_play_on(write):
    liveset = open_set(write("a.solfege", SONG))
    engine, liveset.landing_bar = engine_for(liveset), lambda *_: Fraction(2)
    before = play(engine, 1.3)
    turn_control(liveset, "low/section", "chorus", "verse")
    send(liveset, engine)
    audio = np.hstack([before, play(engine, 3.7)])
    assert bars(audio) == [{48, 81}, {50, 81}, {55, 81}, {57, 81}, {59, 81}]
    late, launched = (
        amplitude_at(audio[0, round(at * RATE) :][: RATE // 2], hz_of(p)) for at, p in ((1.45, 50), (2.2, 55))
    )
    assert launched / late == pytest.approx(10 ** (-12 / 20), rel=0.05)
    assert roughness(audio[0]) < 0.02


def test_a_resting_track_comes_in_with_its_section_on_the_boundary(write):
    liveset = open_set(
        write("a.solfege", SONG.replace("Song: verse@8", "Song: intro@8").replace('"a5/8"', "Section: intro"))
    )
    engine, liveset.landing_bar = engine_for(liveset), lambda *_: Fraction(1)
    before = play(engine, 0.1)
    turn_control(liveset, "low/section", "verse", "intro")
    send(liveset, engine)
    assert bars(np.hstack([before, play(engine, 2.9)])) == [set(), {48}, {50}]


def test_new_chords_in_one_file_reach_another_on_the_boundary(write):
    write("set/bass.solfege", 'Speed: 240\nInstrument: sine\nnumbers: chords\n"0*4"')
    write("set/song.solfege", "Chords: Am")
    liveset = open_set(Path("set"))
    before = play(engine := engine_for(liveset), 0.3)
    write("set/song.solfege", "Chords: F")
    liveset.refresh()
    send(liveset, engine)
    assert bars(np.hstack([before, play(engine, 1.7)])) == [{57}, {65}]


@pytest.mark.parametrize("block", [64, 1000])
def test_render_is_what_following_the_song_plays(write, block):
    path = write(
        "a.solfege",
        SONG.replace("verse@8", "verse@1") + "Section: chorus\nSpeed: ramp(240 400 2)\nEffect: delay:sync=1/8",
    )
    rendered = tuiseq.render(path, tail=0).T
    engine = engine_for(open_set(path))
    played = play(engine, 2.6, block)[:, engine.output.latency :]
    assert abs(played[:, : rendered.shape[1] - 2000] - rendered[:, :-2000]).max() < 1e-5
