"""The drums of each kit, by their General MIDI notes."""
