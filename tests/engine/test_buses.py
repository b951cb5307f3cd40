"""Outputs, sends and `when`, measured in the sound."""

from pathlib import Path

import numpy as np
import pytest

from tests.engine.mixing import DUB, ECHO, HIGH, KIT, TONE, TWO_HITS, level
from tests.measure import RATE
from tests.sets import engine_for, open_set, play
from tuiseq.export.rendering import Rendering, RenderLength
from tuiseq.settings.addresses import bus_identity


@pytest.mark.parametrize(
    ("lines", "factor"),
    [
        ("output: a\nBus: a", 1),
        ("send a: 50\nBus: a", 1.5),
        ("send a: 25\nsend b: 50\nBus: a\nBus: b\ngain: -20", 1.3),
        ("gain: -20\nsend a: 100\nBus: a", 0.2),
        ("output: a\nsend a: 50\nBus: a", 1.5),
        ("output: a\nBus: b\ngain: -20\nBus: a\noutput: b\nsend master: 50", 0.6),
        ("mute: on\nsend a: 100\nBus: a", 0),
        ("output: a\nBus: a\nmute: on", 0),
        ("Bus: master\ngain: -20", 0.1),
        ("output: Salão\nBarramento: salao\nEffect: gain:db=-20", 0.1),
    ],
)
def test_the_amplitudes_of_all_the_ways_to_the_master_add_up(heard, lines, factor):
    assert heard(TONE + lines) == pytest.approx(factor * heard(TONE), abs=1e-6)


def test_a_send_takes_the_pan_along(heard):
    assert not heard(TONE + "pan: -100\nsend a: 100\nBus: a")[1].round(6).any()


@pytest.mark.parametrize("lines", [f'send far: "100 0@7"\nBus: far\n{ECHO}', f'{ECHO}wet: 50\nwhen: "1 0@7"'])
def test_one_hit_is_thrown_and_its_echo_rings_on(heard, lines):
    sound = heard(TWO_HITS + lines, 3)
    assert level(sound, 0.77, 0.83) == pytest.approx(level(sound, 0.02, 0.08), abs=0.3)
    assert level(sound, 2.77, 2.83) < -120
    assert level(sound, 2.02, 2.08) == pytest.approx(level(heard(TWO_HITS, 3), 2.02, 2.08), abs=0.01)


def test_the_ready_made_delay_is_all_wet_and_follows_the_tempo(heard):
    for bpm in (60, 90):
        text = f'Speed: {bpm}\nInstrument: sine\n"c5 ~@15"\nlength: 20\n'
        echoes = heard(text + "send delay: 100")[0] - heard(text)[0]
        assert np.flatnonzero(abs(echoes) > 1e-5)[0] / RATE == pytest.approx(0.75 * 60 / bpm, abs=0.001)


def test_a_ready_made_bus_is_there_only_while_something_feeds_it(write):
    assert open_set(write("a.solfege", TONE + "send reverb: 0")).mix.buses == []
    fed = open_set(write("a.solfege", TONE + "Section: b\nsend delay: 9\nBus: delay\nsend reverb: 5"))
    assert fed.mix.buses == [bus_identity("delay"), bus_identity("reverb")]


@pytest.mark.parametrize(
    ("lines", "chain"),
    [("decay: 9", ["plate"]), ("Effect: highpass", ["plate", "highpass"]), ("Effect: reverb", ["reverb"])],
)
def test_a_declared_ready_made_bus_keeps_its_effect_unless_it_has_one_of_that_kind(write, lines, chain):
    effects = open_set(write("a.solfege", f"{TONE}Bus: reverb\n{lines}")).mix.channel(bus_identity("reverb")).effects
    assert [panel.type for panel in effects] == chain


@pytest.mark.parametrize(
    ("bus", "effect", "control", "wet"),
    [
        ("reverb", "plate:decay=6", "wet", 100),
        ("reverb", "plate:wet=20", "wet", 20),
        ("reverb", "tape", "wet", 25),
        ("delay", "twin-delay", "left_wet", 100),
    ],
)
def test_an_effect_that_replaces_a_ready_made_one_is_all_wet_unless_it_says_otherwise(
    write, cli, bus, effect, control, wet
):
    score = write("a/a.solfege", f"{TONE}send {bus}: 30\nBus: {bus}\nEffect: {effect}")
    cli("export", score, "-o", "b.solfege")
    for path in (score, Path("b.solfege")):
        *_, last = open_set(path).mix.channel(bus_identity(bus)).effects.values()
        assert last.values[control] == wet


