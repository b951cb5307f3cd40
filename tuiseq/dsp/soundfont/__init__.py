"""Plays the programs of a SoundFont, once `disk.soundfont` has loaded them."""
