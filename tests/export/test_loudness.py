import io
import re
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.ebur128 import reference_loudness
from tests.measure import RATE, decibels, lufs, true_peak
from tests.sets import open_set
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.export.rendering import Rendering, RenderLength

TONE = "Instrument: sine\nSi4"  # near 1 kHz, where a stereo sine has the loudness of its peak
DRUMS = 'Instrument: drums:kit=909\n"bd*4, ~ sd, hh*8"\npan: -30'
CLICKS = 'Instrument: drums\n"hh ~ ~ ~"'


@pytest.fixture
def tone(write):
    return write("a.solfege", TONE)


def printed_levels(said):
    return tuple(map(float, re.search(r"Loudness: (\S+) LUFS, true peak (\S+) dBTP", said).groups()))


def levels_of(file):
    frames, rate = soundfile.read(file, always_2d=True)
    return reference_loudness(frames, rate)[0], max(map(true_peak, frames.T))


@pytest.mark.parametrize("options", ["a.wav", "a.flac --mono --rate 96000", "a.ogg", "a.mp3 --mono"])
def test_render_tells_the_levels_of_the_file(write, cli, options):
    said = cli("render", write("a.solfege", DRUMS), "--fx", "gain:db=12", "-o", *options.split()).err
    assert printed_levels(said) == pytest.approx(levels_of(options.split()[0]), abs=0.15)


@pytest.mark.parametrize("bits", [16, 32])
def test_a_raw_render_is_measured_as_its_format_clips_it(tone, cli, bits):
    said = cli("render", tone, "--raw", "--fx", "gain:db=12", "--bits", bits, "-o", "a.wav").err
    assert printed_levels(said) == pytest.approx(levels_of("a.wav"), abs=0.15)
    assert said.endswith(", no limiter\n")


def test_render_tells_how_far_the_limiter_worked(tone, cli):
    over = decibels(abs(tuiseq.render(tone)).max()) + 20 + 0.3
    said = cli("render", tone, "--fx", "gain:db=20", "-o", "a.wav").err
    assert float(re.search(r"limited by up to (\S+) dB", said)[1]) == pytest.approx(over, abs=0.15)


@pytest.mark.parametrize("suffix", ["wav", "ogg", "mp3"])
@pytest.mark.parametrize(
    ("score", "options", "line", "warning"),
    [
        ("Instrument: midi\nla", "", "Loudness: silence", "the render is silent"),
        (TONE, "--seconds 0 --tail 0", "Loudness: silence", "the render is silent"),
        (TONE, "--seconds 0.01 --tail 0", "Loudness: too short to measure, true peak -", "loudness is measured over"),
    ],
)
def test_a_render_without_a_loudness_says_why(write, cli, suffix, score, options, line, warning):
    command = "render", write("a.solfege", score), "-o", f"a.{suffix}", *options.split()
    assert line in cli(*command).err
    assert f"warning: cannot reach -14 LUFS: {warning}" in cli(*command, "--loudness", "-14").err


@pytest.mark.parametrize(
    ("score", "target", "options"),
    [
        (TONE, -50, {}),
        (TONE, -5, {"rate": 22050}),
        (DRUMS, -14, {}),
        (DRUMS, -14, {"rate": 96000, "bits": 24}),
        (DRUMS, -14, {"mono": True}),
        (DRUMS, -10, {}),
        (DRUMS, -14, {"output": "a.ogg"}),
        (DRUMS, -14, {"output": "a.mp3", "rate": 22050}),
        (DRUMS, -14, {"output": "a.mp3", "mono": True}),
    ],
)
@pytest.mark.filterwarnings("ignore:to get so loud")
def test_the_loudness_is_reached_under_the_ceiling(write, score, target, options):
    options = {"output": "a.wav"} | options
    tuiseq.render_file(write("a.solfege", score), loudness=target, seconds=4, **options)
    loudness, peak = levels_of(options["output"])
    assert loudness == pytest.approx(target, abs=0.3)
    assert peak < -1


