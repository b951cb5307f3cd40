"""ABC, MusicXML and MuseScore files are named, with the way to bring them in."""

import io
import zipfile

import pytest

from tests.midi_files import duet
from tests.notation.test_midi import read

ABC = "X:1\nT:Air\nM:3/4\n% slowly\nK:G\n[M:2/4] !fermata! f2 |\nw: la\n"
XML = '<?xml version="1.0"?>\n<score-partwise version="4.0"><part id="P1"/></score-partwise>'


def zipped(*names):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, XML)
    return data.getvalue()


FILES = [
    *((ABC.encode(encoding), "ABC notation", "abc2midi") for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
    (f"Some tunes\r\r{ABC}".replace("\n", "\r").encode(), "ABC notation", "abc2midi"),
    *((XML.encode(encoding), "MusicXML", "MuseScore") for encoding in ("utf-8", "utf-16", "utf-16-le")),
    (XML.encode() + b" " * 5_000_000, "MusicXML", "MuseScore"),
    (zipped("META-INF/container.xml", "score.xml"), "compressed MusicXML", "MuseScore"),
    (zipped("META-INF/container.xml", "a.mscx"), "a MuseScore file", "MuseScore"),
]


@pytest.mark.parametrize("name", ["a.solfege", "a.dj", "a.mid", "a.xml", "-"])
@pytest.mark.parametrize(("data", "kind", "tool"), FILES, ids=range(len(FILES)))
def test_the_content_tells_whatever_the_name(data, kind, tool, name):
    (error,) = read(data, name).diagnostics
    assert error.message == f"this is {kind}, which tuiseq does not read"
    assert tool in error.hint
    assert "tuiseq export x.mid -o x.solfege" in error.hint


@pytest.mark.parametrize(("name", "kind"), [("a.ABC", "ABC"), ("a.mxl", "MusicXML"), ("a.mscz", "MuseScore")])
def test_the_ending_tells_if_the_content_does_not(name, kind):
    assert kind in read(b"do re mi", name).errors[0].message


def test_a_score_may_speak_of_those_formats():
    assert read(b"%abc gave me this, in K: G\n% <score-partwise>\ndo re mi", "a.solfege").score
    assert read(duet(), "a.xml").score


@pytest.mark.parametrize("command", ["play --once", "check", "render -o a.wav", "export -o a.mid", "library add"])
@pytest.mark.parametrize("path", ["tunes/air.mxl", "tunes"])
def test_every_command_says_so_of_a_file_and_of_a_folder(cli, write, command, path):
    write("tunes/air.mxl", zipped("META-INF/container.xml", "score.xml"))
    write("tunes/about.xml", "<notes/>")
    said = cli(*command.split(), path, code=1).err
    assert "air.mxl" in said
    assert "is compressed MusicXML" in said
    assert "export it as MIDI" in said


def test_exports_in_a_sets_folder_are_no_errors(cli, write):
    write("set/a.solfege", "do re mi fa")
    for name in ("a.abc", "a.musicxml"):
        cli("export", "set", "-o", f"set/{name}")
    assert not cli("check", "set").err
    assert "Songs: 1, with 0 broken" in cli("library", "add", "set").err
    said = cli("library", "add", "set/a.abc", "set/a.solfege").err
    assert "abc2midi" in said
    assert "Songs: 1, with 0 broken" in said
