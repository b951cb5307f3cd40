"""Pickups, and changes of tempo and metre, as a whole set follows them. Expected times are worked out by hand."""

from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

import tuiseq
from tests.gear.bench import onsets
from tests.measure import RATE, envelope, part, rms
from tests.midi_files import meta, midi, note, tempo, track
from tests.sets import engine_for, open_set, play
from tests.songs import voices_of
from tuiseq.note_effects.catalog import NOTE_EFFECTS

CLICK = "Instrument: square\nlength: 10\n"
SILENT = "Instrument: sine\nmute: on\n"
# A pickup, a bar of 3/4 and one of 2/4 at 120, and then one of 4/4 at 60 whose last beat is the next pickup.
CHANGES = f"Meter: 3/4\n{SILENT}sol | do3 | [Meter: 2/4] re2 | [Meter: 4/4] [Speed: 60] mi3 |]\n"
BARS = [0.5, 2, 3]
PASS = 6


def clicks(path, **options):
    return onsets(tuiseq.render(path, raw=True, **options).T) / RATE


def in_midi(cli, path, *options):
    cli("export", path, "-o", "out.mid", *options)
    messages = list(mido.MidiFile("out.mid"))
    return np.cumsum([message.time for message in messages])[[message.type == "note_on" for message in messages]]


@pytest.mark.parametrize("files", [{"a": CHANGES + CLICK + '"c6"'}, {"a": CHANGES, "b": CLICK + '"c6"'}])
def test_a_pattern_plays_on_the_bars_of_the_tune(write, cli, files):
    for name, text in files.items():
        last = write(f"set/{name}.solfege", text)
    assert clicks("set", loops=2) == pytest.approx([*BARS, *(PASS + one for one in BARS)], abs=2 / RATE)
    assert in_midi(cli, "set") == pytest.approx(BARS, abs=1e-4)
    write("set/tuiseq.toml", "version = 3\n" + "".join(f'[tracks."{name}.solfege"]\n' for name in files))
    assert [start for start, _, _ in voices_of(tuiseq.load(last))[-1]] == pytest.approx(BARS) or len(files) > 1


def test_a_pattern_fills_each_bar_whatever_its_metre(write):
    path = write("a.solfege", CHANGES + CLICK + '"c6 c6"')
    assert clicks(path) == pytest.approx([0.5, 1.25, 2, 2.5, 3, 5], abs=2 / RATE)


def test_an_arpeggio_keeps_its_rate_in_every_metre(write):
    path = write("a.solfege", CHANGES + CLICK + '"c6"\nEffect: arp:rate=1/4')
    assert clicks(path) == pytest.approx([0.5, 1, 1.5, 2, 2.5, 3, 4, 5], abs=2 / RATE)


def test_a_moving_value_steps_on_the_bar_lines(write):
    text = CHANGES + 'Instrument: sine\nla9\ngain: "<0 -20 0>"'
    audio = tuiseq.render(write("a.solfege", text), raw=True)[:, 0]
    levels = [rms(part(audio, start, end)) for start, end in ((0.1, 0.45), (0.55, 1.95), (2.05, 2.95), (3.05, 5.9))]
    assert np.array(levels) / levels[0] == pytest.approx([1, 1, 0.1, 1], abs=0.01)


def test_notes_that_cannot_follow_another_files_metre_get_a_warning(write, cli):
    write("set/a.solfege", CHANGES)
    write("set/b.solfege", '"c"')
    write("set/c.rtttl", "c:d=4,o=5,b=120:c,d,e,f")
    said = cli("render", "set", "-o", "a.wav").err
    assert said.count("warning") == 1 and "c.rtttl:1:1: warning: 'a.solfege' changes the metre" in said


def test_files_meet_on_the_first_full_bar(write):
    write("set/tune.solfege", f"Meter: 3/4\n{SILENT}sol | do3 | re2 |]")
    write("set/beat.solfege", f"Meter: 3/4\n{CLICK}Do rest2")
    assert clicks("set") == pytest.approx([0.5, 2], abs=2 / RATE)


@pytest.mark.parametrize("instrument", ["sine", "sampler:file=tone.wav"])
@pytest.mark.parametrize("block", [30000, 777])
def test_a_held_note_lasts_through_a_change_of_tempo(write, block, instrument):
    soundfile.write("tone.wav", 0.5 * np.sin(np.arange(8 * RATE) / 10), RATE)
    liveset = open_set(write("a.solfege", f"{SILENT}do2 [Speed: 60] do2 | do4\nInstrument: {instrument}\ndo4"))
    heard = envelope(play(engine_for(liveset, raw=True), 5, block)[0]) > 0.01
    assert heard.sum() / 100 == pytest.approx(3, abs=0.02)


