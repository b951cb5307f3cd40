"""What the instrument `midi` and the clock send, and when."""

import random
from dataclasses import replace

import numpy as np
import pytest

from tests.gear.bench import onsets
from tests.gear.peers import hanging
from tests.liveset.heard import mix_with
from tests.measure import RATE, roughness
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.playback.gear_messages import OscBeat, OscNote, Panic, SendAgain, TimedMidi
from tuiseq.playback.messages import Launch, Load, Transport
from tuiseq.settings.song import SongPosition

CLICKS = "Instrument: square:attack=0.5,release=2\nSpeed: 120\nlength: 10\nla la la la"
HELD = "Instrument: midi:cc64=127\nla400"
SCENES = 'version = 2\n[scenes.one]\n[scenes.two]\nplay = ["b.solfege"]\n'


def messages(bench):
    return [text for _, text in bench.midi]


def down(bench):
    return hanging(map(bytes.fromhex, messages(bench)))


def test_bank_program_and_controllers_come_before_the_notes(bench):
    score = "Instrument: midi:channel=3,program=trumpet,cc0=2,cc43=7\nSpeed: 240\nvelocity: 90\nla si"
    wanted = ["b2 00 02", "c2 38", "b2 2b 07", "92 45 5a", "82 45 00", "92 47 5a", "82 47 00"]
    played = bench(score).play(1)
    assert messages(played) == wanted and not played.audio.any()


def test_dj_and_drum_names_play_it_too(bench):
    dj = bench({"a.dj": "partition(instrument(name:midi channel:2 cc74:9 [a]))"}).play(0.5)
    assert messages(dj) == ["b1 4a 09", "91 45 64"]
    drums = bench({"a.dj": "partition(silence)", "b.solfege": 'Instrument: midi:channel=10\n"bd 38 cb ~"'}).play(2)
    assert [text for text in messages(drums) if text[0] == "9"] == ["99 24 64", "99 26 64", "99 38 64"]


def test_a_controller_and_the_program_move(bench):
    score = 'Instrument: midi\ncc74: triangle(0 127 1)\ncc1: "10 off 20 30"\nprogram: "<4 5>"\nSpeed: 120\nla la la la'
    sent = bench(score).play(2.5).midi
    top = next(at for at, text in sent if text[0] == "9")
    wave = [(at - top, int(text[-2:], 16)) for at, text in sent if text.startswith("b0 4a") and top < at < top + 2]
    assert len(wave) > 100 and all(abs(value - 127 * (1 - abs(at - 1))) < 4 for at, value in wave)
    steps = [(round(at - top, 2), text) for at, text in sent if text.startswith(("b0 01", "c0")) and at > top]
    assert steps == [(0.99, "b0 01 14"), (1.49, "b0 01 1e"), (1.99, "c0 05"), (1.99, "b0 01 0a")]


@pytest.mark.parametrize("offset", [0, 30, -100])
def test_notes_leave_as_our_own_are_heard_however_the_device_drifts(bench, offset):
    files = {"a.solfege": CLICKS, "b.solfege": f"Instrument: midi:offset={offset}\nSpeed: 120\nla la la la"}
    played = bench(files, block=1024, drift=3e-4, jitter=0.002).play(30)
    heard = played.heard_at(onsets(played.audio))
    sent = np.array([at for at, text in played.midi if text[0] == "9"])[: len(heard)]
    assert len(heard) == 60 and sent[0] > 0.25
    assert np.abs(sent - heard - offset / 1000)[4:].max() < 0.0012


