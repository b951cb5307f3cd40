import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scores import about, notes_of, pitches_of, places, read, written


def tune(notes, defaults="d=4,o=5,b=60", **options):
    return read(f"t:{defaults}:{notes}", "rtttl", **options)


@pytest.mark.parametrize(
    ("word", "seconds", "pitch"),
    [
        ("a4", 1, 69),
        ("2c", 2, 72),
        *[(dotted, 0.75, 67) for dotted in ("8g.4", "8g4.", "8.g4")],
        ("g..", 1.75, 79),
        *[(sharp, 1, 78) for sharp in ("f#", "f_", "#f", "f5#", "F♯", "gb")],
        ("e#", 1, 77),
        ("b#", 1, 84),
        ("cb", 1, 71),
        ("h", 1, 83),
        ("bb", 1, 82),
        ("12c0", 1 / 3, 12),
        ("128g9", 1 / 32, 127),
        (" 1 6\nD 6 ", 0.25, 86),
    ],
)
def test_the_forms_of_a_note(word, seconds, pitch):
    reading = tune(word)
    assert notes_of(reading) == about((0, seconds, pitch))
    assert not reading.diagnostics


def test_rests_take_time_and_spare_commas_do_not():
    reading = tune(",c,,2p,d,8p,")
    assert notes_of(reading) == [(0, 1, 72), (3, 1, 74)]
    assert reading.score.seconds == 4.5


@pytest.mark.parametrize(
    ("defaults", "note"),
    [("", (0, 60 / 63, 84)), ("B = 30, O=3", (0, 2, 48)), ("b=112.5,d=8", (0, 30 / 112.5, 84))],
)
def test_defaults(defaults, note):
    assert notes_of(tune("c", defaults)) == about(note)


@pytest.mark.parametrize("name", ["", "Été: l'hiver: 2", "x" * 300])
def test_any_name(name):
    assert read(f"{name}:b=90:c", "rtttl").score.title == name


def test_a_lone_tune_may_be_wrapped_in_its_header():
    assert notes_of(read("t:d=4,\no=4,b=60\n:a", "rtttl")) == [(0, 1, 69)]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("t:b=60,l=2:c", (1, 8)),
        ("t:b=60bpm:c", (1, 3)),
        ("t::c,7d", (1, 6)),
        ("My tunes\nt::c", (1, 1)),
        ("t::c,a\nb", (1, 6)),
    ],
)
def test_what_is_odd_plays_with_a_warning(text, place):
    reading = read(text, "rtttl")
    assert reading.score and places(reading, "warning") == [place]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("t::c,8g28e6", (1, 6), "did you mean '8g2,8e6'"),
        ("t::c d e", (1, 4), "did you mean 'c,d,e'"),
        ("t::c,\n 16", (2, 2), "without a note"),
        ("t::c,4r", (1, 6), "the rest '4p'"),
        ("t::129c", (1, 4), "between 1 and 128"),
        ("t::0c", (1, 4), "between 1 and 128"),
        ("t::c...", (1, 4), "too many dots"),
        ("t::a9", (1, 4), "too high"),
        ("t:b=0:c", (1, 3), "above 0"),
        ("t:o=12:c", (1, 3), "0 to 9"),
        ("t:1=15:c", (1, 3), "not a default"),
        ("t:b=90: , ", (1, 7), "no notes"),
        ("a:b=90:c,dTwo:b=80:e", (1, 14), "run together"),
        ("t:b=0.001:1c", (1, 3), "6 hours"),
        ("", (1, 1), "no tune"),
    ],
)
def test_errors_name_the_cause_and_the_place(text, place, words):
    reading = read(text, "rtttl")
    assert reading.score is None and places(reading) == [place]
    assert words in reading.describe()


def test_every_error_is_reported():
    assert places(read("t:b=x:c,y,\nz", "rtttl")) == [(1, 3), (1, 9), (2, 1)]


COLLECTION = "% a: b: c\nSlow:d=4,o=4,b=60:a,\n// between\na\nFast:d=4,o=4,b=240:c,d\n"


def test_a_collection_plays_each_tune_at_its_own_tempo():
    assert notes_of(read(COLLECTION, "rtttl")) == [(0, 1, 69), (1, 1, 69), (2, 0.25, 60), (2.25, 0.25, 62)]


@pytest.mark.parametrize("wanted", ["fast", "2"])
def test_one_tune_of_a_collection(wanted):
    assert notes_of(read(COLLECTION, "rtttl", tune=wanted)) == [(0, 0.25, 60), (0.25, 0.25, 62)]


def test_a_tune_that_is_not_there():
    assert "did you mean 'Fast'" in read(COLLECTION, "rtttl", tune="Fsat").describe()


NAMES = ["c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b"]


@given(st.lists(st.tuples(st.sampled_from([1, 2, 3, 4, 8, 16, 32]), st.integers(12, 127)), min_size=1))
def test_written_notes_read_back_with_their_spans(notes):
    words = [f"{duration}{NAMES[pitch % 12]}{pitch // 12 - 1}" for duration, pitch in notes]
    reading = tune(" ,\n".join(words))
    assert pitches_of(reading) == [pitch for _, pitch in notes]
    assert reading.score.seconds == pytest.approx(sum(4 / duration for duration, _ in notes))
    assert [written(reading, note.span) for note in reading.score.voices[0].notes] == words
