"""What a MIDI export does with gain, pan, many instruments, several kits and the sampler's drums."""

import math
from collections import defaultdict
from typing import NamedTuple

import mido
import pytest
import soundfile

import tuiseq
from tests.export.test_notes import exported
from tests.measure import RATE, sine
from tests.midi_files import GS, control, midi, note, program, track
from tuiseq.notation.sampler_words import drum_named_by


class Struck(NamedTuple):
    beat: float
    pitch: int
    port: int
    channel: int  # from 1
    program: int
    decibels: float  # against velocity 100 at volume 100
    pan: int


def received(path, heeds_ports=True):
    """The notes as a General MIDI synthesizer would start them."""
    file, events, state, notes = mido.MidiFile(path), [], defaultdict(lambda: {7: 100, 10: 64}), []
    for messages in file.tracks:
        tick = port = 0
        for message in messages:
            tick, port = tick + message.time, getattr(message, "port", port) * heeds_ports
            events += [(tick, port, message)] * (not message.is_meta and message.type != "sysex")
    for tick, port, message in sorted(events, key=lambda event: event[0]):
        own = state[port, message.channel]
        if message.type == "note_on":
            decibels = 40 * math.log10(message.velocity * own[7] / 100**2)
            where = tick / file.ticks_per_beat, message.note, port, message.channel + 1
            notes.append(Struck(*where, own["program"], decibels, own[10]))
        elif message.type != "note_off":
            own |= (
                {"program": message.program} if message.type == "program_change" else {message.control: message.value}
            )
    return notes


def export_of(write, content, name="a.solfege"):
    path, warnings = exported(write(name, content), "out.mid")
    return received(path), warnings


def levels(notes):
    return [(pytest.approx(one.decibels, abs=0.3), one.pan) for one in notes]


def test_gain_and_pan_are_volume_and_pan(write):
    notes, warnings = export_of(write, "Instrument: flute\ngain: -18\npan: -80\ndo\nInstrument: piano\npan: 100\nsol")
    assert levels(notes) == [(-18, 14), (0, 127)]
    assert not warnings


def test_a_track_for_other_gear_has_its_own_controllers(write):
    notes, _ = export_of(
        write, 'Instrument: midi\ngain: -30\ncc7: 50\ncc10: "20 127"\ndo2 re2\nInstrument: midi\npan: 9\nsol'
    )
    assert levels(notes) == [(-12, 20), (0, 64), (-12, 127)]


def test_a_gain_past_the_top_of_midi_turns_the_others_down(write):
    notes, _ = export_of(write, "Instrument: flute\ngain: 12\ndo\nInstrument: piano\nsol")
    assert levels(notes) == [(4.15, 64), (-7.85, 64)]


def test_moving_values_and_scenes_reach_the_controllers(write):
    write("set/a.solfege", 'pan: "-100 [0 0 100] 100 0"\ngain: ramp(-16 0 1)\ndo (3 do do do do2')
    write("set/tuiseq.toml", 'version = 2\nsong = "x@1 y@1"\n[scenes.x]\n[scenes.y.set]\n"a/gain" = -6\n"a/pan" = 0')
    notes = received(exported("set", "out.mid")[0])
    first = [one for one in notes if one.beat < 4]
    assert [one.decibels for one in first] == pytest.approx([4 * one.beat - 16 for one in first], abs=0.3)
    assert [one.pan for one in first] == [1, 64, 127, 127, 64][: len(first)]
    assert {one.pan for one in notes[len(first) :]} == {64}
    assert levels(notes[-1:]) == [(-6, 64)]


def test_a_midi_files_mixer_comes_through_with_its_changes(write):
    fades = track((0, control(7, 50)), (0, control(10, 20)), *note(60, 0), (2, control(11, 64)), *note(62, 2))
    drums = (track((0, control(7, 80, 9)), *note(key, 3, channel=9)) for key in (36, 42))
    notes, warnings = export_of(write, midi(fades, *drums), "in.mid")
    assert levels(notes) == [(-12, 20), (-23.9, 20), (-3.9, 64), (-3.9, 64)]
    assert not warnings


def test_drums_of_one_kit_share_channel_10_and_keep_their_balance(write):
    notes, warnings = export_of(write, "Instrument: drums\ngain: -3\nbd\nInstrument: drums\ngain: -15\nrest hh")
    assert {one[2:4] for one in notes} == {(0, 10)}
    assert levels(notes) == [(-3, 64), (-15, 64)]
    assert not warnings


