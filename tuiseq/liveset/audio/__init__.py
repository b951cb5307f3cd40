"""Turns the clips of a score into samples that the engine can play. None of this runs in the audio callback."""
