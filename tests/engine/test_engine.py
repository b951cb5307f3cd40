from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests.liveset.heard import turn
from tests.measure import RATE, amplitude_at, hz_of, peak_hz, rms, roughness, sine
from tests.sets import chain, engine_for, in_blocks, open_set, play
from tuiseq.engine.chain import Chain
from tuiseq.liveset.tracks.effects import chain_after
from tuiseq.settings.addresses import MASTER


@pytest.fixture
def duo(write):
    write("a.rtttl", "a:d=1,o=4,b=240:a")
    write("e.rtttl", "e:d=1,o=5,b=240:e")
    return open_set(Path(), instrument="sine")


def test_the_output_does_not_depend_on_block_size(write):
    write("a.rtttl", "a:d=32,o=4,b=333:a,c5,12e,p")
    write("b.rtttl", "b:d=16,o=3,b=420:a,8e")
    liveset = open_set(Path(), fx=["drive", "lowpass", "delay:time=20", "reverb"])
    first = liveset.loops
    write("b.rtttl", "b:d=16,o=3,b=420:c,8g")
    liveset.refresh()
    mix = liveset.mix
    louder = turn(liveset, MASTER, input_gain=20, effects=chain("lowpass:cutoff=300", "delay:time=31", "reverb"))

    def performance(block):
        engine = engine_for(liveset, mix)
        engine.load("b.rtttl", first["b.rtttl"])
        before = play(engine, 0.2, block)
        engine.load("b.rtttl", liveset.loops["b.rtttl"])
        engine.set_mix(louder)
        return np.hstack([before, play(engine, 0.6, block)])

    wanted = performance(4096)
    assert rms(wanted) > 0.05
    for block in (1, 64, 256):
        assert np.array_equal(performance(block), wanted), block


def test_after_an_hour_a_note_still_starts_on_its_exact_sample(write):
    engine = engine_for(open_set(write("a.rtttl", "a:d=4,o=4,b=137:p,12p,64a"), instrument="sine"), raw=True)
    passes = 2060
    exact = (4 * passes + Fraction(4, 3)) * 60 * RATE / 137
    assert exact > 3600 * RATE
    while engine.now < exact - 20_000:
        engine.process(8192)
    first = engine.now
    # Sample 0 of a sine is 0, so the first that is not is sample 1.
    assert first + np.flatnonzero(play(engine, 0.5)[0])[0] == round(exact) + 1


def test_a_file_loops_at_whole_bars(write):
    left = play(engine_for(open_set(write("a.rtttl", "a:d=4,o=4,b=240:a,a,a,a,a")), raw=True), 4)[0]
    assert not left[round(1.25 * RATE) : 2 * RATE].any()
    assert np.array_equal(left[: 2 * RATE], left[2 * RATE :])


def test_gain_pan_mute_and_solo(duo):
    def levels(**settings):
        audio = play(engine_for(duo, turn(duo, "a.rtttl", **settings)), 0.9)
        turn(duo, "a.rtttl", **dict.fromkeys(settings))
        return [amplitude_at(side, hz_of(pitch)) / 0.2 for pitch in (69, 76) for side in audio]

    unity = levels()[0]
    for settings, wanted in [
        ({"gain": -20}, [0.1, 0.1, 1, 1]),
        ({"pan": -100}, [2**0.5, 0, 1, 1]),
        ({"mute": True}, [0, 0, 1, 1]),
        ({"solo": True}, [1, 1, 0, 0]),
    ]:
        assert np.array(levels(**settings)) / unity == pytest.approx(wanted, abs=1e-3)


def test_the_master_can_listen_to_one_side(duo):
    turn(duo, "a.rtttl", pan=100)
    left, right = play(engine_for(duo, turn(duo, MASTER, input="left")), 0.9)
    assert np.array_equal(left, right) and amplitude_at(left, 440) < 1e-4 < amplitude_at(left, hz_of(76))


def test_nothing_passes_the_limiter(duo):
    audio = play(engine_for(duo, turn(duo, MASTER, input_gain=20, output_gain=20)), 1)
    assert 0.9 < abs(audio).max() < 1


def test_pause_lets_go_and_play_takes_the_note_up_again(duo):
    engine = engine_for(duo)
    play(engine, 0.3)
    engine.pause()
    paused = play(engine, 0.5)[0]
    assert not paused[RATE // 10 :].any() and roughness(paused) < 0.01
    engine.play()
    assert amplitude_at(play(engine, 0.3)[0], 440) > 0.1


def test_panic_silences_tails_too(duo):
    engine = engine_for(duo, turn(duo, MASTER, effects=chain("delay:feedback=100", "reverb")))
    play(engine, 1)
    engine.panic()
    assert abs(play(engine, 1)[:, RATE // 10 :]).max() < 1e-3


def test_past_the_voice_limit_the_oldest_note_fades(duo):
    engine = engine_for(duo)
    engine.polyphony.limit = 1
    assert peak_hz(left := play(engine, 0.9)[0]) == pytest.approx(hz_of(76), abs=0.1)
    assert amplitude_at(left, 440) < 1e-4


@pytest.mark.parametrize(
    "after",
    [(), ("reverb", "delay:time=10", "lowpass"), ("lowpass", "drive", "delay:time=10"), ("lowpass:cutoff=50", "delay")],
    ids=["removed", "reordered", "added", "adjusted"],
)
def test_changing_a_chain_does_not_click(after):
    effects = Chain(RATE, old := chain_after({}, chain("lowpass", "delay:time=10")), 120)
    tone = sine(101, 1.5, 0.3)
    before = in_blocks(effects.process, tone[:30_000])
    effects.set(chain_after(old, chain(*after)), 120)
    assert roughness(np.hstack([before, in_blocks(effects.process, tone[30_000:])])[0, 5000:]) < 0.003
    assert [slot.patch for slot in effects.slots] == list(chain(*after))


def test_removing_one_of_two_of_a_kind_keeps_the_tail_of_the_other():
    effects = Chain(RATE, old := chain_after({}, chain("delay:time=100", "delay:time=500")), 120)
    second = effects.slots[1]
    effects.set(chain_after(old, chain("delay:time=500")), 120)
    assert [slot for slot in effects.slots if not slot.leaving] == [second]


def test_a_riser_goes_on_from_where_it_was_after_a_seek_and_still_arrives_at_a_new_tempo(write):
    liveset = open_set(write("a.solfege", "Instrument: noise:sweep=4,q=20\nla8"), bpm=120)
    engine = engine_for(liveset)
    engine.seek(4)
    assert peak_hz(play(engine, 0.1)[0]) == pytest.approx(1800, rel=0.1)
    engine.set_mix(replace(liveset.mix, tempo=240))
    assert peak_hz(play(engine, 0.95)[0, -2000:]) == pytest.approx(6900, rel=0.1)
