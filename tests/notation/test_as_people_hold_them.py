"""Scores as they are found: inside other text, in older and newer spellings, and in formats that are not read."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scores import notes_of, pitches_of, places, read, written
from tests.sets import open_set
from tuiseq.notation.solfege.words import read_word

TUNE = "Bell:d=8,o=5,b=120:g,4c#6,p,e"
NOTES = [(0, 0.25, 79), (0.25, 0.5, 85), (1, 0.25, 76)]


@pytest.mark.parametrize("notation", [None, "rtttl"])
@pytest.mark.parametrize(
    "text",
    [
        *(f"{left}{TUNE}{right}" for left, right in ('""', "''", "“”", "„“", "‘’", "«»", "``")),
        f"```\n{TUNE}\n```",
        f"<html><td>12:30:05</td><td><b>{TUNE}</b></td>\n<p>Enjoy</p>",
        f"<p>&quot;{TUNE.replace('#', '&#35;')}&quot;</p>",
        f'<input type="text" value="{TUNE}">',
        "Bell:d=8,o=5,b=120:g,<br>4c#6,<br/>\np,e<br>",
        f"[code]{TUNE}[/code]",
        f"See https://example.org:80/tunes\n{TUNE}\nPosted by: someone, today\n",
        f"on_press:\n  - rtttl.play: {TUNE}  # the door\n  - delay: 1s\n",
        f"- rtttl.play:\n    rtttl: '{TUNE}'\n  id: a\n",
        "song: >\n  Bell:d=8,o=5,b=120:\n  g,4c#6,\n  p,e\nother: 1",
        f'//char *old = "Old:d=4,o=5,b=90:c";\n/* "Older:d=4:c" */\nconst char s[] PROGMEM = "{TUNE}\\n";\nint a, b;',
        '#define BELL "Bell:" \\\n  "d=8,o=5,b=120:" \\\n  "g,4c#" "6,p,e"',
        'play("Bell:d=8,o=5,b=120:g," // up\n  "4c#6,p," + "e");',
        f"# 'Old:d=4:c'\ndef song(a: int) -> str:\n    return {{'door': '{TUNE}'}}  # it's loud",
        'SONG = """Bell:d=8,o=5,b=120:\ng,4c#6,\np,e"""',
        f'{{"id": 1, "rtttl": "{TUNE}"}}',
    ],
)
def test_a_tune_inside_other_text(text, notation):
    reading = read(text, notation)
    assert notes_of(reading) == NOTES and reading.score.title == "Bell"
    assert written(reading, reading.score.voices[0].notes[0].span) == "g"


@pytest.mark.parametrize("between", [", ", "\n", ",\n    "])
def test_several_tunes_in_quotes_are_a_collection(between):
    text = between.join(['"Don\'t:d=4,o=4,b=60:a"', f'"{TUNE}"', '"d=4,o=4,b=60:b"'])
    assert pitches_of(read(text, None)) == [69, 79, 85, 76, 71]
    assert read(text, None).score.title == "Don't" and notes_of(read(text, None, tune="bell")) == NOTES


def test_a_name_from_a_page():
    assert read("<p>Tom &amp; Me:d=4:c</p>", None).score.title == "Tom & Me"


def test_tunes_without_a_name():
    assert pitches_of(read("d=4,o=4,b=60:a\nTwo:d=4,o=4:b\no=4:c", None)) == [69, 71, 60]
    assert notes_of(read(TUNE.removeprefix("Bell:"), None)) == NOTES


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('int x;\nchar *s = "t:d=4:c,8x,e";', (2, 20)),
        ("d=4:c,8x", (1, 7)),
        ("t:d=4:c,e,\nwrong, c, e", (2, 1)),
        ("t:d=4:c,e,\n8x", (2, 1)),
        ("t:d=4:c,e,\nsome words,\nc,e", (2, 1)),
        ('"t:d4,o=5:c"', (1, 4)),
        ("d4,o=5:c", (1, 1)),
    ],
)
def test_a_mistake_is_not_taken_for_the_text_around_a_tune(text, place):
    assert places(read(text, "rtttl")) == [place]


def test_prose_after_a_tune_is_skipped_with_a_warning():
    assert places(read(f"{TUNE}\nThanks for listening", "rtttl"), "warning") == [(2, 1)]


def test_defaults_among_the_notes():
    reading = read("t:d=4,o=5,b=90:b=120,c,b=60,o=4,c,d=8,c,b=60,8p", "rtttl")
    assert notes_of(reading) == [(0, 0.5, 72), (0.5, 1, 60), (1.5, 0.5, 60)] and reading.score.seconds == 2.5
    assert "no notes" in read("t::b=60", "rtttl").describe()


FLIPPER = (
    "Filetype: Flipper Music Format\nVersion: 0\n# mine\nBPM: 60\nDuration: 4\nOctave: 4\nNotes: A, 8P, 2C#5., A..\n"
)


def test_a_flipper_file():
    assert notes_of(read(FLIPPER, None)) == [(0, 1, 69), (1.5, 3, 73), (4.5, 2.25, 69)]
    assert places(read(FLIPPER.replace("60", "fast"), None)) == [(4, 1)]


def test_a_folder_plays_no_new_endings(write):
    for name, text in {"a.fmf": FLIPPER, "b.h": f'"{TUNE}"', "c.yaml": TUNE, "d.rtttl": TUNE}.items():
        write(name, text)
    assert list(open_set(Path()).parts) == ["d.rtttl"]


