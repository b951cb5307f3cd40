"""SoundFonts, SF2 and SF3: where they are, what they hold, and the samples of a program."""