def test_a_change_of_the_offset_makes_no_click(bench):
    played = bench({"a.solfege": "Instrument: sine\nla400", "b.solfege": HELD}).play(1)
    for offset in (-7, -8, -60, 0):
        patch = INSTRUMENTS.parse(f"midi:offset={offset}")
        played.play(0.2, mix_with(played.liveset, "b.solfege", instrument=patch))
    before, later = played.audio[:, RATE // 2 : RATE * 9 // 10], played.audio[:, RATE * 13 // 10 :]
    assert roughness(later) < 3 * roughness(before)


ENDINGS = {
    "pause": lambda liveset: Transport("pause"),
    "mute": lambda liveset: mix_with(liveset, "a.solfege", mute=True),
    "solo": lambda liveset: mix_with(liveset, "b.solfege", solo=True),
    "instrument": lambda liveset: mix_with(liveset, "a.solfege", instrument=INSTRUMENTS.parse("sine")),
    "scene": lambda liveset: Launch(SongPosition("two", None)),
    "deleted": lambda liveset: Load("a.solfege", None),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_note_is_left_hanging(bench, ending):
    played = bench({"a.solfege": "Speed: 600\n" + HELD, "b.solfege": "Speed: 600\nla", "tuiseq.toml": SCENES}).play(0.5)
    assert down(played) == {(0, 69), (0, "pedal")}
    assert not down(played.play(0.5, ENDINGS[ending](played.liveset)))


def test_a_panic_is_passed_on(bench):
    assert Panic() in bench(HELD).play(0.5).play(0.1, Transport("panic")).sent


def test_a_note_ends_where_it_began_when_its_channel_changes(bench):
    played = bench("Instrument: midi:port=one\nSpeed: 120\nla si").play(0.5)
    elsewhere = INSTRUMENTS.parse("midi:port=two,channel=2")
    played.play(0.5, mix_with(played.liveset, "a.solfege", instrument=elsewhere))
    sent = {(one.port, one.message.hex()) for one in played.sent if isinstance(one, TimedMidi)}
    assert sent == {("one", "904564"), ("one", "804500"), ("two", "914764")}


def test_a_port_that_comes_is_told_the_values_and_an_unmuted_one_is_not_told_twice(bench):
    played = bench("Instrument: midi:port=late,program=3\nla400").play(0.3)
    played.play(0.1, ENDINGS["mute"](played.liveset)).play(0.1, played.liveset.mix)
    assert messages(played).count("c0 03") == 1
    played.incoming += SendAgain("other"), SendAgain("late")
    assert messages(played.play(0.1)).count("c0 03") == 2


def test_any_run_of_keys_leaves_nothing_down(bench):
    score = 'Instrument: midi\ncc64: "0 127"\nlength: 300\nSpeed: 300\n"Am [c4 c4] F*3"'
    played = bench({"a.solfege": score, "b.solfege": "Speed: 300\nla", "tuiseq.toml": SCENES})
    mix, generator = played.liveset.mix, random.Random(3)
    others = [
        mix,
        replace(mix, tempo=97),
        Launch(SongPosition("one", None)),
        Load("a.solfege", played.liveset.loops["a.solfege"]),
    ]
    others += map(Transport, ("play", "play", "play", "rewind", "next bar"))
    others += [mix_with(played.liveset, "a.solfege", instrument=INSTRUMENTS.parse("midi:channel=4,cc64=99"))]
    others += (end(played.liveset) for end in ENDINGS.values())
    for _ in range(500):
        played.play(generator.choice((0, 0.05, 0.2)), generator.choice(others))
    played.play(0.1, Transport("pause"))
    sent = [one.message for one in played.sent if isinstance(one, TimedMidi)]
    starts, ends = ([(one[0] & 15, one[1]) for one in sent if one[0] & 0xF0 == kind] for kind in (0x90, 0x80))
    assert len(starts) > 50 and sorted(starts) == sorted(ends) and not hanging(sent)


def test_the_clock_starts_stops_and_tells_its_place(bench):
    played = bench("Speed: 120\nla16", send_clock=("x",)).play(1.3)
    played.play(0.3, Transport("pause")).play(0.5, Transport("play")).play(0.1, Transport("next bar"))
    played.play(0.1, Transport("rewind"))
    told = ["f2 00 00", "fa", "fc", "f2 09 00", "fb", "fc", "f2 10 00", "fb", "fc", "f2 00 00", "fa"]
    assert [text for text in messages(played) if text != "f8"] == told
    first = [at for at, text in played.midi[: messages(played).index("fc")] if text == "f8"]
    assert len(first) == 50 and np.diff(first) == pytest.approx(1 / 48, abs=1 / RATE)


def test_the_clock_runs_through_scenes_and_tempos_without_losing_a_pulse(bench):
    song = 'version = 2\nsong = "one@1 two@2"\n' + SCENES.partition("\n")[2]
    played = bench({"b.solfege": "Instrument: midi\nSpeed: 240\nla la la la", "tuiseq.toml": song}, send_clock=("x",))
    for tempo in (None, 333, 97.5, 600):
        played.play(2.1, replace(played.liveset.mix, tempo=tempo))
    sent = [text for text in messages(played) if text[0] != "8"]
    between = np.diff([n for n, text in enumerate(sent) if text[0] == "9"])
    assert "fc" not in sent and len(between) > 40 and set(between) == {25}


def test_the_clock_follows_a_moving_tempo(bench):
    played = bench({"b.solfege": "Speed: ramp(120 240 2)\nInstrument: midi\nla"}, send_clock=("x",)).play(4)
    beats = np.array([at for at, text in played.midi if text == "f8"][::24][:9])
    assert beats - beats[0] == pytest.approx(4 * np.log1p(np.arange(9) / 8), abs=1e-3)


def test_notes_and_beats_for_osc_are_those_that_are_heard(bench):
    files = {"a.solfege": "Time: 3/4\nSpeed: 120\nla2 si la3", "b.solfege": "mute: on\nSpeed: 120\ndo"}
    sent = bench(files, osc_out=("127.0.0.1", 9)).play(3.5).sent
    notes, beats = ([one for one in sent if isinstance(one, kind)] for kind in (OscNote, OscBeat))
    assert [note[1:] for note in notes[:2]] == [("a.solfege", 69, 100, 1.0), ("a.solfege", 71, 100, 0.5)]
    assert [beat[1:] for beat in beats] == [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (2, 3), (1, 1)]
    assert notes[1].at == pytest.approx(beats[2].at, abs=1e-4)


def test_it_plays_beside_the_live_input_which_has_no_instrument(bench):
    played = bench(HELD, live_input=lambda frames: np.full(frames, 0.1, np.float32)).play(0.5)
    peaks = played.callback.statuses[-1].peaks
    assert "90 45 64" in messages(played) and peaks["<input>"] > 0 and peaks["a.solfege"] == 0.25


def test_a_single_pass_is_whole(bench):
    played = bench("Instrument: midi\nSpeed: 240\nla si do re", once=True).play(2)
    assert len(messages(played)) == 8 and played.callback.statuses[-1].finished


def test_render_says_which_tracks_it_left_silent(write, cli):
    write("bass.solfege", "Instrument: midi:port=nowhere\nla")
    write("lead.solfege", "la")
    assert "left silent: bass;" in cli("render", ".", "-o", "a.wav").err
    assert "silent" not in cli("render", ".", "-o", "a.wav", "--instrument", "sine").err


def test_a_wrong_parameter_is_told_of_in_brief(write, cli):
    said = cli("check", write("a.solfege", "Instrument: midi:zzz=1\nla"), code=1).err
    assert "port, channel, program, offset, cc0 to cc119" in said
