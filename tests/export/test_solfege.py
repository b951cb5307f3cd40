"""Scores that are written as solfège, and read back."""

import random
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path
from statistics import fmean

import mido
import pytest

from tests.sets import EARLIER, open_set
from tuiseq.catalog.general_midi import plays_drums
from tuiseq.disk import places
from tuiseq.disk.scores import ReadOptions, read_data, scores_in
from tuiseq.export.exporting import encode, export
from tuiseq.liveset.liveset import LiveSet
from tuiseq.notation import limits
from tuiseq.pattern.moving import Moving
from tuiseq.score import InputError
from tuiseq.score.stretches import written_out

SCORES = places.bundled("scores")
EXAMPLES = [path for folder in (SCORES, SCORES / "starter", *sorted(EARLIER.iterdir())) for path in scores_in(folder)]
BARS = 16  # of a score with patterns: enough for every voice of the examples to come in


def read(data, name="back.solfege"):
    reading = read_data(data, Path(name).absolute(), ReadOptions())
    assert not reading.diagnostics, reading.describe()
    return reading.score


def written(source, bars=None, suffix=".solfege"):
    warnings = []
    return encode(LiveSet([Path(source)]), suffix, None, warnings, bars)[0].decode(), warnings


def music(text):
    """The lines of each voice that are no headers, with one space between words."""
    voices = [voice.splitlines() for voice in text.split("\n\n")[1:]]
    return [[" ".join(line.split()) for line in voice if not re.match(r"\w+: ", line)] for voice in voices]


def heard(score, velocities=True):
    score = written_out(score).steadied()
    seconds = 60 / score.bpm
    notes = (note for voice in score.voices for note in voice.notes)
    found = Counter((n.start * seconds, n.duration * seconds, n.pitch, n.velocity * velocities) for n in notes)
    return found, score.length * seconds


def midi(notes, ticks=480, channel=0, events=(), name="a.mid"):
    """Each note is a start, a length, a pitch and perhaps a velocity. Times are ticks."""
    timed = [*events]
    for start, length, pitch, velocity in ((*note, 100)[:4] for note in notes):
        timed.append((start, mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)))
        timed.append((start + length, mido.Message("note_off", channel=channel, note=pitch)))
    file, now = mido.MidiFile(ticks_per_beat=ticks, charset="utf-8"), 0
    track = file.add_track()
    for tick, message in sorted(timed, key=lambda event: (event[0], event[1].type == "note_on")):
        track.append(message.copy(time=tick - now))
        now = tick
    file.save(name)
    return name


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: "/".join(path.parts[-3:]))
def test_every_example_comes_back(write, path):
    for sound in SCORES.glob("*.flac"):
        write(sound.name, sound.read_bytes())
    source = write(path.name, path.read_bytes())
    score = read(path.read_bytes(), path.name)
    text, warnings = written(source, BARS if score.changes else None)
    back, velocities = read(text.encode()), score.notation == "solfege"
    assert not [warning for warning in warnings if "timing" in warning]
    if score.changes:
        assert_same_bars(back, score)
    else:
        assert heard(back, velocities) == heard(score, velocities)


def assert_same_bars(back, score):
    """Compares patterns voice by voice. A drum's length is not kept, and a moving velocity is only approximated."""
    assert (back.bpm, back.bar) == (score.bpm, score.bar)
    ours, theirs = (written_out(one, BARS).voices for one in (back, score))
    for voice, our, their in zip(score.voices, ours, theirs, strict=True):
        lengths, velocities = not plays_drums(voice.instrument), not isinstance(voice.lines.get("velocity"), Moving)
        found, wanted = (
            Counter((n.start, n.duration * lengths, n.pitch, n.velocity * velocities) for n in one.notes)
            for one in (our, their)
        )
        assert wanted
        assert found == wanted
        our_mean, their_mean = (fmean(note.velocity for note in one.notes) for one in (our, their))
        assert our_mean == pytest.approx(their_mean, abs=7.5)  # half the step between two dynamics


