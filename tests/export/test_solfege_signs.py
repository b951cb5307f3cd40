"""Changes, marks, lyrics and jumps in a score that is written as solfège, and read back."""

import random
from fractions import Fraction
from pathlib import Path

import mido
import pytest

from tests.export.test_solfege import midi, music, read, written
from tests.sets import open_set
from tuiseq.export.exporting import export
from tuiseq.export.from_set import piece_of
from tuiseq.liveset.liveset import LiveSet


def piece_in(path, on_paper=False, bars=None):
    liveset = LiveSet([Path(path)])
    liveset.refresh()
    assert not [reading.describe() for reading in liveset.readings if reading.diagnostics]
    return piece_of(liveset, [], bars, on_paper)


def heard(path, bars=None):
    """The seconds, the pitch and the velocity of each note, and the seconds of the whole."""
    piece = piece_in(path, bars=bars).steadied()
    seconds = 60 / piece.tempos[0].bpm
    notes = ((one.start * seconds, one.end * seconds, one.pitch, one.velocity) for one in piece.tones)
    return sorted(notes), piece.length * seconds


def printed(path):
    piece = piece_in(path, on_paper=True)
    lines = [(line.tones, line.keys, line.fermatas) for line in piece.lines]
    return lines, piece.key, piece.barring, piece.directions, piece.jump, piece.chords


def exported(write, source, bars=None):
    text, warnings = written(write("a.solfege", source), bars)
    assert not warnings
    assert heard(write("b.solfege", text)) == heard("a.solfege", bars), text
    return text


@pytest.mark.parametrize(
    "notes",
    [
        "do4 | [Meter: 3/4] [Key: G] [Speed: 90] fa2 [Speed: 70] fan |",
        "do re rit. mi fa | sol2 a tempo la2 | accel. si4 | [Speed: 120] fermata Do2 fermata rest rest |",
        ".do >.[do mi] (re mi) | {re}do {/re mi}fa2 (sol - | sol2 la) rest |",
        "p cresc. do re f mi fa | dim. sol la p si Do | !<(! do re !<)! mi fa |",
        "do sol_ Do Sol' |",
        "p cresc. do re p mi fa | !<(! do re !<)! mi p fa |",
        "|: sol | do re mi fa | sol3 :|",
        "|: do4 | [Meter: 2/4] [Key: D] [Speed: 80] p fa2 :| fa2 |",
        "|: sol | do4 | [Meter: 3/4] re2 :|",
        "|: sol | do3 [1 re | mi3 :|2 fa | do3 |",
        "do4 | re2 || [Meter: 4/4] mi4 |",
        "|: [Meter: 4/4] do4 | re4 | mi2 :|",
        "do2 rit. re2 |: mi4 | a tempo fa4 :|",
        "do2 - fermata do2 | fermata re4 - | fermata re4 |",
        "|: cresc. do re mi fa :| p cresc. sol la dim. si Do |",
        "|: mf do4 |1 p re4 :|2 mi4 :|3 p fa4 |",
        "|: |: do4 :| |1 re4 :|2 mi4 |",
        "|: do4 |1,3 re4 :|2 mi4 :|4 fa4 |",
        "do4 Fine || re4 D.C. al Fine |",
        "do4 | segno re4 Fine || mi4 D.S. al Fine |",
        "|: do4 :| Fine |: re4 :| D.C. al Fine",
    ],
)
def test_a_score_is_written_as_it_was(write, notes):
    assert [" ".join(lines) for lines in music(exported(write, notes))] == [notes]
    assert printed("b.solfege") == printed("a.solfege")


SONG = """\
|: sol | do (re mi) fa | sol3
Lyrics: A car-ol _ for us
Lyrics: And one * * more~of these
la | sol2 mi2 | do3 :|
Lyrics: Sing it a-loud
Lyrics: Sing it a-gain
"""


def test_lyrics_keep_their_verses_and_their_lines(write):
    assert exported(write, SONG).endswith(SONG)
    assert printed("b.solfege") == printed("a.solfege")


