"""Sixteen organ voices through four effects, by tuiseq and by Csound."""

import random
from pathlib import Path

import soundfile

from benchmarks.timing import TUISEQ, Row, medians, peak_megabytes, run

VOICES = 16
NAMES = {"do": 60, "re": 62, "mi": 64, "sol": 67, "la": 69, "Do": 72, "Re": 74, "Mi": 76}
EFFECTS = ["--fx=gain:db=-12", "--fx=drive", "--fx=lowpass:cutoff=3000", "--fx=delay", "--fx=reverb"]
ORCHESTRA = """
sr = 44100
ksmps = 64
nchnls = 2
0dbfs = 1
giorgan ftgen 0, 0, 8192, -10, 1, 1, 1, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 0, 1
gamix init 0
instr 1
  kenvelope linen 0.017, 0.004, p3, 0.025
  gamix += oscili:a(kenvelope, cpsmidinn(p4) / 2, giorgan)
endin
instr 2
  ain dcblock gamix
  abent = 2.72 * ain / (1 + 1.72 * abs(ain))
  afiltered butterlp abent, 3000
  adelayed delayr 0.3
  delayw afiltered + 0.3 * adelayed
  adry = 0.7 * afiltered + 0.3 * adelayed
  aleft, aright freeverb adry, adry, 0.5, 0.5
  outs 0.7 * adry + 0.3 * aleft, 0.7 * adry + 0.3 * aright
  gamix = 0
endin
"""


def write_piece(minutes):
    """Every note is written out, for both."""
    voices = [random.Random(seed).choices(list(NAMES), k=4 * 60 * minutes) for seed in range(VOICES)]
    solfege = "".join(f"Instrument: organ:drawbars=888888888\n{' '.join(voice)}\n" for voice in voices)
    Path("piece.solfege").write_text(f"Speed: 240\n{solfege}")
    events = (f"i1 {n / 4} 0.25 {NAMES[name]}\n" for voice in voices for n, name in enumerate(voice))
    Path("piece.orc").write_text(ORCHESTRA)
    Path("piece.sco").write_text("".join(events) + f"i2 0 {60 * minutes + 2}\n")


def against_csound(server):
    command = *TUISEQ, "render", "piece.solfege", "-o", "ours.wav", "--tail=2", *EFFECTS

    def csound():
        run("csound", "-d", "-m0", "-W", "-s", "-o", "csound.wav", "piece.orc", "piece.sco")

    for minutes, factor in ((3, 1), (30, 2)):
        write_piece(minutes)
        mine, theirs = medians(lambda: run(*command), csound, rounds=11 if minutes < 10 else 5)
        assert abs(soundfile.info("ours.wav").duration - soundfile.info("csound.wav").duration) < 0.1
        target = "as fast" if factor == 1 else "twice as fast"
        beside = f"Csound {theirs.shown()}: {theirs / mine:.2f} times"
        yield Row(f"Render {minutes} minutes", mine.shown(), beside, target, mine * factor <= theirs)
        memory = peak_megabytes(*command)
        yield Row("Its peak memory", f"{memory:.0f} MB", "", "under 300 MB", memory < 300)