@pytest.mark.parametrize("notation", [None, "rtttl", "solfege"])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("8e2 8#d2 4- 4.a1", "Nokia Composer"),
        ("Waltz\nTempo = 100\n8e2 8#d2\n4- 4.a1 2c3", "Nokia Composer"),
        ("Two:\nb=90, d=4, o=4:\nc, e |\ne, g ;\n\nc | e", "PTTTL"),
        ("One:b=90,d=4,o=4:\nc, e ;\n# more\nc, e", "PTTTL"),
        ("One:b=90,d=4,o=4: c, 2e5v", "PTTTL"),
        ("X:1\nT:Reel\nK:G\nGABc dedB|", "ABC"),
        ("T:Reel\nM:4/4\nK:G\nGABc", "ABC"),
        ("BEGIN:IMELODY\nMELODY:c2e2", "iMelody"),
        ("MThd\0\0\0\6", "MIDI"),
    ],
)
def test_a_format_that_is_not_read_is_named(text, name, notation):
    (error,) = read(text, notation).diagnostics
    assert name in error.message


@pytest.mark.parametrize(
    ("new", "old"),
    [
        ("[c mute(amount:2) mute([a b]) rest rest(duration:2.0) e]", "[c silence(duration:7.0) e]"),
        ("[transpose(semi:2 partition:[c]) drone(sound:[c e] amount:1)]", "[d chord([c e])]"),
        ("[bb eb5 cb4 (a)]", "[a#4 d#5 b3 a]"),
        ("repeat(amount:2 music:[a])", "[a a]"),
        ("[rest a]", "[silence a]"),
    ],
)
def test_newer_dj_spellings(new, old):
    assert notes_of(read(new, None)) == notes_of(read(old, "dj"))


def test_a_fade_may_finish():
    assert read("fade(start:0.25 finish:0.5 a)", "dj").score.voices[0].clips[0].recording.amounts == (0.25, 0.5)


@pytest.mark.parametrize(
    ("new", "old"),
    [
        ("do, re,mi , [fa,la], sol", "do re mi [fa la] sol"),
        ("do. re.. mi2. fa/2. rest. [do mi]. sol#.", "do3/2 re7/4 mi3 fa3/4 rest3/2 [do mi]3/2 sol#3/2"),
        ("|: do | re :|] [mi sol |] |]", "do re do re [mi sol]"),
        ("Time signature: 3/4\nKey Signature: D\nfa", "Time: 3/4\nTom: Ré maior\nfa"),
        ("BPM: 90\ndo re", "Speed: 90\ndo re"),
    ],
)
def test_solfege_as_it_is_typed(new, old):
    assert notes_of(read(new, None)) == notes_of(read(old, "solfege"))


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("G", ["Sol mayor", "sol maggiore", "Sol majeur", "Sol M", "G major"]),
        ("F#m", ["Fa sostenido menor", "Fa diesis minore", "fa dièse mineur", "F sharp minor", "Fa# m"]),
        ("Bb", ["Si bemol mayor", "Si bemolle maggiore", "si bémol majeur", "B-flat major"]),
        ("Cm", ["Ut mineur", "CM"]),
    ],
)
def test_key_names(key, names):
    assert {read(f"Key: {name}\ndo", "solfege").score.key for name in (key, *names)} == {
        read(f"Tonalité: {key}\ndo", "solfege").score.key
    }


@pytest.mark.parametrize(
    ("notation", "text", "hint"),
    [
        ("solfege", "Si!", "'Si'"),
        ("solfege", "Xol#3/2", "'Sol#3/2'"),
        ("solfege", "sibx", "'sib'"),
        ("solfege", "c5", "'Do'"),
        ("solfege", "c3", "octaveDown"),
        ("solfege", "pausa do^", "desceOitava"),
        ("solfege", "DoRemi", "'Do Re mi'"),
        ("solfege", "BPM = 100\ndo", "BPM: "),
        ("solfege", "Sol-La", "space"),
        ("solfege", "Title: a\nTempo: 90\ndo", "'Speed: 90'"),
        ("solfege", "Title: a\nSped: 90\ndo", "'Speed'"),
        ("solfege", "Title: a\nZzz: 1\ndo", "Title, Composer"),
        ("solfege", "Titulo: a\nZzz: 1\ndo", "Titulo, Compositor"),
        ("solfege", "Title: a\nqq", "rest"),
        ("solfege", "Titulo: a\nfastr do", "'maisRapido'"),
        ("solfege", "Instrument: violn\ndo", "'violin'"),
        ("dj", "[etirer(facteur:2 a) repeet(nombre:2 a)]", "'repetition'"),
        ("dj", "[stretch(factor:2 a) renverse(a)]", "'reverse'"),
        ("dj", "[fs3]", "'f#3'"),
        ("dj", "local Bb2 = a in [Bb3] end", "bb3"),
    ],
)
def test_hints_keep_the_pitch_and_the_language(notation, text, hint):
    assert hint in read(text, notation).diagnostics[0].hint


@given(
    st.sampled_from(["do", "Re", "Mii", "fa", "Sol", "laa", "Si"]),
    st.sampled_from(["", "#", "b", "n", "##"]),
    st.sampled_from(["", "3", "/2"]),
    st.sampled_from("!?*;@"),
    st.integers(0, 9),
)
def test_a_stray_sign_never_changes_the_note_that_is_offered(name, accidental, length, sign, at):
    word = name + accidental + length
    offered = read(word[:at] + sign + word[at:], "solfege").diagnostics[0].hint.split("'")[1]
    assert read_word(offered) == read_word(word)