def test_a_refrain_stays_one_for_all_verses(write):
    text = exported(write, "|: do2 re2 |\nLyrics: Oh _\nmi2 fa2 :|\nLyrics: * one\nLyrics: and two")
    assert text.endswith("|: do2 re2 |\nLyrics: Oh _\nmi2 fa2 :|\nLyrics: * one\nLyrics: and two\n")


def test_a_repeat_that_is_cut_off_has_the_words_that_are_sung(write):
    text = exported(write, "|: do2 re2 | mi4 :|\nLyrics: one two three\nLyrics: four five six", bars=3)
    assert text.endswith("mi4 |\nLyrics: one two three\nLyrics: four five six\ndo2 re2 |\nLyrics: four five\n")


@pytest.mark.parametrize(("opening", "pickup"), [("|: do4 :| re2", 0), ("sol | re2", 1), ("sol", 1)])
def test_a_bar_that_a_change_cuts_short_leaves_the_pickup(write, opening, pickup):
    assert read(exported(write, f"{opening} || [Meter: 3/4] mi3 | fa3").encode()).pickup == pickup


def test_a_last_short_bar_after_a_repeat_gets_no_warning(write):
    assert music(exported(write, "sol | do4 | re4 | re4 | mi3")) == [["sol |", "do4 |: re4 :| mi3 |"]]


def test_a_jump_that_more_bars_follow_is_written_out(write):
    assert music(exported(write, "do4 Fine || re4 D.C.", bars=4)) == [["do4 || re4 |: do4 :|"]]


def test_a_slur_that_is_cut_short_ends_on_its_last_note(write):
    assert music(written(write("a.solfege", "do2 (re mi | fa4)"), bars=1)[0]) == [["do2 (re mi) |"]]


def test_a_ritardando_that_is_cut_short_stays_one(write):
    text, warnings = written(write("a.solfege", "do3 fermata re | rit. mi4 | fa4"), bars=2)
    assert music(text) == [["do3 fermata re | rit. mi4 |"]]
    assert warnings == ["the score leaves out the exact pace of a rit. or an accel. that is cut short"]


def test_the_fermata_of_a_muted_voice_becomes_speeds(write):
    text = exported(write, "do re mi fa\nInstrument: flute\nmute: on\nsol fermata la si2")
    assert music(text) == [["do [Speed: 60] re [Speed: 120] mi fa |"]]


def test_a_ring_tone_plays_staccato_and_grace_notes_if_it_has_their_lengths(write):
    assert written(write("a.solfege", ".do {re}mi"), suffix=".rtttl") == ("A:d=8,o=4,b=120:c,p,16d,e.\n", [])
    text, warnings = written(write("a.solfege", "{re}do2 mi"), suffix=".rtttl")
    assert text == "A:d=2,o=4,b=120:c,4e\n"
    assert ["grace notes" in warning for warning in warnings] == [True]


def test_midi_has_the_verse_of_each_pass(write):
    export(open_set(write("a.solfege", "|: do2 re2 :|\nLyrics: Hel-lo\nLyrics: Good night")), Path("a.mid"))
    sung = [message.text for message in mido.MidiFile("a.mid") if message.type == "lyrics"]
    assert sung == ["Hel", "lo ", "\r", "Good ", "night "]


def test_the_sets_chords_are_kept_with_as_few_steps_as_go_round(write):
    text = exported(write, 'Chords: "<I [IV@3 V] vi!2>"\nKey: D\nsol | re40')
    assert 'Chords: "<D [G@3 A] Bm!2>"\n' in text
    assert piece_in("b.solfege").chords == piece_in("a.solfege").chords


