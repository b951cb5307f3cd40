"""The code of the gear process: MIDI ports, Link and outgoing OSC. It loads no numpy."""
