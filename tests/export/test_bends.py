"""What the exports do with `pitch`, `glide` and a MIDI file's bends."""

import math
import subprocess

import mido
import numpy as np
import pytest
import soundfile

from tests.export.test_notes import exported
from tests.liveset.test_general_midi import REAL_BANK
from tests.measure import RATE, peak_hz
from tests.midi_files import bend, control, midi, note, tempo, track
from tests.notation.test_midi import read
from tests.notation.test_midi_bends import bend_of
from tests.notation.test_midi_synthesizer import at, rpn
from tests.requirements import require

FLUTE = "Instrument: flute\nSpeed: 120\n"
BENT_FILE = midi(track(*at(0, *rpn(1, 48)), *note(60, 0, 2), (1, bend(4096)), (2, bend(0)), *note(62, 2, 2)))


@pytest.fixture
def export(write):
    return lambda content, to="out.mid", name="a.solfege": exported(write(name, content), to)


def voices_in(path):
    return read(path.read_bytes()).score.voices


def sounding(voice):
    """The pitch at which each note starts."""
    return [round(one.pitch + bend_of(voice, one.start), 2) for one in voice.notes]


def wheel_in(path):
    """The bend ranges of a file, and its bends, each as its seconds and its semitones."""
    now, ranges, bends = 0, [], []
    for message in mido.MidiFile(path):
        now += message.time
        if message.is_cc(6):
            ranges.append(message.value)
        elif message.type == "pitchwheel":
            bends.append((now, message.pitch / 8192 * ranges[-1]))
    return ranges, np.array(bends)


@pytest.mark.parametrize("lines", ["pitch: 0", 'pitch: "0 0"', "glide: 200"])
def test_what_does_not_bend_adds_nothing(export, lines):
    plain = export(FLUTE + "la la la la")[0].read_bytes()
    assert export(f"{FLUTE}{lines}\nla la la la")[0].read_bytes() == plain


@pytest.mark.parametrize(("pitch", "bend_range"), [(0.25, 2), (-2, 2), (2.5, 3), (12, 12), (-48, 48)])
def test_a_pitch_is_one_bend_with_a_range_that_fits(export, pitch, bend_range):
    path, warnings = export(f"{FLUTE}pitch: {pitch}\nla si")
    ranges, bends = wheel_in(path)
    assert (ranges, len(bends), warnings) == ([bend_range], 1, [])
    assert voices_in(path)[0].lines["pitch"] == pytest.approx(pitch, abs=0.002)


def test_a_pattern_leaps_on_its_ticks(export):
    _, bends = wheel_in(export(FLUTE + 'pitch: "0 [1 -1 0.5] ~ 2"\nla4')[0])
    assert bends == pytest.approx(np.array([(0, 0), (1 / 2, 1), (2 / 3, -1), (5 / 6, 0.5), (1.5, 2)]), abs=3e-4)


@pytest.mark.parametrize("bpm", [30, 120, 400])
def test_a_wave_is_smooth_at_any_tempo(export, bpm):
    _, bends = wheel_in(export(f"Speed: {bpm}\npitch: saw(-3 3 1/3)\nla4")[0])
    cycle = 80 / bpm
    assert np.diff(bends[:, 0]).max() < 0.008 + 60 / bpm / 960
    assert bends[bends[:, 1] == -3, 0] == pytest.approx([0, cycle, 2 * cycle], abs=1e-4)
    assert np.abs(bends[:, 1] - (6 * ((bends[:, 0] / cycle + 1e-5) % 1) - 3)).max() < 0.01


def test_each_section_has_its_own_pitch_and_glide(export):
    sections = "Section: a\ndo4\nSection: b\npitch: 5\ndo4\nSection: c\nglide: 100\nmi4\n"
    path, _ = export(f"Song: a b c\n{FLUTE}{sections}")
    (voice,) = voices_in(path)
    assert sounding(voice) == [60, 65, 60]
    assert bend_of(voice, 9) == 0


def test_a_scene_has_its_own_pitch(write):
    write("set/a.solfege", FLUTE + "do4")
    scenes = '[scenes.one]\n[scenes.two]\nset = { "a.solfege/pitch" = -3 }\n'
    write("set/tuiseq.toml", f'version = 3\nsong = "one two one"\n{scenes}')
    assert sounding(voices_in(exported("set", "out.mid")[0])[0]) == [60, 57, 60]


def test_a_midi_files_bends_come_back(export):
    (voice,) = voices_in(export(BENT_FILE, name="a.mid")[0])
    assert [bend_of(voice, beat) for beat in (0, 0.99, 1, 1.99, 2)] == [-0.25, -0.25, 0.75, 0.75, -0.25]


def test_voices_share_a_channel_only_if_they_bend_alike(export):
    pitches = [0] * 15 + [1, 1, 2]
    path, _ = export("".join(f"Instrument: flute\npitch: {pitch}\nla\n" for pitch in pitches))
    assert sorted(sounding(voice)[0] - 69 for voice in voices_in(path)) == pitches
    assert not any(message.type == "midi_port" for message in mido.MidiFile(path))


