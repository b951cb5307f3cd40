"""Changes, marks, repeats and jumps on paper. abc2midi and music21 read them back."""

import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.export.test_notes import NASTY, SCORES, assert_same, exported, from_abc, from_musicxml, written_in
from tuiseq.theory.chords import CHORDS

READERS = pytest.mark.parametrize(("suffix", "read"), [(".abc", from_abc), (".musicxml", from_musicxml)])
CELLO = "\nInstrument: celo\n"
DANCE = "Meter: 3/4\n|: sol | Do3 |1 Re2 :|2 Mi2 Fine |: la | si3 | Do2 :|"


@pytest.fixture
def xml(write):
    return lambda text, **options: ElementTree.parse(exported(write("a.solfege", text), "a.musicxml", **options)[0])


@pytest.fixture
def abc(write):
    return lambda text: exported(write("a.solfege", text), "a.abc")[0].read_text("utf-8")


def texts(tree, path):
    return [element.text for element in tree.iterfind(path)]


def numbers(tree):
    return [bar.get("number") for bar in tree.iterfind("part[1]/measure")]


def signs(tree, path):
    """Each element's tag or text, with the position of its bar."""
    bars = enumerate(tree.iterfind("part/measure"))
    return [(index, one.text or one.tag) for index, bar in bars for one in bar.iterfind(path)]


# Each score, and the bars that MusicXML prints of it.
FORMS = {
    "do re mi fa | [Meter: 7/8] sol la (3 si/2 Do/2 Re/2 Mi/2 | [Meter: 2/4] (3 do re mi |": 3,
    f"do4 | [Key: A] do fa [Key: Eb] mi2- | [Key: C] mib4{CELLO}do4 | mi4 | mi4": 4,
    f"do4 | re2 [Speed: 90] mi2 | fa4{CELLO}do12": 3,
    "|: do4 | [Meter: 3/4] [Key: G] [Speed: 60] fa3 :| fa3 |": 3,
    "Key: F\n|: si4 |1 [Key: G] [Meter: 3/4] fa3 :|2 si2 fa2 |": 3,
    "Meter: 3/4\n|: sol | Do3 | Re2 :| |: Mi | Fa3 | Sol2 :|": 6,
    "Meter: 3/4\nsol |: Do3 | Re2 la :| Mi3 |": 4,
    f"{DANCE.replace(' Fine', '')}{CELLO}|: rest | do3 |1 re2 :|2 mi2 |: rest | fa3 | sol2 :|": 7,
    f"do4 Fine || re4 D.C. |]{CELLO}mi4 Fine || fa4 D.C. |]": 2,
    "do4 | segno re4 Fine || [Key: D] [Speed: 60] fa4 D.S. |]": 3,
    "do4 | re4 D.C. |]": 2,
    "|: dim. do2 re2 :|*5": 1,
    "Meter: 3/4\nsol | Do3 | Re2 Fine || Mi | Fa2 D.C. |]": 5,
    "do4 Fine |: re4 :| D.C.": 2,
    f"{DANCE} D.C.": 7,
    "|: do4 |1 re4 || mi4 :|2 fa4 |": 4,
    "|: do2 re2- |1 re4 :|2 re4 |": 4,
    f'do4 Fine || re4 D.C. |]{CELLO}"<0 1 2>"': 3,
    'Chords: "<[C G] F>"\n|: do4 | re4 :|': 2,
    'Chords: "<C G F>"\n|: do4 | re4 :|': 4,
    'Chords: "<C G>"\nMeter: 3/4\n|: sol | Do3 | Re2 :|': 3,
    "|: p cresc. do re f mi fa | dim. (3 sol la si Do2 :|\nLyrics: a b c-d e f g_\nLyrics: h i": 2,
}


@READERS
@pytest.mark.parametrize("text", FORMS)
def test_changes_repeats_and_jumps_come_back(write, text, suffix, read):
    output, warnings = exported(write("a.solfege", text), f"a{suffix}")
    assert len(warnings) == text.startswith('Chords: "<C G F>"')  # which unfold their repeat
    assert_same(read(output), written_in("a.solfege"))


@pytest.mark.parametrize(("text", "bars"), FORMS.items())
def test_what_all_voices_play_again_is_printed_once(xml, text, bars):
    assert len(numbers(xml(text))) == bars


