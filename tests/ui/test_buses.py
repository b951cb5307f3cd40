"""Buses, routes and single drums in the track list, the rack and the editor."""

from dataclasses import replace
from pathlib import Path

import pytest
import soundfile

from tests.measure import sine
from tests.sets import open_set
from tests.ui.conftest import DRONE
from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.liveset.track_list import TrackList
from tuiseq.saved.presets import Preset, save_preset
from tuiseq.ui.rack.panels import panels_of

pytestmark = pytest.mark.anyio
MIX = "% the mix\n" * 40 + "Bus: beat\nEffect: gain:db=-6\n\nBus: master\nEffect: gain:db=0\n" + "% the end\n" * 40
SET = {"a.solfege": DRONE + "output: beat\n", "mix.solfege": MIX}


def labels(player):
    return [one.label for one in player.state.channels]


def levels(player, index=0):
    return [one.parameter.name for one in panels_of(player.state, player.state.channels[index])[0].controls]


def drums(player, index=0):
    return next((one.drums for one in panels_of(player.state, player.state.channels[index]) if one.drums), ())


async def test_each_kind_of_channel_has_its_own_levels(start, write):
    soundfile.write(write("set/w.wav", ""), sine(300, 0.5), 44100)
    files = {f"{name}.solfege": f"Instrument: {name}\nrest4 do/64" for name in ("acid", "drums", "sine")}
    toml = 'version = 2\n[tracks."w.wav"]\n[buses.hall]\n'
    player = await start(files | {"tuiseq.toml": toml}, live_input="default")
    routes = ["output", "send_reverb", "send_delay", "send_hall"]
    assert labels(player) == ["acid", "drums", "sine", "w", "input", "hall", "master"]
    assert levels(player, 0)[6:] == ["name", "pitch", *routes]
    assert levels(player, 1)[6:] == ["name", *routes]
    assert levels(player, 2)[6:] == ["name", "pitch", "glide", *routes]
    assert levels(player, 3) == ["gain", "pan", "bars", "mute", "name", *routes]
    assert levels(player, 4) == ["gain", "pan", *routes]
    assert levels(player, 5) == ["gain", "pan", "mute", *routes[:-1]]


async def test_a_bus_is_made_fed_saved_deleted_and_brought_back(start):
    player = await start()
    await player.enter("n", "bus")
    await player.press("ctrl+u", *"two words", "enter")
    await player.sees("is not the name of a bus")
    await player.press("ctrl+u", *"Hall", "enter", "<")
    assert player.state.selected.label == "hall"
    await player.sees("The bus hall is in no score")
    await player.press("1")
    await player.enter("/", "levels output")
    await player.enter("enter", "hall")
    await player.hears_level(-5)
    await player.press("ctrl+s", "2")
    await player.sees("[buses.hall]")
    await player.press("e")
    assert player.app.main_screen.editor.cursor_location[0] == player.state.editing.text.split("\n").index(
        "[buses.hall]"
    )
    await player.press("escape", "D")
    await player.hears_level(0)
    assert labels(player) == ["a", "master"]
    await player.press("u")
    await player.hears_level(-5)
    assert not player.state.unsaved


async def test_keys_that_a_bus_has_no_use_for_say_so(start):
    player = await start(SET | {"b.solfege": "Instrument: sine\nrest4 do/64\nsend delay: 10"})
    await player.press("3")
    for keys, answer in [
        ("D", "beat is written in mix.solfege"),
        ("R", "e edits it in mix.solfege"),
        ("N", "A bus cannot be copied"),
        ("{", "Buses stay after the tracks"),
        ("i", "No instrument plays on beat"),
        ("w", "beat has no notes"),
        ("4y", "delay has no notes"),
        ("D", "delay is fed by a line in b.solfege"),
        (["tab", "x"], "This delay comes with its bus"),
    ]:
        await player.press(*keys)
        await player.sees(answer)
    await player.press("2", "}")
    assert [one.number for one in player.state.channels] == [1, 2, 3, 4, 0]
    assert not player.state.unsaved


