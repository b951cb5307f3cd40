"""Sections, the key and the chord on the screen."""

import tomllib
from pathlib import Path

import pytest

from tests.measure import hz_of
from tests.songs import checked, voices_of
from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.ui.source.lights import lit_in

pytestmark = pytest.mark.anyio

SONG = """Speed: 480
Key: F
Chords: "<vi IV>/999"
Song: verse@999 chorus@999
root = "0/4"
Instrument: sine
name: bass
numbers: chords
Section: verse
root
Section: chorus
"2/4"
pan: 0

% the next voice
Instrument: sine
name: lead
Section: chorus
rest
Key: G
"""
D, A, E, B = map(hz_of, (62, 69, 64, 71))


def row(player, scene):
    return (
        next(line for line in player.screen().split("\n") if f"{scene} " in line and "│ F" in line)
        .split("│ F")[1]
        .split()[:4]
    )


@pytest.fixture
async def player(start):
    return await start({"song.solfege": SONG})


async def test_the_top_line_has_the_key_and_the_chord(player):
    await player.sees("F major · Dm")
    await player.press("f3")
    await player.sees("G major · Em")
    await player.hears_pitch(B)


async def test_a_section_is_launched_on_the_boundary_and_ends_with_its_scene(start):
    player = await start({"song.solfege": SONG.replace("480", "60")})
    assert row(player, "verse")[:3] == ["2▶verse", "▶verse", "-"]
    await player.press("w")
    await player.sees("»chorus")
    await player.hears_pitch(D)
    await player.enter("T", "480")
    await player.hears_pitch(A)
    await player.until(lambda: row(player, "verse")[:2] == ["2▶verse", "verse"])
    assert "▶chorus" in row(player, "chorus")
    await player.press("f2")
    await player.hears_pitch(D)
    await player.press("u")
    await player.hears_pitch(A)


async def test_a_launch_ends_when_the_song_moves_on(start):
    player = await start({"song.solfege": SONG.replace("verse@999 chorus@999", "verse@8 chorus@2")})
    await player.press("W")
    await player.hears_silence()
    await player.hears_pitch(B)
    await player.hears_pitch(D)
    assert not player.state.unsaved


async def test_a_click_launches_a_cell_and_c_keeps_it(player):
    await player.click("│ F3 chorus  ", right=15)
    await player.hears_pitch(A)
    await player.enter("C", "both")
    await player.sees("F2 verse   F3 chorus   F4▶both")
    await player.press("f2")
    await player.hears_pitch(D)
    await player.press("f4", "ctrl+s")
    await player.hears_pitch(A)
    assert tomllib.loads(Path("set/tuiseq.toml").read_text())["scenes"]["both"] == {
        "set": {"song.solfege/section": "chorus"}
    }


async def test_a_copy_of_the_section_is_written_launched_and_undone(player):
    await player.press("w")
    await player.hears_pitch(A)
    await player.press("y", "enter")
    await player.sees("▶chorus2")
    assert Path("set/song.solfege").read_text() == SONG.replace("pan: 0\n", 'pan: 0\nSection: chorus2\n"2/4"\npan: 0\n')
    await player.hears_pitch(A)
    await player.press("u")
    await player.until(lambda: Path("set/song.solfege").read_text() == SONG)


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("a.solfege", "Instrument: sine\ngain: -3\nla la\n", "Instrument: sine\ngain: -3\nla la\nSection: b\nla la\n"),
        ("a.dj", "sections(x:stretch(factor:2 a#3) [c])", "sections(x:stretch(factor:2 a#3) [c] b:[c])"),
    ],
)
async def test_the_own_notes_can_be_copied_too(start, name, text, wanted):
    player = await start({name: text})
    await player.enter("y", "b")
    await player.until(lambda: Path("set", name).read_text() == wanted)


async def test_a_scene_is_renamed_in_its_scores_and_cannot_be_deleted_there(player):
    await player.press("c", "ctrl+r", *"strophe", "enter")
    await player.sees("F2▶strophe")
    assert Path("set/song.solfege").read_text() == SONG.replace("verse", "strophe")
    await player.hears_pitch(D)
    await player.press("c", "ctrl+d")
    await player.sees("strophe is written in song.solfege")


