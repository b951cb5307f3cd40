"""Scores that use every line of the mixer, and damaged copies of them."""

import random

SOLFEGE = """Speed: 120
groove = "bd*4, ~ snare"
throw = "0 0 0 60"

Instrument: drums:kit=909
groove
"hh*8"
hh gain: -6
snare output: drum-bus
output: beat
send delay: throw

% the drums together
Bus: beat
depth = 30
Effect: compressor
send reverb: depth
Section: drop
Key: D
Effect: lowpass:cutoff=400
when: "on off"

Instrument: supersaw
"<Am F>"
pitch: "0@7 -2"
glide: 80
output: "<master drum-bus>"
Section: verse
send reverb: 30

Bus: drum-bus
gain: -3

Bus: delay
feedback: 60

Bus: master
Effect: saturate:drive=8
"""
DJ = """local Beat = pattern("bd*4, hh*8") in
  [
    instrument(name:drums send_delay:30 hh_gain:~6 bd_output:master 'send_reverb':10 Beat)
    duck(source:drums instrument(name:saw pitch:"0 2" glide:80 output:reverb [c e g]))
  ]
end
"""
_WORDS = (
    "Bus: |Barramento: |send |send_|output: |output:|hh |hh_|gain|tune|decay|master|track|reverb|beat|when: |pitch: "
)
_NOISE = [*_WORDS.split("|"), *"\"'([<:=%@!_\n ,é0-~", "\nSection: a\n", "\nInstrument: gm\n"]


def damaged(text, count, seed=0):
    """Copies of a text with a slip in each, and the place of that."""
    chance = random.Random(seed)
    for _ in range(count):
        at, noise = chance.randrange(len(text)), "".join(chance.choices(_NOISE, k=chance.randrange(3)))
        yield text[:at] + noise + text[at + chance.randrange(6) :], at