FILLS = {"2/4": ["do re", "(3 do re fa", "fa2"], "3/4": ["fa3", "si rest Do"], "5/8": ["fa si3/2", "rest5/2"]}
BARS = st.sampled_from([f"[Meter: {meter}] {notes}" for meter, fills in FILLS.items() for notes in fills])
STRAINS = st.tuples(
    st.sampled_from(["{0} | {1} |", "|: {0} | {1} :|", "|: {0} |1 {1} :|2 {0} ||", "[Key: Bb] {0} || [Key: E] {1} |"]),
    BARS,
    BARS,
).map(lambda strain: strain[0].format(*strain[1:]))


@READERS
@settings(max_examples=15)
@given(strains=st.lists(STRAINS, min_size=2, max_size=3), jumps=st.booleans())
def test_any_form_comes_back(write, suffix, read, strains, jumps):
    first, *later = strains
    text = f"Instrument: clarinet\nla4 | {first} {'Fine' * jumps} {' '.join(later)} {'D.C.' * jumps}"
    assert_same(read(exported(write("a.solfege", text), f"a{suffix}")[0]), written_in("a.solfege"))


def test_bars_have_their_printed_numbers(xml):
    bars = xml(f"{DANCE} D.C.").findall("part/measure")
    assert [bar.get("number") for bar in bars] == ["0", "1", "2", "3", "3", "4", "5"]
    assert [index for index, bar in enumerate(bars) if bar.get("implicit")] == [0, 4]


def test_a_jump_is_printed(xml, abc):
    text = "do4 | segno re4 Fine || mi4 D.S. |]"
    assert signs(xml(text), "direction/direction-type/*")[1:] == [(1, "segno"), (1, "Fine"), (2, "D.S. al Fine")]
    assert re.findall("!.*?!|P:A.+", abc(text)) == ["P:ABCB", "!segno!", "!fine!", "!D.S.alfine!"]


@pytest.mark.parametrize(
    ("text", "steps"), [("do4 | segno re4 Fine || mi4 D.S.", "CDED"), ("|: do4 :| Fine re4 D.C.", "CCDC")]
)
def test_music21_takes_a_jump_by_itself(write, text, steps):
    import music21

    score = music21.converter.parse(exported(write("a.solfege", text), "a.musicxml")[0], forceSource=True)
    assert "".join(note.step for note in score.expandRepeats().flatten().notes) == steps


def test_a_double_bar_may_stand_inside_a_bar(xml, abc):
    text = "do4 | re mi fa || sol | la3 [Key: G] fa | sol4"
    assert signs(xml(text), ".//bar-style") == [(1, "light-light"), (3, "light-light"), (5, "light-heavy")]
    assert "C8 | D2 E2 F2 || G2 | A6 || [K:G]F2 | G8 |]" in abc(text)


def test_a_repeat_on_an_upbeat_is_a_repeat_in_abc(abc):
    assert "\n|: G2 | c6 | d4 :: e2 | f4 :|\n" in abc("Meter: 3/4\n|: sol | Do3 | Re2 :| |: Mi | Fa2 :|")


def test_a_ritardando_is_words_and_splits_no_note(xml, abc):
    text = f"do4 | re4 | mi4{CELLO}do2 rit. re2 | a tempo mi4 | accel. fa4"
    tree = xml(text)
    assert signs(tree, ".//words") == [(0, "rit."), (1, "a tempo"), (2, "accel.")]
    assert (texts(tree, ".//per-minute"), texts(tree, ".//offset"), tree.find(".//tie")) == (["120"], ["2"], None)
    assert 'C4- "^rit."C4 | "^a tempo"D8 | "^accel."E8' in abc(text)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("|: mf do2 p re2 |1 mi4 :|2 fa4 |", [(0, "mf"), (0, "p")]),
        ("p do4 |: re4 |1 mi4 :|2 fa4 |", [(0, "p")]),
        ("p do4 |: re4 |1 f mi4 :|2 fa4 |", [(0, "p"), (1, "p"), (2, "f")]),
    ],
)
def test_a_dynamic_is_printed_only_where_a_pass_changes_to_it(xml, text, wanted):
    assert signs(xml(text), ".//dynamics/*") == wanted


MARKED = "p cresc. (.do {re}mi) f {/fa#}sol {la si}Do | dim. re2 fermata mi2 | p fa2 fermata rest2 ||  sol4"