@pytest.mark.parametrize("effect", ["limiter", "limiter\nEffect: limiter", "limiter\nwhen: off"])
def test_paths_with_different_latencies_are_lined_up(heard, effect):
    assert heard(f"{TONE}send a: 100\nBus: a\nEffect: {effect}") == pytest.approx(2 * heard(TONE), abs=1e-5)


def test_a_parallel_saturation_has_no_notch(heard):
    """Three frames late, it would cancel 8 kHz."""
    high = 'Speed: 60\nInstrument: sine\n"b8"\ngain: -20\n'
    both = heard(high + "send a: 100\nBus: a\nEffect: saturate:wet=0")
    assert level(both) - level(heard(high)) == pytest.approx(6, abs=0.4)


def test_a_track_with_a_late_effect_stays_in_time_with_the_others(heard):
    assert heard(f"{TONE}Effect: limiter\n{HIGH}") == pytest.approx(heard(TONE + HIGH), abs=1e-5)


@pytest.mark.parametrize("block", [1, 64, 333, 20000])
def test_the_sound_does_not_depend_on_the_block_size(write, block):
    liveset, seconds = open_set(write("a.solfege", DUB)), 0.05 if block == 1 else 3.5
    liveset.require_no_errors()
    assert np.array_equal(play(engine_for(liveset), seconds, block), play(engine_for(liveset), seconds))


def test_a_render_is_what_the_engine_plays(write, heard):
    rendered, engine = heard(DUB, 3), engine_for(open_set(Path("a.solfege")), live=True)
    assert np.array_equal(play(engine, 3.1, 256)[:, engine.latency :][:, : 3 * RATE - 200], rendered[:, :-200])


@pytest.mark.parametrize(
    ("drums", "lines", "dips"),
    [
        ("output: beat", "Effect: duck:source=beat", [True, True]),
        ("hh output: beat", "Effect: duck:source=beat", [False, True]),
        ('send beat: "0 50"', "Effect: duck:source=bus:beat", [False, True]),
        ("output: a\nBus: a\noutput: beat", "Effect: duck:source=beat", [True, True]),
        ("", "Effect: duck:source=beat", [False, False]),
        ("", "output: pad\nBus: pad\nEffect: duck", [True, False]),
    ],
)
def test_a_duck_follows_a_bus_and_stands_on_one(heard, drums, lines, dips):
    sound = heard(f"{KIT}gain: -60\n{drums}\nInstrument: sine\nla8\n{lines}\nBus: beat", 3)
    assert [level(sound, at + 0.02, at + 0.04) < level(sound, 1, 1.5) - 8 for at in (0, 2)] == dips


def test_a_duck_in_a_dj_score_hears_the_kick(heard):
    text = "[merge([0.001#pattern('bd ~') 0.5#duck(depth:100 instrument(name:sine duration(seconds:4 [a])))])]"
    sound = heard(text, 2, "a.dj")
    assert level(sound, 0.015, 0.025) < level(sound, 1, 1.5) - 20


def test_dj_has_sends_and_outputs_as_fields(heard):
    text = "[instrument(name:sine %s duration(seconds:4 [a]))]"
    plain = heard(text % "", name="a.dj")
    assert heard(text % "send_master:50", name="a.dj") == pytest.approx(1.5 * plain, abs=1e-6)
    assert heard(text % "'send master':50", name="a.dj") == pytest.approx(1.5 * plain, abs=1e-6)
    bounced = f"[gain(db:0 {text % 'send_master:50'})]"
    assert level(heard(bounced, name="a.dj")) - level(plain) == pytest.approx(3.52, abs=0.05)


def test_a_section_of_a_bus_holds_in_its_scene(heard):
    text = 'Song: a@1 b@1\nSpeed: 240\nInstrument: sine\n"a4"\noutput: x\nSection: a\nBus: x\nSection: b\ngain: -6\n'
    sound = heard(text + "Bus: master\nSection: b\nEffect: gain:db=-6", 2)
    assert level(sound, 1.3, 1.8) - level(sound, 0.3, 0.8) == pytest.approx(-12, abs=0.05)


def test_a_moving_value_of_a_bus_lengthens_the_pass(write):
    liveset = open_set(write("a.solfege", 'Instrument: sine\n"a4"\noutput: x\nBus: x\ngain: "<0 -6 -12>"'))
    assert Rendering(liveset, RATE, RenderLength(), False).frames == 6 * RATE
