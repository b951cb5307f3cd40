"""Exports, read back by other programs: mido, abc2midi and music21."""

import re
import subprocess
from collections import defaultdict
from copy import deepcopy
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tuiseq
from tests.requirements import require
from tests.sets import EARLIER, open_set
from tuiseq.disk import places
from tuiseq.disk.scores import scores_in
from tuiseq.export.exporting import export

SCORES = places.bundled("scores")
EXAMPLES = [path for folder in (SCORES, SCORES / "starter", *sorted(EARLIER.iterdir())) for path in scores_in(folder)]
NASTY = "<b>&[red]'; --"


def exported(source, name, view=None, **options):
    done = export(open_set(Path(source), **options), Path(name), view)
    return done.paths[0], done.warnings


def from_midi(path):
    now, held, notes = 0, defaultdict(list), []
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on" and message.velocity:
            held[message.channel, message.note].append(now)
        elif message.type in ("note_on", "note_off"):
            notes.append((held[message.channel, message.note].pop(0), now, message.note))
    return notes


def from_abc(path):
    """Without grace notes and fermatas, whose lengths are the player's choice."""
    require("abc2midi")
    command = ["abc2midi", path, "-o", "abc.mid", "-NGRA", "-NFER"]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    harmless = "Different length notes in tuple|instruction !(segno|fine|D.[CS].*)! ignored"
    assert not re.search(f"Error|Warning(?!.*({harmless}))", done.stdout), done.stdout
    return from_midi("abc.mid")


def after_the_jump(staff):
    """The bars that a D.C. or a D.S. plays. music21 finds the signs, but loses the endings if it takes the jump."""
    bars, signs = list(staff.getElementsByClass("Measure")), {}
    for index, bar in enumerate(bars):
        signs |= {type(sign).__name__: index for sign in bar.getElementsByClass("RepeatExpression")}
        bar.removeByClass("RepeatExpression")
    endings = staff.spanners.getElementsByClass("RepeatBracket")
    closed = [one for one in endings if one.getLast().getElementsByClass("Repeat")]
    skipped = [range(bars.index(one.getFirst()), bars.index(one.getLast()) + 1) for one in closed]
    played = range(signs.get("Segno", 0), signs.get("Fine", len(bars) - 1) + 1) if signs else ()
    return [index for index in played if not any(index in ending for ending in skipped)]


def played_out(staff, again, has_repeats):
    bars = list(staff.getElementsByClass("Measure"))
    later = [deepcopy(bars[index]) for index in again]
    staff = staff.expandRepeats() if has_repeats else staff
    for bar in later:
        staff.append(bar)
    return staff


def from_musicxml(path):
    """Ties are joined here. music21 does not say which drum a note is, so that comes from the file's own table."""
    import music21  # here, since every worker would spend a second on it

    tree, notes = ElementTree.parse(path), []
    drums = {i.get("id"): int(i.findtext("midi-unpitched", 0)) - 1 for i in tree.iter("midi-instrument")}
    struck = (drums[i.get("id")] for i in tree.iter("instrument"))
    staves = list(music21.converter.parse(path, forceSource=True).toSoundingPitch().parts)
    for staff in staves:
        staff.remove(list(staff.recurse().getElementsByClass("Harmony")), recurse=True)
        for note in (note for event in staff.recurse().notes for note in getattr(event, "notes", [event])):
            note.editorial.key = note.pitch.midi if note.isNote else next(struck)
    again = after_the_jump(staves[0])
    staves = [played_out(staff, again, tree.find(".//repeat") is not None) for staff in staves]
    tempos = [(mark.offset, mark.getQuarterBPM()) for mark in staves[0].flatten().getElementsByClass("MetronomeMark")]

    def seconds(beat):
        ends = [start for start, _ in tempos[1:]] + [beat]
        return float(
            sum(max(min(beat, end) - start, 0) * 60 / bpm for (start, bpm), end in zip(tempos, ends, strict=True))
        )

    for staff in staves:
        ends = {}
        for event in (event for event in staff.recurse().notes if not event.duration.isGrace):
            start = Fraction(event.getOffsetInHierarchy(staff))
            for note in getattr(event, "notes", [event]):
                pitch, end = note.editorial.key, start + Fraction(event.quarterLength)
                began = ends.pop((pitch, start)) if note.tie and note.tie.type != "start" else start
                if note.tie and note.tie.type != "stop":
                    ends[pitch, end] = began
                else:
                    notes.append((seconds(began), seconds(end), pitch))
    return notes


