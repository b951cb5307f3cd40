"""The interface's side of other gear: the gear process, knobs and pads, and OSC."""
