"""MIDI's status bytes and controller numbers."""

NOTE_OFF, NOTE_ON, CONTROL, BEND = 0x80, 0x90, 0xB0, 0xE0  # the low four bits are the channel
POSITION, CLOCK, START, CONTINUE, STOP = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC
NO_BEND = bytes((0, 64))  # the data of a pitch bend whose wheel is in the centre
PEDALS = 64, 66, 69  # the controller numbers of sustain, sostenuto and hold 2
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123  # those above 123 end all notes too
