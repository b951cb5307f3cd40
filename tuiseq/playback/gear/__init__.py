"""All that deals with other gear: MIDI, Link and OSC."""
