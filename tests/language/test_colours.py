from pathlib import Path

import pytest

from tuiseq.language.document import Document


def colours(lines, notation):
    document = Document(Path("score"), lines, notation)
    return [document.colours(number) for number in range(len(lines))]


@pytest.mark.parametrize(
    ("notation", "line", "kinds"),
    [
        ("rtttl", "t:b=90:8c#.5,p", {"b=90": "keyword", "8": "number", "c#.5": "note", "p": "rest"}),
        ("solfege", "faster Sol#3/2 % do", {"faster": "keyword", "Sol#": "note", "% do": "comment"}),
        ("dj", "stretch(factor:0.5 [a#3 Riff])", {"stretch": "keyword", "0.5": "number", "a#3": "note"}),
        ("solfege", '"bd*4 ~ <Am 7>%" % x', {"bd": "note", "4": "number", "~": "rest", "% x": "comment"}),
        ("solfege", "cutoff: sine(300 900 8)", {"cutoff:": "name", "sine": "keyword", "300": "number"}),
        ("solfege", "mf >sd :|*3", {"mf": "keyword", ">": "keyword", "sd": "note"}),
        ("dj", 'pattern("c?0.2 hh")', {"pattern": "keyword", "?": "keyword", "0.2": "number", "hh": "note"}),
    ],
)
def test_colours(notation, line, kinds):
    assert kinds.items() <= {line[start:end]: kind for start, end, kind in colours([line], notation)[0]}.items()


def test_a_pattern_keeps_its_colours_over_several_lines():
    lines = colours(["do", '"bd,', " Am*8,", ' c"', "c"], "solfege")
    assert (1, 3, "note") in lines[2]
    assert (1, 2, "note") in lines[3]
    assert lines[4] == []


def test_a_comment_keeps_its_colour_over_several_lines():
    assert colours(["/* a", "b", "*/ c"], "dj")[1:] == [[(0, 1, "comment")], [(0, 2, "comment"), (3, 4, "note")]]
