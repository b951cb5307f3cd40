"""The cue: what the headphones and the room hear, on the stepped clock and on a sound server."""

import subprocess
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest

from tests.measure import RATE, amplitude_at, hz_of, sine
from tests.sets import open_set, play
from tests.waiting import wait_for
from tuiseq.engine.engine import Engine
from tuiseq.liveset.cue import Headphones
from tuiseq.liveset.edits.controls import set_value
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.audio_process.wiring import wiring_for
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import Device, DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.score import InputError
from tuiseq.settings.addresses import LEVELS, LIVE_INPUT, Address

PITCHES = {"c4": 60, "e4": 64, "g4": 67, "a4": 69, "b4": 71, "d5": 74}
LEAD = "lead.solfege"


def voice(note, lines=""):
    return f'Speed: 240\nInstrument: sine\n"{note}"\n{lines}\n'


def notes_in(signal):
    return [name for name, pitch in PITCHES.items() if amplitude_at(signal, hz_of(pitch), width=6) > 0.01]


class Booth:
    """A performance with a cue, and all four channels of what it has played."""

    def __init__(self, clock, performance, blocks):
        self.clock, self.performance, self.blocks = clock, performance, blocks

    def listen(self, seconds=1.0):
        self.blocks.clear()
        for _ in range(round(seconds / 0.05)):
            self.clock.step()
        return np.hstack(self.blocks)

    def heard(self):
        """The notes of the room and of the headphones, once every change has landed."""
        self.listen(1.3)
        audio = self.listen(0.5)
        return notes_in(audio[0]), notes_in(audio[2])

    def turn(self, track, name, value):
        self.performance.edit(set_value(self.performance.liveset.settings, Address(track, LEVELS, name), value))


@pytest.fixture
def booth(clock, write, monkeypatch):
    blocks, fill = [], Callback.__call__
    monkeypatch.setattr(Callback, "__call__", lambda *given: blocks.append(fill(*given).copy()))

    @contextmanager
    def booth(lead="", cue="split", **others):
        write(LEAD, lead or voice("a4"))
        write("bass.solfege", voice("c4"))
        for name, text in others.items():
            write(name.replace("_", "."), text)
        with clock.performance(open_set(Path()), DeviceOptions(cue=cue, fallback_rate=RATE)) as performance:
            clock.until(lambda: performance.status.playing)
            yield Booth(clock, performance, blocks)

    return booth


