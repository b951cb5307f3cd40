"""Audio files as other programs write them."""

import struct
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, amplitude_at, decibels, peak_hz, rms, sine
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.audio.headers import _frame_bytes
from tuiseq.playback.recording import Recorder

NOISE = np.random.default_rng(1).uniform(-0.3, 0.3, RATE // 2)
ID3 = b"ID3\4\0\0\0\0\2\0" + bytes(256)


def encoded(name, samples, rate=RATE, **options):
    soundfile.write(name, samples, rate, **options)
    return Path(name).read_bytes()


def played(write, name, data, **options):
    return tuiseq.render(write(name, data), raw=True, **options)[:, 0]


def test_a_variable_rate_mp3_has_no_gaps(write):
    tuiseq.render_file(write("a.solfege", "do mi sol Do [do mi sol]4 [fa la Do]4"), output="a.mp3")
    np.testing.assert_allclose(tuiseq.render("a.mp3", raw=True), soundfile.read("a.mp3")[0], atol=1e-4)


@pytest.mark.parametrize("tag", [b"", ID3], ids=["bare", "tagged"])
@pytest.mark.parametrize(("rate", "channels"), [(44100, 1), (48000, 2), (22050, 2), (11025, 1)])
def test_an_mp3_without_a_xing_frame_plays_whole(write, rate, channels, tag):
    whole = encoded(
        "a.mp3", np.tile(np.r_[np.resize(NOISE, rate // 2), sine(440, 4.5, rate=rate)], (channels, 1)).T, rate
    )
    sound = played(write, "b.mp3", tag + whole[_frame_bytes(whole) :])
    assert len(sound) / RATE == pytest.approx(5.1, abs=0.1) and amplitude_at(sound[4 * RATE : 5 * RATE], 440) > 0.45


def test_an_mp3_that_was_joined_or_cut_lasts_as_long_as_its_frames(write):
    whole = encoded("a.mp3", np.tile(NOISE, 8))
    assert len(played(write, "tagged.mp3", ID3 + whole + b"TAG" + bytes(125))) == 4 * RATE
    assert len(played(write, "joined.mp3", whole + ID3 + whole)) / RATE == pytest.approx(8, abs=0.15)
    assert len(played(write, "cut.mp3", whole[: len(whole) // 2])) / RATE == pytest.approx(2, abs=0.1)


def without(data, marker, offset, filler):
    at = data.index(marker) + offset
    return data[:at] + filler + data[at + len(filler) :]


@pytest.mark.parametrize(
    ("name", "form", "piped"),
    [
        ("a.wav", "WAV", lambda data: without(without(data, b"RIFF", 4, bytes(4)), b"data", 4, bytes(4))),
        ("a.wav", "WAV", lambda data: without(data, b"data", 4, bytes(4))),
        ("a.wav", "WAV", lambda data: without(data, b"data", 4, b"\xff" * 4)),
        ("a.wav", "RF64", lambda data: without(data, b"ds64", 8, bytes(24))),
        ("a.caf", "CAF", lambda data: without(data, b"data", 4, struct.pack(">q", -1))),
        ("a.aifc", "AIFF", lambda data: without(without(data, b"COMM", 10, bytes(4)), b"SSND", 4, bytes(4))),
        ("a.flac", "FLAC", lambda data: without(data, b"fLaC", 22, bytes(20))),
    ],
)
def test_a_file_that_was_written_to_a_pipe_plays_whole(write, name, form, piped):
    data = piped(encoded(name, sine(440, 2), format=form))
    np.testing.assert_allclose(played(write, name, data), sine(440, 2), atol=1e-4)


def test_a_flac_that_breaks_off_plays_what_is_there(write):
    whole = encoded("a.flac", np.tile(NOISE, 8))
    sound = played(write, "a.flac", whole[: len(whole) // 2])
    assert len(sound) / RATE == pytest.approx(2, abs=0.2)
    np.testing.assert_allclose(sound, np.tile(NOISE, 8)[: len(sound)], atol=1e-4)


def test_the_decoders_messages_stay_off_the_terminal(write, cli):
    whole = encoded("a.mp3", np.tile(NOISE, 8))
    write("a.mp3", whole[:9000] + bytes(200) + whole[9000:-9000])
    assert cli("render", "a.mp3", "-o", "a.wav").err.startswith("Wrote")


@pytest.mark.parametrize(
    ("name", "options", "sides"),
    [
        ("a.wav", {"format": "WAVEX"}, "L R both both L R"),
        ("a.wav", {}, "L R both"),
        ("a.flac", {}, "L R both both both L R"),
        ("a.ogg", {}, "L both R"),
        ("a.oga", {"format": "OGG"}, "L both R L R both"),
        ("a.opus", {"format": "OGG", "subtype": "OPUS"}, "L both R L R both"),
    ],
)
def test_every_channel_reaches_its_side(name, options, sides):
    pitches = [300, 500, 700, 900, 1100, 60, 1300][: len(sides.split())]
    soundfile.write(name, np.transpose([sine(hz, 1, 0.1, 48000) for hz in pitches]), 48000, **options)
    sound = tuiseq.render(name, raw=True).T
    heard = [tuple(amplitude_at(side, hz) > 0.03 for side in sound) for hz in pitches]
    assert heard == [(side != "R", side != "L") for side in sides.split()]


def test_a_wav_that_names_its_speakers_is_believed(write):
    data = encoded("a.wav", np.c_[np.zeros((RATE, 2)), sine(440)], format="WAVEX")
    left, right = tuiseq.render(write("a.wav", without(data, b"fmt ", 28, struct.pack("<I", 0x23))), raw=True).T
    assert rms(left) == 0 < rms(right), "the third is the rear right"


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.m4a", b"\0\0\0\x20ftypM4A ", "AAC"),
        ("a.wav", b"\0\0\0\x20ftypM4A ", "AAC"),
        ("a.wma", b"\x30\x26\xb2\x75", "Windows Media"),
        ("a.bin", b"RIFF\0\0\0\0WAVE", "must end in .wav"),
    ],
)
def test_audio_that_cannot_be_played_is_named(write, name, start, cause):
    with pytest.raises(tuiseq.InputError, match=cause):
        tuiseq.load(write(name, start + bytes(6_000_000)))


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize(("hz", "phase"), [(100, 1.5), (100, 0), (1000, 0.7)])
@pytest.mark.parametrize("score", ["loop.wav", "a.dj"])
def test_a_seamless_loop_stays_so_at_another_rate(write, score, hz, phase, raw):
    soundfile.write("loop.wav", 0.4 * np.sin(2 * np.pi * hz * np.arange(RATE) / RATE + phase), RATE, "FLOAT")
    write("a.dj", "repeat(amount:4 wave('loop.wav'))")
    sound = tuiseq.render(score, loops=3, rate=48000, raw=raw)[24000:120000, 0]
    assert decibels(abs(sound[24000:72000] - np.roll(sound, 480)[24000:72000]).max() / sound.max()) < -50


def test_a_loop_whose_length_falls_between_frames_has_no_gap():
    soundfile.write("loop.wav", 0.4 * np.cos(2 * np.pi * 50 * np.arange(22051) / 22051), RATE, "FLOAT")
    sound = tuiseq.render("loop.wav", loops=20, rate=48000)[999:-999, 0]
    assert abs(np.diff(sound)).max() < 0.4 * 2 * np.pi * 100 / 48000 * 1.1


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize("bpm", [None, 120])
def test_a_loop_whose_ends_do_not_meet_does_not_click(rate, bpm):
    soundfile.write("loop.wav", 0.4 * np.cos(2 * np.pi * 100 * np.arange(RATE + 220) / RATE), RATE, "FLOAT")
    sound = tuiseq.render("loop.wav", loops=3, rate=rate, bpm=bpm)[:, 0]
    assert abs(np.diff(np.r_[0, sound, 0])).max() < 0.01  # the jump is 0.8, and the wave's own steps 0.006


def test_a_hit_at_the_start_stays_sharp():
    soundfile.write("hit.wav", hit := sine(2000) * np.exp(-np.arange(RATE) / 200), RATE, "FLOAT")
    np.testing.assert_allclose(tuiseq.render("hit.wav")[:999, 0], hit[:999], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "rate", "kept"),
    [("a.mp3", 96000, 48000), ("a.mp3", 88200, 44100), ("a.ogg", 384000, 48000), ("a.flac", 96000, 96000)],
)
def test_a_recording_is_resampled_if_its_format_needs_that(name, rate, kept):
    recorder = Recorder(Path(name), print)
    recorder.take(np.tile(sine(440, 2, rate=rate), (2, 1)).astype("f"), rate)
    recorder.stop()
    recorder.thread.join()
    audio, written = soundfile.read(name)
    assert (written, len(audio), round(peak_hz(audio[:, 0], kept))) == (kept, 2 * kept, 440)
    assert not recorder.failed and not Path("a.wav").exists()


def test_a_float_rf64_file_holds_no_time_of_day():
    for name in ("a.wav", "b.wav"):
        with AudioFormat(bits=32).open(Path(name), expected_frames=10**10) as file:
            file.write(np.ones((9, 2)))
        time.sleep(1.1 * (name == "a.wav"))
    assert Path("a.wav").read_bytes().startswith(b"RF64") and Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_a_chained_ogg_plays_every_stream(write, subtype):
    streams = [encoded("a.ogg", sine(hz, rate=48000), 48000, subtype=subtype) for hz in (300, 500, 700)]
    audio = played(write, "chain.ogg", b"".join(streams))
    assert len(audio) == pytest.approx(3 * RATE, rel=0.01)
    assert [round(peak_hz(audio[n * RATE : (n + 1) * RATE])) for n in range(3)] == [300, 500, 700]


def test_a_chained_ogg_whose_streams_differ_in_rate_is_refused(write):
    streams = [encoded("a.ogg", sine(300, rate=rate), rate) for rate in (44100, 22050)]
    with pytest.raises(tuiseq.InputError, match=r"chain\.ogg.*its streams differ in rate"):
        played(write, "chain.ogg", b"".join(streams))