@pytest.mark.parametrize(
    ("second", "kit", "pan"),
    [("drums:kit=808", 25, 64), ("gm:bank=128,program=brush", 40, 64), ("drums\npan: 100", 0, 127)],
)
def test_another_kit_or_pan_takes_another_port(write, second, kit, pan):
    notes, (warning,) = export_of(write, f"Instrument: drums\nbd\nInstrument: {second}\nrest sd")
    assert [(one.port, one.channel, one.program, one.pan) for one in notes] == [(0, 10, 0, 64), (1, 10, kit, pan)]
    assert "2 MIDI ports, since a port has one drum channel" in warning


def voices_of(programs, lines=""):
    return "".join(
        f"Instrument: gm:program={own}\n{lines.format(n)}\n{'rest ' * n}do\n" for n, own in enumerate(programs)
    )


@pytest.mark.parametrize(("count", "ports"), [(15, 1), (16, 2), (31, 3)])
def test_past_fifteen_instruments_each_keeps_its_own_on_another_port(write, count, ports):
    notes, warnings = export_of(write, voices_of(range(count)))
    assert [one.program for one in notes] == list(range(count))
    assert len({one.port for one in notes}) == ports
    assert ["some players ignore ports" in warning for warning in warnings] == [True] * (ports > 1)
    assert len({voice["instrument"] for voice in tuiseq.load("out.mid")["voices"]}) == count


def test_voices_with_one_instrument_share_a_channel_before_they_take_a_port(write):
    programs = [0] * 10 + list(range(1, 11))
    notes, warnings = export_of(write, voices_of(programs, "gain: -{}"))
    assert [(one.port, one.program) for one in notes] == [(0, own) for own in programs]
    assert [one.decibels for one in notes] == pytest.approx([-n for n in range(20)], abs=0.4)
    assert warnings == ["MIDI has 15 channels for 20 voices, so some with one instrument share"]


def test_a_player_that_ignores_ports_keeps_the_instruments_where_they_would_fit(write):
    programs = [n % 10 for n in range(30)]
    notes, _ = export_of(write, voices_of(programs, "pan: -{}"))
    assert len({one.port for one in notes}) > 1
    assert [one.program for one in received("out.mid", heeds_ports=False)] == programs


def test_a_melody_in_bank_127_does_not_come_back_as_drums(write):
    export_of(write, midi(track((0, GS), (0, control(0, 127)), (0, program(73)), *note(60, 1))), "in.mid")
    assert tuiseq.load("out.mid")["voices"][0]["instrument"] == "gm:bank=127,program=flute"


@pytest.mark.parametrize(
    ("name", "drum"),
    [
        *{"606bd": 36, "BoxOne_sd": 38, "BoxOne_hh": 42, "808oh": 46, "808hc": 42, "sn": 38, "hh27": 42}.items(),
        *{"RolandMT32_cp": 39, "cr78_rim": 37, "OpenHat_2": 46, "hihat-open": 46, "hardsnare": 38}.items(),
        *{"bd_haus": 36, "tom_lo": 45, "HiTom": 50, "ride": 51, "x_cr": 49, "sh": 70, "cowbell": 56}.items(),
        *((name, None) for name in ("tb303", "that", "pride", "atom", "snare_loop", "oh_yeah", "mt32_piano")),
    ],
)
def test_the_drum_that_a_samples_name_suggests(name, drum):
    assert drum_named_by(name) == drum


@pytest.mark.parametrize(
    ("lines", "wanted"),
    [
        ('"bd hh"', [(10, 36), (10, 42)]),
        ("bd hh", [(10, 36), (10, 42)]),
        ('"606bd BoxOne_sd:1 zap"\noctave: 1', [(10, 36), (10, 38), (10, 60)]),
        ('file: samples/hh.wav\n"x x"', [(10, 42), (10, 42)]),
        ('file: zap\n"bd e4"', [(10, 36), (1, 64)]),
        ('"zap"', [(1, 60)]),
    ],
)
def test_a_beat_on_the_sampler_is_drums(write, lines, wanted):
    for name in ("bd", "hh", "606bd", "zap", "BoxOne/boxone-sd/one"):
        soundfile.write(write(f"samples/{name}.wav", ""), sine(300, 0.1), RATE)
    notes, _ = export_of(write, f"Instrument: sampler\n{lines}")
    assert [(one.channel, one.pitch) for one in notes] == wanted
    assert ("<sign>percussion" in exported("a.solfege", "out.musicxml")[0].read_text()) == (wanted[0][0] == 10)


def test_so_are_drums_that_the_set_has_given_to_the_sampler(write):
    soundfile.write(write("samples/sd.wav", ""), sine(300, 0.1), RATE)
    path, _ = exported(write("a.solfege", '"sd"'), "out.mid", instrument="sampler")
    assert [(one.channel, one.pitch) for one in received(path)] == [(10, 38)]
