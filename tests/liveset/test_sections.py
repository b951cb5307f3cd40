"""Sections: what stands under one holds only in the scene of that name."""

import tomllib
from pathlib import Path

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tuiseq
from tests.liveset.heard import channel_of, panels_of, turn_control
from tests.measure import RATE
from tests.scores import places, read
from tests.sets import open_set
from tests.songs import checked, pitches, played, voices_of
from tuiseq.language.sections import with_renamed
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.scenes import keep_scene
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.song import SongPosition

SONG = """Speed: 240
Song: verse@2 chorus@1
Instrument: saw
name: bass
"c"
Effect: lowpass:cutoff=500
Section: chorus
"<g a>"
cutoff: 2000
Effect: delay
Key: D
Instrument: sine
name: lead
Section: verse
"0"
"""


@pytest.fixture
def song(write):
    write("set/song.solfege", SONG)
    return open_set(Path("set"))


def cutoffs(liveset):
    scenes = ("", "verse", "chorus")
    return [panels_of(channel_of(liveset, "song.solfege", 0, scene))["lowpass"].values["cutoff"] for scene in scenes]


def edit(liveset, old, new):
    path = Path("set/song.solfege")
    path.write_text(path.read_text().replace(old, new))
    liveset.refresh()


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('Song: a@2 b a@2\nSection: a\n"<c d e>"\nSection: b\nsol4', [60, 62, 67, 60, 62]),
        ('Song: a b c\n"c"\nSection: b\noctave: 1\nSection: c\nrest', [60, 72]),
        ('Song: a b\nSection: a, b\n"c"\nSection: b\noctave: 1', [60, 72]),
        ('Song: a b\n"c"\nSection: a\nSection: b\nEffect: ratchet', [60, 60, 60]),
        ('Song: a b\n"0 do"\nSecção: a\nParte: b\nKey: D', [60, 60, 62, 60]),
        ("Song: a@4\nInstrument: saw\nSection: a\ndo4\nInstrument: saw\nSection: a\nre12", [60, 62, 60, 60, 60, 62]),
        ('Section: a\n"c"\noctave: 1\nSection: b\n"d"', [72]),
        ('rest\nSection: a\n"c"', []),
        (
            'Song: first verse@1 b\nSection: b\nChords: F\nInstrument: saw\nnumbers: chords\n"0"\nSection: first verse',
            [60, 65],
        ),
    ],
)
def test_what_a_song_plays(text, wanted):
    text = text.replace("Song: a b c", "Song: a b c\nSection: a\nInstrument: saw")
    assert pitches(text) == wanted


def test_a_voice_without_notes_of_its_own_rests_where_it_has_no_section(song):
    assert voices_of(tuiseq.load("set/song.solfege")) == [
        [(0, 1, 60), (1, 1, 60), (2, 1, 67)],
        [(0, 1, 60), (1, 1, 60)],
    ]
    assert [channel_of(song, "song.solfege", 1, scene).resting for scene in ("", "verse", "chorus")] == [
        False,
        False,
        True,
    ]


def test_lines_and_effects_hold_only_in_their_scene(song):
    assert cutoffs(song) == [500, 500, 2000]
    delays = [panels_of(channel_of(song, "song.solfege", 0, scene))["delay"] for scene in ("", "verse", "chorus")]
    assert [delay.enabled for delay in delays] == [False, False, True]


def test_check_render_and_export_take_a_scene(song, cli):
    assert voices_of(checked(cli, "set", "--scene", "chorus", "--bars", 2)["song.solfege"])[0] == [
        (0, 1, 67),
        (1, 1, 69),
    ]
    assert len(tuiseq.render("set", scene="verse", tail=0)) == 2 * 44100
    cli("export", "set", "--scene", "chorus", "-o", "a.mid")
    assert [message.note for message in mido.MidiFile("a.mid") if message.type == "note_on"] == [67]


MUSIC = st.sampled_from(['"<0 2 4> 7?"', '"c*3 [e | g]"2', "do re mi", '"x" "1"', '"0/3"', "la5 si7"])
LINES = st.sampled_from(
    ["", "octave: 1", "Key: Eb", 'Chords: "<F Gm>"\nnumbers: chords', "Effect: thin", "add: random(0 5)"]
)


