import pytest

from tests.measure import hz_of
from tuiseq.settings.practice import Practice

pytestmark = pytest.mark.anyio
WALTZ = {"a.solfege": "Meter: 3/4\nInstrument: sine\nsol | do3 |: re3 | mi3 :| [Meter: 2/4] fa2 | la |]\n"}


async def test_bar_1_is_the_first_full_bar_and_a_repeat_adds_no_numbers(start):
    player = await start(WALTZ)
    await player.press("space", "home")
    await player.sees("‖  0.3")
    for bar, shown in (("1", "1.1"), ("4", "4.1"), ("5", "5.1"), ("0", "0.3")):
        await player.enter("G", bar)
        await player.sees(f"‖  {shown}")
    await player.enter("G", "4")
    await player.press("space")
    await player.hears_pitch(hz_of(65))


async def test_bars_loop_at_a_share_of_the_tempo_and_nothing_is_to_be_saved(start):
    player = await start(WALTZ)
    await player.enter("O", "4")
    await player.enter("%", "200")
    await player.press("(")
    await player.sees("loop 4")
    await player.sees("234 bpm")
    for _ in range(6):
        await player.wait(0.3)
        assert "▶  4." in player.screen()
    assert not player.state.unsaved
    await player.enter("G", "1")
    await player.hears_pitch(hz_of(60))
    assert player.state.mix.practice == Practice(percent=195)


async def test_a_tempo_key_changes_the_tempo_under_the_pace(start):
    player = await start({"a.solfege": "Instrument: sine\nSpeed: 100\ndo4 | [Speed: 50] re400"})
    await player.enter("%", "50")
    await player.enter("G", "2")
    await player.sees("25 bpm")
    await player.press(*"++++")
    await player.sees("26 bpm")
    assert player.state.mix.tempo == 104


async def test_a_bar_that_is_not_there_is_refused(start):
    player = await start(WALTZ)
    await player.enter("O", "4-9")
    await player.sees("there is no bar 9")
    assert player.state.mix.practice == Practice()


async def test_a_loop_far_into_a_changing_pattern_always_has_its_notes(start):
    player = await start({"a.solfege": 'Speed: 960\nInstrument: sine\n"<c4!40 a4 c4!30 e5>"'})
    await player.enter("O", "41-72")
    for pitch in (69, 76, 69):
        await player.hears_pitch(hz_of(pitch))


async def test_the_count_in_shows_and_no_click_is_recorded(start):
    player = await start({"a.solfege": "Instrument: sine\nmute: on\nla400"})
    await player.press("P", "I", "space", "home", "space")
    await player.sees("starts in 3 beats")
    await player.sees("▶  1.2")
    assert "count-in 1 bar" in player.screen()
    await player.hears_silence()
    await player.click("metronome")
    assert not player.state.mix.practice.metronome


async def test_the_top_line_follows_a_change_of_key(start):
    player = await start({"a.solfege": "Key: D\nInstrument: sine\nre4 | [Key: Eb] mi4 |]\n"}, size=(110, 30))
    await player.press("space", "home")
    await player.sees("D major")
    await player.enter("G", "2")
    await player.sees("Eb major")


async def test_a_tune_with_a_pattern_under_it_has_its_printed_numbers_each_time_round(start):
    player = await start({"a.solfege": WALTZ["a.solfege"] + 'Instrument: saw\n"c"\n'})
    await player.press("space")
    await player.enter("G", "7")
    await player.sees("‖  2.1")
