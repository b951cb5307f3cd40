"""Notes that are played by hand."""

import gc
from itertools import count

import pytest
import soundfile

from tests.gear.test_midi_instrument import SCENES, messages
from tests.measure import RATE, decibels, peak_hz, rms, sine
from tests.sets import SOUNDING
from tuiseq.playback.gear.process.echoes import Echoes
from tuiseq.playback.gear.process.midi_in import MidiInput
from tuiseq.playback.gear.process.ports import Port
from tuiseq.playback.gear_messages import ControllerEvent, GearConfig, KeyboardNote, PassThrough
from tuiseq.playback.messages import Launch, Select, Transport
from tuiseq.settings.song import SongPosition


def at_the_keys(bench, files, track="a.solfege"):
    return bench(files, by_hand=[track], midi_in=("keys",)).play(0, Transport("pause"), Select(track))


def sound_of(played, *keys, seconds=0.3):
    played.incoming += (KeyboardNote(*key) for key in keys)
    return played.play(seconds).audio[:, -RATE // 5 :].mean(axis=0)


@pytest.mark.parametrize("name", SOUNDING)
def test_every_instrument_sounds_and_ends(bench, name):
    played = at_the_keys(bench, f"Instrument: {name}\nla")
    assert rms(sound_of(played, (45, 100), seconds=0.21)) > 0.003
    sound_of(played, (45, 0), seconds=0)
    assert played.engine.tracks["a.solfege"].source.silent_from < 5 * RATE and not played.engine.polyphony.count(0)


def test_velocity_sets_the_level(bench):
    played = at_the_keys(bench, "Instrument: sine\nla")
    loud, soft = sound_of(played, (69, 100)), sound_of(played, (69, 50))
    assert peak_hz(soft) == pytest.approx(440, abs=1) and decibels(rms(soft) / rms(loud)) == pytest.approx(-12, abs=0.1)


def test_a_held_key_outlasts_a_scene_a_pause_and_another_track_but_not_a_panic(bench):
    files = {
        "a.solfege": "Instrument: sine\nSpeed: 900\npausa",
        "b.solfege": "Speed: 900\npausa",
        "tuiseq.toml": SCENES,
    }
    played = at_the_keys(bench, files)
    level = rms(sound_of(played, (69, 100)))
    played.play(0.4, Transport("play"), Launch(SongPosition("two", None))).play(
        0, Transport("pause"), Select("b.solfege")
    )
    assert rms(sound_of(played)) == pytest.approx(level, rel=0.01)
    assert rms(sound_of(played.play(0, Transport("panic")))) == 0


def test_one_voice_goes_back_to_the_key_that_is_still_down(bench):
    played = at_the_keys(bench, "Instrument: acid\nla")
    sound_of(played, (45, 90))
    sound_of(played, (52, 90))
    assert peak_hz(sound_of(played, (52, 0), seconds=0.5), high=150) == pytest.approx(110, abs=2)


@pytest.mark.parametrize(
    ("name", "score", "key", "hz"),
    [
        ("a.solfege", "Instrument: sampler:file=hum.wav\ndo", 72, 600),
        ("a.solfege", 'Instrument: sampler\n"hum bd"', 36, 100),
        ("a.dj", "partition(instrument(name:voice [a]))", 57, 150),
    ],
)
def test_samples_are_played_too(bench, write, name, score, key, hz):
    for path in ("hum.wav", "samples/hum.wav", "wave/instruments/voice_a4.wav", "samples/bd.wav"):
        soundfile.write(write(path, ""), sine(100 if "bd" in path else 300, 3), RATE)
    played = at_the_keys(bench, {name: score}, name)
    assert peak_hz(sound_of(played, (key, 100))) == pytest.approx(hz, abs=1)
    assert (rms(sound_of(played, (key, 0), seconds=0.4)) > 0) == (hz == 100)  # a hit plays out


def test_on_a_midi_track_keys_go_out_at_once(bench):
    played = at_the_keys(bench, "Instrument: midi:channel=2,offset=100\nla")
    pressed_at = played.now
    sound_of(played, (60, 77))
    played.incoming += (PassThrough(*one) for one in heard("b50140", "e50070"))
    sound_of(played, (60, 0))
    assert [text for text in messages(played) if text[:4] != "b1 6"] == [
        *("91 3c 4d", "81 3c 00", "b1 01 40", "b1 06 02", "b1 26 00", "e1 00 70")
    ]
    assert played.midi[0][0] == pressed_at


def heard(*messages, taken=()):
    told = []
    port = MidiInput(told.append, told.append, None)
    port.wanted = GearConfig(taken=frozenset(taken))
    for message in messages:
        port.receive(bytes.fromhex(message), 0)
    return [tuple(one) for one in told if not isinstance(one, ControllerEvent)]


def test_the_pedal_holds_what_is_lifted_under_it():
    played = "903c40", "b0407f", "803c00", "903e40", "903e00", "903e50"
    assert heard(*played) == [(60, 64), (62, 64), (62, 80)]
    assert heard(*played, "b04000", "b07b00")[3:] == [(60, 0), (62, 0)]


@pytest.mark.parametrize("all_notes_off", ["b07b00", "b07c00", "b07f00"])
def test_all_notes_off_lifts_the_keys_and_not_the_pedal(all_notes_off):
    played = "b0407f", "903c40", all_notes_off, "903e40", "803e00"
    assert heard(*played) == [(60, 64), (62, 64)]
    assert sorted(heard(*played, "b04000")[2:]) == [(60, 0), (62, 0)]


def test_all_sound_off_ends_what_the_pedal_holds_and_leaves_it_down():
    assert heard("b0407f", "903c40", "803c00", "b07800", "903e40", "803e00") == [(60, 64), (60, 0), (62, 64)]


def test_a_reset_of_the_controllers_lifts_the_pedal():
    assert heard("b0407f", "903c40", "803c00", "b07900") == [(60, 64), (60, 0)]


def test_a_port_whose_close_fails_is_never_deleted():
    """The client stands in for RtMidi on Windows, which cannot run here."""
    freed = []

    class Client:
        def __init__(self, is_unplugged):
            self.is_unplugged = is_unplugged

        def close_port(self):
            if self.is_unplugged:
                raise RuntimeError("error closing Windows MM MIDI input port")

        def delete(self):
            freed.append(self.is_unplugged)

        def __del__(self):
            self.delete()

    Port(Client(is_unplugged=True), "gone").close()
    Port(Client(is_unplugged=False), "there").close()
    gc.collect()
    assert set(freed) == {False}


def test_a_pad_that_is_learnt_plays_no_note_and_noise_is_ignored():
    noise = "90", "9040", "90ff40", "e000", "f8", "f07d00f7", "d04000"
    assert heard("992440", "902440", "902540", *noise, taken={("note", 36, 10), ("note", 37, None)}) == [(36, 64)]


def test_our_own_messages_are_known_when_they_come_back():
    echoes, seconds, note, lift, pulse = Echoes(), count(), b"\x90\x3c\x40", b"\x80\x3c\0", b"\xf8"

    def is_ours(message, after=0.005):
        echoes.record_sent("synth", message, now := next(seconds))
        return echoes.is_ours(message, now + after)

    assert is_ours(note) and not echoes.is_ours(note, 0.01) and not is_ours(note, after=0.5)
    assert [is_ours(note), is_ours(note)] == [False, True]  # a player in unison, or a cable that is new
    assert [is_ours(one) for one in (lift, pulse, b"\xfa", pulse)] == [False, False, True, True]
