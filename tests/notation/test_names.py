"""Names in solfège: a name means what its text would mean in its place."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tuiseq
from tests.scores import notes_of, pitches_of, places, read, written
from tests.songs import pitches, played
from tuiseq.score.stretches import written_out

WORDS = st.sampled_from(["c", "e3", "0", "-2", "4#", "Am", "V7", "~", "do"])
PATTERNS = st.recursive(
    WORDS,
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["[%s]", "<%s>", "{%s}%%3"]), st.lists(inner, min_size=1, max_size=3)).map(
            lambda pair: pair[0] % " ".join(pair[1])
        ),
        st.tuples(inner, st.sampled_from(["*2", "/2", "(3,8)", "*<1 3>"])).map(lambda pair: f"[{pair[0]}]{pair[1]}"),
        st.lists(inner, min_size=2, max_size=2).map(lambda both: f"[{both[0]}, {both[1]}]"),
    ),
    max_leaves=6,
)
ROWS = st.lists(PATTERNS, min_size=1, max_size=3).map(" ".join)
NOTES = st.lists(
    st.sampled_from(["do", "re2", "[do mi]", "rest", "octaveUp Sol", "(3 la si Do", ">fa"]), min_size=1, max_size=3
)


def solfege(text):
    return read(text, "solfege")


def heard(text, bars=6):
    reading = solfege(text)
    assert not reading.errors, reading.describe()
    return [[note[:3] + note[6:8] for note in voice.notes] for voice in written_out(reading.score, bars).voices]


@given(ROWS, st.sampled_from(['"%s"', '"<%s!2 g> d"', '"%s*2 [%s, a]"', '"c %s@3"', '"%s(3,8)"']))
@settings(max_examples=60)
def test_a_name_in_a_pattern_equals_its_text_in_brackets(row, around):
    assert heard(f'riff = "{row}"\n' + around.replace("%s", "riff")) == heard(around.replace("%s", f"[{row}]"))


@given(ROWS, st.sampled_from(["%s", "%s %s", "do %s2 |: %s :|", "octaveDown p %s/2 >%s"]))
@settings(max_examples=60)
def test_a_name_as_a_step_equals_its_pattern(row, around):
    assert heard(around.replace("%s", "riff") + f'\nriff = "{row}"') == heard(around.replace("%s", f'"{row}"'))


@given(NOTES.map(" ".join), st.sampled_from(["%s", "%s mi %s", "|: %s :| faster %s", "ff %s"]))
@settings(max_examples=60)
def test_a_name_of_notes_equals_them_also_through_another_name(notes, around):
    named = f"outer = {around.replace('%s', 'theme')}\ntheme = {notes}\nouter si"
    assert heard(named) == heard(around.replace("%s", notes) + " si")


@pytest.mark.parametrize(
    ("value", "line"),
    [
        ('"100 50"', "velocity: %s"),
        ("60", 'velocity: "%s <90 %s>"'),
        ("sine(40 120 2)", "velocity: %s"),
        ("3", "Effect: ratchet:times=%s"),
        ('"<Am F>"', "Chords: %s\nnumbers: chords"),
        ("D dorian", "Key: %s"),
        ("90", "Speed: %s"),
    ],
)
def test_a_name_as_a_value_equals_its_text(value, line):
    assert heard(f'it = {value}\n"0 1 2"\n' + line.replace("%s", "it")) == heard(
        '"0 1 2"\n' + line.replace("%s", value)
    )


def test_a_parameters_own_word_wins_over_a_name():
    named = 'down = "Am"\nbass = "0"\nInstrument: bass\ndown\nEffect: arp:mode=down\nrate: 1/4\nInstrument: saw\nbass'
    assert [pitch for _, _, pitch in played(named, 1)[0]] == [64, 60, 57, 64]


def test_two_voices_get_the_same_chance_from_a_name():
    text = 'riff = "c*16?"\nInstrument: saw\nriff\nInstrument: sine\n"[d?, riff]"\nInstrument: pad\n"c*16?"'
    first, second, third = ([note for note in voice if note[2] == 60] for voice in played(text, 8))
    assert 30 < len(first) < 100
    assert first == second
    assert first != third


def test_the_chance_of_a_name_follows_the_seed():
    text = 'riff = "c*16?"\nriff'
    assert played(text, 2) != played(f"Seed: 1\n{text}", 2) == played(text, 2, seed=1)


def test_two_voices_get_the_same_chance_from_a_named_value():
    first, second = heard('force = random(20 120)\n"c*8"\nvelocity: force\nInstrument: saw\n"c*8"\nvelocity: force')
    assert len({note[3] for note in first}) > 10
    assert first == second


def test_a_note_knows_its_word_and_the_uses_that_led_to_it():
    reading = solfege('inner = "g"\nouter = "<inner>"\ntheme = re outer\ntheme')
    plain, in_pattern = (note.span for note in written_out(reading.score).voices[0].notes)
    assert [written(reading, span) for span in (*plain.uses, plain)] == ["theme", "re"]
    assert [written(reading, span) for span in (*in_pattern.uses, in_pattern)] == ["theme", "outer", "inner", "g"]


def test_drums_behind_a_name_choose_the_kit_only_for_a_voice_that_uses_it():
    text = 'beat = "kick4"\nkick4 = "bd*4"\n'.replace("kick4", "four")
    assert solfege(text + "beat").score.voices[0].instrument.type == "drums"
    assert solfege(text + "do").score.voices[0].instrument.type == "piano"


def test_a_definition_may_run_over_lines_and_have_a_comment():
    assert pitches_of(
        solfege('riff = "c\n  d" % two notes\nwet50 = 50% % a share\nriff\nEffect: delay\nwet: wet50')
    ) == [60, 62]


def test_a_text_that_starts_with_a_name_is_known_for_solfege():
    assert notes_of(read('riff = "c"\nriff', None)) == [(0, 2, 60)]


@pytest.mark.parametrize("name", ["bd", "do", "Re", "c", "f#3", "Am", "V", "ii", "x", "faster", "rest", "mf", "do2"])
def test_a_word_that_has_a_meaning_cannot_be_a_name(name):
    reading = solfege(f'do\n{name} = "c"')
    assert places(reading) == [(2, 1)]
    assert "cannot be a name" in reading.errors[0].message


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ('riff = "c"\nrif', (2, 1), "did you mean 'riff'?"),
        ('riff = "c"\n"d Riff"', (2, 4), "did you mean 'riff'?"),
        ('groove = "100 50"\n"c"\nvelocity: grove', (3, 11), "did you mean 'groove'?"),
        ('one = "two"\ntwo = "one"\n"one"', (1, 1), "defined by itself, through 'two'"),
        ("loop = do loop\nloop", (1, 1), "defined by itself"),
        ('riff = "c"\nriff = "d"\nriff', (2, 1), "defined twice"),
        ("riff =\ndo", (1, 1), "stands for nothing"),
        ('riff = "c q"\nriff riff', (1, 11), "'q' is not a note"),
        ('two = "c" "d"\n"two"', (2, 2), "more than one pattern"),
        ('loud = "100 500"\n"c"\nvelocity: loud', (3, 11), "from 0 to 127"),
        ("Speed = 120\ndo", (1, 1), "a header has a colon"),
        ("do\ngain = -6", (2, 1), "a parameter has a colon"),
        ('do riff="c"', (1, 4), "a line of its own"),
    ],
)
def test_a_mistake_gets_one_error_at_its_place(text, place, says):
    reading = solfege(text)
    assert places(reading) == [place]
    assert says in reading.errors[0].with_hint


def chain(first, each, count):
    return "\n".join(
        [f"n0x = {first}", *(f"n{n + 1}x = {each.replace('_', f'n{n}x')}" for n in range(count)), f"n{count}x"]
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (chain('"c"', '"_ _"', 60), "stand for more than"),
        (chain("do", "_ _", 60), "stand for more than"),
        (chain("faster slower", "_ _", 60), "stand for more than"),
        (chain("do", "_", 5000), "nested more than 200"),
        (chain('"c"', '"[[[_]]]"', 100), "nested more than 200"),
        (chain('"c"', '"_*10"', 4), "notes in one bar"),
        (chain("do", "|: _ :|*999", 3), "more than 1,000,000 notes"),
        (chain('"c"', '"_ _"', 14) + "\nvelocity: n14x", "notes in one bar"),
    ],
    ids=range(8),
)
def test_names_are_no_way_round_the_limits(text, says):
    assert says in solfege(text).describe()


@pytest.mark.parametrize("setting", ["sine({} 900 4)", '"<{} 900>"', "{}"])
def test_a_name_can_stand_anywhere_in_a_setting(setting):
    def sound(value):
        Path("a.solfege").write_text(
            f'dark = 300\nInstrument: saw\n"c"\nEffect: lowpass:cutoff={setting.format(value)}'
        )
        return tuiseq.render("a.solfege", bars=2)[:100_000]

    assert (sound("dark") == sound(300)).all() and (sound("dark") != sound(500)).any()


def test_in_a_song_a_section_wins_over_a_name():
    assert pitches('verse = "c e"\nSong: verse\nSection: verse\nverse') == [60, 64]
    assert pitches('form = b a\nSong: form\nSection: a\n"c"\nSection: b\n"e"') == [64, 60]


@pytest.mark.parametrize("step", ["a@0", "a@x", "@4", "a@2!0"])
def test_the_reader_refuses_a_wrong_length_in_a_song(step):
    (error,) = read(f'Section: a\n"c"\nSong: a {step}', "solfege").errors
    assert step in error.message and error.span.start >= 21


def test_a_tune_with_the_name_of_a_parameter_may_go_out_of_use():
    assert not read("low = do re mi\nfa", "solfege").errors


@pytest.mark.parametrize(("text", "hint"), [("riff = 0 1 2\nriff", "in quotes"), ('tune: "0 1"\ndo', 'tune = "0 1"')])
def test_a_definition_that_lacks_its_quotes_or_its_sign_gets_one_error_that_says_so(text, hint):
    (error,) = read(text, "solfege").errors
    assert hint in error.hint
