"""All that runs in the gear process: MIDI ports, Link, and OSC on its way out. It loads no numpy."""