def test_voices_follow_the_numbers_of_their_tracks(write):
    write("set/a.solfege", "do4")
    write("set/b.solfege", "re4")
    write("set/tuiseq.toml", 'version = 3\n[tracks."b.solfege"]\nnumber = 1')
    voices = read(written("set")[0].encode()).voices
    assert [(voice.name, voice.notes[0].pitch) for voice in voices] == [("b", 62), ("a", 60)]


def any_voice(generator):
    def step(length):
        names = ["do", "re#", "mi", "fan", "sol", "lab", "Do", "Si"]
        notes = generator.sample(names, generator.choice([1, 1, 1, 2, 3]))
        if generator.random() < 0.2:
            notes = [note + generator.choice(["", "2", "/2"]) for note in notes]
        sound = f"[{' '.join(notes)}]{length}"
        tied = f"{sound} - [{notes[0]} {generator.choice(names)}]"
        return generator.choice([sound, sound, sound, f">{sound}", f"rest{length}", tied])

    def phrase(depth):
        lengths = generator.choice(
            [["", "2", "4"], ["", "/2", "3/2"], ["/3", "2/3", "", "4/3"], ["/5", "7/4", "", "9"]]
        )
        steps = [generator.choice(["p ", "ff ", "", "", "", ""]) + step(generator.choice(lengths)) for _ in range(3)]
        inner = f"{phrase(depth - 1)} {phrase(depth - 1)}" if depth else " ".join(steps)
        return generator.choice([inner, f"|: {inner} :|*{generator.randint(2, 4)}", f"octaveUp {inner} octaveDown"])

    return f"Instrument: organ\nvelocity: {generator.choice([100, 100, 77, 120])}\n{phrase(generator.randint(0, 2))}\n"


@pytest.mark.parametrize("seed", range(30))
def test_any_score_comes_back(write, seed):
    generator = random.Random(seed)
    key, meter = (
        generator.choice(["C", "F#", "Ebm", "D dorian"]),
        generator.choice(["4/4", "3/4", "6/8", "5/16", "1/4"]),
    )
    source = f"Key: {key}\nMeter: {meter}\nSpeed: 1/12=400\n{any_voice(generator)}{any_voice(generator)}"
    text, warnings = written(write("a.solfege", source))
    back, score = read(text.encode()), read(source.encode())
    assert (heard(back), back.key, back.meter, warnings) == (heard(score), score.key, score.meter, [])


def test_a_whole_score(write):
    headers = "Title: Air\nComposer: Anon\nKey: D\nMeter: 3/4\nUnit: 1/4\nSpeed: 96\n\n"
    sound = "Instrument: organ:drawbars=008800000\nname: lead\ngain: -3\npan: 20\nlength: 80\n"
    sound += 'Effect: swing\nEffect: delay:wet="10 50"\n'
    notes = "la |\nfa sol la | p [re fa la]2 >don | (3 re/2 mi/2 fa/2  sol la - | la. sib/2  f Re |\nmi2 |\n"
    assert written(write("a.solfege", headers + sound + notes)) == (headers + sound + notes, [])
    assert read(written("a.solfege")[0].encode()).pickup == 1


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("do4 re4 mi4 fa4 sol4 la4", ["do4 | re4 | mi4 | fa4 |", "sol4 | la4 |"]),
        ("rest48 do re mi fa", ["|: rest4 :|*12", "do re mi fa |"]),
        ("|: do re mi fa do re mi fa sol la si Do :|*3", ["|: |: do re mi fa :| sol la si Do :|*3"]),
        (
            "|: do re mi fa sol la si Do Do si la sol |1-2 re4 :|3 do4",
            ["|: do re mi fa | sol la si Do | Do si la sol |1-2 re4 :|3", "do4 |"],
        ),
        ("do re mi fa6 sol3", ["do re mi fa - | fa4 - | fa sol3 |"]),
        ("octaveDown octaveDown si Do Si octaveUp Do", ["octaveDown", "si_ do si Do |"]),
        (
            "do re mi fa octaveUp octaveUp do re Mi Fa Sol La Si do",
            ["do re mi fa | octaveUp octaveUp do re Mi Fa | Sol La Si do |"],
        ),
        ("Instrument: bateria\nLa [Si la] do drum20x2/3 drum20x/3", ["dk [bd hh] ph drum20x2/3 drum20x/3 |"]),
    ],
)
def test_bars_repeats_and_words(write, source, lines):
    assert music(written(write("a.solfege", source))[0]) == [lines]


