"""A sample's own root note and sustain loop, and samples that cannot be played."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.liveset.heard import channel_of
from tests.liveset.test_sampler import heard, score
from tests.measure import RATE, between_harmonics, part, peak_hz, rms, sine
from tests.sets import engine_for, open_set, play
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.disk.audio.inspecting import inspect_audio


def chunk(name, data, order="<"):
    return name + struct.pack(f"{order}I", len(data)) + data


def encoded(audio, rate, kind, subtype=None):
    soundfile.write(stream := io.BytesIO(), audio, rate, subtype, format=kind)
    return stream.getvalue()


def wav(audio, root, loop=(), cents=0, mode=0, rate=RATE):
    """A loop's end is exclusive here, and inclusive in the file."""
    loops = struct.pack("<6I", 0, mode, loop[0], max(loop[1] - 1, 0), 0, 0) if loop else b""
    marks = struct.pack("<9I", 0, 0, 0, root, round(cents / 100 * 2**32), 0, 0, bool(loop), 0) + loops
    return chunk(b"RIFF", encoded(audio, rate, "WAV", "FLOAT")[8:] + chunk(b"smpl", marks))


def aiff(audio, root, loop=(), cents=0, rate=RATE):
    places = struct.pack(">H", len(loop)) + b"".join(struct.pack(">HIH", n, at, 0) for n, at in enumerate(loop, 1))
    marks = struct.pack(">6b7h", root, -cents, 0, 127, 1, 127, 0, bool(loop), 1, 2, 0, 0, 0)
    extra = chunk(b"MARK", places, ">") + chunk(b"INST", marks, ">")
    return chunk(b"FORM", encoded(audio, rate, "AIFF", "PCM_24")[8:] + extra, ">")


FORMATS = pytest.mark.parametrize(("name", "make"), [("s.wav", wav), ("s.aiff", aiff)])


@FORMATS
@pytest.mark.parametrize(
    ("root", "cents", "lines", "semitones"),
    [
        (45, 0, '"a2"', 0),
        (45, 0, '"0"', 15),
        (45, 25, '"a2"', -0.25),
        (45, 0, '"x"', 0),
        (45, 0, 'slices: 2\n"0"', 0),
        (0, 0, '"c4"', 0),
        (45, 0, 'root: c4\n"d4"', 2),
        (45, 0, 'root: 59.5\n"c4"', 0.5),
        (0, 0, 'root: F#3\n"g3"', 1),
        (45, 0, 'root: auto\n"a3"', 12),
    ],
)
def test_notes_start_from_the_root(write, name, make, root, cents, lines, semitones):
    write(name, make(sine(300, 2), root, cents=cents))
    hz = peak_hz(part(heard(lines, f"file={name}"), 0.1, 0.6))
    assert 12 * np.log2(hz / 300) == pytest.approx(semitones, abs=0.01)


