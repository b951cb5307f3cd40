"""Scenes, the song and waiting mutes, as they sound. A bar lasts one second."""

from pathlib import Path

import mido
import numpy as np
import pytest

import tuiseq
from tests.liveset.heard import track_of, turn
from tests.measure import RATE, amplitude_at, hz_of, rms, roughness
from tests.sets import engine_for, open_set, play
from tuiseq.settings.song import SongPosition

LOW, HIGH = (48, 50, 52, 53), (81,)
SET = """version = 2
tempo = 240
song = "one@2 two@1 both@2"
[scenes.one]
play = ["low.solfege"]
[scenes.two]
play = ["high.solfege"]
set = { "high.solfege/octave" = 1 }
[scenes.both]
set = { "low.solfege/gain" = -12 }
"""
SONG = [{48}, {50}, {93}, {48, 81}, {50, 81}]


@pytest.fixture
def folder(write):
    write("set/low.solfege", 'Instrument: sine\n"<c3 d3 e3 f3>"')
    write("set/high.solfege", 'Instrument: sine\n"a5"')
    write("set/tuiseq.toml", SET)
    return Path("set")


def sounding(audio):
    return {pitch for pitch in (*LOW, 81, 93) if amplitude_at(audio[0], hz_of(pitch)) > 0.01}


def bars(audio):
    return [sounding(audio[:, at + RATE // 5 : at + RATE]) for at in range(0, audio.shape[1] - RATE + 1, RATE)]


def with_mute(liveset, file, mute):
    return track_of(liveset, file), turn(liveset, file, mute=mute)


def test_the_song_goes_round_and_each_scene_starts_its_tracks_from_the_top(folder):
    audio = play(engine_for(open_set(folder)), 7)
    assert bars(audio) == [*SONG, {48}, {50}]
    quiet, plain = (amplitude_at(audio[0, at * RATE : (at + 1) * RATE], hz_of(48)) for at in (3, 5))
    assert quiet / plain == pytest.approx(10 ** (-12 / 20), rel=0.02)
    assert roughness(audio[0]) < 0.02


@pytest.mark.parametrize("block", [64, 1000])
def test_render_is_what_following_the_song_plays_at_any_block_size(folder, block):
    played, rendered = play(engine_for(open_set(folder)), 5, block), tuiseq.render(folder).T
    assert 5 * RATE < rendered.shape[1] < 5.5 * RATE and not sounding(rendered[:, 5 * RATE :]) - {48, 50, 52, 53, 81}
    delay = np.flatnonzero(abs(played[0]) > 1e-3)[0] - np.flatnonzero(abs(rendered[0]) > 1e-3)[0]
    length = round(4.9 * RATE)
    np.testing.assert_allclose(played[:, delay : delay + length], rendered[:, :length], atol=1e-5)


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({"loops": 2}, SONG * 2),
        ({"bars": 6}, [*SONG, {48}]),
        ({"scene": "two"}, [{93}]),
        ({"scene": "one", "bars": 3}, [{48}, {50}, {52}]),
    ],
)
def test_the_length_of_a_render(folder, options, wanted):
    assert bars(tuiseq.render(folder, **options).T) == wanted


def test_export_has_the_notes_of_the_song(folder, cli):
    cli("export", folder, "-o", "a.mid")
    now, struck = 0, [set() for _ in SONG]
    for message in mido.MidiFile("a.mid"):
        now += message.time
        if message.type == "note_on" and message.velocity:
            struck[round(now)].add(message.note)
    assert struck == SONG
    assert "did you mean 'both'" in cli("export", folder, "--scene", "boht", "-o", "a.mid", code=1).err


def test_a_launch_waits_for_the_boundary_and_leaves_the_song(folder):
    engine = engine_for(open_set(folder))
    play(engine, 0.3)
    engine.launch(SongPosition("both", None))
    assert sounding(play(engine, 0.7)) == {48}
    assert bars(play(engine, 4)) == [{pitch, 81} for pitch in LOW]


def test_a_launch_is_taken_back(folder):
    engine = engine_for(open_set(folder))
    play(engine, 0.3)
    engine.launch(SongPosition("both", None))
    play(engine, 0.3)
    engine.launch(None)
    play(engine, 0.4)
    assert bars(play(engine, 4)) == SONG[1:]


def test_going_to_a_bar_joins_the_song(folder):
    engine = engine_for(open_set(folder))
    engine.launch(SongPosition("two", None))
    play(engine, 2)
    engine.go_to(4)
    assert bars(play(engine, 2)) == [SONG[4], SONG[0]]
    play(engine, 1.1)
    engine.go_by(-1)
    assert bars(play(engine, 2)) == SONG[1:3]


def test_tails_ring_on_into_the_next_scene(folder, write):
    write("set/low.solfege", 'Instrument: sine\n"c3"\nEffect: delay:time=400,feedback=70,wet=50')
    audio = play(engine_for(open_set(folder)), 3)
    assert sounding(audio[:, round(2.3 * RATE) :]) == {48, 93}


def test_a_scenes_ramp_starts_with_it_each_time(folder, write):
    scene = '[scenes.a]\nplay = ["high"]\nset = { "master/output_gain" = "ramp(-40 0 2)" }'
    write("set/tuiseq.toml", f'version = 2\ntempo = 240\nsong = "a@2!2"\n{scene}')
    audio = tuiseq.render(folder).T
    levels = [
        20 * np.log10(rms(audio[0, round((at - 0.02) * RATE) : round((at + 0.02) * RATE)]))
        for at in (0.5, 1.5, 2.5, 3.5)
    ]
    assert np.subtract(levels, levels[0]) == pytest.approx([0, 20, 0, 20], abs=0.3)


def test_mutes_that_wait_land_together_and_others_at_once(folder):
    Path("set/tuiseq.toml").write_text("version = 2\ntempo = 240")
    liveset = open_set(folder)
    for file in liveset.loops:
        with_mute(liveset, file, True)
    engine = engine_for(liveset)
    for file in liveset.loops:
        assert rms(play(engine, 0.3)) == 0
        engine.switch(*with_mute(liveset, file, False), waits=True)
    assert rms(play(engine, 0.36)) == 0
    play(engine, 0.04)
    assert sounding(play(engine, 0.3)) == {50, 81}
    engine.switch(*with_mute(liveset, "low.solfege", True), waits=True)
    engine.switch(*with_mute(liveset, "high.solfege", True), waits=False)
    play(engine, 0.1)
    assert sounding(play(engine, 0.55)) == {50}
    play(engine, 0.1)
    assert rms(play(engine, 0.5)) < 1e-6


@pytest.mark.parametrize(
    ("launch", "wanted"),
    [(None, [{50, 81}, *SONG[2:], {48}]), (SongPosition("one", 0), [{48, 81}, {50, 81}, *SONG[2:], {48}])],
)
def test_a_track_that_is_brought_in_plays_until_the_next_scene_starts(folder, launch, wanted):
    """A track that comes in with a scene stays for that scene."""
    engine = engine_for(liveset := open_set(folder))
    play(engine, 0.5)
    engine.launch(launch)
    engine.switch(liveset.loops["high.solfege"].lanes[0].track, liveset.mix, waits=True, brings_in=True)
    play(engine, 0.5)
    assert bars(play(engine, len(wanted))) == wanted
