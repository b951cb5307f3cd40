"""A set that keeps changing is sent to the audio process a stretch at a time."""

import os
import pickle
import signal
import time
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import tuiseq
from tests.measure import RATE, peak_hz, rms
from tests.sets import open_set, play
from tuiseq.engine.engine import Engine
from tuiseq.playback.messages import DeviceOptions, Status
from tuiseq.playback.supply import Prefetcher

RISING = 'Instrument: sine\n"<-14 .. 20>"'
BUSY = 'Speed: 240\n"bd*4, hh*8?, [sd | cp]"\nvelocity: random(50 100)\nEffect: lowpass\ncutoff: drift(300 5000 2)'
SONG = """Speed: 240
Song: a@4 b@2
Instrument: saw
Effect: lowpass:cutoff=sine(400 3000 2)
Section: a
"c@3 e"
Section: b
"{}"
"""


def pitch(audio):
    return round(69 + 12 * np.log2(peak_hz(audio[0]) / 440))


def test_without_supplies_the_music_repeats_what_it_has(write):
    liveset = open_set(write("a.solfege", RISING))
    sent = Prefetcher(liveset.loops["a.solfege"], "a.solfege", lambda: liveset.mix).first_delivery(Status(), whole=True)
    engine = Engine(RATE, liveset.mix, {"a.solfege": sent})
    engine.play()
    assert sent.source is None
    assert [pitch(play(engine, 2)) for _ in range(16)] == [36, 38, 40, 41, 43, 45, 47, 48] * 2


@pytest.mark.long
def test_a_supplied_engine_keeps_up_after_a_far_seek_and_does_not_grow(write):
    liveset = open_set(write("a.solfege", BUSY))
    loop = liveset.loops["a.solfege"]
    prefetcher = Prefetcher(loop, "a.solfege", lambda: liveset.mix)
    engine = Engine(RATE, liveset.mix, {"a.solfege": prefetcher.first_delivery(Status())}, live=True)
    engine.play()
    engine.seek(Fraction(40_000))

    def held_after(bars):
        for _ in range(bars):
            player = engine.sequencer.players["a.solfege"]
            status = Status(positions={"a.solfege": engine.sequencer.position(player)})
            while supply := prefetcher.next_delivery(status):
                engine.supply(supply.revision, supply.number, supply.stretch, supply.wanted)
            assert int(status.positions["a.solfege"].whole_beat / loop.step) + 1 in player.loop.stretches
            assert len(player.loop.stretches) <= 9 and rms(play(engine, 1)) > 0.003
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    before, after = held_after(120), held_after(200)
    tracemalloc.stop()
    assert after - before < 50_000


def test_what_is_played_live_is_what_is_rendered(write, clock):
    liveset, played = open_set(write("a.solfege", BUSY.replace("240", "480"))), []
    with clock.performance(liveset, DeviceOptions(fallback_rate=RATE)) as performance:
        performance.listeners.append(played.append)
        clock.until(lambda: performance.bar_heard().played >= 21)  # well past what it was given at the start
    live, rendered = np.hstack(played), tuiseq.render("a.solfege", bars=21).T
    live, rendered = (audio[:, np.flatnonzero(abs(audio[0]) > 1e-3)[0] :][:, : 10 * RATE] for audio in (live, rendered))
    np.testing.assert_allclose(live, rendered, atol=1e-4)


def test_the_song_that_is_played_live_is_the_one_that_is_rendered(write, clock):
    write("set/a.solfege", BUSY)
    write("set/b.solfege", 'Instrument: sine\n"<Am F C G>"\nEffect: arp\nEffect: thin')
    scenes = '[scenes.a]\nplay = ["a"]\n[scenes.b]\nset = { "b/arp/rate" = "1/8", "a/cutoff" = "ramp(300 5000 3)" }'
    write("set/tuiseq.toml", f'version = 2\ntempo = 480\nsong = "a@2 b@10 a b@3"\n{scenes}')
    played = []
    with clock.performance(open_set(Path("set")), DeviceOptions(fallback_rate=RATE), once=True) as performance:
        performance.listeners.append(played.append)
        clock.until(lambda: performance.status.finished)
    live, rendered = np.hstack(played), tuiseq.render("set").T
    live, rendered = (audio[:, np.flatnonzero(abs(audio[0]) > 1e-3)[0] :][:, : 8 * RATE] for audio in (live, rendered))
    np.testing.assert_allclose(live, rendered, atol=1e-4)


def test_a_save_reaches_the_playing_scene_first_and_the_others_follow_without_a_seam(write, clock):
    path, played, loads = write("a.solfege", SONG.format("g")), [], []
    with clock.performance(open_set(path), DeviceOptions(fallback_rate=RATE), once=True) as performance:
        performance.listeners.append(played.append)
        clock.until(lambda: performance.bar_heard().beat > 1)
        send = performance.supervisor.send
        performance.supervisor.send = lambda command: (loads.append(getattr(command, "loop", None)), send(command))
        path.write_text(SONG.format("a a"))
        clock.until(lambda: performance.status.finished)
    assert ["b" in loop.scenes for loop in loads if loop] == [False, True]
    live, rendered = np.hstack(played), tuiseq.render(path).T
    live, rendered = (audio[:, np.flatnonzero(abs(audio[0]) > 1e-3)[0] :][:, : 6 * RATE] for audio in (live, rendered))
    np.testing.assert_allclose(live, rendered, atol=1e-4)


def test_the_other_scenes_join_a_save_that_has_landed_without_changing_its_sound(write):
    liveset = open_set(path := write("a.solfege", SONG.format("g")))
    path.write_text(SONG.format("a"))
    liveset.refresh(only="a")
    assert liveset.is_unfinished
    engine = Engine(RATE, liveset.mix, liveset.loops)
    engine.play()
    liveset.refresh()
    first = play(engine, 0.5)
    engine.load("a.solfege", pickle.loads(pickle.dumps(liveset.loops["a.solfege"].to_send(range(4)))))
    (whole := Engine(RATE, liveset.mix, liveset.loops)).play()
    np.testing.assert_allclose(np.hstack([first, play(engine, 9)]), play(whole, 9.5), atol=1e-4)


@pytest.mark.parametrize("fault", ["the interface stalls", "the audio process is killed"])
def test_the_pattern_goes_on_from_its_own_bar_after_a_fault(write, server, terminal, fault):
    write("a.solfege", 'Speed: 480\nInstrument: sine\n"<a!16 c5!999>"')
    terminal.run("play", "a.solfege", "--no-ui")
    server.wait_for_pitch(440)
    processes = terminal.processes().items()
    if fault == "the interface stalls":
        interface = next(pid for pid, command in processes if "\0tuiseq\0play" in command)
        os.kill(interface, signal.SIGSTOP)
        time.sleep(9)
        server.wait_for_pitch(440)
        os.kill(interface, signal.SIGCONT)
    else:
        server.wait_for_pitch(523.3)
        os.kill(next(pid for pid, command in processes if "audio_process.main" in command), signal.SIGKILL)
        time.sleep(2)
    server.wait_for_pitch(523.3)