@given(st.lists(st.tuples(MUSIC, LINES), min_size=1, max_size=3), st.data())
@settings(max_examples=40)
def test_a_song_equals_its_sections_joined(sections, data):
    steps = data.draw(st.lists(st.tuples(st.integers(0, len(sections) - 1), st.integers(1, 4)), min_size=1, max_size=4))
    joined, top = [], 0
    for number, bars in steps:
        (alone,) = played("Instrument: saw\n{}\n{}".format(*sections[number]), bars)
        joined += [(top + start, min(length, bars - start), pitch) for start, length, pitch in alone]
        top += bars
    text = f"Song: {' '.join(f's{number}@{bars}' for number, bars in steps)}\nInstrument: saw\n"
    text += "".join(f"Section: s{number}\n{music}\n{lines}\n" for number, (music, lines) in enumerate(sections))
    assert played(text)[0] == [pytest.approx(note, abs=1e-5) for note in joined]


@pytest.mark.parametrize(
    "verse", ['"d*8?"', '"c*16?"\nEffect: thin', "Effect: thin\nEffect: delay\nwet: random(0 9)", "do"]
)
def test_editing_one_section_leaves_the_chance_of_another(verse):
    def chorus_after(other):
        text = (
            f'Instrument: saw\n"e?"\nSection: verse\n{other}\nSection: chorus\n"c*16?"\nEffect: thin\nadd: random(0 7)'
        )
        return played(text, 8, scene="chorus")

    assert len(chorus_after(verse)[0]) > 20
    assert chorus_after(verse) == chorus_after("")


def test_a_section_leaves_the_chance_of_the_own_notes():
    own = 'Instrument: saw\n"c*16?"\nEffect: thin\n'
    assert played(own + 'Section: b\n"d?"\nEffect: thin', 4) == played(own, 4)


def test_the_scenes_of_the_sets_file_come_first_and_win(song, write):
    table = (
        '[scenes.intro]\n[scenes.verse]\nset = { "bass/cutoff" = 900, "bass/section" = "chorus", "master/tempo" = 99 }'
    )
    write("set/tuiseq.toml", f"version = 3\n{table}")
    song.refresh()
    assert song.mix.song.scenes == ("intro", "verse", "chorus")
    assert (cutoffs(song), song.mix.bpm_in("verse")) == ([500, 900, 2000], 99)
    assert channel_of(song, "song.solfege", 0, "verse").section == "chorus"


def test_a_turn_in_a_section_changes_that_scene_until_its_line_changes(song):
    turn_control(song, "bass/cutoff", 3000, "chorus")
    turn_control(song, "bass/cutoff", 600, "verse")
    assert cutoffs(song) == [600, 600, 3000]
    edit(song, "cutoff: 2000", "cutoff: 1000")
    assert cutoffs(song) == [600, 600, 1000]
    edit(song, "cutoff: 1000", "cutoff: 2000")
    assert cutoffs(song) == [600, 600, 3000]
    edit(song, "cutoff: 2000", "cutoff: 1000")
    song.settings.save()
    assert cutoffs(open_set(Path("set"))) == [600, 600, 1000]


def test_saving_a_turn_keeps_the_scenes_on_their_keys(song):
    turn_control(song, "lead/section", "none", "verse")
    song.settings.save()
    assert not song.settings.unsaved
    again = open_set(Path("set"))
    assert again.mix.song.scenes == song.mix.song.scenes == ("verse", "chorus")
    assert channel_of(again, "song.solfege", 1, "verse").resting


def test_a_launch_ends_with_its_scene_and_leaves_nothing_unsaved(song):
    turn_control(song, "bass/section", "chorus", "verse")
    assert cutoffs(song) == [500, 2000, 2000]
    song.settings.apply(song.settings.ending_launches(but_in="chorus"))
    assert cutoffs(song) == [500, 500, 2000]
    assert not song.settings.unsaved