def test_the_sets_tempo_scales_the_written_changes(write):
    path = write("a.solfege", CHANGES + CLICK + '"c6"')
    assert clicks(path, bpm=60) == pytest.approx([2 * one for one in BARS], abs=2 / RATE)


def three_four():
    return meta(0x58, bytes((3, 2, 24, 8)))


def test_other_files_follow_a_midi_file(write, cli):
    write("set/a.mid", midi(track(*note(69, 0, 10), (4, tempo(60)), (4, three_four()))))
    write("set/b.solfege", CLICK + '"c6"')
    write("set/tuiseq.toml", 'version = 3\n[tracks."a.mid"]\ninstrument = "sine"\nmute = true')
    assert clicks("set") == pytest.approx([0, 2, 5], abs=2 / RATE)
    assert in_midi(cli, "set") == pytest.approx([0, 2, 5], abs=1e-4)
    assert clicks("set", bpm=120) == pytest.approx([0, 2, 3.5], abs=2 / RATE)


def test_a_change_of_tempo_on_every_tick_takes_few_steps_and_keeps_its_time(write):
    changes = [(n / 96, tempo(120 - n / 8)) for n in range(384)]
    write("set/a.mid", midi(track(*note(69, 0, 8), *changes)))
    write("set/b.solfege", CLICK + '"c6"')
    write("set/tuiseq.toml", 'version = 3\n[tracks."a.mid"]\ninstrument = "sine"\nmute = true')
    assert clicks("set") == pytest.approx([0, sum(60 / 96 / (120 - n / 8) for n in range(384))], abs=1e-4)
    engine, tempos = engine_for(open_set(Path("set"))), set()
    for _ in range(2000):
        engine.process(64)
        tempos.add(engine.sequencer.tempo)
    assert len(tempos) <= 33


def test_each_section_has_its_own_changes(write, cli):
    sections = "Section: a\ndo4\nSection: b\n[Meter: 3/4] do3 | [Speed: 60] do3\n"
    path = write("a.solfege", f'Song: a@1 b@2 a@1\n{SILENT}{sections}{CLICK}"c6"')
    assert clicks(path) == pytest.approx([0, 2, 3.5, 6.5], abs=2 / RATE)
    assert in_midi(cli, path) == pytest.approx([0, 2, 3.5, 6.5], abs=1e-4)


def test_a_sections_speed_holds_to_its_last_beat_when_the_file_has_a_pickup(write, cli):
    tune = f"{SILENT}sol | do4 | re3\nSection: b\ndo4 | [Speed: 60] do4\n"
    path = write("a.solfege", f'Song: b@3\n{tune}{CLICK}"c6 ~ ~ c6"')
    assert clicks(path) == pytest.approx([0.5, 2, 2.5, 5.5, 6.5, 8], abs=2 / RATE)
    assert in_midi(cli, path) == pytest.approx([0.5, 2, 2.5, 5.5, 6.5, 8], abs=1e-4)


def test_a_save_lands_on_the_next_printed_bar_line(write):
    liveset = open_set(path := write("a.solfege", CHANGES + CLICK + "rest"))
    engine = engine_for(liveset, raw=True)
    before = play(engine, 0.6)
    path.write_text(CHANGES + CLICK + '"c6 c6"')
    liveset.refresh()
    engine.set_mix(liveset.mix)
    engine.load(*next(iter(liveset.loops.items())))
    assert onsets(np.hstack([before, play(engine, 5)])) / RATE == pytest.approx([2, 2.5, 3, 5], abs=2 / RATE)


@pytest.mark.parametrize("effect", NOTE_EFFECTS.by_name)
def test_every_note_effect_plays_the_same_however_uneven_bars_are_cut(write, effect):
    tune = "Meter: 3/4\nsol | do2 mi | [Meter: 5/8] re3/2 fa | [Meter: 4/4] [mi sol]3 |]"
    liveset = open_set(write("a.solfege", f"{tune}\nEffect: {effect}"), instrument="sine")
    (loop,) = liveset.loops.values()
    played = [(n * float(loop.step), loop.stretch(n).events) for n in range(7)]
    starts = sorted(top + start for top, events in played for start in events["start"] if start >= 0)
    written = voices_of(tuiseq.load("a.solfege", bars=6))[0]
    assert [2 * start for start, _, _ in written] == pytest.approx([one for one in starts if one < 20 - 1e-9])
