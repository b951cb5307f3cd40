"""Buses and routes that change while the set plays."""

import gc
from pathlib import Path

import numpy as np
import pytest

from tests.engine.mixing import DUB, ECHO, HIGH, TONE, TWO_HITS
from tests.measure import RATE, amplitude_at, part, rms
from tests.sets import engine_for, open_set, play
from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.liveset.edits.buses import add_bus, remove_bus
from tuiseq.liveset.edits.controls import add_effect, set_value
from tuiseq.settings.addresses import LEVELS, MASTER, Address, bus_identity

A, B = bus_identity("a"), bus_identity("b")


class Desk:
    """A set that plays, and is changed meanwhile."""

    def __init__(self, write, text):
        write("a.solfege", text)
        self._write, self.liveset = write, open_set(Path())
        self.engine, self.settings = engine_for(self.liveset), self.liveset.settings

    def turn(self, channel, name, value):
        self.apply(set_value(self.settings, Address(channel, LEVELS, name), value))

    def apply(self, edits):
        self.settings.apply(edits)
        self.engine.set_mix(self.liveset.mix)

    def save(self, text, name="a.solfege"):
        self._write(name, text)
        self.reload(name)

    def reload(self, name):
        self.liveset.refresh()
        self.engine.set_mix(self.liveset.mix)
        self.engine.load(name, self.liveset.loops.get(name))

    def play(self, seconds):
        return play(self.engine, seconds, 256)[0]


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
    write("mix.solfege", "Bus: a\ngain: -20")
    desk = Desk(write, f"{header}\nInstrument: sine\nla12\noutput: a")
    before = rms(part(desk.play(1), 0.5, 1))
    desk.save("Bus: a\ngain: -10", "mix.solfege")
    sound = desk.play(4)
    assert rms(part(sound, 2.5, 2.99)) == pytest.approx(before, rel=0.01)
    assert rms(part(sound, 3.1, 3.6)) == pytest.approx(before * 10**0.5, rel=0.01)


def test_a_bus_that_is_deleted_plays_on_while_another_file_names_it(write):
    write("mix.solfege", "Bus: a\ngain: -20")
    desk = Desk(write, TONE + "output: a")
    before = rms(part(desk.play(1), 0.5, 1))
    Path("mix.solfege").unlink()
    desk.reload("mix.solfege")
    assert rms(part(desk.play(5), 4, 5)) == pytest.approx(before, rel=0.01)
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
