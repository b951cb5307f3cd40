"""Playing with other gear, by MIDI, Link and OSC."""
