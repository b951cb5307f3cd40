"""Taking a voice out of a file that has buses, and copying and renaming its sections."""

from itertools import permutations

import pytest

from tests.scores import read
from tuiseq.language.sections import with_copy, with_renamed
from tuiseq.language.voices import parted

PARTS = {
    "saw": "% the lead\nInstrument: saw\ndo\noutput: beat\nSection: verse\nre\n",
    "sine": "Instrument: sine\nmi\n",
    "beat": "% together\nBus: beat\ndepth = 30\npan: depth\nSection: drop\nKey: D\ngain: -3\n",
    "delay": "Bus: delay\nfeedback: 60\n",
}


def score_of(text):
    reading = read(text, "solfege")
    assert reading.diagnostics == ()
    return reading.score


@pytest.mark.parametrize("order", list(permutations(PARTS)), ids="-".join)
def test_the_buses_stay_whole_wherever_they_stand(order):
    text = "Speed: 90\n" + "".join(PARTS[name] for name in order)
    voices = [name for name in order if name in ("saw", "sine")]
    for number, name in enumerate(voices):
        alone, without = parted(text, number, 2)
        assert alone == f"Speed: 90\n{PARTS[name]}"
        assert without.endswith("".join(PARTS[other] for other in order if other != name))
        assert [voice.name for voice in score_of(without).voices] == [voices[1 - number]]
        assert score_of(without).scenes == score_of(text).scenes


@pytest.mark.parametrize(
    ("text", "alone", "without"),
    [
        ("do\nBus: a\ngain: -3", "do\n", "Bus: a\ngain: -3\n"),
        ("Bus: a\nInstrument: saw\ndo", "Instrument: saw\ndo\n", "Bus: a\n"),
        ("Instrument: saw\ndo\nBus: a\nKey: D", "Key: D\nInstrument: saw\ndo\n", "Bus: a\nKey: D\n"),
        ("Instrument: saw\nside = 9\ndo\nBus: a\npan: side", "Instrument: saw\ndo\n", "side = 9\nBus: a\npan: side\n"),
        ("Instrument: saw\nriff\nBus: a\nriff = do", "riff = do\nInstrument: saw\nriff\n", "Bus: a\n"),
        # Under the ready-made delay, this header would be the delay's time.
        ("Bus: delay\nInstrument: saw\ntime: 3/4\ndo", "time: 3/4\nInstrument: saw\ndo\n", "time: 3/4\nBus: delay\n"),
        (
            "Bus: a\nInstrument: saw\ndo\nSection: x\nKey: D",
            "Instrument: saw\ndo\nSection: x\n",
            "Section: x\nKey: D\nBus: a\n",
        ),
    ],
)
def test_the_only_voice_leaves_the_buses_and_the_headers(text, alone, without):
    assert parted(text, 0, 1) == (alone, without)
    assert score_of(without).voices == ()


def test_a_voices_new_section_stands_above_the_next_bus():
    text = "Instrument: saw\ndo\n\n% together\nBus: a\nSection: x\ngain: -3\n"
    assert with_copy(text, score_of(text), 0, None, "y", True) == text.replace("do\n", "do\nSection: y\ndo\n")


def test_a_copy_takes_nothing_of_the_bus_below():
    text = "Instrument: saw\nSection: x\nre\nsend a: 5\nbus: a\npan: 9\nSection: x\ngain: -3\n"
    copied = text.replace("bus:", "Section: y\nre\nsend a: 5\nbus:")
    assert with_copy(text, score_of(text), 0, "x", "y", True) == copied


def test_a_section_is_renamed_under_a_bus_too_but_a_bus_of_its_name_is_not():
    text = "do\noutput: x\nSection: {0}\nre\nBus: x\nSection: {0}\ngain: -3\n"
    assert with_renamed(text.format("x"), "solfege", ["x"], "x", "y") == text.format("y")