def test_a_kept_scene_has_the_sections_and_the_key_that_are_heard(song):
    song.settings.keep()
    turn_control(song, "lead/section", "verse", "chorus")
    song.settings.apply(keep_scene(song.settings, "chorus", "both", ()))
    song.settings.apply(song.settings.ending_launches())
    song.settings.save()
    assert open_set(Path("set")).mix.song.scenes == ("verse", "chorus", "both")
    assert voices_of(tuiseq.load("set/song.solfege", scene="both", bars=1)) == [[(0, 1, 67)], [(0, 1, 62)]]
    assert voices_of(tuiseq.load("set/song.solfege", scene="chorus", bars=1)) == [[(0, 1, 67)], []]


def test_a_take_has_what_is_heard_and_leaves_the_song_to_its_score(song):
    turn_control(song, "bass/section", "chorus", "verse")
    turn_control(song, "master/key", "E-major", "verse")
    bundle = bundle_of_set(song, SongPosition("verse", None))
    assert "song" not in tomllib.loads(bundle.settings)
    home = bundle.unpack(Path("take"))[0]
    assert voices_of(tuiseq.load(home / "song.solfege")) == [[(0, 1, 67), (1, 1, 69)], [(0, 1, 64), (1, 1, 64)]]


def test_a_wrong_name_in_the_song_is_an_error_at_its_place_and_the_song_goes_on(song):
    steps = song.mix.song.steps
    edit(song, "chorus@1", "chorsu@1")
    reading = song.parts["song.solfege"].reading
    assert (places(reading), reading.errors[0].hint) == ([(2, 15)], "did you mean 'chorus'?")
    assert song.mix.song.steps == steps


@pytest.mark.parametrize(
    "table", ['[scenes.x]\nset = { "bass/section" = "chorsu" }', '[tracks."song.solfege"]\nsection = "chorsu"']
)
def test_a_wrong_section_in_the_sets_file_is_an_error_at_its_place(song, write, table):
    write("set/tuiseq.toml", f"version = 3\n{table}")
    song.refresh()
    reading = song.settings.reading
    assert [line for line, _ in places(reading)] == [3]
    assert reading.errors[0].hint == "did you mean 'chorus'?"


def test_a_song_may_name_the_sections_of_a_score_that_was_not_opened(write, cli):
    write("a.solfege", 'Song: verse chorus\nSection: verse\n"c"')
    write("b.solfege", 'Section: chorus\n"d"')
    assert checked(cli, "a.solfege")["a.solfege"]["seconds"] == 4


def test_a_file_may_hold_only_the_sets_lines_and_then_does_not_lead(write):
    write("set/song.solfege", "Song: a@2\nSection: a\nKey: D")
    write("set/b.solfege", 'Speed: 240\n"0"')
    assert len(tuiseq.render("set", tail=0)) == 2 * 44100


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ('"c"\nSection:', 2, "name is missing"),
        ('"c"\nSection: a@4', 2, "no @"),
        ('"c"\nSection: none', 2, "cannot name a section"),
        ('"c"\nSection: a\nKey: D\nInstrument: saw\nSection: a\nKey: E', 6, "another value in 'a'"),
        ('"c"\nSection: a\nEffect: delay\nSection: b\nwet: 9', 5, "needs an effect above it"),
        ('"c"\nSection: a\nSpeed: 5000', 3, "from 10 to 1000"),
        ('"c"\nSection: a\n"[c*99]*99"', 3, "notes in one bar"),
        ('"c"\n' + "".join(f"Section: s{n}\n" for n in range(101)), 102, "100 scenes at most"),
    ],
)
def test_a_mistake_in_a_section_is_an_error_at_its_place(text, line, says):
    reading = read(text, "solfege")
    assert [found for found, _ in places(reading)] == [line]
    assert says in reading.errors[0].with_hint


def test_sections_that_would_flood_together_are_refused_when_they_meet(write):
    voices = (f'Instrument: saw\n"~"\nSection: s{n}\n"c*4000"\n' for n in range(9))
    write("set/a.solfege", "".join(voices))
    choices = ", ".join(f'"a.solfege:{n + 1}/section" = "s{n}"' for n in range(9))
    write("set/tuiseq.toml", f"version = 3\n[scenes.all]\nset = {{ {choices} }}")
    assert "notes at a time" in open_set(Path("set")).readings[0].describe()