READERS = pytest.mark.parametrize(
    ("suffix", "read"), [(".mid", from_midi), (".abc", from_abc), (".musicxml", from_musicxml)]
)


def written_in(path):
    notes = [note for voice in tuiseq.load(path)["voices"] for note in voice["notes"]]
    return [(note["start"], note["start"] + note["duration"], note["pitch"]) for note in notes]


def on_a_keyboard(path):
    """As written, but a key that is struck while it is held is lifted first, and then held for both notes."""
    played = []
    for voice in tuiseq.load(path)["voices"]:
        notes = [(n["start"], n["start"] + n["duration"], n["pitch"]) for n in voice["notes"]]
        for start, pitch in {(start, pitch) for start, _, pitch in notes}:
            held = max(end for begin, end, other in notes if other == pitch and begin <= start)
            again = [begin for begin, _, other in notes if other == pitch and begin > start]
            played.append((start, min([held, *again]), pitch))
    return played


def assert_same(got, wanted, within=0.005):
    got, wanted = (
        sorted(notes, key=lambda note: (note[2], round(note[0] + 0.013, 1), note[1])) for notes in (got, wanted)
    )
    assert got == [pytest.approx(note, abs=within) for note in wanted]


@READERS
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: "/".join(path.parts[-3:]))
def test_every_example_comes_back(path, suffix, read):
    copy = Path(path.name)
    copy.write_bytes(path.read_bytes())
    Path("bell.flac").write_bytes((SCORES / "bell.flac").read_bytes())
    output, warnings = exported(copy, f"out{suffix}")
    assert not [warning for warning in warnings if "quantized" in warning]
    got, wanted = read(output), on_a_keyboard(copy) if suffix == ".mid" else written_in(copy)
    if suffix != ".mid" and '"bd' in copy.read_text("utf-8"):  # on paper, a drum of a pattern ends at the next
        got, wanted = ([(start, start, pitch) for start, _, pitch in notes] for notes in (got, wanted))
    assert_same(got, wanted)


lengths = st.sampled_from(["", "2", "3", "5", "/2", "3/2", "/4", "7/4", "/8", "/3", "2/3", "4/3", "/5", "/7"])
names = st.sampled_from(["do", "do#", "dob", "Don", "fa", "fa##", "Fan", "sib", "si#", "rest", "[fa Fa# la]"])


@READERS
@settings(max_examples=40)
@given(
    key=st.sampled_from(["C", "F#", "Ebm"]),
    meter=st.sampled_from(["4/4", "3/4", "6/8", "5/8", "2/2"]),
    words=st.lists(st.tuples(names, lengths).map("".join), max_size=14),
    bar_line=st.none() | st.integers(0, 3),
)
def test_any_rhythm_and_accidental_comes_back(suffix, read, key, meter, words, bar_line):
    if bar_line is not None:
        words = [*words[:bar_line], "|", *words[bar_line:]]
    Path("a.solfege").write_text(f"Key: {key}\nMeter: {meter}\nla {' '.join(words)}")
    output, warnings = exported("a.solfege", f"out{suffix}")
    notes = read(output)
    rest = min(notes)[0]  # before a pickup that starts inside a tuplet
    assert rest < 0.01 or (bar_line is not None and re.search("/[357]", " ".join(words)))
    notes = [(start - rest, end - rest, pitch) for start, end, pitch in notes]
    assert_same(notes, written_in("a.solfege"), 0.035 if warnings else 0.005)