def test_marks_in_abc(abc):
    wanted = "!p!!<(!(.C2 {D}E2) {/^F}!<)!!f!G2 {AB}c2 | !>(!D4 !fermata!E4!>)!y | !p!F4 !fermata!z4 || G8 |]"
    assert wanted in abc(MARKED)


def test_marks_in_musicxml(write):
    import music21

    notes = music21.converter.parse(exported(write("a.solfege", MARKED), "a.musicxml")[0], forceSource=True).flatten()
    spans = {type(one).__name__: [note.name for note in one.getSpannedElements()] for one in notes.spanners}
    assert spans == {"Slur": ["C", "E"], "Crescendo": ["C", "E"], "Diminuendo": ["D", "E"]}
    graces = [(note.nameWithOctave, note.offset) for note in notes.notes if note.duration.isGrace]
    assert graces == [("D4", 1), ("F#4", 2), ("A4", 3), ("B4", 3)]
    marked = [(note.offset, one.name) for note in notes.notesAndRests for one in note.articulations + note.expressions]
    assert marked == [(0, "staccato"), (6, "fermata"), (10, "fermata")]


@READERS
def test_marks_leave_the_written_notes_as_they_are(write, suffix, read):
    got = read(exported(write("a.solfege", MARKED), f"a{suffix}")[0])
    wanted = written_in(write("b.solfege", "do mi sol Do re2 mi2 fa2 rest2 sol4"))
    is_shortened = suffix == ".abc"  # abc2midi plays the staccato
    assert_same(sorted(got)[is_shortened:], wanted[is_shortened:])


def test_every_voice_waits_at_a_fermata(xml):
    tree = xml(f"do2 fermata re2 | mi4{CELLO}do re mi fa | sol4\nInstrument: flute\nrest4 | la4")
    assert [note.findtext("pitch/step") for note in tree.iterfind(".//note/notations/fermata/../..")] == [
        "D",
        "F",
        None,
    ]


def test_lyrics_have_verses_hyphens_and_extenders(xml, abc):
    text = "do re mi fa- | fa sol rest la | si4\nLyrics: Ma-ri-a so_ and~a\nLyrics: * Ó"
    sung = [
        (one.get("number"), one.findtext("syllabic"), one.findtext("text"), one.find("extend") is not None)
        for one in xml(text).iter("lyric")
    ]
    assert sung == [
        *(("1", "begin", "Ma", False), ("1", "middle", "ri", False), ("2", "single", "Ó", False)),
        *(("1", "end", "a", False), ("1", "single", "so", True), ("1", "single", "and a", False)),
    ]
    assert "\nw:Ma- ri- a so _ _ and~a *\nw:* Ó * * * * * *\n" in abc(text)


def test_a_repeat_that_is_written_out_has_one_verse_in_each_pass(xml, abc):
    text = "|: do2 re2 :|*3\nLyrics: a b\nLyrics: c d\nLyrics: e f"
    assert abc(text).endswith("\nw:a b c d e f\n")
    assert "".join(texts(xml(text), ".//lyric/text")) == "acebdf"


def test_lyrics_stay_text(write, xml, abc):
    text = f"do re\nLyrics: {NASTY.split()[0]} a\\-b"
    assert texts(xml(text), ".//lyric/text") == [NASTY.split()[0], "a-b"]
    assert "\nw:<b>\\&[red]'; a\\-b\n" in abc(text)


def test_every_kind_of_chord_is_read_back(write):
    import music21

    endings = [*{steps: ending for ending, steps in reversed(CHORDS.items())}.values()]
    write("a.solfege", f'Chords: "<{" ".join(f"Eb{ending}" for ending in endings)}>"\n{"do4 " * len(endings)}')
    score = music21.converter.parse(exported("a.solfege", "a.musicxml")[0], forceSource=True)
    for ending, symbol in zip(endings, score.flatten().getElementsByClass("ChordSymbol"), strict=True):
        assert {(pitch.midi - 3) % 12 for pitch in symbol.pitches} == {step % 12 for step in CHORDS[ending]}, ending
    assert len(from_abc(exported("a.solfege", "a.abc")[0])) == len(endings)


