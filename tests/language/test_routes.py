"""A missing bus or a circle is marked while it is typed."""

from pathlib import Path

import pytest

from tests.language import mixed
from tuiseq.disk.scores import ReadOptions, read_score, scores_in
from tuiseq.language import routes
from tuiseq.language.document import Document, notation_of
from tuiseq.liveset.checking import check_set


def checked(text, name="lead.solfege"):
    return Document(Path(name), text.split("\n"), notation_of(Path(name))).check()


def marks(text, name="lead.solfege"):
    return [(text[slice(*one.span)], one.message) for one in checked(text, name).diagnostics]


@pytest.mark.parametrize(("name", "text"), [("a.solfege", mixed.SOLFEGE), ("a.dj", mixed.DJ)], ids=["solfege", "dj"])
def test_a_right_score_has_no_marks(name, text):
    assert marks(text, name) == []


@pytest.mark.parametrize(
    ("name", "text", "place"),
    [
        ("a.solfege", "do\noutput: beat", "beat"),
        ("a.solfege", "do\nsend beat: 30", "send beat"),
        ("a.solfege", "do\nSection: a\noutput: beat", "beat"),
        ("a.solfege", '"hh"\nhh output: beat', "hh output"),
        ("a.solfege", "Bus: a\noutput: beat", "beat"),
        ("a.dj", "instrument(name:saw send_beat:30 a)", "send_beat"),
    ],
)
def test_a_missing_bus_is_marked_at_its_place(name, text, place):
    assert marks(text, name) == [(place, "there is no bus 'beat'")]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("fx.solfege", "Bus: beat"),
        ("fx.solfege", "Bus: beat\nEffect: nothing"),  # its error is its own
        ("tuiseq.toml", "version = 3\n[buses.beat]"),
    ],
)
def test_a_bus_of_the_set_is_no_error(write, name, content):
    write(name, content)
    assert marks("do\noutput: beat") == []


def test_a_bus_that_only_the_saved_version_has_is_missing(write):
    write("lead.solfege", "do\noutput: beat\nBus: beat")
    assert marks("do\noutput: beat") == [("beat", "there is no bus 'beat'")]


def test_a_bus_that_another_score_has_lost_is_missing(write):
    write("fx.solfege", "Bus: beat")
    checked("do\noutput: beat")
    write("fx.solfege", "Bus: other")
    assert marks("do\noutput: beat") == [("beat", "there is no bus 'beat'")]


def test_a_circle_through_another_score_is_marked(write):
    write("fx.solfege", "Bus: b\nsend a: 10")
    assert marks("Bus: a\noutput: b") == [("b", "these buses go round in a circle: a → b → a")]


@pytest.mark.parametrize(
    "text", ["do\noutput: beet", "Bus: beat\ngain: -3", "Bus: a\noutput: room", "Bus: a\nSection: x\nsend a: 5"]
)
def test_the_marks_are_those_of_check(write, text):
    write("set/fx.solfege", "Bus: beat\nEffect: compressor")
    write("set/tuiseq.toml", 'version = 3\n[buses.room]\noutput = "a"')
    path = write("set/lead.solfege", text)
    scores = {one: read_score(one, ReadOptions()) for one in scores_in(path.parent)}
    expected = check_set(None, path.parent / "tuiseq.toml", scores)[0][path].errors
    assert expected
    assert checked(text, path).errors == expected


def test_only_the_scores_with_buses_are_read_and_only_once(write, monkeypatch):
    write("fx.solfege", "Bus: beat")
    write("bass.solfege", "do\noutput: beat")
    read = []
    monkeypatch.setattr(routes, "read_score", lambda path, how: read.append(path.name) or read_score(path, how))
    checked("do\noutput: beat")
    checked("do re\noutput: beat")
    assert read == ["fx.solfege"]
