"""SoundFonts and MIDI files in a set."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.banks import Sample, bank, preset, two_programs, zone
from tests.liveset.heard import channel_of, turn
from tests.measure import RATE, amplitude_at, decibels, envelope, part, peak_hz, rms
from tests.midi_files import control, duet, midi, note, port, program, tempo, track
from tests.requirements import require
from tests.sets import engine_for, open_set, play
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import NAMES, nearest_built_in
from tuiseq.disk import places
from tuiseq.export.exporting import export
from tuiseq.library.database import Database
from tuiseq.library.songs import Songs
from tuiseq.library.takes import Takes
from tuiseq.liveset.bundle import bundle_of_set

REAL_BANK = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def heard(path, **options):
    return tuiseq.render(path, **options)[:, 0]


def remarks(*paths):
    return [one.headline(reading.source) for reading in open_set(*paths).readings for one in reading.diagnostics]


@pytest.fixture
def own_bank(write):
    return write("set/own.sf2", two_programs())


def test_every_name_is_a_program_with_a_built_in_near_it():
    assert [INSTRUMENTS.parse(f"gm:program={name}").values["program"] for name in NAMES] == list(range(128))
    assert len({INSTRUMENTS.parse(nearest_built_in(0, number)).type for number in range(128)}) > 15
    for name in ("Pad 2 (warm)", "gm_pad_warm", "pad-warm"):
        assert INSTRUMENTS.parse(f"{name}:release=9") == INSTRUMENTS.parse("gm:program=89,release=9")
    assert INSTRUMENTS.parse("gm:bank=128,program=TR-808").values["program"] == 25
    assert INSTRUMENTS.parse("violin").type == "violin"


@pytest.mark.parametrize(
    ("name", "text", "hz"),
    [
        ("a.solfege", "Instrument: gm\nla", 441),
        ("a.solfege", "Instrument: Trumpet\nla", 882),
        ("a.solfege", "Instrument: trumpet:release=9\nfile: own.sf2\noctave: 1\nla", 1764),
        ("a.solfege", 'Instrument: gm\nbank: 128\n"cb"', 220.5),
        ("a.solfege", "Instrument: trumpet\nla\nEffect: transpose:semitones=-24", 220.5),
        ("a.dj", "instrument(name:trumpet [a])", 882),
        ("a.dj", "reverse(partition(instrument(name:gm program:trumpet [a])))", 882),
    ],
)
def test_a_score_plays_the_bank_beside_it(write, own_bank, name, text, hz):
    assert not remarks(path := write(f"set/{name}", text))
    assert peak_hz(heard(path)) == pytest.approx(hz, abs=0.5)


def test_the_program_moves_and_follows_scenes(write, own_bank):
    audio = heard(write("set/a.solfege", 'Instrument: gm\nprogram: "grand-piano trumpet"\nla2 la2'))
    assert [round(peak_hz(part(audio, t, t + 0.9))) for t in (0, 1)] == [441, 882]
    write("set/a.solfege", "Instrument: gm\nla4")
    write(
        "set/tuiseq.toml",
        'version = 1\nsong = "x@1 y@1"\n[scenes.x]\n[scenes.y.set]\n"a/gm/program" = "trumpet"',
    )
    audio = heard("set")
    assert [round(peak_hz(part(audio, t, t + 1.9))) for t in (0, 2)] == [441, 882]


def test_a_track_keeps_its_sound_until_its_new_program_has_come(write, own_bank):
    liveset = open_set(write("set/a.solfege", "Instrument: sine\n|: la :|*16"))
    engine = engine_for(liveset)
    for spec, before, after in (("trumpet", 440, 882), ("gm", 882, 441)):
        turn(liveset, "a.solfege", instrument=INSTRUMENTS.parse(spec))
        engine.set_mix(liveset.mix)
        assert round(peak_hz(play(engine, 0.5)[0, 4000:])) == before
        liveset.refresh()
        engine.load("a.solfege", liveset.loops["a.solfege"])
        assert round(peak_hz(play(engine, 0.5)[0, 4000:])) == after


def test_with_no_bank_the_nearest_built_ins_play_with_one_warning(write, cli):
    write("set/a.solfege", 'Instrument: gm:program=marimba\nla\nInstrument: gm:bank=128,program=25\n"bd"')
    write("set/b.solfege", "Instrument: ocarina\nmi")
    write("own/a.solfege", 'Instrument: mallet\nla\nInstrument: drums:kit=808\n"bd"')
    write("own/b.solfege", "Instrument: sine\nmi")
    ours, built_in = heard("set"), heard("own")
    assert np.corrcoef(ours[:RATE], built_in[:RATE])[0, 1] > 0.98
    assert len(remarks(Path("set"))) == 1
    said = cli("check", "set").err
    assert said.count("there is no SoundFont") == 1 and str(places.data_folder()) in said


@pytest.mark.parametrize(
    ("line", "remark"),
    [
        ("file: owm.sf2", "2:7: error: there is no bank 'owm.sf2'"),
        (
            "file: short.sf3",
            "2:7: error: cannot play the bank 'short.sf3': it is damaged: the part at byte 46",
        ),
        ("program: trumpt", "2:10: error: there is no program 'trumpt'"),
        ("program: 128", "2:10: error: program must be a number from 0 to 127"),
        ("program: tuba", "warning: 'own.sf2' has no tuba, so 'Tone' plays"),
    ],
)
def test_slips_are_named(write, own_bank, line, remark):
    write("set/short.sf3", bank()[:999])
    (found,) = remarks(write("set/a.solfege", f"Instrument: gm\n{line}\nla"))
    assert remark in found


def test_notes_that_a_program_cannot_play_are_named(write):
    write("set/low.sf2", bank(preset(zone(keys=(24, 60)))))
    (found,) = remarks(write("set/a.solfege", "Instrument: gm\noctave: -1\ndo Do Re Mi"))
    assert found.endswith("3:7: warning: 'Tone' has no sound for D4, E4")
    text = 'Instrument: gm\nnumbers: midi\n"36"\nSection: high\n"60 62"'
    (found,) = remarks(write("set/a.solfege", text))
    assert found.endswith("5:2: warning: 'Tone' has no sound for D4")


def test_a_damaged_zone_is_a_warning(write):
    write("set/odd.sf2", bank(preset(zone(keys=(0, 99)), zone(Sample(rate=0), keys=(100, 127)))))
    (found,) = remarks(path := write("set/a.solfege", "Instrument: gm\nla"))
    assert "warning: 'odd.sf2' is damaged, so a part of 'Tone' is silent: the sample 'wave' has a rate of 0 Hz" in found
    assert round(peak_hz(heard(path))) == 441


def test_changes_of_tempo_that_a_longer_file_overrules_are_told_of(write, own_bank):
    longer, plain = write("set/a.mid", midi(track(*note(69, 0, 8), (4, tempo(150))))), write("set/b.solfege", "do")
    shorter = write("set/c.mid", midi(track(*note(69, 0, 4), (2, tempo(90)))))
    assert not remarks(longer, plain)
    assert "the set follows the tempo of 'a.mid'" in remarks(longer, shorter)[0]


def test_settings_follow_a_midi_file_that_was_renamed(write, own_bank):
    write("set/a.mid", duet())
    write("set/other.mid", midi(track(*note(50, 0))))
    write("set/tuiseq.toml", 'version = 1\n[tracks."a.mid:2"]\ngain = -9')
    open_set(Path("set")).settings.save()
    Path("set/a.mid").rename("set/z.mid")
    liveset = open_set(Path("set"))
    assert list(liveset.parts) == ["z.mid"] and channel_of(liveset, "z.mid", 1).levels["gain"] == -9


def test_an_exported_score_keeps_its_bank_and_spares_the_one_before(write, own_bank):
    liveset = open_set(write("set/a.solfege", "Instrument: trumpet:file=own\nla"))
    export(liveset, output := write("out/b.solfege", "do % mine"))
    assert Path("out/deleted/b.solfege").read_text() == "do % mine" and round(peak_hz(heard(output))) == 882
    assert not export(liveset, output).warnings


def test_a_long_score_has_the_printed_numbers_of_its_bars(write):
    text = "|: do4 | re4 | mi4 | fa4 :|*5 " + "sol4 | la4 | si4 | Do4 | Re4"
    export(open_set(write("a.solfege", text)), Path("b.solfege"))
    assert re.findall(r"% (\d+)", Path("b.solfege").read_text()) == ["1", "5", "9"]


def test_the_music_goes_on_while_a_bank_is_broken_and_mended(write, own_bank):
    liveset = open_set(write("set/a.solfege", "Instrument: ocarina\nprogram: trumpet\nla4"))
    engine = engine_for(liveset)
    own_bank.write_bytes(b"RIFF")
    assert round(peak_hz(play(engine, 0.3)[0])) == 882
    for data, errors, hz in ((b"RIFF", 1, 440), (two_programs(), 0, 882)):
        own_bank.write_bytes(data)
        liveset.refresh()
        assert len(liveset.readings[0].errors) == errors
        assert peak_hz(play(engine_for(liveset), 1)[0]) == pytest.approx(hz, abs=4)


def test_a_take_names_its_bank_and_does_not_copy_it(write, own_bank):
    write("set/a.solfege", "Instrument: trumpet\nla\nInstrument: gm:file=own.sf2\nmi")
    write("set/b.mid", duet())
    write(places.data_folder() / "another.sf2", bank(preset(zone(coarse_tune=3))))
    takes, paths = Takes(Database()), (Path("set"), Path("set/b.mid"))
    bundle, before = takes.bundle(takes.save("t", open_set(*paths))), tuiseq.render(*paths, seconds=1)
    assert list(bundle.files) == ["a.solfege", "b.mid"] and bundle.files["b.mid"] == duet()
    unpacked = bundle.unpack(Path("copy"))
    np.testing.assert_array_equal(tuiseq.render(*unpacked, seconds=1), before)
    own_bank.unlink()
    with pytest.raises(tuiseq.InputError, match=r"there is no bank 'own\.sf2'"):
        tuiseq.render(*unpacked)
    write(places.data_folder() / "own.sf2", two_programs())
    np.testing.assert_array_equal(tuiseq.render(*unpacked, seconds=1), before)


def test_a_broken_save_of_a_midi_file_leaves_the_last_good_one(write):
    liveset = open_set(path := write("a.mid", duet()))
    path.write_bytes(bytes(9))
    liveset.refresh()
    assert liveset.readings[0].errors and bundle_of_set(liveset).files == {"a.mid": duet()}


@pytest.mark.parametrize("table", ["song.mid", "song.mid:2"])
def test_a_midi_file_joins_a_folder_only_by_name(write, own_bank, table, cli):
    write("set/song.mid", duet())
    assert '[tracks."song.mid"]' in open_set(Path("set")).readings[0].describe()
    write("set/tuiseq.toml", f'version = 1\n[tracks."{table}"]\ngain = 0')
    audio = heard("set", seconds=0.5, tail=0)
    assert min(amplitude_at(audio, hz) for hz in (441, 660.7)) > 0.1
    assert "song.mid: ok, midi, 2 voices" in cli("check", "set").out


def test_the_library_holds_midi_files(write, own_bank):
    write("set/old.KAR", duet())
    songs = Songs(Database())
    songs.add([Path("set")])
    (song,) = songs.search("duet")
    assert (song.notation, song.seconds) == ("midi", 8)
    assert amplitude_at(heard(song.bundle().unpack(Path("copy"))[1], seconds=0.5, tail=0), 660.7) > 0.1


@pytest.mark.parametrize("moving", ["", '\nvelocity = "<100 100>"'])
def test_volume_and_pan_change_under_a_held_note_on_every_pass(write, own_bank, moving):
    changes = (1, tempo(60)), (2, control(11, 64)), (3, control(10, 0))
    write("set/a.mid", midi(track(*note(69, 0, 4.5), *changes)))
    write("set/tuiseq.toml", f'version = 1\n[tracks."a.mid"]\ngain = -6{moving}')
    whole, cut = (play(engine_for(open_set(Path("set"))), 11, block) for block in (30000, 777))
    np.testing.assert_allclose(whole, cut, atol=1e-6)
    for top in (0, 7.5):  # a pass is two bars: one beat at 120, and seven at 60
        left, right = ([rms(part(side, top + t, top + t + 0.4)) for t in (1.05, 1.55, 2.55)] for side in whole)
        assert decibels(np.array(left) / left[0]) == pytest.approx([0, -11.9, -8.9], abs=0.1) and right[2] < 1e-6
        assert decibels(left[0]) == pytest.approx(-25.6, abs=0.1)


STEREO = preset(zone(pan=-500), zone(pan=500, coarse_tune=7))
LEFT_HZ, RIGHT_HZ = 441, 441 * 2 ** (7 / 12)


def sides_of(audio, hz):
    return [amplitude_at(side, hz) for side in audio]


@pytest.mark.parametrize(
    ("name", "content", "pans"),
    [
        ("a.mid", midi(track((0, control(10, 0)), *note(69, 0, 4))), (-100, 0)),
        ("a.mid", midi(track(*note(69, 0, 4), (1, control(10, 127)))), (0, 100)),
        ("a.solfege", "Instrument: gm\npan: -50\nla4", (-100, 50)),
        ("a.solfege", 'Instrument: gm\npan: "-100 50@3"\nla4\nEffect: gain', (-50, 100)),
    ],
    ids=range(4),
)
def test_pan_adds_to_that_of_each_zone(write, name, content, pans):
    write("own.sf2", bank(STEREO))
    whole, cut = (play(engine_for(open_set(write(name, content))), 1.5, block) for block in (30000, 777))
    np.testing.assert_allclose(whole, cut, atol=1e-6)
    assert abs(np.diff(whole[:, 999:], 2)).max() < 0.01  # no click
    level = 0.5 * 0.25 * 2**0.25 * 2**0.5
    for hz, pan in zip((LEFT_HZ, RIGHT_HZ), pans, strict=True):
        angle = (pan + 100) / 400 * np.pi
        assert sides_of(whole[:, RATE:], hz) == pytest.approx([level * np.cos(angle), level * np.sin(angle)], abs=2e-3)


def test_a_key_pans_a_stereo_sample_too(write):
    write("own.sf2", bank(STEREO))
    liveset = open_set(write("a.solfege", "Instrument: gm\nla4"))
    engine = engine_for(liveset)
    play(engine, 0.2)
    engine.set_mix(turn(liveset, "a.solfege", pan=-100))
    audio = play(engine, 0.6)[:, RATE // 10 :]
    left, right = sides_of(audio, RIGHT_HZ)
    assert left == pytest.approx(right, rel=0.01)
    assert amplitude_at(audio[1], LEFT_HZ) < left / 100


@pytest.mark.parametrize(("closed_on", "is_choked"), [(port(0), True), (port(1), False)])
@pytest.mark.parametrize("has_bank", [True, False])
def test_a_closed_hat_cuts_the_open_one_in_another_track_of_its_channel(write, has_bank, closed_on, is_choked):
    if has_bank:
        write("own.sf2", bank(preset(zone(keys=(42, 42), exclusive=1), zone(keys=(46, 46), exclusive=1), bank=128)))
    closed = track((0, closed_on), (0, control(7, 100, 9)), *note(42, 0.125, 0.01, velocity=1, channel=9))
    audio = heard(write("a.mid", midi(track(*note(46, 0, 4, channel=9)), closed)))
    assert (rms(part(audio, 0.09, 0.15)) < rms(part(audio, 0, 0.05)) / 100) == is_choked


@pytest.mark.parametrize("moving", ["", 'velocity = "<100 100>"'])
def test_all_sound_off_leaves_no_release_and_spares_the_next_note(write, moving):
    write("set/own.sf2", bank(preset(zone(release=4000))))
    write("set/a.mid", midi(track(*note(69, 0), (1, tempo(60)), (2, control(120, 0)), *note(76, 2))))
    write("set/tuiseq.toml", f'version = 2\n[tracks."a.mid"]\n{moving}')
    audio = play(engine_for(open_set(Path("set"))), 8)[0]
    for top in (0, 3.5):  # a pass is one bar: a beat at 120, and three at 60
        assert amplitude_at(part(audio, top + 1.2, top + 1.5), 441) > 0.03
        assert amplitude_at(part(audio, top + 1.52, top + 2), 441) < 1e-3
        assert amplitude_at(part(audio, top + 1.52, top + 2), RIGHT_HZ) > 0.1


def test_saved_settings_hold_when_a_midi_file_reads_differently(write, own_bank):
    write("set/a.mid", midi(track((0, program(58)), *note(60, 0))))
    write("set/tuiseq.toml", 'version = 2\n[tracks."a.mid"]\ngain = -9\ninstrument = "acid"')
    open_set(Path("set")).settings.save()
    write("set/a.mid", midi(track((0, program(73)), (0, control(7, 50)), *note(60, 0))))
    settings = open_set(Path("set")).mix.channel("a.mid")
    assert (settings.levels["gain"], settings.instrument.type) == (-9, "acid")


def test_the_settings_of_a_midi_track_that_is_gone_get_a_warning_until_the_next_save(write, own_bank):
    write("set/a.mid", duet())
    write("set/tuiseq.toml", 'version = 2\n[tracks."a.mid:2"]\npan = -40')
    open_set(Path("set")).settings.save()
    write("set/a.mid", midi(track(*note(69, 0, 16))))
    (found,) = remarks(Path("set"))
    assert "'a.mid' no longer has the track that these settings were saved for" in found
    open_set(Path("set")).settings.save()
    assert not remarks(Path("set"))
    assert "pan = -40" in Path("set/tuiseq.toml").read_text()


def test_the_drums_of_a_bank_duck_others_and_keep_their_pitch(write, own_bank):
    write("set/a.solfege", 'Instrument: gm:bank=128\ngain: -60\n"~ bd"\nInstrument: sine\nla4\nEffect: duck')
    levels = envelope(heard("set"), 0.02)
    assert levels[51] < 0.5 * levels[40]
    write("set/a.solfege", "Instrument: gm:bank=128\nbd")
    liveset = open_set(Path("set"), fx=["transpose:semitones=5"])
    assert liveset.loops["a.solfege"].stretch(0).events["pitch"].tolist() == [36]


def test_programs_are_listed(write, own_bank, cli):
    listed = json.loads(cli("list", "programs", "--json", cwd="set").out)
    assert [(one["bank"], one["name"], one["title"]) for one in listed[1:]] == [
        (0, "trumpet", "Bugle [b]"),
        (128, None, "Kit"),
    ]


def test_a_real_bank_sounds_as_in_fluidsynth(write):
    require("fluidsynth", files=[REAL_BANK])
    shutil.copy(REAL_BANK, "bank.sf2")
    notes = [(0, 48), (25, 52), (38, 36), (56, 67), (73, 79), (89, 60)]
    events = [event for n, (own, pitch) in enumerate(notes) for event in ((2 * n, program(own)), *note(pitch, 2 * n))]
    path = write("a.mid", midi(track(*events, *note(38, 12, channel=9), *note(49, 13, 3, channel=9))))
    subprocess.run(["fluidsynth", "-niq", "-R0", "-C0", "-Ofloat", "-Ftheirs.wav", "bank.sf2", path], check=True)
    theirs, ours = soundfile.read("theirs.wav")[0][:, 0], heard(path)
    theirs, ours = (decibels(envelope(audio[: 8 * RATE], 0.1)) for audio in (theirs, ours))
    loud = theirs > theirs.max() - 35
    assert loud.sum() > 50 and np.std((ours - theirs)[loud]) < 0.7
