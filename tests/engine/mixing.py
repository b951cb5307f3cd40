"""Scores and a measure that the tests of the mixer share. At 60 bpm a beat lasts a second."""

from tests.measure import decibels, part, rms

TONE = "Speed: 60\nInstrument: sine\nla8\n"
HIGH = "Instrument: sine\nLa8\n"
TWO_HITS = 'Speed: 60\nInstrument: sine\n"c5 ~ ~ ~ g5 ~ ~ ~"\nlength: 20\n'  # at 0 s and 2 s
ECHO = "Effect: delay:time=750,feedback=0,wet=100\n"
KIT = 'Speed: 60\nInstrument: drums:kit=909\n"bd hh"\n'  # at 0 s and 2 s
DUB = """Speed: 140
Instrument: drums
"bd*2, ~ sd, hh*8 oh"
hh gain: sine(-12 0 1)
hh pan: "-50 50"
sd output: "track far"
oh tune: "<0 5>"
output: beat
send far: "0 0 0 60"
Instrument: saw
"c2 eb2 g2"
glide: 80
pitch: sine(-1 1 1)
output: "master beat"
send reverb: sine(0 50 1)
Effect: limiter
when: "1 0"
Bus: beat
send far: 10
mute: "0 0 0 1 0"
Effect: saturate
Effect: duck:source=bus:far
Bus: far
gain: saw(-9 0 1)
Effect: delay:wet=100
when: "1 1 0"
Bus: master
Effect: lowpass:cutoff=sine(2000 9000 1)
"""


def level(sound, start=0.5, end=1.5):
    return decibels(rms(part(sound[0], start, end)) + 1e-12)