@READERS
def test_a_set_is_one_piece_with_its_short_files_looping(write, suffix, read):
    write("set/a.solfege", "Speed: 60\ndo8")
    write("set/b.rtttl", "b:d=2,o=5,b=90:e")
    write("set/c.dj", "[g]")
    write("set/tuiseq.toml", 'version = 1\n[tracks."c.dj"]\nmute = true')
    wanted = [(0, 8, 60), *((start, start + 4 / 3, 76) for start in (0, 8 / 3, 16 / 3))]
    assert_same(read(exported("set", f"out{suffix}")[0]), wanted)


def test_midi_has_metre_key_names_programs_and_room_for_40_voices(write):
    players = ["flute", "drums", *["violin", "piano"] * 19]
    write("a.solfege", "Title: Ação\nKey: Gm\nMeter: 6/8\n" + "".join(f"Instrument: {name}\ndo\n" for name in players))
    path, warnings = exported("a.solfege", "a.mid")
    conductor, *tracks = mido.MidiFile(path, charset="utf-8").tracks
    meta = {message.type: message for message in conductor}
    assert (conductor.name, meta["key_signature"].key, meta["time_signature"].numerator) == ("Ação", "Gm", 6)
    programs = {(track[1].channel, track[1].program) for track in tracks}
    assert len(programs) == len(dict(programs)) == 16 and "share" in warnings[0]
    assert [(track.name, track[1].program) for track in tracks[:3]] == [("flute", 73), ("drums", 0), ("violin", 40)]
    assert [track.name for track in tracks if track[1].channel == 9] == ["drums"]


def timed(track):
    return [(tick / 960, message) for tick, message in zip(accumulate(m.time for m in track), track, strict=True)]


def test_midi_holds_a_note_through_the_same_pitch_struck_over_it(write):
    write("b.dj", "merge([0.5#stretch(factor:4.0 [c]) 0.5#[silence c silence silence]])")
    assert from_midi(exported("b.dj", "b.mid")[0]) == [(0, 1, 60), (1, 4, 60)]
    write("unison.solfege", "Speed: 60\n[do do2] re")
    assert from_midi(exported("unison.solfege", "c.mid")[0]) == [(0, 2, 60), (2, 3, 62)]


@pytest.mark.parametrize("second", ["Si4", "Si rest3"])
def test_midi_voices_on_one_channel_do_not_cut_each_other(write, second):
    write("a.solfege", f"Speed: 60\nInstrument: drums\nrest Si3\nInstrument: drums\n{second}")
    assert_same(from_midi(path := exported("a.solfege", "a.mid")[0]), [(0, 1, 36), (1, 4, 36)])
    strikes = [m.type for m in mido.MidiFile(path) if m.type.startswith("note")]
    assert strikes == ["note_on", "note_off"] * 2


@pytest.mark.parametrize(
    ("meter", "click"), [("4/4", 24), ("3/4", 24), ("6/8", 36), ("12/8", 36), ("7/8", 12), ("2/2", 48), ("6/4", 72)]
)
def test_the_click_is_the_beat_of_the_metre(write, meter, click):
    conductor = mido.MidiFile(exported(write("a.solfege", f"Meter: {meter}\ndo"), "a.mid")[0]).tracks[0]
    assert [m.clocks_per_click for m in conductor if m.type == "time_signature"] == [click]


def test_the_metronome_mark_of_a_jig_counts_dotted_quarters(write):
    write("a.solfege", "Meter: 6/8\nSpeed: 3/8=116\ndo")
    assert "\nQ:3/8=116\n" in exported("a.solfege", "a.abc")[0].read_text()
    mark = ElementTree.parse(exported("a.solfege", "a.musicxml")[0]).find(".//metronome")
    assert [(part.tag, part.text) for part in mark][1:] == [("beat-unit-dot", None), ("per-minute", "116")]
    page = "".join(ElementTree.parse(exported("a.solfege", "a.svg")[0]).getroot().itertext())
    assert "♩.=116" in "".join(page.split())