def test_with_no_channel_left_they_take_another_port(export):
    path, warnings = export("".join(f"Instrument: flute\npitch: {n / 4}\nla\n" for n in range(17)))
    assert [sounding(voice) for voice in voices_in(path)] == [[69 + n / 4] for n in range(17)]
    assert "2 MIDI ports" in warnings[0]


def test_a_glide_is_straight_and_takes_its_time(export):
    path, warnings = export(FLUTE + "glide: 200\npitch: 1\ndo sol re pausa")
    ranges, bends = wheel_in(path)
    wanted = np.interp(bends[:, 0], [0.4999, 0.49999, 0.7, 0.9999, 0.99999, 1.2], [1, -6, 1, 1, 6, 1])
    assert (ranges, warnings, sounding(voices_in(path)[0])) == ([6], [], [61, 61, 68])
    assert np.abs(bends[:, 1] - wanted).max() < 0.012  # a tick
    assert len(bends) == 1 + 2 * 27


def test_a_glide_counts_milliseconds_through_changes_of_tempo(write):
    write("a.mid", midi(track(*note(60, 0), *note(62, 1, 3), (1.25, tempo(60)))))
    write("tuiseq.toml", 'version = 3\n[tracks."a.mid"]\nglide = 500\n')
    _, bends = wheel_in(exported(".", "out.mid")[0])
    assert np.abs(bends[1:, 1] - np.interp(bends[1:, 0], [0.5, 1], [-2, 0])).max() < 0.005


def test_each_note_has_its_own_glide(export):
    assert sounding(voices_in(export(FLUTE + 'glide: "0 0 90 0"\ndo re mi fa')[0])[0]) == [60, 62, 62, 65]


def test_a_glide_into_a_chord_is_left_out(export):
    path, warnings = export(FLUTE + "glide: 900\ndo re [mi sol]2")
    assert sounding(voices_in(path)[0]) == [60, 60, 64, 67]
    assert [warning.partition(",")[0] for warning in warnings] == [
        "the file leaves out the glide of flute where notes overlap"
    ]


@pytest.mark.parametrize("instrument", ["acid", "synth:voices=mono", "drums"])
def test_an_instruments_own_glide_and_the_drums_send_none(export, instrument):
    path, warnings = export(f"Instrument: {instrument}\nglide: 200\ndo sol")
    assert (wheel_in(path)[0], warnings) == ([], [])


def test_fluidsynth_plays_the_bends(export):
    require("fluidsynth", files=[REAL_BANK])

    def pitches(text):
        path, _ = export(f"Instrument: ocarina\nSpeed: 60\n{text}")
        subprocess.run(["fluidsynth", "-niq", "-R0", "-C0", f"-r{RATE}", "-Fout.wav", REAL_BANK, path], check=True)
        audio = soundfile.read("out.wav")[0][:, 0]
        windows = (audio[round((time - 0.05) * RATE) : round((time + 0.05) * RATE)] for time in (1.5, 2.5, 3.5))
        return np.array([12 * math.log2(peak_hz(window)) for window in windows])

    plain = pitches("fa2 la2")
    assert pitches('pitch: "0 1.5 -0.5 -5"\nfa2 la2') - plain == pytest.approx([1.5, -0.5, -5], abs=0.06)
    assert pitches("glide: 2000\nfa2 la2") - plain == pytest.approx([0, -3, -1], abs=0.06)


@pytest.mark.parametrize("lines", [["pitch: -0.35", "glide: 120"], ["pitch: sine(-1 1 2)", 'glide: "0 80"']])
def test_solfege_keeps_the_lines(export, lines):
    path, warnings = export(FLUTE + "\n".join([*lines, "do re mi fa"]), "out.solfege")
    assert [line for line in path.read_text().splitlines() if line.startswith(("pitch", "glide"))] == lines
    assert not warnings


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        (BENT_FILE, ["the score leaves out pitch bends"]),
        (midi(track(*at(0, *rpn(1, 48)), *note(60, 0, 4))), []),
        (
            midi(track(*at(0, *rpn(1, 48)), (1, control(7, 50)), *note(60, 0, 4))),
            ["the score leaves out changes of volume and pan"],
        ),
    ],
    ids=["bent", "tuned", "faded"],
)
def test_solfege_keeps_a_midi_files_tuning(export, file, wanted):
    path, warnings = export(file, "out.solfege", "a.mid")
    assert "pitch: -0.25" in path.read_text().splitlines()
    assert warnings == wanted


@pytest.mark.parametrize(("to", "form"), [("abc", "notation"), ("musicxml", "notation"), ("rtttl", "a ring tone")])
@pytest.mark.parametrize("line", ["pitch: 1", 'pitch: "0 1"', "glide: 50", ""])
def test_other_paper_names_what_it_leaves_out(export, to, form, line):
    _, warnings = export(f"{FLUTE}{line}\ndo re mi fa", f"out.{to}")
    assert warnings == [f"{form} leaves out the pitch bends and glides of flute"] * bool(line)
