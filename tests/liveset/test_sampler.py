"""The sampler, with real folders."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, amplitude_at, between_harmonics, decibels, part, peak_hz, rms, roughness, sine
from tests.sets import engine_for, open_set, play
from tuiseq.disk import places
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.take_loading import loading


def tones(name, *pitches, seconds=0.5, rate=RATE, **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(name, np.concatenate([sine(hz, seconds, rate=rate) for hz in pitches]), rate, **options)


def score(text, settings=""):
    Path("a.solfege").write_text(f"Speed: 60\nInstrument: sampler{':' * bool(settings)}{settings}\n{text}")
    return Path("a.solfege")


def heard(text, settings="", **options):
    return tuiseq.render(score(text, settings), tail=1, **options)[:, 0]


def pitches(left, *times):
    return [round(peak_hz(part(left, time + 0.03, time + 0.2))) for time in times or range(4)]


def test_a_pack_as_people_have_it(write):
    for number in range(300):
        write(f"Samples/unused{number}/broken.wav", "never opened")
    tones("Samples/ZAP.WAV", 300, rate=8000)
    tones("Samples/Some Pack/Drums/Snäre - 2 (dry).aiff", 400, rate=96000)
    for name, hz in (("Hit 10.flac", 700), ("hit 2.ogg", 600), ("HIT 1.Wav", 500)):
        tones(f"Samples/Hit/{name}", hz, rate=48000)
    for stray in (".DS_Store", "._HIT 1.Wav", "about.txt", "HIT 1.Wav.asd", "0.wav/x"):
        write(f"Samples/Hit/{stray}", "stray")
    tones("Samples/808/a.wav", 800)
    tones("Samples/e/a.wav", 900)
    left = heard('"zap snare_2_dry hit hit:1" "Hit:2 hit:3 808 e:7"')
    assert pitches(left, *range(8)) == [300, 400, 500, 600, 700, 500, 800, 900]


@pytest.mark.parametrize("name", ["Hi-Hat 1.wav", "hi-hat_1", "pack b/hats/HI-HAT 1.WAV", "~/home.wav"])
def test_a_file_is_found_as_people_name_it_and_kept_in_a_take(name, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "me"))
    for path in ("samples/Pack B/Hats/Hi-Hat 1.wav", "me/home.wav"):
        tones(path, 300)
    take = bundle_of_set(open_set(score('"x"', f"file={name}")))
    for folder in ("samples", "me"):
        shutil.rmtree(folder)
    assert pitches(tuiseq.render(*take.unpack(tmp_path / "elsewhere"))[:, 0], 0) == [300]


@pytest.mark.parametrize("head", ["sampler\nfile: no.wav", "sampler:file=no.wav"])
def test_a_wrong_file_is_one_error(write, head):
    assert len(open_set(write("a.solfege", f'Instrument: {head}\n"x c4 0" do')).readings[0].diagnostics) == 1


def test_the_sampler_in_place_of_the_drums_plays_the_samples_of_their_names(write):
    tones("samples/kick.wav", 300)
    tones("samples/sd/1.wav", 400)
    assert pitches(tuiseq.render(write("a.solfege", 'Speed: 60\n"bd sd"'), instrument="sampler")[:, 0], 0, 2) == [
        300,
        400,
    ]
    with pytest.raises(tuiseq.InputError, match="there is no sample 'hh'"):
        tuiseq.render(write("a.solfege", '"bd hh"'), instrument="sampler")
    assert "a plain tone plays" in open_set(write("a.solfege", "do"), instrument="sampler").readings[-1].describe()


def test_the_users_folder_comes_after_the_scores():
    for folder, hz in ((Path("samples"), 300), (places.samples_folder(), 400)):
        tones(folder / "zap.wav", hz)
    tones(places.samples_folder() / "mine" / "1.wav", 500)
    assert pitches(heard('"zap mine"'), 0, 2) == [300, 500]
    assert pitches(heard('"x"', "file=mine/1.wav"), 0) == pitches(heard('"x"', "file=mine"), 0) == [500]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('"zap zpa:2"', r"a.solfege:3:6: error: there is no sample 'zpa:2'(.|\n)*did you mean 'zap'\?"),
        ("file: samples/zpa.wav\ndo", r"a.solfege:3:7: error: there is no file(.|\n)*did you mean 'zap.wav'\?"),
        ('"zap c4"', r"a.solfege:3:6: error: there is no sample 'c4'(.|\n)*file: loop.wav"),
        ('"bad"', "a.solfege:3:2: error: cannot read 'bad.wav'"),
        ('"song"', "no sample 'song'(.|\n)*'song.m4a' is not WAV"),
        ("do sd", "a.solfege:3:4: error: there is no sample 'sd'"),
    ],
)
def test_what_is_missing_is_an_error_at_its_place(write, text, said):
    tones("samples/zap.wav", 300)
    write("samples/bad.wav", "no audio")
    write("samples/song.m4a", "")
    with pytest.raises(tuiseq.InputError, match=said):
        heard(text)


def test_drums_outside_a_pattern_play_the_samples_of_their_names_in_both_notations(write):
    tones("samples/kick.wav", 300)
    tones("samples/sd/1.wav", 400)
    in_dj = tuiseq.render(write("a.dj", 'instrument(name:sampler [bd sd pattern("kick")])'))[:, 0]
    assert pitches(heard("bd sd"), 0, 1) + pitches(in_dj, 0, 1, 2) == [300, 400, 300, 400, 300]


def test_a_sample_is_played_as_it_is_on_both_sides_also_from_a_temporary_file():
    for seconds in (0.2, 3.5):
        audio = np.random.default_rng(1).uniform(-1, 1, (round(seconds * RATE), 2)).astype(np.float32)
        soundfile.write("noise.wav", audio, RATE, subtype="FLOAT")
        assert np.array_equal(tuiseq.render(score('"x"', "file=noise.wav"), raw=True)[: len(audio)], audio)


def test_notes_repitch_a_file_in_tune_and_without_aliases_and_end_with_their_length():
    tones("a (1), b.wav", 440, seconds=8, subtype="FLOAT")
    left = heard('file: a (1), b.wav\nKey: D\n"c#4 0 c3 [x ~]"')
    assert pitches(left) == [466, 494, 220, 440] and between_harmonics(part(left, 0.1, 0.9), 466.16) < -80
    assert rms(part(left, 4.5, 4.9)) > 0.05 and amplitude_at(part(left, 3.2, 3.9), 220) < 1e-5
    tones("high.wav", 15000, seconds=4, subtype="FLOAT")
    assert decibels(rms(part(heard('"c5"', "file=high.wav"), 0.1, 0.9))) < -90


@pytest.mark.parametrize(
    ("settings", "text", "wanted"),
    [
        ("slices=4", '"3 0 6 -3"', [1000, 400, 800, 600]),
        ("slices=4", '"0 .. 3"\nEffect: backwards', [1000, 800, 600, 400]),
        ("begin=50", '"x"', [800]),
        ("rate=-1", '"x"', [1000]),
        ("rate=-1,end=50", '"x"', [600]),
        ("slices=2,rate=0.5", '"1"', [400, 500]),
        ("choke=on", '"x*4"\nbegin: "0 25 50 75"', [400, 600, 800, 1000]),
        ("bars=1", '"x"', [400, 600, 800, 1000]),
        ("bars=1,slices=4", '"1 1 3 0"', [600, 600, 1000, 400]),
        ("bars=1,fit=tape", '"x"', [200, 300, 400, 500]),
    ],
)
def test_parts_speeds_and_slices(settings, text, wanted):
    tones("loop.wav", 400, 600, 800, 1000)
    left = heard(text, f"file=loop.wav,{settings}")
    assert pitches(left + 0, *(n + 0.2 for n in range(len(wanted)))) == wanted and roughness(left) < 0.03


def test_choke_cuts_off_the_note_before():
    tones("samples/open.wav", 300, seconds=3)
    tones("samples/shut.wav", 500)
    free, choked = (rms(part(heard('"open shut ~ ~"', f"choke={on}"), 2, 2.5)) for on in ("off", "on"))
    assert free > 0.05 and choked == 0


def test_a_new_or_changed_file_is_picked_up():
    liveset = open_set(score('"hit:1"'))
    assert liveset.readings[0].errors
    for name, hz in (("b.wav", 300), ("c.wav", 400), ("a.wav", 500), ("b.wav", 600)):
        watched = liveset.watched_folders()
        assert Path().absolute() / ("samples/hit" if liveset.loops else "") in watched
        tones(f"samples/hit/{name}", hz)
        liveset.refresh()
        assert pitches(play(engine_for(liveset), 0.3)[0], 0) == [300 if name == "a.wav" else hz]


def test_a_missing_sample_that_turns_up_deep_in_a_pack_is_picked_up():
    tones("samples/pack/drums/a.wav", 300)
    liveset = open_set(score('"zap"'))
    assert Path("samples/pack/drums").absolute() in liveset.watched_folders()
    tones("samples/pack/drums/zap.wav", 300)
    liveset.refresh()
    assert liveset.loops


def test_the_set_may_choose_the_sampler_and_a_scene_its_file(write, cli):
    tones("one.wav", 300)
    tones("two.wav", 500)
    write("a.solfege", "Speed: 60\ndo Do rest2")
    settings = 'version = 2\nsong = "a@1 b@1"\n[tracks."a.solfege"]\ninstrument = "sampler:file={}"\n[scenes.a]\n'
    write("tuiseq.toml", settings.format("one.wav") + '[scenes.b]\nset = { "a.solfege/file" = "two.wav" }')
    assert pitches(tuiseq.render(".")[:, 0], 0, 1, 4) == [300, 600, 500]
    assert {"one.wav", "two.wav"} < set(bundle_of_set(open_set(Path())).files)
    write("tuiseq.toml", settings.format("once.wav") + "[scenes.b]")
    for command in (["check", "."], ["render", ".", "-o", "out.wav"]):
        assert "tuiseq.toml:4:28: error: there is no file 'once.wav'" in cli(*command, code=1).err


def test_a_long_sample_stops_at_a_pause_and_is_joined_after_a_seek_and_a_save():
    tones("loop.wav", 400, 600, 800, 1000, seconds=1)
    liveset = open_set(score('"x"', "file=loop.wav"))
    engine = engine_for(liveset)
    play(engine, 0.5)
    engine.pause()
    assert not play(engine, 0.5)[:, 1000:].any()
    engine.seek(2)
    engine.play()
    before = play(engine, 0.4)[0]
    score('"x"  % again', "file=loop.wav")
    liveset.refresh()
    engine.sequencer.quantize = "now"
    engine.load("a.solfege", pickle.loads(pickle.dumps(liveset.loops["a.solfege"].to_send([0]))))
    after = play(engine, 0.4)[0]
    assert pitches(before, 0) == pitches(after, 0) == [800] and rms(after) == pytest.approx(rms(before), rel=0.03)


def test_a_take_keeps_the_samples_that_it_uses_and_no_others(tmp_path):
    for number in range(6):
        tones(f"set/samples/hit/{number}.wav", 300 + 100 * number)
    tones("set/samples/zap.wav", 1000)
    tones(places.samples_folder() / "mine.flac", 1100)
    score('"hit:1 hit:5 zap mine"').rename("set/a.solfege")
    liveset = open_set(Path("set"))
    assert not loading(bundle_of_set(liveset), liveset)[0].steps
    score('"[broken').replace("set/a.solfege")
    liveset.refresh()
    take = bundle_of_set(liveset)
    assert len(take.files) == 5
    for folder in ("set", places.samples_folder()):
        shutil.rmtree(folder)
    assert pitches(tuiseq.render(*take.unpack(tmp_path / "elsewhere"))[:, 0]) == [400, 800, 1000, 1100]