async def test_the_use_of_a_name_lights_with_its_word(player):
    part = player.state.selected.part
    lit = await player.until(lambda: lit_in(player.state, part, SONG))
    assert [SONG[start:end] for start, end in lit] == ["root", "0"]


async def test_the_roll_shows_the_next_scene_and_spells_by_the_key(start):
    text = 'Speed: 10\nKey: Eb\nSong: a b\nSection: a\n"~"\nSection: b\n"[0,4]"'
    player = await start({"a.solfege": "Meter: 1/4\n" + text}, size=(120, 50))
    await player.press("v")
    roll = await player.until(
        lambda: [line for line in player.screen().split("\n") if "┃" in line and {*"▀▄"} & {*line}]
    )
    assert player.state.scene == "a"
    assert len(roll) == 2
    assert "#" not in player.screen()


async def test_the_masters_key_and_a_scenes_tempo_are_turned(player):
    await player.press("f3")
    await player.hears_pitch(B)
    await player.press("0", "up", "up", "right", "right")
    await player.sees("A major · F#m")
    await player.press("f2")
    await player.sees("F major · Dm")
    await player.enter("T", "ramp(480 240 1)")
    await player.sees("240 bpm")


async def test_a_new_track_follows_the_sets_chords(player, cli):
    await player.press("n", *"bass", "enter")
    await player.until(Path("set/bass.solfege").exists)
    report = checked(cli, "set", "--scene", "chorus", "--bars", 1)["bass.solfege"]
    assert {pitch for _, _, pitch in voices_of(report)[0]} == {64 - 24}


async def test_tracks_past_the_ninth_are_one_key_or_their_digits_away(start):
    player = await start({"a.solfege": "Instrument: sine\nla\n" * 21})
    for keys, number in (
        (["alt+2"], 12),
        (["¡"], 11),
        (["2", "1"], 21),
        (["1", "m", "2"], 2),
        (["9", "9"], 9),
        (["m", "0"], 0),
    ):
        await player.press(*keys)
        assert player.state.selected.number == number


async def test_a_renamed_scene_stays_whole_on_the_disk_and_keeps_what_is_not_saved(start):
    table = '# my verse\n[scenes.verse]\nset = { "bass/gain" = -3, "bass/pan" = 10 }\n'
    player = await start({"song.solfege": SONG, "tuiseq.toml": f'version = 3\nsong = "verse@999"\n{table}'})
    state, before = player.state, Path("set/tuiseq.toml").read_text()
    bass = state.selected.identity
    state.change(state.performance.set_values({Address(bass, LEVELS, "gain"): -9}))

    def heard(scene):
        return [state.mix.channel(bass, scene).levels[name] for name in ("gain", "pan")]

    await player.press("c", "ctrl+r", *"strophe", "enter")
    await player.sees("F2▶strophe")
    assert before.replace("verse]", "strophe]").replace('"verse', '"strophe') in Path("set/tuiseq.toml").read_text()
    assert heard("strophe") == [-9, 10] and state.mix.song.scenes == ("strophe", "chorus")
    await player.press("u")
    await player.sees("F2▶verse")
    assert Path("set/tuiseq.toml").read_text() == before
    assert heard("verse") == [-9, 10] and state.mix.song.scenes == ("verse", "chorus")


async def test_the_sets_lines_stay_once_when_the_only_voice_of_their_file_is_copied_or_deleted(start):
    lines = 'Chords: "<i VI>"\nSong: a@999 b\n'
    player = await start({"bass.solfege": lines + 'Instrument: sine\nSection: a\n"0"\nSection: b\nKey: D'})
    song = player.state.mix.song
    await player.press("N")
    await player.sees("Copied")
    assert "Chords" not in Path("set/bass-2.solfege").read_text()
    await player.press("1", "D")
    await player.sees("Deleted")
    left = Path("set/bass.solfege").read_text()
    assert left.startswith(lines) and "Key: D" in left and "Instrument" not in left and player.state.mix.song == song
    await player.press("1", "D")
    await player.until(lambda: not Path("set/bass.solfege").exists())