def any_score(chance):
    """Some voices in one form. Only the first has the signs of the tempo, as in an export."""
    meter, pickup = chance.choice([3, 4]), chance.choice([0, 0, 1])
    voices = [[] for _ in range(chance.randint(1, 3))]

    def note(length):
        names = chance.sample(["do", "re#", "mi", "fan", "sol_", "lab", "Do", "Si'"], chance.choice([1, 1, 1, 2]))
        before = chance.choice(["", "", "", "", ".", ">", "{re}", "{/mi fa}", "fermata "])
        return f"{before}[{' '.join(names)}]{length}"

    def notes(beats, conducts):
        lengths = [Fraction(beats)]
        for _ in range(chance.randint(0, 3)):
            first = chance.choice([Fraction(1, 2), 1, 2])
            lengths[-1:] = [first, lengths[-1] - first] if first < lengths[-1] else lengths[-1:]
        words = [note(length) for length in lengths]
        if len(words) > 1 and chance.random() < 0.3 and "fermata" not in words[0]:
            words[0], words[-1] = f"({words[0]}", f"{words[-1]})"
        elif len(words) > 1 and chance.random() < 0.3:
            words[0], words[-1] = f"pp cresc. {words[0]}", f"ff {words[-1]}"
        elif len(words) > 1 and chance.random() < 0.5:
            words[1] = f"{chance.choice(['', 'fermata '])}rest{lengths[1]}"
        signs = ["[Key: Eb]", "[Key: F#m]", "[Key: C]", "p", "mf"] * (words[0][:2] != "pp")
        signs += ["[Speed: 72]", "[Speed: 150]", "rit.", "accel.", "a tempo"] * conducts
        return " ".join([chance.choice(signs + [""] * 15), *words])

    def add(sign, beats=0):
        for number, voice in enumerate(voices):
            voice.append(f"{notes(beats, not number) if beats else ''} {sign}")

    def phrase(closing, is_first=True):
        """Whole bars from the upbeat on. The metre changes on the way, and changes back."""
        if pickup:
            add("|", pickup)
        if chance.random() < 0.3:
            add("[Meter: 5/8]")
            add(f"| [Meter: {meter}/4]", Fraction(5, 2))
        for _ in range(chance.randint(is_first, 2)):
            add("|", meter)
        add(closing, meter - pickup)

    def part(closing):
        kind = chance.choice(["plain", "repeat", "endings"])
        if kind != "plain":
            add("|:")
            phrase(":|" if kind == "repeat" else "[1" if pickup else "|1")
        if kind == "endings":
            phrase(":|2", is_first=False)
        phrase(closing)

    jump = chance.choice(["", "", "D.C.", "D.S."])
    part("|| segno" if jump == "D.S." else "||")
    part(chance.choice(["Fine ||", "||"]) if jump else "||")
    part(jump)
    return f"Meter: {meter}/4\n" + "".join(f"Instrument: organ\n{' '.join(voice)}\n" for voice in voices)


@pytest.mark.parametrize("seed", range(30))
def test_any_score_comes_back_with_its_signs(write, seed):
    text = exported(write, any_score(random.Random(seed)))
    assert printed("b.solfege") == printed("a.solfege"), text


@pytest.mark.parametrize("seed", range(5))
def test_any_score_that_is_cut_short_sounds_the_same(write, seed):
    text, _ = written(write("a.solfege", any_score(random.Random(seed))), bars=7)
    assert [note[::2] for note in heard(write("b.solfege", text))[0]] == [n[::2] for n in heard("a.solfege", 7)[0]]


def any_midi_file(chance):
    """A few bars that come again and again, so that repeats are found across changes of metre, key and tempo."""
    events, notes, beat = [], [], 0
    kinds = [(chance.choice([2, 3, 4]), chance.choice("CCD"), chance.choice([60, 62, 64])) for _ in range(3)]
    phrases = [chance.choices(kinds, k=chance.randint(1, 3)) * chance.randint(1, 2) for _ in range(3)]
    bars = [(1, "C", 67)] * chance.randint(0, 1) + [bar for one in chance.choices(phrases, k=8) for bar in one]
    for count, key, pitch in bars:
        events += [meta(beat, "time_signature", numerator=count), meta(beat, "key_signature", key=key)]
        length = count - (count > 1 and chance.random() < 0.05)
        notes += [(480 * (beat + at), 480, pitch + at) for at in range(length)]
        beat += length
    events += [meta(chance.randrange(beat), "set_tempo", tempo=tempo) for tempo in (400_000, 750_000)]
    return midi(notes, events=events)


