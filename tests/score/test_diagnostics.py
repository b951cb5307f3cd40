from tests.scores import read
from tuiseq.score import Diagnostic, Source, Span


def test_an_error_shows_its_line_a_caret_and_a_hint():
    described = Diagnostic("error", Span(5, 8), "wrong", "mend it").describe(Source("a.txt", "x\n\t日 abc d"))
    assert described.splitlines() == ["a.txt:2:4: error: wrong", "  2 |  日 abc d", "    |     ^^^", "  hint: mend it"]


def test_a_long_line_is_cut_around_the_place():
    _, line, carets = (
        Diagnostic("error", Span(5000, 5001), "").describe(Source("a", "a" * 5000 + "X" * 5000)).split("\n")
    )
    assert len(line) < 120 and line.index("X") == carets.index("^")


def test_terminal_escapes_in_a_score_are_not_passed_on():
    assert "\x1b" not in read("t::\x1b[2J", "rtttl").describe()


def test_endless_errors_make_a_short_message():
    described = read("t::" + "x," * 100_000, "rtttl").describe()
    assert len(described) < 10_000 and described.endswith("and 80 more")
