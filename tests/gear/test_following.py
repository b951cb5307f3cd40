"""The engine on an outside beat, and the reading of a MIDI clock."""

import math
import random
from unittest.mock import ANY

import numpy as np
import pytest
import soundfile

from tests.gear.bench import onsets
from tests.gear.test_midi_instrument import CLICKS, SCENES
from tests.measure import RATE, roughness, sine
from tuiseq.playback.gear.process.midi_clock import MidiClock
from tuiseq.playback.gear_messages import Panic, SyncBeat, SyncStart, SyncStop, TransportRequest
from tuiseq.playback.messages import Launch, Transport
from tuiseq.settings.song import SongPosition


def following(bench, files, bpm=120, **options):
    """The others' beat 0 is one second in."""
    played = bench(files, sync="link", **options)
    played.incoming += SyncBeat(bpm, 0, 1.0), SyncStart(0)
    return played


@pytest.mark.parametrize("drift", [-0.003, 0.003])
def test_every_note_is_heard_once_and_on_their_beat(bench, drift):
    played = following(bench, CLICKS.replace("la la la la", '"a4*16"'), 133, drift=drift, jitter=0.001, block=512)
    heard = played.play(20).heard_at(onsets(played.audio))
    assert len(heard) > 160
    assert np.abs(heard - (1 + np.arange(len(heard)) * 15 / 133)).max() < 0.0015


@pytest.mark.parametrize("drift", [-0.003, 0.003])
def test_notes_that_met_still_meet(bench, drift):
    """Or an acid line would slide where it is not written to."""
    notes = (
        following(bench, 'Instrument: acid\n"a2*8"', drift=drift)
        .play(3.5)
        .engine.tracks["a.solfege"]
        .source.instruments[0]
    )
    assert len(notes.notes) > 8 and (notes.notes["stop"][:-1] == notes.notes["start"][1:]).all()
    assert not notes._states["slides"].any()


def test_a_held_note_and_a_loop_of_audio_do_not_click(bench):
    soundfile.write("hum.wav", np.roll(sine(110, 2, 0.2), 100), RATE)
    files = {"a.solfege": "Instrument: sine\nla400", "tuiseq.toml": 'version = 2\ntempo = 120\n[tracks."hum.wav"]'}
    audio = following(bench, files, drift=0.001).play(6).audio[:, 2 * RATE :]
    assert abs(audio).max() > 0.2 and roughness(audio) < 0.004


def test_it_catches_up_with_a_start_that_it_heard_of_too_late(bench):
    played = bench(CLICKS, sync="midi").play(1)
    played.incoming += SyncBeat(120, 0, start := played.now), SyncStart(0, 0)
    heard = played.play(1.4).heard_at(onsets(played.audio)) - start
    assert heard[0] < 0.05 and heard[1:] == pytest.approx([0.5, 1], abs=0.001)


def test_it_waits_for_their_bar_and_stops_with_them(bench):
    played = following(bench, CLICKS).play(0.5)
    status = played.callback.statuses[-1]
    assert status.playing and status.starts_in == pytest.approx(0.46, abs=0.05) and not played.audio.any()
    played.play(1.2).incoming.append(SyncStop())
    assert not played.play(1).engine.sequencer.playing and len(onsets(played.audio)) == 2


def test_keys_ask_the_others(bench):
    played = following(bench, CLICKS).play(1.5).play(0.1, Transport("pause")).play(0.1, Transport("play"))
    assert [one.playing for one in played.sent if isinstance(one, TransportRequest)] == [True, False, True]
    assert not played.engine.sequencer.playing
    played.play(0.1, Transport("panic"))
    assert played.sent[-2:] == [TransportRequest(True, ANY, False), Panic()]  # they play on


@pytest.mark.parametrize("command", [Transport("next bar"), Transport("rewind"), Launch(SongPosition("two", None))])
def test_a_jump_or_a_scene_keeps_their_bar_line(bench, command):
    files = {"b.solfege": CLICKS.replace("la la la la", "la pausa3"), "tuiseq.toml": 'quantize = "now"\n' + SCENES}
    played = following(bench, files).play(2.2).play(3, command)
    assert played.heard_at(onsets(played.audio)) == pytest.approx([1, 3, 5], abs=0.001)


class Sender:
    """As through JACK: each pulse is known only at the end of its period."""

    def __init__(self, period=1024 / 48000, jitter=0.0):
        self.told, self.time, self._period, self._jitter, self._generator = [], 10.0, period, jitter, random.Random(2)
        self.clock = MidiClock(100, self.told.append)

    def send(self, *message):
        self.clock.receive(bytes(message), self.time, self)
        return self

    def run(self, bpm, seconds):
        for _ in range(round(seconds * bpm * 0.4)):
            late = self._generator.uniform(0, self._jitter)
            self.clock.receive(b"\xf8", math.ceil(self.time / self._period) * self._period + late, self)
            self.time += 2.5 / bpm
        return self

    def of(self, kind):
        return [one for one in self.told if isinstance(one, kind)]


@pytest.mark.parametrize(("period", "jitter"), [(1024 / 48000, 0), (256 / 48000, 0.001), (0.001, 0.004)])
@pytest.mark.parametrize("bpm", [61, 120, 174.5])
def test_a_clock_that_jitters_gives_a_steady_tempo(bpm, period, jitter):
    sender = Sender(period, jitter).send(0xFA).run(bpm, 10)
    sender.told.clear()
    tempos = {pace.bpm for pace in sender.run(bpm, 20).of(SyncBeat)}
    assert len(tempos) <= 2 and all(abs(tempo - bpm) < 0.25 for tempo in tempos)
    late = (period + jitter) / 2
    assert sender.of(SyncBeat)[-1].beat_at(sender.time + late) == pytest.approx((sender.time - 10) * bpm / 60, abs=0.01)


@pytest.mark.parametrize("bpm", [90, 124, 160])
def test_a_new_tempo_is_found_within_a_bar(bpm):
    assert Sender(0.001, 0.001).send(0xFA).run(120, 10).run(bpm, 240 / bpm).clock.bpm == pytest.approx(bpm, abs=0.3)


def test_start_stop_position_and_continue():
    sender = Sender(0.001).run(120, 1)
    assert not sender.of(SyncStart)
    sender.send(0xFA).run(120, 1).send(0xFC).run(120, 1).send(0xFB).run(120, 0.5)
    sender.send(0xFC).send(0xF2, 2, 1).send(0xFB).run(120, 0.1)
    assert [begin.position for begin in sender.of(SyncStart)] == [0, 2, 32.5]
    assert [halt.position for halt in sender.of(SyncStop)] == [None, None, 32.5]


def test_a_clock_that_is_running_already_is_joined_and_one_that_breaks_off_keeps_its_count():
    sender = Sender(0.001)
    sender.clock.request(TransportRequest(True, 9, opening=True), 9)
    sender.run(120, 4).time += 2
    assert sender.run(120, 1).of(SyncStart) == [SyncStart(0, 0)]
    assert sender.of(SyncBeat)[-1].beat_at(sender.time) == pytest.approx(14, abs=0.01)
