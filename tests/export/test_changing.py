"""Music that changes, through every way out: `check`, `render`, `export` and takes."""

import json
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
import soundfile

import tuiseq
from tests.export.test_notes import READERS, assert_same, exported, written_in
from tests.liveset.heard import turn
from tests.measure import RATE, rms
from tests.sets import open_set
from tuiseq.liveset.bundle import bundle_of_set

LUCKY = 'Instrument: sine\n"<0 2 4>*8?"\nvelocity: random(40 120)'
SIGNS = "|: p do re mi fa |1 f sol >la si2 :|2 Do4 |"


def struck(path):
    return [(m.note, m.velocity) for m in mido.MidiFile(path) if m.type == "note_on" and m.velocity]


def test_check_export_and_render_agree_on_bars_and_seed(write, cli):
    options = write("a.solfege", LUCKY), "--bars", 5, "--seed", 3
    checked = json.loads(cli("check", "--json", *options).out)
    notes = checked["voices"][0]["notes"]
    assert checked == tuiseq.load("a.solfege", bars=5, seed=3) != tuiseq.load("a.solfege", bars=5)
    cli("export", *options, "-o", "a.mid")
    assert struck("a.mid") == [(note["pitch"], note["velocity"]) for note in notes]
    cli("render", *options, "--bits", 32, "-o", "a.wav")
    audio = soundfile.read("a.wav", dtype="float32")[0]
    np.testing.assert_array_equal(audio, tuiseq.render("a.solfege", bars=5, seed=3))
    wanted = {round(4 * note["start"]): 0.125 / 2**0.5 * (note["velocity"] / 100) ** 2 for note in notes}
    found = [rms(audio[round((step + 0.5) * RATE / 4) :][:4410, 0]) for step in range(40)]
    assert found == pytest.approx([wanted.get(step, 0) for step in range(40)], abs=0.002)


def test_a_note_that_starts_in_the_bars_is_rendered_whole(write):
    audio = tuiseq.render(write("a.solfege", 'Instrument: sine\n"<a@3 b>"'), bars=1)
    assert 6 <= len(audio) / RATE < 7 and rms(audio[5 * RATE : 6 * RATE]) > 0.08


def test_the_seed_of_the_option_beats_the_sets_which_beats_the_scores(write):
    write("set/a.solfege", f"Seed: 1\n{LUCKY}")
    write("set/tuiseq.toml", "version = 2\nseed = 2")
    write("plain.solfege", LUCKY)
    np.testing.assert_array_equal(tuiseq.render("set"), tuiseq.render("plain.solfege", seed=2))
    np.testing.assert_array_equal(tuiseq.render("set", seed=0), tuiseq.render("plain.solfege"))


def test_a_take_keeps_its_seed_and_its_moving_values(write, cli):
    cli("library", "save", "t", write("a.solfege", LUCKY), "--seed", 9, "--fx", "lowpass:cutoff=saw(100,900,2)")
    cli("library", "render", "t", "--bars", 3, "--bits", 32, "-o", "t.wav")
    wanted = tuiseq.render("a.solfege", bars=3, seed=9, fx="lowpass:cutoff=saw(100 900 2)")
    np.testing.assert_array_equal(soundfile.read("t.wav", dtype="float32")[0], wanted)


@pytest.mark.parametrize("options", [{"bars": 0}, {"bars": 1.5}, {"seed": -1}, {"bars": 2, "loops": 2}])
def test_a_wrong_option_is_refused(write, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        tuiseq.render(write("a.solfege", LUCKY), **options)


def test_too_many_bars_are_refused(write):
    with pytest.raises(tuiseq.InputError, match="fewer --bars"):
        tuiseq.load(write("a.solfege", LUCKY), bars=100_000)


@READERS
@pytest.mark.parametrize(
    "text",
    [
        SIGNS,
        "|: do4 :|*3 re4",
        "|: do4 |1-3 re4 :|4 mi4 |",
        "sol |: do4 |1 re4 :|2 mi4 |",
        "|: do re mi :| fa",
        "|: do4 :|\nInstrument: flute\nmi4 fa4",
        '|: "<0 [1 2]>" :|',
        '"bd*2 <sd [sd sd sd]>"',
    ],
)
def test_repeats_and_patterns_come_back(write, text, suffix, read):
    output, warnings = exported(write("a.solfege", text), f"a{suffix}")
    assert not warnings
    assert_same(read(output), written_in("a.solfege"))


def test_signs_reach_the_sheet_music_and_velocities_the_midi(write):
    tree = ElementTree.parse(exported(write("a.solfege", SIGNS), "a.musicxml")[0])
    assert [mark.tag for mark in tree.iterfind(".//dynamics/*")][:2] == ["p", "f"]
    assert len(tree.findall(".//accent")) == 1 and len(tree.findall(".//measure")) == 3
    assert [ending.get("number") for ending in tree.iterfind(".//ending[@type='start']")] == ["1", "2"]
    assert all(sign in exported("a.solfege", "a.abc")[0].read_text() for sign in ("!p!", "!f!", ":|"))
    assert [velocity for _, velocity in struck(exported("a.solfege", "a.mid")[0])][:7] == [55] * 4 + [100, 127, 100]


def test_length_is_for_midi_and_not_for_paper(write):
    write("a.solfege", "do re mi fa\nlength: 90")
    assert next(m.time for m in mido.MidiFile(exported("a.solfege", "a.mid")[0]) if m.time) == pytest.approx(0.45)
    assert exported("a.solfege", "a.musicxml")[1] == [] and "<rest" not in Path("a.musicxml").read_text()


def test_the_layers_of_a_beat_are_one_voice_on_paper(write):
    tree = ElementTree.parse(exported(write("a.solfege", '"bd*4, ~ sd, hh*8, rim(5,16,3)"'), "a.musicxml")[0])
    assert len(tree.findall(".//unpitched")) == 18 and tree.find(".//backup") is None


def test_a_take_with_a_turned_line_opens_without_a_warning(write):
    liveset = open_set(write("a.solfege", "do\npan: 10"))
    turn(liveset, "a.solfege", pan=-50)
    again = open_set(*bundle_of_set(liveset).unpack(Path("take")))
    assert again.mix.channel("a.solfege").levels["pan"] == -50 and not again.settings.reading.diagnostics