def test_a_cued_track_is_in_the_headphones_also_while_muted_or_left_out_by_a_solo(booth):
    with booth() as played:
        assert played.heard() == (["c4", "a4"], [])
        played.performance.toggle_cue(LEAD)
        assert notes_in(played.listen(0.3)[2, -RATE // 5 :]) == ["a4"]
        played.turn(LEAD, "mute", True)
        played.turn("bass.solfege", "solo", True)
        assert played.heard() == (["c4"], ["a4"])
        played.performance.toggle_cue(LEAD)
        assert played.heard() == (["c4"], [])


def test_a_resting_track_can_be_cued(booth):
    with booth(tuiseq_toml='version = 3\nscene = "intro"\n[scenes.intro]\nplay = ["bass"]\n') as played:
        played.performance.toggle_cue(LEAD)
        assert played.heard() == (["c4"], ["a4"])


def test_the_headphones_have_the_rooms_samples_through_their_own_buses(booth):
    lines = 'output: a\nsend delay: "50 0"\nBus: a\ngain: sine(-9 0 1)\nBus: master\ngain: -3'
    with booth(voice("a4 e4 ~ g4", lines)) as played:
        played.turn("bass.solfege", "mute", True)
        played.performance.toggle_cue(LEAD)
        played.listen(4)
        audio = played.listen()
        assert abs(audio[0]).max() > 0.05
        assert audio[2:] == pytest.approx(audio[:2], abs=1e-4)


def test_a_save_is_held_until_it_is_released_on_the_bar(booth, write):
    with booth() as played:
        performance, recorded = played.performance, []
        performance.listeners.append(recorded.append)
        performance.toggle_cue(LEAD)
        write(LEAD, voice("b4"))
        assert played.heard() == (["c4", "a4"], ["b4"])
        write(LEAD, voice("d5"))
        write("bass.solfege", voice("e4"))
        assert played.heard() == (["e4", "a4"], ["d5"])
        assert amplitude_at(np.hstack(recorded)[0], hz_of(74), width=6) < 1e-3
        played.clock.until(lambda: 0.5 < performance.status.lead.beat < 1)
        assert performance.release() == [LEAD]
        assert notes_in(played.listen(0.6)[0]) == ["e4", "a4"]
        assert played.heard() == (["e4", "d5"], ["d5"])
        assert not performance.headphones.held


def test_a_held_save_is_in_time_with_the_room_whatever_its_tempo_and_length(booth, write):
    with booth(voice("a4 ~ ~ ~")) as played:
        played.turn("bass.solfege", "mute", True)
        played.performance.toggle_cue(LEAD)
        played.listen(0.35)
        write(LEAD, voice("<a4 a4 a4> ~ ~ ~").replace("240", "171"))
        played.listen(2)
        audio = played.listen(2)
        assert abs(audio[0]).max() > 0.05
        assert audio[2] == pytest.approx(audio[0], abs=1e-6)


def test_nothing_of_a_held_save_reaches_the_room(booth, write):
    text = 'Speed: 240\nChords: "%s"\nInstrument: sine\n"a4"\noutput: a\nBus: a\ngain: %d\nBus: master\ngain: %d\n'
    with booth(text % ("C", 0, 0), follower_solfege=voice("0", "numbers: chords")) as played:
        played.turn("bass.solfege", "mute", True)
        played.performance.toggle_cue(LEAD)
        played.listen(1)
        before = played.listen(1)
        write(LEAD, text % ("G", -6, -14) + 'Instrument: sine\n"d5"\n')
        played.listen(2)
        after = played.listen(1)
        assert notes_in(after[0]) == notes_in(before[0])
        assert amplitude_at(after[0], 440) == pytest.approx(amplitude_at(before[0], 440), rel=0.05)
        assert amplitude_at(after[2], 440) == pytest.approx(amplitude_at(before[2], 440) / 10, rel=0.05)
        assert amplitude_at(after[2], hz_of(74)) > 0.01


def test_a_turn_is_heard_on_both_sides_while_a_save_is_held(booth, write):
    with booth() as played:
        played.performance.toggle_cue(LEAD)
        write(LEAD, voice("b4"))
        played.heard()
        played.turn(LEAD, "gain", -60)
        assert played.heard() == (["c4"], [])


def test_a_save_stays_held_off_the_cue_and_through_a_restart_of_the_audio_process(booth, write):
    with booth() as played:
        performance = played.performance
        performance.toggle_cue(LEAD)
        write(LEAD, voice("b4"))
        played.heard()
        old = performance.supervisor.process
        performance.supervisor.switch(performance.supervisor.device)
        wait_for(lambda: performance.supervisor.process is not old)
        played.clock.until(lambda: performance.recent)
        assert played.heard() == (["c4", "a4"], ["b4"])
        performance.toggle_cue(LEAD)
        assert played.heard() == (["c4", "a4"], [])


@pytest.mark.parametrize("broken", [voice("b4 ["), voice("d5", "output: nowhere")])
def test_a_broken_save_leaves_the_headphones_on_the_last_good_one_and_cannot_be_released(booth, write, broken):
    with booth() as played:
        played.performance.toggle_cue(LEAD)
        write(LEAD, voice("b4"))
        played.heard()
        write(LEAD, broken)
        assert played.heard() == (["c4", "a4"], ["b4"])
        with pytest.raises(InputError, match="has an error"):
            played.performance.release()


def test_a_kick_in_the_headphones_does_not_duck_the_room(booth):
    pad = 'Speed: 240\nInstrument: sine\n"e4"\nEffect: duck:depth=100,release=2000\n'
    with booth('Speed: 240\nInstrument: drums\n"bd*8"\nmute: on', pad_solfege=pad) as played:
        played.performance.toggle_cue(LEAD)
        assert played.heard()[0] == ["c4", "e4"]


def test_the_live_input_can_be_heard_in_the_headphones_alone_until_it_is_taken_off_the_cue(write):
    liveset, tone = open_set(write(LEAD, voice("~"))), cycle(sine(440, 1).astype(np.float32).reshape(100, -1))
    liveset.settings.apply(set_value(liveset.settings, Address(LIVE_INPUT, LEVELS, "mute"), True))
    liveset.cued, headphones = frozenset([LIVE_INPUT]), Headphones(liveset)
    headphones.refresh()
    engine = Engine(
        RATE, headphones.added_to(liveset.mix), liveset.loops, live_input=lambda _: next(tone), has_cue=True
    )
    for _ in range(2):
        engine.set_mix(headphones.added_to(liveset.mix))
        audio = play(engine, 1, RATE // 100)
        assert (notes_in(audio[0]), notes_in(audio[2])) == ([], ["a4"])
        engine.set_mix(liveset.mix)
        assert not play(engine, 1, RATE // 100)[:, RATE // 2 :].any()


def test_after_a_panic_the_live_input_stays_shut_in_the_headphones_too(write):
    liveset, tone = open_set(write(LEAD, voice("~"))), cycle(sine(440, 1).astype(np.float32).reshape(100, -1))
    liveset.cued, headphones = frozenset([LIVE_INPUT]), Headphones(liveset)
    headphones.refresh()
    engine = Engine(RATE, liveset.mix, liveset.loops, live_input=lambda _: next(tone), has_cue=True)
    engine.panic()
    engine.set_mix(headphones.added_to(liveset.mix))
    assert not play(engine, 1, RATE // 100).any()
    engine.play()
    assert notes_in(play(engine, 1, RATE // 100)[2]) == ["a4"]


def test_without_the_option_nothing_can_be_cued(booth):
    with booth(cue=None) as played, pytest.raises(InputError, match="--cue 3,4"):
        played.performance.toggle_cue(LEAD)


@pytest.mark.parametrize("value", ["1,2", "3", "3,3", "left", "2,3"])
def test_the_option_names_two_more_channels(cli, write, value):
    assert "two channels from 3 up" in cli(write(LEAD, voice("a4")), "--cue", value, code=2).err


@pytest.mark.parametrize(
    ("outputs", "cue", "frame"),
    [(6, (5, 4), [1, 2, 0, 4, 3]), (2, "split", [1.5, 3.5]), (2, (3, 4), [1, 2]), (1, "split", [1.5])],
)
def test_a_sound_card_gets_the_cue_on_its_channels_or_not_at_all(outputs, cue, frame):
    wiring = wiring_for(Device(0, "USB (hw:1,0)", 0, outputs, RATE, 0.01, False, "ALSA", False), cue)
    assert wiring.spread(np.array([[1], [2], [3], [4]], np.float32)).tolist() == [frame]
    assert bool(wiring.why_no_cue) == (frame[-1] in (2, 1.5))


def heard_on(server, channels, positions):
    """Makes a sink of so many channels the default, and returns a function that gives the notes on each just now."""
    shape = [f"channels={channels}", f"channel_map={positions}"]
    pactl = ["pactl", "load-module", "module-null-sink", "sink_name=card", f"rate={RATE}", "norewinds=1"]
    subprocess.run([*pactl, *shape], check=True)
    subprocess.run(["pactl", "set-default-sink", "card"], check=True)
    with (path := server.folder / "card").open("wb") as file:
        form = ["--format=float32le", f"--rate={RATE}", "--latency-msec=20", "--no-remix"]
        server.run(
            "parec", "--device=card.monitor", *form, *(f"--{one.replace('_', '-')}" for one in shape), stdout=file
        )

    def notes():
        samples = np.fromfile(path, "<f4", path.stat().st_size // (4 * channels) * channels).reshape(-1, channels)
        return [notes_in(side) for side in samples[-RATE // 4 :].T] if len(samples) > RATE // 4 else []

    return notes


@pytest.mark.parametrize(
    ("positions", "cue", "held", "released"),
    [
        ("front-left,front-right,rear-left,rear-right", (3, 4), ["a4", "a4", "b4", "b4"], ["b4"] * 4),
        ("aux0,aux1,aux2,aux3", (3, 4), ["a4", "a4", "b4", "b4"], ["b4"] * 4),
        ("front-left,front-right", "split", ["a4", "b4"], ["b4"] * 2),
    ],
)
def test_on_a_sound_server_the_cue_has_its_own_channels(server, write, positions, cue, held, released):
    notes = heard_on(server, len(held), positions)
    with Performance(open_set(write(LEAD, voice("a4"))), AudioProcess(), DeviceOptions(cue=cue)) as performance:
        wait_for(lambda: performance.status.playing)
        performance.toggle_cue(LEAD)
        write(LEAD, voice("b4"))
        wait_for(lambda: notes() == [[note] for note in held], explain=notes)
        performance.release()
        wait_for(lambda: notes() == [[note] for note in released], explain=notes)


def test_with_too_few_channels_it_says_so_and_plays_on(server, write):
    with Performance(open_set(write(LEAD, voice("a4"))), AudioProcess(), DeviceOptions(cue=(3, 4))) as performance:
        server.wait_for_pitch(440)
        assert "it needs 4 channels, and this output has 2" in performance.notices[0].text
        with pytest.raises(InputError, match="needs 4 channels"):
            performance.toggle_cue(LEAD)
