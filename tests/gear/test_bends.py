"""Pitch bend to other gear, and from a keyboard's wheel."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from tests.gear.test_keyboard import at_the_keys, heard, sound_of
from tests.gear.test_midi_instrument import SCENES, messages
from tests.liveset.heard import mix_with
from tests.measure import RATE, hz_of, peak_hz
from tests.midi_files import bend, control, midi, note, track
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.playback.gear.process.echoes import Echoes
from tuiseq.playback.gear.process.midi_in import MidiInput
from tuiseq.playback.gear.process.midi_out import MidiOutput
from tuiseq.playback.gear_messages import KeyboardNote, PassThrough, SendAgain
from tuiseq.playback.messages import Launch, Load, Select, Transport
from tuiseq.settings.song import SongPosition

GEAR = "Instrument: midi\nSpeed: 120\n"
CENTRE = "e0 00 40"
TWO_TRACKS = {"a.solfege": "Instrument: sine\nla", "b.solfege": "Instrument: sine\nla"}


def range_of(semitones, channel=0):
    return [f"b{channel} {data}" for data in ("65 00", "64 00", f"06 {semitones:02x}", "26 00", "65 7f", "64 7f")]


def received(played):
    """The bends in semitones, and the pitches at which notes start, each with its seconds from the first note."""
    top, bend_range, semitones, bends, notes = next(at for at, text in played.midi if text[0] == "9"), 2, 0, [], []
    for at, text in played.midi:
        status, *data = bytes.fromhex(text)
        if (status, data[0]) == (0xB0, 6):
            bend_range = data[1]
        elif status == 0xE0:
            semitones = (128 * data[1] + data[0] - 8192) / 8192 * bend_range
            bends.append((at - top, semitones))
        elif status == 0x90:
            notes.append(round(data[0] + semitones, 2))
    return np.array(bends), notes


def turned(played, wheel):
    played.incoming.append(PassThrough(bend(wheel, channel=5)))
    return played.play(0.1)


def wheels_of(played):
    return [played.engine.tracks[name].source.instrument.bend.records["semitones"]["target"][0] for name in TWO_TRACKS]


def test_a_track_that_never_bends_sends_no_bend(bench):
    played = bench(GEAR + "gain: sine(-9 0 1)\nglide: 100\nla la").play(2).play(0.1, Transport("pause"))
    assert {text[0] for text in messages(played)} == {"8", "9"}


@pytest.mark.parametrize(
    ("pitch", "bend_range", "message"), [(0.5, 2, "e0 00 50"), (-7, 7, "e0 00 00"), (4.5, 5, "e0 4d 79")]
)
def test_the_range_and_the_bend_come_once_before_the_notes(bench, pitch, bend_range, message):
    played = bench(f"{GEAR}pitch: {pitch}\nla si").play(1)
    assert messages(played) == [*range_of(bend_range), message, "90 45 64", "80 45 00", "90 47 64"]


def test_each_note_starts_under_its_step_of_a_pattern(bench):
    played = bench(GEAR + 'pitch: "0 1 -5 0.25"\nla la la la').play(2.6)
    assert received(played)[1] == [69, 70, 64, 69.25, 69]
    assert [text for text in messages(played) if text[0] == "b"] == range_of(5)


def test_a_slow_wave_is_followed_between_the_notes_too(bench):
    bends, _ = received(bench(GEAR + "pitch: sine(-12 12 8)\nla pausa31").play(8))
    assert np.abs(bends[:, 1] + 12 * np.cos(2 * math.pi * bends[:, 0] / 16)).max() < 0.01
    assert np.diff(bends[(bends[:, 0] > 1) & (bends[:, 0] < 7), 0]).max() < 0.0081
    assert len(bends) < 8 * 150


def test_a_note_slides_straight_from_the_one_before(bench):
    played = bench(GEAR + "glide: 200\ndo sol pausa2").play(1.5)
    bends, notes = received(played)
    assert notes == [60, 60]
    assert np.abs(bends[:, 1] - np.interp(bends[:, 0], [0.5, 0.7], [-7, 0])).max() < 0.002
    assert (len(bends), *bends[-1]) == pytest.approx((26, 0.7, 0), abs=1e-4)


def test_a_slide_goes_on_after_its_note_and_on_top_of_the_pitch(bench):
    bends, notes = received(bench(GEAR + "glide: 1000\npitch: 1\ndo re pausa6").play(2.5))
    assert notes == [61, 61]
    assert tuple(bends[-1]) == pytest.approx((1.5, 1), abs=1e-3)


@pytest.mark.parametrize("music", ["do [mi sol] pausa2", "length: 150\ndo mi pausa2"])
def test_a_slide_bends_no_other_note(bench, music):
    bends, _ = received(bench(f"{GEAR}glide: 300\n{music}").play(1.5))
    assert not any(dict(bends.round(5).tolist()).values())


def test_drums_do_not_slide(bench):
    assert {text[0] for text in messages(bench('Instrument: midi:channel=10\nglide: 90\n"bd sd"').play(2))} == {
        "8",
        "9",
    }


def test_a_midi_files_bend_widens_the_range(bench):
    wide = [(0, control(*one)) for one in ((101, 0), (100, 0), (6, 12))]
    file = midi(
        track(*wide, *note(60, 0), (0.5, bend(512)), (1, bend(-4096)), *note(60, 1), (2, bend(0)), *note(60, 2))
    )
    played = bench({"a.mid": file, "tuiseq.toml": 'version = 3\n[tracks."a.mid"]\ninstrument = "midi"\n'}).play(1.6)
    assert received(played)[1] == [60, 54, 60]
    assert [text for text in messages(played) if text[0] == "b"] == range_of(2) + range_of(12)


def test_the_messages_do_not_depend_on_the_block(bench):
    score = GEAR + 'pitch: sine(-1 3 2)\nglide: "0 300 900"\ncc74: saw(0 9 1)\nlength: 60\ndo sol pausa re'

    def sent(block):
        found = bench(score, block=block).play(4.5).midi
        top = next(at for at, text in found if text[0] == "9")
        return [(frame, text) for at, text in found if 0 <= (frame := round((at - top) * RATE)) < 4 * RATE]

    assert sent(64) == sent(257) == sent(4096)


@pytest.mark.parametrize("how", ["mute", "pause", "removal", "rest", "channel", "instrument"])
def test_the_bend_goes_back_to_the_centre(bench, how):
    files = {"a.solfege": GEAR + "pitch: 1\nla400", "b.solfege": "Speed: 120\nla", "tuiseq.toml": SCENES}
    played = bench(files).play(0.5)
    commands = {
        "mute": lambda: mix_with(played.liveset, "a.solfege", mute=True),
        "pause": lambda: Transport("pause"),
        "removal": lambda: Load("a.solfege", None),
        "rest": lambda: Launch(SongPosition("two", None)),
        "channel": lambda: mix_with(played.liveset, "a.solfege", instrument=INSTRUMENTS.parse("midi:channel=2")),
        "instrument": lambda: mix_with(played.liveset, "a.solfege", instrument=INSTRUMENTS.parse("sine")),
    }
    played.play(2.5, commands[how]())
    assert [text for text in messages(played) if text[0] == "e"] == ["e0 00 60", CENTRE]


@pytest.mark.parametrize("stop", ["pause", "panic"])
def test_and_comes_again_with_the_next_note(bench, stop):
    played = bench(GEAR + "pitch: 3\nla la la la").play(0.5).play(0.1, Transport(stop))
    played.sent.clear()
    assert messages(played.play(0.1, Transport("play"))) == [*range_of(3), "e0 7f 7f", "90 45 64"]


def test_a_pitch_that_moved_while_muted_is_sent_with_its_range(bench):
    played = bench(GEAR + 'pitch: "0 7 7 7"\nla la la la')
    played.play(1, mix_with(played.liveset, "a.solfege", mute=True))
    assert received(played.play(0.5, played.liveset.mix))[1] == [76]


def test_gear_that_is_plugged_in_is_told_the_bend(bench):
    played = bench(GEAR + "pitch: -1\nla400").play(0.5)
    played.sent.clear()
    played.incoming.append(SendAgain(""))
    assert messages(played.play(0.1)) == [*range_of(2), "e0 00 20"]


def test_the_range_leaves_a_scores_own_parameter_selected(bench):
    sent = messages(bench(GEAR + "cc99: 1\ncc98: 8\npitch: 1\nla").play(0.5))
    assert sent[2:] == [*range_of(2), "b0 63 01", "b0 62 08", "e0 00 60", "90 45 64"]


def test_the_wheel_reaches_the_gear_once_on_top_of_the_pitch(bench):
    played = turned(turned(at_the_keys(bench, GEAR + "pitch: -1\nla"), 2048), 0)
    assert messages(played) == [*range_of(2), "e0 00 30", "e0 00 20"]


def test_a_pause_leaves_the_bend_of_a_held_key(bench):
    played = at_the_keys(bench, GEAR + "pitch: 1\npausa").play(0.1, Transport("play"))
    sound_of(played, (60, 100))
    assert messages(played.play(0.1, Transport("pause")))[-2:] == ["e0 00 60", "90 3c 64"]


@pytest.mark.parametrize(("wheel", "semitones"), [(4096, 1), (-8192, -2)])
def test_the_wheel_bends_the_selected_track(bench, wheel, semitones):
    assert wheels_of(turned(at_the_keys(bench, TWO_TRACKS), wheel)) == [semitones, 0]


def test_the_wheel_is_heard(bench):
    played = at_the_keys(bench, "Instrument: sine\nla")
    played.incoming.append(KeyboardNote(69, 100))
    assert peak_hz(sound_of(turned(played, 4096))) == pytest.approx(hz_of(70), abs=1)


@pytest.mark.parametrize("command", [Select("b.solfege"), Transport("panic")])
def test_a_track_that_is_left_loses_the_wheel(bench, command):
    assert wheels_of(turned(at_the_keys(bench, TWO_TRACKS), 4096).play(0.1, command)) == [0, 0]


def test_a_keyboard_that_is_unplugged_lets_go_of_its_wheel():
    told = []
    keys = MidiInput(told.append, told.append, None)
    keys.receive(bend(4096), 0)
    keys.lift_all()
    keys.lift_all()
    assert told == [PassThrough(bend(4096)), PassThrough(bend(0))]


def test_so_does_one_that_resets_its_controllers_but_not_one_that_stops_its_sound():
    assert heard("e00060", "b07900") == [(bend(4096),), (bend(0),)]
    assert heard("e00060", "b07800") == [(bend(4096),)]


def test_an_output_that_is_silenced_centres_the_bends_that_it_left():
    output, sent = MidiOutput(lambda *_: None), []
    output.port = SimpleNamespace(name="gear", send=sent.append)
    for message in (bend(9, 0), bend(9, 3), bend(0, 0)):
        output.send(message)
    output.silence()
    output.silence()
    assert sent[3:] == [bend(0, 3)]


def test_a_bend_never_overtakes_an_older_one_of_its_channel():
    output = MidiOutput(lambda *_: None)
    assert [output.time_for(*one) for one in ((5, bend(9)), (4, bend(0)), (4, bend(0, 1)))] == [5, 5, 4]


def test_a_wheel_that_is_let_go_is_never_taken_for_an_echo():
    echoes = Echoes()
    for message in (bend(9), bend(0)):
        echoes.record_sent("gear", message, 0)
    assert [echoes.is_ours(message, 0.01) for message in (bend(9), bend(0))] == [True, False]
