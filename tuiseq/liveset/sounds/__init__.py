"""Loads the audio that a set plays: clips, samples and SoundFont programs."""