async def test_a_declared_bus_is_shown_and_edited_at_its_line(start, monkeypatch):
    player, opened = await start(SET, (80, 24)), []
    monkeypatch.setattr("tuiseq.ui.source.editor.run_external_editor", lambda app, path: opened.append(path.name))
    await player.press("2", "E")
    assert all(text in player.screen() for text in ("beat (bus)", "41 Bus: beat", "gain (score)"))
    await player.press("e")
    assert "41  Bus: beat" in player.screen()
    await player.press("down", "end", "backspace", "9", "ctrl+s")
    await player.hears_level(-9)
    await player.press("escape", "0")
    assert all(text in player.screen() for text in ("44 Bus: master", "● 1 gain (score)"))
    await player.press("E", "t", "e", "e")
    assert player.app.main_screen.editor.cursor_location[0] == 43
    assert opened == ["mix.solfege", "tuiseq.toml"]


async def test_a_bus_takes_no_note_effects(start):
    save_preset(Preset("mine", "Mine", (ALL_EFFECTS.parse("arp"), ALL_EFFECTS.parse("gain:db=-3"))))
    player = await start(SET)
    await player.press("2", "a", *"arp")
    assert "arp " not in player.screen().split("arp", 1)[1]
    await player.press("escape")
    await player.enter("p", "mine")
    await player.sees("Loaded mine, without its arp.")
    await player.hears_level(-9)


async def test_a_file_without_voices_is_listed_edited_renamed_and_deleted(start):
    player = await start({"a.solfege": DRONE + "Section: one\nla400", "song.solfege": "Song: one@99\n"})
    await player.press("2", "v", "v", "v", "v", "v", "w", "}", "e")
    assert player.state.editing.path.name == "song.solfege"
    await player.press("escape", "N")
    await player.sees("has only lines for the whole set")
    await player.enter("R", "form")
    await player.until(lambda: labels(player) == ["a", "form", "master"])
    await player.press("D")
    await player.until(lambda: not Path("set/form.solfege").exists())
    await player.press("u", "e", "end", "enter", *"Bus: hall", "escape", "s")
    await player.until(lambda: labels(player) == ["a", "hall", "master"])


async def test_deleting_or_copying_a_track_never_damages_a_bus_in_its_file(start):
    player = await start({"a.solfege": DRONE + "output: beat\n\nBus: beat\nEffect: gain:db=-6\n"})
    await player.press("N", "1", "D")
    assert "Bus: beat\nEffect: gain:db=-6\n" in Path("set/a.solfege").read_text()
    assert not any(reading.errors for reading in open_set(Path("set")).readings)


async def test_the_drums_that_a_score_plays_have_a_table(start):
    player = await start({"a.solfege": 'Instrument: drums\n"hh*8, kick*4, <~ ~ ~ ~ ~ ~ ~ cr>"\ncb pan: 20'}, (80, 24))
    assert drums(player) == ("bd", "hh", "cr", "cb")
    await player.press("tab", "tab", "down", "<", *["down"] * 4, "right")
    await player.enter("/", "cr output")
    await player.press("right", "ctrl+s")
    saved = open_set(Path("set")).mix.channel("a.solfege").levels
    assert (saved["hh_gain"], saved["hh_pan"], saved["cr_output"]) == (-5, 2, "master")
    await player.drag(player.place_of("100%  ", right=1), right=-2)
    assert player.level("a", "bd_decay") == 90


async def test_wrapped_pitches_gm_drums_and_a_samplers_words_have_their_names(start, write):
    soundfile.write(write("set/samples/hit.wav", ""), sine(300, 0.1), 44100)
    scores = ['Instrument: drums\nnumbers: midi\n"105"', 'Instrument: gm:bank=128\n"bd china"']
    scores += ['Instrument: sampler\n"hit hit"', DRONE]
    player = await start({f"{n}.solfege": text for n, text in enumerate(scores)})
    assert [drums(player, n) for n in range(4)] == [("bd",), ("bd", "china"), ("hit",), ()]


async def test_the_screen_survives_a_reload_between_two_reads_of_the_track_list(start, monkeypatch):
    player = await start(SET)
    await player.press("0")
    listed = TrackList.channels.fget
    monkeypatch.setattr(TrackList, "channels", property(lambda own: [replace(row) for row in listed(own)]))
    await player.press("k", "j", "z", "k", "j")
    assert player.state.selected.label == "master"
