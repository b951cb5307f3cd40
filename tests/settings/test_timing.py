from fractions import Fraction
from typing import NamedTuple

from tuiseq.settings.timing import SetTime


class File(NamedTuple):
    bpm: Fraction
    bar: Fraction
    length: Fraction
    one_pass: Fraction
    conducts: bool = False
    pickup: Fraction = Fraction(0)


# A pass takes 6 s of the waltz, and 4 s of the march. The waltz's notes end a beat before its bar does.
FILES = {"march": File(*map(Fraction, (120, 4, 8, 8))), "waltz": File(*map(Fraction, (60, 3, 5, 6)))}


def test_without_a_tempo_the_file_that_takes_longest_leads():
    time = SetTime(None, FILES)
    assert (time.lead_name, time.bpm, time.bar_seconds) == ("waltz", 60, 3)


def test_with_a_tempo_the_file_with_the_most_beats_leads():
    time = SetTime(80, FILES)
    assert (time.lead_name, time.bpm, time.bar_seconds) == ("march", 80, 3)


def test_the_last_pass_ends_with_the_longest_score_that_plays():
    time = SetTime(None, FILES)
    assert time.seconds_of_passes(2, FILES) == 11
    assert time.seconds_of_passes(2, ["march"]) == 8


def test_an_empty_set_has_the_default_tempo():
    assert SetTime(None, {}).bar_seconds == 2