@pytest.mark.parametrize("seed", range(30))
def test_any_midi_file_comes_back_with_its_bars(write, seed):
    text, warnings = written(any_midi_file(random.Random(seed)))
    assert not warnings
    assert heard(write("b.solfege", text))[0] == heard("a.mid")[0], text
    ours, theirs = (piece_in(path).barring for path in ("b.solfege", "a.mid"))
    assert (ours.meter, ours.pickup, ours.changes) == (theirs.meter, theirs.pickup, theirs.changes), text


def meta(beat, kind, **values):
    return round(480 * beat), mido.MetaMessage(kind, **values)


def test_a_midi_file_keeps_its_changes_and_its_words(write):
    events = [
        meta(4, "time_signature", numerator=3),
        meta(4, "key_signature", key="D"),
        meta(5, "set_tempo", tempo=10**6),
    ]
    events += [meta(0, "key_signature", key="C"), meta(9, "time_signature", numerator=6, denominator=8)]
    events += [meta(beat, "lyrics", text=text) for beat, text in ((0, "Glo"), (2, "ri"), (4, "a "), (7, "100% *"))]
    notes = [(480 * start, 480 * length, 66) for start, length in ((0, 2), (2, 2), (4, 3), (7, 2), (9, 3))]
    text, warnings = written(midi(notes, events=events))
    lines = ["fa#2 fa#2 | [Meter: 3/4] [Key: D] fa - [Speed: 60] fa2 | fa2 || [Meter: 6/8] fa3 |"]
    assert (music(text), warnings) == ([lines], [])
    assert heard(write("b.solfege", text)) == heard("a.mid")
    assert [one.marks.lyrics for one in piece_in("b.solfege").tones] == [
        one.marks.lyrics for one in piece_in("a.mid").tones
    ]


def test_a_bar_that_no_metre_can_say_comes_back_without_a_warning(write):
    events = [meta(Fraction(19, 3), "time_signature", numerator=4)]
    events += [meta(0, "time_signature", numerator=3)]
    text, _ = written(midi([(0, 1440, 60), (1440, 1440, 62), (2880, 160, 64), (3040, 1920, 65)], events=events))
    assert piece_in(write("b.solfege", text)).barring == piece_in("a.mid").barring


def test_a_played_tempo_is_evened_out_and_its_bars_stay_near_their_seconds(write):
    chance = random.Random(1)
    bpms = [(120 if beat < 128 else 80) * chance.uniform(0.92, 1.08) for beat in range(256)]
    events = [meta(beat, "set_tempo", tempo=mido.bpm2tempo(bpm)) for beat, bpm in enumerate(bpms)]
    text, warnings = written(midi([(1920 * bar, 1920, 60 + bar % 12) for bar in range(64)], events=events))
    assert warnings == ["the score leaves out small changes of tempo"]
    assert 1 <= text.count("[Speed") <= 6
    ours, theirs = ([float(note[0]) for note in heard(path)[0]] for path in (write("b.solfege", text), "a.mid"))
    assert ours == pytest.approx(theirs, abs=0.25)


def test_a_song_goes_through_midi_and_back(write):
    source = (
        "Meter: 3/4\nsol | do2 re | [Meter: 2/4] [Key: F] [Speed: 90] si la | sol |\nLyrics: O sing a-long with me\n"
    )
    export(open_set(write("a.solfege", source)), Path("a.mid"))
    text, warnings = written("a.mid")
    assert not warnings
    assert heard(write("b.solfege", text)) == heard("a.solfege")
    assert read(text.encode()).barring == read(source.encode()).barring