@pytest.mark.parametrize(
    ("notes", "voices"),
    [
        ([(0, 2, 60), (0, 1, 64), (2, 2, 62)], [["[do2 mi] re2 |"]]),
        ([(0, 2, 60), (0, 1, 64), (1, 1, 65), (2, 1, 67), (3, 1, 69)], [["[do mi] - [do fa] sol la |"]]),
        ([(0, 4, 60), *((n, 1, 67) for n in range(4))], [["sol sol sol sol |"], ["do4 |"]]),
    ],
)
def test_a_second_voice_is_for_what_no_chord_or_tie_can_say(notes, voices):
    text, warnings = written(midi([(480 * start, 480 * length, pitch) for start, length, pitch in notes]))
    assert (music(text), warnings, "Together: (1 2)" in text) == (voices, [], len(voices) > 1)


@pytest.mark.parametrize(
    ("ticks", "notes", "bar", "moved"),
    [
        (256, [(0, 85, 60), (85, 85, 62), (170, 86, 64), (256, 768, 65)], "(3 do re mi fa6 |", 3),
        (480, [(n * 480, 432, 60 + 2 * (n % 3)) for n in range(4)], "do re mi do |", 4),
        (480, [(n * 480, 240, 60) for n in range(4)], "do rest do rest do rest do rest |", 0),
        (480, [(14, 440, 60), (462, 530, 62), (983, 390, 64), (1419, 470, 67)], "do re mi sol |", 4),
        (480, [(0, 1900, 60), (30, 1850, 64), (60, 1860, 67), (90, 1790, 72)], "[do mi sol Do]4 |", 4),
    ],
)
def test_loose_timing_goes_to_the_plainest_grid(ticks, notes, bar, moved):
    text, warnings = written(midi(notes, ticks))
    assert music(text) == [[bar]]
    assert warnings == [f"loose timing: {moved} notes quantized to the nearest grid"] * bool(moved)


def test_other_paper_is_tidied_too():
    text, warnings = written(midi([(0, 85, 60), (85, 85, 62), (170, 86, 64), (256, 750, 65)], 256), suffix=".abc")
    assert "(3CDE F6 |]" in text and len(warnings) == 1


def test_a_midi_file_of_its_own_comes_back_exactly(write):
    source = "Meter: 3/4\nsol | p do7/8 rest/8 re/7 mi6/7 >fa | do/5 re4/5 mi/32 rest31/32 ff [do sol]4\n"
    source += "Instrument: drums\nrest | bd/4 rest3/4 sd2"
    export(open_set(write("a.solfege", source)), Path("a.mid"))
    text, warnings = written("a.mid")
    assert (heard(read(text.encode())), warnings) == (heard(read(source.encode())), [])


def test_drums_are_one_row_and_every_note_of_a_kit_can_be_written():
    hits = [(n * 240, 30, 42) for n in range(8)] + [(0, 900, 36), (963, 10, 40)]
    assert music(written(midi(hits, channel=9))[0]) == [["[bd hh] hh hh hh [es hh] hh hh hh |"]]
    text, _ = written(midi([(n * 480, 480, n) for n in range(128)], channel=9))
    assert [note.pitch for note in read(text.encode()).voices[0].notes] == list(range(128))
    assert [int(number) for number in re.findall(r"drum(\d+)", text)] == [*range(27), *range(88, 128)]


def test_dynamics_change_only_where_the_level_does():
    velocities = [52, 58, 49, 61, 55, 50, 57, 54, 97, 104, 92, 101, 99, 108, 95, 100]
    text, _ = written(midi([(n * 480, 480, 60, velocity) for n, velocity in enumerate(velocities)]))
    assert music(text) == [["|: p do do do do :| |: f do do do do :|"]]
    assert "velocity: 93\n" in written(midi([(n * 480, 480, 60, 90 + n) for n in range(7)]))[0]


