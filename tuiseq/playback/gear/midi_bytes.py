"""The names of MIDI's bytes."""

NOTE_OFF, NOTE_ON, CONTROL = 0x80, 0x90, 0xB0  # the low four bits are the channel
POSITION, CLOCK, START, CONTINUE, STOP = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC
PEDALS, ALL_SOUND_OFF, ALL_NOTES_OFF = (64, 66, 69), 120, 123  # controllers. The first pedal sustains
