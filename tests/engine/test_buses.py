"""Outputs, sends, single drums and `when`, measured in the sound. At 60 bpm a beat lasts a second."""

import gc
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.measure import RATE, amplitude_at, decibels, part, peak_hz, rms, sine
from tests.sets import engine_for, open_set, play
from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.export.rendering import Rendering, RenderLength
from tuiseq.liveset.edits.buses import add_bus, remove_bus
from tuiseq.liveset.edits.controls import add_effect, set_value
from tuiseq.settings.addresses import LEVELS, MASTER, Address, bus_identity

TONE = "Speed: 60\nInstrument: sine\nla8\n"
HIGH = "Instrument: sine\nLa8\n"
TWO_HITS = 'Speed: 60\nInstrument: sine\n"c5 ~ ~ ~ g5 ~ ~ ~"\nlength: 20\n'  # at 0 s and 2 s
ECHO = "Effect: delay:time=750,feedback=0,wet=100\n"
KIT = 'Speed: 60\nInstrument: drums:kit=909\n"bd hh"\n'  # at 0 s and 2 s
DUB = """Speed: 140
Instrument: drums
"bd*2, ~ sd, hh*8 oh"
hh gain: sine(-12 0 1)
hh pan: "-50 50"
sd output: "track far"
oh tune: "<0 5>"
output: beat
send far: "0 0 0 60"
Instrument: saw
"c2 eb2 g2"
glide: 80
pitch: sine(-1 1 1)
output: "master beat"
send reverb: sine(0 50 1)
Effect: limiter
when: "1 0"
Bus: beat
send far: 10
mute: "0 0 0 1 0"
Effect: saturate
Effect: duck:source=bus:far
Bus: far
gain: saw(-9 0 1)
Effect: delay:wet=100
when: "1 1 0"
Bus: master
Effect: lowpass:cutoff=sine(2000 9000 1)
"""


@pytest.fixture
def heard(write):
    def heard(text, seconds=1.5, name="a.solfege"):
        liveset = open_set(write(name, text))
        liveset.require_no_errors()
        return np.hstack([one.copy() for one in Rendering(liveset, RATE, RenderLength(1, seconds, 0), False).blocks()])

    return heard


def level(sound, start=0.5, end=1.5):
    return decibels(rms(part(sound[0], start, end)) + 1e-12)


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


def test_an_engine_with_buses_leaves_no_cycles(write):
    """The audio process runs without a garbage collector."""
    desk = Desk(write, DUB)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        for text in (TONE, DUB, TONE):
            desk.save(text)
            desk.play(6)
        gc.collect()
        assert not {type(one) for one in gc.garbage if type(one).__module__.startswith(("tuiseq.engine", "tuiseq.dsp"))}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


class Desk:
    """A set that plays, and is changed meanwhile."""

    def __init__(self, write, text):
        self._write, self.liveset = write, open_set(write("a.solfege", text))
        self.engine, self.settings = engine_for(self.liveset), self.liveset.settings

    def turn(self, channel, name, value):
        self.apply(set_value(self.settings, Address(channel, LEVELS, name), value))

    def apply(self, edits):
        self.settings.apply(edits)
        self.engine.set_mix(self.liveset.mix)

    def save(self, text):
        self._write("a.solfege", text)
        self.liveset.refresh()
        self.engine.set_mix(self.liveset.mix)
        self.engine.load("a.solfege", self.liveset.loops["a.solfege"])

    def play(self, seconds):
        return play(self.engine, seconds, 256)[0]


A, B = bus_identity("a"), bus_identity("b")


def largest_bend(signal):
    """The largest second difference, against that of a steady 440 Hz of the same peak. A click is far above 1."""
    return abs(np.diff(signal, 2)).max() / (abs(signal).max() * (2 * np.pi * 440 / RATE) ** 2)