def test_what_a_midi_file_loses_is_said_once():
    tempos = [(tick, mido.MetaMessage("set_tempo", tempo=tempo)) for tick, tempo in ((0, 500_000), (480, 750_000))]
    pedal = [(tick, mido.Message("control_change", control=64, value=value)) for tick, value in ((0, 127), (1920, 0))]
    program = (0, mido.Message("program_change", program=40))
    text, warnings = written(midi([(n * 480, 480, 60 + 2 * n) for n in range(3)], events=[*tempos, *pedal, program]))
    assert "Speed: 120\n\nInstrument: gm:program=violin\nname: violin\ndo [Speed: 80] re mi rest |\n" in text
    assert warnings == ["the score leaves out the sustain pedal"]


def test_black_keys_are_spelled_by_where_they_lead():
    key = (0, mido.MetaMessage("key_signature", key="G"))
    notes = [(n * 480, 480, pitch) for n, pitch in enumerate([67, 66, 64, 63, 62, 61, 62, 65])]
    assert music(written(midi(notes, events=[key]))[0]) == [["sol fa mi mib | re do# re fan |"]]


@pytest.mark.parametrize("name", ['a "b', "50 % off: |: x", "%", "a\nKey: B\u2028do", "sine(1 2 3)", "“é\u200b" * 30])
def test_any_name_stays_a_name(name):
    events = [
        (0, mido.MetaMessage(kind, **{field: name})) for kind, field in (("track_name", "name"), ("text", "text"))
    ]
    notes = [(0, 1920, 60), (0, 480, 67), (480, 480, 67)]
    score = read(written(midi(notes, events=events))[0].encode())
    assert ([len(voice.notes) for voice in score.voices], score.key.fifths) == ([2, 1], 0)


def test_a_set_keeps_its_ducks_and_says_what_it_cannot_keep(write):
    write("set/bell.flac", (SCORES / "bell.flac").read_bytes())
    write("set/beat.solfege", '"bd*4"')
    write("set/pad.solfege", "Instrument: sampler:file=bell.flac\nEffect: duck:source=beat.solfege\ndo4")
    done = export(open_set(Path("set")), Path("out.musical"))
    assert done.warnings == ["the score leaves out the samples of pad"]
    assert (
        "piano\n% in place of sampler:file=bell.flac\nname: pad\nEffect: duck:source=beat\n"
        in Path("out.musical").read_text()
    )
    assert not any(reading.diagnostics for reading in open_set(Path("out.musical")).readings)


def test_lengths_with_too_many_digits_are_rounded(write):
    text, warnings = written(write("a.solfege", "do1000003/1000033 re999983/999979 mi2"))
    assert (music(text), len(warnings)) == ([["do re mi2 |"]], 1)


def test_a_score_that_could_not_be_read_is_refused(write, monkeypatch):
    liveset = open_set(write("a.solfege", "[do mi sol]16"))
    monkeypatch.setattr(limits, "MAX_NOTES", 9)
    with pytest.raises(InputError, match="as solfège, the score has more than"):
        encode(liveset, ".solfege", None, [])


def test_midi_has_the_bank_the_program_and_the_kit(write):
    source = "Instrument: gm:bank=8,program=trumpet\ndo\nInstrument: gm:bank=128,program=40\nbd"
    export(open_set(write("a.solfege", source)), Path("a.mid"))
    found = [message.bytes() for message in mido.MidiFile("a.mid") if message.type.endswith("_change")]
    assert found == [
        [0xB0, 0, 8],
        [0xC0, 56],
        [0xB0, 7, 100],
        [0xB0, 10, 64],
        [0xC9, 40],
        [0xB9, 7, 100],
        [0xB9, 10, 64],
    ]


def test_a_new_drum_name_leaves_a_sample_its_note(write):
    write("samples/cabasa.flac", (SCORES / "bell.flac").read_bytes())
    notes = written_out(read(b'Instrument: sampler\n"cabasa" cabasa', "a.solfege")).voices[0].notes
    assert [(note.pitch, note.sample.root, note.duration) for note in notes] == [(60, 60, 4), (69, 69, Fraction(1))]
