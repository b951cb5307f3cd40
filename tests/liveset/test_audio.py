"""Recordings, bounces and sample folders, by what they sound like."""

import pickle
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, amplitude_at, peak_hz, rms, roughness, sine
from tests.sets import engine_for, open_set, play, through
from tuiseq.disk.audio.spool import IN_MEMORY_BYTES, store


def raw(text, **options):
    Path("a.dj").write_text(text)
    return tuiseq.render("a.dj", **{"raw": True} | options)[:, 0]


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("reverse([samples([0.1 0.2]) samples([0.3])])", [0.3, 0.2, 0.1]),
        ("clip(low:~0.1 high:0.3 samples([~0.5 0.2 0.5]))", [-0.1, 0.2, 0.3]),
        ("loop(seconds:3/44100 samples([0.5 0.6]))", [0.5, 0.6, 0.5]),
        ("echo(delay:2/44100 decay:0.5 samples([0.6]))", [0.6, 0, 0.3]),
        (
            "fade(start:5/44100 out:5/44100 repeat(amount:10 samples([1])))",
            [0, 0.2, 0.4, 0.6, 0.8, 0.8, 0.6, 0.4, 0.2, 0],
        ),
        ("crossfade(seconds:2/44100 samples([1 1 1]) samples([0.4 0.4 0.4]))", [1, 0.5, 0.2, 0.4]),
        ("cut(start:~1/44100 finish:3/44100 samples([0.1 0.2]))", [0, 0.1, 0.2, 0]),
    ],
)
def test_filters(text, samples):
    np.testing.assert_allclose(raw(text), samples, atol=1e-6)


def test_an_effect_is_a_filter():
    np.testing.assert_allclose(raw("lowpass(cutoff:300 a)"), through("lowpass:cutoff=300", sine(440))[0], atol=1e-5)


def test_outside_raw_a_bounce_is_as_loud_as_its_notes_and_does_not_click():
    plain, bounced = raw("a3", raw=False), raw("cut(start:0.1001 finish:0.9001 a3)", raw=False)
    assert rms(bounced[2000:30000]) == pytest.approx(rms(plain[2000:30000]), rel=0.01)
    assert roughness(np.r_[0, 0, bounced, 0, 0]) < 0.003


@pytest.mark.parametrize(("rate", "depth"), [(8000, "PCM_U8"), (22050, "PCM_16"), (48000, "PCM_24"), (96000, "FLOAT")])
def test_a_wave_keeps_its_pitch_length_and_level(rate, depth):
    soundfile.write("x.wav", sine(500, rate=rate), rate, depth)
    sound = raw("wave('x.wav')")
    assert len(sound) == RATE and amplitude_at(sound, 500) == pytest.approx(0.5, abs=0.01)


def test_under_a_set_tempo_bounced_notes_follow_it_and_waves_keep_their_speed():
    soundfile.write("x.wav", sine(500), RATE)
    sound = raw("[reverse([a a5]) wave('x.wav') silence]", bpm=120)
    assert [round(peak_hz(part)) for part in sound.reshape(4, -1)] == [880, 440, 500, 500]


def test_a_sample_folder_wins_repitches_and_fades(write):
    soundfile.write(write("wave/instruments/organ_a3#.wav", ""), sine(1000, 2), RATE)
    first, second = raw("instrument(name:organ [a#3 a#4])").reshape(2, -1)
    assert (round(peak_hz(first)), round(peak_hz(second))) == (1000, 2000) and abs(first[-20:]).max() < 0.03


def test_a_save_bounces_only_what_it_touched(write):
    liveset = open_set(write("a.dj", "[reverse(a) reverse(b)]"))
    before = [playback.sound for playback in liveset.loops["a.dj"].playbacks]
    write("a.dj", "% moved\n[c reverse(a) reverse(d)]")
    liveset.refresh()
    after = [playback.sound for playback in liveset.loops["a.dj"].playbacks]
    assert after[0] is before[0] and after[1] is not before[1]


def test_a_changed_wave_takes_over_on_the_bar(write):
    soundfile.write("x.wav", sine(500, 8), RATE)
    liveset = open_set(write("a.dj", "wave('x.wav')"))
    engine = engine_for(liveset)
    play(engine, 1)
    soundfile.write("x.wav", sine(700, 8), RATE)
    liveset.refresh()
    engine.load("a.dj", pickle.loads(pickle.dumps(liveset.loops["a.dj"])))
    before, after = play(engine, 6)[0].reshape(2, -1)
    assert round(peak_hz(before)) == 500 and round(peak_hz(after)) == 700 and amplitude_at(after[999:], 500) < 1e-3


def test_an_audio_file_is_a_track(cli):
    soundfile.write("guitar.wav", np.c_[sine(200), sine(300)], RATE)
    cli("render", "guitar.wav", "--fx", "drive", "-o", "out.flac")
    left, right = soundfile.read("out.flac")[0].T
    assert amplitude_at(left, 600) > 0.02 and amplitude_at(right, 900) > 0.02 > amplitude_at(right, 200)


def test_a_long_file_is_streamed():
    soundfile.write("long.wav", sine(500, 300, rate=48000), 48000)
    tuiseq.render_file("long.wav", output="out.wav", seconds=1)
    tracemalloc.start()
    tuiseq.render_file("long.wav", output="out.wav", raw=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # in stereo, the samples take 106 MB
    np.testing.assert_allclose(soundfile.read("out.wav")[0][999:-999, 0], sine(500, 300)[999:-999], atol=1e-3)


def test_three_notations_share_a_tempo(write):
    write("set/a.rtttl", "a:d=4,o=4,b=33:a,p,p")
    write("set/b.solfege", "Speed: 200\nInstrument: sine\nrest Mi")
    write("set/c.dj", "[silence silence a5]")
    beats = tuiseq.render("set", bpm=120, raw=True, instrument="sine")[:, 0].reshape(3, -1)
    assert [round(peak_hz(beat)) for beat in beats] == [440, 659, 880]


def test_audio_that_is_no_longer_played_leaves_the_disk(tmp_path, monkeypatch):
    """On Windows, the last one waits for the next to go."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    kept = store([np.ones((2, IN_MEMORY_BYTES), np.float32)])
    for _ in range(4):
        store([kept.audio])
    assert len(list(tmp_path.iterdir())) == 1 + (sys.platform == "win32")