def test_chords_stand_where_they_change(xml, abc):
    text = 'Chords: "<D [G/B A7]>"\nsol | re4 | mi4'
    found = [
        (one.findtext(".//root-step"), one.findtext(".//bass-step"), one.findtext("offset"))
        for one in xml(text).iter("harmony")
    ]
    assert found == [("D", None, None), ("G", "B", None), ("A", None, "2")]
    assert '\nG2 | "D"D8 | "G/B"E4- "A7"E4 |]' in abc(text)


def test_transposing_changes_the_signature_and_the_spelling(xml):
    tree = xml("Key: G\n[sol si Re]2 {la}do#2", fx=["transpose:semitones=1"])
    assert texts(tree, ".//fifths") == ["-4"]
    assert [one.findtext("step") + one.findtext("alter", "") for one in tree.iter("pitch")] == [
        "A-1",
        "C",
        "E-1",
        "B-1",
        "D",
    ]


def test_no_text_on_a_page_needs_a_music_font(write):
    path, _ = exported(write("a.solfege", 'Chords: "<Bb F#m7b5 Aadd9>"\nsegno do4 Fine | re4 | mi4 D.S.'), "a.svg")
    text = "".join("".join(one.itertext()) for one in ElementTree.parse(path).iterfind(".//{*}text"))
    assert not re.search("[\ue000-\uf8ff]", text)
    assert all(word in "".join(text.split()) for word in ("B♭", "F♯m7♭5", "Aadd9", "Fine"))


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("Meter: 2/2\nSpeed: 1/2=88\ndo4", ["half", "88"]),
        ("Meter: 6/4\nSpeed: 3/4=40\ndo6", ["half", "beat-unit-dot", "40"]),
        ("do4 |: re4 | rit. mi4 :|", ["quarter", "120"]),
        ("do4 |: re4 | [Speed: 60] mi4 :|", ["quarter", "120", "quarter", "120", "quarter", "60"]),
    ],
)
def test_metronome_marks_count_the_pulse_and_stand_only_where_they_are_needed(xml, text, marks):
    assert [one.text or one.tag for one in xml(text).iterfind(".//metronome/*")] == marks


def test_a_page_has_no_sign_that_only_a_music_font_has(write):
    text = 'Meter: 2/2\nSpeed: 1/2=60\nChords: "<Bb F#m>"\ndo4 | [Meter: 6/4] [Speed: 3/4=50] do6'
    page = exported(write("a.solfege", text), "a.svg")[0].read_text("utf-8")
    assert page.count('<ellipse rx="72"') == 2 and not re.search("[\ue000-\uf8ff]", page)


def test_rests_show_the_beats_of_a_triple_metre(xml):
    assert texts(xml("Meter: 3/4\ndo rest2 | rest2 do"), ".//note/type") == ["quarter"] * 3 + ["half", "quarter"]


def test_a_singers_part_takes_the_words_of_the_top_voice(write, cli):
    text = "Instrument: soprano\ndo2 re2\nLyrics: A-men\nInstrument: tenor\ndo si_ la_2"
    cli("export", write("a.solfege", text), "-o", "a.musicxml", "--part", "tenor")
    assert [note.findtext("lyric/text") for note in ElementTree.parse("a.musicxml").iter("note")] == ["A", None, "men"]


def test_syllables_that_a_part_has_no_notes_for_get_a_warning(write, cli):
    text = "Instrument: soprano\ndo2 re2\nLyrics: A-men\nInstrument: tenor\ndo4"
    assert "no note for 1 of" in cli("export", write("a.solfege", text), "-o", "a.abc", "--part", "tenor").err


@pytest.mark.parametrize("music", ["|: do4 | re4 :| mi4 |]", "do4 Fine || re4 D.C."])
def test_chords_that_unfold_a_repeat_or_a_jump_get_a_warning(write, cli, music):
    assert "is written out" in cli("export", write("a.solfege", f'Chords: "<C G F>"\n{music}'), "-o", "a.abc").err


@READERS
def test_the_carol_comes_back_as_it_is_printed(write, suffix, read):
    text = (SCORES / "wassail" / "wassail.solfege").read_text("utf-8").replace(".la", "la")
    output, warnings = exported(write("a.solfege", text), f"a{suffix}")
    unmarked = re.sub(r"rit\.|fermata|[()]", "", text)  # other programs play these in their own way
    assert not warnings
    assert_same(read(output), written_in(write("b.solfege", unmarked)))
