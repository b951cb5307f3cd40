"""Lets knobs, pads and OSC messages control a performance."""
