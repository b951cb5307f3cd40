"""Clefs, braces, brackets, transposing instruments, singers and single parts."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import tuiseq
from tests.export.test_notes import assert_same, exported, written_in
from tests.export.test_paper import READERS, signs, texts

CHORALE = "".join(f"Instrument: {name}\n{notes}\n" for name, notes in [
    ("Soprano", "Do2 si2"), ("Alto", "sol4"), ("Tenor", "mi2 re2"), ("Bass", "do_2 sol_2")
])  # fmt: skip
PIANO = "Instrument: piano direito\nDo2 Re2 | [Key: G] Fa4\nInstrument: piano esquerdo\ndo4 | [Key: G] fa4\n"


def xml(write, text):
    return ElementTree.parse(exported(write("a.solfege", text), "a.musicxml")[0])


def clefs(tree):
    return ["".join(child.text for child in clef) for clef in tree.iter("clef")]


@pytest.mark.parametrize(
    ("voice", "clef"),
    [
        ("viola", "C3"),
        ("horn\noctaveDown", "G2"),
        ("cello", "F4"),
        ("cello\noctaveUp", "G2"),
        ("guitar", "G2-1"),
        ("tenor", "G2-1"),
        ("baixo", "F4"),
        ("viola\nclef: tenor", "C4"),
        ("flute\nclef: bass-8", "F4-1"),
    ],
)
def test_the_clef_is_the_chosen_one_or_the_usual_one(write, voice, clef):
    assert clefs(xml(write, f"Instrument: {voice}\ndo re mi")) == [clef]


@pytest.mark.parametrize(
    ("voice", "name", "fifths", "written"),
    [
        ("clarinet", "clarinet in B♭", "1", "C5"),
        ("clarinet\ntransposition: A", "clarinet in A", "-4", "D-15"),
        ("clarinet\ntransposition: eb", "clarinet in E♭", "2", "G4"),
        ("clarinet\ntransposition: none", "clarinet", "-1", "B-14"),
        ("horn", "horn in F", "0", "F5"),
        ("alto-sax", "alto-sax in E♭", "2", "G5"),
        ("tenor-sax", "tenor-sax in B♭", "1", "C6"),
    ],
)
def test_a_transposing_instrument_is_printed_in_its_own_key(write, voice, name, fifths, written):
    tree = xml(write, f"Key: F\nInstrument: {voice}\nsi")
    assert (tree.findtext(".//part-name"), tree.findtext(".//fifths")) == (name, fifths)
    assert "".join(texts(tree, ".//pitch/*")) == written


@READERS
@pytest.mark.parametrize(
    "text",
    [
        CHORALE,
        f"Juntos: (1 2) (3 4)\n{CHORALE}",
        f"Instrument: flute\nla8\n{PIANO}",
        "Key: B\n"
        + "".join(f"Instrument: {name}\ndo re## [Key: Gb] mi fab\n" for name in ("trumpet", "viola", "horn")),
        "Instrument: baritone-sax\nclef: treble-8\ndo_ re_\nInstrument: piccolo\nDo' Re'",
        "Instrument: contrabass\ndo_ re_",
    ],
)
def test_all_parts_come_back_at_sounding_pitch(write, text, suffix, read):
    assert_same(read(exported(write("a.solfege", text), f"a{suffix}")[0]), written_in("a.solfege"))


def test_each_staff_of_a_page_has_its_own_change_of_key(write):
    text = "Instrument: flute\ndo4 | [Key: D] re4\nInstrument: clarinet\ndo4 | [Key: D] re4\nInstrument: oboe\ndo8"
    page = ElementTree.parse(exported(write("a.solfege", text), "a.svg")[0])
    staves = page.findall(".//{*}g[@class='staff']")
    assert [len(staff.findall(".//{*}g[@class='keyAccid']")) for staff in staves] == [0, 2, 0, 2, 4, 0]


@pytest.mark.parametrize(
    ("players", "parts"),
    [
        (["piano direito", "piano esquerdo"], [("piano", "2")]),
        (["flute", "organ", "organ"], [("flute", None), ("organ", "2")]),
        (["piano", "piano direito", "piano esquerdo"], [("piano", None), ("piano", "2")]),
        (["piano", "piano", "piano"], [("piano", None)] * 3),
        (["piano", "harp"], [("piano", None), ("harp", None)]),
    ],
)
def test_two_staves_of_a_keyboard_are_one_part(write, players, parts):
    tree = xml(write, "".join(f"Instrument: {name}\ndo\n" for name in players))
    staves = [part.findtext(".//staves") for part in tree.iter("part")]
    assert list(zip(texts(tree, ".//part-name"), staves, strict=True)) == parts


def test_a_choir_has_a_bracket_and_a_piano_a_brace(write):
    tree = xml(write, CHORALE + PIANO)
    assert [one.get("type", "part") for one in tree.find("part-list")] == ["start", *["part"] * 4, "stop", "part"]
    assert clefs(tree) == ["G2", "G2", "G2-1", "F4", "G2", "F4"]
    assert "%%score [(1) (2) (3) (4)] {(5) | (6)}" in exported("a.solfege", "a.abc")[0].read_text()


@pytest.mark.parametrize(
    ("above", "line", "program"),
    [
        ("Tenor", "Bass", 53),
        ("contralto", "bass", 53),
        ("piano", "bass", 39),
        ("soprano", "bass", 39),
        ("choir", "bass", 39),
    ],
)
def test_a_bass_sings_only_under_an_alto_or_a_tenor(write, above, line, program):
    tree = xml(write, f"Instrument: {above}\ndo\nInstrument: {line}\ndo")
    assert texts(tree, ".//midi-program")[1] == str(program)
    assert [note["pitch"] for voice in tuiseq.load("a.solfege")["voices"] for note in voice["notes"]] == [60, 60]


DUET = """
Instrument: flute
do4 | re4 | mi4 |: fa4 | sol4 :| [Speed: 90] la4 | si4 | [Meter: 3/4] do3 | re3 | fermata mi3 | fa3 | sol3 |]
Instrument: clarinet
rest12 |: rest8 :| rest8 | rest6 | rest3 | rest3 | la3 |]
"""


def test_a_part_has_multi_bar_rests_between_the_signs(write, cli):
    for name in ("a.musicxml", "a.abc", "a.svg"):
        cli("export", write("a.solfege", DUET), "-o", name, "--part", "Clarinet")
    tree = ElementTree.parse("a.musicxml")
    assert signs(tree, ".//multiple-rest") == [(0, "3"), (3, "2"), (5, "2"), (7, "2")]
    assert signs(tree, ".//per-minute") + signs(tree, ".//fermata") == [(0, "120"), (5, "90"), (9, "fermata")]
    assert "Z3 |: Z2 :| [Q:1/4=90]Z2 | [M:3/4]Z2 |\n!fermata!z6 | z6 | B6 |]" in Path("a.abc").read_text("utf-8")
    page = Path("a.svg").read_text("utf-8")
    assert [page.count(f'class="{kind}"') for kind in ("multiRest", "tempo", "meterSig")] == [4, 2, 2]


def test_a_piano_rests_in_both_hands_and_comes_in_with_its_chord(write, cli):
    hands = "Instrument: piano direito\nrest8 Do4\nInstrument: piano esquerdo\nrest8 do4"
    for name in ("a.svg", "a.abc"):
        cli("export", write("a.solfege", f'Chords: "<G C C>"\n{hands}'), "-o", name, "--part", "piano")
    assert Path("a.svg").read_text("utf-8").count('class="multiRest"') == 2
    assert '\nZ2 | "C"c8 |]' in Path("a.abc").read_text()


@READERS
def test_a_part_comes_back(write, cli, suffix, read):
    cli("export", write("a.solfege", DUET.replace("fermata ", "")), "-o", f"a{suffix}", "--part", 2)
    assert_same(read(Path(f"a{suffix}")), written_in("a.solfege")[-1:])


def test_a_part_may_be_one_voice_of_a_staff(write, cli):
    cli("export", write("a.solfege", f"Juntos: (1 2) (3 4)\n{CHORALE}"), "-o", "a.musicxml", "--part", "alto")
    assert texts(ElementTree.parse("a.musicxml"), ".//step") == ["G"]


def test_a_wrong_part_gets_the_list_of_parts(write, cli):
    source = write("a.solfege", f"{PIANO}Instrument: violin\ndo\nInstrument: violin\ndo")
    for wanted in ("tuba", "4", "0", "violin"):
        assert "1 piano; 2 violin; 3 violin" in cli("export", source, "-o", "a.abc", "--part", wanted, code=1).err
    assert "--part is for sheet music" in cli("export", source, "-o", "a.mid", "--part", "1", code=2).err