@FORMATS
@pytest.mark.parametrize("rate", [RATE, 32000])
@pytest.mark.parametrize(("word", "ratio"), [("c4", 1), ("g4", 2 ** (7 / 12))])
def test_a_held_note_loops_in_tune_and_without_a_seam(write, name, make, rate, word, ratio):
    write(name, make(sine(rate / 100, 0.1, rate=rate), 60, (rate // 10 - 100, rate // 10), rate=rate))
    audio, hz = heard(f'"{word}"', f"file={name}"), rate / 100 * ratio
    assert peak_hz(part(audio, 3, 4)) == pytest.approx(hz, abs=0.05)
    assert between_harmonics(part(audio, 0.05, 4), hz, 30) < -75
    assert rms(part(audio, 3, 4)) == pytest.approx(rms(part(audio, 0.02, 0.05)), rel=0.02)
    assert not part(audio, 4.1, 5).any()


STAIRS = np.repeat([0.1, 0.2, 0.3, 0.4], RATE // 4)


@pytest.mark.parametrize(
    ("marks", "lines", "stairs"),
    [
        ({}, '"c4"', "12323232"),
        ({"mode": 1}, '"c4"', "12332233"),
        ({}, '"x"', "12340000"),
        ({}, 'loop: off\n"c4"', "12340000"),
        ({}, 'loop: on\n"c4"', "12341234"),
        ({}, 'loop: on\nbegin: 50\n"c4"', "34343434"),
        ({}, 'loop: on\nbegin: 25\nrate: -1\n"c4"', "43243243"),
        ({}, 'begin: 50\n"c4"', "32323232"),
        ({}, 'begin: 75\n"c4"', "40000000"),
        ({}, 'end: 50\n"c4"', "12000000"),
        ({}, 'rate: -1\n"c4"', "43210000"),
        ({"loop": (0, 0)}, '"c4"', "12340000"),
        ({"loop": (RATE // 2, 9 * RATE)}, '"c4"', "12343434"),
    ],
)
def test_what_a_note_repeats(write, marks, lines, stairs):
    write("s.wav", wav(STAIRS, 0, **{"loop": (RATE // 4, 3 * RATE // 4), **marks}))
    audio = heard(lines, "file=s.wav")
    assert "".join(str(round(audio[(2 * n + 1) * RATE // 8] / 0.027)) for n in range(8)) == stairs


def test_a_stereo_loop_does_not_depend_on_the_block_size(write):
    write("s.wav", wav(np.random.default_rng(1).uniform(-0.5, 0.5, (300_000, 2)), 60, (10, 900), mode=1, rate=48000))
    whole, cut = (play(engine_for(open_set(score('"e4"', "file=s.wav"))), 1, block) for block in (30000, 777))
    np.testing.assert_allclose(whole, cut, atol=1e-6)
    assert abs(np.corrcoef(whole)[0, 1]) < 0.2


def test_a_root_in_dj(write):
    write("s.wav", wav(sine(300, 2), 45))
    audio = tuiseq.render(write("a.dj", "instrument(name:sampler file:'s.wav' root:'a#3' loop:off [a#4])"))[:, 0]
    assert peak_hz(part(audio, 0.1, 0.6)) == pytest.approx(600, abs=0.5)


@pytest.mark.parametrize(("tag", "before"), [(0x674F, b""), (0x6771, chunk(b"JUNK", bytes(100)))])
def test_ogg_inside_wav_is_named(write, cli, tag, before):
    form = chunk(b"fmt ", struct.pack("<HHIIHH", tag, 1, RATE, 8000, 1, 16))
    write("s.wav", chunk(b"RIFF", b"WAVE" + before + form + chunk(b"data", encoded(sine(300, 1), RATE, "OGG"))))
    assert "it is Ogg Vorbis inside WAV" in cli("check", score('"x"', "file=s.wav"), code=1).err


def spoilt(kind):
    data = encoded(np.random.default_rng(0).uniform(-0.3, 0.3, 3 * RATE), RATE, kind)
    return data[: len(data) // 2] + bytes(3000) + data[len(data) // 2 + 3000 :]


@pytest.mark.parametrize(
    ("path", "files", "place"),
    [
        ("a.solfege", {"a.solfege": 'Instrument: sampler\n"~ s"'}, "a.solfege:2:4"),
        ("a.solfege", {"a.solfege": 'Instrument: sampler\n"s"', "tuiseq.toml": "version = 2"}, "a.solfege:2:2"),
        ("a.dj", {"a.dj": "[wave('samples/s.{}')]"}, "a.dj:1:"),
        ("samples/s.{}", {}, "samples/s."),
        (".", {"a.solfege": "do", "tuiseq.toml": 'version = 2\n[tracks."samples/s.{}"]'}, "samples/s."),
        (
            ".",
            {"a.solfege": "do", "tuiseq.toml": 'version = 2\n[tracks."a.solfege"]\ninstrument = "sampler:file=s"'},
            "tuiseq.toml:3:",
        ),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("kind", ["flac", "mp3"])
def test_check_finds_audio_that_is_damaged_in_its_middle(write, cli, kind, path, files, place):
    write(f"samples/s.{kind}", spoilt(kind))
    for name, text in files.items():
        write(name, text.format(kind))
    (error,) = (line for line in cli("check", path.format(kind), code=1).err.splitlines() if "error" in line)
    assert error.startswith(place)
    assert "the audio is damaged, about 1 s from its start" in error


def test_check_finds_a_hole_in_an_ogg(write, cli):
    write("samples/s.ogg", spoilt("OGG"))
    assert "s of it cannot be decoded" in cli("check", score('"s"'), code=1).err


@pytest.mark.parametrize("rate", [8000, 48000])
@pytest.mark.parametrize(("kind", "subtype"), [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", None), ("FLAC", None)])
def test_whole_audio_decodes_to_its_end(write, kind, subtype, rate):
    path = write(f"s.{kind}", encoded(sine(300, 2, rate=rate), rate, kind, subtype))
    assert inspect_audio(path, decodes=True).seconds == 2


def test_check_finds_a_sample_that_is_too_long(write, cli):
    write("samples/s.flac", encoded(np.zeros(1801 * 1000), 1000, "FLAC"))
    assert "3:2: error: 's.flac' is longer than a sample may be" in cli("check", score('"s"'), code=1).err


@pytest.mark.parametrize(("line", "release", "named"), [("root: c4", 300, []), ("release: 900", 900, ["release"])])
def test_a_new_line_warns_only_if_it_replaces_a_saved_value(write, line, release, named):
    write("s.wav", wav(sine(300, 1), 45))
    score('"c4"', "file=s.wav")
    write("tuiseq.toml", 'version = 2\n[tracks."a.solfege"]\ninstrument = "sampler:file=s.wav,release=300"')
    open_set(Path()).settings.save()
    score(f'{line}\n"c4"', "file=s.wav")
    liveset = open_set(Path())
    assert channel_of(liveset, "a.solfege").instrument.values["release"] == release
    warnings = [one.message for reading in liveset.readings for one in reading.diagnostics]
    assert warnings == [
        f"'a.solfege' has changed sampler/{name} since the set was saved, and the score's value plays" for name in named
    ]


def test_the_root_shows_as_a_note_and_steps_from_auto_to_middle_c():
    root = INSTRUMENTS["sampler"].parameter("root")
    assert [root.show(root.parse(text)) for text in ("auto", "45", "bb3", "45.2")] == ["auto", "a2", "a#3", "45.2"]
    assert [root.nudge(-1, 1), root.nudge(-1, -1), root.nudge(60, -1)] == [60, -1, 59]