@pytest.mark.parametrize(
    "turns",
    [
        [("a.solfege", "output", "master")],
        [("a.solfege", "send_b", 100)],
        [(A, "output", "master")],
        [(A, "output", "master"), (B, "output", "a"), ("a.solfege", "output", "b")],
        [(B, "mute", True)],
        [(A, "solo", True)],
    ],
)
def test_a_change_of_routing_does_not_click(write, turns):
    desk = Desk(write, TONE + "output: a\nBus: a\ngain: -6\noutput: b\nBus: b\nEffect: limiter")
    before = desk.play(0.5)
    for turn in turns:
        desk.turn(*turn)
    assert largest_bend(np.hstack([before, desk.play(0.5)])[RATE // 4 :]) < 1.3


@pytest.mark.parametrize("header", ["Speed: 60", "Speed: 45\nMeter: 3/4"])
def test_a_save_of_a_file_of_buses_lands_on_the_bar_of_the_music(write, header):
    write("a.solfege", f"{header}\nInstrument: sine\nla12\noutput: a")
    write("mix.solfege", "Bus: a\ngain: -20")
    engine = engine_for(liveset := open_set(Path()))
    before = rms(part(play(engine, 1)[0], 0.5, 1))
    write("mix.solfege", "Bus: a\ngain: -10")
    liveset.refresh()
    engine.set_mix(liveset.mix)
    engine.load("mix.solfege", liveset.loops["mix.solfege"])
    sound = play(engine, 4)[0]
    assert rms(part(sound, 2.5, 2.99)) == pytest.approx(before, rel=0.01)
    assert rms(part(sound, 3.1, 3.6)) == pytest.approx(before * 10**0.5, rel=0.01)


def test_a_bus_that_is_deleted_plays_on_while_another_file_names_it(write):
    write("a.solfege", TONE + "output: a")
    write("mix.solfege", "Bus: a\ngain: -20")
    engine = engine_for(liveset := open_set(Path()))
    before = rms(part(play(engine, 1)[0], 0.5, 1))
    Path("mix.solfege").unlink()
    liveset.refresh()
    engine.set_mix(liveset.mix)
    engine.load("mix.solfege", None)
    assert rms(part(play(engine, 5)[0], 4, 5)) == pytest.approx(before, rel=0.01)
    assert rms(part(play(engine_for(open_set(Path())), 1)[0], 0.5, 1)) == pytest.approx(before * 10, rel=0.01)


def test_two_buses_can_change_places_while_they_play(write):
    desk = Desk(write, TONE + "output: a\nBus: a\ngain: -6\noutput: b\nBus: b\ngain: -3")
    before = rms(desk.play(1)[RATE // 2 :])
    for turn in [(A, "output", "master"), (B, "output", "a"), ("a.solfege", "output", "b")]:
        desk.turn(*turn)
    assert rms(desk.play(1)[RATE // 2 :]) == pytest.approx(before, rel=1e-3)


def test_a_tail_rings_on_when_its_bus_goes_and_then_the_bus_is_dropped(write):
    desk = Desk(write, TWO_HITS)
    desk.apply(add_bus(desk.settings, "a"))
    desk.apply(add_effect(desk.settings, A, ALL_EFFECTS.parse(ECHO[8:].strip())))
    desk.turn("a.solfege", "send_a", 100)
    hit = rms(part(desk.play(0.3), 0.04, 0.08))
    desk.apply(remove_bus(desk.settings, A))
    assert rms(part(desk.play(1.6), 0.49, 0.53)) == pytest.approx(hit, rel=0.03)
    assert list(desk.engine.tracks) == ["a.solfege"]


def test_a_bus_that_comes_back_after_it_has_died_away_is_connected_again(write):
    desk = Desk(write, TONE)
    desk.apply(add_bus(desk.settings, "a"))
    plain = rms(desk.play(0.5)[RATE // 4 :])
    desk.apply(remove_bus(desk.settings, A))
    desk.play(0.5)
    desk.apply(add_bus(desk.settings, "a"))
    desk.play(0.1)
    assert desk.engine.tracks[A].feeding(desk.engine.now) == [MASTER]
    desk.turn("a.solfege", "output", "a")
    assert rms(desk.play(0.5)[RATE // 4 :]) == pytest.approx(plain, rel=0.01)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("output: a\nBus: a\ngain: -20", ""),
        ("output: a\nBus: a\ngain: -20", "output: b\nBus: b"),
        ("output: a\nBus: a\ngain: -20", "output: a\nBus: a"),
        ("Bus: master\ngain: -20", ""),
    ],
)
def test_a_save_of_a_bus_lands_on_the_bar(write, before, after):
    desk = Desk(write, TONE + before)
    quiet = rms(desk.play(1)[RATE // 2 :])
    desk.save(TONE + after)
    sound = desk.play(4)
    assert rms(part(sound, 0, 2.9)) == pytest.approx(quiet, rel=0.01)
    assert rms(part(sound, 3.2, 4)) == pytest.approx(10 * quiet, rel=0.01)


def test_a_save_with_a_slip_in_a_bus_name_is_refused_and_the_last_plays_on(write):
    desk = Desk(write, TONE + "output: hall\nBus: hall\ngain: -20")
    quiet = rms(desk.play(1)[RATE // 2 :])
    desk.save(TONE + "output: hal\nBus: hall\ngain: -20")
    assert rms(part(desk.play(4), 3.2, 4)) == pytest.approx(quiet, rel=0.01)
    assert [error.message for error in desk.liveset.readings[0].errors] == ["there is no bus 'hal'"]


@pytest.mark.parametrize("lines", ["output: hal", "output: a\nBus: a\noutput: b\nBus: b\noutput: a", "send hal: 50"])
def test_a_set_that_opens_with_a_wrong_route_plays_all_the_same(write, heard, lines):
    plain = rms(heard(TONE)[0, RATE // 2 :])
    assert rms(Desk(write, TONE + lines).play(1.5)[RATE // 2 :]) == pytest.approx(plain, rel=0.01)


@pytest.mark.parametrize(
    ("soloed", "low", "high"), [("a.solfege", 1.5, 0), ("a.solfege:2", 0, 2), (A, 1, 0), (B, 0.5, 1)]
)
def test_a_solo_keeps_the_buses_after_it_and_a_bus_keeps_what_feeds_it(write, soloed, low, high):
    desk = Desk(write, f"{TONE}output: a\nsend b: 50\n{HIGH}send b: 100\nBus: a\nBus: b")
    both = desk.play(1)[RATE // 2 :]
    one = amplitude_at(both, 880) / 2
    desk.turn(soloed, "solo", True)
    sound = desk.play(1)[RATE // 2 :]
    assert [amplitude_at(sound, hz) / one for hz in (440, 880)] == pytest.approx([low, high], abs=0.02)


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


def hits(sound, side=0):
    return [decibels(rms(part(sound[side], at, at + 0.2)) + 1e-12) for at in (0, 2)]


@pytest.mark.parametrize(
    ("lines", "changes"),
    [
        ("hh gain: -12", [0, -12]),
        ("hat gain: -12\nkick gain: 3", [3, -12]),
        ('hh gain: "-60 -6"', [0, -6]),
        ("hh pan: -100", [0, 3.01]),
        ("hh output: a\nEffect: gain:db=-6\nBus: a\ngain: -20", [-6, -20]),
        ("hh output: a\ngain: -6\nhh gain: -3\nBus: a", [-6, -9]),
        ('hh output: "track a"\nBus: a\ngain: -20', [0, -20]),
    ],
)
def test_a_drum_has_levels_of_its_own(heard, lines, changes):
    assert np.subtract(hits(heard(KIT + lines, 3)), hits(heard(KIT, 3))) == pytest.approx(changes, abs=0.05)


def test_muting_a_track_silences_a_drum_that_has_left_it(heard):
    assert not heard(KIT + "hh output: a\nmute: on\nBus: a", 3).any()


def test_a_closed_hat_chokes_an_open_one_on_another_bus(heard):
    text = 'Speed: 240\nInstrument: drums\n"oh %s ~@8"\noh output: a\nhh gain: -60\nBus: a'
    assert level(heard(text % "hh", 1), 0.15, 0.3) < level(heard(text % "~", 1), 0.15, 0.3) - 40


def test_a_drum_is_tuned_and_shortened_by_itself(heard):
    text = 'Speed: 60\nInstrument: drums:kit=808\n"bd lt"\n'
    plain, turned = heard(text, 3), heard(text + "lt tune: 7\nbd decay: 30", 3)
    ratios = [peak_hz(part(turned[0], at, at + 0.1)) / peak_hz(part(plain[0], at, at + 0.1)) for at in (0.05, 2.1)]
    assert ratios == pytest.approx([1, 2 ** (7 / 12)], rel=0.04)
    assert level(turned, 0.25, 0.35) < level(plain, 0.25, 0.35) - 10


def test_a_samplers_word_has_levels_of_its_own(heard, write):
    for name in ("thud", "tick"):
        soundfile.write(write(f"samples/{name}/one.wav", b""), sine(440, 0.2), RATE)
    text = 'Speed: 60\nInstrument: sampler\n"thud tick:0"\n'
    turned = heard(text + "tick gain: -9\ntick tune: 12\nthud output: a\nBus: a\ngain: -2", 3)
    assert [
        level(turned, at, at + 0.06) - level(heard(text, 3), at, at + 0.06) for at in (0.02, 2.02)
    ] == pytest.approx([-2, -9], abs=0.1)
    assert peak_hz(part(turned[0], 2, 2.1)) == pytest.approx(880, abs=2)
