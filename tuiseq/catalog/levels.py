"""The parameters that every track has, and those of the master and of the whole set."""

from tuiseq.catalog.parameters import Choice, Label, Number, Switch

TEMPO = Number("tempo", 10, 1000, 120, "", "Beats a minute, for every file")
QUANTIZE = Choice("quantize", ("now", "beat", "bar", "loop"), "bar", "The boundary on which a save lands")
GAIN = Number("gain", -60, 12, 0, "dB", "The track's level")
PAN = Number("pan", -100, 100, 0, "%", "From left to right")
VELOCITY = Number("velocity", 1, 127, 100, "", "How hard notes are played; dynamics and accents keep in step", "whole")
LENGTH = Number("length", 1, 800, 100, "%", "How long notes are held, against their written length", step=5)
OCTAVE = Number("octave", -4, 4, 0, "", "Moves every note", "whole")
MUTE = Switch("mute", False, "Silences the track. While this moves, it leaves out the notes that start under it")
NAME = Label("name", "What the track is called")
TRACK_PARAMETERS = (GAIN, PAN, VELOCITY, LENGTH, OCTAVE, MUTE, NAME)
BARS = Number("bars", 0, 256, 0, "", "Stretches audio to so many bars; 0 leaves its length", "whole", moves=False)
NUMBER = Number("number", 1, 9999, 0, "", "The track's place in the list, and its key", "whole", moves=False)
SOLO = Switch("solo", False, "Silences the tracks that are not soloed")
SET_ONLY = (SOLO, NUMBER, BARS)  # a track's levels that no score or scene can set
INPUT = Choice("input", ("stereo", "left", "right"), "stereo", "Which side of the mix feeds the master")
INPUT_GAIN = Number("input_gain", -60, 20, 0, "dB", "The level before the master's effects")
OUTPUT_GAIN = Number("output_gain", -60, 20, 0, "dB", "The level after the master's effects")
MASTER_PARAMETERS = (INPUT, INPUT_GAIN, OUTPUT_GAIN)