def test_a_mix_under_the_absolute_gate_is_brought_up(write, cli):
    quiet = write("a.solfege", f"{TONE}\ngain: -60")
    assert "Loudness: under -70 LUFS" in cli("render", quiet, "-o", "a.wav").err
    assert lufs(tuiseq.render(quiet, loudness=-20)) == pytest.approx(-20, abs=0.1)


def test_only_the_gain_changes_if_the_peaks_fit(tone):
    plain, louder = tuiseq.render(tone, tail=0.1), tuiseq.render(tone, tail=0.1, loudness=-10)
    assert abs(louder - plain * 10 ** ((-10 - lufs(plain)) / 20)).max() < 0.003


def test_standard_output_gets_the_sound_and_standard_error_the_levels(tone, cli):
    done = cli("render", tone, "-o", "-", "--loudness", "-20")
    assert lufs(soundfile.read(io.BytesIO(done.stdout))[0]) == pytest.approx(-20, abs=0.1)
    assert re.fullmatch(r"Loudness: -20\.0 LUFS, true peak -\S+ dBTP, not limited\n", done.err)


def test_a_loudness_out_of_reach_gives_the_nearest(write, cli):
    said = cli("render", write("a.solfege", CLICKS), "-o", "a.wav", "--loudness", "-5").err
    loudness, peak = levels_of("a.wav")
    assert float(re.search(r"cannot reach -5 LUFS.* nearest, (\S+) LUFS", said)[1]) == pytest.approx(loudness, abs=0.1)
    assert loudness > lufs(tuiseq.render("a.solfege")) + 6
    assert peak < -1
    assert "peaks were clipped" in said


def test_the_python_api_warns_of_a_loudness_out_of_reach(write):
    silent = write("a.solfege", "Instrument: midi\nla")
    with pytest.warns(UserWarning, match="cannot reach -14 LUFS"):
        tuiseq.render(silent, loudness=-14)
    with pytest.warns(UserWarning, match="cannot reach -14 LUFS"):
        tuiseq.render_file(silent, output="a.wav", loudness=-14)


def test_stems_keep_their_level(tone):
    tuiseq.render_file(tone, output="a.wav", stems="plain", tail=0.1)
    tuiseq.render_file(tone, output="a.wav", stems="louder", tail=0.1, loudness=-6)
    assert Path("louder/01-a.wav").read_bytes() == Path("plain/01-a.wav").read_bytes()


@pytest.mark.parametrize(
    ("options", "words"),
    [("14", "from -50 to -5"), ("-51", "from -50 to -5"), ("nan", "from -50 to -5"), ("-14 --raw", "the limiter")],
)
def test_a_wrong_loudness_is_refused(tone, cli, options, words):
    assert words in cli("render", tone, "-o", "a.wav", "--loudness", *options.split(), code=2).err


def test_a_take_can_be_rendered_at_a_loudness(tone, cli):
    cli("library", "save", "one", tone)
    cli("library", "render", "one", "-o", "a.wav", "--loudness", "-20")
    assert lufs(soundfile.read("a.wav")[0]) == pytest.approx(-20, abs=0.1)


def test_each_pass_fills_a_bar_of_its_own(tone):
    shares = {}

    @contextmanager
    def progress(label, frames):
        yield lambda done: shares.update({label: done / frames})

    rendering = Rendering(open_set(tone), RATE, RenderLength(tail=0), raw=False, loudness=-14)
    rendering.write(Path("a.wav"), AudioFormat(), progress=progress)
    passes = ["Rendering a.wav", "Finding the gain, pass 1", "Finding the gain, pass 2", "Writing a.wav"]
    assert shares == dict.fromkeys(passes, 1)


def test_a_full_temporary_folder_is_explained(tone, cli):
    resource = pytest.importorskip("resource")
    tuiseq.render_file(tone, output="a.wav", loudness=-14)
    old = soundfile.read("a.wav")[0]

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    said = cli("render", tone, "-o", "a.wav", "--loudness", "-20", code=1, preexec_fn=limit_files).err
    assert "cannot keep audio here" in said
    assert np.array_equal(soundfile.read("a.wav")[0], old)
