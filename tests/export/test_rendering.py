import io
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, amplitude_at, peak_hz, rms, sine
from tests.sets import open_set
from tuiseq.disk.audio.dither import Dither
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.export.rendering import Rendering, RenderLength

FORMATS = {"wav": "PCM_16", "flac": "PCM_16", "ogg": "VORBIS", "mp3": "MPEG_LAYER_III"}


@pytest.fixture
def tune(write):
    return write("a.rtttl", "a:d=2,o=4,b=240:a")


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_holds_the_sound(tune, suffix):
    tuiseq.render_file(tune, output=f"a.{suffix}", instrument="sine")
    audio, rate = soundfile.read(f"a.{suffix}")
    assert (soundfile.info(f"a.{suffix}").subtype, rate, audio.shape[1]) == (FORMATS[suffix], RATE, 2)
    assert peak_hz(audio[:, 0]) == pytest.approx(440, abs=0.1)


def test_the_same_input_gives_the_same_bytes(tune):
    def render_all():
        for suffix in FORMATS:
            tuiseq.render_file(tune, output=f"a.{suffix}", bits=24 if suffix == "flac" else 32)
        tuiseq.render_file(tune, output="dithered.wav")
        return [Path(name).read_bytes() for name in ("dithered.wav", *(f"a.{suffix}" for suffix in FORMATS))]

    first = render_all()
    time.sleep(1.1)  # headers can hold the time of day
    assert render_all() == first


def test_16_bits_are_dithered_unless_raw(tune, write):
    write("tuiseq.toml", 'version = 1\n[tracks."a.rtttl"]\npan = -100')

    def error_in_steps(path, raw):
        exact = tuiseq.render(".", raw=raw, seconds=0.5, tail=0) * 32768
        tuiseq.render_file(".", output="out/a.wav", stems="out/stems", raw=raw, seconds=0.5, tail=0)
        return (soundfile.read(path, dtype="int16")[0] - exact.clip(-32768, 32767)).T

    Path("out").mkdir()
    (mix, silent), (stem, _) = error_in_steps("out/a.wav", False), error_in_steps("out/stems/01-a.wav", False)
    assert (rms(mix), rms(stem)) == pytest.approx((0.5, 0.5), abs=0.02) and abs(silent).max() < 0.01
    assert np.corrcoef(mix, stem)[0, 1] < 0.4  # they have only the rounding in common
    assert abs(error_in_steps("out/a.wav", True)).max() <= 0.5


def test_dither_keeps_a_tone_under_one_step_and_leaves_silence_silent():
    audio = np.float32([np.r_[sine(1000, amplitude=0.4 / 32768), np.zeros(500), np.full(500, 1e-17)]] * 2)

    def written(block):
        dither, firsts = Dither(0), range(0, audio.shape[1], block)
        return np.vstack([AudioFormat().frames_of(audio[:, first : first + block], dither) for first in firsts])

    steps = written(4096)
    assert np.array_equal(steps, written(333)) and not steps[RATE:].any()
    assert amplitude_at(steps[:RATE, 0], 1000) == pytest.approx(0.4, abs=0.02)
    assert amplitude_at(steps[:RATE, 0], 3000) < 0.02 and not np.array_equal(*steps.T)


def test_rate_bits_and_mono_through_standard_streams(cli):
    options = ["--rate", 48000, "--bits", 24, "--mono", "--raw"]
    info = soundfile.info(io.BytesIO(cli("render", "-", "-o", "-", *options, stdin=b"a:b=120:c").stdout))
    assert (info.samplerate, info.subtype, info.channels, info.frames) == (48000, "PCM_24", 1, 24000)


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ({"raw": True}, 0.5),
        ({"loops": 3, "tail": 0}, 2.5),
        ({"seconds": 1.2, "tail": 0.3}, 1.5),
        ({"bpm": 60, "tail": 0}, 2),
    ],
)
def test_lengths(tune, options, seconds):
    assert len(tuiseq.render(tune, **options)) == round(seconds * RATE)


def test_shorter_files_loop_beneath_the_longest(tune, write):
    audio = tuiseq.render(tune, write("b.rtttl", "b:d=1,b=240:p,p,p"), instrument="sine", raw=True)[:, 0]
    assert len(audio) == 3 * RATE and amplitude_at(audio[2 * RATE :][: RATE // 2], 440) > 0.49


def test_tails_ring_across_their_gaps_and_end_in_silence(tune):
    audio = tuiseq.render(tune, fx=["delay:time=2000,feedback=0"])[:, 0]
    assert 2.5 < len(audio) / RATE < 2.6 and rms(audio[2 * RATE :]) > 0.01 and abs(audio[-1]) < 1e-4


def test_an_endless_tail_is_faded_at_30_seconds(tune):
    audio = tuiseq.render(tune, fx=["delay:feedback=100"])[:, 0]
    assert len(audio) / RATE == pytest.approx(30.5, abs=0.01) and abs(audio[-20:]).max() < 1e-3


def test_stems_add_up_to_the_mix(tune, write):
    write("b.rtttl", "b:d=4,b=200:c,e,g")
    write("tuiseq.toml", 'version = 1\n[tracks."b.rtttl"]\npan = 40\ngain = -6\neffects = [{type = "delay"}]')
    tuiseq.render_file(".", output="mix.wav", bits=32, stems="stems")
    stems = sorted(Path("stems").iterdir())
    assert [path.name for path in stems] == ["01-a.wav", "02-b.wav"]
    assert np.allclose(sum(soundfile.read(path)[0] for path in stems), soundfile.read("mix.wav")[0], atol=1e-6)


def test_stems_follow_the_numbers_of_their_tracks(tune, write):
    write("b.rtttl", "b:d=2,o=5,b=240:a")
    write("tuiseq.toml", 'version = 3\n[tracks."b.rtttl"]\nnumber = 1')
    tuiseq.render_file(".", output="mix.wav", stems="stems", instrument="sine")
    pitches = {path.name: peak_hz(soundfile.read(path)[0][:, 0]) for path in Path("stems").iterdir()}
    assert pitches == pytest.approx({"01-b.wav": 880, "02-a.wav": 440}, abs=0.5)


def test_an_interrupted_render_leaves_the_old_file(tune, write):
    old = write("out.wav", "precious")

    def interrupt(frames):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Rendering(open_set(tune), RATE, RenderLength(), raw=False).write(
            old, AudioFormat(), progress=lambda label, frames: nullcontext(interrupt)
        )
    assert old.read_text() == "precious" and sorted(Path().iterdir()) == [tune, old]


def test_a_terminal_gets_a_progress_bar(tune, terminal):
    terminal.run("render", str(tune), "-o", "long.flac", "--seconds", "20000", "--fx", "reverb")
    terminal.wait_for_text("Rendering long.flac ━")
    terminal.press("C-c")
    assert terminal.exit_code() == 130 and list(Path().iterdir()) == [tune]
