import pytest

from tests.measure import amplitude_at, rms
from tests.ui.conftest import DRONE

pytestmark = pytest.mark.anyio
BARS = {"a.solfege": "Instrument: sine\nSpeed: 10\nla4 La4 mi4\n"}
TWO = {"a.solfege": DRONE, "b.solfege": "Instrument: sine\nLa400\n"}


async def test_play_pause_and_steps_by_bar(start):
    player = await start(BARS)
    for keys, hz in [("", 440), ("]", 880), ("]", 329.6), ("[", 880), ("home", 440)]:
        await player.press(*keys.split())
        await player.hears_pitch(hz)
    await player.press("space")
    await player.hears_silence()
    await player.sees("‖  1.")
    await player.click("‖")
    await player.hears_pitch(440)


async def test_panic_ends_a_tail_that_would_never_end(start):
    toml = 'version = 1\n[master]\neffects = [{type = "delay", time = 50, feedback = 100}]'
    player = await start({"a.solfege": DRONE, "tuiseq.toml": toml})
    await player.hears_pitch(440)
    await player.press("space")
    await player.hears_pitch(440)
    await player.press("!")
    await player.hears_silence()


async def test_the_screen_says_how_to_open_the_input_for_as_long_as_a_panic_has_it_shut(start):
    player = await start(size=(80, 24), live_input="default")
    await player.press("!")
    supervisor = player.performance.supervisor
    old = supervisor.process
    supervisor.switch(supervisor.device)
    await player.until(lambda: supervisor.process is not old)
    asked = player.performance.status
    await player.until(lambda: player.performance.status.made_at > asked.made_at)
    await player.sees("Panic has shut the live input. Space opens it, and starts the music.")
    await player.press("e")
    await player.sees("Ctrl+Space opens it")
    await player.press("ctrl+space")
    await player.until(lambda: "Panic has shut" not in player.screen())


async def test_the_tempo_keys(start, clock):
    player = await start()

    async def plays_at(bpm):
        await player.until(lambda: player.performance.status.lead.bpm == bpm)

    await player.press("+", "=", "+", "-")
    await plays_at(122)
    await player.enter("T", "87.5")
    await plays_at(87.5)
    await player.press("T", "backspace", "enter")
    await plays_at(120)
    times = []
    for _ in range(3):
        await player.wait(0.7)
        times.append(clock.monotonic())
        await player.press("t")
    assert player.state.mix.tempo == pytest.approx(120 / (times[-1] - times[0]), rel=0.2)
    await plays_at(player.state.mix.tempo)


async def test_a_save_shows_its_wait_and_lands_where_quantize_says(start, write):
    player = await start(BARS)
    write("set/a.solfege", BARS["a.solfege"].replace("la4", "si/99 si4"))
    await player.sees("lands in 4 beats")
    await player.hears_pitch(440)
    await player.press("g", "g")
    await player.sees("lands: now")
    await player.press("home")
    await player.hears_pitch(493.9)


async def test_selecting_muting_and_soloing(start):
    player = await start(TWO)
    await player.press("m")
    await player.hears(lambda audio: amplitude_at(audio[0], 440, player.rate) < 1e-4 < rms(audio))
    await player.press("m", "j", "k", "s")
    await player.hears(lambda audio: amplitude_at(audio[0], 880, player.rate) < 1e-4 < rms(audio))
    await player.press("2", "s", "9", "0", "m")
    await player.hears_level(3.01)
    await player.click("m S", down=1)
    await player.hears_level(0)
    assert player.state.selected.label == "b"


async def test_choosing_an_instrument_and_going_back_to_the_written_one(start):
    player = await start({"a.solfege": "Instrument: sine\nSpeed: 480\nla"})
    await player.enter("i", "squ")
    await player.hears(lambda audio: amplitude_at(audio[0], 1320, player.rate) > 0.01)
    await player.enter("i", "written")
    await player.hears(lambda audio: amplitude_at(audio[0], 1320, player.rate) < 1e-4 and rms(audio) > 0.05)


async def test_a_title_of_wide_characters_is_shown_whole(start):
    player = await start({"夜の歌/太鼓.solfege": "la"}, paths=("set/夜の歌",))
    assert " 夜の歌 " in player.screen().partition("\n")[0]


async def test_a_turn_there_and_back_is_no_step_to_undo(start):
    player = await start()
    await player.press("m", "+", "+")
    await player.wait(2)
    await player.press("-", "+", "u")
    assert player.state.mix.tempo is None
