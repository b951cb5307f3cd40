"""File names that text cannot hold as they are."""

import tomllib
from pathlib import Path

import mido
import pytest
import soundfile

import tuiseq
from tests.liveset.heard import gains, turn
from tests.measure import RATE, peak_hz, sine
from tests.sets import open_set
from tuiseq.export.exporting import export

COMPOSED, DECOMPOSED = "\u00e9t\u00e9", "e\u0301te\u0301"


def test_scores_whose_names_differ_only_in_normalization_are_two_tracks(write):
    write(f"set/{COMPOSED}.solfege", "do")
    write(f"set/{DECOMPOSED}.solfege", "mi")
    liveset = open_set(Path("set"))
    export(liveset, Path("a.mid"))
    assert {message.note for message in mido.MidiFile("a.mid") if message.type == "note_on"} == {60, 64}
    for name, gain in zip(liveset.parts, (-1, -2), strict=True):
        turn(liveset, name, gain=gain)
    liveset.settings.save()
    assert len(tomllib.loads(Path("set/tuiseq.toml").read_text())["tracks"]) == 2
    assert gains(open_set(Path("set"))) == gains(liveset)


@pytest.mark.parametrize("written", [COMPOSED, DECOMPOSED])
@pytest.mark.parametrize("named_by", ["tuiseq.toml", "sampler", "wave", "MIDI"])
def test_a_file_with_a_decomposed_name_can_be_named(write, written, named_by):
    Path(f"set/{DECOMPOSED}").mkdir(parents=True)
    soundfile.write(f"set/{DECOMPOSED}/{DECOMPOSED}.wav", sine(440), RATE)
    export(open_set(write("a.solfege", "la4")), Path(f"set/{DECOMPOSED}/{DECOMPOSED}.mid"))
    name = f"{written}/{written}"
    file, text = {
        "tuiseq.toml": ("tuiseq.toml", f'version = 2\n[tracks."{name}.wav"]'),
        "MIDI": ("tuiseq.toml", f'version = 2\n[tracks."{name}.mid"]\ninstrument = "sine"'),
        "sampler": ("a.solfege", f"Instrument: sampler\nfile: {name}.wav\ndo4"),
        "wave": ("a.dj", f"wave('{name}.wav')"),
    }[named_by]
    write(f"set/{file}", text)
    assert peak_hz(tuiseq.render("set", seconds=0.5)[:, 0]) == pytest.approx(440, abs=2)
