"""Real MIDI files on a real bank. Needs Debian's fluidsynth, fluid-soundfont-gm and openttd-openmsx."""

import shutil
import time
from functools import partial
from pathlib import Path

import soundfile

from benchmarks.playing import audio_process, playing, read_log, resident_megabytes
from benchmarks.starting import until_sound
from benchmarks.timing import TUISEQ, Median, Row, medians, run

BANK = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
SONGS = Path("/usr/share/games/openttd/baseset/openmsx")
LONG_SONGS = ("keep_on_rolling", "linns_basket", "relax_song", "run_for_your_life")  # all of three minutes or more


def _set_of(song):
    shutil.rmtree("set", ignore_errors=True)
    Path("set").mkdir()
    Path("set/bank.sf2").symlink_to(BANK)
    shutil.copy(SONGS / f"{song}.mid", "set/song.mid")
    Path("set/tuiseq.toml").write_text('version = 1\n[tracks."song.mid"]\n')


def against_fluidsynth(server):
    def fluidsynth(cores):
        options = f"-osynth.cpu-cores={cores}", "-osynth.dynamic-sample-loading=1"
        run("fluidsynth", "-niq", "-R0", "-C0", "-r44100", *options, "-Ftheirs.wav", BANK, "set/song.mid")

    for song in LONG_SONGS:
        _set_of(song)
        ours = partial(run, *TUISEQ, "render", "set", "-o", "ours.wav")
        mine, *theirs = medians(ours, partial(fluidsynth, 1), partial(fluidsynth, 2), rounds=3)
        what = f"Render `{song}.mid`, {soundfile.info('ours.wav').duration:.0f} s"
        yield Row(what, mine.shown(), f"FluidSynth {min(theirs).shown()}", "as fast", mine <= min(theirs))


def _memory(terminal):
    return resident_megabytes(terminal.process.pid) + resident_megabytes(audio_process(terminal))


def large_bank(server):
    _set_of(LONG_SONGS[0])
    start = Median([until_sound(server, "set")[0] for _ in range(8)][1:])
    yield Row("Start to first sound: eleven parts on a 148 MB bank", start.shown(), "", "under 2 s", start < 2)
    with playing() as terminal:
        time.sleep(5)
        song, before = _memory(terminal), read_log()[-1]
        terminal.press("\t")  # the first track's program
        for step in range(600):
            terminal.press("\x1b[D" if (step + 56) // 127 % 2 else "\x1b[C")
            time.sleep(0.1)
        after, walked = read_log()[-1], _memory(terminal)
    drops, changes = after.dropouts - before.dropouts, after.loads - before.loads
    yield Row(f"{changes} changes of program in a minute", f"{drops} underruns", "", "none", changes and not drops)
    sizes = []
    Path("set/tuiseq.toml").unlink()
    for instrument in ("sine", "trumpet"):
        Path("set/a.solfege").write_text(f"Instrument: {instrument}\ndo mi sol Do")
        with playing() as terminal:
            time.sleep(5)
            sizes.append(_memory(terminal))
    grown = f"{sizes[1] - sizes[0]:+.0f} MB and {song - sizes[0]:+.0f} MB"
    beside = f"after those changes {walked - sizes[0]:+.0f} MB"
    yield Row("Memory for a trumpet, and for those parts", grown, beside, "what it plays", sizes[1] - sizes[0] < 15)
