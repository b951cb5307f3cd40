"""A loop over some bars, the pace, the metronome and the count-in."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.gear.bench import onsets
from tests.measure import RATE, hz_of, part, peak_hz
from tests.sets import engine_for, open_set, play
from tuiseq.settings.practice import Practice

SINE = "Instrument: sine\n"
WALTZ = f"Meter: 3/4\n{SINE}sol | do3 | re3 | mi3 | fa2 |]"
RESTS = f"Meter: 3/4\n{SINE}mute: on\nsol | do3 | [Meter: 6/8] re3 | [Meter: 2/4] [Speed: 60] mi |]"


@pytest.fixture
def rendered(write, cli):
    def rendered(text, *options):
        cli("render", write("a.solfege", text), "-o", "a.wav", "--raw", "--bits", 32, *options)
        return soundfile.read("a.wav")[0].T

    return rendered


def pitches(audio, seconds):
    """The pitch in the middle of each stretch of so many seconds."""
    heard = (
        peak_hz(part(audio[0], top + seconds / 4, top + seconds * 3 / 4))
        for top in np.arange(0, audio.shape[1] / RATE - 0.01, seconds)
    )
    return [round(69 + 12 * np.log2(hz / 440)) for hz in heard]


def clicks(audio):
    """The time of each click, and whether it is accented."""
    times = onsets(audio) / RATE
    return [(round(time, 2), peak_hz(part(audio[0], time, time + 0.05)) > 1500) for time in times]


def test_a_range_of_bars_loops_at_a_share_of_the_tempo(rendered):
    audio = rendered(WALTZ, "--loop-bars", "2-3", "--loops", 3, "--pace", "75%")
    assert pitches(audio, 2) == [62, 64] * 3
    assert audio.shape[1] == 12 * RATE


@pytest.mark.parametrize(("bars", "once"), [("0-2", [67, 60, 62, 64, 65, 69]), ("2", [64, 65, 69])])
def test_a_loop_that_ends_with_the_piece_starts_on_an_upbeat(rendered, bars, once):
    audio = rendered(f"Meter: 3/4\n{SINE}sol | do re mi | fa la |]", "--loop-bars", bars, "--loops", 2)
    assert pitches(audio, 0.5) == once * 2


@pytest.mark.parametrize("ending", [":|", "D.C. |]", ":|: si | Do3 | Do2 :|"])
def test_so_does_one_that_ends_where_the_music_goes_back(rendered, ending):
    text = f"Meter: 3/4\n{SINE}{'|:' * (':' in ending)} sol | do re mi | fa la {ending}"
    assert pitches(rendered(text, "--loop-bars", "0-2", "--loops", 2), 0.5) == [67, 60, 62, 64, 65, 69] * 2


def test_the_pickup_alone_loops_in_a_whole_bar(rendered):
    audio = rendered(WALTZ.replace(SINE, f"{SINE}length: 50\n"), "--loop-bars", "0", "--loops", 2)
    assert onsets(audio) / RATE == pytest.approx([1, 2.5], abs=0.01)


def test_a_loop_with_an_upbeat_lasts_as_its_changes_of_speed_say(rendered):
    audio = rendered(f"Meter: 3/4\n{SINE}sol | do re [Speed: 60] mi | fa la |]", "--loop-bars", "2", "--loops", 2)
    assert pitches(audio, 1) == [64, 65, 69] * 2


def test_bars_are_those_on_paper(rendered):
    text = f"Meter: 2/4\n{SINE}|: do2 | re2 :| mi2 | fa2 |]"
    assert pitches(rendered(text, "--loop-bars", "3-4", "--loops", 2), 1) == [64, 65, 64, 65]
    assert pitches(rendered(text, "--loop-bars", "2-3"), 1) == [62, 64]


def test_a_loop_goes_across_the_scenes_of_a_song(rendered):
    text = f"Meter: 2/4\nSong: a@2 b@2 a@2\n{SINE}Section: a\ndo2 | re2\nSection: b\nmi2 | fa2"
    assert pitches(rendered(text, "--loop-bars", "2-4", "--loops", 2), 1) == [62, 64, 65] * 2


def test_a_loop_does_not_drift_and_is_the_same_at_any_block_size(write):
    liveset = open_set(write("a.solfege", 'Speed: 397\nInstrument: square\nlength: 10\n"<c6 d6 e6>"'))
    mix = replace(liveset.mix, practice=Practice(bars=(2, 2), percent=93))
    whole, cut = (play(engine_for(liveset, mix, raw=True), 20, block) for block in (4096, 333))
    np.testing.assert_allclose(whole, cut, atol=1e-6)
    assert onsets(whole) == pytest.approx(np.arange(31) * 240 / 397 / 0.93 * RATE, abs=2)


def test_a_save_that_waits_for_the_end_of_the_pass_lands_at_the_end_of_the_loop(write):
    liveset = open_set(path := write("a.solfege", WALTZ))
    engine = engine_for(liveset, replace(liveset.mix, quantize="loop", practice=Practice(bars=(2, 2))), raw=True)
    before = play(engine, 0.5)
    path.write_text(WALTZ.replace("re3", "la3"))
    liveset.refresh()
    engine.load(*next(iter(liveset.loops.items())))
    assert pitches(np.hstack([before, play(engine, 2.5)]), 1.5) == [62, 69]


def test_the_pace_keeps_files_at_their_own_tempos(write):
    paths = write("set/a.solfege", "Speed: 120\ndo4"), write("set/b.solfege", "Speed: 90\ndo4")
    engine = engine_for(liveset := open_set(*paths))
    play(engine, 1)
    engine.set_mix(replace(liveset.mix, practice=Practice(percent=50)))
    play(engine, 1)
    positions = map(engine.sequencer.position, engine.sequencer.players.values())
    assert [(one.bpm, round(one.beat, 3)) for one in positions] == [(60, 3), (45, 2.25)]


def test_the_metronome_knows_the_pickup_the_metre_and_the_tempo(rendered):
    wanted = [(0, False), (0.5, True), (1, False), (1.5, False), (2, True), (2.75, False), (3.5, True)]
    assert clicks(rendered(RESTS, "--metronome")) == wanted


def test_a_count_in_leads_up_to_the_pickup(rendered):
    audio = rendered(WALTZ, "--count-in", 1)
    assert clicks(audio[:, : round(2.49 * RATE)]) == [(0, True), (0.5, False), (1, False), (1.5, True), (2, False)]
    np.testing.assert_array_equal(audio[:, round(2.5 * RATE) :], rendered(WALTZ))


def test_a_render_has_no_click_unless_it_is_asked_for(rendered):
    assert not rendered(RESTS).any()


def test_a_click_never_clips_loud_music(write, cli):
    cli(
        "render",
        write("a.solfege", "Instrument: saw\ngain: 12\n[do mi sol]4"),
        "-o",
        "a.wav",
        "--bits",
        32,
        "--metronome",
    )
    assert 0.9 < np.abs(soundfile.read("a.wav")[0]).max() <= 1


def test_a_pause_ends_the_count_in(write):
    liveset = open_set(write("a.solfege", WALTZ))
    engine = engine_for(liveset, replace(liveset.mix, practice=Practice(count_in=1)))
    engine.pause()
    engine.start()
    play(engine, 1)
    engine.pause()
    assert not play(engine, 3).any()
    engine.start()
    assert peak_hz(play(engine, 2.9)[0, round(2.55 * RATE) :]) == pytest.approx(hz_of(67), abs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--loop-bars", "3-9"], "there is no bar 9"),
        (["--loop-bars", "3-2"], "did you mean 2-3?"),
        (["--loop-bars", "verse"], "is not a range of bars"),
        (["--loop-bars", "1", "--bars", "2"], "not both"),
        (["--pace", "0"], "pace"),
        (["--count-in", "-1"], "count-in"),
    ],
)
def test_wrong_options_are_explained(write, cli, options, message):
    done = cli("render", write("a.solfege", WALTZ), "-o", "a.wav", *options, code=1 if "no bar" in message else 2)
    assert message in " ".join(done.err.replace("│", "").split())