DJ = """local V = [c d] in
[sections(verse:V chorus:arp(rate:1/8 [[e g]]) [a]) sections(chorus:instrument(name:saw b))] end"""


@pytest.mark.parametrize(
    ("scene", "wanted"),
    [
        (None, [[(0, 1, 69)], []]),
        ("verse", [[(0, 1, 60), (1, 1, 62)], []]),
        ("chorus", [[(0, 0.5, 64), (0.5, 0.5, 67)], [(1, 1, 71)]]),
    ],
)
def test_in_dj_sections_stands_for_the_member_that_the_scene_names(write, scene, wanted):
    assert voices_of(tuiseq.load(write("a.dj", DJ), scene=scene)) == wanted


def test_a_dj_score_with_only_named_members_plays_its_first_outside_the_scenes(write):
    liveset = open_set(write("a.dj", "sections(start:[c] 'the end':[d])"))
    assert voices_of(tuiseq.load("a.dj")) == [[(0, 1, 60)]]
    assert list(liveset.settings.score_of(MASTER).sections) == ["start", "the end"]


def test_a_slip_in_a_sections_name_leaves_the_song_and_the_keys_as_they_were(song, write):
    before = song.mix.song
    write("set/song.solfege", SONG.replace("Section: verse", "Section: vrese"))
    song.refresh()
    assert song.mix.song.steps == before.steps and song.mix.song.scenes == ("verse", "chorus", "vrese")
    assert "song.solfege:14:10: warning: the song does not play 'vrese'" in song.readings[0].describe()
    write("set/song.solfege", SONG)
    song.refresh()
    assert song.mix.song == before and not song.readings[0].diagnostics


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        *((slip, "did you mean 'chorus'?") for slip in ("chrous", "Chorus", "choru", "CHORUS")),
        ("verse chorus", "for several scenes, write verse, chorus"),
        *((meant, None) for meant in ("chorus2", "chorusB", "prechorus", "bridge", "chorus b")),
    ],
)
def test_a_section_that_is_named_almost_as_a_scene_of_the_song_gets_a_warning(write, name, hint):
    (reading,) = open_set(write("a.solfege", f'{SONG}Section: {name}\n"c"')).readings
    assert [one.hint for one in reading.diagnostics] == [hint] * bool(hint)


def test_scenes_take_their_keys_in_the_songs_order_and_keep_them(song, write):
    assert song.mix.song.scenes == ("verse", "chorus")
    write("set/song.solfege", SONG.replace("Section: chorus", "Section: new, chorus").replace("verse@2", "new verse"))
    song.refresh()
    assert song.mix.song.scenes == ("verse", "chorus", "new")


def test_the_score_that_has_the_song_counts_its_bars_beside_a_slower_one(write, cli):
    write("set/song.solfege", f'Chords: "<i iv>"\n{SONG}')
    write("set/a.dj", 'instrument(name:sine numbers:chords pattern("0 1"))')
    assert tuiseq.render("set", raw=True).shape[0] == 3 * RATE
    assert cli("check", "set").out.count("3.0 s") == 2


def test_check_shows_a_misspelt_section_beside_the_songs_error(write, cli):
    write("set/song.solfege", SONG.replace("Section: verse", "Section: vrese"))
    assert "song.solfege:14:10: warning" in cli("check", "set", code=1).err


def test_check_counts_a_songs_bars_in_the_file_that_the_chords_make_longest(write, cli):
    write("set/tuiseq.toml", 'version = 3\nsong = "a@1"\nchords = "<i VI III VII>"\n[scenes.a]')
    write("set/a.solfege", 'Speed: 120\n"<c d e f>"')
    write("set/b.dj", 'instrument(name:sine numbers:chords pattern("0 1"))')
    assert tuiseq.render("set", raw=True).shape[0] == 4 * RATE
    assert cli("check", "set").out.count("4.0 s") == 2


def test_renaming_a_section_leaves_a_definition_of_its_name_alone():
    text = 'verse = "c e"\nSong: {0}\nSection: {0}\nverse\n'
    assert with_renamed(text.format("verse"), "solfege", ["verse"], "verse", "one") == text.format("one")