def test_a_pickup_is_a_short_first_bar_in_every_format(write):
    write("a.solfege", "Meter: 3/4\nsol | Do2 Mi | Re2 si | Do2\nInstrument: celo\nrest | do3 | sol3 | do2")
    for part in ElementTree.parse(exported("a.solfege", "a.musicxml")[0]).iter("part"):
        bars = [
            (bar.get("number"), bar.get("implicit"), sum(int(d.text) for d in bar.iter("duration"))) for bar in part
        ]
        assert bars == [("0", "yes", 1), ("1", None, 3), ("2", None, 3), ("3", None, 2)]
    assert "\nG2 | c4 e2 | d4 B2 | c4 |]" in exported("a.solfege", "a.abc")[0].read_text()
    conductor = timed(mido.MidiFile(exported("a.solfege", "a.mid")[0]).tracks[0])
    assert [(beat, m.numerator, m.denominator) for beat, m in conductor if m.type == "time_signature"] == [
        (0, 1, 4),
        (1, 3, 4),
    ]
    roll = ElementTree.parse(exported("a.solfege", "a.svg", "roll")[0])
    bar_one = next(text.get("x") for text in roll.iterfind("{*}text") if text.text == "1")
    assert f"M{float(bar_one):.1f} " in roll.findall("{*}path")[1].get("d")[:9]


@pytest.mark.parametrize(
    ("text", "first_bar"),
    [
        ("| do/2 re/2 | mi4 | fa4 |]", "CD"),
        ("do |: re4 | mi4 | fa4 :|", "C2"),
        ("do/3 | re4", "(3:2:2z2 C"),
        ("do re | mi fa | sol la | si Do", "C2 D2 E2 F2"),
        ("|: do re :| mi4", "C2 D2 C2 D2"),
        ("do re mi |", "C2 D2 E2 z2"),
        ("do | re4\nInstrument: flute\nmi4 | fa", "C2 D6-"),
    ],
)
def test_only_bar_lines_that_agree_make_a_pickup(write, text, first_bar):
    assert f"\n{first_bar} |" in exported(write("a.solfege", text), "a.abc")[0].read_text()


def test_musicxml_has_no_octave_under_zero(write):
    write("a.solfege", "octaveDown " * 4 + "do octaveDown do sib si# Dob si##")
    path, warnings = exported("a.solfege", "a.musicxml")
    assert {octave.text for octave in ElementTree.parse(path).iter("octave")} == {"0", "1"}
    assert [pitch for *_, pitch in sorted(from_musicxml(path))] == [12, 12, 22, 12, 23, 13]
    assert warnings == ["MusicXML has no pitch under C0: 3 notes moved up an octave"]


def test_every_beam_is_written(write):
    path, _ = exported(write("a.solfege", "do3/4 re/4 do/4 re/2 mi/4 do/2 re/4 mi/8 fa/8"), "a.musicxml")
    notes = ElementTree.parse(path).iterfind(".//note[pitch]")
    assert [[beam.text for beam in note.iter("beam")] for note in notes] == [
        *(["begin"], ["end", "backward hook"]),
        *(["begin", "forward hook"], ["continue"], ["end", "backward hook"]),
        *(["begin"], ["continue", "begin"], ["continue", "continue", "begin"], ["end", "end", "end"]),
    ]


def test_abc_as_a_musician_would_write_it(write):
    text = "Key: D\nJuntos: (1 2)\nInstrument: flute\nfan/2 fa/2 sib (3 do/2 re/2 mi/2 la2 rest3 do12\n"
    text += "Instrument: flute\nre\n"
    abc = exported(write("a.solfege", text + "Instrument: celo\n[re la]"), "a.abc")[0].read_text()
    assert "%%score (1 2) (3)" in abc and 'V:3 name="celo" clef=bass' in abc and "[D,,A,,]2" in abc
    assert "=F^F _B2 (3CDE A2- | A2 z2 z4 | C8- | C8- |\nC8 |]" in abc


def test_what_notation_cannot_write_is_quantized_with_a_warning(write):
    path, warnings = exported(write("a.solfege", "do4/11 re7/11"), "a.musicxml")
    assert "2 notes" in warnings[0]
    assert_same(from_musicxml(path), [(0, 0.1875, 60), (0.1875, 0.5, 62)], 1e-6)


