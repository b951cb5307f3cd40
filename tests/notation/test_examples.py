"""Every score that the project shows: those in `scores/`, and those in the docs."""

import re
from pathlib import Path

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from tests.measure import RATE, sine
from tests.scores import notes_of, read
from tuiseq.disk.scores import ReadOptions, is_score_name, read_data, read_score
from tuiseq.notation import NOTATIONS

ROOT = Path(__file__).parents[2]
IN_DOCS = {
    f"{page.stem}-{number}": example
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, example in enumerate(re.findall(r"```(rtttl|solfege|dj)\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
}
EXAMPLES = IN_DOCS | {
    str(path.relative_to(ROOT)): (read_score(path, ReadOptions()).notation, path.read_text("utf-8"))
    for path in sorted(ROOT.glob("scores/**/*"))
    if is_score_name(path.name)
}


@pytest.fixture(autouse=True)
def recordings(private_home):
    Path("samples/hit").mkdir(parents=True)
    for name in ("rain.wav", "bell.flac", "break.wav", "samples/zap.wav", "samples/hit/1.wav"):
        soundfile.write(name, sine(300), RATE)


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_reads_cleanly_and_its_notation_shows(name):
    notation, text = EXAMPLES[name]
    reading = read(text, None)
    assert (reading.notation, reading.describe()) == (notation, "") and reading.score.seconds > 0


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_prefix_is_a_score_or_a_located_error(name):
    notation, text = EXAMPLES[name]
    for end in range(len(text)):
        reading = read(text[:end], notation)
        assert bool(reading.score) != bool(reading.errors)
        assert all(0 <= found.span.start <= end for found in reading.diagnostics)
        assert not reading.errors or reading.describe().startswith("score:")


@pytest.mark.parametrize("notation", NOTATIONS)
@given(data=st.data())
def test_shuffled_words_are_a_score_or_an_error(notation, data):
    words = sorted(
        {word for kind, text in EXAMPLES.values() if kind == notation for word in re.findall(r"\w+|\W", text)}
    )
    reading = read("".join(data.draw(st.lists(st.sampled_from(words), max_size=40))), notation)
    assert bool(reading.score) != bool(reading.errors)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("text", ["Été:d=4,o=4,b=120:\na, b", "Título: É\nlá si", "% É\netirer(facteur:0.5 [a b])"])
def test_however_it_is_saved_it_reads_the_same(text, encoding, line_end):
    data = text.replace("\n", line_end).replace(" ", "\xa0").encode(encoding)
    assert notes_of(read_data(data, Path("a.txt"), ReadOptions())) == [(0, 0.5, 69), (0.5, 0.5, 71)]


def test_prose_is_not_taken_for_a_score():
    assert "--format" in read("Dear all, the rehearsal is at ten.", None).describe()
