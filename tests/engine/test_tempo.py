"""A tempo that moves, or that a scene sets. Expected times are the integral of 60 / bpm over the beats."""

import math
from fractions import Fraction

import mido
import numpy as np
import pytest
import soundfile

import tuiseq
from tests.gear.bench import onsets
from tests.liveset.heard import turn_set
from tests.measure import RATE, part, peak_hz, sine
from tests.sets import engine_for, open_set, play
from tests.songs import voices_of
from tuiseq.catalog.levels import TEMPO
from tuiseq.catalog.values import read_value
from tuiseq.settings.tempo import TempoMap

CLICKS = 'Instrument: square\n"c6*4"\nlength: 10\n'
RAMP = f"Speed: 240\nSong: a@1 b@2 a@1\n{CLICKS}Section: a\nSection: b\nSpeed: ramp(120 240 2)\n"


def on_ramp(beat, first=120, last=240, beats=8):
    slope = (last - first) / beats
    return 60 / slope * math.log1p(slope * beat / first)


TIMES = [*(n / 4 for n in range(4)), *(1 + on_ramp(n) for n in range(8)), *(1 + on_ramp(8) + n / 4 for n in range(4))]


def test_a_render_check_and_midi_all_follow_a_ramp(write, cli):
    audio = tuiseq.render(path := write("a.solfege", RAMP), raw=True).T
    assert onsets(audio) / RATE == pytest.approx(TIMES, abs=3 / RATE)
    assert audio.shape[1] == round((2 + on_ramp(8)) * RATE)
    assert [start for start, _, _ in voices_of(tuiseq.load(path))[0]] == pytest.approx(TIMES, abs=1e-5)
    cli("export", path, "-o", "a.mid")
    messages = list(mido.MidiFile("a.mid"))
    times = np.cumsum([message.time for message in messages])
    assert times[[message.type == "note_on" for message in messages]] == pytest.approx(TIMES, abs=1e-4)


def test_paper_has_one_mark_in_each_bar_of_a_ramp(write, cli):
    abc = cli("export", write("a.solfege", RAMP), "-o", "-").out
    assert [int(mark.split("=")[1][:3]) for mark in abc.split("Q:")[1:]] == [240, 148, 209, 240]


@pytest.mark.parametrize(
    ("tempo", "seconds"),
    [
        ("<120 240>", 3),
        ("120 240", 1.5),
        ("triangle(120 240 2)", 2 * on_ramp(4, beats=4)),
        ("saw(120 240 2)", on_ramp(8)),
    ],
)
def test_a_pass_lasts_until_the_sets_tempo_would_repeat(write, tempo, seconds):
    write("tuiseq.toml", f'version = 3\ntempo = "{tempo}"\n[tracks."a.solfege"]')
    assert len(tuiseq.render(write("a.solfege", "la4"), tail=0)) == pytest.approx(seconds * RATE, abs=2)


def test_a_scene_with_a_tempo_brings_files_at_their_own_into_step(write):
    write("set/a.solfege", 'Speed: 240\nSong: a b\n"~"\nSection: a\nSection: b\nSpeed: 120')
    write("set/b.solfege", f"Speed: 480\n{CLICKS}")
    wanted = [*(n / 8 for n in range(8)), *(1 + n / 2 for n in range(4))]
    assert onsets(tuiseq.render("set", raw=True).T) / RATE == pytest.approx(wanted, abs=3 / RATE)


def test_a_ramp_that_is_typed_starts_then_and_again_at_the_top(write):
    liveset = open_set(write("a.solfege", CLICKS))
    play(engine := engine_for(liveset), 4)
    engine.set_mix(turn_set(liveset, tempo=read_value(TEMPO, "ramp(120 240 1)")))
    assert engine.sequencer.bpm(None) == pytest.approx(124, abs=1)
    play(engine, 2)
    assert engine.sequencer.bpm(None) == 240
    engine.seek(Fraction(0))
    assert engine.sequencer.bpm(None) == pytest.approx(124, abs=1)


def test_a_jump_takes_the_tempo_of_its_place(write):
    engine = engine_for(open_set(write("a.solfege", RAMP)))
    engine.go_to(2)
    assert engine.sequencer.bpm(None) == pytest.approx(182, abs=1)


def test_a_held_note_ends_on_its_beat(write):
    audio = tuiseq.render(write("a.solfege", "Speed: ramp(240 60 2)\nInstrument: sine\nla6 rest2"), raw=True)[:, 0]
    assert np.flatnonzero(audio)[-1] / RATE == pytest.approx(on_ramp(6, 240, 60), abs=0.002)


def test_a_delay_follows_the_tempo_of_a_scene(write):
    text = 'Speed: 240\nSong: a b\nInstrument: square\n"c6 ~!15"\nlength: 20\nEffect: delay:sync=1/4,feedback=0\n'
    audio = tuiseq.render(write("a.solfege", text + "Section: a\nSection: b\nSpeed: 120"), raw=True).T
    assert onsets(audio) / RATE == pytest.approx([0, 0.25, 1, 1.5], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.dj", "duration(seconds:8 [wave('loop.wav')])"),
        ("a.solfege", 'Instrument: sampler:file=loop.wav,bars=2\n"x/2"'),
    ],
)
@pytest.mark.parametrize(
    ("tempo", "time_of"), [("ramp(120 80 2)", lambda n: on_ramp(n, 120, 80)), (90, lambda n: n / 1.5)]
)
def test_a_loop_follows_a_scenes_tempo_and_keeps_its_pitch(write, name, text, tempo, time_of):
    beat = np.r_[sine(1000, 0.3), np.zeros(RATE // 5)]
    soundfile.write("loop.wav", np.tile(beat, 8), RATE)
    write(
        "tuiseq.toml",
        f'version = 3\ntempo = 120\n[tracks."{name}"]\n[scenes.b]\nset = {{ "master/tempo" = "{tempo}" }}',
    )
    audio = tuiseq.render(write(name, text), scene="b", bars=2, tail=0).T
    times = [time_of(number) for number in range(8)]
    assert onsets(audio, level=0.02, gap=0.08)[:8] / RATE == pytest.approx(times, abs=0.012)
    assert [peak_hz(part(audio[0], at + 0.02, at + 0.11)) for at in times] == pytest.approx([1000] * 8, abs=6)


def test_solfege_keeps_the_bars_of_a_ramp_and_evens_out_its_tempo(write, cli):
    said = cli("export", write("a.solfege", RAMP), "-o", "b.solfege").err
    assert "small changes of tempo" in said
    starts = [start for start, _, _ in voices_of(tuiseq.load("b.solfege"))[0]]
    assert len(starts) == len(TIMES)
    assert starts[::4] == pytest.approx(TIMES[::4], abs=0.25)


@pytest.mark.parametrize(("new", "goes_on"), [("ramp(121 101 4)", True), ("ramp(100 80 4)", False), ("110", False)])
def test_a_ramp_goes_on_if_a_key_has_only_moved_it(write, new, goes_on):
    liveset = open_set(write("a.solfege", f"Speed: ramp(120 100 4)\n{CLICKS}"))
    engine = engine_for(liveset)
    play(engine, 4.2)
    before = float(engine.sequencer.tempo)
    engine.tempo.follow(TempoMap(value := read_value(TEMPO, new)), pace=1)
    assert engine.sequencer.tempo == pytest.approx(before + 1 if goes_on else TempoMap(value).first, abs=0.4)