STRICT = re.compile(
    r"[\w ]{1,10}:d=(1|2|4|8|16|32),o=[4-7],b=\d{2,3}:((1|2|4|8|16|32)?([cdfga]#|[a-gp])\.?[4-7]?[,\n])+"
)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: "/".join(path.parts[-3:]))
def test_a_ring_tone_is_strict(path):
    if "drums" in path.name:
        with pytest.raises(tuiseq.InputError, match="only drums"):
            exported(path, "a.rtttl")
    else:
        assert STRICT.fullmatch(exported(path, "a.rtttl")[0].read_text("ascii"))


def test_a_ring_tone_keeps_triplets_and_says_what_it_dropped(write):
    source = write("a.solfege", "Title: Canção de ninar\n(3 do/2 re/2 mi/2 [fa la]\nInstrument: celo\ndo")
    path, warnings = exported(source, "a.rtttl")
    assert path.read_text() == "Cancao De:d=8,o=4,b=180:c,d,e,4a.\n"
    assert [word in warning for word, warning in zip(("dropped celo", "chords", "name"), warnings, strict=True)] == [
        True
    ] * 3


def test_sheet_music_takes_as_many_pages_as_it_needs(write, cli):
    cli("export", write("a.solfege", "do re mi fa " * 150), "-o", "a.svg")
    pages = [path.read_text("utf-8") for path in Path().glob("a*.svg")]
    assert len(pages) > 1 and sum(page.count('class="note"') for page in pages) == 600
    cli("export", "a.solfege", "-o", "b.png")
    assert {path.read_bytes()[:4] for path in Path().glob("b*.png")} == {b"\x89PNG"}


def test_a_pdf_has_all_pages_with_their_text(write, cli):
    require("pdftotext")
    title = f'Canção {NASTY} #panic("x")'
    cli("export", write("a.solfege", f"Title: {title}\n{'do re mi fa ' * 150}\nLyrics: Dvořák ação"), "-o", "a.pdf")
    cli("export", "a.solfege", "-o", "a.svg")
    pages = subprocess.run(["pdftotext", "a.pdf", "-"], check=True, capture_output=True).stdout.decode().split("\f")
    assert len(pages) - 1 == len(list(Path().glob("a*.svg"))) > 1
    assert all(text in pages[0] for text in (title, "Dvořák", "ação"))
    assert not re.search(rb"/Subtype ?/Image", Path("a.pdf").read_bytes())


def test_a_plot_may_be_a_png(write):
    assert exported(write("a.solfege", "do"), "a.png", "roll")[0].read_bytes().startswith(b"\x89PNG")


def test_a_png_keeps_the_text_of_the_engraving(write):
    """The two differ only in the digits of the tempo."""
    pages = [exported(write("a.solfege", f"Speed: {bpm}\ndo"), f"{bpm}.png")[0].read_bytes() for bpm in (123, 132)]
    assert pages[0] != pages[1]


@pytest.mark.parametrize(("view", "labels"), [("sheet", []), ("roll", ["Pitch", "A4"]), ("wave", ["Time (s)", "-0.5"])])
def test_pictures_have_labels_and_a_title_that_stays_text(write, view, labels):
    path, _ = exported(write("a.solfege", f"Title: {NASTY}\nla si"), "a.svg", view)
    assert {NASTY, *labels} <= {element.text for element in ElementTree.parse(path).iter()}


def test_a_title_stays_text_in_every_format(write):
    source = write("a.solfege", f"Title: {NASTY} 100%\nComposer: \x1b\uffff\nla")
    assert ElementTree.parse(exported(source, "a.musicxml")[0]).findtext("work/work-title") == f"{NASTY} 100%"
    assert mido.MidiFile(exported(source, "a.mid")[0]).tracks[0].name == f"{NASTY} 100%"
    assert "T:<b>\\&[red]'; -- 100\\%\n" in exported(source, "a.abc")[0].read_text("utf-8")


def test_export_refuses_its_own_input_and_unknown_formats(write, cli):
    source = write("a.rtttl", "a::c")
    assert "one of the inputs" in cli("export", source, "-o", "./a.rtttl", code=1).err and source.read_text() == "a::c"
    assert ".musicxml" in cli("export", source, "-o", "a.doc", code=2).err
